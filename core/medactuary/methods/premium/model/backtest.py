"""The rolling backtest: each approach forecasts past periods from nothing but the periods before them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import bdtr

from medactuary.methods.premium.model.approaches import price
from medactuary.methods.premium.model.history import Future, History
from medactuary.methods.premium.model.population import known_population
from medactuary.methods.premium.model.priors import can_be_priced
from medactuary.methods.premium.model.quote import Basis, with_plan
from medactuary.numerics import Bools, Floats, Progress, portion

LEAST_TESTS = 8
_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class BacktestSettings:
    after: int | None
    horizon: int
    most: int


@dataclass(frozen=True, eq=False)
class Record:
    """One approach's forecasts of the plan's cost per insured, test by test."""

    actual: Floats
    mean: Floats
    lower: Floats
    upper: Floats
    level: float
    # The share of the classes' own bands that held.
    class_coverage: float

    @property
    def inside(self) -> Bools:
        return (self.lower <= self.actual) & (self.actual <= self.upper)

    @property
    def held(self) -> int:
        return int(self.inside.sum())

    @property
    def exceeded(self) -> int:
        return int((self.actual > self.upper).sum())

    @property
    def scores(self) -> Floats:
        """The interval score: the band's width, plus 2/α times any distance by which it missed."""
        missed = np.maximum(self.lower - self.actual, 0) + np.maximum(self.actual - self.upper, 0)
        return self.upper - self.lower + missed / (1 - self.level)

    @property
    def holds(self) -> bool:
        """Whether chance could explain its misses, by a one-sided binomial test."""
        return bool(bdtr(self.held, len(self.actual), 2 * self.level - 1) >= _SIGNIFICANCE)


@dataclass(frozen=True, eq=False)
class Backtest:
    # The first period of each test.
    periods: tuple[str, ...]
    records: Mapping[str, Record]
    switched_off: bool = False

    @property
    def long_enough(self) -> bool:
        return len(self.periods) >= LEAST_TESTS

    @property
    def supported(self) -> str | None:
        """Of the approaches whose bands hold, that with the best interval score."""
        holding = [name for name, record in self.records.items() if record.holds and self.long_enough]
        return min(holding, key=lambda name: self.records[name].scores.mean(), default=None)


def backtest(
    history: History, basis: Basis, tests: BacktestSettings, rng: np.random.Generator, progress: Progress
) -> Backtest:
    """The number insured in the periods forecast is taken as known. A negative period is not forecast."""
    count, ahead = len(history.periods), tests.horizon
    first = tests.after or min(max(count // 2, 2), 6)
    # A band of no width promises nothing, so every approach would pass.
    most = tests.most if basis.level > 0.5 else 0
    origins = range(first, count - ahead + 1)[::-1][:most][::-1]
    # Enough draws for 100 beyond the premium, within bounds that keep the run quick.
    light = replace(basis, chains=4, draws=int(np.clip(25 / (1 - basis.level), 1000, 5000)))
    generators, corrections = rng.spawn(count), history.negative_periods
    periods, actuals, quotes = [], [], []
    for done, origin in enumerate(origins):
        known, window = history.before(origin), np.s_[..., origin : origin + ahead]
        insured = history.insured[window]
        covered = known.observed & (history.exposure[window] == insured).all(axis=2)
        future = Future(history.periods[origin : origin + ahead], history.steps[window], insured, covered)
        if corrections[window].any() or not (len(future.priced) and can_be_priced(known, basis.prior)):
            continue
        amount = (history.amount[window].sum(axis=2) * covered).sum(axis=0)[future.priced]
        share = portion(progress, done / len(origins), (done + 1) / len(origins))
        found = price(known, future, known_population(future), light, generators[origin], _renamed(share))
        periods.append(history.periods[origin])
        actuals.append(with_plan(amount) / with_plan(future.exposure))
        quotes.append({name: replace(quote, draws=None) for name, quote in found.quotes.items()})

    records = {}
    for name in quotes[0] if quotes else ():
        pairs = [
            np.stack([actual, made[name].mean, made[name].lower, made[name].premium])
            for actual, made in zip(actuals, quotes, strict=True)
        ]
        actual, _, lower, upper = np.concatenate([test[:, :-1] for test in pairs], axis=1)
        class_coverage = float(np.mean((lower <= actual) & (actual <= upper)))
        actual, mean, lower, upper = np.transpose([test[:, -1] for test in pairs])
        records[name] = Record(actual, mean, lower, upper, basis.level, class_coverage)
    return Backtest(tuple(periods), records, not tests.most)


def _renamed(progress: Progress) -> Progress:
    return lambda fraction, step: progress(fraction, "Backtest")
