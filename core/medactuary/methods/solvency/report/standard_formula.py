"""The standard formula beside the model: its tables, its workings and the comparison."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from medactuary.analysis import (
    Check,
    Column,
    Fix,
    Format,
    Notice,
    Part,
    Place,
    Step,
    Table,
    Working,
    show,
    show_money,
)
from medactuary.methods.solvency.model.standard_formula import Formula, History
from medactuary.methods.solvency.report.results import Answer
from medactuary.regulation.rule_sets import RULE_SETS
from medactuary.regulation.specific import SpecificSigma

# The model is "far below" the standard formula under this share of it.
_FAR_BELOW = 0.5


def standard_formula(results: Answer) -> Iterator[Part]:
    formula = results.formula
    table = _charges(formula, results.premium_is_simulated)
    yield table
    yield _working(formula, table)
    yield from _notices(formula)
    yield from _comparison(results)
    if results.history and formula.specific:
        yield _history_table(results.history, formula.specific)
        yield from _history_workings(results.history, formula.specific, formula.sigmas["standard"][0])


def _charges(formula: Formula, simulated: bool) -> Table:
    sigmas, premium, reserve = formula.sigmas, formula.premium_volume, formula.given.reserves or 0.0
    charges = [formula.charge(basis) for basis in sigmas]
    return Table.of(
        "standard_formula",
        "Standard formula",
        [
            (Column("basis", "Basis", Format.TEXT), list(sigmas)),
            (Column("capital", "Capital", Format.MONEY, simulated=simulated), [c.capital for c in charges]),
            (Column("premium_sigma", "σ premium", Format.PERCENT), [pair[0] for pair in sigmas.values()]),
            (Column("reserve_sigma", "σ reserve", Format.PERCENT), [pair[1] for pair in sigmas.values()]),
            (Column("sigma", "σ", Format.PERCENT, simulated=simulated), [c.sigma for c in charges]),
            (Column("premium_volume", "Premium volume", Format.MONEY, simulated=simulated), premium),
            (Column("reserve_volume", "Reserve volume", Format.MONEY), reserve),
            (Column("volume", "Volume", Format.MONEY, simulated=simulated), [c.volume for c in charges]),
            (Column("rules", "Rule set", Format.TEXT), formula.rules.name),
        ],
        note=f"Premium and reserve risk for medical expense only (Articles 146 to 149). "
        f"{formula.rules.source}",
    )


def _comparison(results: Answer) -> Iterator[Part]:
    code, title, risks = "standard-formula", "Capital against the standard formula", results.risks.names
    model = results.outcome.figures.capital[results.questions.measures.index(("VaR", 0.995))]
    if not (formula := results.formula.charge(with_reserves=False).capital):
        advice = "Give next year's premium or a contribution."
        yield Check(code, title, "caution", "With no premium, the formula asks for no capital.", advice)
        return
    text = (
        f"The model's capital at 99.5% is {show(model / formula, Format.PERCENT, 0)} of the standard "
        f"formula's {show_money(formula)} for premium risk."
    )
    if model >= _FAR_BELOW * formula:
        yield Check(code, title, "pass", text)
        return
    if results.plan.terms.annual.aggregate.retention < np.inf:
        text += " The model counts on the aggregate stop-loss, which the formula does not see."
    elif "process" not in risks:
        text += " The model leaves out process risk."
    else:
        text += " Chance among independent members averages out in a large plan; what hits them all does not."
    advice, fix = "Do not hold less than the standard formula asks on the strength of this model.", None
    if "trend" not in risks:
        text += " Add trend risk before relying on the model's figure."
        advice = "Add trend risk before relying on the capital."
        fix = Fix.of("Add trend risk", risks=",".join((*risks, "trend")))
    yield Check(code, title, "caution", text, advice, fix)
    yield Notice("below-standard-formula", "warning", text, fix=fix)


def rule_sets(results: Answer) -> Iterator[Part]:
    formula, every = results.formula, RULE_SETS.values()
    capital = [formula.under(rules).capital for rules in every]
    columns = [
        (Column("rules", "Rule set", Format.TEXT), [rules.name for rules in every]),
        (Column("first_day", "In force from", Format.TEXT), [str(rules.first_day) for rules in every]),
        (Column("capital", "Capital", Format.MONEY, simulated=results.premium_is_simulated), capital),
        (Column("used", "Used", Format.FLAG), [rules is formula.rules for rules in every]),
    ]
    note = "Premium and reserve risk for medical expense, with the standard σ."
    note += " The rule sets differ only in other modules." * (len(set(capital)) == 1)
    yield Table.of("rule_sets", "Standard formula under each rule set", columns, note=note)


def _notices(formula: Formula) -> Iterator[Notice]:
    assumed = ["the contributions as next year's premium"] * (formula.given.next_premium is None)
    assumed += ["no claims provision"] * (formula.given.reserves is None)
    if assumed:
        yield Notice("formula-volumes", "info", f"The standard formula assumes {' and '.join(assumed)}.")
    if formula.specific and formula.given.diversification < 1:
        undiversified = replace(formula, given=replace(formula.given, diversification=1))
        text = "Annex III allows no geographical diversification with an undertaking-specific σ. Its row "
        text += (
            f"has some; without, it is {show_money(undiversified.charge('undertaking-specific').capital)}."
        )
        fix = Fix.of("Take no diversification", diversification="1")
        yield Notice("specific-diversified", "warning", text, Place(option="diversification"), fix)
    held = zip(formula.given.equalisation, formula.sigmas.get("equalisation", ()), strict=False)
    for risk, (given, used) in zip(("premium", "reserve"), held, strict=False):
        if given is not None and used != given:
            text = f"The σ for {risk} risk is outside what Article 149 allows, so {used:.3%} is used."
            yield Notice("equalisation-sigma", "warning", text, Place(option=f"equalisation_{risk}_sigma"))


def _history_table(history: History, fit: SpecificSigma) -> Table:
    columns = [
        (Column("years", "Years", Format.COUNT), len(history.years)),
        (
            Column("delta", "δ", help="1 if the variance grows with the premium's square, 0 with itself."),
            fit.delta,
        ),
        (Column("gamma", "γ", help="The log of the coefficient of variation."), fit.gamma),
        (Column("estimate", "σ from the history", Format.PERCENT), fit.estimate),
        (Column("credibility", "Credibility", Format.PERCENT), fit.credibility),
        (Column("sigma", "σ premium", Format.PERCENT), fit.sigma),
    ]
    note = "Its use in a filing needs the supervisor's approval."
    return Table.of("specific_sigma", "Undertaking-specific σ", columns, note=note)


def _working(formula: Formula, table: Table) -> Working:
    frame, rules, volumes = table.frame, formula.rules, formula.given

    def given(name: str, title: str, value: float | None, format: Format = Format.MONEY) -> Step:
        return Step(name, title, format, np.full(len(frame), value or 0.0))

    def filed(name: str, title: str, format: Format, formula: str = "") -> Step:
        return Step(name, title, format, frame[name].to_numpy(), formula)

    premium, reserve = "{premium_sigma}*{premium_volume}", "{reserve_sigma}*{reserve_volume}"
    whole, larger = "({premium_volume}+{reserve_volume})", "MAX({next_premium},{last_premium})"
    root = f"SQRT(({premium})^2+2*{{correlation}}*{premium}*{reserve}+({reserve})^2)"
    steps = (
        filed("basis", "Basis", Format.TEXT),
        given("next_premium", "Next year's premium", formula.next_premium),
        given("last_premium", "Last year's premium", volumes.last_premium),
        given("future_premium", "Future premiums", volumes.future_premium),
        filed("premium_volume", "Premium volume", Format.MONEY, larger + "+{future_premium}"),
        filed("reserve_volume", "Reserve volume", Format.MONEY),
        given("diversification", "DIV", volumes.diversification, Format.NUMBER),
        given("diversifiable", "Diversifiable share", rules["diversifiable"], Format.PERCENT),
        filed("volume", "Volume", Format.MONEY, whole + "*(1-{diversifiable}*(1-{diversification}))"),
        filed("premium_sigma", "σ premium", Format.PERCENT),
        filed("reserve_sigma", "σ reserve", Format.PERCENT),
        given("correlation", "Correlation", rules["premium_reserve_correlation"], Format.NUMBER),
        filed("sigma", "σ", Format.PERCENT, f"IF({whole}=0,0,{root}/{whole})"),
        given("multiple", "Multiple", rules["multiple"], Format.NUMBER),
        filed("capital", "Capital", Format.MONEY, "{multiple}*{sigma}*{volume}"),
    )
    return Working("standard_formula", "Standard formula", steps, note=rules.source)


def _history_workings(history: History, fit: SpecificSigma, standard: float) -> Iterator[Working]:
    mix = "(1-SUM({specific.delta}))*AVERAGE({history.premium})/{premium}+SUM({specific.delta})"
    years = (
        Step("year", "Year", Format.TEXT, history.years),
        Step("premium", "Premium", Format.MONEY, history.premium),
        Step("losses", "Losses", Format.MONEY, history.losses),
        Step("log_ratio", "Log loss ratio", formula="LN({losses}/{premium})"),
        Step("pi", "π", formula=f"1/LN(1+({mix})*EXP(2*SUM({{specific.gamma}})))"),
    )
    estimate = "EXP({gamma}+({years}/2+SUMPRODUCT({history.pi},{history.log_ratio}))/SUM({history.pi}))"
    blend = "{credibility}*{estimate}*SQRT(({years}+1)/({years}-1))+(1-{credibility})*{standard}"
    specific = (
        Step("years", "Years", Format.COUNT, [len(history.years)], "COUNT({history.premium})"),
        Step("delta", "δ", values=[fit.delta]),
        Step("gamma", "γ", values=[fit.gamma]),
        Step("estimate", "σ from the history", Format.PERCENT, [fit.estimate], estimate),
        Step("credibility", "Credibility", Format.PERCENT, [fit.credibility]),
        Step("standard", "Standard σ", Format.PERCENT, [standard]),
        Step("sigma", "σ premium", Format.PERCENT, [fit.sigma], blend),
    )
    note = "δ and γ come from a numerical search; the rest follows from them."
    yield Working("history", "Premium history", years)
    yield Working("specific", "Undertaking-specific σ", specific, note=note)
