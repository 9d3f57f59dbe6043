"""The figures of a distribution of the year's reimbursement K, whichever engine made it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from medactuary.methods.solvency.model.terms import StopLoss
from medactuary.numerics import Floats, Progress


@dataclass(frozen=True, eq=False)
class Distribution:
    """Values in rising order, with weights that add up to 1."""

    values: Floats
    weights: Floats

    @cached_property
    def mean(self) -> float:
        return self._average(self.weights)

    @cached_property
    def sd(self) -> float:
        sd = float(np.sqrt(self.weights @ (self.values - self.mean) ** 2))
        return sd if sd > 1e-12 * abs(self.mean) else 0.0

    @property
    def skewness(self) -> float:
        away = self.values - self.mean
        return float(self.weights @ (away * away * away)) / self.sd**3 if self.sd else 0.0

    def quantile(self, level: float) -> float:
        """The value at risk: the least value that is not exceeded with this probability."""
        return float(self.values[np.searchsorted(self._below[:-1], level - 1e-12)])

    def tail(self, level: float) -> Floats:
        """The weights of the worst 1 - level of the years, which add up to 1."""
        beyond = np.clip(self._below - level, 0, self.weights)
        return beyond / beyond.sum()

    def measure(self, name: str, level: float) -> float:
        return self.quantile(level) if name == "VaR" else self._average(self.tail(level))

    def chance_above(self, amount: float) -> float:
        return float(self.weights[np.searchsorted(self.values, amount * (1 + 1e-12), side="right") :].sum())

    def net_of(self, cover: StopLoss) -> "Distribution":
        if np.isinf(cover.retention):
            return self
        # Written so that years inside the layer come to the retention exactly.
        above = np.maximum(self.values - cover.retention - cover.limit, 0)
        return Distribution(np.minimum(self.values, cover.retention) + above, self.weights)

    def _average(self, weights: Floats) -> float:
        """Taken from the median, so that years which are all alike leave no rounding error as capital."""
        median = self.quantile(0.5)
        return median + float(weights @ (self.values - median))

    @cached_property
    def _below(self) -> Floats:
        return np.cumsum(self.weights)


@dataclass(frozen=True)
class Questions:
    """What is asked of the distribution."""

    level: float
    # For the whole plan; None for the expected reimbursement.
    contributions: float | None
    own_funds: float | None
    target_probability: float

    @property
    def measures(self) -> tuple[tuple[str, float], ...]:
        """The first is the headline."""
        return tuple(dict.fromkeys([("VaR", self.level), ("ES", self.level), ("VaR", 0.995), ("ES", 0.99)]))

    @property
    def shortfall_levels(self) -> tuple[float, ...]:
        return tuple(dict.fromkeys([0.99, self.level]))


@dataclass(frozen=True, eq=False)
class Figures:
    """Every simulated figure; or, in the same form, their standard errors."""

    mean: float
    sd: float
    skewness: float
    contributions: float
    loss_probability: float
    ruin_probability: float
    target_contributions: float
    specific_recovery: float
    aggregate_recovery: float
    # One for each of the questions' measures.
    capital: Floats
    shortfall: Floats
    # One for each risk, taken together with those before it.
    risk_sd: Floats
    risk_capital: Floats
    risk_added: Floats
    # One for each branch.
    paid: Floats
    # Of the claims before any annual term, with process risk alone, which have exact moments.
    claims_mean: float
    claims_sd: float


@dataclass(frozen=True, eq=False)
class Outcome:
    """What an engine gives."""

    figures: Figures
    errors: Figures
    # Of K, net of stop-loss.
    distribution: Distribution
    # [shortfall level, branch]: each branch's mean in the worst years, less its mean.
    allocation: Floats
    # Whole years simulated.
    years: int
    # The figures and errors for other contributions, own funds or target, from the same simulation.
    answers: Callable[[Questions, Progress], tuple[Figures, Figures]]

    def asked(self, questions: Questions, progress: Progress) -> "Outcome":
        figures, errors = self.answers(questions, progress)
        return replace(self, figures=figures, errors=errors)

    def cover_ratio(self, own_funds: float | None) -> tuple[float, float] | None:
        """Own funds over the headline's capital, and its error; None without either."""
        capital, error = self.figures.capital[0], self.errors.capital[0]
        if own_funds is None or capital <= 1e-9 * self.figures.mean:
            return None
        return own_funds / capital, own_funds * error / capital**2


def figures_of(
    by_risk: Sequence[Distribution],
    cover: StopLoss,
    questions: Questions,
    branches: tuple[Floats, Floats],
    claims: tuple[float, float],
) -> Figures:
    """`by_risk` are before aggregate stop-loss, and `branches` are the mean paid and the mean retained."""
    nets = [gross.net_of(cover) for gross in by_risk]
    net = nets[-1]
    contributions = net.mean if questions.contributions is None else questions.contributions
    measures = np.array([net.measure(*measure) for measure in questions.measures])
    risk_capital = np.array([each.quantile(questions.level) - each.mean for each in nets])
    return Figures(
        mean=net.mean,
        sd=net.sd,
        skewness=net.skewness,
        contributions=contributions,
        loss_probability=net.chance_above(contributions),
        ruin_probability=net.chance_above(contributions + (questions.own_funds or 0)),
        target_contributions=net.quantile(1 - questions.target_probability),
        aggregate_recovery=by_risk[-1].mean - net.mean,
        capital=measures - net.mean,
        shortfall=measures - contributions,
        risk_sd=np.array([each.sd for each in nets]),
        risk_capital=risk_capital,
        risk_added=np.diff(risk_capital, prepend=0),
        paid=branches[0],
        specific_recovery=float(np.sum(branches[0] - branches[1])),
        claims_mean=claims[0],
        claims_sd=claims[1],
    )


def across(many: Sequence[Figures], summary: Callable[[Floats], Floats]) -> Figures:
    """Summarise each figure over several sets; `summary` gets them along the first axis."""
    names = [field.name for field in fields(Figures)]
    return Figures(**{name: summary(np.array([getattr(one, name) for one in many])) for name in names})  # type: ignore[arg-type]


def allocate(net: Distribution, parts: Floats, levels: Sequence[float]) -> Floats:
    """Expected shortfall by branch, from `parts[branch, year]` in proportion to each one's part of a year.

    So the branches share an aggregate recovery pro rata, and add up to the plan's capital.
    """
    total = parts.sum(axis=0)
    kept = net.values / np.where(total > 0, total, 1)
    return np.array([parts @ (kept * (net.tail(level) - net.weights)) for level in levels])
