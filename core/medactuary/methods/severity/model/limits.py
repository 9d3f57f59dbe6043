"""What other limits would cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from medactuary.methods.severity.model.group import Group
from medactuary.methods.severity.model.lognormal import Lognormal
from medactuary.numerics import Floats

_MOST_DEFAULT_LIMITS = 6


@dataclass(frozen=True, eq=False)
class Ladder:
    """Rising limits, of which the last is infinite, and the position of the one whose factor is 1."""

    limits: Floats
    base: int
    # The highest that the user asked for, if any.
    highest_asked: float | None


@dataclass(frozen=True, eq=False)
class Prices:
    """One value for each limit."""

    share_above: Floats
    limited_mean: Floats
    limited_mean_error: Floats
    factor: Floats
    factor_error: Floats
    # Ranges, which only the observed costs and their tails give.
    lower: Floats | None = None
    upper: Floats | None = None
    factor_lower: Floats | None = None
    factor_upper: Floats | None = None


def ladder_for(groups: Sequence[Group], asked: tuple[float, ...], base: float | None) -> Ladder:
    chosen = asked or _round_limits(np.concatenate([group.costs for group in groups]))
    base = base or min(chosen)
    limits = np.unique([*chosen, base, np.inf])
    return Ladder(limits, int(np.searchsorted(limits, base)), max(asked, default=None))


def _round_limits(costs: Floats) -> tuple[float, ...]:
    """1, 2.5 and 5 times a power of ten, from the upper quartile to just past the largest cost."""
    rounded = np.array([float(f"{step}e{power}") for power in range(-9, 17) for step in (1, 2.5, 5)])
    first, last = np.searchsorted(rounded, np.quantile(costs, [0.75, 1]))
    return tuple(rounded[first : last + 2 : (last + 1 - first) // _MOST_DEFAULT_LIMITS + 1].tolist())


def price(fit: Lognormal, limits: Floats, base: int) -> Prices:
    """E min(X, limit) and its ratio to that of `limits[base]`, with their errors from μ and σ."""
    z = (np.log(limits) - fit.mu) / fit.sigma
    below = fit.mean * ndtr(z - fit.sigma)
    limited = below + np.where(np.isinf(limits), 0, limits) * ndtr(-z)
    density = np.exp(-((z - fit.sigma) ** 2) / 2) / math.sqrt(2 * math.pi)
    gradients = np.stack([below, fit.sigma * below - fit.mean * density])
    factor = limited / limited[base]
    relative = gradients / limited - (gradients / limited)[:, [base]]
    return Prices(ndtr(-z), limited, fit.error(gradients), factor, factor * fit.error(relative))
