"""Tests of whether costs are lognormal, with or without capping. Costs are in rising order."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr
from scipy.stats import shapiro

from medactuary.methods.severity.model.empirical import normal_scores, survival
from medactuary.methods.severity.model.lognormal import SMALLEST_SIGMA, Lognormal, fit_each
from medactuary.numerics import Bools, Floats, Progress

FEWEST_TESTED = 5
# Royston's p-value for Shapiro-Wilk holds up to this size, so larger groups are tested on a random part.
MOST_SHAPIRO = 5000
# The same for the samples that are simulated when costs are capped.
MOST_SIMULATED = 2000
# With capping, the distance is read only while this share of the costs remains: later a few rule the curve.
_LEAST_REMAINING = 0.05
# Quantiles of Stephens' modified distance D·(√n − 0.01 + 0.85/√n), simulated at n = 10, 30 and 100.
_BODY_DISTANCES = (0.25, 0.36, 0.414, 0.448, 0.494, 0.532, 0.568, 0.604, 0.642, 0.686, 0.740, 0.775, 0.822)
_BODY_CHANCES = (1.0, 0.99, 0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.15, 0.1)


@dataclass(frozen=True)
class FitTests:
    shapiro_wilk: float
    shapiro_wilk_p: float
    lilliefors: float
    lilliefors_p: float


def complete_tests(logs: Floats, rng: np.random.Generator) -> FitTests:
    size = len(logs)
    standard = (logs - logs.mean()) / logs.std(ddof=1)
    distance = float(np.abs(ndtr(standard) - (np.arange(size) + 0.5) / size).max() + 0.5 / size)
    part = standard[_some(size, MOST_SHAPIRO, rng)]
    statistic, chance = shapiro(part) if part[-1] > part[0] else (0, 0)
    return FitTests(float(statistic), float(chance), distance, _lilliefors_chance(distance, size))


def capped_tests(
    fit: Lognormal,
    logs: Floats,
    capped: Bools,
    log_limits: Floats,
    *,
    simulations: int,
    rng: np.random.Generator,
    progress: Progress,
) -> FitTests | None:
    """The QQ plot's squared correlation stands in for W, and the Kaplan-Meier curve for the empirical one.

    No table holds for these, so each p-value is counted among lognormal samples that are capped at the same
    limits and refitted. None if too few costs are uncapped.
    """
    part = _some(len(logs), MOST_SIMULATED, rng)
    exact = logs[part][~capped[part]]
    if len(exact) < FEWEST_TESTED or exact.std() < SMALLEST_SIGMA:
        return None
    straightness = float(_straightness(logs[None, part], capped[None, part])[0])
    distance = float(_distance((logs[None] - fit.mu) / fit.sigma, capped[None])[0])
    limits = (_every_limit(logs, capped, log_limits, rng)[part] - fit.mu) / fit.sigma

    found = []
    batch = max(1, 200_000 // len(part))
    for done in range(0, simulations, batch):
        progress(done / simulations, "Testing the fit")
        found.append(_simulated(limits, min(batch, simulations - done), rng))
    straight, distant = np.concatenate(found, axis=1)
    farther = _size_free(distant, len(part)) >= _size_free(distance, len(logs))
    chances = [
        (1 + np.count_nonzero(worse)) / (1 + len(straight)) for worse in (straight <= straightness, farther)
    ]
    return FitTests(straightness, float(chances[0]), distance, float(chances[1]))


def _some(size: int, most: int, rng: np.random.Generator) -> np.ndarray:
    return np.arange(size) if size <= most else np.sort(rng.choice(size, most, replace=False))


def _size_free(distance: Floats | float, size: int) -> Floats | float:
    """A distance on a scale where, from about 100 costs up, its distribution does not depend on the size."""
    return distance * math.sqrt(size) + 0.19 / math.sqrt(size)


def _lilliefors_chance(distance: float, size: int) -> float:
    """Dallal and Wilkinson's formula, which holds up to p = 0.1 and n = 100."""
    if size > 100:
        distance, size = float(_size_free(distance, size) - _size_free(0, 100)) / 10, 100
    root, shifted = math.sqrt(size), distance * math.sqrt(size + 2.78019)
    tail = math.exp(-7.01256 * shifted**2 + 2.99587 * shifted - 0.122119 + 0.974598 / root + 1.67997 / size)
    if tail <= 0.1:
        return tail
    return float(np.interp(distance * (root - 0.01 + 0.85 / root), _BODY_DISTANCES, _BODY_CHANCES))


def _every_limit(logs: Floats, capped: Bools, log_limits: Floats, rng: np.random.Generator) -> Floats:
    """Where each cost was, or would have been, capped.

    Costs marked as capped below any stated limit show that other rows have unstated limits too. Each gets
    one above its cost, drawn from the Kaplan-Meier curve of those that were reached.
    """
    unreached = survival(~(capped & (logs < log_limits - 1e-9)))
    reached_at = np.searchsorted(-unreached, -unreached * rng.random(len(logs)), side="right")
    unstated = np.append(logs, np.inf)[reached_at]
    return np.where(capped, logs, np.minimum(np.where(log_limits > logs, log_limits, np.inf), unstated))


def _simulated(limits: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Both statistics, for those of `count` standard normal samples that could be tested themselves."""
    draws = rng.standard_normal((count, len(limits)))
    draws = draws[(draws < limits).sum(axis=1) >= FEWEST_TESTED]
    recorded = np.minimum(draws, limits)
    order = np.argsort(recorded, axis=1)
    logs, capped = (np.take_along_axis(values, order, axis=1) for values in (recorded, draws >= limits))
    mu, sigma = fit_each(logs, capped)
    return np.stack([_straightness(logs, capped), _distance((logs - mu[:, None]) / sigma[:, None], capped)])


def _straightness(logs: Floats, capped: Bools) -> Floats:
    """The squared correlation of each row's uncapped logs with their normal scores."""
    exact = ~capped
    x, y = (
        (values - (values * exact).sum(axis=1, keepdims=True) / exact.sum(axis=1, keepdims=True)) * exact
        for values in (normal_scores(capped), logs)
    )
    return (x * y).sum(axis=1) ** 2 / ((x * x).sum(axis=1) * (y * y).sum(axis=1))


def _distance(standard: Floats, capped: Bools) -> Floats:
    """The widest gap between each row's Kaplan-Meier curve and the standard normal's."""
    read = math.ceil(standard.shape[1] * (1 - _LEAST_REMAINING))
    after = survival(capped)[:, :read]
    before = np.concatenate([np.ones((len(after), 1)), after[:, :-1]], axis=1)
    fitted = ndtr(-standard[:, :read])
    return np.maximum(before - fitted, fitted - after).max(axis=1)
