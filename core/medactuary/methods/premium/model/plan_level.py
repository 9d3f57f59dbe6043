"""How the whole plan's cost moves: a Kalman filter for the logarithm of actual over expected cost.

    observed(t) = level(t) + period effect(t) + sampling noise
    level(t) = level(t - 1) + trend + drift(t)

The sizes of the period effect, the drift and the trend are unknown, so one filter runs for each combination
on a grid, and the data weigh them. Half the prior weight is on the paper's model, with none of them.
"""

import math
from dataclasses import dataclass

import numpy as np

from medactuary.numerics import Floats, Ints, Progress

_PAPER_WEIGHT = 0.5
# Standard deviations per period, and the prior chance that each is zero outside the paper's model.
_EFFECTS, _NO_EFFECT = np.geomspace(0.005, 0.55, 11), 0.25
_DRIFTS, _NO_DRIFT = np.geomspace(0.0025, 0.32, 8), 0.15
_TRENDS, _NO_TREND = np.array([0.005, 0.02, 0.08]), 0.5
# A period is ordinary, or its effect or its drift is 4 or 16 times as wide. Half the filters allow that.
_EFFECT_WIDTH = np.array([1, 4, 16, 1, 1])
_DRIFT_WIDTH = np.array([1, 1, 1, 4, 16])
_KIND_CHANCE = np.array([[1, 0, 0, 0, 0], [0.92, 0.03, 0.01, 0.03, 0.01]])
# Costs are drawn within this factor of today's level, or a few wild draws would rule the mean.
_FARTHEST = math.log(10)


def with_zero(values: Floats, chance_of_zero: float) -> tuple[Floats, Floats]:
    """A grid with zero in front, and its prior chances."""
    return np.append(0, values), np.append(
        chance_of_zero, np.full(len(values), (1 - chance_of_zero) / len(values))
    )


def _grid() -> tuple[Floats, Floats, Floats, Ints, Floats]:
    axes = with_zero(_EFFECTS, _NO_EFFECT), with_zero(_DRIFTS, _NO_DRIFT), with_zero(_TRENDS, _NO_TREND)
    *places, tails = np.indices([len(values) for values, _ in axes] + [2]).reshape(4, -1)
    effect, drift, trend = (values[place] for (values, _), place in zip(axes, places, strict=True))
    prior = np.prod([chance[place] for (_, chance), place in zip(axes, places, strict=True)], axis=0)
    prior *= (1 - _PAPER_WEIGHT) / 2
    prior[0] += _PAPER_WEIGHT
    return effect, drift, trend, tails, prior


_EFFECT, _DRIFT, _TREND, _TAILS, _PRIOR = _grid()


@dataclass(frozen=True, eq=False)
class PlanLevel:
    """The posterior at the last period, as [kind of that period, filter]: a mixture of bivariate normals."""

    chance: Floats
    level: Floats
    trend: Floats
    level_variance: Floats
    covariance: Floats
    trend_variance: Floats
    # The drift that the plan has from the classes' own, whatever the filter.
    class_drift: float

    @property
    def period_effect(self) -> float:
        return float(self.chance.sum(axis=0) @ _EFFECT)

    @property
    def drift(self) -> float:
        return float(self.chance.sum(axis=0) @ _DRIFT)

    @property
    def mean_trend(self) -> float:
        return math.expm1(np.vdot(self.chance, self.trend))

    @property
    def chance_of_paper(self) -> float:
        return float(self.chance[:, _EFFECT + _DRIFT + _TREND == 0].sum())


def filter_level(observed: Floats, noise_variance: Floats, steps: Ints, class_drift: float) -> PlanLevel:
    """The kinds of each period are merged by their moments, except the last's: was it a blip or a shift?"""
    zero = np.zeros(len(_PRIOR))
    level, trend, level_variance, covariance, trend_variance = zero, zero, zero + 1, zero, _TREND**2
    effect, drift = (
        np.outer(_EFFECT_WIDTH, _EFFECT) ** 2,
        np.outer(_DRIFT_WIDTH, _DRIFT) ** 2 + class_drift**2,
    )
    with np.errstate(divide="ignore"):
        log_kind = np.log(_KIND_CHANCE[_TAILS].T)
    log_weight = np.log(_PRIOR)
    for value, noise, gap in zip(observed, noise_variance, np.diff(steps, prepend=steps[0]), strict=True):
        level = level + gap * trend
        ahead = level_variance + gap * (2 * covariance + gap * trend_variance) + gap * drift
        covariance = covariance + gap * trend_variance
        surprise, variance = value - level, ahead + effect + noise
        log_chance = log_kind - (np.log(variance) + surprise**2 / variance) / 2
        most = log_chance.max(axis=0)
        kind = np.exp(log_chance - most)
        total = kind.sum(axis=0)
        kind /= total
        log_weight = log_weight + most + np.log(total)

        gain, trend_gain = ahead / variance, covariance / variance
        moved, turned = gain * surprise, trend_gain * surprise
        rest = (effect + noise) / variance
        left = ahead * rest, covariance * rest, trend_variance - trend_gain * covariance
        levels, trends = level + moved, trend + turned
        level, trend = (kind * levels).sum(axis=0), (kind * trends).sum(axis=0)
        apart, trend_apart = levels - level, trends - trend
        level_variance = (kind * (left[0] + apart**2)).sum(axis=0)
        covariance = (kind * (left[1] + apart * trend_apart)).sum(axis=0)
        trend_variance = (kind * (left[2] + trend_apart**2)).sum(axis=0)
    weight = np.exp(log_weight - log_weight.max())
    return PlanLevel(kind * weight / weight.sum(), levels, trends, *left, class_drift)


def draw_factors(
    found: PlanLevel, gaps: Ints, weights: Floats, count: int, rng: np.random.Generator, progress: Progress
) -> Floats:
    """[class, draw]: actual over expected cost, averaged over the future with [class, period] weights."""
    picked = rng.choice(found.chance.size, count, p=found.chance.ravel())
    model = picked % len(_PRIOR)
    level_variance, covariance, trend_variance = (
        part.ravel()[picked] for part in (found.level_variance, found.covariance, found.trend_variance)
    )
    error = np.sqrt(level_variance) * rng.standard_normal(count)
    slope = covariance / level_variance
    trend = found.trend.ravel()[picked] + slope * error
    trend += np.sqrt(np.maximum(trend_variance - slope * covariance, 0)) * rng.standard_normal(count)
    today = found.level.ravel()[picked]
    effect, drift, tails = _EFFECT[model], _DRIFT[model], _TAILS[model]

    factors = np.zeros((len(weights), count))
    for period, gap in enumerate(gaps):
        progress(period / len(gaps), "Calibrated approach")
        kind = rng.choice(len(_EFFECT_WIDTH), count, p=_KIND_CHANCE[1]) * tails
        step = np.hypot(drift * _DRIFT_WIDTH[kind], found.class_drift)
        error += gap * trend + math.sqrt(gap) * step * rng.standard_normal(count)
        moved = error + effect * _EFFECT_WIDTH[kind] * rng.standard_normal(count)
        factors += weights[:, [period]] * np.exp(today + np.clip(moved, -_FARTHEST, _FARTHEST))
    return factors
