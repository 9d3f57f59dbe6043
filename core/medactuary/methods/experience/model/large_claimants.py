"""What members cost in a year, and the part of it above a pooling threshold."""

from dataclasses import dataclass

import numpy as np

from medactuary.numerics import Floats, Ints, ratio

_ROUND = np.outer(10.0 ** np.arange(-3, 16), [1, 2, 5]).ravel()
# The threshold that is taken by itself leaves about this share of claimants above it.
_LARGE = 0.01


@dataclass(frozen=True, eq=False)
class Claimants:
    # Of each member and year with a cost, the largest first. Year 0 is the latest.
    member: Ints
    year: Ints
    cost: Floats
    claims: Ints
    threshold: float
    # Round thresholds about the one in use, with the members' years and the cost above each.
    thresholds: Floats
    above: Ints
    excess: Floats
    # Of each claim: its part of its member's cost above the threshold.
    pooled: Floats


def claimants_of(
    member: Ints, year: Ints, net: Floats, members: int, whole_years: int, threshold: float | None
) -> Claimants | None:
    """Claims of a negative year are not pooled. Those of earlier part years are, but set no charge."""
    key = np.where((year >= 0) & (member >= 0), year.astype(np.int64) * members + member + 1, 0)
    totals, counts = np.bincount(key, net, 1), np.bincount(key, net > 0, 1)
    totals[0] = 0
    found = np.flatnonzero(totals[: whole_years * members + 1] > 0)
    if not len(found):
        return None
    found = found[np.argsort(-totals[found], kind="stable")]
    cost = totals[found].astype(np.float64)
    if threshold is None:
        threshold = float(_ROUND[np.argmin(np.abs(np.log(_ROUND / np.quantile(cost, 1 - _LARGE))))])
    near = _ROUND[(threshold / 10 <= _ROUND) & (threshold * 10 >= _ROUND)]
    thresholds = np.union1d(near, [threshold])
    above = np.searchsorted(-cost, -thresholds)
    excess = np.append(0, np.cumsum(cost))[above] - above * thresholds
    pooled = net * ratio(np.maximum(totals - threshold, 0), totals, 0.0)[key]
    years, who = np.divmod(found - 1, members)
    return Claimants(
        who, years, cost, counts[found].astype(np.int64), threshold, thresholds, above, excess, pooled
    )
