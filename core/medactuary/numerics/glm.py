"""The generalised linear models, fitted on cells of identical covariates.

`design` has one row per cell and the intercept first. Sums over a cell's members or episodes are
sufficient, so the answers are those of a row-by-row fit at a small part of its cost.
"""

from dataclasses import dataclass
from math import inf, log, pi

import numpy as np
from scipy.special import digamma, gammaln, xlogy, zeta

from medactuary.numerics import Bools, Floats, Ints, Progress
from medactuary.numerics.newton import Maximum, Objective, independent_columns, maximise

# The one-sided 5% point of the score test, below which counts are taken as Poisson.
_OVERDISPERSED_FROM = 1.645
# Keeps a branch with a fixed tariff from having a cost distribution of no width.
_LEAST_DISPERSION = 1e-8
_CHUNK = 500_000


@dataclass(frozen=True, eq=False)
class Fit:
    """For the multinomial, `coefficients`, `fitted` and `held` have one row per branch."""

    coefficients: Floats
    covariance: Floats
    # False where a coefficient is fixed at 0: it is aliased, or its branch is thin or the reference.
    fitted: Bools
    held: Bools
    converged: bool
    # θ for counts (infinite for Poisson), Pearson's φ for gamma costs, σ² for lognormal costs.
    dispersion: float
    deviance: float
    log_likelihood: float
    parameters: int

    @property
    def aic(self) -> float:
        return 2 * (self.parameters - self.log_likelihood)


@dataclass(frozen=True, eq=False)
class Groups:
    """Members who share a cell and an exposure."""

    of_member: Ints
    cell: Ints
    exposure: Floats
    size: Floats

    @classmethod
    def of(cls, cell: Ints, exposure: Floats) -> "Groups":
        exposures, codes = np.unique(exposure, return_inverse=True)
        keys, of_member, size = np.unique(
            cell * len(exposures) + codes, return_inverse=True, return_counts=True
        )
        return cls(of_member, keys // len(exposures), exposures[keys % len(exposures)], size.astype(float))


def fit_counts(design: Floats, groups: Groups, counts: Floats, *, flat: bool = False) -> Fit:
    """Negative binomial with variance μ + μ²/θ, log link and exposure offset; `flat` has no covariates."""
    fitted = independent_columns(design, np.bincount(groups.cell, minlength=len(design)) > 0)
    fitted[1:] &= not flat
    x, size = design[:, fitted], groups.size
    total = np.bincount(groups.of_member, counts)
    values, members = np.unique(counts, return_counts=True)

    def means(beta: Floats) -> Floats:
        return groups.exposure * np.exp(x @ beta)[groups.cell]

    def by_cell(terms: Floats) -> Floats:
        return np.asarray(np.bincount(groups.cell, terms, len(x)), dtype=float)

    def poisson(beta: Floats) -> tuple[float, Floats, Floats]:
        mu = means(beta)
        value = float(total @ np.log(mu) - size @ mu)
        return value, by_cell(total - size * mu) @ x, _gram(x, by_cell(size * mu))

    def negative_binomial(at: Floats) -> tuple[float, Floats, Floats]:
        mu, theta = means(at[:-1]), np.exp(at[-1])
        both, excess, spread = mu + theta, total - size * mu, np.log1p(mu / theta)
        value = members @ (gammaln(values + theta) - gammaln(theta))
        value += total @ np.log(mu / both) - theta * size @ spread
        slope = members @ (digamma(values + theta) - digamma(theta)) - size @ spread - np.sum(excess / both)
        bend = members @ (zeta(2, values + theta) - zeta(2, theta))
        bend += size @ (mu / both) / theta + np.sum(excess / both**2)
        # β and θ are orthogonal, so their cross terms are left out.
        information = np.zeros((len(at), len(at)))
        information[:-1, :-1] = _gram(x, by_cell((total + size * theta) * theta * mu / both**2))
        information[-1, -1] = theta**2 * abs(bend) + theta * abs(slope)
        return value, np.append(by_cell(theta * excess / both) @ x, theta * slope), information

    start, slopes = _level(log(total.sum() / (size @ groups.exposure)), x.shape[1])
    best, theta = maximise(poisson, start, slopes), inf
    mu = means(best.coefficients)
    extra = counts @ counts - 2 * total @ mu + size @ mu**2 - total.sum()
    if extra > _OVERDISPERSED_FROM * np.sqrt(2 * size @ mu**2):
        first = log(size @ mu**2 / extra)
        joint = maximise(negative_binomial, np.append(start, first), np.append(slopes, False))
        best = Maximum(joint.coefficients[:-1], joint.held[:-1], joint.converged)
        mu, theta = means(best.coefficients), float(np.exp(joint.coefficients[-1]))
        likelihood = negative_binomial(joint.coefficients)[0]
        perfect = gammaln(values + theta) - gammaln(theta) + xlogy(values, values / (values + theta))
        perfect -= theta * np.log1p(values / theta)
    else:
        likelihood, perfect = poisson(best.coefficients)[0], xlogy(values, values) - values
    covariance = best.covariance(_gram(x, by_cell(size * mu / (1 + mu / theta))))
    deviance = 2 * float(members @ perfect - likelihood)
    likelihood -= float(members @ gammaln(values + 1))
    return _fit(best, covariance, fitted, theta, deviance, likelihood, extra_parameters=theta < inf)


def fit_means(design: Floats, exposure: Floats, total: Floats, *, flat: bool = False) -> Fit:
    """Quasi-Poisson with log link, from each cell's exposure and total. The covariance is for counts."""
    fitted = independent_columns(design, exposure > 0)
    fitted[1:] &= not flat
    x = design[:, fitted]

    def poisson(beta: Floats) -> tuple[float, Floats, Floats]:
        eta = x @ beta
        mu = exposure * np.exp(eta)
        return float(total @ eta - mu.sum()), (total - mu) @ x, _gram(x, mu)

    best = _from_level(poisson, log(total.sum() / exposure.sum()), x.shape[1])
    return _fit(best, best.covariance(poisson(best.coefficients)[2]), fitted, 1, np.nan, np.nan, 0)


def fit_branches(design: Floats, episodes: Floats, flat: Bools, progress: Progress) -> Fit:
    """Multinomial logit against the largest branch, from `episodes[branch, cell]`.

    A `flat` branch keeps one proportion to the largest branch in every cell.
    """
    totals, seen = episodes.sum(axis=1), episodes.sum(axis=0) > 0
    fitted = np.tile(independent_columns(design, seen), (len(totals), 1))
    fitted[flat, 1:] = False
    fitted[np.argmax(totals)] = False
    x, observed = design[seen], episodes[:, seen]
    size, free, width = observed.sum(axis=0), fitted.ravel(), design.shape[1]

    def multinomial(at: Floats) -> tuple[float, Floats, Floats]:
        gamma = np.zeros(fitted.shape)
        gamma[fitted] = at
        logs = log_shares(gamma, x)
        shares = np.exp(logs)
        information = np.zeros((free.size, free.size))
        step = max(1, _CHUNK // free.size)
        for first in range(0, len(x), step):
            progress(0.0, "Fitting the branches")
            part = slice(first, first + step)
            weighted = (shares[:, None, part] * (x[part].T * np.sqrt(size[part]))).reshape(free.size, -1)
            information -= weighted @ weighted.T
        for branch, share in enumerate(shares):
            block = slice(branch * width, (branch + 1) * width)
            information[block, block] += _gram(x, size * share)
        gradient = ((observed - size * shares) @ x)[fitted]
        return np.sum(observed * logs), gradient, information[np.ix_(free, free)]

    start = np.zeros(fitted.shape)
    start[:, 0] = np.log(totals / totals.max())
    slopes = np.broadcast_to(np.arange(width) > 0, fitted.shape)[fitted]
    best = maximise(multinomial, start[fitted], slopes) if free.any() else Maximum(np.zeros(0), slopes, True)
    likelihood, _, information = multinomial(best.coefficients)
    return _fit(best, best.covariance(information), fitted, 1, -2 * likelihood, likelihood, 0)


def log_shares(gamma: Floats, design: Floats) -> Floats:
    """The log of each branch's probability in each cell."""
    odds = gamma @ design.T
    odds -= odds.max(axis=0)
    return odds - np.log(np.exp(odds).sum(axis=0))


def fit_gamma(design: Floats, cell: Ints, amounts: Floats) -> Fit:
    """Gamma with log link. The likelihood is at the maximum-likelihood shape, to compare with others."""
    size, fitted = _occupied(design, cell)
    x, n = design[np.ix_(size > 0, fitted)], size[size > 0]
    total = np.bincount(cell, amounts, len(design))[size > 0].astype(float)

    def gamma(beta: Floats) -> tuple[float, Floats, Floats]:
        eta = x @ beta
        ratio = np.exp(-eta) * total
        return -ratio.sum() - n @ eta, (ratio - n) @ x, _gram(x, ratio)

    best = _from_level(gamma, log(amounts.mean()), x.shape[1])
    ratio = amounts / np.exp((design[:, fitted] @ best.coefficients)[cell])
    pearson = _mean_square(ratio - 1, x.shape[1])
    half_deviance = max(float(np.mean(ratio - 1 - np.log(ratio))), _LEAST_DISPERSION / 2)
    shape = 0.5 / half_deviance
    for _ in range(8):  # Newton in 1/shape, for ln(shape) - ψ(shape) = half the mean deviance
        gap = log(shape) - digamma(shape) - half_deviance
        shape = 1 / (1 / shape + gap / (shape - shape**2 * zeta(2, shape)))
    likelihood = len(cell) * (shape * (log(shape) - 1 - half_deviance) - gammaln(shape))
    likelihood -= np.log(amounts).sum()
    covariance = pearson * best.covariance(_gram(x, n))
    return _fit(best, covariance, fitted, pearson, 2 * len(cell) * half_deviance, likelihood, 1)


def fit_lognormal(design: Floats, cell: Ints, amounts: Floats) -> Fit:
    """Least squares on log cost. The intercept takes in σ²/2 and its error, so it is that of the mean."""
    size, fitted = _occupied(design, cell)
    x, logs, count = design[:, fitted], np.log(amounts), len(cell)
    total, gram = np.bincount(cell, logs, len(design)) @ x, _gram(x, size)
    best = _from_level(
        lambda beta: (float(beta @ total - beta @ gram @ beta / 2), total - gram @ beta, gram),
        logs.mean(),
        len(gram),
    )
    residuals = logs - (x @ best.coefficients)[cell]
    variance, squares = _mean_square(residuals, len(gram)), float(residuals @ residuals)
    likelihood = -count / 2 * (log(2 * pi * max(squares / count, _LEAST_DISPERSION)) + 1) - logs.sum()
    covariance = variance * best.covariance(gram)
    covariance[0, 0] += variance**2 / (2 * max(count - len(gram), 1))
    best.coefficients[0] += variance / 2
    return _fit(best, covariance, fitted, variance, squares, likelihood, 1)


def _gram(design: Floats, weights: Floats) -> Floats:
    return (design.T * weights) @ design


def _occupied(design: Floats, cell: Ints) -> tuple[Floats, Bools]:
    size = np.bincount(cell, minlength=len(design)).astype(float)
    return size, independent_columns(design, size > 0)


def _level(intercept: float, width: int) -> tuple[Floats, Bools]:
    """A start with no effect of any covariate, and which of its coefficients are slopes."""
    slopes = np.arange(width) > 0
    return np.where(slopes, 0.0, intercept), slopes


def _from_level(objective: Objective, intercept: float, width: int) -> Maximum:
    return maximise(objective, *_level(intercept, width))


def _mean_square(residuals: Floats, coefficients: int) -> float:
    return max(float(residuals @ residuals) / max(len(residuals) - coefficients, 1), _LEAST_DISPERSION)


def _fit(
    best: Maximum,
    covariance: Floats,
    fitted: Bools,
    dispersion: float,
    deviance: float,
    likelihood: float,
    extra_parameters: int,
) -> Fit:
    """Spread the fitted coefficients back over all columns."""
    coefficients, held, full = np.zeros(fitted.shape), np.zeros_like(fitted), np.zeros((fitted.size,) * 2)
    coefficients[fitted], held[fitted] = best.coefficients, best.held
    full[np.ix_(fitted.ravel(), fitted.ravel())] = covariance
    parameters = int(fitted.sum()) + extra_parameters
    return Fit(coefficients, full, fitted, held, best.converged, dispersion, deviance, likelihood, parameters)
