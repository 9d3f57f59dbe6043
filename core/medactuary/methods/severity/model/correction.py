"""What lies beyond a limit: the correction of capped costs.

The paper's equations 3 and 4 divide by 1 − Φ(z), which is 0 to a computer from z = 8.3. They are written
here with Mills' ratio R(z) = (1 − Φ(z))/φ(z), as E(Xᵏ | X ≥ c) = cᵏ · R(z − kσ)/R(z), which holds its digits.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, log_ndtr

from medactuary.methods.severity.model.lognormal import Lognormal, hazard, scores
from medactuary.numerics import Bools, Floats


@dataclass(frozen=True, eq=False)
class Correction:
    """The arrays have one value for each capped cost."""

    fit: Lognormal
    corrected: Floats
    # Equation 4's root: how far the true cost may lie from its expectation, were μ and σ known.
    process_error: Floats
    parameter_error: Floats
    mean: float
    # As if the corrected costs had been observed, and with the uncertainty of μ and σ.
    simple_error: float
    mean_error: float


def beyond(mu: float, sigma: float, caps: Floats) -> tuple[Floats, Floats]:
    """The mean (equation 3) and the standard deviation (equation 4) of a cost that is at least its cap."""
    z = (np.log(caps) - mu) / sigma
    at_cap, first, second = (_log_mills(z - k * sigma) for k in range(3))
    # ln(E(X²)/E(X)²) is a second difference of ln R. Where it would drown in rounding, take the derivative.
    log_ratio = np.where(
        sigma > 2e-4 * np.maximum(np.abs(z), 1),
        second - 2 * first + at_cap,
        sigma**2 * _mills_bend(z - sigma),
    )
    mean = np.where(
        z > 0,
        caps * np.exp(first - at_cap),
        np.exp(mu + sigma**2 / 2 + _log_share_ratio(np.minimum(z, 0), sigma)),
    )
    return mean, mean * np.sqrt(np.expm1(log_ratio))


def correct(fit: Lognormal, costs: Floats, capped: Bools, fitted: Bools) -> Correction:
    """Replace each capped cost by its expectation. `fitted` marks the rows that the fit was made from."""
    if not capped.any():
        error, none = costs.std(ddof=1) / math.sqrt(len(costs)), np.empty(0)
        return Correction(fit, none, none, none, costs.mean(), error, error)
    corrected, process_error = beyond(fit.mu, fit.sigma, costs[capped])
    gradients = corrected * _log_mean_gradients(fit, costs[capped])
    completed = costs.copy()
    completed[capped] = corrected

    # The mean moves with the sample twice: through its costs, and through the μ and σ that they gave.
    gradient = gradients.sum(axis=1) / len(costs)
    influence = np.zeros(len(costs))
    influence[fitted] = np.einsum(
        "i,ij->j", fit.covariance @ gradient, scores(fit, np.log(costs[fitted]), capped[fitted])
    )
    simple, parameter = completed.std(ddof=1) / math.sqrt(len(costs)), float(fit.error(gradient))
    spreads = completed.std() * influence.std()
    correlation = np.mean((completed - completed.mean()) * influence) / spreads if spreads > 0 else 0.0
    error = math.sqrt(max(simple**2 + parameter**2 + 2 * correlation * simple * parameter, 0))
    return Correction(fit, corrected, process_error, fit.error(gradients), completed.mean(), simple, error)


def _log_share_ratio(z: Floats, sigma: float) -> Floats:
    return log_ndtr(sigma - z) - log_ndtr(-z)


def _log_mills(z: Floats) -> Floats:
    """ln R(z), less a constant."""
    return np.where(z > 0, np.log(erfcx(np.abs(z) / math.sqrt(2)) / 2), z**2 / 2 + log_ndtr(-z))


def _excess(z: Floats) -> Floats:
    """E(Z − z | Z ≥ z) for a standard normal; far out, from its asymptotic series."""
    far = np.maximum(z, 100)
    return np.where(z > 100, (1 - 2 / far**2 + 10 / far**4) / far, hazard(z) - z)


def _mills_bend(z: Floats) -> Floats:
    """The second derivative of ln R, which is Var(Z | Z ≥ z)."""
    far = np.maximum(z, 100)
    return np.where(z > 100, (1 - 6 / far**2 + 50 / far**4) / far**2, 1 - hazard(z) * _excess(z))


def _log_mean_gradients(fit: Lognormal, caps: Floats) -> Floats:
    """Of ln E(X | X ≥ cap), in (μ, σ)."""
    z = (np.log(caps) - fit.mu) / fit.sigma
    by_mu = (_excess(z - fit.sigma) - _excess(z)) / fit.sigma
    return np.stack([by_mu, _excess(z - fit.sigma) + z * by_mu])
