"""The engine's checks of itself: its simulation error, and simulated against exact moments."""

import numpy as np

from medactuary.analysis import Check, Column, Format, Notice, Place, Report, Status, Table, show
from medactuary.methods.solvency.capital_report import check_notices, with_error
from medactuary.methods.solvency.engines import Simulation
from medactuary.methods.solvency.measures import Outcome, Questions
from medactuary.methods.solvency.plan import Plan

# The literal engine has no target; above this its error deserves a word.
_LITERAL_PRECISION = 0.03
# With fewer simulated years in the tail, the error is itself unreliable.
_FEWEST_TAIL_YEARS = 20
_CAUTION_FROM, _FAIL_FROM = 3.5, 6.0


def engine_report(plan: Plan, simulation: Simulation, questions: Questions, precision: float) -> Report:
    if plan.pays_nothing:
        text = "The plan pays nothing, so nothing was simulated."
        return Report(checks=(Check("simulation-error", "Simulation error", "caution", text),))
    checks, notices = [_precision(simulation, questions, precision), _moments(plan, simulation.outcome)], []
    if simulation.doubt and simulation.engine == "literal":
        text = f"The fast engine handed over to the literal simulation, because {simulation.doubt}."
        notices.append(Notice("handed-over", "info", text, Place(option="engine")))
    elif simulation.doubt:
        text = (
            f"The figures may be off by more than their errors, because {simulation.doubt}. "
            "Include process risk, so that the literal simulation can take over."
        )
        checks.append(Check("approximation", "The fast engine's approximation", "fail", text))
    notices += check_notices(checks)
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
    table = Table.of("self_check", "Simulated against exact moments", columns, note=note, detail=True)
    return Report(checks=tuple(checks), tables=(table,), notices=tuple(notices))


def _precision(simulation: Simulation, questions: Questions, precision: float) -> Check:
    outcome, title = simulation.outcome, "Simulation error"
    figures = outcome.figures
    if not figures.sd:
        return Check("simulation-error", title, "caution", "Every simulated year costs the plan the same.")
    worst = float(np.max(outcome.errors.capital / np.maximum(np.abs(figures.capital), figures.sd)))
    text = (
        f"The {simulation.engine} engine has the capital to a standard error of {show(worst, Format.PERCENT)}"
    )
    if simulation.engine == "fast":
        if worst <= 1.5 * precision:
            return Check("simulation-error", title, "pass", f"{text} or less.")
        return Check("simulation-error", title, "caution", f"{text}, which misses the target.")
    in_tail = outcome.years * (1 - max(level for _, level in questions.measures))
    text += f", from {outcome.years:,} years."
    if in_tail < _FEWEST_TAIL_YEARS:
        text += f" Only {in_tail:.3g} of them lie in the tail, too few to trust that error: simulate more."
        return Check("simulation-error", title, "caution" if in_tail > 4.99 else "fail", text)
    if worst > _LITERAL_PRECISION:
        return Check("simulation-error", title, "caution", f"{text} Four times the years would halve it.")
    return Check("simulation-error", title, "pass", text)


def _moments(plan: Plan, outcome: Outcome) -> Check:
    figures, errors, exact = outcome.figures, outcome.errors, np.array(plan.exact_moments)
    gaps = np.array([figures.claims_mean, figures.claims_sd]) - exact
    mean, sd = np.abs(gaps) / (np.array([errors.claims_mean, errors.claims_sd]) + 1e-4 * exact)
    text = (
        f"Before annual terms, the simulated mean is {gaps[0] / exact[0]:+.2%} and the standard deviation "
        f"{gaps[1] / exact[1]:+.2%} from the exact figure"
    )
    status: Status = "fail" if mean > _FAIL_FROM else "caution" if max(mean, sd) > _CAUTION_FROM else "pass"
    if status == "pass":
        text += ", within the simulation error."
    else:
        text += ", more than the simulation error explains. The simulation may not have seen the far tail."
    return Check("exact-moments", "Simulated against exact moments", status, text)
