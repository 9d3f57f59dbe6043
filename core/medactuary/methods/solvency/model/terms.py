"""What the plan pays: equations 8 to 11, with terms per member and stop-loss added.

The order is episode, member and branch, member, family, specific stop-loss, aggregate stop-loss.
Where a term spans several branches or members, they share its effect pro rata.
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


@dataclass(frozen=True, eq=False)
class Terms:
    """The arrays have one entry per branch; no cap is infinity."""

    deductible: Floats
    coinsurance: Floats
    episode_cap: Floats
    member_deductible: Floats
    member_cap: Floats
    family_cap: Floats
    annual: AnnualTerms = AnnualTerms()

    @property
    def by_member(self) -> bool:
        """Whether it matters which member of a family had an episode."""
        annual = self.annual.deductible > 0 or min(self.annual.cap, self.annual.specific.retention) < inf
        return bool(annual or self.member_deductible.any() or np.isfinite(self.member_cap).any())

    def claims(self, branch: int, costs: Floats) -> Floats:
        """The claim for each episode: equation 8, floored at zero."""
        owed = np.minimum(costs * (1 - self.coinsurance[branch]), costs - self.deductible[branch])
        return np.minimum(np.maximum(owed, 0, out=owed), self.episode_cap[branch], out=owed)

    def settle(self, claims: Floats, family: Ints) -> tuple[Floats, Floats]:
        """From the year's `claims[branch, member]`, what is paid, and what of it the plan retains."""
        paid = np.clip(claims - self.member_deductible[:, None], 0, self.member_cap[:, None])
        if self.annual.deductible > 0 or self.annual.cap < inf:
            total = paid.sum(axis=0)
            paid *= _share(np.clip(total - self.annual.deductible, 0, self.annual.cap), total)
        for branch in np.flatnonzero(np.isfinite(self.family_cap)):
            total = np.asarray(np.bincount(family, paid[branch]), dtype=float)
            paid[branch] *= _share(np.minimum(total, self.family_cap[branch]), total)[family]
        if self.annual.specific.retention == inf:
            return paid, paid
        total = paid.sum(axis=0)
        return paid, paid * _share(total - self.annual.specific.recovery(total), total)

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
        deductible, share = float(self.deductible[branch]), float(self.coinsurance[branch])
        cap = min(float(self.episode_cap[branch]), ceiling)
        if share == 1:
            return np.zeros(len(mean_costs)), np.zeros(len(mean_costs))
        # L is cost - deductible up to `turn`, then the plan's share of the cost up to `full`, then the cap.
        full = max(cap + deductible, cap / (1 - share))
        turn = min(deductible / share, full) if share else full
        start, middle, end = (
            np.array([shape.moment_above(k, bound / mean_costs) * mean_costs**k for k in range(3)])
            for bound in (deductible, turn, full)
        )
        low, high, capped = start - middle, middle - end, cap if cap < inf else 0
        first = low[1] - deductible * low[0] + (1 - share) * high[1] + capped * end[0]
        second = low[2] - 2 * deductible * low[1] + deductible**2 * low[0]
        second += (1 - share) ** 2 * high[2] + capped**2 * end[0]
        return np.maximum(first, 0), np.maximum(second, 0)


def _share(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, 1)
