"""Three simple shapes of tail, fitted to costs that may be capped and are seen only above a floor.

Each is written in y = ln(cost / anchor), by how steeply it falls at the anchor and how it bends. In these
parameters the likelihood stays well conditioned where a truncated lognormal or Weibull tends to a Pareto.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_ndtr

from medactuary.methods.severity.model.lognormal import pooled_caps
from medactuary.numerics import Bools, Floats

# A Pareto tail may have no mean, so "no limit" stops at this multiple of the anchor.
REACH = 1000
# Past these, both families turn into a Pareto, and the three tails would be one.
LARGEST_TAIL_SIGMA = 3
LEAST_WEIBULL_SHAPE = 0.25
_STEP = 1e-4
_NUDGES = _STEP * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])

# Takes the parameters, y and the spread of the logs. Gives the log density of y and the log of the share
# above it, both less the log of the share above the anchor.
Family = Callable[[Floats, Floats, float], tuple[Floats, Floats]]


def _lognormal(parameters: Floats, y: Floats, spread: float) -> tuple[Floats, Floats]:
    bend = math.exp(parameters[1])
    start = parameters[0] / bend
    z, above = start + bend * y / spread, log_ndtr(-start)
    return math.log(bend / spread / math.sqrt(2 * math.pi)) - z**2 / 2 - above, log_ndtr(-z) - above


def _weibull(parameters: Floats, y: Floats, spread: float) -> tuple[Floats, Floats]:
    steepness, shape = np.exp(parameters) / spread
    rise = np.minimum(shape * y, 200)
    above = -steepness / shape * np.expm1(rise)
    return math.log(steepness) + rise + above, above


def _pareto(parameters: Floats, y: Floats, spread: float) -> tuple[Floats, Floats]:
    """Lomax's form: an exponential where `heavy` is 0, and a single-parameter Pareto where it is 1."""
    steepness, heavy = math.exp(parameters[0]) / spread, expit(parameters[1])
    rise = np.log1p(heavy * np.expm1(y))
    above = -steepness / heavy * rise
    return math.log(steepness) + y - rise + above, above


FAMILIES: dict[str, Family] = {"lognormal": _lognormal, "weibull": _weibull, "pareto": _pareto}


@dataclass(frozen=True, eq=False)
class Tail:
    family: str
    anchor: float
    spread: float
    parameters: Floats
    covariance: Floats
    # Of the costs above the floor, given that they are above it.
    log_likelihood: float
    # Whether the search stopped at a bound, as when the costs do not tell how the tail bends.
    bounded: bool

    def share_above(self, costs: Floats) -> Floats:
        """As a multiple of the share above the anchor."""
        with np.errstate(divide="ignore"):
            y = np.log(np.minimum(costs / self.anchor, REACH))
        return np.exp(np.minimum(FAMILIES[self.family](self.parameters, y, self.spread)[1], 700))

    def layers(self, limits: Floats) -> Floats:
        """Of a cost that reaches the anchor, the expected part between the anchor and each limit."""
        logs = np.geomspace(1e-3 * min(self.spread, 1), math.log(REACH), 1000)
        costs = self.anchor * np.exp(np.append(0, logs))
        above = self.share_above(costs)
        return np.interp(
            limits, costs, np.append(0, np.cumsum(np.diff(costs) * (above[1:] + above[:-1]) / 2))
        )

    def error(self, figures: Callable[["Tail"], Floats]) -> Floats:
        """The standard errors of figures of this tail, by the delta method."""
        moved = np.array([figures(replace(self, parameters=self.parameters + nudge)) for nudge in _NUDGES])
        slopes = (moved[:2] - moved[2:]) / (2 * _STEP)
        return np.sqrt(np.maximum(np.einsum("i...,ij,j...->...", slopes, self.covariance, slopes), 0))

    @property
    def shape_and_scale(self) -> tuple[float, float]:
        """The usual parameters: σ and the median, or the shape and scale of a Weibull or Lomax."""
        first, second = self.parameters.tolist()
        if self.family == "lognormal":
            shape = self.spread * math.exp(-second)
            offset = -first * math.exp(-second) * shape
        elif self.family == "weibull":
            shape = math.exp(second) / self.spread
            offset = (second - first) / shape
        else:
            shape, offset = math.exp(first) / self.spread / float(expit(second)), -second
        return shape, self.anchor * math.exp(min(offset, 600))


def fit_tail(family: str, costs: Floats, capped: Bools, floor: float, anchor: float) -> Tail:
    """Maximum likelihood on the costs from the floor up, of which two uncapped ones must differ."""
    curves = FAMILIES[family]
    logs, capped = np.log(costs[costs >= floor] / anchor), capped[costs >= floor]
    (exact, times), (caps, cap_times) = pooled_caps(logs[~capped]), pooled_caps(logs[capped])
    points, weights = np.concatenate([exact, caps, [math.log(floor / anchor)]]), np.append(times, cap_times)
    spread = float(np.clip(logs.std(), 1e-9, 10))

    def terms(parameters: Floats) -> Floats:
        density, above = curves(parameters, points, spread)
        return np.append(density[: len(exact)], above[len(exact) : -1]) - above[-1]

    def misfit(parameters: Floats) -> float:
        # The arcsinh keeps a wild first step from derailing the search, and moves no minimum.
        return math.asinh(-(weights @ terms(parameters)) / len(logs) - math.log(spread))

    by_family: dict[str, list[tuple[float, float]]] = {
        "lognormal": [(-30, 60), (math.log(spread / LARGEST_TAIL_SIGMA), 3)],
        "weibull": [(-25, 12), (math.log(spread * LEAST_WEIBULL_SHAPE), 3)],
        "pareto": [(-25, 12), (-9, 9)],
    }
    bounds = by_family[family]
    start = [-logs.mean() / spread if family == "lognormal" else 0, -0.5]
    # One-sided differences would let another processor's rounding move the sixth digit.
    found = minimize(
        misfit, np.clip(start, -20, 20), jac="3-point", bounds=bounds, options={"ftol": 1e-13, "gtol": 1e-7}
    ).x
    moved = np.array([terms(found + nudge) for nudge in _NUDGES])
    scores = (moved[:2] - moved[2:]) / (2 * _STEP)
    bounded = bool(np.isclose(found[1], bounds[1], atol=1e-3).any())
    # A shape that the search holds at its bound is not estimated.
    scores[1] *= not bounded or family == "pareto"
    covariance = np.linalg.pinv(scores * weights @ scores.T, rcond=1e-13).astype(float)
    height = weights @ terms(found) - times @ (exact + math.log(anchor))
    return Tail(family, anchor, spread, found, covariance, float(height), bounded)
