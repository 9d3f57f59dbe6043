"""Costs that are recorded only above a deductible or threshold: what each family makes of those below."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.severity.model.group import Group
from medactuary.methods.severity.model.tails import FAMILIES, Tail, fit_tail
from medactuary.numerics import Floats

FEWEST_FITTED = 10


@dataclass(frozen=True)
class Threshold:
    amount: float
    # Whether it was taken off each recorded cost, as a deductible is.
    taken_off: bool = False

    @property
    def shift(self) -> float:
        """What turns a recorded cost into the full one."""
        return self.amount if self.taken_off else 0.0


@dataclass(frozen=True, eq=False)
class TruncatedFit:
    tail: Tail
    # Of the full costs above the threshold.
    mean_above: float
    # These are NaN where the costs do not settle the family's shape.
    share_below: float
    share_below_error: float
    mean_of_all: float
    mean_of_all_error: float


def truncated_fits(group: Group, threshold: Threshold) -> tuple[TruncatedFit, ...]:
    """One for each family, by the likelihood of costs given that they passed the threshold."""
    costs = group.costs + threshold.shift
    if len(np.unique(costs[~group.capped])) < FEWEST_FITTED:
        return ()
    floor, anchor = min(threshold.amount, costs[0]), float(np.quantile(costs, 0.9))
    grid = np.concatenate([[0], np.geomspace(floor * 1e-6, floor, 1000), np.geomspace(floor, anchor, 1000)])

    def figures(tail: Tail) -> Floats:
        above = tail.share_above(grid)
        areas, beyond = np.diff(grid) * (above[1:] + above[:-1]) / 2, tail.layers(np.array([np.inf]))[0]
        passing = above[1000]
        mean_above = floor + (areas[1000:].sum() + beyond) / passing
        return np.array([mean_above, 1 - passing / above[0], (areas.sum() + beyond) / above[0]])

    fits = []
    for family in FAMILIES:
        tail = fit_tail(family, costs, group.capped, floor, anchor)
        (mean_above, share, mean), (_, share_error, mean_error) = figures(tail), tail.error(figures)
        below = np.full(4, np.nan) if tail.bounded else (share, share_error, mean, mean_error)
        fits.append(TruncatedFit(tail, mean_above, *below))
    return tuple(fits)
