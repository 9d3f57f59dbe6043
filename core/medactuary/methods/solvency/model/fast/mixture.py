"""Step 5: process, parameter and trend risk together, from the plan's distribution in a few states.

The states lie `NODE` standard deviations either way along the main direction and the trend. A parabola
runs through each pair and its centre, and a fixed lattice integrates over all the risks.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from medactuary.methods.solvency.model.fast.convolution import SCORES
from medactuary.methods.solvency.model.fast.donor_error import DonorError
from medactuary.methods.solvency.model.fast.sensitivity import Sensitivity
from medactuary.methods.solvency.model.measures import Distribution
from medactuary.methods.solvency.model.plan import Rates
from medactuary.methods.solvency.model.risks import Risks
from medactuary.numerics import Floats, Ints, ratio

NODE = 2.5
# A rank-1 lattice, from a search for the least worst-case error on smooth periodic functions.
_POINTS, _GENERATOR = 32_749, (1, 13_703, 3_310, 12_159)
# Its normal scores are stretched to reach into the tails, and weighted back.
_STRETCH = 1.6
# The chance of each score.
_NORMAL = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()


def states_of(fitted: Rates, risks: Risks, sensitivity: Sensitivity | None) -> list[Rates]:
    """The fitted state, each risk's pair, each risk's centre, and with two risks both of them up.

    A centre is not the fitted state: a lognormal factor with mean 1 has its median below 1.
    """
    lines = []
    if sensitivity:
        lines.append([sensitivity.rates(fitted, z) for z in (-NODE, NODE, 0)])
    if "trend" in risks.names:
        lines.append([fitted.times(cost=risks.trend_factor(z)) for z in (-NODE, NODE, 0)])
    both = [lines[0][1].times(cost=risks.trend_factor(NODE))] if len(lines) == 2 else []
    return [fitted, *(state for line in lines for state in line[:2]), *(line[2] for line in lines), *both]


@dataclass(frozen=True, eq=False)
class Years:
    """The lattice's years, in the lattice's order."""

    totals: Floats
    weights: Floats

    def ranked(self) -> tuple[Distribution, Ints]:
        order = np.argsort(self.totals)
        return Distribution(self.totals[order], self.weights[order]), order


class Mixture:
    def __init__(self, names: tuple[str, ...], sensitivity: Sensitivity | None) -> None:
        self.names, self.sensitivity = names, sensitivity
        # The risks that have states of their own, and the first of each one's pair.
        paired = [name for name in names if name == "trend" or (name == "parameter" and sensitivity)]
        self._pairs = {name: 1 + 2 * at for at, name in enumerate(paired)}
        # The first so many states need their distribution; of the others, the mean is enough.
        self.shaped = 1 + 2 * len(self._pairs)
        scores = ndtri((np.outer(_GENERATOR, np.arange(_POINTS)) % _POINTS + 0.5) / _POINTS)
        self._z = dict(zip(names, _STRETCH * scores, strict=False))
        self._scatter = scores[-1]
        weights = np.cumprod(np.exp((1 - _STRETCH**2) * scores[: len(names)] ** 2 / 2), axis=0)
        self._weights = weights / weights.sum(axis=1, keepdims=True)
        process = self._z.get("process", np.zeros(_POINTS))
        place = np.interp(process, SCORES, np.arange(len(SCORES)) * (1 - 1e-12))
        self._score, self._fraction = place.astype(np.int64), place % 1

    def by_risk(
        self, means: Floats, deviations: Floats, donors: DonorError | None, correction: float = 1
    ) -> list[Years]:
        """The years as each risk is added, from each state's mean and `deviations[state, score]` from it.

        `correction` is how much of the other directions' effect to apply.
        """
        logs, shapes = np.log(means), self._at_scores(deviations / means[: len(deviations), None])
        level, shape, found = np.full(_POINTS, logs[0]), shapes[0], []
        for name, weights in zip(self.names, self._weights, strict=True):
            if name in self._pairs:
                level = level + self._parabola(name, logs, self._z[name])
                shape = shape + self._parabola(name, shapes, self._z[name])
            if name == "parameter" and self.sensitivity:
                scatter = correction * self.sensitivity.scatter
                level += correction * self.sensitivity.shift + np.sqrt(scatter) * self._scatter - scatter / 2
                shape *= np.sqrt(1 + correction * self.sensitivity.inflation)
            if name == "parameter" and donors:
                error = donors.scores(self._z[name])
                variance = _NORMAL @ deviations[0] ** 2
                widening = np.sqrt(np.maximum(1 + ratio(donors.coupling, variance, 0) * error, 0))
                shape = shape * widening + donors.sd / means[0] * error
            if name == "trend" and self.sensitivity:
                both = logs[-1] - logs[4] - logs[2] + logs[0]
                level += both * self._z["parameter"] * self._z["trend"] / NODE**2
            found.append(Years(np.exp(level) * np.maximum(1 + shape, 0), weights))
        return found

    def expected(self, by_state: Floats, correction: float) -> Floats:
        """The mean, over parameter and trend risk, of amounts given for each state and, last, branch."""
        changes = (self._parabola(name, by_state, z) / 2 for name in self._pairs for z in (-1, 1))
        shifts = np.clip(self.sensitivity.branch_shifts, -0.5, 0.5) if self.sensitivity else 0
        return np.maximum(by_state[0] + sum(changes), 0) * (1 + correction * shifts)

    def parts(self, branch_means: Floats, branch_amounts: Floats, errors: Floats | None) -> Floats:
        """In proportion to each branch's part of each year, from `branch_means[state, branch]`.

        `errors[branch, score]` are the branches' parts of the donors' error.
        """
        parts, growth = self._at_scores(branch_amounts), ratio(branch_means, branch_means[0], 1)
        if errors is not None:
            parts = np.maximum(parts + [np.interp(self._z["parameter"], SCORES, row) for row in errors], 0)
        for name in self._pairs:
            parts *= np.maximum(1 + self._parabola(name, growth[:, :, None], self._z[name]), 0)
        return parts

    def spread(self, name: str, means: Floats) -> float:
        """The standard deviation that this risk gives the log of the mean."""
        at = self._pairs[name]
        return float(np.log(means[at + 1] / means[at])) / (2 * NODE)

    def bend(self, means: Floats) -> float:
        """What a cubic term might add at the nodes, if it is to the second as the second is to the first."""
        most = 0.0
        for name in self._pairs:
            low, centre, high = self._parabola(name, np.log(means), np.array([-NODE, 0, NODE]))
            slope, curve = (high - low) / 2, (high + low) / 2 - centre
            most = max(most, curve**2 / max(abs(slope), abs(curve), 1e-300))
        return most * means[0]

    def _parabola(self, name: str, by_state: Floats, z: Floats | float) -> Floats:
        """The change from the fitted state at these scores; it stands in for a centre that is not given."""
        at = self._pairs[name]
        low, high, step = by_state[at], by_state[at + 1], z / NODE
        centre = by_state[self.shaped + at // 2 if len(by_state) > self.shaped else 0]
        return centre - by_state[0] + step * ((high - low) / 2 + step * ((high + low) / 2 - centre))

    def _at_scores(self, by_score: Floats) -> Floats:
        below, step = (each.take(self._score, axis=1) for each in (by_score, np.diff(by_score)))
        return below + self._fraction * step
