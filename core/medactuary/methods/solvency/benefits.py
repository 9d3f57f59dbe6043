"""What the plan pays: equations 8 to 11, with terms per member and stop-loss added.

The order is episode, member and branch, member, family, specific stop-loss, aggregate stop-loss.
Where a term spans several branches or members, they share its effect pro rata.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from medactuary.analysis import CheckedTable, Floats, Ints, Notice, listed
from medactuary.methods.solvency.costs import CostShape
from medactuary.methods.solvency.options import SolvencyOptions

# With more cells than this, exact moments are interpolated from as many mean costs.
_MOMENT_GRID = 512


@dataclass(frozen=True)
class StopLoss:
    retention: float = inf
    limit: float = inf

    def recovery(self, amounts: Floats) -> Floats:
        return np.clip(amounts - self.retention, 0, self.limit)


@dataclass(frozen=True, eq=False)
class Terms:
    """The arrays have one entry per branch; no cap is infinity."""

    deductible: Floats
    coinsurance: Floats
    episode_cap: Floats
    member_deductible: Floats
    member_cap: Floats
    family_cap: Floats
    annual_deductible: float = 0
    annual_cap: float = inf
    specific: StopLoss = StopLoss()
    aggregate: StopLoss = StopLoss()

    @property
    def by_member(self) -> bool:
        """Whether it matters which member of a family had an episode."""
        annual = self.annual_deductible > 0 or min(self.annual_cap, self.specific.retention) < inf
        return bool(annual or self.member_deductible.any() or np.isfinite(self.member_cap).any())

    def claims(self, branch: int, costs: Floats) -> Floats:
        """The claim for each episode: equation 8, floored at zero."""
        owed = np.minimum(costs * (1 - self.coinsurance[branch]), costs - self.deductible[branch])
        return np.minimum(np.maximum(owed, 0, out=owed), self.episode_cap[branch], out=owed)

    def settle(self, claims: Floats, family: Ints) -> tuple[Floats, Floats]:
        """From the year's `claims[branch, member]`, what is paid, and what of it the plan retains."""
        paid = np.clip(claims - self.member_deductible[:, None], 0, self.member_cap[:, None])
        if self.annual_deductible > 0 or self.annual_cap < inf:
            total = paid.sum(axis=0)
            paid *= _share(np.clip(total - self.annual_deductible, 0, self.annual_cap), total)
        for branch in np.flatnonzero(np.isfinite(self.family_cap)):
            total = np.asarray(np.bincount(family, paid[branch]), dtype=float)
            paid[branch] *= _share(np.minimum(total, self.family_cap[branch]), total)[family]
        if self.specific.retention == inf:
            return paid, paid
        total = paid.sum(axis=0)
        return paid, paid * _share(total - self.specific.recovery(total), total)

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


def read_terms(
    table: CheckedTable | None, branches: tuple[str, ...], options: SolvencyOptions, notices: list[Notice]
) -> Terms:
    """The terms of each branch of the episodes; a branch with no row is paid in full."""
    rows = {} if table is None else {label: row for row, label in enumerate(table.frame["branch"])}
    if table is None:
        text = "There are no benefit terms by branch, so no episode has a deductible, coinsurance or cap."
        notices.append(Notice("no-benefit-terms", "info", text))
    else:
        notices.extend(_mismatches(table, list(rows), branches))

    def column(role: str, blank: float) -> Floats:
        given = table.numbers(role) if table is not None and table.has(role) else np.full(len(rows), np.nan)
        values = np.append(given, np.nan)[[rows.get(branch, -1) for branch in branches]]
        return np.where(np.isnan(values), blank, values)

    return Terms(
        column("deductible", 0),
        column("coinsurance", 0),
        column("episode_cap", inf),
        column("member_deductible", 0),
        column("member_cap", inf),
        column("family_cap", inf),
        options.annual_deductible or 0,
        _unlimited(options.annual_cap),
        StopLoss(_unlimited(options.specific_retention), _unlimited(options.specific_limit)),
        StopLoss(_unlimited(options.aggregate_retention), _unlimited(options.aggregate_limit)),
    )


def _mismatches(table: CheckedTable, labels: list[str], branches: tuple[str, ...]) -> list[Notice]:
    found = []
    if missing := [branch for branch in branches if branch not in labels]:
        text = f"There are no benefit terms for {listed(missing)}, whose episodes are paid in full."
        found.append(Notice("branch-without-terms", "warning", text, table.place))
    if unused := [label for label in labels if label not in branches]:
        text = f"There are terms for {listed(unused)} but no episodes, so nothing is paid there."
        place = table.locate(labels.index(unused[0]), "branch")
        found.append(Notice("terms-without-episodes", "warning", text, place))
    for role in ("episode_cap", "member_cap", "family_cap"):
        if table.has(role) and (zero := table.numbers(role) == 0).any():
            text = f"A {role} of 0 means that the branch pays nothing. For no cap, leave the cell blank."
            found.append(Notice("zero-cap", "warning", text, table.first(zero, role)))
    if len(table.frame.columns) == 1:
        text = "No column of the benefit terms is mapped but the branch, so every episode is paid in full."
        found.append(Notice("no-benefit-terms", "warning", text, table.place))
    return found


def _unlimited(amount: float | None) -> float:
    return inf if amount is None else amount


def _share(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, 1)
