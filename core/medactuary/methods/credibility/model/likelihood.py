"""The four parameters of evolutionary credibility, by restricted maximum likelihood.

Fisher scoring moves every segment at once. A parameter here is the logarithm of a variance (lasting level,
one period's new drift, noise) or the logit of the persistence. Costs and exposures are of the order of 1.
"""

import numpy as np

from medactuary.methods.credibility.model.kalman import Structure, Turns, updates
from medactuary.numerics import Floats, Progress, ratio

# A weak prior about the start keeps a variance off zero where a few costs cannot rule that out.
_PRIOR_SPREAD = np.array([[4.0], [4.0], [4.0], [2.5]])
_FURTHEST = np.array([[18.0], [18.0], [18.0], [7.0]])
_NUDGE = 1e-5
_LONGEST_STEP = 2.0
_MOST_STEPS = 40
# In the deviance, where 1 is a standard error.
_CLOSE_ENOUGH = 1e-3


def structure_of(parameters: Floats) -> Structure:
    lasting, new_drift, within, odds = np.exp(parameters)
    persistence = odds / (1 + odds)
    return Structure(lasting, new_drift / (1 - persistence**2), within, persistence)


def nudged(parameters: Floats) -> Floats:
    """The parameters as they are, and then with each moved a little, along a new second axis."""
    return parameters[:, None] + _NUDGE * np.eye(4, 5, 1)[:, :, None]


def slopes(values: Floats) -> Floats:
    """Derivatives of what was computed for `nudged` parameters."""
    return (values[1:] - values[0]) / _NUDGE


def most_likely(turns: Turns, start: Floats, progress: Progress) -> tuple[Floats, Floats]:
    """The parameters (4 × segments) and their covariance (segments × 4 × 4)."""
    best = start
    deviance, gradient, curvature = _scored(turns, best, start)
    reach = np.ones(turns.segments)
    for done in range(_MOST_STEPS):
        progress(1 - 0.85**done, "Fitting the model")
        step = -np.linalg.solve(curvature, gradient.T[:, :, None])[:, :, 0].T
        moving = -reach * np.sum(step * gradient, axis=0) > _CLOSE_ENOUGH
        if not moving.any():
            break
        step *= reach * _LONGEST_STEP / np.maximum(np.abs(step).max(axis=0), _LONGEST_STEP)
        tried = np.clip(best + step, start - _FURTHEST, start + _FURTHEST)
        found = _scored(turns, tried, start)
        better = moving & (found[0] < deviance)
        best, deviance = np.where(better, tried, best), np.where(better, found[0], deviance)
        gradient = np.where(better, found[1], gradient)
        curvature = np.where(better[:, None, None], found[2], curvature)
        reach = np.select([better, moving], [np.minimum(2 * reach, 1), reach / 4], reach)
    # Digits far below the parameters' own errors would differ between machines.
    return start + np.round(best - start, 3), 2 * np.linalg.inv(curvature)


def _scored(turns: Turns, parameters: Floats, start: Floats) -> tuple[Floats, Floats, Floats]:
    """Minus twice the log-likelihood with the prior, its gradient, and its expected second derivatives."""
    steps = [update[:3] for update in updates(turns, structure_of(nudged(parameters)))]
    sums = np.zeros((2, 5, len(turns.groups)))
    for surprise, unlearnt, variance in steps:
        sums[..., : variance.shape[-1]] += unlearnt / variance * np.stack([surprise, unlearnt])
    pull, precision = turns.total(sums)
    collective = ratio(pull, precision, 0.0)[:, turns.segment]

    deviance, curvature = np.zeros((5, len(turns.groups))), np.zeros((4, 4, len(turns.groups)))
    for surprise, unlearnt, variance in steps:
        taking = np.s_[..., : variance.shape[-1]]
        gap, spread = surprise - collective[taking] * unlearnt, np.log(variance)
        deviance[taking] += spread + gap**2 / variance
        moves = np.stack([slopes(spread), slopes(gap) * np.sqrt(2 / variance[0])])
        curvature[taking] += np.einsum("kig,kjg->ijg", moves, moves)

    restriction = np.log(np.where(precision > 0, precision, 1))
    away = (parameters - start) / _PRIOR_SPREAD
    return (
        turns.total(deviance[0]) + restriction[0] + np.sum(away**2, axis=0),
        turns.total(slopes(deviance)) + slopes(restriction) + 2 * away / _PRIOR_SPREAD,
        np.moveaxis(turns.total(curvature), -1, 0) + 2 * np.eye(4) / _PRIOR_SPREAD**2,
    )
