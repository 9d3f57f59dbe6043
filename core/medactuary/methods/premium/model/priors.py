"""The gamma priors of frequency λ and of θ, the reciprocal of claim size, and what the data make of them."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.premium.model.history import History
from medactuary.numerics import Floats


@dataclass(frozen=True)
class PriorSettings:
    hierarchical: bool
    claims: float
    exposure: float
    size: float | None
    size_weight: float
    class_spread: float


@dataclass(frozen=True, eq=False)
class Gamma:
    """Shape and rate, for each service or for each service and class, and perhaps for each draw."""

    shape: Floats
    rate: Floats

    def given(self, events: Floats, extent: Floats) -> "Gamma":
        """Equations 11 and 13: claims in an exposure (λ), or claims that cost an amount (θ)."""
        return Gamma(self.shape + events, self.rate + extent)

    def of(self, service: int) -> "Gamma":
        return Gamma(self.shape[service, 0], self.rate[service, 0])

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.standard_gamma(self.shape, count) / self.rate


@dataclass(frozen=True, eq=False)
class ClaimPriors:
    """Each is [service, 1, 1] if fixed, and [service, 1, draw] if it was learnt from the classes."""

    frequency: Gamma
    inverse_size: Gamma

    def typical(self) -> "ClaimPriors":
        """One prior for each service, at the medians of the draws."""
        both = self.frequency, self.inverse_size
        return ClaimPriors(*(Gamma(*np.median([x.shape, x.rate], axis=3, keepdims=True)) for x in both))


@dataclass(frozen=True, eq=False)
class Totals:
    """All that the paper's model needs of the claims: sums over time, as [service, class, 1]."""

    exposure: Floats
    claims: Floats
    amount: Floats

    @classmethod
    def of(cls, history: History) -> "Totals":
        return cls(
            *(x.sum(axis=2, keepdims=True) for x in (history.exposure, history.claims, history.amount))
        )


def usual_size(history: History, prior: PriorSettings) -> Floats:
    """[service, 1, 1]: the user's prior size, or the service's average claim, or failing that the plan's."""
    if prior.size is not None:
        return np.full((len(history.services), 1, 1), prior.size)
    claims, amount = (x.sum(axis=(1, 2), keepdims=True) for x in (history.claims, history.amount))
    of_plan = np.full_like(amount, amount.sum() / claims.sum())
    return np.divide(amount, claims, out=of_plan, where=(claims > 0) & (amount > 0))


def can_be_priced(history: History, prior: PriorSettings) -> bool:
    """Whether anything says what a claim costs."""
    paid = history.without_credits().amount.sum() > 0
    return prior.size is not None or bool(paid and (history.claims.any() or not history.counted))


def average_size(history: History, prior: PriorSettings) -> Floats:
    """[service, class]: 1/θ by equation 14, or the usual size where there are no claims."""
    totals = Totals.of(history)
    usual = usual_size(history, prior) * np.ones_like(totals.amount)
    return np.divide(totals.amount, totals.claims, out=usual, where=totals.claims > 0)[..., 0]


def independent_priors(history: History, prior: PriorSettings) -> ClaimPriors:
    """θ has shape 1 + weight, so that the prior mean of claim size exists and is the usual size."""
    size, weight = usual_size(history, prior), prior.size_weight
    ones = np.ones_like(size)
    return ClaimPriors(
        Gamma(prior.claims * ones, prior.exposure * ones), Gamma((1 + weight) * ones, weight * size)
    )
