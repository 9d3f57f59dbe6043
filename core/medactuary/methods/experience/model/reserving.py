"""The final cost of each period by chain ladder, by Bornhuetter-Ferguson and from the cost per member."""

from dataclasses import dataclass, field

import numpy as np

from medactuary.methods.experience.model.chain_ladder import Averaging, completion_of, latest_lag, selected
from medactuary.numerics import Bools, Floats, ratio

CHAIN_LADDER, BORNHUETTER_FERGUSON, PER_MEMBER = "chain-ladder", "bornhuetter-ferguson", "per-member"


@dataclass(frozen=True)
class Basis:
    averaging: Averaging = field(default_factory=Averaging)
    # The latest periods, whose cost is expected from that of the `base` periods before them.
    recent: int = 2
    base: int = 12
    projection: str = "level"


@dataclass(frozen=True, eq=False)
class Triangle:
    amounts: Floats
    # Of each period; None leaves only the chain ladder.
    exposure: Floats | None
    # The periods in a year, where seasons can be told; else 1.
    cycle: int = 1
    # The number of periods at the end that hold payments for earlier ones, but no services of their own.
    run_out: int = 0


@dataclass(frozen=True, eq=False)
class Reserves:
    # By lag.
    factors: Floats
    # By period.
    paid: Floats
    completion: Floats
    # The cost level of each period against the others, and the cost expected of the recent ones.
    index: Floats
    expected: Floats
    # By method.
    ultimates: dict[str, Floats]
    # The periods that a method leaves as paid, because nothing was ever paid by their lag.
    beyond: dict[str, Bools]

    def unpaid(self, method: str) -> Floats:
        return self.ultimates[method] - self.paid

    def total(self, method: str) -> float:
        return float(self.unpaid(method).sum())


def reserves_of(triangle: Triangle, basis: Basis) -> Reserves:
    amounts, exposure = triangle.amounts, triangle.exposure
    factors, paid = selected(amounts, basis.averaging), amounts.sum(axis=1)
    completion = completion_of(factors)[latest_lag(amounts)]
    chain = np.where(completion > 0, ratio(paid, completion), paid)
    blind = (completion == 0) & (np.arange(len(paid)) < len(paid) - triangle.run_out)
    ultimates, beyond = {CHAIN_LADDER: chain}, {CHAIN_LADDER: blind}
    index, expected = np.ones(len(paid)), np.full(len(paid), np.nan)
    base = base_of(triangle, basis)
    settled = max(len(paid) - basis.recent, 0)
    if exposure is not None and exposure[base].sum() > 0:
        index = cost_index(ratio(chain, exposure)[: base.stop], len(paid), triangle.cycle, basis.projection)
        weight = exposure * index
        expected[settled:] = weight[settled:] * chain[base].sum() / weight[base].sum()
        recent = np.arange(len(paid)) >= settled
        ultimates[BORNHUETTER_FERGUSON] = np.where(recent, paid + (1 - completion) * expected, chain)
        ultimates[PER_MEMBER] = np.where(recent, np.maximum(paid, expected), chain)
        beyond |= dict.fromkeys((BORNHUETTER_FERGUSON, PER_MEMBER), blind & ~recent)
    return Reserves(factors, paid, completion, index, expected, ultimates, beyond)


def base_of(triangle: Triangle, basis: Basis) -> slice:
    """The periods whose cost per member is carried forward."""
    stop = max(len(triangle.amounts) - max(basis.recent, triangle.run_out), 0)
    return slice(max(stop - basis.base, 0), stop)


def cost_index(cost: Floats, periods: int, cycle: int, projection: str) -> Floats:
    """Trend and seasons of the cost per member, carried on to `periods`.

    Each is drawn towards none by the share of it that chance would explain, 1/F, so that a short or noisy
    history gives the level projection. Seasons need two full years.
    """
    start = max(len(cost) - max(4 * cycle, 12), 0)
    seen = start + np.flatnonzero(cost[start:] > 0)
    # Where periods have no claims, the logarithms of the rest say little.
    if projection == "level" or len(seen) < max(cycle, 5, 0.9 * (len(cost) - start)):
        return np.ones(periods)
    time, logs = np.arange(periods) - seen.mean(), np.log(cost[seen])
    season = np.arange(periods) % cycle
    seasons = np.zeros(periods)
    if projection == "seasonal" and cycle > 1 and np.bincount(season[seen], minlength=cycle).min() >= 2:
        plain = _fit(np.column_stack([np.ones(periods), time])[seen], logs)[1]
        effects, left = _fit(np.column_stack([np.eye(cycle)[season], time])[seen], logs)
        chance = left / (len(seen) - cycle - 1) * (cycle - 1)
        seasons = (effects[:-1] - effects[:-1].mean())[season] * _beyond_chance(plain - left, chance)
    (_, slope), left = _fit(np.column_stack([np.ones(periods), time])[seen], logs - seasons[seen])
    slope *= _beyond_chance(slope**2 * (time[seen] ** 2).sum(), left / (len(seen) - 2))
    return np.exp(seasons + slope * time)


def _fit(design: Floats, values: Floats) -> tuple[Floats, float]:
    """Least squares, and the sum of squares that is left. A backtest makes too many fits for statsmodels."""
    coefficients = np.linalg.lstsq(design, values)[0].astype(np.float64)
    return coefficients, float(((values - design @ coefficients) ** 2).sum())


def _beyond_chance(explained: float, chance: float) -> float:
    return 1 - chance / explained if explained > chance else 0.0
