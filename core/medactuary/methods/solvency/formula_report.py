"""The standard formula beside the model: its tables, its workings and the comparison."""

from dataclasses import dataclass

import numpy as np

from medactuary.analysis import (
    Check,
    CheckedTable,
    Column,
    Floats,
    Format,
    InputError,
    Notice,
    Place,
    Report,
    Step,
    Table,
    Working,
    counted,
    show,
    show_money,
)
from medactuary.methods.solvency.options import SolvencyOptions
from medactuary.methods.solvency.rules import RULE_SETS, RuleSet
from medactuary.methods.solvency.standard_formula import (
    SpecificSigma,
    equalised,
    specific_sigma,
    standard_charge,
)

# The model is "far below" the standard formula under this share of it.
_FAR_BELOW = 0.5


@dataclass(frozen=True, eq=False)
class History:
    years: list[str]
    premium: Floats
    losses: Floats
    fit: SpecificSigma


def read_history(table: CheckedTable | None, rules: RuleSet, notices: list[Notice]) -> History | None:
    if table is None:
        return None
    timeline = table.timelines["year"]
    if timeline.per_year not in (1, None):
        text = "The premium history is not by year."
        raise InputError("history-periods", text, "Add it up to whole years.", table.locate(0, "year"))
    for role in ("premium", "losses"):
        if (zero := table.numbers(role) == 0).any():
            text = f"The undertaking-specific σ cannot use a year whose {role} figure is 0."
            raise InputError(
                "history-zero", text, "Correct the year, or leave it out.", table.first(zero, role)
            )
    if len(table) < rules.fewest_years:
        text = (
            f"The premium history has {counted(len(table), 'year')}. An undertaking-specific σ needs "
            f"{rules.fewest_years}, so none is given."
        )
        notices.append(Notice("short-history", "warning", text, table.place))
        return None
    if np.any(np.diff(timeline.steps) > 1):
        text = "The premium history has a gap. The undertaking-specific σ is meant for consecutive years."
        notices.append(Notice("history-gap", "warning", text, table.place))
    order = np.argsort(table.codes("year"))
    premium, losses = table.numbers("premium")[order], table.numbers("losses")[order]
    return History(list(table.labels("year")), premium, losses, specific_sigma(rules, premium, losses))


def formula_report(
    options: SolvencyOptions, history: History | None, contributions: float, model_capital: float
) -> Report:
    """`model_capital` is the model's VaR 99.5% less the mean."""
    rules = RULE_SETS[options.rules]
    next_premium = contributions if options.next_premium is None else options.next_premium
    premium = max(next_premium, options.last_premium or 0) + (options.future_premium or 0)
    reserve, sigmas = options.reserves or 0.0, _sigmas(options, rules, history)
    charges = [standard_charge(rules, premium, reserve, options.diversification, s) for s in sigmas.values()]
    # Without a premium of the user's, the volume is the simulated mean.
    simulated = options.next_premium is None and options.contribution is None
    table = Table.of(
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
            (Column("rules", "Rule set", Format.TEXT), options.rules),
        ],
        note=f"Premium and reserve risk for medical expense only. {rules.source}",
    )
    premium_only = standard_charge(rules, premium, 0, options.diversification, sigmas["standard"]).capital
    check = _comparison(model_capital, premium_only, options)
    notices = _notices(options, rules)
    if premium_only and check.status != "pass":
        notices.append(Notice("below-standard-formula", "warning", check.text))
    return Report(
        checks=(check,),
        tables=(table, _history_table(history)) if history else (table,),
        notices=tuple(notices),
        workings=(_working(options, rules, table, next_premium), *_history_workings(history, rules)),
    )


def _sigmas(
    options: SolvencyOptions, rules: RuleSet, history: History | None
) -> dict[str, tuple[float, float]]:
    sigmas = {"standard": (rules.premium_sigma, rules.reserve_sigma)}
    premium, reserve = options.equalisation_premium_sigma, options.equalisation_reserve_sigma
    if premium is not None or reserve is not None:
        sigmas["equalisation"] = (
            equalised(rules, premium, rules.premium_sigma),
            equalised(rules, reserve, rules.reserve_sigma),
        )
    if history:
        sigmas["undertaking-specific"] = (history.fit.sigma, rules.reserve_sigma)
    return sigmas


def _comparison(model: float, formula: float, options: SolvencyOptions) -> Check:
    title = "Capital against the standard formula"
    if not formula:
        return Check(
            "standard-formula", title, "caution", "With no premium, the formula asks for no capital."
        )
    text = (
        f"The model's capital at 99.5% is {show(model / formula, Format.PERCENT, 0)} of the standard "
        f"formula's {show_money(formula)} for premium risk."
    )
    if model >= _FAR_BELOW * formula:
        return Check("standard-formula", title, "pass", text)
    if options.aggregate_retention is not None:
        text += " The model counts on the aggregate stop-loss, which the formula does not see."
    elif "process" not in options.risks:
        text += " The model leaves out process risk."
    else:
        text += " Chance among independent members averages out in a large plan; what hits them all does not."
    if "trend" not in options.risks:
        text += " Add trend risk before relying on the model's figure."
    return Check("standard-formula", title, "caution", text)


def _notices(options: SolvencyOptions, rules: RuleSet) -> list[Notice]:
    text = f"The rule set {options.rules} is for {rules.first_day} to {rules.last_day}. {rules.unconfirmed}"
    found = [Notice("rule-set", "info", text, Place(option="rules"))]
    assumed = ["the contributions as next year's premium"] * (options.next_premium is None)
    assumed += ["no claims provision"] * (options.reserves is None)
    if assumed:
        found.append(
            Notice("formula-volumes", "info", f"The standard formula assumes {' and '.join(assumed)}.")
        )
    for risk, standard in (("premium", rules.premium_sigma), ("reserve", rules.reserve_sigma)):
        name = f"equalisation_{risk}_sigma"
        if (given := getattr(options, name)) is not None and (
            used := equalised(rules, given, standard)
        ) != given:
            text = f"The σ for {risk} risk is outside what Article 149 allows, so {used:.3%} is used."
            found.append(Notice("equalisation-sigma", "warning", text, Place(option=name)))
    return found


def _history_table(history: History) -> Table:
    fit = history.fit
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


def _working(options: SolvencyOptions, rules: RuleSet, table: Table, next_premium: float) -> Working:
    frame = table.frame

    def given(name: str, title: str, value: float | None, format: Format = Format.MONEY) -> Step:
        return Step(name, title, format, np.full(len(frame), value or 0.0))

    def filed(name: str, title: str, format: Format, formula: str = "") -> Step:
        return Step(name, title, format, frame[name].to_numpy(), formula)

    premium, reserve = "{premium_sigma}*{premium_volume}", "{reserve_sigma}*{reserve_volume}"
    whole, larger = "({premium_volume}+{reserve_volume})", "MAX({next_premium},{last_premium})"
    root = f"SQRT(({premium})^2+2*{{correlation}}*{premium}*{reserve}+({reserve})^2)"
    steps = (
        filed("basis", "Basis", Format.TEXT),
        given("next_premium", "Next year's premium", next_premium),
        given("last_premium", "Last year's premium", options.last_premium),
        given("future_premium", "Future premiums", options.future_premium),
        filed("premium_volume", "Premium volume", Format.MONEY, larger + "+{future_premium}"),
        filed("reserve_volume", "Reserve volume", Format.MONEY),
        given("diversification", "DIV", options.diversification, Format.NUMBER),
        given("diversifiable", "Diversifiable share", rules.diversifiable, Format.PERCENT),
        filed("volume", "Volume", Format.MONEY, whole + "*(1-{diversifiable}*(1-{diversification}))"),
        filed("premium_sigma", "σ premium", Format.PERCENT),
        filed("reserve_sigma", "σ reserve", Format.PERCENT),
        given("correlation", "Correlation", rules.correlation, Format.NUMBER),
        filed("sigma", "σ", Format.PERCENT, f"IF({whole}=0,0,{root}/{whole})"),
        given("multiple", "Multiple", rules.multiple, Format.NUMBER),
        filed("capital", "Capital", Format.MONEY, "{multiple}*{sigma}*{volume}"),
    )
    return Working("standard_formula", "Standard formula", steps, note=rules.source)


def _history_workings(history: History | None, rules: RuleSet) -> tuple[Working, ...]:
    if history is None:
        return ()
    fit = history.fit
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
        Step("standard", "Standard σ", Format.PERCENT, [rules.premium_sigma]),
        Step("sigma", "σ premium", Format.PERCENT, [fit.sigma], blend),
    )
    note = "δ and γ come from a numerical search; the rest follows from them."
    return (
        Working("history", "Premium history", years),
        Working("specific", "Undertaking-specific σ", specific, note=note),
    )
