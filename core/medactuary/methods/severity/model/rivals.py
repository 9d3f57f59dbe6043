"""The gamma and the Weibull, fitted with the same allowance for capping, to set against the lognormal."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import digamma, gammainc, gammaincc, gammaln

from medactuary.methods.severity.model.intervals import unlog
from medactuary.methods.severity.model.lognormal import pooled_caps
from medactuary.numerics import Bools, Floats

# Below this spread of the logs the three shapes are one narrow spike, and the gamma's digits run out.
SMALLEST_COMPARED_SIGMA = 1e-3
_FIRST_STEPS = np.array([[0, 0], [-0.2, 0], [0, 0.2]])


@dataclass(frozen=True)
class Rival:
    name: str
    shape: float
    scale: float
    mean: float
    log_likelihood: float

    def share_below(self, costs: Floats) -> Floats:
        if self.name == "gamma":
            return np.asarray(gammainc(self.shape, costs / self.scale), dtype=float)
        return -np.expm1(-unlog(self.shape * np.log(costs / self.scale)))


def fit_gamma(logs: Floats, capped: Bools) -> Rival:
    top = logs.max()
    exact, count = logs[~capped] - top, int((~capped).sum())
    log_total, total = exact.sum(), np.exp(exact).sum()

    def log_likelihood(shape: float, scale: float, caps: Floats, weights: Floats | float) -> float:
        beyond = (weights * _log_gamma_tail(shape, np.exp(caps) / scale)).sum()
        return (
            (shape - 1) * log_total
            - total / scale
            - count * (shape * math.log(scale) + gammaln(shape))
            + beyond
        )

    # Exact when nothing is capped, and the start otherwise.
    mean = np.exp(logs - top).mean()
    gap = math.log(mean) - (logs - top).mean()
    shape = brentq(lambda k: math.log(k) - digamma(k) - gap, 0.4 / gap, 1.1 / gap, xtol=1e-12)
    if capped.any():
        caps, weights = pooled_caps(logs[capped] - top)
        start = np.log([shape, mean])

        def misfit(point: Floats) -> float:
            return -log_likelihood(math.exp(point[0]), math.exp(point[1] - point[0]), caps, weights) / count

        found = minimize(
            misfit,
            start,
            method="Nelder-Mead",
            bounds=[(-20, 20), (-200, 200)],
            options={"initial_simplex": start + _FIRST_STEPS, "xatol": 1e-6, "maxiter": 2000},
        )
        shape, mean = np.exp(found.x)
    height = log_likelihood(shape, mean / shape, logs[capped] - top, 1.0) - count * top
    return Rival("gamma", shape, mean / shape * math.exp(top), mean * math.exp(top), height)


def fit_weibull(logs: Floats, capped: Bools) -> Rival:
    """The scale has a closed form given the shape, which leaves one equation that rises with the shape."""
    top = logs.max()
    below, count = logs - top, int((~capped).sum())
    exact_mean = below[~capped].mean()

    def slope(shape: float) -> float:
        weights = np.exp(shape * below)
        return (weights * below).sum() / weights.sum() - exact_mean - 1 / shape

    high = -2 / exact_mean
    while slope(high) < 0:
        high *= 2
    shape = brentq(slope, high / 4, high, xtol=1e-10 * high)
    log_scale = math.log(np.exp(shape * below).sum() / count) / shape
    height = count * (math.log(shape) + (shape - 1) * exact_mean - shape * log_scale - 1 - top)
    scale, mean = unlog(top + log_scale + np.array([0, gammaln(1 + 1 / shape)]))
    return Rival("weibull", shape, scale, mean, height)


def _log_gamma_tail(shape: float, x: Floats) -> Floats:
    """Where the tail underflows, its leading term takes over."""
    tail = gammaincc(shape, x)
    leading = shape * np.log(x) - x - gammaln(shape) - np.log(np.maximum(x + 1 - shape, 1))
    return np.where(tail > 1e-290, np.log(np.maximum(tail, 1e-290)), leading)
