"""Cells of the history that look like faults. They are pointed at and never changed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from medactuary.analysis import Bools, Floats, Format, Ints, counted, show
from medactuary.methods.premium.model.history import History
from medactuary.methods.premium.model.pattern import LATELY
from medactuary.methods.premium.model.uncounted import with_implied_counts

KINDS = {
    "period-size": "Unusual claim size in a whole period",
    "period-frequency": "Unusual frequency in a whole period",
    "period-cost": "Unusual cost in a whole period",
    "copied": "One class repeats another",
    "period-repeated": "A period repeats the one before",
    "cell-size": "Unusual claim size",
    "cell-frequency": "Unusual frequency",
    "cell-cost": "Unusual cost",
    "insured-jump": "The number insured jumps",
    "amount-without-claims": "An amount without claims",
    "claims-without-amount": "Claims without an amount",
}
_MOST_OF_A_KIND = 200
_PERIOD_FACTOR = 2
_CELL_FACTOR = 3
_STANDARD_ERRORS = 5
_RUN = 3
_NEIGHBOURS = 4


@dataclass(frozen=True)
class Suspect:
    kind: str
    # The cell to look at first.
    service: int
    group: int
    period: int
    role: str
    text: str


def find_suspects(history: History) -> list[Suspect]:
    if not history.counted:
        history = with_implied_counts(history)
        return [
            *_unusual(history, "cost"),
            *_copied(history, "amount"),
            *_repeated_periods(history),
            *_insured_jumps(history),
        ]
    return [
        *_unusual(history, "size"),
        *_unusual(history, "frequency"),
        *_copied(history, "amount"),
        *_copied(history, "claims"),
        *_repeated_periods(history),
        *_insured_jumps(history),
        *_half_empty(history),
    ]


def _some(found: Bools) -> Ints:
    return np.argwhere(found)[:_MOST_OF_A_KIND]


def _median(values: Floats, axis: int) -> Floats:
    """Of the values that are not NaN; 0 if there are none."""
    ordered, count = np.sort(values, axis=axis), (~np.isnan(values)).sum(axis=axis, keepdims=True)
    middle = (
        np.take_along_axis(ordered, place, axis) for place in (np.maximum(count - 1, 0) // 2, count // 2)
    )
    return np.nan_to_num(sum(middle, np.zeros(1)) / 2)


def _surprise(actual: Floats, usual: Floats, claims: Floats, what: str) -> Floats:
    """In standard errors, on the scales where Poisson counts and gamma amounts are nearly normal."""
    if what != "size":
        return 2 * np.abs(np.sqrt(actual + 3 / 8) - np.sqrt(usual + 3 / 8))
    return 3 * np.sqrt(claims) * np.abs(np.cbrt(actual / usual) - 1)


def _beyond(ratio: Floats, factor: float) -> Bools:
    return (ratio > factor) | (ratio < 1 / factor)


def _unusual(history: History, what: str) -> Iterator[Suspect]:
    """Cells against a median polish of classes and periods; then periods against their neighbours."""
    if len(history.periods) <= _NEIGHBOURS:
        return
    if what == "frequency":
        role, words, actual, base = "claims", "number of claims", history.claims, history.exposure
        usable, floor = base > 0, 0.5
    elif what == "cost":
        role, words, actual, base = "amount", "cost per insured", history.claims, history.exposure
        usable, floor = (base > 0) & (history.amount >= 0), 0.5
    else:
        role, words, actual, base = "amount", "average claim", history.amount, history.claims
        usable, floor = (base >= 5) & (actual > 0), 0.0
    rate = np.log(np.divide(actual + floor, base, out=np.full(base.shape, np.nan), where=usable))
    of_class = _median(rate - _median(rate - _median(rate, 2), 1), 2)
    usual = np.where(usable, base * np.exp(of_class + _median(rate - of_class, 1)), np.nan)
    surprise = _surprise(actual, usual, history.claims, what)
    scale = np.maximum(1.48 * _median(surprise.reshape(len(base), -1), 1), 1)[..., None]
    odd = _beyond(actual / usual, _CELL_FACTOR) & (surprise > _STANDARD_ERRORS * scale)
    for service, group, period in _some(odd):
        text = (
            f"In '{history.periods[period]}' the {words} of '{history.name(service, group)}' is "
            f"{_times((actual / usual)[service, group, period])} what the rest of the data suggest."
        )
        yield Suspect(f"cell-{what}", service, group, period, role, text)

    total = np.where(odd, usual, actual * usable).sum(axis=1)
    standard = (base * usable * np.exp(of_class)).sum(axis=1)
    index = np.divide(total, standard, out=np.full(total.shape, np.nan), where=standard > 0)
    nearest = np.argsort(np.abs(history.steps[:, None] - history.steps), axis=1, kind="stable")
    usual = standard * _median(index[:, nearest[:, 1 : _NEIGHBOURS + 1]], 2)[..., 0]
    usual[usual == 0] = np.nan
    surprise = _surprise(total, usual, (history.claims * usable).sum(axis=1), what)
    for service, period in _some(
        _beyond(total / usual, _PERIOD_FACTOR) & (surprise > _STANDARD_ERRORS * scale[:, 0])
    ):
        ratio = total[service, period] / usual[service, period]
        late = " It may be incomplete." if ratio < 1 and period >= len(history.periods) - LATELY else ""
        text = (
            f"In '{history.periods[period]}' the {words}{_of_service(history, service)} is "
            f"{_times(ratio)} what the nearest periods suggest.{late}"
        )
        yield Suspect(f"period-{what}", service, int(usable[service, :, period].argmax()), period, role, text)


def _times(ratio: float) -> str:
    return f"{show(ratio, Format.PERCENT, 0)} of" if ratio < 1 else f"{show(ratio, decimals=1)} times"


def _of_service(history: History, service: int) -> str:
    return f" of '{history.services[service]}'" if len(history.services) > 1 else ""


def _copied(history: History, role: str) -> Iterator[Suspect]:
    """Two classes with the same figure for several periods running, where chance would hardly do that."""
    values = history.amount if role == "amount" else history.claims
    # Small counts agree by chance, and so do their amounts where fees are fixed.
    values = np.where((history.claims >= 30) & (values > 0), values, np.nan)
    run = _RUN if role == "amount" else 2 * _RUN
    if len(history.periods) < run:
        return
    windows = np.lib.stride_tricks.sliding_window_view(values, run, axis=2)
    digest = (windows * np.sqrt([2, 3, 5, 7, 11, 13])[:run]).sum(axis=3)
    order = np.argsort(digest, axis=1, kind="stable")
    reported: set[tuple[int, int, int]] = set()
    alike = np.diff(np.take_along_axis(digest, order, axis=1), axis=1) == 0
    # A run is reported where it starts.
    for period, service, place in np.argwhere(alike.transpose(2, 0, 1))[: 50 * _MOST_OF_A_KIND]:
        first, second = order[service, place : place + 2, period]
        if (service, first, second) in reported or len(reported) == _MOST_OF_A_KIND:
            continue
        reported.add((service, first, second))
        figures = getattr(history, role)[service]
        same = np.logical_and.accumulate(figures[first, period:] == figures[second, period:]).sum()
        text = (
            f"From '{history.periods[period]}' the {'amounts' if role == 'amount' else 'claims'} of "
            f"'{history.name(service, second)}' repeat those of '{history.classes[first]}' "
            f"for {counted(int(same), 'period')}."
        )
        yield Suspect("copied", service, second, period, role, text)


def _repeated_periods(history: History) -> Iterator[Suspect]:
    amount, enough = history.amount, (history.claims >= 30) & (history.amount > 0)
    repeated = (amount[..., 1:] == amount[..., :-1]).all(axis=1) & (enough[..., 1:].sum(axis=1) >= 3)
    for service, before in _some(repeated):
        text = (
            f"Every amount{_of_service(history, service)} in '{history.periods[before + 1]}' "
            f"is the same as in '{history.periods[before]}'."
        )
        group = int(enough[service, :, before + 1].argmax())
        yield Suspect("period-repeated", service, group, before + 1, "amount", text)


def _insured_jumps(history: History) -> Iterator[Suspect]:
    """A jump that is undone in the next period, or that comes last, where it would set the forecast."""
    insured = np.where(history.insured > 0, history.insured, np.nan)
    before, now = insured[:, :-1], insured[:, 1:]
    after = np.concatenate([insured[:, 2:], before[:, -1:]], axis=1)
    jumps = (now > 2 * np.maximum(before, after)) | (2 * now < np.minimum(before, after))
    for group, place in _some(jumps & (np.abs(now - before) >= 30)):
        text = (
            f"In '{history.periods[place + 1]}' the number insured in '{history.classes[group]}' is "
            f"{_times(now[group, place] / before[group, place])} that of the period before."
        )
        service = int((history.rows[:, group, place + 1] >= 0).argmax())
        yield Suspect("insured-jump", service, group, place + 1, "insured", text)


def _half_empty(history: History) -> Iterator[Suspect]:
    for kind, role, found, words in (
        (
            "amount-without-claims",
            "claims",
            (history.claims == 0) & (history.amount > 0),
            "an amount but no claims",
        ),
        (
            "claims-without-amount",
            "amount",
            (history.claims > 0) & (history.amount == 0),
            "claims but no amount",
        ),
    ):
        for service, group, period in _some(found):
            text = f"In '{history.periods[period]}', '{history.name(service, group)}' has {words}."
            yield Suspect(kind, service, group, period, role, text)
