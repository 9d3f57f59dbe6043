"""Newton's method for a log-likelihood, with the two troubles of real designs: aliasing and separation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from medactuary.numerics import Bools, Floats

# Coefficients to the log-likelihood, its gradient and the information.
Objective = Callable[[Floats], tuple[float, Floats, Floats]]

_MOST_STEPS = 100
_LONGEST_STEP = 5.0
_TOLERANCE = 1e-11
# On a standardised design, a larger standard error means that the data do not pin the coefficient down.
_LOOSE_ERROR = 20.0
# Such a coefficient gets a normal prior with this standard deviation, on the log scale.
_PRIOR_SD = 5.0
_JITTER = 1e-9


@dataclass(frozen=True, eq=False)
class Maximum:
    coefficients: Floats
    # Those that would have run off to infinity, and were held by the prior.
    held: Bools
    converged: bool

    def covariance(self, information: Floats) -> Floats:
        return np.asarray(np.linalg.inv(information + np.diag(_precision(self.held))), dtype=float)


def maximise(objective: Objective, start: Floats, slopes: Bools) -> Maximum:
    """Maximum likelihood, except for `slopes` that have no finite maximum."""
    held = np.zeros(len(start), dtype=bool)
    while True:
        coefficients, information, converged = _climb(objective, start, _precision(held))
        loose = slopes & ~held & ~(np.abs(np.diag(np.linalg.inv(information))) < _LOOSE_ERROR**2)
        if not loose.any():
            return Maximum(coefficients, held, converged)
        held = held | loose


def independent_columns(design: Floats, rows: Bools) -> Bools:
    """The columns that, over these rows, are not combinations of earlier ones."""
    gram = design[rows].T @ design[rows]
    size = np.diag(gram).copy()
    kept = np.zeros(len(gram), dtype=bool)
    for column in range(len(gram)):
        if gram[column, column] > 1e-9 * size[column] and size[column] > 1e-18:
            kept[column] = True
            gram = gram - np.outer(gram[column], gram[column]) / gram[column, column]
    return kept


def _precision(held: Bools) -> Floats:
    return np.where(held, _PRIOR_SD**-2, _JITTER)


def _climb(objective: Objective, start: Floats, precision: Floats) -> tuple[Floats, Floats, bool]:
    def penalised(at: Floats) -> tuple[float, Floats, Floats]:
        # A trial step may overflow; its value is then not finite, and the step is halved.
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            value, gradient, information = objective(at)
        away = at - start
        return (
            value - np.sum(precision * away**2) / 2,
            gradient - precision * away,
            information + np.diag(precision),
        )

    at = start
    value, gradient, information = penalised(at)
    for _ in range(_MOST_STEPS):
        step = np.linalg.solve(information, gradient)
        if abs(gradient @ step) < _TOLERANCE * max(1, abs(value) * 1e-6):
            return at + step, information, True
        step *= min(1, _LONGEST_STEP / np.abs(step).max())
        for _ in range(40):
            trial = penalised(at + step)
            if np.isfinite(trial[2]).all() and trial[0] >= value - 1e-12 * (1 + abs(value)):
                break
            step /= 2
        else:
            break
        at = at + step
        value, gradient, information = trial
    return at, information, False
