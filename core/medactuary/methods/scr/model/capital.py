"""From the modules to the SCR, the MCR, the own funds that cover them, and the risk margin."""

from dataclasses import dataclass
from math import nan

import numpy as np

from medactuary.methods.scr.model.aggregation import BASIC, MARKET, aggregated, correlations
from medactuary.methods.scr.model.default import DefaultRisk, default_risk
from medactuary.methods.scr.model.health import HealthRisk, health_risk
from medactuary.methods.scr.model.insurer import Entered, Insurer, RunOff, Segment
from medactuary.numerics import Floats
from medactuary.regulation.rule_sets import RuleSet


@dataclass(frozen=True, eq=False)
class Capital:
    """`capital["bscr"]` is an amount. What was not entered counts as 0 here."""

    rules: RuleSet
    health: HealthRisk
    default: DefaultRisk
    amounts: dict[str, float]

    def __getitem__(self, item: str) -> float:
        return self.amounts[item]


def capital_of(insurer: Insurer, rules: RuleSet) -> Capital:
    entered = insurer.entered
    health, default = health_risk(insurer, rules), default_risk(insurer, rules)
    amounts = health.amounts | default.amounts | _market(entered, rules)
    amounts |= {"life": entered["life"], "non_life": entered["non_life"]}
    amounts["intangible"] = rules["intangible_factor"] * entered["intangible_assets"]
    modules = aggregated(amounts, BASIC, correlations(rules, "basic_correlation", BASIC))
    amounts["bscr"] = modules + amounts["intangible"]
    amounts |= _scr(amounts["bscr"], entered, rules)
    amounts |= _mcr(amounts["scr"], insurer, rules)
    amounts |= _own_funds(amounts["scr"], amounts["mcr"], entered, rules)
    amounts["risk_margin"] = float(yearly_costs(insurer.run_off, rules).sum()) if insurer.run_off else 0.0
    return Capital(rules, health, default, amounts)


def rates_fall(entered: Entered) -> bool:
    """Whether falling rates cost more than rising ones."""
    return entered["interest_down"] > entered["interest_up"]


def linear_mcr(segment: Segment, rules: RuleSet) -> float:
    """Article 250."""
    on_provisions = rules[f"mcr_alpha.{segment.name}"] * max(segment.best_estimate, 0)
    return on_provisions + rules[f"mcr_beta.{segment.name}"] * max(segment.written, 0)


def yearly_costs(run_off: RunOff, rules: RuleSet) -> Floats:
    """Article 37: each year's part of the risk margin."""
    years = np.arange(len(run_off.scr))
    weights = np.maximum(rules["taper"] ** years, rules["taper_floor"])
    discounted = np.array(run_off.scr) / (1 + np.array(run_off.spot_rates)) ** (years + 1)
    return rules["cost_of_capital"] * weights * discounted


def _market(entered: Entered, rules: RuleSet) -> dict[str, float]:
    """Articles 164 and 165."""
    amounts = {risk: entered[risk] for risk in MARKET}
    amounts["interest"] = max(entered["interest_up"], entered["interest_down"])
    between = correlations(rules, "market_correlation", MARKET)
    if rates_fall(entered):
        between = between + correlations(rules, "rates_down_correlation", MARKET)
    return amounts | {"market": aggregated(amounts, MARKET, between)}


def _scr(bscr: float, entered: Entered, rules: RuleSet) -> dict[str, float]:
    """Articles 204 to 207."""
    earned = entered["gross_earned"]
    # Without the year before, all of this year's premium would count as growth.
    before = entered.get("gross_earned_year_before", earned)
    growth = max(earned - rules["operational_growth"] * before, 0)
    on_premiums = rules["operational_premium"] * (earned + growth)
    on_provisions = rules["operational_provision"] * max(entered["gross_best_estimate"], 0)
    operational = min(rules["operational_cap"] * bscr, max(on_premiums, on_provisions))

    absorbed = min(entered["absorbed"], entered["future_discretionary_benefits"])
    loss = bscr + operational - absorbed
    most_relief = entered["tax_rate"] * loss
    from_liability = min(most_relief, entered["deferred_tax_liability"])
    from_profits = min(most_relief - from_liability, entered["future_profit_relief"])
    before_add_on = loss - from_liability - from_profits
    return {
        "operational": operational,
        "adjustment_tp": 0 - absorbed,
        "relief_from_liability": 0 - from_liability,
        "relief_from_profits": 0 - from_profits,
        "adjustment_dt": 0 - from_liability - from_profits,
        "scr_before_add_on": before_add_on,
        "add_on": entered["add_on"],
        "scr": before_add_on + entered["add_on"],
    }


def _mcr(scr: float, insurer: Insurer, rules: RuleSet) -> dict[str, float]:
    """Article 248. The absolute floor comes last, so the MCR can exceed the SCR."""
    linear = sum(linear_mcr(segment, rules) for segment in insurer.segments)
    lower, upper = rules["mcr_corridor.lower"] * scr, rules["mcr_corridor.upper"] * scr
    combined, floor = min(max(linear, lower), upper), insurer.entered["floor"]
    return {
        "mcr_linear": linear,
        "mcr_lower": lower,
        "mcr_upper": upper,
        "mcr_combined": combined,
        "floor": floor,
        "mcr": max(combined, floor),
    }


def _own_funds(scr: float, mcr: float, entered: Entered, rules: RuleSet) -> dict[str, float]:
    """Article 82. A tier may reach its limit, as in EIOPA's checks of the returns."""
    unrestricted = entered["tier1_unrestricted"]
    restricted = min(entered["tier1_restricted"], rules["tier_limit.restricted"] * max(unrestricted, 0))
    tier1 = unrestricted + restricted
    basic_tier2 = entered["tier2"] + entered["tier1_restricted"] - restricted
    room = rules["tier_limit.tiers_2_and_3"] * scr
    tier2 = min(basic_tier2 + entered["tier2_ancillary"], room)
    tier3 = min(entered["tier3"], rules["tier_limit.tier_3"] * scr, room - tier2)
    tier2_for_mcr = min(basic_tier2, rules["tier_limit.tier_2_for_mcr"] * mcr)
    for_scr, for_mcr = tier1 + tier2 + tier3, tier1 + tier2_for_mcr
    return {
        "restricted_used": restricted,
        "tier1": tier1,
        "basic_tier2": basic_tier2,
        "tier2_for_scr": tier2,
        "tier3_for_scr": tier3,
        "tier2_for_mcr": tier2_for_mcr,
        "eligible_for_scr": for_scr,
        "eligible_for_mcr": for_mcr,
        "scr_ratio": for_scr / scr if scr > 0 else nan,
        "mcr_ratio": for_mcr / mcr if mcr > 0 else nan,
    }
