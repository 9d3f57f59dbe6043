"""What members cost in a year, and the part of it above a pooling threshold."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.experience.model.batches import added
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


def claimants_of(
    member: Ints, year: Ints, net: Floats, shape: tuple[int, int], threshold: float | None
) -> Claimants | None:
    """`shape` is the number of years and of members. A claim with -1 for either is passed over."""
    totals = added(shape, (year, member), net).ravel()
    found = np.flatnonzero(totals > 0)
    if not len(found):
        return None
    found = found[np.argsort(-totals[found], kind="stable")]
    cost = totals[found]
    if threshold is None:
        threshold = float(_ROUND[np.argmin(np.abs(np.log(_ROUND / np.quantile(cost, 1 - _LARGE))))])
    near = _ROUND[(threshold / 10 <= _ROUND) & (threshold * 10 >= _ROUND)]
    thresholds = np.union1d(near, [threshold])
    above = np.searchsorted(-cost, -thresholds)
    excess = np.append(0, np.cumsum(cost))[above] - above * thresholds
    years, who = np.divmod(found, shape[1])
    claims = added(shape, (year, member), net > 0).ravel()[found].astype(np.int64)
    return Claimants(who, years, cost, claims, threshold, thresholds, above, excess)


def pooled_parts(member: Ints, year: Ints, net: Floats, shape: tuple[int, int], threshold: float) -> Floats:
    """Each claim's part of what its member costs above the threshold in its year."""
    totals = added(shape, (year, member), net)
    share = ratio(np.maximum(totals - threshold, 0), totals, 0.0)
    return np.where(member >= 0, net * share[year, member], 0.0)
