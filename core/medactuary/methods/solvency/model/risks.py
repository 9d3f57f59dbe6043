"""Parameter and trend risk, as factors on every cell's frequency and mean cost.

Coefficient errors are normal with the fits' covariances, and pass to the log of each rate to first order.
Each factor is then lognormal with mean 1, so that these risks widen the distribution without moving
the expected number or cost of episodes.
"""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.solvency.model.three_part import CostModel, CountModel
from medactuary.numerics import Floats, Ints, Progress
from medactuary.numerics.glm import Fit, log_shares

WORDS = "Measuring the parameter risk"
_CHUNK = 500_000


@dataclass(frozen=True, eq=False)
class ParameterRisk:
    """A linear map from independent standard normals z to the errors in log frequency and log cost."""

    design: Floats
    # Roots of the covariances: [count model, coefficient, z], [branch, coefficient, z], and the same again.
    count_root: Floats
    split_root: Floats
    cost_root: Floats
    # [branch, cell]
    shares: Floats

    @classmethod
    def of(cls, counts: CountModel, costs: CostModel, design: Floats) -> "ParameterRisk":
        shape = (len(costs.fits), design.shape[1])
        split_root, shares = np.zeros((*shape, 0)), np.zeros((shape[0], len(design)))
        if counts.split is not None:
            split_root = _root(counts.split).reshape(*shape, -1)
            shares = np.exp(log_shares(counts.split.coefficients, design))
        count_root, cost_root = (np.array([_root(fit) for fit in model.fits]) for model in (counts, costs))
        return cls(design, count_root, split_root, cost_root, shares)

    @property
    def size(self) -> int:
        """The length of z."""
        return sum(self._sizes)

    def at(self, cells: Ints) -> "ParameterRisk":
        """The same risk for some of the cells."""
        roots = self.count_root, self.split_root, self.cost_root
        return ParameterRisk(self.design[cells], *roots, self.shares[:, cells])

    def errors(self, z: Floats) -> tuple[Floats, Floats]:
        """For each row of z, the errors in log frequency and in log cost, [branch, row, cell]."""
        count, split, cost = np.split(z, np.cumsum(self._sizes)[:2], axis=1)
        odds = split @ self.split_root.transpose(0, 2, 1) @ self.design.T
        odds -= np.einsum("jnc,jc->nc", odds, self.shares)
        return odds + self._apart(self.count_root, count), self._apart(self.cost_root, cost)

    def gradient(self, by_frequency: Floats, by_cost: Floats) -> Floats:
        """The slope in z of a total that has these slopes in each log frequency and log cost."""
        by_count = by_frequency.sum(axis=0, keepdims=True) if len(self.count_root) == 1 else by_frequency
        by_odds = by_frequency - self.shares * by_frequency.sum(axis=0)
        parts = [
            np.einsum("jp,jpz->jz", by_count @ self.design, self.count_root).ravel(),
            np.einsum("jp,jpz->z", by_odds @ self.design, self.split_root),
            np.einsum("jp,jpz->jz", by_cost @ self.design, self.cost_root).ravel(),
        ]
        return np.concatenate(parts)

    def variances(self, progress: Progress) -> tuple[Floats, Floats]:
        """Of the errors in log frequency and in log cost, [branch, cell]."""
        root = self.split_root.reshape(self.cost_root[:, 0].size, -1)
        covariance, step = root @ root.T, max(1, _CHUNK // len(root))
        frequency, cost = np.empty((2, *self.shares.shape))
        roots = self.count_root, self.split_root, self.cost_root
        blocks = [each @ each.transpose(0, 2, 1) for each in roots]
        for first in range(0, len(self.design), step):
            progress(first / len(self.design), WORDS)
            part = slice(first, first + step)
            x, shares = self.design[part], self.shares[:, part]
            count, odds, cost[:, part] = (np.einsum("jcp,cp->jc", x @ block, x) for block in blocks)
            # A share's error is that of its log odds less their mean, with which it has this covariance.
            by_term = np.einsum("jc,cp->cjp", shares, x).reshape(len(x), -1) @ covariance
            with_mean = np.einsum("cjp,cp->jc", by_term.reshape(len(x), len(shares), -1), x)
            split = odds - 2 * with_mean + np.sum(shares * with_mean, axis=0)
            frequency[:, part] = count + np.maximum(split, 0)
        return frequency, cost

    @property
    def _sizes(self) -> tuple[int, int, int]:
        return self.count_root[:, 0].size, self.split_root.shape[2], self.cost_root[:, 0].size

    def _apart(self, roots: Floats, z: Floats) -> Floats:
        """The errors of models that are independent of each other."""
        own = z.reshape(len(z), len(roots), -1).transpose(1, 0, 2)
        return own @ roots.transpose(0, 2, 1) @ self.design.T


@dataclass(frozen=True, eq=False)
class Risks:
    """What is uncertain about next year. `names` are in the order in which they are added."""

    names: tuple[str, ...]
    parameter: ParameterRisk
    # The standard deviation of the cost level.
    trend_sd: float

    def trend_factor(self, z: Floats | float) -> Floats:
        variance = np.log1p(self.trend_sd**2)
        return mean_one(np.sqrt(variance) * z, variance)


def mean_one(error: Floats, variance: Floats) -> Floats:
    """The lognormal factor with mean 1 that a normal error with this variance gives."""
    return np.exp(error - variance / 2)


def _root(fit: Fit) -> Floats:
    """The symmetric root, which unlike eigenvectors is the same on every machine."""
    values, vectors = np.linalg.eigh(fit.covariance)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
