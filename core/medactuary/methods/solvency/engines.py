"""Run the engine that was asked for, and hand over from the fast one when it doubts itself."""

from dataclasses import dataclass

from numpy.random import Generator

from medactuary.analysis import InputError, Place, Progress
from medactuary.methods.solvency.convolution import Inaccurate
from medactuary.methods.solvency.fast import simulate_fast
from medactuary.methods.solvency.literal import simulate_literally, usual_years
from medactuary.methods.solvency.measures import Outcome, Questions
from medactuary.methods.solvency.options import SolvencyOptions
from medactuary.methods.solvency.plan import Plan
from medactuary.methods.solvency.uncertainty import Risks


@dataclass(frozen=True, eq=False)
class Simulation:
    outcome: Outcome
    # The one that gave the outcome.
    engine: str
    # Why the fast engine did not trust itself, if so.
    doubt: str = ""


def simulate(
    plan: Plan,
    risks: Risks,
    questions: Questions,
    options: SolvencyOptions,
    *,
    rng: Generator,
    progress: Progress,
) -> Simulation:
    if plan.exact_moments[0] <= 0:
        text = "Under these benefit terms the plan pays nothing."
        raise InputError(
            "nothing-paid", text, "Check the deductibles, coinsurance and caps.", Place(table="benefits")
        )
    fast, literal = rng.spawn(2)
    doubt = ""
    if options.engine == "fast":
        try:
            outcome, doubt = simulate_fast(
                plan, risks, questions, options.precision, rng=fast, progress=progress
            )
            return Simulation(outcome, "fast", doubt)
        except Inaccurate as reason:
            doubt = str(reason)
    if "process" not in risks.names:
        text = f"The fast engine cannot be used, because {doubt}. " if doubt else ""
        text += "The literal simulation draws every episode, so it always has process risk."
        raise InputError("needs-process-risk", text, "Add process to the risks.", Place(option="risks"))
    years = options.years or usual_years(plan)
    return Simulation(
        simulate_literally(plan, risks, questions, years, rng=literal, progress=progress), "literal", doubt
    )
