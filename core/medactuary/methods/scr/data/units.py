"""Amounts that are out of all proportion to the rest, as when some are in thousands and some are not."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from medactuary.analysis import Notice, Place, show_money
from medactuary.methods.scr.data.gaps import OWN_FUNDS
from medactuary.methods.scr.data.reading import Data
from medactuary.methods.scr.model.aggregation import MARKET
from medactuary.methods.scr.model.capital import Capital

# Two measures of much the same thing: a slip of 1,000 shows even if they truly differ thirtyfold.
_ALIKE = (1 / 30, 30)
# The least and the most that is credible, as a multiple of premiums and provisions together.
_ANY_PART = (0, 5)
_OF_BUSINESS = {
    "tier1_unrestricted": (1 / 200, 50),
    "floor": (1 / 5000, 10),
    "other_receivables": (1 / 10_000, 5),
    "deferred_tax_liability": _ANY_PART,
    **dict.fromkeys((*OWN_FUNDS[1:], "interest_up", "interest_down", *MARKET[1:]), (0, 10)),
    **dict.fromkeys(("overdue_intermediaries", "defaulted_loans", "intangible_assets"), _ANY_PART),
    **dict.fromkeys(("add_on", "lapse_reinsurance", "pandemic_recovery"), _ANY_PART),
}
_NOWHERE = Place()


@dataclass(frozen=True)
class _Amount:
    words: str
    value: float
    place: Place = _NOWHERE


_Pair = tuple[_Amount, _Amount, tuple[float, float]]


def doubtful_units(data: Data, capital: Capital, labels: Mapping[str, str]) -> tuple[Notice, ...]:
    """`labels` are those of the entered figures."""
    notices = []
    for amount, base, (least, most) in (*_within_segments(data), *_across(data, capital, labels)):
        if amount.value and base.value and not least <= abs(amount.value / base.value) <= most:
            text = (
                f"Is {amount.words}, {show_money(amount.value)}, in the same unit as {base.words}, "
                f"{show_money(base.value)}? All amounts need one unit, costs per person too."
            )
            notices.append(Notice("mixed-units", "warning", text, amount.place))
    return tuple(notices)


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


def _across(data: Data, capital: Capital, labels: Mapping[str, str]) -> Iterator[_Pair]:
    insurer, segments = data.insurer, data.insurer.segments
    premiums = _Amount(
        "the segments' premiums", sum(max(each.premium, each.last_premium) for each in segments)
    )
    provisions = _Amount("the segments' provisions", sum(each.provision for each in segments))
    business = _Amount("premiums and provisions", premiums.value + provisions.value)

    def entered(name: str) -> _Amount:
        return _Amount(f"'{labels[name]}'", insurer.entered[name], Place(option=name))

    def of_table(name: str, words: str, value: float) -> _Amount:
        return _Amount(words, value, data.places.get(name, Place()))

    yield entered("gross_earned"), premiums, _ALIKE
    yield entered("gross_earned_year_before"), entered("gross_earned"), _ALIKE
    yield entered("gross_best_estimate"), provisions if provisions.value else business, (1 / 200, 100)
    for name, bounds in _OF_BUSINESS.items():
        yield entered(name), business, bounds
    yield (
        _Amount("market risk", capital["market"], Place(option="spread")),
        business,
        (1 / 2000, float("inf")),
    )
    yield of_table("lapse", "lapse risk", capital["lapse"]), business, (1 / 20_000, 1)
    accidents = sum(loss.gross for loss in capital.health.accidents)
    yield of_table("accidents", "the loss from accidents", accidents), business, (1 / 100_000, 5)
    outbreaks = sum(capital.health.outbreaks)
    yield of_table("pandemic", "the medical cost of a pandemic", outbreaks), business, (1 / 10_000, 1)
    owed = float(capital.default.losses.sum())
    yield of_table("counterparties", "the loss given default", owed), business, (1 / 1000, 20)
    if insurer.run_off:
        first = of_table("run_off", "the first SCR of the run-off", insurer.run_off.scr[0])
        yield first, _Amount("health underwriting risk", capital["health"]), (1 / 100, 30)
    if data.own_model:
        own = of_table("own_model", "the own model's capital", data.own_model.capital)
        yield own, premiums, (1 / 2000, 5)
