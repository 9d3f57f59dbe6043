"""The model check: the benefit terms applied to the observed episodes, beside what each model expects.

Like for like means the same members and exposure, no trend or stop-loss, and only as many episodes
as have a known cost.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.episodes import (
    Batch,
    Lives,
    Sample,
    States,
    batches_of,
    draw_episodes,
    family_payments,
)
from medactuary.methods.solvency.model.experience import Experience
from medactuary.methods.solvency.model.member_years.plan import DonorPlan, EvenDraws
from medactuary.methods.solvency.model.plan import EpisodePlan, Plan
from medactuary.methods.solvency.model.terms import StopLoss, Terms
from medactuary.methods.solvency.model.three_part import CostModel, CountModel
from medactuary.numerics import Floats, Progress, in_batches

# The simulation need only be precise beside the chance in one observed year.
_WORK, _MOST_YEARS = 500_000, 30
_WORDS = "Checking the model"

T = TypeVar("T")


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
    # The model's expenditure before any terms, [branch, cell].
    expenditure: Floats

    @property
    def misfit(self) -> float:
        """The branches' gaps, whatever their sign, as a share of the actual reimbursement."""
        return float(np.abs(self.modelled - self.actual)[:-1].sum() / max(self.actual[-1], 1e-300))


def like_for_like(experience: Experience, counts: CountModel, costs: CostModel, terms: Terms) -> EpisodePlan:
    plan = EpisodePlan.of(experience.members, counts, costs, terms, trend=0)
    known = np.bincount(experience.branch, experience.priced) / np.bincount(experience.branch)
    return replace(plan, rates=plan.rates.times(known[:, None]))


def observed_payments(experience: Experience, terms: Terms, trend: float = 0) -> Floats:
    """What the terms pay on the observed episodes before stop-loss, [branch, member]."""
    family, episodes = experience.members.family, experience.by_branch

    def by_member(amounts: Callable[[int, Floats], Floats]) -> Floats:
        owed = (
            (member, amounts(branch, costs * (1 + trend))) for branch, (member, costs) in enumerate(episodes)
        )
        return np.array([np.bincount(member, each, len(family)) for member, each in owed], dtype=float)

    covered = by_member(terms.covered) if terms.annual.limits_sharing else None
    return terms.settle(by_member(terms.claims), family, covered)[0]


def without_stop_loss(terms: Terms) -> Terms:
    return replace(terms, annual=replace(terms.annual, specific=StopLoss()))


def over_years(
    plan: Plan, years: int, summary: Callable[[Sample, States], T], rng: Generator, progress: Progress
) -> Iterator[T]:
    """Simulate the plan with process risk alone, and summarise each batch."""
    states, even = States.of([plan.rates]), EvenDraws(plan, rng) if isinstance(plan, DonorPlan) else None

    def simulate(job: tuple[Batch, Generator]) -> T:
        batch, draws = job
        if even:
            return summary(even.plain(batch, draws), states)
        assert isinstance(plan, EpisodePlan)
        lives = Lives.of(plan, batch.families)
        drawn = draw_episodes(plan, states, lives, draws)
        return summary(Sample(batch.families, lives, drawn, np.ones(lives.families)), states)

    batches = batches_of(plan, years)
    return in_batches(simulate, list(zip(batches, rng.spawn(len(batches)), strict=True)), progress, _WORDS)


def check_model(plan: Plan, actual: Floats, rng: Generator, progress: Progress) -> ModelCheck:
    """`actual` is what the terms pay on the observed episodes, [branch, family]."""
    per_year = plan.expected_claims(plan.rates) / plan.cell_exposure
    progress(0.0, _WORDS)
    expected = _with_total(np.array([plan.by_family(row) for row in per_year]))
    years = min(int(np.ceil(_WORK / plan.family_work.sum())), _MOST_YEARS)

    def products(sample: Sample, states: States) -> Floats:
        """Sums of products of 1, the expected claims, the claims' error and the amount paid."""
        payments = family_payments(plan, states, 0, sample.lives, sample.drawn)
        mean = expected[:, sample.families]
        parts = [np.ones(mean.shape), mean, _with_total(payments.claims) - mean, _with_total(payments.paid)]
        stacked = np.stack(parts, axis=1)
        return stacked @ stacked.transpose(0, 2, 1)

    sums = np.sum(list(over_years(plan, years, products, rng, progress)), axis=0) / years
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
    paid = _with_total(actual).sum(axis=1)
    return ModelCheck(paid, modelled, error, sd, actual_sd, actual_sd_error, plan.expenditure)


def _with_total(by_branch: Floats) -> Floats:
    return np.vstack([by_branch, by_branch.sum(axis=0)])
