"""The engine's checks of itself: its simulation error, and simulated against exact moments."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from medactuary.analysis import Check, Column, Fix, Format, Notice, Part, Place, Status, Table, ratio, show
from medactuary.methods.solvency.model.engines import Simulation
from medactuary.methods.solvency.model.fast.doubts import Doubt
from medactuary.methods.solvency.model.measures import Outcome, Questions
from medactuary.methods.solvency.model.plan import Plan
from medactuary.methods.solvency.report.parts import with_error, with_notice
from medactuary.methods.solvency.report.results import Answer

# The literal engine has no target; above this its error deserves a word.
_LITERAL_PRECISION = 0.03
# With fewer simulated years in the tail, the error is itself unreliable.
_FEWEST_TAIL_YEARS = 20
_CAUTION_FROM, _FAIL_FROM = 3.5, 6.0

# Each follows "because".
DOUBTS = {
    Doubt.SELDOM_PAYS: "the plan almost never pays anything",
    Doubt.NO_SPREAD: "the plan almost always pays the same",
    Doubt.UNLIKE_FAMILIES: "its families are too unlike each other to be pooled",
    Doubt.NOT_SMOOTH: "the plan has so few families, or so long a tail, that its total is not smooth",
    Doubt.LOST_VARIANCE: "its transform does not give back the variance that went in",
    Doubt.MISSED_MOMENTS: "its simulated moments miss the exact ones",
    Doubt.SHARP_BEND: "the plan's cost bends too sharply with its parameters or the trend",
    Doubt.MANY_DIRECTIONS: "the coefficients are too uncertain, in too many directions",
    Doubt.SMALL_AND_UNCERTAIN: "the plan is small and its coefficients are uncertain too",
    Doubt.FEW_LARGE_DONORS: "parameter risk rests on a few very costly donors",
}


def engine(results: Answer) -> Iterator[Part]:
    plan, simulation = results.plan, results.simulation
    if plan.pays_nothing:
        text = "The plan pays nothing, so nothing was simulated."
        yield Check("simulation-error", "Simulation error", "caution", text, "Check the benefit terms.")
        return
    if simulation.doubt and simulation.engine == "literal":
        text = f"The fast engine handed over to the literal simulation, because {DOUBTS[simulation.doubt]}."
        yield Notice("handed-over", "info", text, Place(option="engine"))
    yield from with_notice(_precision(simulation, results.questions, results.effort.precision))
    yield from with_notice(_moments(plan, simulation.outcome))
    if simulation.doubt and simulation.engine == "fast":
        text = (
            f"The figures may be off by more than their errors, because {DOUBTS[simulation.doubt]}. "
            "Include process risk, so that the literal simulation can take over."
        )
        fix = Fix.of("Add process risk", risks=",".join(("process", *results.risks.names)))
        title = "The fast engine's approximation"
        yield from with_notice(Check("approximation", title, "fail", text, "Include process risk.", fix))
    figures, errors = simulation.outcome.figures, simulation.outcome.errors
    columns = [
        (Column("moment", "Moment", Format.TEXT), ["mean", "sd"]),
        (Column("exact", "Exact", Format.MONEY), list(plan.exact_moments)),
        *with_error(
            "simulated",
            "Simulated",
            [figures.claims_mean, figures.claims_sd],
            [errors.claims_mean, errors.claims_sd],
        ),
        (Column("engine", "Engine", Format.TEXT), simulation.engine),
        (Column("years", "Years of each family", Format.COUNT, simulated=True), simulation.outcome.years),
    ]
    note = "Of the claims after each episode's terms and before annual ones, with process risk alone."
    note += " Member-years have no exact standard deviation." * bool(np.isnan(plan.exact_moments[1]))
    yield Table.of("self_check", "Simulated against exact moments", columns, note=note, detail=True)


def _precision(simulation: Simulation, questions: Questions, precision: float) -> Check:
    outcome, check = simulation.outcome, partial(Check, "simulation-error", "Simulation error")
    figures = outcome.figures
    if not figures.sd:
        advice = "Check the risks and the stop-loss: nothing is left to vary."
        return check("caution", "Every simulated year costs the plan the same.", advice)
    worst = float(np.max(outcome.errors.capital / np.maximum(np.abs(figures.capital), figures.sd)))
    text = f"The {simulation.engine} engine has the capital to a standard error of "
    text += show(worst, Format.PERCENT)
    if simulation.engine == "fast":
        if worst <= 1.5 * precision:
            return check("pass", f"{text} or less.")
        advice = "Allow for the capital's simulation error, which is above the target."
        return check("caution", f"{text}, which misses the target.", advice)
    in_tail = outcome.years * (1 - max(level for _, level in questions.measures))
    text += f", from {outcome.years:,} years."
    years = min(int(outcome.years * max(4, 1.25 * _FEWEST_TAIL_YEARS / in_tail)), 1_000_000)
    fix = Fix.of(f"Simulate {years:,} years", years=str(years)) if years > outcome.years else None
    if in_tail < _FEWEST_TAIL_YEARS:
        text += f" Only {in_tail:.3g} of them lie in the tail, too few to trust that error."
        return check("caution" if in_tail > 4.99 else "fail", text, "Simulate more years.", fix)
    if worst > _LITERAL_PRECISION:
        return check("caution", f"{text} Four times the years would halve it.", "Simulate more years.", fix)
    return check("pass", text)


def _moments(plan: Plan, outcome: Outcome) -> Check:
    figures, errors, exact = outcome.figures, outcome.errors, np.array(plan.exact_moments)
    gaps = np.array([figures.claims_mean, figures.claims_sd]) - exact
    mean, sd = np.nan_to_num(
        ratio(np.abs(gaps), np.array([errors.claims_mean, errors.claims_sd]) + 1e-4 * exact, 0)
    )
    text = f"Before annual terms, the simulated mean is {ratio(gaps[0], exact[0], 0):+.2%} "
    text += f"and the standard deviation {gaps[1] / exact[1]:+.2%} " if exact[1] > 0 else ""
    text += "from the exact figure"
    status: Status = "fail" if mean > _FAIL_FROM else "caution" if max(mean, sd) > _CAUTION_FROM else "pass"
    check = partial(Check, "exact-moments", "Simulated against exact moments", status)
    if status == "pass":
        return check(f"{text}, within the simulation error.")
    text += ", more than the simulation error explains. The simulation may not have seen the far tail."
    return check(text, "Simulate more, or try another seed, before using the capital.")
