"""The structural parameters: the variance within groups, the variance between them, and Z."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.credibility.model.panel import Nesting, Panel, beyond_rounding
from medactuary.numerics import Floats, ratio

_MOST_STEPS = 100
_PRECISION = 1e-12


@dataclass(frozen=True, eq=False)
class Own:
    """What each group's own cells say."""

    exposure: Floats
    periods: Floats
    # Zero for a group with no exposure, so that it drops out of weighted sums.
    mean: Floats
    # Σ w (x - mean)²
    squares: Floats
    # For each segment; NaN where no group has two periods.
    within: Floats


def own_experience(panel: Panel) -> Own:
    """s² = Σ w (x - x̄)² / Σ (n - 1), which on a full panel is Seinerová's equation 9."""
    cells, groups = panel.cells, panel.groups
    exposure = cells.total(panel.exposure)
    periods = np.bincount(cells.owner, minlength=cells.size).astype(np.float64)
    mean = ratio(cells.total(panel.exposure * panel.rate), exposure, 0.0)
    squares = cells.total(panel.exposure * (panel.rate - mean[cells.owner]) ** 2)
    squares = beyond_rounding(squares, exposure, mean)
    within = ratio(groups.total(squares), groups.total(np.maximum(periods - 1, 0)))
    return Own(exposure, periods, mean, squares, within)


def credibility(weight: Floats, noise: Floats, between: Floats) -> Floats:
    """Z = w / (w + s²/a), written so that either variance may be zero."""
    return ratio(weight * between, weight * between + noise, 0.0)


def between_variance(
    mean: Floats, weight: Floats, noise: Floats, siblings: Nesting, parents: Nesting, estimator: str
) -> Floats:
    """For each segment, the variance of the true means among members that share a parent.

    A member's `mean` has variance `noise / weight` about its truth, with one `noise` for each segment.
    `siblings` gives each member's parent and `parents` each parent's segment. The result may be
    negative, and is NaN where no parent has two members with weight.
    """
    total = siblings.total(weight)
    centre = siblings.mean(mean, weight)
    freedom = np.maximum(siblings.total(weight > 0) - 1, 0)
    squares = beyond_rounding(siblings.total(weight * (mean - centre[siblings.owner]) ** 2), total, centre)
    excess = (squares - freedom * noise[parents.owner]) * (freedom > 0)
    spread = ratio(siblings.total(weight * (total[siblings.owner] - weight)), total, 0.0)
    pooled = ratio(parents.total(excess), parents.total(spread))
    if estimator == "iterative":
        return _iterated(pooled, mean, weight, noise, siblings, parents, parents.total(freedom))
    if estimator == "ohlsson":
        return pooled
    # Bühlmann and Gisler average the parents' own estimates, each floored at zero.
    floored = np.maximum(ratio(excess, spread, 0.0), 0)
    averaged = ratio(parents.total(floored), parents.total(freedom > 0))
    return np.where(averaged > 0, averaged, pooled)


def _iterated(
    start: Floats,
    mean: Floats,
    weight: Floats,
    noise: Floats,
    siblings: Nesting,
    parents: Nesting,
    freedom: Floats,
) -> Floats:
    """The a that solves a = Σ Z (x̄ - x̄_Z)² / freedom. It is positive exactly where `start` is.

    Substituting again and again crawls when Z is small. Written as Q(a) = Σ (Z/a)(x̄ - x̄_Z)² = freedom,
    1/Q is concave and nearly straight in a, so Newton's method on it needs only a few steps.
    """
    members = siblings.within(parents)
    solvable = start > 0
    between = np.where(solvable, start, 1.0)
    for _ in range(_MOST_STEPS):
        precision = ratio(weight, weight * between[members.owner] + noise[members.owner], 0.0)
        gap = mean - siblings.mean(mean, precision)[siblings.owner]
        q = members.total(precision * gap**2)
        step = ratio(q * (ratio(q, freedom) - 1), members.total((precision * gap) ** 2), 0.0)
        step = np.where(solvable, step, 0.0)
        between = np.maximum(between + step, between / 10)
        if np.all(np.abs(step) <= _PRECISION * between):
            break
    return np.where(solvable, between, start)


def between_groups(mean: Floats, weight: Floats, within: Floats, groups: Nesting, estimator: str) -> Floats:
    """The between variance with no hierarchy; unbiased, on a full panel, it is Seinerová's equation 10."""
    whole = Nesting(np.arange(groups.size), groups.size)
    return between_variance(mean, weight, within, groups, whole, estimator)
