"""From the inputs to all that an engine needs: the fitted plan, its risks and the questions asked."""

from dataclasses import dataclass

from medactuary.analysis import InputError, Inputs, Notice, Place, Progress, portion
from medactuary.methods.solvency.benefits import read_terms
from medactuary.methods.solvency.experience import Experience, next_year, read_experience
from medactuary.methods.solvency.measures import Questions
from medactuary.methods.solvency.model import CostModel, CountModel, fit_cost_model, fit_count_model
from medactuary.methods.solvency.options import RISKS, SolvencyOptions
from medactuary.methods.solvency.plan import Plan
from medactuary.methods.solvency.uncertainty import ParameterRisk, Risks


@dataclass(frozen=True, eq=False)
class Prepared:
    experience: Experience
    counts: CountModel
    costs: CostModel
    plan: Plan
    risks: Risks
    questions: Questions
    notices: tuple[Notice, ...]


def prepare(inputs: Inputs, options: SolvencyOptions, progress: Progress) -> Prepared:
    if not options.risks:
        raise InputError("no-risks", "No risk is chosen.", "Choose at least one.", Place(option="risks"))
    notices: list[Notice] = []
    progress(0.0, "Reading the episodes")
    experience = read_experience(inputs, options, notices)
    progress(0.1, "Reading the episodes")
    members = next_year(inputs, experience, notices)
    terms = read_terms(inputs.get("benefits"), experience.branches, options, notices)
    counts = fit_count_model(experience, options.count_model, portion(progress, 0.2, 0.7))
    costs = fit_cost_model(experience, options.severity_model, portion(progress, 0.7, 1))
    plan = Plan.of(members, counts, costs, terms, options.trend)
    if plan.pays_nothing:
        text = "Under these terms the plan pays nothing. Check the deductibles, coinsurance and caps."
        place = inputs["benefits"].place if "benefits" in inputs else Place(option="annual_cap")
        notices.append(Notice("nothing-paid", "warning", text, place))
    names = tuple(name for name in RISKS if name in options.risks)
    risks = Risks(names, ParameterRisk.of(counts, costs, members.cells.design), options.trend_sd)
    contributions = None if options.contribution is None else options.contribution * plan.exposure.sum()
    questions = Questions(options.level, contributions, options.own_funds or 0, options.target_probability)
    return Prepared(experience, counts, costs, plan, risks, questions, tuple(notices))
