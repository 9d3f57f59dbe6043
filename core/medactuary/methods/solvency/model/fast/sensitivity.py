"""Steps 3 and 4: how the plan's expected cost answers to errors in the coefficients.

To first order only one direction of error matters, and the engine simulates along it. The errors across it
add a shift, a scatter and an inflation, for which the engine corrects, or hands over if they are large.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.episodes import (
    Batch,
    Lives,
    States,
    batches_of,
    draw_episodes,
    member_payments,
    totals,
)
from medactuary.methods.solvency.model.fast.doubts import Doubt, Inaccurate
from medactuary.methods.solvency.model.fast.large_episodes import episode_ceilings
from medactuary.methods.solvency.model.plan import EpisodePlan, Rates
from medactuary.methods.solvency.model.risks import WORDS, ParameterRisk, mean_one
from medactuary.numerics import Floats, Ints, Progress, in_batches, portion, ratio

# The pilot moves every log frequency, and then every log cost, down and up by this.
_STEP = 0.15
_PILOT_WORK = 500_000
_SAMPLED_CELLS, _SAMPLED_ERRORS = 200, 200


@dataclass(frozen=True, eq=False)
class Sensitivity:
    # Errors in log frequency and log cost, one standard deviation along the main direction, [branch, cell].
    frequency: Floats
    cost: Floats
    # Frequency and cost are independent but move together along it, so they offset each other across it.
    offset: Floats
    # What the other directions add, as shares: to each branch's mean and the plan's, as a variance of
    # the mean, and to the process variance.
    branch_shifts: Floats
    shift: float
    scatter: float
    inflation: float

    def rates(self, fitted: Rates, z: float) -> Rates:
        """The expected rates, given this many standard deviations along the direction."""
        frequency, cost = (mean_one(z * error, error**2) for error in (self.frequency, self.cost))
        return fitted.times(frequency * self.offset, cost)


@dataclass(frozen=True, eq=False)
class _Pilot:
    # Of what the plan retains, in log frequency and log cost: [half of the pilot, 2, branch, cell].
    slopes: Floats
    # Its second derivatives, [2, branch].
    bends: Floats
    # [branch]
    retained: Floats


def find_sensitivity(
    plan: EpisodePlan, risk: ParameterRisk, rng: Generator, progress: Progress
) -> Sensitivity:
    pilot = _pilot(plan, rng, progress)
    if not (mean := pilot.retained.sum()) > 0:
        raise Inaccurate(Doubt.SELDOM_PAYS)
    unit, missed = _main_direction(risk, pilot)
    along = [error[:, 0] for error in risk.errors(unit[None])]
    variances = risk.variances(portion(progress, 1, 1))
    across = [np.maximum(whole - part**2, 0) for whole, part in zip(variances, along, strict=True)]
    progress(1.0, WORDS)

    claims = plan.expected_claims(plan.rates)
    by_cell = claims / np.maximum(claims.sum(axis=1, keepdims=True), 1e-300)
    slopes = pilot.slopes.mean(axis=0).sum(axis=2)
    elasticities = np.clip(ratio(slopes, pilot.retained, 1), 0, 5)
    shifts = _shifts(pilot.bends - slopes, across, by_cell)
    scatter = _scatter(risk, unit, by_cell * pilot.retained[:, None] / mean, elasticities, across, rng)
    progress(1.0, WORDS)
    return Sensitivity(
        frequency=along[0],
        cost=along[1],
        offset=np.exp(-np.clip(elasticities[1, :, None] * along[0] * along[1], -1, 1)),
        branch_shifts=ratio(shifts, pilot.retained, 0),
        shift=float(shifts.sum() / mean),
        scatter=float(missed / mean**2 + scatter),
        inflation=_inflation(plan, across[1]),
    )


def _main_direction(risk: ParameterRisk, pilot: _Pilot) -> tuple[Floats, float]:
    """The unit vector u, and the variance it misses: the pilot's halves disagree as much as it is off."""
    one, other = (risk.gradient(*half) for half in pilot.slopes)
    unit = (one + other) / max(float(np.linalg.norm(one + other)), 1e-300)
    miss = (one - other) / 2
    return unit, float(miss @ miss - (miss @ unit) ** 2)


def _shifts(convexity: Floats, across: list[Floats], by_cell: Floats) -> Floats:
    """A factor with mean 1 moves a branch's mean only as far as the terms make it concave or convex."""
    return np.sum(convexity * np.sum(np.minimum(across, 1) * by_cell, axis=2), axis=0) / 2


def _pilot(plan: EpisodePlan, rng: Generator, progress: Progress) -> _Pilot:
    down, up = np.exp([-_STEP, _STEP])
    fitted = plan.rates
    rates = [fitted, fitted.times(down), fitted.times(up), fitted.times(cost=down), fitted.times(cost=up)]
    states, years = States.of(rates), int(np.ceil(_PILOT_WORK / plan.family_work.sum()))
    batches = [(half, batch) for half in range(2) for batch in batches_of(plan, years, effort=2.5)]

    def simulate(job: tuple[tuple[int, Batch], Generator]) -> tuple[Ints, Floats, Floats, Floats]:
        (_, batch), draws = job
        lives = Lives.of(plan, batch.families)
        drawn = draw_episodes(plan, states, lives, draws)
        cells, cell = np.unique(lives.cell, return_inverse=True)
        sums, changes = [], np.zeros((2, 2, plan.branches, len(cell)))
        for state, (rate, sign) in enumerate([(0, 0), (0, -1), (0, 1), (1, -1), (1, 1)]):
            payments = member_payments(plan, states, state, lives, drawn)
            sums.append([payments.claims.sum(axis=1), payments.retained.sum(axis=1)])
            if sign:
                changes[0, rate] += sign * payments.claims
                changes[1, rate] += sign * payments.retained
        by_cell = totals(changes.reshape(-1, len(cell)), cell, len(cells)).reshape(2, 2, plan.branches, -1)
        return cells, by_cell, np.array(sums), np.einsum("ajm,jm->aj", changes[:, 0], changes[0, 0])

    changes = np.zeros((2, 2, 2, *fitted.cost.shape))
    sums, products = np.zeros((len(rates), 2, plan.branches)), np.zeros((2, plan.branches))
    work = list(zip(batches, rng.spawn(len(batches)), strict=True))
    found = in_batches(simulate, work, progress, WORDS)
    for (half, _), (cells, by_cell, batch_sums, batch_products) in zip(batches, found, strict=True):
        changes[half][..., cells] += by_cell / years
        sums += batch_sums / (2 * years)
        products += batch_products

    # The claims, whose means are exact, are a control variate for what is retained.
    slope = ratio(products[1], products[0], 1)
    exact = plan.expected_in_each(rates, portion(progress, 1, 1))
    slopes = changes[:, 1] - slope[:, None] * (changes[:, 0] - (exact[2::2] - exact[1::2]))
    retained = np.maximum(sums[:, 1] - slope * (sums[:, 0] - exact.sum(axis=2)), 0)
    bends = (retained[2::2] + retained[1::2] - 2 * retained[0]) / _STEP**2
    return _Pilot(slopes / (2 * _STEP), bends, retained[0])


def _scatter(
    risk: ParameterRisk,
    unit: Floats,
    weights: Floats,
    elasticities: Floats,
    across: list[Floats],
    rng: Generator,
) -> float:
    """The variance of the mean from errors at right angles to `unit`, with each branch's elasticity fixed."""
    by_cell = np.cumsum(weights.sum(axis=0))
    picks = np.searchsorted(by_cell, by_cell[-1] * (np.arange(_SAMPLED_CELLS) + 0.5) / _SAMPLED_CELLS)
    cells, times = np.unique(picks, return_counts=True)
    shares = weights[:, cells] / np.maximum(weights[:, cells].sum(axis=0), 1e-300) * times / _SAMPLED_CELLS
    z = rng.standard_normal((_SAMPLED_ERRORS, risk.size))
    errors = risk.at(cells).errors(z - np.outer(z @ unit, unit))
    logs = sum(each[:, None, None] * error for each, error in zip(elasticities, errors, strict=True))
    drift = sum(each[:, None] * part[:, cells] / 2 for each, part in zip(elasticities, across, strict=True))
    # Opposite errors together, so that the first order cancels.
    factors = sum(np.exp(np.minimum(sign * logs - np.asarray(drift)[:, None], 50)) / 2 for sign in (1, -1))
    return float(np.var(np.einsum("jnc,jc->n", factors, shares)))


def _inflation(plan: EpisodePlan, cost_variance: Floats) -> float:
    """How much the process variance rises when every mean cost is off by a standard deviation either way."""
    ceilings, cost = episode_ceilings(plan), plan.rates.cost
    step = np.sqrt(np.minimum(cost_variance, 0.8))
    first, second = plan.claim_moments(cost, ceilings)
    wider = sum(plan.claim_moments(cost * (1 + sign * step), ceilings)[1] / 2 for sign in (1, -1))
    return (
        plan.claims_variance(first, np.asarray(wider)) / max(plan.claims_variance(first, second), 1e-300) - 1
    )
