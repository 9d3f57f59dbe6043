"""Credibility estimates of the drawing rates: the model of the paper's appendix."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.equalisation.model.de_vylder import Iteration, blend, de_vylder
from medactuary.methods.equalisation.model.market import Experience
from medactuary.numerics import Bools, Floats, Progress, portion, ratio

# Insurers × classes², the size of the matrices Z_i together.
MOST_MATRIX_CELLS = 10_000_000
MOST_CLASSES = 300
# Credibility stops this close to 1, so that Λ + Φ/N can be inverted when Φ is 0 and Λ is singular.
_LEAST_NOISE = 1e-6


@dataclass(frozen=True, eq=False)
class Given:
    """The structural parameters that the user supplies; the rest are estimated."""

    inflation: Floats | None = None  # T, by year and class
    collective: Floats | None = None  # η
    within: Floats | None = None  # the diagonal of Φ
    between: Floats | None = None  # Λ


@dataclass(frozen=True, eq=False)
class Credibility:
    """The fitted model. Figures are at the price level at which T is 1."""

    given: Given
    inflation: Floats  # 0 where a class cost nothing in a year
    collective: Floats
    within: Floats  # NaN where no insurer was seen in the class in two years
    between: Floats
    # By insurer and class: N, Θ̂, the diagonal of Z, and Θ̄.
    exposure: Floats
    observed: Floats
    z: Floats
    estimates: Floats
    # The other classes keep their empirical rates: Φ is unknown, or the insurers do not differ.
    modelled: Bools
    iteration: Iteration | None


def too_large(insurers: int, classes: int) -> bool:
    return classes > MOST_CLASSES or insurers * classes**2 > MOST_MATRIX_CELLS


def inflation_index(exposure: Floats, benefits: Floats) -> Floats:
    """T of (A.12), with 1 in the last year in which the class cost anything."""
    rates = ratio(benefits.sum(axis=1), exposure.sum(axis=1), 0.0).clip(0)
    last = len(rates) - 1 - np.argmax(rates[::-1] > 0, axis=0)
    return ratio(rates, rates[last, np.arange(rates.shape[1])], 0.0)


def within_variance(exposure: Floats, levels: Floats, observed: Floats) -> Floats:
    """Φ of (A.13), averaged in each class over the insurers seen there in two years or more."""
    repeats = ((exposure > 0).sum(axis=0) - 1).clip(0)
    squares = (exposure * (levels - observed) ** 2).sum(axis=0)
    return ratio(ratio(squares, repeats, 0.0).sum(axis=0), (repeats > 0).sum(axis=0))


def fit_credibility(
    exposure: Floats, benefits: Floats, given: Given, most: int, progress: Progress
) -> Credibility | None:
    """Fit the model to arrays by year, insurer and class; None if nothing tells chance from level."""
    inflation = inflation_index(exposure, benefits) if given.inflation is None else given.inflation
    exposure = exposure * (inflation > 0)[:, None, :]
    levels = ratio(benefits, exposure * inflation[:, None, :], 0.0)  # (A.9)
    pooled = exposure.sum(axis=0)
    observed = ratio((exposure * levels).sum(axis=0), pooled, 0.0)  # (A.8)
    within = within_variance(exposure, levels, observed) if given.within is None else given.within
    if np.isnan(within).all():
        return None

    mean = ratio((pooled * observed).sum(axis=0), pooled.sum(axis=0), 0.0)
    centre = mean if given.collective is None else given.collective
    between = np.zeros((len(mean), len(mean))) if given.between is None else given.between.copy()
    spread = (
        ratio((pooled * (observed - centre) ** 2).sum(axis=0), pooled.sum(axis=0), 0.0) + between.diagonal()
    )
    modelled = ~np.isnan(within) & pooled.any(axis=0) & (spread > (1e-10 * mean) ** 2)
    collective, estimates, z = centre.copy(), observed.copy(), np.ones_like(observed)
    iteration = None
    if modelled.any():
        # In units of each class's spread, so that nothing depends on the currency.
        scale, block = np.sqrt(spread[modelled]), np.ix_(modelled, modelled)
        insurers = pooled[:, modelled].any(axis=1)
        cells = np.ix_(insurers, modelled)
        scaled = (observed[cells] - centre[modelled]) / scale * (pooled[cells] > 0)
        noise = np.maximum(within[modelled] / scale**2, pooled[cells] * _LEAST_NOISE)
        precision = ratio(pooled[cells], noise, 0.0)
        known = None if given.collective is None else np.zeros(len(scale))
        if given.between is None:
            iteration = de_vylder(scaled, precision, known, most, portion(progress, 0, 0.95))
            between[block] = iteration.between * np.outer(scale, scale)
        covariance = between[block] / np.outer(scale, scale)
        fitted = blend(covariance, scaled, precision, known, portion(progress, 0.95, 1))
        collective[modelled] += scale * fitted.collective
        estimates[cells] = centre[modelled] + scale * fitted.estimates
        z[cells] = np.einsum("xy,iyx->ix", covariance, fitted.inverses)
    return Credibility(
        given, inflation, collective, within, between, pooled, observed, z, estimates, modelled, iteration
    )


def balanced(rates: Floats, year: Experience) -> Floats:
    """Rates moved by one amount in each class, so that they give back its actual cost (3.15).

    The schemes use only differences between insurers within a class, which this leaves as they are.
    """
    shortfall = (year.benefits - year.exposure * rates).sum(axis=0)
    return rates + ratio(shortfall, year.exposure.sum(axis=0), 0.0)
