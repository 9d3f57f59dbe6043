"""From members and episodes to capital: fit, check, simulate and report."""

from dataclasses import fields

from numpy.random import Generator

from medactuary.analysis import Inputs, Progress, Report, portion
from medactuary.methods.solvency.actual_expected import actual_expected_report
from medactuary.methods.solvency.backtest import backtests
from medactuary.methods.solvency.backtest_report import backtest_report
from medactuary.methods.solvency.capital_report import capital_report
from medactuary.methods.solvency.engine_report import engine_report
from medactuary.methods.solvency.engines import simulate
from medactuary.methods.solvency.fit_report import fit_report
from medactuary.methods.solvency.formula_report import formula_report, read_history
from medactuary.methods.solvency.model import fit_cost_model, fit_count_model
from medactuary.methods.solvency.options import COUNT_MODELS, SEVERITY_MODELS, SolvencyOptions
from medactuary.methods.solvency.plan import Rates
from medactuary.methods.solvency.prepared import Prepared, prepare
from medactuary.methods.solvency.rules import RULE_SETS


def run(inputs: Inputs, options: SolvencyOptions, *, rng: Generator, progress: Progress) -> Report:
    ready = prepare(inputs, options, portion(progress, 0, 0.05))
    experience, plan, questions, notices = ready.experience, ready.plan, ready.questions, list(ready.notices)
    history = read_history(inputs.get("premium_history"), RULE_SETS[options.rules], notices)
    for_check, for_capital = rng.spawn(2)
    model_check = _model_check(ready, options, for_check, portion(progress, 0.05, 0.25))
    simulation = simulate(ready, options, rng=for_capital, progress=portion(progress, 0.25, 0.98))

    progress(0.98, "Writing the report")
    outcome, design = simulation.outcome, experience.members.cells.design
    model_capital = outcome.figures.capital[questions.measures.index(("VaR", 0.995))]
    formula = formula_report(options, history, outcome.figures.contributions, model_capital)
    formula_capital = float(formula.table("standard_formula")["capital"].iloc[0])
    return _joined(
        Report(notices=tuple(notices)),
        capital_report(
            plan, experience.branches, ready.risks.names, questions, outcome, options, formula_capital
        ),
        formula,
        model_check,
        fit_report(experience, ready.counts, ready.costs, options.severity_model),
        actual_expected_report(experience, Rates(ready.counts.frequency(design), ready.costs.cost(design))),
        engine_report(plan, simulation, questions, options.precision),
    )


def _model_check(ready: Prepared, options: SolvencyOptions, rng: Generator, progress: Progress) -> Report:
    """The models that were not chosen are fitted too, so that the check can say which is best."""
    experience, used = ready.experience, (options.count_model, options.severity_model)
    counts = {
        kind: ready.counts if kind in used else fit_count_model(experience, kind, portion(progress, 0, 0.2))
        for kind in COUNT_MODELS
    }
    costs = {
        kind: ready.costs if kind in used else fit_cost_model(experience, kind, portion(progress, 0.2, 0.2))
        for kind in SEVERITY_MODELS
    }
    tests = backtests(experience, counts, costs, ready.plan.terms, rng, portion(progress, 0.2, 1))
    return backtest_report(experience, counts, costs, tests, used)


def _joined(*parts: Report) -> Report:
    names = [field.name for field in fields(Report)]
    return Report(**{name: tuple(item for part in parts for item in getattr(part, name)) for name in names})
