"""An independence Metropolis-Hastings sampler for many small posteriors at once.

Each posterior has one awkward coordinate, the last, and is roughly normal in the others once that is fixed.
The proposal follows this shape along a grid. It only sets the speed: acceptance makes the draws exact.
Proposals do not depend on the chain's state, so thousands are weighed in one array.
"""

import math
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from medactuary.numerics import Floats, Ints, Progress, portion

_NODES = 40
_DEGREES = 4  # of the proposal's t distribution, whose tails must outlast the posterior's
_FROM_PRIOR = 0.04  # this share of proposals reaches whatever the grid has missed
_WARM_UP = 100
_STICKY = 3.0  # the average stay at one point beyond which a chain is run longer and thinned
_MOST_THINNING = 32
_CHUNK = 40_000


class Posterior(Protocol):
    """Several posteriors with independent normal priors. Points are [coordinate, posterior, point]."""

    @property
    def prior(self) -> tuple[Floats, Floats]:
        """The means and standard deviations, as [coordinate, posterior, 1]."""

    def log_likelihood(self, points: Floats) -> Floats: ...

    def given_last(self, last: Floats) -> tuple[Floats, Floats]:
        """Roughly, the other coordinates' mode, and their precision as [posterior, point, row, column]."""

    def only(self, row: int) -> Self: ...


@dataclass(frozen=True, eq=False)
class _Proposal:
    # [posterior, 1]: the first node, and the distance between nodes.
    start: Floats
    step: Floats
    # [posterior, cell]: the chance of each cell between two nodes.
    chance: Floats
    # [coordinate, posterior, node]
    centre: Floats
    # [row, column, posterior, node]: the upper triangular root of the precision.
    root: Floats

    def at(self, last: Floats) -> tuple[Floats, Floats, Floats]:
        """The density of the last coordinate, and the centre and root for the others."""
        place = (last - self.start) / self.step
        within = np.clip(place, 0, _NODES - 1 - 1e-9)
        cell = within.astype(np.int64)
        rows = np.arange(len(last))[:, None]
        node = cell + rows * _NODES
        centres = self.centre.reshape(len(self.centre), -1)
        left = centres.take(node, axis=1)
        centre = left + (centres.take(node + 1, axis=1) - left) * (within - cell)
        root = self.root.reshape(*self.root.shape[:2], -1).take(node + (within - cell > 0.5), axis=2)
        return (self.chance / self.step).take(node - rows) * (place == within), centre, root


def sample(
    posterior: Posterior, chains: int, draws: int, rng: np.random.Generator, progress: Progress
) -> tuple[Floats, Floats]:
    """Points as [coordinate, posterior, draw], chain after chain, and their log-likelihoods.

    Every chain starts at its own draw from the prior.
    """
    points = _run(posterior, chains, draws, 1, rng, portion(progress, 0, 0.7))
    count = points.shape[1]
    for row in range(count):
        thinning = 1
        while (stay := _average_stay(points[-2, row])) > _STICKY and thinning < _MOST_THINNING:
            thinning = min(math.ceil(thinning * stay), _MOST_THINNING)
            share = portion(progress, 0.7 + 0.3 * row / count, 0.7 + 0.3 * row / count)
            points[:, row] = _run(posterior.only(row), chains, draws, thinning, rng, share)[:, 0]
    return points[:-1], points[-1]


def _average_stay(values: Floats) -> float:
    stays = np.diff(np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1], [True]])))
    return float(stays @ stays) / len(values)


def _run(
    posterior: Posterior, chains: int, draws: int, thinning: int, rng: np.random.Generator, progress: Progress
) -> Floats:
    """The log-likelihood travels with each point, as one more coordinate."""
    proposal = _fit_proposal(posterior)
    mean, sd = posterior.prior
    dimensions, count = len(mean) + 1, mean.shape[1]
    start = mean + sd * rng.standard_normal((len(mean), count, chains))
    state, weight = _weigh(posterior, start, *proposal.at(start[-1]))
    kept = np.empty((dimensions, count, chains, _WARM_UP + draws))
    at_once = max(_CHUNK // (count * chains * thinning), 1)
    for done in range(0, kept.shape[-1], at_once):
        progress(done / kept.shape[-1], "Sampling")
        steps = min(at_once, kept.shape[-1] - done) * thinning
        points, weights = _propose(posterior, proposal, chains * steps, rng)
        visited = _walk(weight, weights.reshape(count, chains, steps), rng)[..., thinning - 1 :: thinning]
        offered = np.concatenate([state[..., None], points.reshape(dimensions, count, chains, steps)], axis=3)
        kept[..., done : done + at_once] = np.take_along_axis(offered, visited[None], axis=3)
        state = kept[..., done + steps // thinning - 1]
    return kept[..., _WARM_UP:].reshape(dimensions, count, chains * draws)


def _walk(current: Floats, weights: Floats, rng: np.random.Generator) -> Ints:
    """Which proposal each chain holds after each step, counting from 1. Updates `current`, its log weight."""
    offered = np.ascontiguousarray(np.moveaxis(weights, 2, 0))
    hurdles = offered + rng.standard_exponential(offered.shape)
    accepted = np.empty(offered.shape, dtype=bool)
    for weight, hurdle, accept in zip(offered, hurdles, accepted, strict=True):
        np.putmask(current, np.greater(hurdle, current, out=accept), weight)
    return np.moveaxis(np.maximum.accumulate(accepted * np.arange(1, len(offered) + 1)[:, None, None]), 0, 2)


def _fit_proposal(posterior: Posterior) -> _Proposal:
    """Laplace's approximation along a grid, which closes in on where the mass lies."""
    mean, sd = posterior.prior
    low, high = mean[-1] - 5 * sd[-1], mean[-1] + 5 * sd[-1]
    for _ in range(4):
        nodes = low + (high - low) * np.linspace(0, 1, _NODES)
        centre, precision = posterior.given_last(nodes)
        root = np.ascontiguousarray(np.linalg.cholesky(precision).transpose(3, 2, 0, 1), dtype=np.float64)
        points = np.concatenate([centre, nodes[None]])
        mass = posterior.log_likelihood(points) + _log_prior(posterior, points) - np.log(_determinant(root))
        mass = np.exp(mass - mass.max(axis=1, keepdims=True))
        step, matters = nodes[:, 1:2] - nodes[:, :1], mass > 1e-6
        low = np.where(matters, nodes, np.inf).min(axis=1, keepdims=True) - step
        high = np.where(matters, nodes, -np.inf).max(axis=1, keepdims=True) + step
        if (matters.sum(axis=1) > _NODES / 2).all():
            break
    chance = (mass[:, 1:] + mass[:, :-1]) ** 0.9 + 2e-3
    return _Proposal(nodes[:, :1], step, chance / chance.sum(axis=1, keepdims=True), centre, root)


def _propose(
    posterior: Posterior, proposal: _Proposal, size: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    mean, sd = posterior.prior
    dimensions, count, _ = mean.shape
    # The last coordinate by inverting its piecewise linear distribution function.
    below = np.pad(proposal.chance.cumsum(axis=1), ((0, 0), (1, 0)))
    places = np.array([np.interp(rng.random(size), row, np.arange(_NODES)) for row in below])
    from_prior = rng.random((count, size)) < _FROM_PRIOR
    points = rng.standard_normal((dimensions, count, size))
    prior_points = mean + sd * points
    points[-1] = np.where(from_prior, prior_points[-1], proposal.start + proposal.step * places)
    density, centre, root = proposal.at(points[-1])
    offsets = points[:-1]
    offsets *= np.sqrt(_DEGREES / rng.chisquare(_DEGREES, (count, size)))
    for row in reversed(range(dimensions - 1)):
        offsets[row] -= (root[row, row + 1 :] * offsets[row + 1 :]).sum(axis=0)
        offsets[row] /= root[row, row]
    points[:-1] = np.where(from_prior, prior_points[:-1], centre + offsets)
    return _weigh(posterior, points, density, centre, root)


def _weigh(
    posterior: Posterior, points: Floats, density: Floats, centre: Floats, root: Floats
) -> tuple[Floats, Floats]:
    """The points with their log-likelihood, and the logarithm of posterior over proposal density."""
    others = len(centre)
    distance = (np.einsum("rcpn,cpn->rpn", root, points[:-1] - centre) ** 2).sum(axis=0)
    power = (_DEGREES + others) / 2
    constant = math.gamma(power) / math.gamma(_DEGREES / 2) / (_DEGREES * math.pi) ** (others / 2)
    fitted = density * constant * _determinant(root) / (1 + distance / _DEGREES) ** power
    log_prior = _log_prior(posterior, points)
    proposed = (1 - _FROM_PRIOR) * fitted + _FROM_PRIOR * np.exp(log_prior)
    log_likelihood = posterior.log_likelihood(points)
    return np.concatenate([points, log_likelihood[None]]), log_likelihood + log_prior - np.log(
        proposed + 1e-300
    )


def _determinant(root: Floats) -> Floats:
    return np.prod([root[row, row] for row in range(len(root))], axis=0)


def _log_prior(posterior: Posterior, points: Floats) -> Floats:
    mean, sd = posterior.prior
    return -(((points - mean) / sd) ** 2).sum(axis=0) / 2 - np.log(sd * math.sqrt(2 * math.pi)).sum(axis=0)
