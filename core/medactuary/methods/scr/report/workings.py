"""Live formulas from the modules to the SCR, the MCR, the ratios and the risk margin."""

from collections.abc import Iterator, Mapping

import numpy as np

from medactuary.analysis import Floats, Format, Step, Working
from medactuary.methods.scr.model.aggregation import BASIC, HEALTH, MARKET, correlations
from medactuary.methods.scr.model.capital import yearly_costs
from medactuary.methods.scr.model.insurer import RunOff
from medactuary.methods.scr.report.names import title_of
from medactuary.methods.scr.report.results import Results
from medactuary.methods.scr.report.steps import Steps, column, labels, live


def workings(results: Results) -> Iterator[Working]:
    yield _scr(results)
    yield _mcr(results)
    if results.has("eligible_for_scr"):
        yield _own_funds(results)
    if results.insurer.run_off:
        yield from _risk_margin(results, results.insurer.run_off)
    in_modules = {"market": "SQRT(SUM({market.product}))", "default": "SUM({default.default})"}
    in_modules |= {"health": "SQRT(SUM({health.product}))"}
    in_modules |= {name: f"SUM({{entered.{name}}})" for name in ("life", "non_life")}
    yield _aggregation(
        results, "basic", "Modules of the basic SCR", {name: in_modules[name] for name in BASIC}
    )
    in_health = ("SUM({nslt.nslt})", "SUM({entered.slt_health})", "SUM({catastrophe.catastrophe})")
    yield _aggregation(
        results, "health", "Health underwriting risk", dict(zip(HEALTH, in_health, strict=True))
    )
    yield _aggregation(
        results, "market", "Market risk", {name: f"SUM({{entered.{name}}})" for name in MARKET}
    )
    yield _entered(results)


def _entered(results: Results) -> Working:
    one = Steps(results)
    steps = (
        one.entered("interest_up"),
        one.entered("interest_down"),
        one.item("interest", "MAX({interest_up},{interest_down})"),
        live(
            "rates_fall",
            "1 if falling rates cost most",
            "IF({interest_down}>{interest_up},1,0)",
            Format.COUNT,
        ),
        *map(one.entered, (*MARKET[1:], "slt_health", "life", "non_life")),
    )
    return Working("entered", "Capital that is entered", steps)


def _aggregation(results: Results, name: str, title: str, sources: Mapping[str, str]) -> Working:
    """One row for each risk, with its correlations. The total is the root of the sum of the last column."""
    risks = tuple(sources)
    matrix: Floats = np.eye(len(risks)) + correlations(results.rules, f"{name}_correlation", risks)
    steps: list[Step] = [
        column("no", "No.", range(1, len(risks) + 1), format=Format.COUNT),
        labels("risk", "Risk", map(title_of, risks)),
        column(
            "amount",
            "Capital",
            (results.capital[risk] for risk in risks),
            f"CHOOSE({{no}},{','.join(sources.values())})",
        ),
    ]
    terms = []
    for no, (risk, values) in enumerate(zip(risks, matrix, strict=True), start=1):
        steps.append(column(f"with_{risk}", f"Correlation with {no}", values, format=Format.NUMBER))
        terms.append(f"{{with_{risk}}}*INDEX({{{name}.amount}},{no})")
    if risks == MARKET:
        when_down = correlations(results.rules, "rates_down_correlation", risks)[0]
        steps.append(
            column("when_down", "With 1, if falling rates cost most", when_down, format=Format.NUMBER)
        )
        # Twice, as the row of interest rate risk leaves these pairs out.
        terms.append("2*SUM({entered.rates_fall})*{when_down}*INDEX({market.amount},1)")
    steps.append(live("product", "Its part of the square", f"{{amount}}*({'+'.join(terms)})"))
    return Working(name, title, tuple(steps), "The total is the square root of the sum of the last column.")


def _scr(results: Results) -> Working:
    one = Steps(results)
    growth = "MAX({gross_earned}-{operational_growth}*{gross_earned_year_before},0)"
    steps = (
        one.entered("intangible_assets"),
        one.constant("intangible_factor"),
        one.item("intangible", "{intangible_factor}*{intangible_assets}"),
        one.item("bscr", "SQRT(SUM({basic.product}))+{intangible}"),
        one.entered("gross_earned"),
        one.entered("gross_earned_year_before", blank=results.entered["gross_earned"]),
        one.entered("gross_best_estimate"),
        *map(one.constant, ("operational_premium", "operational_growth", "operational_provision")),
        live("on_premiums", "On premiums", f"{{operational_premium}}*({{gross_earned}}+{growth})"),
        live("on_provisions", "On provisions", "{operational_provision}*MAX({gross_best_estimate},0)"),
        one.constant("operational_cap"),
        one.item("operational", "MIN({operational_cap}*{bscr},MAX({on_premiums},{on_provisions}))"),
        one.entered("absorbed"),
        one.entered("future_discretionary_benefits"),
        one.item("adjustment_tp", "-MIN({absorbed},{future_discretionary_benefits})"),
        live("loss", "Loss before tax", "{bscr}+{operational}+{adjustment_tp}"),
        one.entered("tax_rate", Format.PERCENT),
        one.entered("deferred_tax_liability"),
        one.entered("future_profit_relief"),
        one.item("adjustment_dt", "-MIN({tax_rate}*{loss},{deferred_tax_liability}+{future_profit_relief})"),
        one.entered("add_on"),
        one.item("scr", "{loss}+{adjustment_dt}+{add_on}"),
    )
    return Working("scr", "SCR", steps, "What is not entered counts as 0 in all workings.")


def _mcr(results: Results) -> Working:
    one = Steps(results)
    steps = (
        one.item("mcr_linear", "SUM({segments.mcr_linear})"),
        one.constant("lower", "mcr_corridor.lower"),
        one.constant("upper", "mcr_corridor.upper"),
        one.item("mcr_lower", "{lower}*SUM({scr.scr})"),
        one.item("mcr_upper", "{upper}*SUM({scr.scr})"),
        one.item("mcr_combined", "MIN(MAX({mcr_linear},{mcr_lower}),{mcr_upper})"),
        one.entered("floor"),
        one.item("mcr", "MAX({mcr_combined},{floor})"),
    )
    return Working("mcr", "MCR", steps)


def _own_funds(results: Results) -> Working:
    one = Steps(results)
    limits = ("restricted", "tiers_2_and_3", "tier_3", "tier_2_for_mcr")
    steps = (
        *map(one.entered, ("tier1_unrestricted", "tier1_restricted", "tier2", "tier2_ancillary", "tier3")),
        *(one.constant(limit, f"tier_limit.{limit}") for limit in limits),
        live("scr", "SCR", "SUM({scr.scr})"),
        live("mcr", "MCR", "SUM({mcr.mcr})"),
        live(
            "used",
            "Restricted tier 1 used",
            "MIN({tier1_restricted},{restricted}*MAX({tier1_unrestricted},0))",
        ),
        live("basic", "Basic tier 2 with the rest of it", "{tier2}+{tier1_restricted}-{used}"),
        live("second", "Tier 2 for the SCR", "MIN({basic}+{tier2_ancillary},{tiers_2_and_3}*{scr})"),
        live("third", "Tier 3 for the SCR", "MIN({tier3},{tier_3}*{scr},{tiers_2_and_3}*{scr}-{second})"),
        one.item("eligible_for_scr", "{tier1_unrestricted}+{used}+{second}+{third}"),
        one.item("eligible_for_mcr", "{tier1_unrestricted}+{used}+MIN({basic},{tier_2_for_mcr}*{mcr})"),
        one.item("scr_ratio", 'IF({scr}>0,{eligible_for_scr}/{scr},"")', Format.PERCENT),
        one.item("mcr_ratio", 'IF({mcr}>0,{eligible_for_mcr}/{mcr},"")', Format.PERCENT),
    )
    return Working("own_funds", "Own funds and ratios", steps)


def _risk_margin(results: Results, run_off: RunOff) -> Iterator[Working]:
    one = Steps(results)
    totals = [one.constant(name) for name in ("cost_of_capital", "taper", "taper_floor")]
    years = [column("year", "Year", range(len(run_off.scr)), format=Format.COUNT)]
    scaled = ""
    if run_off.best_estimates:
        totals.append(one.entered("run_off_scr"))
        years.append(column("best_estimate", "Net best estimate", run_off.best_estimates))
        scaled = "SUM({margin.run_off_scr})*{best_estimate}/INDEX({run_off.best_estimate},1)"
    cost = "SUM({margin.cost_of_capital})*{weight}*{scr}/(1+{spot_rate})^({year}+1)"
    weight = "IF({year}=0,1,MAX(SUM({margin.taper})^{year},SUM({margin.taper_floor})))"
    years += [
        column("scr", "SCR of the run-off", run_off.scr, scaled),
        column("spot_rate", "Spot rate", run_off.spot_rates, format=Format.PERCENT),
        live("weight", "Weight", weight, Format.NUMBER),
        column("cost", "Part of the risk margin", yearly_costs(run_off, results.rules), cost),
    ]
    yield Working("margin", "Risk margin", (*totals, one.item("risk_margin", "SUM({run_off.cost})")))
    yield Working("run_off", "Risk margin by year", tuple(years))
