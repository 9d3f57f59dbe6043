"""The paper's way to simulate: whole years, episode by episode. It is the reference for the fast engine."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.episodes import (
    BATCH_WORK,
    Batch,
    Lives,
    Payments,
    States,
    batches_of,
    draw_episodes,
    family_payments,
)
from medactuary.methods.solvency.model.measures import (
    Distribution,
    Figures,
    Outcome,
    Questions,
    across,
    allocate,
    figures_of,
)
from medactuary.methods.solvency.model.member_years.plan import DonorPlan
from medactuary.methods.solvency.model.plan import EpisodePlan, Plan, Rates
from medactuary.methods.solvency.model.risks import Risks, mean_one
from medactuary.numerics import Floats, Ints, Progress, in_batches, portion

_USUAL_WORK = 200_000_000
_FEWEST_YEARS, _MOST_YEARS = 2_000, 200_000
_RESAMPLES = 50

# From a batch and its own draws, what its families cost as each risk is added.
_Simulate = Callable[[Batch, Generator], list[Payments]]


def usual_years(plan: Plan) -> int:
    return int(np.clip(round(_USUAL_WORK / plan.family_work.sum(), -3), _FEWEST_YEARS, _MOST_YEARS))


def simulate_literally(
    plan: Plan, risks: Risks, questions: Questions, years: int, *, rng: Generator, progress: Progress
) -> Outcome:
    """Errors come from resampling the years."""
    by_risk, claims, paid, retained = _years(plan, risks, years, rng, portion(progress, 0, 0.95))
    orders = np.argsort(by_risk, axis=1, kind="stable")
    ranked = np.take_along_axis(by_risk, orders, axis=1)

    def figures(questions: Questions, weights: Floats) -> Figures:
        each = [Distribution(values, weights[order]) for values, order in zip(ranked, orders, strict=True)]
        mean = float(weights @ claims)
        exact = mean, float(np.sqrt(weights @ (claims - mean) ** 2))
        return figures_of(
            each, plan.terms.annual.aggregate, questions, (paid @ weights, retained @ weights), exact
        )

    equal = np.full(years, 1 / years)

    def answers(questions: Questions, progress: Progress) -> tuple[Figures, Figures]:
        resampled, draws = [], deepcopy(rng)
        for done in range(_RESAMPLES):
            progress(done / _RESAMPLES, "Measuring the simulation error")
            times = np.bincount(draws.integers(years, size=years), minlength=years)
            resampled.append(figures(questions, times / years))
        return figures(questions, equal), across(resampled, lambda values: values.std(axis=0, ddof=1))

    net = Distribution(ranked[-1], equal).net_of(plan.terms.annual.aggregate)
    allocation = allocate(net, retained[:, orders[-1]], questions.shortfall_levels)
    return Outcome(*answers(questions, portion(progress, 0.95, 1)), net, allocation, years, answers)


def _years(
    plan: Plan, risks: Risks, years: int, rng: Generator, progress: Progress
) -> tuple[Floats, Floats, Floats, Floats]:
    """Per year: K as each risk is added, the claims, and by branch what is paid and what is retained."""
    # Each year of a batch has its own rates, so a batch's tables grow with its years.
    batches = batches_of(plan, years, max(1, BATCH_WORK // (plan.rates.cost.size + risks.parameter.size)))
    spans = np.array([batch.years for batch in batches if batch.first == 0])
    first_year = (np.cumsum(spans) - spans)[[batch.block for batch in batches]]
    entropy = int(rng.integers(2**63))

    def world(block: int) -> Generator:
        """The batches of one year draw the same parameters and trend."""
        return np.random.default_rng([entropy, 0, block])

    if isinstance(plan, DonorPlan):
        payments_of = _with_donors(plan, risks, world)
    else:
        assert isinstance(plan, EpisodePlan)
        payments_of = _with_episodes(plan, risks, world, portion(progress, 0, 0))

    def simulate(number: int) -> tuple[Floats, Floats, Floats, Floats]:
        payments = payments_of(batches[number], np.random.default_rng([entropy, 1, number]))

        def by_year(amounts: Floats) -> Floats:
            return amounts.reshape(plan.branches, batches[number].years, -1).sum(axis=2)

        kept = [by_year(each.retained) for each in payments]
        claims = by_year(payments[0].claims).sum(axis=0)
        return np.sum(kept, axis=1), claims, by_year(payments[-1].paid), kept[-1]

    by_risk, claims = np.zeros((len(risks.names), years)), np.zeros(years)
    paid, retained = np.zeros((plan.branches, years)), np.zeros((plan.branches, years))
    simulated = in_batches(simulate, range(len(batches)), progress, f"Simulating {years:,} years")
    for start, parts in zip(first_year, simulated, strict=True):
        for whole, part in zip((by_risk, claims, paid, retained), parts, strict=True):
            whole[..., start : start + part.shape[-1]] += part
    return by_risk, claims, paid, retained


def _by_year(plan: Plan, batch: Batch) -> tuple[Lives, Ints, Rates]:
    """The batch's lives, with cells of their own in each year; the plan's cells in use; and their rates."""
    lives = Lives.of(plan, batch.families)
    cells, cell = np.unique(lives.cell, return_inverse=True)
    lives = replace(lives, cell=lives.family // (batch.last - batch.first) * len(cells) + cell)
    tables = (np.tile(table[:, cells], batch.years) for table in (plan.rates.frequency, plan.rates.cost))
    return lives, cells, Rates(*tables)


def _trended(rates: Rates, risks: Risks, years: int, world: Generator) -> Rates:
    trend = risks.trend_factor(world.standard_normal(years))
    return rates.times(cost=np.repeat(trend, rates.cost.shape[1] // years))


def _with_episodes(
    plan: EpisodePlan, risks: Risks, world: Callable[[int], Generator], progress: Progress
) -> _Simulate:
    variances = risks.parameter.variances(progress) if "parameter" in risks.names else ()

    def simulate(batch: Batch, rng: Generator) -> list[Payments]:
        (lives, cells, fitted), shared = _by_year(plan, batch), world(batch.block)
        rates = [fitted]
        if variances:
            errors = risks.parameter.at(cells).errors(
                shared.standard_normal((batch.years, risks.parameter.size))
            )
            frequency, cost = (
                mean_one(error, variance[:, None, cells]).reshape(plan.branches, -1)
                for error, variance in zip(errors, variances, strict=True)
            )
            rates.append(fitted.times(frequency, cost))
        if "trend" in risks.names:
            rates.append(_trended(rates[-1], risks, batch.years, shared))
        states = States.of(rates)
        drawn = draw_episodes(plan, states, lives, rng)
        return [family_payments(plan, states, state, lives, drawn) for state in range(len(rates))]

    return simulate


def _with_donors(plan: DonorPlan, risks: Risks, world: Callable[[int], Generator]) -> _Simulate:
    deals = lru_cache(4)(lambda block, years: plan.deal(years, world(block).spawn(1)[0]))

    def simulate(batch: Batch, rng: Generator) -> list[Payments]:
        lives, _, fitted = _by_year(plan, batch)
        members = slice(plan.starts[batch.first], plan.starts[batch.last])
        states, found = States.of([fitted, _trended(fitted, risks, batch.years, world(batch.block))]), []
        for dealt in deals(batch.block, batch.years)[: 1 + ("parameter" in risks.names)]:
            drawn = plan.episodes(lives, dealt[:, members].ravel(), rng)
            found.append(family_payments(plan, states, 0, lives, drawn))
        if "trend" in risks.names:
            found.append(family_payments(plan, states, 1, lives, drawn))
        return found

    return simulate
