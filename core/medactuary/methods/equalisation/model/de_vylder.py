"""Multivariate credibility for given Λ (A.7 to A.11), and De Vylder's iteration for Λ (A.14 to A.17).

`observed` is Θ̂ and `precision` is N/Φ, a row for each insurer; a precision of 0 is a class never observed.
Both come in units in which each class varies between insurers by about 1.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from medactuary.numerics import Bools, Floats, Progress, in_batches, portion

TOLERANCE = 1e-10
# Where rounding stops further progress, this is accepted in its place.
_ROUNDING_FLOOR = 1e-6
# A direction of Λ with less credibility than this counts as having no variance.
_VANISHED = 1e-6
_BATCH_CELLS = 130_000
_PLAIN_STEPS = 4
_PATIENCE = 20
_MEMORY = 30


@dataclass(frozen=True, eq=False)
class Blend:
    """The credibility estimates for one value of Λ."""

    collective: Floats  # η
    inverses: Floats  # W_i = (Λ + Φ/N_i)⁻¹, so that Z_i = Λ·W_i
    scores: Floats  # W_i·(Θ̂_i − η)
    estimates: Floats  # η + Z_i·(Θ̂_i − η)


@dataclass(frozen=True, eq=False)
class Iteration:
    between: Floats  # Λ
    # At each step, the most that (A.14) would still change in Λ, as a share of the total variance.
    changes: Floats
    outcome: Literal["converged", "class by class", "not converged"]
    rank: int


def blend(
    between: Floats, observed: Floats, precision: Floats, collective: Floats | None, progress: Progress
) -> Blend:
    """(A.7), with η from (A.11) unless it is given. Λ is never inverted, so it may be singular."""
    insurers, classes = observed.shape
    noise = 1 / np.maximum(precision, 1e-40)
    inverses = np.empty((insurers, classes, classes))

    def invert(rows: slice) -> None:
        total = inverses[rows]
        total[:] = between
        total[:, range(classes), range(classes)] += noise[rows]
        total[:] = np.linalg.inv(total)

    size = max(_BATCH_CELLS // classes**2, 1)
    batches = [slice(start, start + size) for start in range(0, insurers, size)]
    list(in_batches(invert, batches, progress, "Estimating credibility rates"))
    if collective is None:
        collective = np.linalg.solve(inverses.sum(axis=0), np.matvec(inverses, observed).sum(axis=0))
    scores = np.matvec(inverses, observed - collective)
    return Blend(collective, inverses, scores, collective + scores @ between)


def de_vylder(
    observed: Floats, precision: Floats, collective: Floats | None, most: int, progress: Progress
) -> Iteration:
    """Λ from (A.14), symmetrised at every step.

    With few insurers, gaps and very uneven exposure, (A.14) may have no limit. Each class is then
    iterated on its own, which leaves Λ diagonal.
    """
    joint = _iterate(observed, precision, collective, most, portion(progress, 0, 0.9))
    classes = observed.shape[1]
    if joint.outcome == "converged" or classes == 1:
        return joint
    alone = []
    for x in range(classes):
        cells = (precision[:, x] > 0, slice(x, x + 1))
        mean = None if collective is None else collective[[x]]
        share = portion(progress, 0.9 + 0.1 * x / classes, 0.9 + 0.1 * (x + 1) / classes)
        alone.append(_iterate(observed[cells], precision[cells], mean, most, share))
    if any(one.outcome != "converged" for one in alone):
        return joint
    variances = np.diag([one.between[0, 0] for one in alone])
    return Iteration(variances, joint.changes, "class by class", sum(one.rank for one in alone))


def _iterate(
    observed: Floats, precision: Floats, collective: Floats | None, most: int, progress: Progress
) -> Iteration:
    """Seek the symmetric, positive semi-definite Λ that (A.14) leaves unchanged.

    Plain steps take thousands of rounds where Λ is nearly singular. Longer steps and Anderson's
    extrapolation reach the same limit in tens; convergence is always judged by the plain step.
    """
    between = usable = np.eye(observed.shape[1])
    rank = len(between)
    changes: list[float] = []
    extrapolation = _Anderson(_PLAIN_STEPS)
    for step in range(most):
        share = portion(progress, 1 - 0.95**step, 1 - 0.95 ** (step + 1))
        try:
            current = blend(between, observed, precision, collective, share)
            multiplier = _multiplier(between, current, observed, precision > 0, collective is None)
            root = np.linalg.cholesky(_symmetric(current.inverses.mean(axis=0)))
        except np.linalg.LinAlgError:  # Λ has run away
            break
        # Axes along which the total variance is 1 and Λ is diagonal; z is then the typical credibility.
        z, turn = np.linalg.eigh(root.T @ between @ root)
        z, axes = z.clip(0), root @ turn
        back = np.linalg.inv(axes)
        growth = back @ multiplier @ axes - np.eye(len(z))
        move = _symmetric(z[:, None] * growth)
        changes.append(change := float(np.abs(move).max()))
        lost = z < _VANISHED
        usable, rank = between, int((~lost).sum())
        if change < TOLERANCE or (change < _ROUNDING_FLOOR and extrapolation.stalled > 5):
            revived = _lost_variance(growth[np.ix_(lost, lost)])
            if revived is None:
                return Iteration(between, np.array(changes), "converged", rank)
            between = between + back[lost].T @ revived @ back[lost]
            extrapolation = _Anderson(step + _PLAIN_STEPS)
            continue
        # A plain step closes about the share z of the gap, so it is stretched where z is small.
        damping = 1.0 if extrapolation.waiting else 0.3
        stretched = move * (1 + damping) / ((z[:, None] + z) / 2 + damping)
        proposed = extrapolation.onward(between, back.T @ _psd(np.diag(z) + stretched) @ back, axes, change)
        # No variance falls below a fifth in one step: (A.14) cannot bring one back from zero.
        floor = np.diag(z / 5)
        between = _symmetric(back.T @ (floor + _psd(axes.T @ proposed @ axes - floor)) @ back)
    return Iteration(usable, np.array(changes), "not converged", rank)


def _multiplier(between: Floats, current: Blend, observed: Floats, seen: Bools, centred: bool) -> Floats:
    """M in Λ(k+1) = Λ(k)·M, which is (A.14) when every insurer is observed in every class.

    Otherwise the credibility estimate stands in for the missing observation, and the second term makes
    up for the variance that it lacks, so that M is still the identity on average at the true Λ.
    """
    insurers, classes = observed.shape
    total = current.scores.T @ (np.where(seen, observed, current.estimates) - current.collective)
    if (gappy := ~seen.all(axis=1)).any():
        inverses = current.inverses[gappy]
        lacking = inverses @ -between
        lacking += np.eye(classes)
        lacking *= ~seen[gappy, None, :]
        total += lacking.sum(axis=0)
        if centred:
            shifts = np.linalg.inv(current.inverses.sum(axis=0)) @ lacking
            total -= inverses.reshape(-1, classes).T @ shifts.reshape(-1, classes)
    return total / (insurers - centred)


def _lost_variance(growth: Floats) -> Floats | None:
    """Any singular Λ can be a fixed point. It is the limit only if no vanished direction would grow."""
    if not len(growth):
        return None
    rates, directions = np.linalg.eig(growth.T)
    fastest = int(rates.real.argmax())
    if rates.real[fastest] < 1e-4:
        return None
    return min(rates.real[fastest], 1) * np.outer(directions[:, fastest], directions[:, fastest].conj()).real


class _Anderson:
    """Extrapolates from recent steps, and falls back on plain ones for a while when that stops helping."""

    def __init__(self, waiting: int) -> None:
        self.waiting = waiting
        self.stalled = 0
        self._least = np.inf
        self._steps: list[tuple[Floats, Floats]] = []

    def onward(self, start: Floats, end: Floats, axes: Floats, change: float) -> Floats:
        if self.waiting:
            self.waiting -= 1
            return end
        self.stalled = 0 if change < 0.9 * self._least else self.stalled + 1
        if self.stalled > _PATIENCE:
            self.waiting, self.stalled = _PATIENCE, 0
        if self.waiting or change > 10 * self._least:
            self._steps, self._least = [], np.inf
        self._least = min(self._least, change)
        self._steps = [*self._steps[-_MEMORY:], (end, end - start)]
        if len(self._steps) == 1:
            return end
        ends, moves = (np.array(part) for part in zip(*self._steps, strict=True))
        moves = (axes.T @ moves @ axes).reshape(len(moves), -1)
        mix = np.linalg.lstsq(np.diff(moves, axis=0).T, moves[-1], rcond=1e-10)[0]
        jump = np.tensordot(mix, np.diff(ends, axis=0), 1)
        seen = axes.T @ jump @ axes
        # Going against the step would lead to a fixed point that the iteration itself moves away from.
        if (moves[-1] - seen.ravel()) @ moves[-1] < 0:
            return end
        return end - jump / max(float(np.linalg.norm(seen, 2)) / 0.3, 1)


def _symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2


def _psd(matrix: Floats) -> Floats:
    """The nearest matrix with no negative variance."""
    variances, axes = np.linalg.eigh(matrix)
    return (axes * variances.clip(0)) @ axes.T
