"""Land's exact interval for the mean of a lognormal.

Let θ = μ + σ²/2 be the log of the mean, and put the log costs y at distance r = √mean((y − θ)²) from it.
Given r, the angle φ with cos φ = (θ − ȳ)/r has the density sinⁿ⁻²φ · exp(½ n r cos φ), whatever σ is.
The limits are the θ at which the observed angle falls on that density's two outer quantiles.
"""

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.optimize.elementwise import bracket_root, find_root
from scipy.special import ndtri

from medactuary.numerics import Floats

_NODES, _WEIGHTS = leggauss(48)
# Half the range of integration, in standard deviations of the angle.
_REACH = 14


def land_offsets(size: Floats, log_sd: Floats, level: float) -> Floats:
    """The lower and upper limit of θ, less the mean of the logs: shape (2, samples)."""
    below = np.array([[(1 + level) / 2], [(1 - level) / 2]])
    start = np.arcsinh(-ndtri(below)) * np.ones_like(log_sd)
    known = (size, log_sd, below)
    bracket = bracket_root(_excess, start - 0.2, start + 0.3, args=known).bracket
    root = find_root(_excess, bracket, args=known, tolerances={"xatol": 1e-11}).x
    return _offset(root, size, log_sd)


def unbiased_factor(size: Floats, log_sd: Floats) -> Floats:
    """Finney's series: times exp(ȳ), it is the unbiased estimate of the mean with the least variance.

    It tends to exp(s²/2), which a handful of costs can make absurdly large.
    """
    k = np.arange(400)[:, None]
    ratios = (size - 1) ** 2 * log_sd**2 / (2 * size * (size - 1 + 2 * k) * (k + 1))
    return 1 + np.cumprod(ratios, axis=0).sum(axis=0)


def _offset(x: Floats, size: Floats, log_sd: Floats) -> Floats:
    """In standard errors from the estimate, stretched so that the far limits of tiny samples are in reach."""
    return log_sd**2 / 2 + np.sinh(x) * log_sd * np.sqrt(1 / size + log_sd**2 / (2 * (size - 1)))


def _excess(x: Floats, size: Floats, log_sd: Floats, below: Floats) -> Floats:
    offset, spread = _offset(x, size, log_sd), log_sd * np.sqrt(1 - 1 / size)
    return _share_below(np.arctan2(spread, offset), size - 2, size * np.hypot(spread, offset) / 2) - below


def _share_below(angle: Floats, power: Floats, pull: Floats) -> Floats:
    """P(φ ≤ angle) where φ has the density sin(φ)^power · exp(pull · cos φ)."""
    stiffness = (power + np.hypot(power, 2 * pull)) / 2
    mode = np.arctan2(np.sqrt(power / stiffness), pull / stiffness)
    reach = _REACH / np.sqrt(stiffness + pull**2 / stiffness)
    low, high = np.maximum(mode - reach, 0), np.minimum(mode + reach, np.pi)
    cut = np.clip(angle, low, high)
    starts, lengths = np.stack([low, cut]), np.stack([cut - low, high - cut])
    points = starts[..., None] + lengths[..., None] * (_NODES + 1) / 2
    log_density = power[..., None] * np.log(np.maximum(np.sin(points), 1e-300))
    log_density -= 2 * pull[..., None] * np.sin(points / 2) ** 2
    density = np.exp(log_density - log_density.max(axis=(0, -1), keepdims=True))
    mass = lengths * (density * _WEIGHTS).sum(axis=-1)
    return mass[0] / mass.sum(axis=0)
