"""Amounts that are out of all proportion to the rest, as when some are in thousands and some are not."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf

from medactuary.analysis import Notice, Place, show_money
from medactuary.methods.scr.data.gaps import OWN_FUNDS
from medactuary.methods.scr.data.reading import Data
from medactuary.methods.scr.model.aggregation import MARKET
from medactuary.methods.scr.model.capital import Capital
from medactuary.methods.scr.model.insurer import CARE

# Two measures of much the same thing: a slip of 1,000 shows even if they truly differ thirtyfold.
_ALIKE = (1 / 30, 30)
# The least and the most that is credible, as a multiple of premiums and provisions together.
_OF_BUSINESS = {
    "tier1_unrestricted": (1 / 200, 50),
    "floor": (1 / 5000, 10),
    "other_receivables": (1 / 10_000, 5),
    **dict.fromkeys((*OWN_FUNDS[1:], "deferred_tax_liability"), (1 / 5000, 5)),
    **dict.fromkeys(("slt_health", "life", "non_life"), (1 / 5000, inf)),
    **dict.fromkeys(("equity", "spread"), (1 / 20_000, 10)),
    **dict.fromkeys(("interest_up", "interest_down", "property", "currency", "concentration"), (0, 10)),
    **dict.fromkeys(("overdue_intermediaries", "defaulted_loans", "intangible_assets"), (0, 5)),
    **dict.fromkeys(("add_on", "lapse_reinsurance", "pandemic_recovery"), (0, 5)),
}
# An insurer that one of these alone would ruin has probably entered it in too small a unit.
_RUINOUS = (
    *("interest_up", "interest_down", *MARKET[1:], "slt_health", "life", "non_life"),
    *("overdue_intermediaries", "defaulted_loans", "intangible_assets", "add_on"),
)
_RUINOUS_IN_TABLES = {
    "accidents": ("mass_accident", "accident_concentration"),
    "pandemic": ("pandemic",),
    "counterparties": ("type1",),
}
_NOWHERE = Place()


@dataclass(frozen=True)
class _Amount:
    words: str
    value: float
    place: Place = _NOWHERE


_Pair = tuple[_Amount, _Amount, tuple[float, float]]


def doubtful_units(data: Data, capital: Capital, labels: Mapping[str, str]) -> tuple[Notice, ...]:
    """One for each doubtful amount. `labels` are those of the entered figures."""
    entered = {
        name: _Amount(f"'{label}'", data.insurer.entered[name], Place(option=name))
        for name, label in labels.items()
    }
    pairs = (
        *_within_segments(data),
        *_within_other_tables(data, capital),
        *_against_business(data, capital, entered),
        *_against_own_funds(data, capital, entered),
    )
    notices: dict[str, Notice] = {}
    for amount, base, (least, most) in pairs:
        if amount.value and base.value and not least <= abs(amount.value / base.value) <= most:
            text = (
                f"Is {amount.words}, {show_money(amount.value)}, in the same unit as {base.words}, "
                f"{show_money(base.value)}? All amounts need one unit, costs per person too."
            )
            notices.setdefault(amount.words, Notice("mixed-units", "warning", text, amount.place))
    return tuple(notices.values())


def _of_table(data: Data, name: str, words: str, value: float) -> _Amount:
    return _Amount(words, value, data.places.get(name, _NOWHERE))


def _within_segments(data: Data) -> Iterator[_Pair]:
    for segment in data.insurer.segments:
        row = data.written.rows[segment.name]
        premium = _Amount("its premium", segment.premium)
        provision = _Amount("its provision", segment.provision)
        for role, base, bounds in (
            ("last_premium", premium, _ALIKE),
            ("written", premium, _ALIKE),
            ("future_premium", premium, (0, 30)),
            ("provision", premium, (1 / 200, 50)),
            ("best_estimate", provision, (1 / 100, 100)),
            ("cover_reserve", provision, _ALIKE),
            ("cover_attachment", provision, _ALIKE),
            ("cover_size", provision, (1 / 500, 30)),
        ):
            value = segment.provision if role == "provision" else row.get(role)
            yield _Amount(f"the {role} of {segment.name}", value, row.place(role)), base, bounds


def _within_other_tables(data: Data, capital: Capital) -> Iterator[_Pair]:
    insurer = data.insurer
    for name, history in data.histories.items():
        losses = _of_table(data, "premium_history", f"the losses' total of {name}", history.losses.sum())
        yield losses, _Amount("its premiums", history.premium.sum()), (1 / 20, 5)
    for outbreak in insurer.outbreaks:
        words = (f"the cost of {care} in '{outbreak.country}'" for care in CARE)
        hospital, *lesser = (
            _of_table(data, "pandemic", *pair) for pair in zip(words, outbreak.costs, strict=True)
        )
        for cost in lesser:
            yield cost, hospital, (0, 1)
        yield lesser[1], lesser[0], (0, 5)
    for accident, loss in zip(insurer.accidents, capital.health.accidents, strict=True):
        recovery = _of_table(data, "accidents", f"the recovery in '{accident.country}'", accident.recovery)
        yield recovery, _Amount("the accident's loss", loss.gross), (1 / 500, 2)


def _against_business(data: Data, capital: Capital, entered: Mapping[str, _Amount]) -> Iterator[_Pair]:
    insurer, segments = data.insurer, data.insurer.segments
    premiums = _Amount(
        "the segments' premiums", sum(max(each.premium, each.last_premium) for each in segments)
    )
    provisions = _Amount("the segments' provisions", sum(each.provision for each in segments))
    business = _Amount("premiums and provisions", premiums.value + provisions.value)

    yield entered["gross_earned"], premiums, _ALIKE
    yield entered["gross_earned_year_before"], entered["gross_earned"], _ALIKE
    yield entered["gross_best_estimate"], provisions if provisions.value else business, (1 / 200, 100)
    for name, bounds in _OF_BUSINESS.items():
        yield entered[name], business, bounds
    yield _Amount("market risk", capital["market"], Place(option="spread")), business, (1 / 2000, inf)
    for name in ("equity", "property", "spread"):
        yield entered[name], _Amount("market risk", capital["market"]), (1 / 1000, inf)
    reinsured = sum(each.recoverables + each.risk_mitigation for each in insurer.exposures)
    for table, words, value, bounds in (
        ("lapse", "lapse risk", capital["lapse"], (1 / 20_000, 1)),
        (
            "accidents",
            "the loss from accidents",
            sum(loss.gross for loss in capital.health.accidents),
            (1e-5, 5),
        ),
        ("pandemic", "the medical cost of a pandemic", sum(capital.health.outbreaks), (1 / 10_000, 1)),
        ("counterparties", "the loss given default", float(capital.default.losses.sum()), (1 / 1000, 20)),
        ("counterparties", "what depends on reinsurers", reinsured, (0, 5)),
    ):
        yield _of_table(data, table, words, value), business, bounds
    if insurer.run_off:
        first = _of_table(data, "run_off", "the first SCR of the run-off", insurer.run_off.scr[0])
        yield first, _Amount("health underwriting risk", capital["health"]), (1 / 100, 30)
    if data.own_model:
        own = _of_table(data, "own_model", "the own model's capital", data.own_model.capital)
        yield own, premiums, (1 / 2000, 5)


def _against_own_funds(data: Data, capital: Capital, entered: Mapping[str, _Amount]) -> Iterator[_Pair]:
    funds = _Amount("own funds", sum(entered[name].value for name in OWN_FUNDS))
    if funds.value <= 0:
        return
    # An insurer in distress has thin own funds, and its risks are no larger for that.
    most = max(1, 2 * capital["premium_reserve"] / funds.value)
    for name in OWN_FUNDS[1:]:
        yield entered[name], funds, (1 / 1000, inf)
    for name in _RUINOUS:
        yield entered[name], funds, (0, most)
    yield entered["floor"], funds, (0, 3 * most)
    for table, risks in _RUINOUS_IN_TABLES.items():
        for risk in risks:
            words = f"the capital for {risk.replace('_', ' ')} risk"
            yield _of_table(data, table, words, capital[risk]), funds, (0, most)
