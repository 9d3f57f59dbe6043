"""Convergence diagnostics for [chain, draw] arrays.

The rank-normalised split R-hat, the effective sample sizes and the simulation error of a quantile are
those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), as quoted and computed by ArviZ.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.special import betaincinv, ndtr, ndtri

from medactuary.numerics import Bools, Floats

RHAT_LIMIT = 1.01
LEAST_EFFECTIVE = 400
# Chains that mix well need only their first few autocorrelations, which are quicker by direct sums.
_DIRECT_LAGS = (8, 16, 32, 64)


@dataclass(frozen=True)
class Diagnosis:
    """NaN where a figure is undefined, as for a chain that never moved."""

    rhat: float
    ess_bulk: float
    ess_tail: float

    @property
    def converged(self) -> bool:
        """Written so that NaN never passes."""
        return (
            self.rhat < RHAT_LIMIT and self.ess_bulk >= LEAST_EFFECTIVE and self.ess_tail >= LEAST_EFFECTIVE
        )


def diagnose(draws: Floats) -> Diagnosis:
    halves = _split(draws)
    if not np.isfinite(draws).all() or not np.ptp(halves, axis=1).any():
        return Diagnosis(math.nan, math.nan, math.nan)
    scores = _normal_scores(halves)
    low, high = np.quantile(draws, [0.05, 0.95])
    return Diagnosis(
        float(np.maximum(_rhat(scores), _rhat(_normal_scores(np.abs(halves - np.median(halves)))))),
        _effective_size(scores),
        min(_effective_size(halves <= low), _effective_size(halves <= high)),
    )


def quantile_error(draws: Floats, level: float) -> float:
    """The standard error from simulation of a quantile, allowing for autocorrelation."""
    ordered = np.sort(draws, axis=None)
    effective = _effective_size(_split(draws) <= np.quantile(ordered, level))
    places = betaincinv(effective * level + 1, effective * (1 - level) + 1, ndtr([-1, 1])) * draws.size - 1
    low, high = math.floor(max(places[0], 0)), math.ceil(min(places[1], draws.size - 1))
    return float(ordered[high] - ordered[low]) / 2


def _split(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


@lru_cache(maxsize=1)
def _score_of_twice_rank(count: int) -> Floats:
    return ndtri((np.arange(2 * count - 1) / 2 + 1 - 3 / 8) / (count + 1 / 4))


def _normal_scores(draws: Floats) -> Floats:
    """Ties, which every rejected proposal makes, share their average rank."""
    flat = draws.ravel()
    order = np.argsort(flat)
    ordered = flat[order]
    edges = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    scores = np.empty(flat.size)
    scores[order] = np.repeat(_score_of_twice_rank(flat.size)[edges[:-1] + edges[1:] - 1], np.diff(edges))
    return scores.reshape(draws.shape)


def _rhat(chains: Floats) -> float:
    length = chains.shape[1]
    within, between = chains.var(axis=1, ddof=1).mean(), chains.mean(axis=1).var(ddof=1)
    return math.sqrt((length - 1) / length + between / within) if within > 0 else math.nan


def _effective_size(chains: Floats | Bools) -> float:
    """By Geyer's initial monotone sequence: sums of pairs of autocorrelations, while positive."""
    length = chains.shape[1]
    means = chains.mean(axis=1, keepdims=True)
    centred = chains - means
    variance = np.vdot(centred, centred) / chains.size
    if variance + means.var() == 0:
        return float(chains.size)

    def correlations(covariances: Floats) -> Floats:
        found = 1 - (variance * length / (length - 1) - covariances) / (variance + means.var(ddof=1))
        found[0] = 1
        return found[: len(found) // 2 * 2].reshape(-1, 2)

    products: list[float] = []
    for lags in _DIRECT_LAGS:
        more = range(len(products), min(lags, length - 1))
        products += [np.vecdot(centred[:, lag:], centred[:, : length - lag]).sum() for lag in more]
        pairs = correlations(np.array(products) / chains.size)
        if (pairs.sum(axis=1) <= 0).any():
            break
    else:
        padded = fft.next_fast_len(2 * length, real=True)
        power = (np.abs(fft.rfft(centred, padded)) ** 2).sum(axis=0)
        pairs = correlations(fft.irfft(power, padded)[: length - 1] / chains.size)
    sums = pairs.sum(axis=1)
    stop = int(np.argmax(sums <= 0)) if (sums <= 0).any() else len(sums) - 1
    last = pairs[stop, 0] if sums[stop] >= 0 else max(pairs[stop, 0], 0)
    time = 2 * np.minimum.accumulate(sums[:stop]).sum() - 1 + last
    return float(chains.size / max(time, 1 / math.log10(chains.size)))
