"""Run the engine that was asked for, and hand over from the fast one when it doubts itself."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from medactuary.analysis import InputError, Place, Progress, portion
from medactuary.methods.solvency.convolution import Inaccurate
from medactuary.methods.solvency.fast import simulate_fast
from medactuary.methods.solvency.literal import simulate_literally, usual_years
from medactuary.methods.solvency.measures import Distribution, Outcome, across, figures_of
from medactuary.methods.solvency.options import SolvencyOptions
from medactuary.methods.solvency.prepared import Prepared

# The literal simulation keeps every year of every branch.
_MOST_BRANCH_YEARS = 25_000_000


@dataclass(frozen=True, eq=False)
class Simulation:
    outcome: Outcome
    # The one that gave the outcome.
    engine: str
    # Why the fast engine did not trust itself, if so.
    doubt: str = ""


def simulate(ready: Prepared, options: SolvencyOptions, *, rng: Generator, progress: Progress) -> Simulation:
    plan, risks, questions = ready.plan, ready.risks, ready.questions
    if plan.pays_nothing:
        return Simulation(_nothing(ready), options.engine)
    years = options.years or usual_years(plan)
    if years * plan.branches > _MOST_BRANCH_YEARS:
        text = f"{years:,} years of {plan.branches} branches would not fit in memory."
        remedy = f"Give at most {_MOST_BRANCH_YEARS // plan.branches:,} years."
        raise InputError("too-many-years", text, remedy, Place(option="years"))
    (fast, literal), doubt, reached = rng.spawn(2), "", 0.0

    def watched(fraction: float, step: str) -> None:
        nonlocal reached
        reached = fraction
        progress(fraction, step)

    if options.engine == "fast":
        try:
            outcome, doubt = simulate_fast(
                plan, risks, questions, options.precision, rng=fast, progress=watched
            )
            return Simulation(outcome, "fast", doubt)
        except Inaccurate as reason:
            doubt = str(reason)
    if "process" not in risks.names:
        text = f"The fast engine cannot be used, because {doubt}. " if doubt else ""
        text += "The literal simulation draws every episode, so it always has process risk."
        raise InputError("needs-process-risk", text, "Add process to the risks.", Place(option="risks"))
    outcome = simulate_literally(
        plan, risks, questions, years, rng=literal, progress=portion(progress, reached, 1)
    )
    return Simulation(outcome, "literal", doubt)


def _nothing(ready: Prepared) -> Outcome:
    """A plan that pays nothing needs no simulation."""
    plan, questions, paid = ready.plan, ready.questions, np.zeros(ready.plan.branches)
    year = Distribution(np.zeros(1), np.ones(1))
    by_risk = [year] * len(ready.risks.names)
    figures = figures_of(by_risk, plan.terms.aggregate, questions, (paid, paid), (0, 0))
    errors = across([figures], lambda values: values.std(axis=0))
    return Outcome(figures, errors, year, np.zeros((len(questions.shortfall_levels), len(paid))), years=0)
