"""From members and episodes to capital: fit, check, simulate and report."""

from dataclasses import fields

from numpy.random import Generator

from medactuary.analysis import InputError, Inputs, Notice, Place, Progress, Report, portion
from medactuary.methods.solvency.actual_expected import actual_expected_report
from medactuary.methods.solvency.backtest import backtests
from medactuary.methods.solvency.backtest_report import backtest_report
from medactuary.methods.solvency.benefits import read_terms
from medactuary.methods.solvency.capital_report import capital_report
from medactuary.methods.solvency.engine_report import engine_report
from medactuary.methods.solvency.engines import simulate
from medactuary.methods.solvency.experience import next_year, read_experience
from medactuary.methods.solvency.fit_report import fit_report
from medactuary.methods.solvency.formula_report import formula_report, read_history
from medactuary.methods.solvency.measures import Questions
from medactuary.methods.solvency.model import fit_cost_model, fit_count_model
from medactuary.methods.solvency.options import COUNT_MODELS, RISKS, SEVERITY_MODELS, SolvencyOptions
from medactuary.methods.solvency.plan import Plan, Rates
from medactuary.methods.solvency.rules import RULE_SETS
from medactuary.methods.solvency.uncertainty import ParameterRisk, Risks


def run(inputs: Inputs, options: SolvencyOptions, *, rng: Generator, progress: Progress) -> Report:
    if not options.risks:
        raise InputError("no-risks", "No risk is chosen.", "Choose at least one.", Place(option="risks"))
    notices: list[Notice] = []
    progress(0.0, "Reading the episodes")
    experience = read_experience(inputs, options, notices)
    progress(0.01, "Reading the episodes")
    members = next_year(inputs, experience, notices)
    terms = read_terms(inputs.get("benefits"), experience.branches, options, notices)
    history = read_history(inputs.get("premium_history"), RULE_SETS[options.rules], notices)

    # Every model is fitted, so that the check can say which is best.
    count_models = {
        kind: fit_count_model(experience, kind, portion(progress, 0.02 + 0.03 * at, 0.05 + 0.03 * at))
        for at, kind in enumerate(COUNT_MODELS)
    }
    cost_models = {
        kind: fit_cost_model(experience, kind, portion(progress, 0.08 + 0.01 * at, 0.09 + 0.01 * at))
        for at, kind in enumerate(SEVERITY_MODELS)
    }
    counts, costs = count_models[options.count_model], cost_models[options.severity_model]
    for_check, for_capital = rng.spawn(2)
    tests = backtests(experience, count_models, cost_models, terms, for_check, portion(progress, 0.11, 0.25))

    plan = Plan.of(members, counts, costs, terms, options.trend)
    names = tuple(name for name in RISKS if name in options.risks)
    risks = Risks(names, ParameterRisk.of(counts, costs, members.cells.design), options.trend_sd)
    contributions = None if options.contribution is None else options.contribution * plan.exposure.sum()
    questions = Questions(options.level, contributions, options.own_funds or 0, options.target_probability)
    simulation = simulate(
        plan, risks, questions, options, rng=for_capital, progress=portion(progress, 0.25, 0.98)
    )

    progress(0.98, "Writing the report")
    outcome, design = simulation.outcome, experience.members.cells.design
    model_capital = outcome.figures.capital[questions.measures.index(("VaR", 0.995))]
    formula = formula_report(options, history, outcome.figures.contributions, model_capital)
    formula_capital = float(formula.table("standard_formula")["capital"].iloc[0])
    return _joined(
        Report(notices=tuple(notices)),
        capital_report(plan, experience.branches, names, questions, outcome, options, formula_capital),
        formula,
        backtest_report(
            experience, count_models, cost_models, tests, (options.count_model, options.severity_model)
        ),
        fit_report(experience, counts, costs, options.severity_model),
        actual_expected_report(experience, Rates(counts.frequency(design), costs.cost(design))),
        engine_report(plan, simulation, questions, options.precision),
    )


def _joined(*parts: Report) -> Report:
    names = [field.name for field in fields(Report)]
    return Report(**{name: tuple(item for part in parts for item in getattr(part, name)) for name in names})
