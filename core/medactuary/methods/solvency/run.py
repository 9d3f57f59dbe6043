"""From members and episodes to capital: read, fit, simulate, check and report."""

from math import inf

from numpy.random import Generator

from medactuary.analysis import InputError, Inputs, Notice, Place, Progress, Report, idle_options, portion
from medactuary.methods.solvency.data.benefits import read_terms
from medactuary.methods.solvency.data.history import read_history
from medactuary.methods.solvency.data.noting import with_notices
from medactuary.methods.solvency.data.records import Reading, next_year, read_records
from medactuary.methods.solvency.model.engines import Effort, Simulation, simulate
from medactuary.methods.solvency.model.fast.doubts import Inaccurate
from medactuary.methods.solvency.model.literal import usual_years
from medactuary.methods.solvency.model.measures import Questions
from medactuary.methods.solvency.model.model_check import model_checks
from medactuary.methods.solvency.model.plan import Plan
from medactuary.methods.solvency.model.risks import ParameterRisk, Risks
from medactuary.methods.solvency.model.standard_formula import Volumes, formula_of
from medactuary.methods.solvency.model.terms import AnnualTerms, StopLoss
from medactuary.methods.solvency.model.three_part import fit_cost_model, fit_count_model
from medactuary.methods.solvency.options import SolvencyOptions
from medactuary.methods.solvency.report.actual_expected import actual_expected
from medactuary.methods.solvency.report.capital import capital
from medactuary.methods.solvency.report.charts import charts
from medactuary.methods.solvency.report.engine import DOUBTS, engine
from medactuary.methods.solvency.report.fits import fits
from medactuary.methods.solvency.report.headlines import headlines
from medactuary.methods.solvency.report.model_check import model_check
from medactuary.methods.solvency.report.names import COUNT_MODELS, RISKS, SEVERITY_MODELS
from medactuary.methods.solvency.report.results import Basis, Results
from medactuary.methods.solvency.report.standard_formula import standard_formula
from medactuary.regulation.rule_sets import RULE_SETS
from medactuary.regulation.valuation import rule_set_notices, valuation_day

# The literal simulation keeps every year of every branch.
_MOST_BRANCH_YEARS = 25_000_000


def run(inputs: Inputs, options: SolvencyOptions, *, rng: Generator, progress: Progress) -> Report:
    rules, day = RULE_SETS[options.rules], valuation_day(options.valuation)
    basis, (for_check, for_capital) = basis_of(inputs, options, portion(progress, 0, 0.05)), rng.spawn(2)
    experience, fitting = basis.records.experience, portion(progress, 0.05, 0.1)
    counts = {
        k: basis.counts if k in basis.used else fit_count_model(experience, k, fitting) for k in COUNT_MODELS
    }
    costs = {
        k: basis.costs if k in basis.used else fit_cost_model(experience, k, fitting) for k in SEVERITY_MODELS
    }
    checks = model_checks(
        experience, counts, costs, basis.plan.terms, for_check, portion(progress, 0.1, 0.25)
    )
    simulation = _simulation(basis, for_capital, portion(progress, 0.25, 0.98))
    formula = formula_of(rules, _volumes(options), basis.history, simulation.outcome.figures.contributions)

    progress(0.98, "Writing the report")
    r = Results(**vars(basis), simulation=simulation, formula=formula, model_checks=checks)
    answer = (
        r.notices,
        headlines(r),
        capital(r),
        charts(r),
        idle_options(options),
        rule_set_notices(rules, day),
    )
    return Report.of(*answer, standard_formula(r), model_check(r), fits(r), actual_expected(r), engine(r))


def basis_of(inputs: Inputs, options: SolvencyOptions, progress: Progress) -> Basis:
    if not options.risks:
        raise InputError("no-risks", "No risk is chosen.", "Choose at least one.", Place(option="risks"))
    progress(0.0, "Reading the episodes")
    reading = Reading(options.categorical, options.curves == "spline", options.negative_amounts)
    records, notices = with_notices(read_records(inputs["members"], inputs["episodes"], reading))
    members, of_members = with_notices(next_year(inputs, records))
    terms, of_terms = with_notices(read_terms(inputs.get("benefits"), records.branches, _annual(options)))
    fewest_years = RULE_SETS[options.rules].fewest_years
    history, of_history = with_notices(read_history(inputs.get("premium_history"), fewest_years))

    counts = fit_count_model(records.experience, options.count_model, portion(progress, 0.2, 0.7))
    costs = fit_cost_model(records.experience, options.severity_model, portion(progress, 0.7, 1))
    plan = Plan.of(members, counts, costs, terms, options.trend)
    if plan.pays_nothing:
        text = "Under these terms the plan pays nothing. Check the deductibles, coinsurance and caps."
        place = inputs["benefits"].place if "benefits" in inputs else Place(option="annual_cap")
        of_terms += (Notice("nothing-paid", "warning", text, place),)
    names = tuple(name for name in RISKS if name in options.risks)
    risks = Risks(names, ParameterRisk.of(counts, costs, members.design), options.trend_sd)
    contributions = None if options.contribution is None else options.contribution * plan.exposure.sum()
    questions = Questions(options.level, contributions, options.own_funds, options.target_probability)
    effort = Effort(options.engine, options.precision, options.years or usual_years(plan))
    used, notices = (
        (options.count_model, options.severity_model),
        notices + of_members + of_terms + of_history,
    )
    return Basis(records, used, counts, costs, plan, risks, questions, effort, history, notices)


def _simulation(basis: Basis, rng: Generator, progress: Progress) -> Simulation:
    plan, effort, doubt = basis.plan, basis.effort, ""
    if effort.years * plan.branches > _MOST_BRANCH_YEARS:
        text = f"{effort.years:,} years of {plan.branches} branches would not fit in memory."
        remedy = f"Give at most {_MOST_BRANCH_YEARS // plan.branches:,} years."
        raise InputError("too-many-years", text, remedy, Place(option="years"))
    if effort.engine == "fast" or "process" in basis.risks.names or plan.pays_nothing:
        try:
            return simulate(plan, basis.risks, basis.questions, effort, rng=rng, progress=progress)
        except Inaccurate as reason:
            doubt = f"The fast engine cannot be used, because {DOUBTS[reason.doubt]}. "
    text = f"{doubt}The literal simulation draws every episode, so it always has process risk."
    raise InputError("needs-process-risk", text, "Add process to the risks.", Place(option="risks"))


def _annual(options: SolvencyOptions) -> AnnualTerms:
    specific = StopLoss(_most(options.specific_retention), _most(options.specific_limit))
    aggregate = StopLoss(_most(options.aggregate_retention), _most(options.aggregate_limit))
    return AnnualTerms(options.annual_deductible or 0, _most(options.annual_cap), specific, aggregate)


def _volumes(options: SolvencyOptions) -> Volumes:
    premiums = options.next_premium, options.last_premium, options.future_premium
    equalisation = options.equalisation_premium_sigma, options.equalisation_reserve_sigma
    return Volumes(*premiums, options.reserves, options.diversification, equalisation)


def _most(amount: float | None) -> float:
    return inf if amount is None else amount
