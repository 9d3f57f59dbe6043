"""Maximum likelihood for a lognormal when some costs are known only to be at least their cap."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import erfcx, log_ndtr

from medactuary.methods.severity.model.intervals import unlog
from medactuary.numerics import Bools, Floats, Ints, normal_quantile

# At σ = 10 the mean is 10²¹ medians. No cost is like that, and the moments soon overflow.
LARGEST_SIGMA = 10
SMALLEST_SIGMA = 1e-9
_MOST_POOLED_CAPS = 2000


@dataclass(frozen=True, eq=False)
class Lognormal:
    mu: float
    sigma: float
    # Of the estimates of μ and σ, from the observed information.
    covariance: Floats
    # Of the costs, not of their logs.
    log_likelihood: float
    size: int

    @property
    def mean(self) -> float:
        return math.exp(self.mu + self.sigma**2 / 2)

    def error(self, gradients: Floats) -> Floats:
        """The standard error of functions of (μ, σ), from their gradients down the first axis."""
        return np.sqrt(np.maximum(np.einsum("i...,ij,j...->...", gradients, self.covariance, gradients), 0))


@dataclass(frozen=True, eq=False)
class _Samples:
    """All that the likelihood needs of several samples. Caps are measured from each sample's `centre`."""

    # Of the uncapped logs: their number, mean, and sum of squares about the mean.
    count: Floats
    centre: Floats
    squares: Floats
    caps: Floats
    # The sample that each cap belongs to.
    owner: Ints

    @classmethod
    def of(cls, logs: Floats, capped: Bools) -> "_Samples":
        count = (~capped).sum(axis=1).astype(float)
        centre = np.where(capped, 0, logs).sum(axis=1) / count
        centred = logs - centre[:, None]
        squares = (np.where(capped, 0, centred) ** 2).sum(axis=1)
        return cls(count, centre, squares, centred[capped], np.nonzero(capped)[0])

    def total(self, values: Floats) -> Floats:
        return np.bincount(self.owner, values, len(self.count)).astype(float, copy=False)

    def log_likelihood(self, a: Floats, b: Floats) -> Floats:
        """In a = (μ − centre)/σ and b = 1/σ, where it is concave; constants left out."""
        beyond = self.total(log_ndtr(a[self.owner] - b[self.owner] * self.caps))
        return self.count * (np.log(b) - a**2 / 2) - b**2 * self.squares / 2 + beyond

    def slope_and_information(self, a: Floats, b: Floats) -> tuple[Floats, Floats]:
        z = b[self.owner] * self.caps - a[self.owner]
        rate = hazard(z)
        bend = np.clip(rate * (rate - z), 0, 1)
        slope = [
            self.total(rate) - self.count * a,
            self.count / b - b * self.squares - self.total(rate * self.caps),
        ]
        aa, ab = self.count + self.total(bend), -self.total(bend * self.caps)
        bb = self.count / b**2 + self.squares + self.total(bend * self.caps**2)
        return np.array(slope), np.array([[aa, ab], [ab, bb]])

    def maximise(self) -> tuple[Floats, Floats]:
        """Newton's method with step halving, which cannot miss the top of a concave function."""
        a = np.zeros(len(self.count))
        b = np.sqrt(
            (self.count + np.bincount(self.owner, minlength=len(a)))
            / (self.squares + self.total(self.caps**2))
        )
        height = self.log_likelihood(a, b)
        for _ in range(200):
            slope, ((aa, ab), (_, bb)) = self.slope_and_information(a, b)
            step = np.array([bb * slope[0] - ab * slope[1], aa * slope[1] - ab * slope[0]]) / (
                aa * bb - ab**2
            )
            if np.all((slope * step).sum(axis=0) < 1e-12 * self.count):
                return a + step[0], b + step[1]
            step /= np.maximum(1, -2 * step[1] / b)  # keeps b positive
            floor = height - 1e-11 * (1 + np.abs(height))
            while (fell := (height := self.log_likelihood(a + step[0], b + step[1])) < floor).any():
                step[:, fell] /= 2
            a, b = a + step[0], b + step[1]
        raise ArithmeticError("The lognormal fit did not converge.")


def hazard(z: Floats) -> Floats:
    """φ(z) / (1 − Φ(z)), accurate in both tails."""
    return math.sqrt(2 / math.pi) / erfcx(z / math.sqrt(2))


def fit_lognormal(logs: Floats, capped: Bools) -> Lognormal | None:
    """None unless two different costs are uncapped, and the spread is one that costs can have."""
    exact = logs[~capped]
    if len(exact) < 2 or exact.std() < SMALLEST_SIGMA:
        return None
    sample = _Samples.of(logs[None], capped[None])
    a, b = sample.maximise()
    sigma = float(1 / b[0])
    if sigma > LARGEST_SIGMA:
        return None
    to_mu_sigma = np.array([[sigma, -a[0] * sigma**2], [0, -(sigma**2)]])
    information = sample.slope_and_information(a, b)[1][..., 0]
    constant = exact.sum() + len(exact) * math.log(2 * math.pi) / 2
    return Lognormal(
        mu=float(sample.centre[0] + a[0] * sigma),
        sigma=sigma,
        covariance=to_mu_sigma @ np.linalg.inv(information) @ to_mu_sigma.T,
        log_likelihood=float(sample.log_likelihood(a, b)[0] - constant),
        size=len(logs),
    )


def fit_each(logs: Floats, capped: Bools) -> tuple[Floats, Floats]:
    """μ and σ for every row."""
    samples = _Samples.of(logs, capped)
    a, b = samples.maximise()
    return samples.centre + a / b, 1 / b


def scores(fit: Lognormal, logs: Floats, capped: Bools) -> Floats:
    """The gradient in (μ, σ) of each cost's log-likelihood."""
    z = (logs - fit.mu) / fit.sigma
    pull = z.copy()
    pull[capped] = hazard(z[capped])
    return np.stack([pull, pull * z - ~capped]) / fit.sigma


def pooled_caps(log_caps: Floats) -> tuple[Floats, Floats]:
    """The distinct caps and how often each occurs. Thousands are pooled in narrow bins, to search faster."""
    caps, counts = np.unique(log_caps, return_counts=True)
    if len(caps) <= _MOST_POOLED_CAPS:
        return caps, counts.astype(float)
    weights, _ = np.histogram(log_caps, _MOST_POOLED_CAPS)
    sums, _ = np.histogram(log_caps, _MOST_POOLED_CAPS, weights=log_caps)
    return sums[weights > 0] / weights[weights > 0], weights[weights > 0].astype(float)


def profile_limits(fit: Lognormal, logs: Floats, capped: Bools, level: float) -> Floats:
    """The means that a likelihood-ratio test does not reject, with σ at its best for each."""
    exact = logs[~capped] - fit.mu
    count, centre, variance = len(exact), exact.mean(), exact.var()
    caps, weights = pooled_caps(logs[capped] - fit.mu)

    def misfit(log_sigma: float, log_mean: float) -> float:
        sigma = math.exp(log_sigma)
        mu = log_mean - sigma**2 / 2
        beyond = (weights * log_ndtr((mu - caps) / sigma)).sum()
        return count * (log_sigma + (variance + (centre - mu) ** 2) / (2 * sigma**2)) - beyond

    z = normal_quantile(level)
    start, estimate = math.log(fit.sigma), fit.sigma**2 / 2
    ceiling = misfit(start, estimate) + z**2 / 2

    def excess(log_mean: float) -> float:
        best = minimize_scalar(
            misfit,
            bounds=(start - 6, start + 12),
            args=(log_mean,),
            method="bounded",
            options={"xatol": 1e-8},
        )
        return best.fun - ceiling

    limits = []
    for side in (-1, 1):
        reach = side * 1.5 * z * float(fit.error(np.array([1, fit.sigma])))
        while (inside := excess(estimate + reach) < 0) and abs(reach) < 1000:
            reach *= 2
        limit = (
            side * np.inf if inside else brentq(excess, estimate, estimate + reach, xtol=1e-9 * abs(reach))
        )
        limits.append(fit.mu + limit)
    return unlog(np.array(limits))
