"""From members and episodes to capital: read, fit, simulate, check and report."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from itertools import chain
from math import inf
from typing import TypeVar

from numpy.random import Generator

from medactuary.analysis import (
    Fix,
    InputError,
    Inputs,
    Place,
    Progress,
    Report,
    idle_options,
    listed,
    portion,
    remembered,
)
from medactuary.methods.solvency.data.benefits import read_terms
from medactuary.methods.solvency.data.donors import lack_of_donors
from medactuary.methods.solvency.data.history import read_history
from medactuary.methods.solvency.data.idle_terms import idle_terms
from medactuary.methods.solvency.data.noting import with_notices
from medactuary.methods.solvency.data.records import Reading, next_year, read_records
from medactuary.methods.solvency.model.comparison import Comparison, Models, compare_models, sampling_errors
from medactuary.methods.solvency.model.engines import Effort, Simulation, simulate
from medactuary.methods.solvency.model.experience import Experience
from medactuary.methods.solvency.model.fast.doubts import Inaccurate
from medactuary.methods.solvency.model.literal import usual_years
from medactuary.methods.solvency.model.measures import Questions
from medactuary.methods.solvency.model.member_years.donors import Donors, find_donors
from medactuary.methods.solvency.model.member_years.plan import DonorPlan
from medactuary.methods.solvency.model.plan import EpisodePlan, Plan
from medactuary.methods.solvency.model.risks import ParameterRisk, Risks
from medactuary.methods.solvency.model.second_opinion import Opinion, refit_with_statsmodels
from medactuary.methods.solvency.model.standard_formula import Volumes, formula_of
from medactuary.methods.solvency.model.terms import AnnualTerms, StopLoss
from medactuary.methods.solvency.model.three_part import (
    CostModel,
    CountModel,
    fit_cost_model,
    fit_count_model,
)
from medactuary.methods.solvency.options import SolvencyOptions
from medactuary.methods.solvency.report.actual_expected import actual_expected
from medactuary.methods.solvency.report.capital import capital
from medactuary.methods.solvency.report.charts import charts
from medactuary.methods.solvency.report.engine import DOUBTS, engine
from medactuary.methods.solvency.report.fits import fits
from medactuary.methods.solvency.report.headlines import headlines, ruin
from medactuary.methods.solvency.report.member_years import member_years
from medactuary.methods.solvency.report.model_check import model_check
from medactuary.methods.solvency.report.names import COUNT_MODELS, RISKS, SEVERITY_MODELS
from medactuary.methods.solvency.report.parts import of_everyone
from medactuary.methods.solvency.report.results import Answer, Basis, Results, Showing
from medactuary.methods.solvency.report.second_opinion import second_opinion
from medactuary.methods.solvency.report.standard_formula import standard_formula
from medactuary.methods.solvency.report.tail_check import tail_check
from medactuary.methods.solvency.report.terms import terms
from medactuary.regulation.rule_sets import RULE_SETS
from medactuary.regulation.valuation import rule_set_notices, valuation_day

T = TypeVar("T")

# The literal simulation keeps every year of every branch.
_MOST_BRANCH_YEARS = 25_000_000
# A simulation is kept while only these change: they are asked of it, or shown beside it.
_AFTERWARDS = dict.fromkeys(
    (
        "contribution",
        "own_funds",
        "next_premium",
        "last_premium",
        "future_premium",
        "reserves",
        "worked_claim",
        "worked_branch",
    ),
    "",
) | {"target_probability": "5%", "round_bands": "no", "second_opinion": "no"}


def run(inputs: Inputs, options: SolvencyOptions, *, rng: Generator, progress: Progress) -> Report:
    rules, day = RULE_SETS[options.rules], valuation_day(options.valuation)
    for_check, for_capital = rng.spawn(2)
    basis = basis_of(inputs, options, portion(progress, 0, 0.1))
    experience, showing = basis.records.experience, _showing(options, basis.records.branches)
    models = _Fits(inputs, options, experience, portion(progress, 0.1, 0.15)).every_model()
    comparison = _comparison(inputs, options, basis, models, for_check, portion(progress, 0.15, 0.35))
    found = _answer(inputs, options, basis, for_capital, portion(progress, 0.35, 0.9))
    opinions = _opinions(inputs, options, basis, models, portion(progress, 0.9, 0.98))
    sampling = sampling_errors(experience, basis.plan.terms, options.trend)

    progress(0.98, "Writing the report")
    r = Results(
        **vars(found),
        models=models,
        comparison=comparison,
        sampling=sampling,
        opinions=opinions,
        showing=showing,
    )
    from_members = chain(
        headlines(r),
        capital(r),
        charts(r),
        rule_set_notices(rules, day),
        standard_formula(r),
        model_check(r),
        fits(r),
        actual_expected(r),
        engine(r),
        tail_check(r),
        member_years(r),
        second_opinion(r),
        ruin(r),
    )
    return Report.of(
        r.notices,
        idle_options(options),
        of_everyone(from_members, int(experience.claimants[-1])),
        terms(r),
    )


def answer(inputs: Inputs, options: SolvencyOptions, *, rng: Generator, progress: Progress) -> Report:
    """The headlines of `run` and the checks that a scenario can turn, without the model check."""
    basis = basis_of(inputs, options, portion(progress, 0, 0.1))
    r = _answer(inputs, options, basis, rng.spawn(2)[1], portion(progress, 0.1, 1))
    from_members = chain(headlines(r), standard_formula(r), engine(r), ruin(r))
    return Report.of(r.notices, of_everyone(from_members, int(r.records.experience.claimants[-1])))


def basis_of(inputs: Inputs, options: SolvencyOptions, progress: Progress) -> Basis:
    if not options.risks:
        raise InputError("no-risks", "No risk is chosen.", "Choose at least one.", Place(option="risks"))
    progress(0.0, "Reading the episodes")
    reading, data = _reading(options), (inputs["members"], inputs["episodes"])
    records, notices = remembered(
        "solvency records", data, reading, lambda: with_notices(read_records(*data, reading))
    )
    members, of_members = _kept(
        "members",
        inputs,
        ("portfolio",),
        options,
        None,
        lambda: with_notices(next_year(inputs, records, reading)),
    )
    design = _annual(options), options.episode_sharing == "in-turn"
    benefits, of_terms = with_notices(read_terms(inputs.get("benefits"), records.branches, *design))
    fewest_years = RULE_SETS[options.rules].fewest_years
    history, of_history = with_notices(read_history(inputs.get("premium_history"), fewest_years))

    fitted = _Fits(inputs, options, records.experience, portion(progress, 0.2, 1))
    counts, costs = fitted.counts(options.count_model), fitted.costs(options.severity_model)
    lack = lack_of_donors(records.experience) if options.model == "member-years" else ()
    plan: Plan
    if options.model == "member-years" and not lack:
        plan = DonorPlan.of(members, fitted.donors(), benefits, options.trend)
    else:
        plan = EpisodePlan.of(members, counts, costs, benefits, options.trend)
    notices += (*of_members, *of_terms, *idle_terms(inputs, plan, records.branches), *of_history, *lack)

    names = tuple(name for name in RISKS if name in options.risks)
    risks = Risks(names, ParameterRisk.of(counts, costs, members.design), options.trend_sd)
    contributions = None if options.contribution is None else options.contribution * plan.exposure.sum()
    questions = Questions(options.level, contributions, options.own_funds, options.target_probability)
    effort = Effort(options.engine, options.precision, options.years or usual_years(plan))
    return Basis(records, fitted.paper, counts, costs, plan, risks, questions, effort, history, notices)


def _kept(
    name: str,
    inputs: Inputs,
    more: tuple[str, ...],
    options: SolvencyOptions,
    settings: Hashable,
    work: Callable[[], T],
) -> T:
    """Work that depends on the members and episodes as read, and on these other tables and settings."""
    tables = [inputs[table] for table in ("members", "episodes", *more) if table in inputs]
    return remembered(f"solvency {name}", tables, (_reading(options), settings), work)


class _Fits:
    """Each model is fitted once for these data, whatever the terms, trend and contribution."""

    def __init__(
        self, inputs: Inputs, options: SolvencyOptions, experience: Experience, progress: Progress
    ) -> None:
        self._inputs, self._options, self._experience, self._progress = inputs, options, experience, progress
        self.paper = options.count_model, options.severity_model

    def counts(self, kind: str) -> CountModel:
        return self._kept(kind, lambda: fit_count_model(self._experience, kind, self._progress))

    def costs(self, kind: str) -> CostModel:
        return self._kept(kind, lambda: fit_cost_model(self._experience, kind, self._progress))

    def donors(self, *, known_cost: bool = False) -> Donors:
        experience = self._experience.of_known_cost() if known_cost else self._experience
        pareto = self._options.model == "member-years" and self._options.tail == "pareto"
        name = f"donors, {pareto}, {experience is self._experience}"
        return self._kept(name, lambda: find_donors(experience, pareto, self._progress))

    def every_model(self) -> Models:
        counts, costs = (
            {kind: self.counts(kind) for kind in COUNT_MODELS},
            {kind: self.costs(kind) for kind in SEVERITY_MODELS},
        )
        return Models(
            counts,
            costs,
            self.paper,
            None if lack_of_donors(self._experience) else self.donors(known_cost=True),
        )

    def _kept(self, name: str, work: Callable[[], T]) -> T:
        return _kept(name, self._inputs, (), self._options, None, work)


def _comparison(
    inputs: Inputs, options: SolvencyOptions, basis: Basis, models: Models, rng: Generator, progress: Progress
) -> Comparison:
    benefits, experience = basis.plan.terms, basis.records.experience
    settings = benefits.annual, benefits.in_turn, models.paper, models.donors, options.seed
    return _kept(
        "comparison",
        inputs,
        ("benefits",),
        options,
        settings,
        lambda: compare_models(experience, models, benefits, rng, progress),
    )


def _opinions(
    inputs: Inputs, options: SolvencyOptions, basis: Basis, models: Models, progress: Progress
) -> tuple[Opinion, ...]:
    if not options.second_opinion:
        return ()
    yearly = models.donors.yearly if models.donors and isinstance(basis.plan, DonorPlan) else None
    fitted = basis.counts, basis.costs, yearly
    return _kept(
        "opinions",
        inputs,
        (),
        options,
        fitted,
        lambda: refit_with_statsmodels(basis.records.experience, *fitted, progress),
    )


def _answer(
    inputs: Inputs, options: SolvencyOptions, basis: Basis, rng: Generator, progress: Progress
) -> Answer:
    asked, simulation = _kept(
        "simulation",
        inputs,
        ("benefits", "portfolio"),
        options,
        options.updated(_AFTERWARDS),
        lambda: (basis.questions, _simulation(basis, rng, progress)),
    )
    if asked != basis.questions:
        simulation = replace(simulation, outcome=simulation.outcome.asked(basis.questions, progress))
    premiums = options.next_premium, options.last_premium, options.future_premium
    equalisation = options.equalisation_premium_sigma, options.equalisation_reserve_sigma
    volumes = Volumes(*premiums, options.reserves, options.diversification, equalisation)
    formula = formula_of(
        RULE_SETS[options.rules], volumes, basis.history, simulation.outcome.figures.contributions
    )
    return Answer(**vars(basis), simulation=simulation, formula=formula)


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
    fix = Fix.of("Add process risk", risks=",".join(("process", *basis.risks.names)))
    raise InputError("needs-process-risk", text, "Add process to the risks.", Place(option="risks"), fix)


def _reading(options: SolvencyOptions) -> Reading:
    return Reading(
        options.categorical,
        options.curves == "spline",
        options.negative_amounts,
        options.exposure_unit,
        options.unknown_values,
    )


def _annual(options: SolvencyOptions) -> AnnualTerms:
    def most(amount: float | None) -> float:
        return inf if amount is None else amount

    return AnnualTerms(
        deductible=options.annual_deductible or 0,
        cap=most(options.annual_cap),
        specific=StopLoss(most(options.specific_retention), most(options.specific_limit)),
        aggregate=StopLoss(most(options.aggregate_retention), most(options.aggregate_limit)),
        family_deductible=options.family_deductible or None,
        coinsurance=options.annual_coinsurance,
        member_out_of_pocket=most(options.member_out_of_pocket),
        family_out_of_pocket=most(options.family_out_of_pocket),
    )


def _showing(options: SolvencyOptions, branches: tuple[str, ...]) -> Showing:
    if (name := options.worked_branch) and name not in branches:
        text, remedy = f"No episode is in the branch '{name}'.", f"Choose among {listed(branches, 12)}."
        raise InputError("unknown-branch", text, remedy, Place(option="worked_branch"))
    return Showing(options.round_bands, branches.index(name) if name else None, options.worked_claim)
