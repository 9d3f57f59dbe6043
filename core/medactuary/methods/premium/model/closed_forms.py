"""The normal and semi-predictive approaches, which need no simulation."""

import numpy as np
from scipy.special import betainc, ndtri

from medactuary.methods.premium.model.history import Future, History
from medactuary.methods.premium.model.priors import Totals, average_size, independent_priors
from medactuary.methods.premium.model.quote import Basis, Quote, with_plan
from medactuary.numerics import Floats, Progress, silent

_GRID = 4096


def normal(history: History, future: Future, basis: Basis) -> Quote:
    """Equation 14: mean E[N]/θ and variance 2·E[N]/θ², with λ and θ at their maximum likelihood."""
    totals, priced = Totals.of(history), future.priced
    cost = np.divide(
        totals.amount[..., 0],
        totals.exposure[..., 0],
        out=np.zeros(future.covered.shape),
        where=future.covered,
    )
    expected = cost[:, priced] * future.exposure
    variance = 2 * expected * average_size(history, basis.prior)[:, priced]
    exposure = with_plan(future.exposure)
    mean = with_plan(expected.sum(axis=0)) / exposure
    margin = ndtri(basis.level) * np.sqrt(with_plan(variance.sum(axis=0))) / exposure
    return Quote(mean, np.maximum(mean - margin, 0), mean + margin)


def semi_predictive(history: History, future: Future, basis: Basis, progress: Progress = silent) -> Quote:
    """Equation 15: negative binomial counts, and every claim at the average size."""
    totals, priced = Totals.of(history), future.priced
    posterior = independent_priors(history, basis.prior).frequency.given(totals.claims, totals.exposure)
    covered = future.covered[:, priced]
    shape = posterior.shape[:, priced, 0]
    odds = future.exposure / posterior.rate[:, priced, 0] * covered
    size = average_size(history, basis.prior)[:, priced] * covered
    levels = np.array([1 - basis.level, basis.level])

    amounts = np.empty((len(priced) + 1, 2))
    alone = (size > 0).sum(axis=0) <= 1
    only = (size.argmax(axis=0)[alone], np.flatnonzero(alone))
    amounts[:-1][alone] = count_quantiles(shape[only], odds[only], levels) * size[only][:, None]
    for group in np.flatnonzero(~alone):
        progress(group / len(priced), "Semi-predictive approach")
        amounts[group] = sum_quantiles(shape[:, group], odds[:, group], size[:, group], levels)
    if len(priced) == 1:
        amounts[-1] = amounts[0]
    else:
        amounts[-1] = sum_quantiles(shape.ravel(), odds.ravel(), size.ravel(), levels)
    exposure = with_plan(future.exposure)
    return Quote(with_plan((shape * odds * size).sum(axis=0)) / exposure, *(amounts.T / exposure))


def count_quantiles(shape: Floats, odds: Floats, levels: Floats) -> Floats:
    """[count, level]: exact quantiles of negative binomials with mean shape·odds, by bisection."""
    shape, odds = shape[:, None], odds[:, None]
    # Cantelli's inequality bounds every quantile.
    high = np.ceil(shape * odds + np.sqrt(shape * odds * (1 + odds) * levels / (1 - levels)))
    low = np.full_like(high, -1.0)
    for _ in range(int(np.log2(high.max(initial=0) + 1)) + 1):
        middle = np.ceil((low + high) / 2)
        enough = betainc(shape, middle + 1, 1 / (1 + odds)) >= levels
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high


def sum_quantiles(shape: Floats, odds: Floats, size: Floats, levels: Floats) -> Floats:
    """Quantiles of Σ size·count, by inverting its characteristic function on a grid.

    The sizes share no lattice, so the distribution is blurred by about a grid step to stop it ringing.
    """
    shape, odds, size = shape[size > 0], odds[size > 0], size[size > 0]
    if not len(size):
        return np.zeros(len(levels))
    mean, sd = shape * odds @ size, np.sqrt(shape * odds * (1 + odds) @ size**2)
    # The second term makes room for the long tail of a count with few claims behind it.
    top = mean + 8 * sd + 12 * (size * (1 + odds)).max()
    bottom = max(mean - 8 * sd, 0)
    step = (top - bottom) / (_GRID - 32)
    bottom -= 16 * step
    omega = 2 * np.pi * np.fft.rfftfreq(_GRID, step)
    exponent = 1j * omega * bottom - (1.2 * step * omega) ** 2 / 2
    for a, b, z in zip(shape, odds, size, strict=True):
        # log(1 + b·(1 - e^(-iωz))), with its real part through log1p: it is tiny, and a can be huge.
        real, imaginary = 2 * b * np.sin(omega * z / 2) ** 2, b * np.sin(omega * z)
        exponent -= a * (
            np.log1p(real * (2 + real) + imaginary**2) / 2 + 1j * np.arctan2(imaginary, 1 + real)
        )
    below = np.maximum.accumulate(np.cumsum(np.fft.irfft(np.exp(exponent))))
    quantiles = np.interp(levels, below, bottom + step * (np.arange(_GRID) + 0.5))
    return np.where(levels <= np.exp(-shape @ np.log1p(odds)), 0, np.maximum(quantiles, 0))
