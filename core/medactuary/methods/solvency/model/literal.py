"""The paper's simulation: whole years, episode by episode. It is the reference for the fast engine."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.episodes import (
    BATCH_WORK,
    Lives,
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
from medactuary.methods.solvency.model.plan import Plan, Rates
from medactuary.methods.solvency.model.risks import Risks, mean_one
from medactuary.numerics import Floats, Progress, in_batches, portion

_USUAL_WORK = 200_000_000
_FEWEST_YEARS, _MOST_YEARS = 2_000, 200_000
_RESAMPLES = 50


def usual_years(plan: Plan) -> int:
    return int(np.clip(round(_USUAL_WORK / plan.family_work.sum(), -3), _FEWEST_YEARS, _MOST_YEARS))


def simulate_literally(
    plan: Plan, risks: Risks, questions: Questions, years: int, *, rng: Generator, progress: Progress
) -> Outcome:
    """Errors come from resampling the years."""
    by_risk, claims, paid, retained = _years(plan, risks, years, rng, portion(progress, 0, 0.95))
    orders = np.argsort(by_risk, axis=1, kind="stable")
    ranked = np.take_along_axis(by_risk, orders, axis=1)

    def figures(weights: Floats) -> Figures:
        each = [Distribution(values, weights[order]) for values, order in zip(ranked, orders, strict=True)]
        mean = float(weights @ claims)
        exact = mean, float(np.sqrt(weights @ (claims - mean) ** 2))
        return figures_of(
            each, plan.terms.annual.aggregate, questions, (paid @ weights, retained @ weights), exact
        )

    resampled = []
    for done in range(_RESAMPLES):
        progress(0.95 + 0.05 * done / _RESAMPLES, "Measuring the simulation error")
        resampled.append(figures(np.bincount(rng.integers(years, size=years), minlength=years) / years))
    equal = np.full(years, 1 / years)
    net = Distribution(ranked[-1], equal).net_of(plan.terms.annual.aggregate)
    errors = across(resampled, lambda values: values.std(axis=0, ddof=1))
    allocation = allocate(net, retained[:, orders[-1]], questions.shortfall_levels)
    return Outcome(figures(equal), errors, net, allocation, years)


def _years(
    plan: Plan, risks: Risks, years: int, rng: Generator, progress: Progress
) -> tuple[Floats, Floats, Floats, Floats]:
    """Per year: K as each risk is added, the claims, and by branch what is paid and what is retained."""
    # Each year of a batch has its own rates, so a batch's tables grow with its years.
    batches = batches_of(plan, years, max(1, BATCH_WORK // (plan.rates.cost.size + risks.parameter.size)))
    opens_year = np.array([first == 0 for first, _, _ in batches])
    block = np.cumsum(opens_year) - 1
    spans = np.array([span for _, _, span in batches])[opens_year]
    first_year = (np.cumsum(spans) - spans)[block]
    variances = risks.parameter.variances(portion(progress, 0, 0)) if "parameter" in risks.names else ()
    entropy = int(rng.integers(2**63))

    def simulate(number: int) -> tuple[Floats, Floats, Floats, Floats]:
        first, last, span = batches[number]
        lives = Lives.of(plan, np.tile(np.arange(first, last), span))
        cells, cell = np.unique(lives.cell, return_inverse=True)
        lives = replace(lives, cell=lives.family // (last - first) * len(cells) + cell)
        # The batches of one year draw the same parameters and trend.
        world = np.random.default_rng([entropy, 0, int(block[number])])
        rates = [
            Rates(*(np.tile(table[:, cells], span) for table in (plan.rates.frequency, plan.rates.cost)))
        ]
        if variances:
            errors = risks.parameter.at(cells).errors(world.standard_normal((span, risks.parameter.size)))
            frequency, cost = (
                mean_one(error, variance[:, None, cells]).reshape(plan.branches, -1)
                for error, variance in zip(errors, variances, strict=True)
            )
            rates.append(rates[-1].times(frequency, cost))
        if "trend" in risks.names:
            trend = risks.trend_factor(world.standard_normal(span))
            rates.append(rates[-1].times(cost=np.repeat(trend, len(cells))))
        states = States.of(rates)
        drawn = draw_episodes(plan, states, lives, np.random.default_rng([entropy, 1, number]))
        payments = [family_payments(plan, states, state, lives, drawn) for state in range(len(rates))]

        def by_year(amounts: Floats) -> Floats:
            return amounts.reshape(plan.branches, span, -1).sum(axis=2)

        kept = [by_year(each.retained) for each in payments]
        return (
            np.sum(kept, axis=1),
            by_year(payments[0].claims).sum(axis=0),
            by_year(payments[-1].paid),
            kept[-1],
        )

    by_risk, claims = np.zeros((len(risks.names), years)), np.zeros(years)
    paid, retained = np.zeros((plan.branches, years)), np.zeros((plan.branches, years))
    step = f"Simulating {years:,} years"
    for start, parts in zip(
        first_year, in_batches(simulate, range(len(batches)), progress, step), strict=True
    ):
        for whole, part in zip((by_risk, claims, paid, retained), parts, strict=True):
            whole[..., start : start + part.shape[-1]] += part
    return by_risk, claims, paid, retained
