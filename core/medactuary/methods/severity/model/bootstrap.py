"""The paper's eight bootstrap intervals, for many samples of one size at once.

Samples that are resampled together share their random numbers. Each still gets a true bootstrap, and the
cost of drawing, which is most of a bootstrap's cost, is paid once.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from medactuary.methods.severity.model.intervals import SIDES, Limits, Moments
from medactuary.numerics import Floats, Progress, normal_quantile, silent

# Draws handled at a time, which keeps them in the processor's cache.
_CHUNK = 2**16
_FEWEST_IN_A_TAIL = 5
_ERROR_REPEATS = 25
# Stands in for infinity, which interpolation would turn into NaN.
_UNBOUNDED = 1e100


@dataclass(frozen=True, eq=False)
class Resampled:
    """For each sample (row) and resample (column), X̄⁽ᵇ⁾ − X̄, and the same divided by se⁽ᵇ⁾."""

    shifts: Floats
    pivots: Floats


Resampler = Callable[[Floats, int, np.random.Generator, Progress], Resampled]


def enough_resamples(asked: int, level: float) -> int:
    """A quantile far in the tail needs resamples beyond it."""
    return max(asked, math.ceil(round(2 * _FEWEST_IN_A_TAIL / (1 - level), 6)))


def nonparametric(
    samples: Floats, resamples: int, rng: np.random.Generator, progress: Progress = silent
) -> Resampled:
    """Resample the costs themselves, with replacement."""
    count, size = samples.shape
    centred = samples - samples.mean(axis=1, keepdims=True)
    powers = np.concatenate([centred, centred**2])
    sums = np.empty((2 * count, resamples))
    for chunk, rows in _chunks(resamples, size, progress):
        picks = rng.integers(0, size, (rows, size))
        if count == 1:
            sums[:, chunk] = _row_sums(centred[0].take(picks))
        else:
            # How often each resample picks each cost: the sums of all samples are then one matrix product.
            picks += np.arange(rows)[:, None] * size
            times = np.bincount(picks.ravel(), minlength=rows * size).astype(float)
            sums[:, chunk] = powers @ times.reshape(rows, size).T
    shifts = sums[:count] / size
    return _with_pivots(shifts, _standard_errors(shifts, sums[count:] / size, size))


def parametric(
    samples: Floats, resamples: int, rng: np.random.Generator, progress: Progress = silent
) -> Resampled:
    """Draw from the lognormal with each sample's own ȳ and s."""
    count, size = samples.shape
    moments = Moments.of(samples)
    sums = np.empty((2, count, resamples))
    # A study spends most of its time on exp. Seven digits are ample there, if the squares neither overflow
    # nor cancel.
    rough = count > 1 and size >= 15 and moments.log_sd.min() > 0.01 and moments.log_sd.max() < 5
    for chunk, rows in _chunks(resamples, size, progress):
        normals = rng.standard_normal((rows, size)).astype(np.float32 if rough else np.float64)
        draws = np.empty_like(normals)
        for sample, log_sd in enumerate(moments.log_sd.tolist()):
            np.exp(np.multiply(normals, log_sd, out=draws), out=draws)
            draws -= 1  # in medians from the median, so that a small spread keeps its digits
            sums[:, sample, chunk] = _row_sums(draws)
    median = np.exp(moments.log_mean)[:, None]
    errors = median * _standard_errors(sums[0] / size, sums[1] / size, size)
    return _with_pivots(median * (1 + sums[0] / size) - moments.mean[:, None], errors)


RESAMPLERS: dict[str, Resampler] = {"parametric": parametric, "nonparametric": nonparametric}


def bootstrap_limits(kind: str, mean: Floats, resampled: Resampled, level: float) -> Limits:
    """The four intervals of one kind of resampling, around each sample's mean."""
    bias, error = resampled.shifts.mean(axis=1), resampled.shifts.std(axis=1, ddof=1)
    shifts, pivots = _outer_quantiles(resampled.shifts, level), _outer_quantiles(resampled.pivots, level)
    pivots = np.where(np.abs(pivots) > math.sqrt(_UNBOUNDED), np.copysign(np.inf, pivots), pivots)
    return {
        f"{kind}-normal": mean - bias + SIDES * normal_quantile(level) * error,
        f"{kind}-studentized": mean - pivots[::-1] * np.maximum(error, np.finfo(float).tiny),
        f"{kind}-basic": mean - shifts[::-1],
        f"{kind}-percentile": mean + shifts,
    }


def simulation_errors(kind: str, resampled: Resampled, level: float, rng: np.random.Generator) -> Limits:
    """How far one sample's limits move from seed to seed, found by resampling its resamples."""
    resamples = resampled.shifts.shape[1]
    picks = rng.integers(0, resamples, (_ERROR_REPEATS, resamples))
    again = Resampled(resampled.shifts[0].take(picks), resampled.pivots[0].take(picks))
    repeats = bootstrap_limits(kind, np.zeros(_ERROR_REPEATS), again, level)
    with np.errstate(invalid="ignore"):  # an unbounded limit has no error
        return {name: limits.std(axis=1, ddof=1) for name, limits in repeats.items()}


def _chunks(resamples: int, size: int, progress: Progress) -> Iterator[tuple[slice, int]]:
    step = max(1, _CHUNK // size)
    for start in range(0, resamples, step):
        progress(start / resamples, "Bootstrapping")
        rows = min(step, resamples - start)
        yield slice(start, start + rows), rows


def _row_sums(draws: Floats) -> tuple[Floats, Floats]:
    return np.einsum("ij->i", draws), np.einsum("ij,ij->i", draws, draws)


def _standard_errors(means: Floats, mean_squares: Floats, size: int) -> Floats:
    """With divisor n, which makes se⁽ᵇ⁾ for a resample what the bootstrap's own error is for the sample."""
    variances = mean_squares - means**2
    return np.sqrt(np.where(variances > 1e-14 * mean_squares, variances, 0) / size)


def _with_pivots(shifts: Floats, errors: Floats) -> Resampled:
    return Resampled(shifts, np.divide(shifts, errors, out=np.sign(shifts) * _UNBOUNDED, where=errors > 0))


def _outer_quantiles(values: Floats, level: float) -> Floats:
    """The (B + 1)·α/2-th value from each end of every row."""
    ordered = np.sort(values, axis=1)
    rank = round((values.shape[1] + 1) * (1 - level) / 2, 9)
    whole, part = int(rank), rank % 1
    return ((1 - part) * ordered[:, [whole - 1, -whole]] + part * ordered[:, [whole, -whole - 1]]).T
