"""The model check: the benefit terms applied to the observed episodes, beside what each model expects.

Like for like means the same members and exposure, no trend or stop-loss, and only as many episodes
as have a known cost.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.episodes import (
    Lives,
    States,
    batches_of,
    draw_episodes,
    family_payments,
    totals,
)
from medactuary.methods.solvency.model.experience import Experience
from medactuary.methods.solvency.model.plan import Plan
from medactuary.methods.solvency.model.terms import StopLoss, Terms
from medactuary.methods.solvency.model.three_part import CostModel, CountModel
from medactuary.numerics import Floats, Progress, in_batches, portion

# The simulation need only be precise beside the chance in one observed year.
_WORK, _MOST_YEARS = 500_000, 30
_WORDS = "Checking the model"


@dataclass(frozen=True, eq=False)
class ModelCheck:
    """Each array has one entry per branch, and a last one for the plan."""

    actual: Floats
    modelled: Floats
    # The standard error of `modelled` from simulation.
    error: Floats
    # How far one year's actual figure strays by chance, if the model is right.
    sd: Floats
    # The same for the plan, from how the observed families differ, and its standard error.
    actual_sd: float
    actual_sd_error: float
    # Of the counts and of the costs; NaN where there is none.
    aic: tuple[float, float]

    @property
    def misfit(self) -> float:
        """The branches' gaps, whatever their sign, as a share of the actual reimbursement."""
        return float(np.abs(self.modelled - self.actual)[:-1].sum() / max(self.actual[-1], 1e-300))


def model_checks(
    experience: Experience,
    counts: Mapping[str, CountModel],
    costs: Mapping[str, CostModel],
    terms: Terms,
    rng: Generator,
    progress: Progress,
) -> dict[tuple[str, str], ModelCheck]:
    """One for each pair of a count model and a cost model."""
    terms = replace(terms, annual=replace(terms.annual, specific=StopLoss()))
    actual = observed_payments(experience, terms)
    known = np.bincount(experience.branch, experience.priced) / np.bincount(experience.branch)
    pairs, found = [(count, cost) for count in counts for cost in costs], {}
    for at, (count, cost) in enumerate(pairs):
        plan = Plan.of(experience.members, counts[count], costs[cost], terms, trend=0)
        plan = replace(plan, rates=plan.rates.times(known[:, None]))
        aic = counts[count].aic, costs[cost].aic
        found[count, cost] = _model_check(
            plan, actual, aic, rng, portion(progress, at / len(pairs), (at + 1) / len(pairs))
        )
    return found


def observed_payments(experience: Experience, terms: Terms) -> Floats:
    """What the terms pay on the observed episodes, [branch, family]."""
    family, priced = experience.members.family, experience.priced
    claims = np.zeros((experience.branches, len(family)))
    for branch, row in enumerate(claims):
        own = priced & (experience.branch == branch)
        row += np.bincount(experience.member[own], terms.claims(branch, experience.amount[own]), len(family))
    return totals(terms.settle(claims, family)[0], family, int(family.max()) + 1)


def _model_check(
    plan: Plan, actual: Floats, aic: tuple[float, float], rng: Generator, progress: Progress
) -> ModelCheck:
    per_year = plan.expected_claims(plan.rates) / plan.cell_exposure
    progress(0.0, _WORDS)
    expected = _with_total(np.array([plan.by_family(row) for row in per_year]))
    states, years = States.of([plan.rates]), min(int(np.ceil(_WORK / plan.family_work.sum())), _MOST_YEARS)

    def simulate(job: tuple[tuple[int, int, int], Generator]) -> Floats:
        """Sums of products of 1, the expected claims, the claims' error and the amount paid."""
        (first, last, span), draws = job
        families = np.tile(np.arange(first, last), span)
        lives = Lives.of(plan, families)
        payments = family_payments(plan, states, 0, lives, draw_episodes(plan, states, lives, draws))
        mean = expected[:, families]
        parts = [np.ones(mean.shape), mean, _with_total(payments.claims) - mean, _with_total(payments.paid)]
        stacked = np.stack(parts, axis=1)
        return stacked @ stacked.transpose(0, 2, 1)

    batches = batches_of(plan, years)
    work = list(zip(batches, rng.spawn(len(batches)), strict=True))
    sums = np.sum(list(in_batches(simulate, work, progress, _WORDS)), axis=0) / years
    # Regress what is paid on a family's expected claims, and on their error, which is a control variate.
    scale = np.sqrt(np.maximum(np.einsum("jaa->ja", sums), 1e-300))
    unit = sums / scale[:, :, None] / scale[:, None, :]
    slopes = (np.linalg.pinv(unit[:, :3, :3], 1e-10) @ unit[:, :3, 3:])[:, :, 0] * scale[:, 3:] / scale[:, :3]
    unexplained = sums[:, 3, 3] - np.sum(slopes * sums[:, :3, 3], axis=1)
    # With no annual terms the fit is exact. What rounding leaves differs by machine, and verify would see it.
    unexplained[unexplained < 1e-12 * sums[:, 3, 3]] = 0
    modelled = np.maximum(sums[:, 0, 3] - slopes[:, 2] * sums[:, 0, 2], 0)
    error = np.sqrt(unexplained / years)
    modelled[-1], error[-1] = modelled[:-1].sum(), np.linalg.norm(error[:-1])
    sd = np.sqrt(unexplained + slopes[:, 2] ** 2 * sums[:, 2, 2])

    fitted = slopes[-1, 0] + slopes[-1, 1] * expected[-1]
    squares = (actual.sum(axis=0) - fitted * actual.sum() / max(fitted.sum(), 1e-300)) ** 2
    actual_sd = float(np.sqrt(squares.sum()))
    actual_sd_error = float(np.sqrt(len(squares) * squares.var())) / max(2 * actual_sd, 1e-300)
    return ModelCheck(_with_total(actual).sum(axis=1), modelled, error, sd, actual_sd, actual_sd_error, aic)


def _with_total(by_branch: Floats) -> Floats:
    return np.vstack([by_branch, by_branch.sum(axis=0)])
