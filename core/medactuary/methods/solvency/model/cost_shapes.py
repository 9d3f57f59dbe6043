"""How the cost of an episode varies about its mean: distributions of e = cost / mean cost."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.special import gammaincc, ndtr, poch

from medactuary.numerics import Floats


@dataclass(frozen=True)
class Gamma:
    shape: float

    def draw(self, rng: Generator, size: int) -> Floats:
        return rng.standard_gamma(self.shape, size) / self.shape

    def draw_large(self, rng: Generator, size: int) -> Floats:
        """Draws whose density is weighted by e²."""
        return rng.standard_gamma(self.shape + 2, size) / self.shape

    def moment_above(self, power: int, bound: Floats) -> Floats:
        """E[e^power; e > bound]."""
        whole = float(poch(self.shape, power)) / self.shape**power
        return whole * np.asarray(gammaincc(self.shape + power, self.shape * bound), dtype=float)


@dataclass(frozen=True)
class Lognormal:
    sigma: float

    def draw(self, rng: Generator, size: int) -> Floats:
        return np.exp(self.sigma * rng.standard_normal(size) - self.sigma**2 / 2)

    def draw_large(self, rng: Generator, size: int) -> Floats:
        return self.draw(rng, size) * np.exp(2 * self.sigma**2)

    def moment_above(self, power: int, bound: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            tail = ndtr((power - 0.5) * self.sigma - np.log(bound) / self.sigma)
        return np.exp(power * (power - 1) * self.sigma**2 / 2) * tail


@dataclass(frozen=True, eq=False)
class Empirical:
    # In rising order, with mean 1.
    ratios: Floats
    # For the moments alone; None if all are as likely.
    weights: Floats | None = None

    def draw(self, rng: Generator, size: int) -> Floats:
        return self.ratios[rng.integers(len(self.ratios), size=size)]

    def draw_large(self, rng: Generator, size: int) -> Floats:
        return rng.choice(self.ratios, size, p=self.ratios**2 / (self.ratios @ self.ratios))

    def moment_above(self, power: int, bound: Floats) -> Floats:
        return self._tails[power, np.searchsorted(self.ratios, bound, side="right")]

    @cached_property
    def _tails(self) -> Floats:
        weights = np.ones(len(self.ratios)) if self.weights is None else self.weights
        powers = np.append(self.ratios, 0) ** np.arange(3)[:, None] * np.append(weights, 0)
        return np.cumsum(powers[:, ::-1], axis=1)[:, ::-1] / weights.sum()


CostShape = Gamma | Lognormal | Empirical
