"""The growth curves of equation 4, μ^φ = β0 + β1·e^(-β2·t), in parameters that cannot go wrong.

A curve is given by the logarithms of its first value, its last value and its speed κ. In logarithms, the
distance from the last value to the ceiling is that from the first to the last, divided by e^κ - 1. So any
three numbers give a positive curve that levels off, whether it rises or falls.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from medactuary.numerics import Bools, Floats, Ints

POWERS = {"logistic": -1, "gompertz": 0, "modified-exponential": 1, "constant": 0}
# No curve of the paper: see recent_growth.
RECENT = "recent"
LEAST_PERIODS = 3
_FARTHEST_CEILING = math.log(100)
_AT_ONCE = 120_000  # numbers, which fit the processor's cache


@dataclass(frozen=True)
class GrowthSettings:
    """The curve, and the priors of its parameters."""

    curve: str
    insured_spread: float
    speed: float
    speed_spread: float
    noise: float
    noise_weight: float


def curve(points: Floats, time: Floats, power: int) -> Floats:
    """μ as [class, period, point], at a [class, period] time that runs from 0 to 1 over the history."""
    last = np.clip(points[1], -20, 20)
    # Never exactly flat, where the ratio below is 0/0.
    rise = np.clip(last - points[0], -20, 20)
    rise = np.copysign(np.maximum(np.abs(rise), 1e-9), rise)
    speed = np.exp(np.clip(points[2], -20, 4))
    to_come = np.clip(rise / np.expm1(speed), -_FARTHEST_CEILING, _FARTHEST_CEILING)
    # The first value and the ceiling as (μ/last)^φ - 1, or as log(μ/last) where φ is 0.
    first, ceiling = (np.expm1(-power * rise), np.expm1(power * to_come)) if power else (-rise, to_come)
    decay = np.log1p(-first / ceiling)
    values = decay[:, None] * (1 - time)[..., None]
    np.exp(values, out=values)
    values *= -ceiling[:, None]
    if not power:
        values += (last + ceiling)[:, None]
        return np.exp(values, out=values)
    values += 1 + ceiling[:, None]
    return (np.divide if power < 0 else np.multiply)(np.exp(last)[:, None], values, out=values)


@dataclass(frozen=True, eq=False)
class GrowthPosterior:
    """Equations 3 and 9 for several classes, in units of each one's average, with σ integrated out."""

    # [class, period]
    insured: Floats
    seen: Bools
    time: Floats
    settings: GrowthSettings

    @property
    def prior(self) -> tuple[Floats, Floats]:
        spread, ones = self.settings.insured_spread, np.ones((len(self.insured), 1))
        means, sds = (0, 0, math.log(self.settings.speed)), (spread, spread, self.settings.speed_spread)
        return np.multiply.outer(means, ones), np.multiply.outer(sds, ones)

    @property
    def periods(self) -> Floats:
        """n + n0"""
        return self.seen.sum(axis=1, keepdims=True) + self.settings.noise_weight

    def log_likelihood(self, points: Floats) -> Floats:
        """-(n + n0)/2 · log(n0·s0² + Σ(π - μ)²)"""
        squares = np.empty(points.shape[1:])
        at_once = max(_AT_ONCE // self.insured.size, 64)
        for start in range(0, points.shape[2], at_once):
            residuals = self._residuals(points[..., start : start + at_once])
            squares[:, start : start + at_once] = np.einsum("ctn,ctn->cn", residuals, residuals)
        return -self.periods / 2 * np.log(squares + self._prior_squares)

    def noise(self, log_likelihood: Floats, rng: np.random.Generator) -> Floats:
        """σ for each point, from its gamma conditional."""
        squares = np.exp(-2 * log_likelihood / self.periods)
        return np.sqrt(squares / rng.chisquare(self.periods, squares.shape))

    def given_last(self, last: Floats) -> tuple[Floats, Floats]:
        """Gauss-Newton steps for the first and last value at each speed."""
        points = np.stack([self._level_near(0) + 0 * last, self._level_near(1) + 0 * last, last])
        prior_precision = self.settings.insured_spread**-2
        for _ in range(7):
            residuals = self._residuals(points)
            slopes = np.stack([self._residuals(points + 1e-5 * np.eye(3)[k, :, None, None]) for k in (0, 1)])
            slopes = (slopes - residuals) / 1e-5
            weight = self.periods / ((residuals**2).sum(axis=1) + self._prior_squares)
            precision = np.einsum("ictn,jctn->cnij", slopes, slopes) * weight[..., None, None]
            precision += np.eye(2) * (prior_precision + 1e-12 * precision.max(axis=(2, 3), keepdims=True))
            gradient = (slopes * residuals).sum(axis=2) * weight + points[:2] * prior_precision
            step = np.linalg.solve(precision, gradient.transpose(1, 2, 0)[..., None])[..., 0].transpose(
                2, 0, 1
            )
            points[:2] -= step / np.maximum(np.abs(step).max(axis=0), 1)
            if np.abs(step).max() < 1e-3:
                break
        return points[:2], precision * (1 - 1 / self.periods)[..., None, None]

    def only(self, row: int) -> Self:
        return replace(self, insured=self.insured[[row]], seen=self.seen[[row]], time=self.time[[row]])

    @property
    def _prior_squares(self) -> float:
        return self.settings.noise_weight * self.settings.noise**2

    def _residuals(self, points: Floats) -> Floats:
        residuals = curve(points, self.time, POWERS[self.settings.curve])
        residuals -= self.insured[..., None]
        residuals[~self.seen] = 0
        return residuals

    def _level_near(self, time: float) -> Floats:
        weights = self.seen * np.exp(-10 * np.abs(self.time - time))
        return np.log(np.maximum(np.average(self.insured, axis=1, weights=weights, keepdims=True), 1e-3))


def curve_time(seen: Bools, observed: Ints, steps: Ints, growth: str) -> Floats:
    """[class, step]: time from 0 to 1 over each class's history, or always 1 for a constant curve."""
    first = observed[seen.argmax(axis=1), None]
    last = observed[::-1][seen[:, ::-1].argmax(axis=1), None]
    time = np.maximum(steps - first, 0) / np.maximum(last - first, 1)
    return np.where(has_curve(seen, growth)[:, None], time, 1.0)


def has_curve(seen: Bools, growth: str) -> Bools:
    return (seen.sum(axis=1) >= LEAST_PERIODS) & (growth != "constant")
