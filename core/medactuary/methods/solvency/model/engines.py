"""Run the engine that was asked for, and hand over from the fast one when it doubts itself."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.fast.doubts import Doubt, Inaccurate
from medactuary.methods.solvency.model.fast.engine import simulate_fast
from medactuary.methods.solvency.model.literal import simulate_literally
from medactuary.methods.solvency.model.measures import (
    Distribution,
    Figures,
    Outcome,
    Questions,
    across,
    figures_of,
)
from medactuary.methods.solvency.model.plan import Plan
from medactuary.methods.solvency.model.risks import Risks
from medactuary.numerics import Progress, portion, silent


@dataclass(frozen=True)
class Effort:
    engine: str
    # The fast engine's target, and the literal engine's years.
    precision: float
    years: int


@dataclass(frozen=True, eq=False)
class Simulation:
    outcome: Outcome
    # The one that gave the outcome.
    engine: str
    # Why the fast engine did not trust itself, if so.
    doubt: Doubt | None = None


def simulate(
    plan: Plan, risks: Risks, questions: Questions, effort: Effort, *, rng: Generator, progress: Progress
) -> Simulation:
    """Raises Inaccurate only where the literal engine cannot take over, for want of process risk."""
    if plan.pays_nothing:
        return Simulation(_nothing(plan, risks, questions), effort.engine)
    (fast, literal), doubt, reached = rng.spawn(2), None, 0.0

    def watched(fraction: float, step: str) -> None:
        nonlocal reached
        reached = fraction
        progress(fraction, step)

    if effort.engine == "fast":
        try:
            outcome, doubt = simulate_fast(
                plan, risks, questions, effort.precision, rng=fast, progress=watched
            )
            return Simulation(outcome, "fast", doubt)
        except Inaccurate as reason:
            if "process" not in risks.names:
                raise
            doubt = reason.doubt
    outcome = simulate_literally(
        plan, risks, questions, effort.years, rng=literal, progress=portion(progress, reached, 1)
    )
    return Simulation(outcome, "literal", doubt)


def _nothing(plan: Plan, risks: Risks, questions: Questions) -> Outcome:
    """A plan that pays nothing needs no simulation."""
    paid, year = np.zeros(plan.branches), Distribution(np.zeros(1), np.ones(1))
    by_risk = [year] * len(risks.names)

    def answers(questions: Questions, progress: Progress) -> tuple[Figures, Figures]:
        figures = figures_of(by_risk, plan.terms.annual.aggregate, questions, (paid, paid), (0, 0))
        return figures, across([figures], lambda values: values.std(axis=0))

    allocation = np.zeros((len(questions.shortfall_levels), len(paid)))
    return Outcome(*answers(questions, silent), year, allocation, 0, answers)
