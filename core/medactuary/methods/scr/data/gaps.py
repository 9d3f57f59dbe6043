"""What has not been entered, and which totals that leaves incomplete."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum

from medactuary.methods.scr.data.reading import Data
from medactuary.methods.scr.model.aggregation import BASIC, HEALTH, MARKET
from medactuary.methods.scr.model.default import TYPE_2

# Each total of the SCR with its parts. A total comes after the totals among its parts.
PARTS = {
    "nslt": ("premium_reserve", "lapse"),
    "catastrophe": ("mass_accident", "accident_concentration", "pandemic"),
    "health": HEALTH,
    "market": MARKET,
    "default": ("type1", "type2"),
    "bscr": ("health", *(module for module in BASIC if module != "health"), "intangible"),
    "scr": ("bscr", "operational", "adjustment_tp", "adjustment_dt", "add_on"),
}
OWN_FUNDS = ("tier1_unrestricted", "tier1_restricted", "tier2", "tier2_ancillary", "tier3")
OPERATIONAL = ("gross_earned", "gross_earned_year_before", "gross_best_estimate")
# Most insurers have none of these, and the SCR is complete without them.
_SELDOM = ("adjustment_tp", "adjustment_dt", "add_on")


class State(StrEnum):
    COMPLETE = "complete"
    INCOMPLETE = "incomplete"
    NOT_ENTERED = "not entered"
    NONE = "does not arise"


@dataclass(frozen=True)
class Gaps:
    states: dict[str, State]
    # The risks that leave the SCR incomplete, in the order of the tree.
    risks: tuple[str, ...]
    # Declared not to arise, although they have data.
    contradicted: tuple[str, ...]


def find_gaps(data: Data, nil: Collection[str]) -> Gaps:
    states = _risks(data)
    contradicted = tuple(risk for risk in nil if states[risk] in (State.COMPLETE, State.INCOMPLETE))
    states |= {risk: State.NONE for risk in nil if risk not in contradicted}
    lacking = (State.INCOMPLETE, State.NOT_ENTERED)
    risks = tuple(risk for risk, state in states.items() if state in lacking and risk not in _SELDOM)
    for total, parts in PARTS.items():
        states[total] = _of_parts([states[part] for part in parts if part not in _SELDOM])
    return Gaps(states | _beyond_the_scr(data, states["scr"]), risks, contradicted)


def _given(*present: object) -> State:
    """The state of a figure that needs all of these."""
    if not present:
        return State.NONE
    return State.COMPLETE if all(present) else State.INCOMPLETE if any(present) else State.NOT_ENTERED


def _of_parts(parts: list[State]) -> State:
    if State.INCOMPLETE in parts:
        return State.INCOMPLETE
    return _given(*(part is State.COMPLETE for part in parts if part is not State.NONE))


def _risks(data: Data) -> dict[str, State]:
    insurer, entered, written = data.insurer, data.insurer.entered, set(data.written.rows)

    def figures(*names: str) -> State:
        return _given(*(name in entered for name in names))

    def catastrophe(has_data: object, *segments: str) -> State:
        """It arises in these segments only, unless the user's data say otherwise."""
        return _given(has_data) if has_data or written.intersection(segments) else State.NONE

    mass = any(accident.persons is None for accident in insurer.accidents)
    concentration = any(accident.persons is not None for accident in insurer.accidents)
    # A 0 for business that is not written says nothing about the risk.
    has_income = (
        "pandemic_income" in entered if "income-protection" in written else entered["pandemic_income"]
    )
    lapse = _given(insurer.lapse_rises)
    if not insurer.lapse_rises and entered["lapse_reinsurance"]:
        lapse = _given(True, written == {"non-proportional"})
    pandemic = _of_parts(
        [
            catastrophe(insurer.outbreaks, "medical-expense"),
            catastrophe(has_income, "income-protection"),
        ]
    )
    if pandemic is State.NONE and "non-proportional" in written:
        pandemic = State.NOT_ENTERED
    return {
        "premium_reserve": _given(True, not data.written.unprovided),
        "lapse": lapse,
        "slt_health": figures("slt_health"),
        "mass_accident": catastrophe(mass, "medical-expense", "income-protection", "non-proportional"),
        "accident_concentration": catastrophe(
            concentration, "income-protection", "workers-compensation", "non-proportional"
        ),
        "pandemic": pandemic,
        "interest": figures("interest_up", "interest_down"),
        **{risk: figures(risk) for risk in MARKET[1:]},
        "type1": _given(insurer.exposures),
        "type2": figures("other_receivables")
        if "other_receivables" in entered
        else _given(False, any(name in entered for name in TYPE_2)),
        "life": figures("life"),
        "non_life": figures("non_life"),
        "intangible": figures("intangible_assets"),
        "operational": figures(*OPERATIONAL),
        "adjustment_tp": _given("absorbed" in entered and "future_discretionary_benefits" in entered),
        "adjustment_dt": figures("tax_rate"),
        "add_on": figures("add_on"),
    }


def _beyond_the_scr(data: Data, scr: State) -> dict[str, State]:
    entered = data.insurer.entered
    other_business = any(entered[name] for name in ("slt_health", "life", "non_life"))
    linear = _given(True, not data.written.mcr_assumed, not other_business)
    combined, floor = _of_parts([linear, scr]), _given("floor" in entered)
    mcr = _of_parts([combined, floor])
    funds = _given("tier1_unrestricted" in entered)
    for_scr, for_mcr = (state if funds is State.COMPLETE else funds for state in (scr, mcr))
    return {
        "scr_before_add_on": scr,
        "mcr_linear": linear,
        "mcr_lower": scr,
        "mcr_upper": scr,
        "mcr_combined": combined,
        "floor": floor,
        "mcr": mcr,
        "eligible_for_scr": for_scr,
        "eligible_for_mcr": for_mcr,
        "scr_ratio": for_scr,
        "mcr_ratio": for_mcr,
        "risk_margin": _given(data.insurer.run_off),
    }
