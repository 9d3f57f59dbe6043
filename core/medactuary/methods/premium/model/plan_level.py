"""How the whole plan's cost moves: a Kalman filter for the logarithm of actual over expected cost.

    observed(t) = level(t) + season(t) + period effect(t) + sampling noise
    level(t) = level(t - 1) + trend + drift(t)

The sizes of the period effect, the drift, the trend and the seasons are unknown, so one filter runs for each
combination on a grid, and the data weigh them. Half the prior weight is on the paper's model, with no period
effect, drift or trend. The state is the level, the trend and, if there are seasons, the effect of each.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import ndtr

from medactuary.numerics import Floats, Ints, Progress, ratio

_PAPER_WEIGHT = 0.5
# Standard deviations per period, and the prior chance that each is zero outside the paper's model.
_EFFECTS, _NO_EFFECT = np.geomspace(0.005, 0.55, 11), 0.25
_DRIFTS, _NO_DRIFT = np.geomspace(0.0025, 0.32, 8), 0.15
_TRENDS, _NO_TREND = np.array([0.005, 0.02, 0.08]), 0.5
_SEASONS, _NO_SEASONS = np.array([0.025, 0.1]), 1 / 3
# A period is ordinary, or its effect or its drift is 4 or 16 times as wide. Half the filters allow that.
_EFFECT_WIDTH = np.array([1, 4, 16, 1, 1])
_DRIFT_WIDTH = np.array([1, 1, 1, 4, 16])
_KIND_CHANCE = np.array([[1, 0, 0, 0, 0], [0.92, 0.03, 0.01, 0.03, 0.01]])
# Costs are drawn within this factor of today's level, or a few wild draws would rule the mean.
_FARTHEST = math.log(10)
_LEVEL, _TREND, _FIRST_SEASON = range(3)


def with_zero(values: Floats, chance_of_zero: float) -> tuple[Floats, Floats]:
    """A grid with zero in front, and its prior chances."""
    return np.append(0, values), np.append(
        chance_of_zero, np.full(len(values), (1 - chance_of_zero) / len(values))
    )


@dataclass(frozen=True, eq=False)
class Grid:
    """For each filter: its standard deviations, whether it allows wild periods, and its prior chance."""

    effect: Floats
    drift: Floats
    trend: Floats
    season: Floats
    tails: Ints
    prior: Floats


@cache
def _grid(seasonal: bool) -> Grid:
    axes = with_zero(_EFFECTS, _NO_EFFECT), with_zero(_DRIFTS, _NO_DRIFT), with_zero(_TRENDS, _NO_TREND)
    *places, tails = np.indices([len(values) for values, _ in axes] + [2]).reshape(4, -1)
    effect, drift, trend = (values[place] for (values, _), place in zip(axes, places, strict=True))
    prior = np.prod([chance[place] for (_, chance), place in zip(axes, places, strict=True)], axis=0)
    prior *= (1 - _PAPER_WEIGHT) / 2
    prior[0] += _PAPER_WEIGHT
    sizes, chances = with_zero(_SEASONS, _NO_SEASONS) if seasonal else (np.zeros(1), np.ones(1))
    again = np.tile(np.arange(len(prior)), len(sizes))
    season, prior = sizes.repeat(len(prior)), np.outer(chances, prior).ravel()
    return Grid(effect[again], drift[again], trend[again], season, tails[again], prior)


@dataclass(frozen=True, eq=False)
class Series:
    """The plan's logarithm of actual over expected cost, period by period."""

    observed: Floats
    noise_variance: Floats
    steps: Ints
    # The drift that the plan has from the classes' own, whatever the filter.
    class_drift: float
    # In a year; 1 is none.
    seasons: int

    def seen_in(self, step: int) -> list[int]:
        """The parts of the state that add up to a period's cost."""
        return [_LEVEL, _FIRST_SEASON + step % self.seasons] if self.seasons > 1 else [_LEVEL]


@dataclass(frozen=True, eq=False)
class PlanLevel:
    """The posterior after one period: a normal for each kind of that period and each filter.

    It is held as the forecast for that period and the surprise, since all the covariances would be too many.
    """

    series: Series
    grid: Grid
    step: int
    # [filter]
    weight: Floats
    surprise: Floats
    # [kind, filter]: the kind's chance within the filter, and the variances of the drift and the surprise.
    kind: Floats
    drift_variance: Floats
    variance: Floats
    # The forecast before the drift: [state, filter], [state, state, filter], and each state's with the cost.
    mean: Floats
    covariance: Floats
    with_cost: Floats

    @property
    def chance(self) -> Floats:
        return self.kind * self.weight

    @property
    def period_effect(self) -> float:
        return float(self.weight @ self.grid.effect)

    @property
    def drift(self) -> float:
        return float(self.weight @ self.grid.drift)

    @property
    def mean_trend(self) -> float:
        return math.expm1(self.weight @ self.merged[0][_TREND])

    @property
    def chance_of_paper(self) -> float:
        return float(self.weight[self.grid.effect + self.grid.drift + self.grid.trend == 0].sum())

    @property
    def chance_of_seasons(self) -> float:
        return float(self.weight[self.grid.season > 0].sum())

    def season_effects(self) -> tuple[Floats, Floats]:
        """Each season's logarithm against the year's average, and its standard deviation."""
        mean, covariance = self.merged
        mean, covariance = mean[_FIRST_SEASON:], covariance[_FIRST_SEASON:, _FIRST_SEASON:]
        mean = mean - mean.mean(axis=0)
        variance = np.einsum("iif->if", covariance) - 2 * covariance.mean(axis=1) + covariance.mean((0, 1))
        effects = mean @ self.weight
        return effects, np.sqrt(np.maximum((variance + (mean - effects[:, None]) ** 2) @ self.weight, 0))

    def against_forecast(self, period: int) -> tuple[float, float]:
        """A later period of the series over its forecast, and the chance of an ordinary period as low."""
        series, (mean, covariance) = self.series, self.merged
        gap, loading = series.steps[period] - self.step, np.zeros(len(mean))
        loading[series.seen_in(series.steps[period])], loading[_TREND] = 1, gap
        variance = np.einsum("i,ijf,j->f", loading, covariance, loading) + series.noise_variance[period]
        variance += gap * (self.grid.drift**2 + series.class_drift**2) + self.grid.effect**2
        surprise = series.observed[period] - loading @ mean
        return math.exp(self.weight @ surprise), float(self.weight @ ndtr(surprise / np.sqrt(variance)))

    @cached_property
    def merged(self) -> tuple[Floats, Floats]:
        """Each filter's mean and covariance, with the kinds merged by their moments.

        A kind moves the state by (with_cost + its drift on the level) × surprise / its variance.
        """
        with_cost, drift, pull = self.with_cost, self.drift_variance, self.surprise / self.variance

        def expected(values: Floats) -> Floats:
            return (self.kind * values).sum(axis=0)

        mean = self.mean + with_cost * expected(pull)
        mean[_LEVEL] += expected(pull * drift)
        apart, drift_apart = pull - expected(pull), pull * drift - expected(pull * drift)
        covariance = with_cost[:, None] * (with_cost * expected(apart**2 - 1 / self.variance))
        covariance += self.covariance
        mixed = with_cost * expected(apart * drift_apart - drift / self.variance)
        covariance[_LEVEL] += mixed
        covariance[:, _LEVEL] += mixed
        covariance[_LEVEL, _LEVEL] += expected(drift + drift_apart**2 - drift**2 / self.variance)
        return mean, covariance

    def parts(self, picked: Ints) -> tuple[Floats, Floats]:
        """The means and covariances of these places in the flattened `chance`."""
        model = picked % len(self.weight)
        drift, variance = self.drift_variance.ravel()[picked], self.variance.ravel()[picked]
        with_cost, covariance = self.with_cost[:, model], self.covariance[..., model]
        with_cost[_LEVEL] += drift
        covariance[_LEVEL, _LEVEL] += drift
        gain = with_cost / variance
        return self.mean[:, model] + gain * self.surprise[model], covariance - gain[:, None] * with_cost


def filtered(series: Series) -> Iterator[PlanLevel]:
    """The posterior after each period in turn."""
    grid = _grid(series.seasons > 1)
    seasons = [grid.season**2] * (series.seasons if series.seasons > 1 else 0)
    variances = np.array([np.ones_like(grid.trend), grid.trend**2, *seasons])
    mean, covariance = np.zeros_like(variances), np.eye(len(variances))[..., None] * variances
    effect = np.outer(_EFFECT_WIDTH, grid.effect) ** 2
    drift = np.outer(_DRIFT_WIDTH, grid.drift) ** 2 + series.class_drift**2
    with np.errstate(divide="ignore"):
        log_kind = np.log(_KIND_CHANCE[grid.tails].T)
    log_weight, gaps = np.log(grid.prior), np.diff(series.steps, prepend=series.steps[0])
    for value, noise, step, gap in zip(
        series.observed, series.noise_variance, series.steps, gaps, strict=True
    ):
        mean, covariance = mean.copy(), covariance.copy()
        mean[_LEVEL] += gap * mean[_TREND]
        covariance[_LEVEL] += gap * covariance[_TREND]
        covariance[:, _LEVEL] += gap * covariance[:, _TREND]

        seen = series.seen_in(step)
        with_cost, surprise = covariance[seen].sum(axis=0), value - mean[seen].sum(axis=0)
        variance = with_cost[seen].sum(axis=0) + gap * drift + effect + noise
        log_chance = log_kind - (np.log(variance) + surprise**2 / variance) / 2
        most = log_chance.max(axis=0)
        kind = np.exp(log_chance - most)
        total = kind.sum(axis=0)
        log_weight = log_weight + most + np.log(total)
        weight = np.exp(log_weight - log_weight.max())

        by_kind, forecast = (kind / total, gap * drift, variance), (mean, covariance, with_cost)
        found = PlanLevel(series, grid, int(step), weight / weight.sum(), surprise, *by_kind, *forecast)
        yield found
        mean, covariance = found.merged


def filter_level(series: Series) -> PlanLevel:
    """The kinds of the last period stay apart: was it a blip or a shift?"""
    return deque(filtered(series), maxlen=1)[0]


def draw_factors(
    found: PlanLevel, steps: Ints, weights: Floats, count: int, rng: np.random.Generator, progress: Progress
) -> Floats:
    """[class, draw]: actual over expected cost, averaged over the future with [class, period] weights."""
    picked = rng.choice(found.chance.size, count, p=found.chance.ravel())
    grid, model = found.grid, picked % len(found.weight)
    effect, drift, tails = grid.effect[model], grid.drift[model], grid.tails[model]
    today, state = _draw_states(found, picked, rng)

    factors = np.zeros((len(weights), count))
    for period, (step, gap) in enumerate(zip(steps, np.diff(steps, prepend=found.step), strict=True)):
        progress(period / len(steps), "Calibrated approach")
        kind = rng.choice(len(_EFFECT_WIDTH), count, p=_KIND_CHANCE[1]) * tails
        walk = np.hypot(drift * _DRIFT_WIDTH[kind], found.series.class_drift)
        state[_LEVEL] += gap * state[_TREND] + math.sqrt(gap) * walk * rng.standard_normal(count)
        moved = state[found.series.seen_in(step)].sum(axis=0) - today
        moved += effect * _EFFECT_WIDTH[kind] * rng.standard_normal(count)
        factors += weights[:, [period]] * np.exp(today + np.clip(moved, -_FARTHEST, _FARTHEST))
    return factors


def _draw_states(found: PlanLevel, picked: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The expected level for each draw, and the [state, draw] draws.

    Each state is drawn given those before it, which unlike a library's Cholesky factor bears a variance of 0.
    """
    distinct, place = np.unique(picked, return_inverse=True)
    mean, covariance = found.parts(distinct)
    state = mean[:, place]
    for first in range(len(state)):
        rest = np.s_[first:]
        loading = ratio(covariance[rest, first], np.sqrt(np.maximum(covariance[first, first], 0)), 0.0)
        state[rest] += loading[:, place] * rng.standard_normal(len(picked))
        covariance[rest, rest] -= loading[:, None] * loading
    return mean[_LEVEL, place], state
