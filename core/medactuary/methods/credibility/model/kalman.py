"""The Kalman filter of evolutionary credibility, run for all groups at once.

A group's cost per unit is collective + lasting level + drifting part + noise. The filter is linear in the
costs, so it runs on the costs and on a constant side by side, and the collective is chosen afterwards.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from medactuary.methods.credibility.model.panel import Panel
from medactuary.numerics import Floats, Ints


class Structure(NamedTuple):
    """The last axis of each runs over the segments; a first axis holds several sets to be tried together."""

    # The variances of the lasting level, of the drifting part, and of one unit of exposure's cost.
    lasting: Floats
    drifting: Floats
    within: Floats
    # The share of the drifting part that is still there one period later.
    persistence: Floats


@dataclass(frozen=True, eq=False)
class Turn:
    """Every group's first cell, or every group's second, and so on: one step of the filter."""

    cells: Ints
    rate: Floats
    exposure: Floats
    # The periods since the group's cell before; None where that is one for all, or this is the first.
    gap: Floats | None


@dataclass(frozen=True, eq=False)
class Turns:
    """Groups with the most cells come first, so that those still in the filter are always a leading slice."""

    groups: Ints
    segment: Ints
    segments: int
    turns: tuple[Turn, ...]

    @classmethod
    def of(cls, panel: Panel) -> "Turns":
        counts = np.bincount(panel.cells.owner, minlength=panel.cells.size)
        groups = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        first, turns = (np.cumsum(counts) - counts)[groups], []
        for turn in range(counts.max(initial=0)):
            cells = first[: np.count_nonzero(counts > turn)] + turn
            gap = panel.time[cells] - panel.time[cells - 1]
            regular = turn == 0 or np.all(gap == 1)
            turns.append(Turn(cells, panel.rate[cells], panel.exposure[cells], None if regular else gap))
        return cls(groups, panel.groups.owner[groups], panel.groups.size, tuple(turns))

    def total(self, values: Floats) -> Floats:
        """By segment, of values whose last axis runs over `groups`."""
        rows = values.reshape(-1, len(self.groups))
        totals = [np.bincount(self.segment, row, self.segments) for row in rows]
        return np.reshape(totals, (*values.shape[:-1], self.segments))


class Update(NamedTuple):
    """What one turn learns, for the groups that take part in it."""

    # The cost less its forecast is `surprise - collective * unlearnt`, and has this variance.
    surprise: Floats
    unlearnt: Floats
    variance: Floats
    # The shares of it that go to the lasting level and to the drifting part.
    to_lasting: Floats
    to_drifting: Floats
    # The share of the drifting part that was left of the turn before.
    kept: Floats
    # The variances of the two parts' errors, and their covariance, after the turn.
    errors: tuple[Floats, Floats, Floats]


def updates(turns: Turns, structure: Structure) -> Iterator[Update]:
    lasting, drifting, within, persistence = (np.take(part, turns.segment, axis=-1) for part in structure)
    # The first axis of the two parts: fitted to the costs, and to a constant 1.
    level, drift = np.zeros((2, 2, *lasting.shape))
    p_level, p_drift, p_both = lasting, drifting, np.zeros_like(lasting)
    for turn in turns.turns:
        taking = np.s_[..., : len(turn.cells)]
        kept = persistence[taking] if turn.gap is None else persistence[taking] ** turn.gap
        level, drift = level[taking], drift[taking] * kept
        p_level, p_both = p_level[taking], p_both[taking] * kept
        p_drift = drifting[taking] - kept**2 * (drifting[taking] - p_drift[taking])

        with_level, with_drift = p_level + p_both, p_drift + p_both
        noise = within[taking] / turn.exposure
        variance = np.maximum(with_level + with_drift, 0) + noise
        to_level, to_drift = with_level / variance, with_drift / variance
        surprise = -level - drift
        surprise[0] += turn.rate
        surprise[1] += 1

        level, drift = level + to_level * surprise, drift + to_drift * surprise
        p_level, p_drift = p_level - to_level * with_level, p_drift - to_drift * with_drift
        p_both = p_both - to_level * with_drift
        yield Update(surprise[0], surprise[1], variance, to_level, to_drift, kept, (p_level, p_drift, p_both))
