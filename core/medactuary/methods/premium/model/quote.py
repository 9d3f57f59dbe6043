"""What every approach gives: the distribution of cost per insured per period, in a few figures."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.premium.model.priors import PriorSettings
from medactuary.numerics import Floats


@dataclass(frozen=True)
class Basis:
    """How premiums are worked out, alike for the future and for each test of the backtest."""

    approaches: tuple[str, ...]
    level: float
    prior: PriorSettings
    chains: int
    draws: int
    # In a year, for the calibrated approach; 1 is none.
    seasons: int = 1
    # Whether a plan of one class has the prior's class drift, which no data can move.
    lone_drift: bool = False

    @property
    def simulates(self) -> bool:
        return "full" in self.approaches or "calibrated" in self.approaches

    @property
    def count(self) -> int:
        return self.chains * self.draws


@dataclass(frozen=True, eq=False)
class Quote:
    """One value for each priced class, and a last one for the plan."""

    mean: Floats
    # The quantiles at 1 - level and at level.
    lower: Floats
    premium: Floats
    # For a simulated approach, the draws themselves: [class or plan, draw].
    draws: Floats | None = None


def with_plan(by_class: Floats) -> Floats:
    """The classes, and their sum."""
    return np.concatenate([by_class, by_class.sum(axis=0, keepdims=True)])


def quote_of_draws(amount: Floats, exposure: Floats, level: float) -> Quote:
    """From [class, draw] arrays. The plan's premium is the quantile of the sum, not a sum of quantiles."""
    cost = with_plan(amount)
    cost[:-1] /= exposure
    cost[-1] /= exposure.sum(axis=0)
    lower, premium = np.array([np.quantile(np.sort(row), [1 - level, level]) for row in cost]).T
    return Quote(cost.mean(axis=1), lower, premium, cost)
