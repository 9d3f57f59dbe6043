"""From members and episodes to capital: read, fit, simulate, check and report."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from math import inf
from typing import TypeVar

from numpy.random import Generator

from medactuary.analysis import (
    Fix,
    InputError,
    Inputs,
    Notice,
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
from medactuary.methods.solvency.data.records import Reading, Records, next_year, read_records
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
from medactuary.methods.solvency.report.parts import left_out, of_everyone
from medactuary.methods.solvency.report.results import Answer, Basis, Results, Showing
from medactuary.methods.solvency.report.second_opinion import second_opinion
from medactuary.methods.solvency.report.standard_formula import rule_sets, standard_formula
from medactuary.methods.solvency.report.tail_check import tail_check
from medactuary.methods.solvency.report.terms import terms
from medactuary.regulation.rule_sets import RULE_SETS
from medactuary.regulation.valuation import rule_set_notices, valuation_day

T = TypeVar("T")

# The literal simulation keeps every year of every branch.
_MOST_BRANCH_YEARS = 25_000_000
# A simulation is kept while only these change: they are asked of it, or shown beside it.
_AFTERWARDS = {
    *("contribution", "own_funds", "target_probability"),
    *("worked_claim", "worked_branch", "round_bands", "second_opinion"),
    *("valuation", "rules", "next_premium", "last_premium", "future_premium", "reserves", "diversification"),
    *("equalisation_premium_sigma", "equalisation_reserve_sigma"),
}


def run(inputs: Inputs, options: SolvencyOptions, *, rng: Generator, progress: Progress) -> Report:
    steps, (for_check, for_capital) = Steps(inputs, options), rng.spawn(2)
    basis = steps.basis(portion(progress, 0, 0.1))
    showing = _showing(options, basis.records.branches)
    models = steps.every_model(portion(progress, 0.1, 0.15))
    comparison = steps.comparison(basis, models, for_check, portion(progress, 0.15, 0.35))
    found = steps.answer(basis, for_capital, portion(progress, 0.35, 0.9))
    opinions = steps.opinions(basis, models, portion(progress, 0.9, 0.98))
    sampling = sampling_errors(basis.records.experience, basis.plan.terms, options.trend)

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
        rule_set_notices(r.formula.rules, r.valuation),
        standard_formula(r),
        model_check(r),
        fits(r),
        actual_expected(r),
        engine(r),
        tail_check(r),
        member_years(r),
        second_opinion(r),
        rule_sets(r),
        ruin(r),
    )
    return Report.of(
        r.notices, idle_options(options), of_everyone(from_members, r.records), terms(r), left_out(r.records)
    )


def answer(inputs: Inputs, options: SolvencyOptions, *, rng: Generator, progress: Progress) -> Report:
    """The headlines of `run` and the checks that a scenario can turn, without the model check."""
    steps = Steps(inputs, options)
    r = steps.answer(steps.basis(portion(progress, 0, 0.1)), rng.spawn(2)[1], portion(progress, 0.1, 1))
    from_members = chain(headlines(r), standard_formula(r), engine(r), ruin(r))
    dated = rule_set_notices(r.formula.rules, r.valuation)
    return Report.of(r.notices, dated, of_everyone(from_members, r.records))


class Steps:
    """The work of a run. Each step is remembered until something changes that it depends on."""

    def __init__(self, inputs: Inputs, options: SolvencyOptions) -> None:
        if not options.risks:
            raise InputError("no-risks", "No risk is chosen.", "Choose at least one.", Place(option="risks"))
        self._inputs, self._options, self._reading = inputs, options, _reading(options)
        self._paper = options.count_model, options.severity_model

    def basis(self, progress: Progress) -> Basis:
        inputs, options, day = self._inputs, self._options, valuation_day(self._options.valuation)
        progress(0.0, "Reading the episodes")
        records, notices = self._records()
        members, of_members = self._kept(
            "members", lambda: with_notices(next_year(inputs, records, self._reading)), tables=["portfolio"]
        )
        design = _annual(options), options.episode_sharing == "in-turn"
        benefits, of_terms = with_notices(read_terms(inputs.get("benefits"), records.branches, *design))
        fewest_years = RULE_SETS[options.rules].fewest_years
        history, of_history = with_notices(read_history(inputs.get("premium_history"), fewest_years))

        fitting = portion(progress, 0.2, 0.2)
        counts, costs = (
            self._counts(options.count_model, fitting),
            self._costs(options.severity_model, fitting),
        )
        lack = lack_of_donors(records.experience) if options.model == "member-years" else ()
        plan: Plan
        if options.model == "member-years" and not lack:
            plan = DonorPlan.of(members, self._donors(records.experience, fitting), benefits, options.trend)
        else:
            plan = EpisodePlan.of(members, counts, costs, benefits, options.trend)
        notices += (*of_members, *of_terms, *idle_terms(inputs, plan, records.branches), *of_history, *lack)

        names = tuple(name for name in RISKS if name in options.risks)
        risks = Risks(names, ParameterRisk.of(counts, costs, members.design), options.trend_sd)
        contributions = None if options.contribution is None else options.contribution * plan.exposure.sum()
        questions = Questions(options.level, contributions, options.own_funds, options.target_probability)
        effort = Effort(options.engine, options.precision, options.years or usual_years(plan))
        return Basis(
            records, self._paper, counts, costs, plan, risks, questions, effort, history, day, notices
        )

    def answer(self, basis: Basis, rng: Generator, progress: Progress) -> Answer:
        options = self._options
        settings = tuple(pair for pair in options.settings().items() if pair[0] not in _AFTERWARDS)
        asked, simulation = self._kept(
            "simulation",
            lambda: (basis.questions, _simulation(basis, rng, progress)),
            settings,
            ["benefits", "portfolio"],
        )
        if asked != basis.questions:
            simulation = replace(simulation, outcome=simulation.outcome.asked(basis.questions, progress))
        premiums = options.next_premium, options.last_premium, options.future_premium
        equalisation = options.equalisation_premium_sigma, options.equalisation_reserve_sigma
        volumes = Volumes(*premiums, options.reserves, options.diversification, equalisation)
        contributions = simulation.outcome.figures.contributions
        formula = formula_of(RULE_SETS[options.rules], volumes, basis.history, contributions)
        return Answer(**vars(basis), simulation=simulation, formula=formula)

    def every_model(self, progress: Progress) -> Models:
        experience, fitting = self._experience, portion(progress, 0, 0)
        counts = {kind: self._counts(kind, fitting) for kind in COUNT_MODELS}
        costs = {kind: self._costs(kind, fitting) for kind in SEVERITY_MODELS}
        donors = None if lack_of_donors(experience) else self._donors(experience.of_known_cost(), fitting)
        return Models(counts, costs, self._paper, donors)

    def comparison(self, basis: Basis, models: Models, rng: Generator, progress: Progress) -> Comparison:
        benefits = basis.plan.terms
        settings = benefits.annual, benefits.in_turn, models.paper, models.donors, self._options.seed
        work = partial(compare_models, self._experience, models, benefits, rng, progress)
        return self._kept("comparison", work, settings, ["benefits"])

    def opinions(self, basis: Basis, models: Models, progress: Progress) -> tuple[Opinion, ...]:
        if not self._options.second_opinion:
            return ()
        yearly = models.donors.yearly if models.donors and isinstance(basis.plan, DonorPlan) else None
        fitted = basis.counts, basis.costs, yearly
        return self._kept(
            "opinions", partial(refit_with_statsmodels, self._experience, *fitted, progress), fitted
        )

    @property
    def _experience(self) -> Experience:
        return self._records()[0].experience

    def _records(self) -> tuple[Records, tuple[Notice, ...]]:
        tables = self._inputs["members"], self._inputs["episodes"]
        return self._kept("records", lambda: with_notices(read_records(*tables, self._reading)))

    def _counts(self, kind: str, progress: Progress) -> CountModel:
        return self._kept(kind, partial(fit_count_model, self._experience, kind, progress))

    def _costs(self, kind: str, progress: Progress) -> CostModel:
        return self._kept(kind, partial(fit_cost_model, self._experience, kind, progress))

    def _donors(self, experience: Experience, progress: Progress) -> Donors:
        pareto = self._options.model == "member-years" and self._options.tail == "pareto"
        name = "donors" if experience is self._experience else "donors of known cost"
        return self._kept(name, partial(find_donors, experience, pareto, progress), pareto)

    def _kept(
        self, name: str, work: Callable[[], T], settings: Hashable = None, tables: Sequence[str] = ()
    ) -> T:
        """Work that depends on the members and episodes as read, and on these settings and other tables."""
        given = [self._inputs[table] for table in ("members", "episodes", *tables) if table in self._inputs]
        return remembered(f"solvency {name}", given, (self._reading, settings), work)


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
