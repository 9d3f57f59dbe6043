"""What the plan pays: equations 8 to 11, with annual cost sharing and stop-loss added.

The order is episode, member and branch, annual cost sharing, out-of-pocket maxima, annual cap, family cap,
specific stop-loss, aggregate stop-loss. Where a term spans several branches or members, they share its
effect pro rata.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from medactuary.methods.solvency.model.cost_shapes import CostShape
from medactuary.numerics import Floats, Ints

# With more cells than this, exact moments are interpolated from as many mean costs.
_MOMENT_GRID = 512


@dataclass(frozen=True)
class StopLoss:
    retention: float = inf
    limit: float = inf

    def recovery(self, amounts: Floats) -> Floats:
        return np.clip(amounts - self.retention, 0, self.limit)


@dataclass(frozen=True)
class AnnualTerms:
    """Those that span all branches."""

    deductible: float = 0
    cap: float = inf
    specific: StopLoss = StopLoss()
    aggregate: StopLoss = StopLoss()
    # The most that a family bears of annual deductibles. With none per member, it is the only one.
    family_deductible: float | None = None
    coinsurance: float = 0
    member_out_of_pocket: float = inf
    family_out_of_pocket: float = inf

    @property
    def shares_cost(self) -> bool:
        return bool(self.deductible or self.family_deductible or self.coinsurance)

    @property
    def limits_sharing(self) -> bool:
        return min(self.member_out_of_pocket, self.family_out_of_pocket) < inf

    def after_sharing(self, claims: Floats, family: Ints) -> Floats:
        """Each member's claims less the deductible, and less coinsurance on the rest."""
        borne = np.minimum(claims, self.deductible or (inf if self.family_deductible else 0))
        if self.family_deductible:
            borne = _within(borne, family, self.family_deductible)
        return (claims - borne) * (1 - self.coinsurance)

    def out_of_pocket(self, sharing: Floats, family: Ints) -> Floats:
        """What each member bears of all their cost sharing."""
        return _within(np.minimum(sharing, self.member_out_of_pocket), family, self.family_out_of_pocket)


@dataclass(frozen=True, eq=False)
class Terms:
    """The arrays have one entry per branch; no cap is infinity."""

    deductible: Floats
    coinsurance: Floats
    episode_cap: Floats
    member_deductible: Floats
    member_cap: Floats
    family_cap: Floats
    copay: Floats
    annual: AnnualTerms = AnnualTerms()
    # Whether an episode's coinsurance is on what its deductible leaves; else the larger of the two applies.
    in_turn: bool = False

    @property
    def by_member(self) -> bool:
        """Whether it matters which member of a family had an episode."""
        annual = self.annual
        capped = min(annual.cap, annual.specific.retention, *self.member_cap) < inf
        return bool(capped or annual.shares_cost or annual.limits_sharing or self.member_deductible.any())

    def claims(self, branch: int, costs: Floats) -> Floats:
        """The claim for each episode: equation 8, floored at zero."""
        least, before = self._thresholds(branch)
        shared = costs - before if before else costs
        owed = np.minimum(shared * (1 - self.coinsurance[branch]), costs - least)
        return np.minimum(np.maximum(owed, 0, out=owed), self.episode_cap[branch], out=owed)

    def covered(self, branch: int, costs: Floats) -> Floats:
        """What the claim would be with no cost sharing."""
        return np.minimum(costs, self.episode_cap[branch])

    def settle(self, claims: Floats, family: Ints, covered: Floats | None = None) -> tuple[Floats, Floats]:
        """From the year's `claims[branch, member]`, what is paid, and what of it the plan retains."""
        paid, cover = self.before_family_caps(claims, family, covered), self.annual.specific
        for branch in np.flatnonzero(np.isfinite(self.family_cap)):
            paid[branch] = _within(paid[branch], family, self.family_cap[branch])
        if cover.retention == inf:
            return paid, paid
        total = paid.sum(axis=0)
        return paid, paid * _share(total - cover.recovery(total), total)

    def before_family_caps(self, claims: Floats, family: Ints, covered: Floats | None) -> Floats:
        """Out-of-pocket maxima need `covered` too: what lies above a cap is not cost sharing."""
        annual, paid = self.annual, claims.copy()
        for branch in np.flatnonzero((self.member_deductible > 0) | np.isfinite(self.member_cap)):
            paid[branch] = np.clip(
                claims[branch] - self.member_deductible[branch], 0, self.member_cap[branch]
            )
        if annual.shares_cost:
            total = paid.sum(axis=0)
            paid *= _share(annual.after_sharing(total, family), total)
        if annual.limits_sharing and covered is not None:
            sharing = np.maximum(np.minimum(covered, self.member_cap[:, None]) - paid, 0)
            total = sharing.sum(axis=0)
            paid += sharing * _share(total - annual.out_of_pocket(total, family), total)
        if annual.cap < inf:
            total = paid.sum(axis=0)
            paid *= _share(np.minimum(total, annual.cap), total)
        return paid

    def _thresholds(self, branch: int) -> tuple[float, float]:
        """The least that the member pays of an episode, and how much of it comes off before coinsurance."""
        least = float(self.copay[branch] + self.deductible[branch])
        return least, least if self.in_turn else float(self.copay[branch])

    def claim_moments(
        self, branch: int, shape: CostShape, mean_costs: Floats, ceiling: float = inf
    ) -> tuple[Floats, Floats]:
        """Exactly E[L] and E[L²] of an episode's claim L, for each mean cost; `ceiling` is a further cap."""
        if len(mean_costs) > _MOMENT_GRID:
            # On a geometric grid a cost's place is its logarithm, which saves np.interp's search.
            least, most = mean_costs.min(), mean_costs.max() * 1.001
            grid = np.geomspace(least, most, _MOMENT_GRID)
            at = (np.log(mean_costs / least) * ((_MOMENT_GRID - 1) / np.log(most / least))).astype(np.int64)
            beyond = (mean_costs - grid[at]) / np.diff(grid)[at]
            first, second = self.claim_moments(branch, shape, grid, ceiling)
            return first[at] + beyond * np.diff(first)[at], second[at] + beyond * np.diff(second)[at]
        (least, before), share = self._thresholds(branch), float(self.coinsurance[branch])
        cap = min(float(self.episode_cap[branch]), ceiling)
        if share == 1:
            return np.zeros(len(mean_costs)), np.zeros(len(mean_costs))
        # L is cost - least up to `turn`, then the plan's share of cost - before up to `full`, then the cap.
        full = max(cap + least, cap / (1 - share) + before)
        turn = min(before + (least - before) / share, full) if share else full
        bounds = np.array([[least], [turn], [full]]) / mean_costs
        above = [shape.moment_above(power, bounds) * mean_costs**power for power in range(3)]
        start, middle, end = np.swapaxes(above, 0, 1)
        low, high, capped = start - middle, middle - end, cap if cap < inf else 0
        first = low[1] - least * low[0] + (1 - share) * (high[1] - before * high[0]) + capped * end[0]
        second = low[2] - 2 * least * low[1] + least**2 * low[0]
        shared = high[2] - 2 * before * high[1] + before**2 * high[0]
        second += (1 - share) ** 2 * shared + capped**2 * end[0]
        return np.maximum(first, 0), np.maximum(second, 0)


def _within(amounts: Floats, family: Ints, most: float) -> Floats:
    """The members' amounts, cut pro rata where their family's come to more than this."""
    total = np.asarray(np.bincount(family, amounts), dtype=float)
    return amounts if total.max() <= most else amounts * _share(np.minimum(total, most), total)[family]


def _share(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, 1)
