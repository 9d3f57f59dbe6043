"""The hierarchical prior: within each service, the classes' λ and θ come from common gamma distributions.

The classes' own parameters integrate out, which leaves two for the sampler: the logarithms of the common mean
and of the spread, the coefficient of variation between classes.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import gammaln

from medactuary.methods.premium.model.history import History
from medactuary.methods.premium.model.metropolis import sample
from medactuary.methods.premium.model.monitor import Monitor
from medactuary.methods.premium.model.priors import ClaimPriors, Gamma, Totals, usual_size
from medactuary.methods.premium.model.quote import Basis
from medactuary.numerics import Floats, Progress, portion

_MEAN_SD = 2.0
_SPREAD_SD = 1.0


@dataclass(frozen=True, eq=False)
class SharedPosterior:
    """One posterior for each service. Claims come in an extent: an exposure for λ, an amount for θ."""

    # [service, class, 1]
    claims: Floats
    extent: Floats
    # [service, 1]: the prior median of claims per unit of extent.
    usual: Floats
    spread: float
    # 1 for θ, so that the mean claim size exists; 0 for λ.
    extra_shape: int

    @property
    def prior(self) -> tuple[Floats, Floats]:
        ones = np.ones_like(self.usual)
        means = np.stack([np.log(self.usual), math.log(self.spread) * ones])
        return means, np.stack([_MEAN_SD * ones, _SPREAD_SD * ones])

    def gamma(self, points: Floats) -> Gamma:
        """The classes' prior at each point, as [service, 1, point]."""
        weight = np.exp(-2 * np.clip(points[1], -8, 8))[:, None]
        return Gamma(weight + self.extra_shape, weight * np.exp(-np.clip(points[0], -100, 100))[:, None])

    def log_likelihood(self, points: Floats) -> Floats:
        prior = self.gamma(points)
        shape, rate = prior.shape[:, 0], prior.rate[:, 0]
        total = -self.claims.shape[1] * gammaln(shape)
        for claims, extent in zip(self.claims.swapaxes(0, 1), self.extent.swapaxes(0, 1), strict=True):
            total += (
                gammaln(shape + claims) - shape * np.log1p(extent / rate) - claims * np.log(rate + extent)
            )
        return total

    def given_last(self, last: Floats) -> tuple[Floats, Floats]:
        """Newton's method; the density is log-concave in the common mean."""
        points = np.stack([np.log(self.usual) + 0 * last, last])
        for _ in range(20):
            prior = self.gamma(points)
            own = self.extent / (prior.rate + self.extent)
            gradient = (self.claims * (1 - own) - prior.shape * own).sum(axis=1)
            gradient -= (points[0] - np.log(self.usual)) / _MEAN_SD**2
            precision = ((prior.shape + self.claims) * own * (1 - own)).sum(axis=1) + _MEAN_SD**-2
            step = gradient / precision
            points[0] += step / np.maximum(np.abs(step), 1)
            if np.abs(step).max() < 1e-5:
                break
        return points[:1], precision[..., None, None]

    def only(self, row: int) -> Self:
        return replace(self, claims=self.claims[[row]], extent=self.extent[[row]], usual=self.usual[[row]])


def hierarchical_priors(
    history: History,
    basis: Basis,
    rng: np.random.Generator,
    progress: Progress,
    monitor: Monitor | None = None,
) -> ClaimPriors:
    totals, spread = Totals.of(history), basis.prior.class_spread
    frequency = (totals.claims.sum(axis=1) + 0.5) / np.maximum(totals.exposure.sum(axis=1), 1e-9)
    # Claims that cost nothing at all have no exponential likelihood; they say nothing of the spread of sizes.
    paid = totals.claims * (totals.amount > 0)
    posteriors = (
        SharedPosterior(totals.claims, totals.exposure, frequency, spread, 0),
        SharedPosterior(paid, totals.amount, 1 / usual_size(history, basis.prior)[:, 0], spread, 1),
    )
    of_frequency, of_size = (
        sample(posterior, basis.chains, basis.draws, rng, portion(progress, part / 2, (part + 1) / 2))[0]
        for part, posterior in enumerate(posteriors)
    )
    if monitor:
        for service, label in enumerate(history.services):
            progress(1, "Checking the hierarchical prior")
            monitor.watch("common_frequency", np.exp(of_frequency[0, service]), service=label)
            monitor.watch("frequency_spread", np.exp(of_frequency[1, service]), service=label)
            monitor.watch("common_size", np.exp(-of_size[0, service]), service=label)
            monitor.watch("size_spread", np.exp(of_size[1, service]), service=label)
    return ClaimPriors(posteriors[0].gamma(of_frequency), posteriors[1].gamma(of_size))
