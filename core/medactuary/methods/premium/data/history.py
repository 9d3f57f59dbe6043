"""The claims history as arrays by service, class and period."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from medactuary.analysis import (
    ALL,
    Bools,
    CheckedTable,
    Floats,
    Format,
    InputError,
    Ints,
    Notice,
    Place,
    counted,
    listed,
    ratio,
    show,
    show_money,
)
from medactuary.methods.premium.data.completion import (
    about_completion,
    completion_factors,
    insured_repeated,
    known_by_period,
)
from medactuary.methods.premium.model.history import History

_MOST_CLASSES = 500
_MOST_PAIRS = 2000
_MOST_PERIODS = 1200
_LONGEST_SPAN = 10_000
_MOST_CELLS = 1_000_000
# A service's silence that is likelier than this is put down to chance.
_BY_CHANCE = 0.01
_SLIGHT_PRIOR = 0.005


def class_labels(table: CheckedTable) -> tuple[str, ...]:
    """The user's own class 'All' must not pass for the plan."""
    if not table.has("class"):
        return (ALL,)
    return tuple(f"{ALL} (class)" if label == ALL else label for label in table.labels("class"))


def _codes(table: CheckedTable, role: str) -> Ints:
    """Without a column for the role, every row has the one label."""
    return table.codes(role) if table.has(role) else np.zeros(len(table), dtype=np.int64)


def read_history(table: CheckedTable, leave_out: tuple[str, ...]) -> tuple[History, list[Notice]]:
    classes, periods = class_labels(table), table.labels("period")
    services = table.labels("service") if table.has("service") else (ALL,)
    shape = (len(services), len(classes), len(periods))
    _refuse_too_large(table, *shape)
    cell = np.ravel_multi_index([_codes(table, role) for role in ("service", "class", "period")], shape)
    rows = np.full(shape, -1, dtype=np.int64)
    taken, first = np.unique(cell, return_index=True)
    rows.flat[taken] = first
    rows[..., _left_out(periods, leave_out)] = -1

    def added(values: Floats) -> Floats:
        """Rows of one cell that differ in their completion arrive apart."""
        return np.where(rows >= 0, np.bincount(cell, values, rows.size).reshape(shape), 0.0)

    has_counts, factors = table.has("claims"), completion_factors(table, rows.flat[cell] >= 0)
    given, amount = added(table.numbers("insured")), added(table.numbers("amount") / factors)
    claims = added(table.numbers("claims") / factors) if has_counts else np.zeros(shape)
    # An amount is at least one claim.
    at_least = claims if has_counts else (amount != 0).astype(np.float64)
    insured = given.max(axis=0)
    _refuse_claims_of_nobody(table, rows[(insured == 0) & ((claims > 0) | (amount != 0))])
    used: Bools = insured.sum(axis=0) > 0
    if not used.any():
        remedy = "Check the column mapped to insured, and the periods left out."
        raise InputError("no-insured", "Nobody is insured in any period that is used.", remedy, table.place)

    history = History(
        services,
        classes,
        tuple(label for label, keep in zip(periods, used, strict=True) if keep),
        table.timelines["period"].steps[used],
        insured[:, used],
        np.where(_in_force(rows >= 0, insured, at_least), insured, 0.0)[..., used],
        claims[..., used],
        amount[..., used],
        rows[..., used],
        has_counts,
        known_by_period(table, factors)[used] if table.has("completion") else None,
    )
    notices = _insured_differs(table, rows[(rows >= 0) & ~np.isclose(given, insured, rtol=1e-9, atol=0)])
    notices += [
        *about_completion(table, history, leave_out),
        *insured_repeated(table, cell),
        *_credits(table, history),
    ]
    if leave_out:
        text = f"{counted(len(leave_out), 'period')} left out as asked: {listed(leave_out)}."
        notices.append(Notice("periods-left-out", "info", text, Place(option="leave_out")))
    return history, notices + _empty_periods(table, used, leave_out) + _missing_rows(table, history)


def heavy_prior(history: History, prior_exposure: float) -> list[Notice]:
    """The default prior is slight beside people counted one by one, but not beside people in millions."""
    weight = prior_exposure / (prior_exposure + history.insured.sum() / len(history.classes))
    if weight < _SLIGHT_PRIOR:
        return []
    text = (
        f"The number insured is so small that the prior exposure takes {show(weight, Format.PERCENT)} of the "
        "weight in a class of average size, which moves the premiums that use it. If the number insured is "
        "in thousands or millions, give it in people."
    )
    return [Notice("heavy-prior", "warning", text, Place(option="prior_exposure"))]


def _in_force(present: Bools, insured: Floats, claims: Floats) -> Bools:
    """A service runs from its first period to its last, in the classes that have any row for it.

    Most files have no row where there was no claim. So a rare service runs on through the periods before
    and after, if chance explains why its claims missed them; else one claim would be priced as one a period.
    """
    in_period, in_class = (np.logical_or.reduce(present, axis=axis, keepdims=True) for axis in (1, 2))
    early = np.cumsum(in_period, axis=2) == 0
    late = np.cumsum(in_period[..., ::-1], axis=2)[..., ::-1] == 0
    exposure = (insured * in_class).sum(axis=1, keepdims=True)
    running = ~early & ~late
    within = (exposure * running).sum(axis=2, keepdims=True)
    others = np.maximum(claims.sum(axis=(1, 2), keepdims=True) - 1, 0)
    lists_zeros = (present & (claims == 0)).any(axis=(1, 2), keepdims=True)
    for silence in (early, late):
        # Given the claim at the far end, the chance that all the others miss the silent periods.
        chance = ratio(within, within + (exposure * silence).sum(axis=2, keepdims=True), 0.0) ** others
        running |= silence & (chance > _BY_CHANCE) & ~lists_zeros
    return running & in_class


def _refuse_too_large(table: CheckedTable, services: int, classes: int, periods: int) -> None:
    for count, most, what in (
        (classes, _MOST_CLASSES, "classes"),
        (classes * services, _MOST_PAIRS, "pairs of class and service"),
        (periods, _MOST_PERIODS, "periods"),
        (int(np.ptp(table.timelines["period"].steps)), _LONGEST_SPAN, "periods from its first to its last"),
        (classes * services * periods, _MOST_CELLS, "cells of class, service and period"),
    ):
        if count > most:
            text = f"The history has {count:,} {what}, and the limit is {most:,}."
            raise InputError("too-large", text, "Check the mapping, or use wider groups.", table.place)


def _left_out(periods: tuple[str, ...], leave_out: tuple[str, ...]) -> Bools:
    if unknown := [label for label in leave_out if label not in periods]:
        remedy = f"Spell periods as they were read, from '{periods[0]}' to '{periods[-1]}'."
        text = f"The history has no period {listed(unknown)} to leave out."
        raise InputError("unknown-period", text, remedy, Place(option="leave_out"))
    return np.array([label in leave_out for label in periods])


def _refuse_claims_of_nobody(table: CheckedTable, rows: Ints) -> None:
    if len(rows):
        raise InputError(
            "claims-without-insured",
            f"There are claims but nobody insured in {counted(len(rows), 'row')}.",
            "Give the number insured, move the claims to the period they arose in, or leave the period out.",
            table.locate(int(rows.min()), "insured"),
        )


def _insured_differs(table: CheckedTable, rows: Ints) -> list[Notice]:
    if not len(rows):
        return []
    text = (
        f"The number insured differs between services in {counted(len(rows), 'row')}. "
        "The largest is taken for all of them, so each service's cost is spread over everyone insured."
    )
    return [Notice("insured-differs", "warning", text, table.locate(int(rows.min()), "insured"))]


def _credits(table: CheckedTable, history: History) -> Iterator[Notice]:
    if not (negative := history.amount < 0).any():
        return
    place = table.locate(int(history.rows[negative].min()), "amount")
    text = (
        f"The amount is negative in {counted(int(negative.sum()), 'row')}, and is netted against the others."
    )
    yield Notice("negative-amounts", "info", text, place)
    if (credits := history.net_credits).any():
        text = (
            f"The amounts of {listed(history.name(*pair) for pair in np.argwhere(credits))} add up to "
            f"{show_money(history.amount[credits].sum())}. No approach can price a cost below zero, so that "
            "credit is left out of the premium. To count it, add it to the rows whose cost it reduces."
        )
        yield Notice(
            "net-credit",
            "warning",
            text,
            table.locate(int(history.rows[negative & credits[..., None]].min()), "amount"),
        )
    if (periods := history.without_credits().negative_periods).any():
        text = (
            f"The plan's cost is below zero in {listed(compress(history.periods, periods))}, which is taken "
            "for a correction of earlier periods. The calibrated approach and the backtest pass over it, so "
            "that premium errs on the high side; the paper's approaches net it. Better, move each credit to "
            "the period that it corrects."
        )
        yield Notice(
            "negative-period",
            "warning",
            text,
            table.locate(int(history.rows[negative & periods].min()), "amount"),
        )


def _empty_periods(table: CheckedTable, used: Bools, leave_out: tuple[str, ...]) -> list[Notice]:
    periods = table.labels("period")
    empty = [label for label, kept in zip(periods, used, strict=True) if not kept and label not in leave_out]
    if not empty:
        return []
    text = f"Nobody is insured in {listed(empty)}, which counts as time that passed unobserved."
    return [Notice("empty-periods", "warning", text, table.place)]


def _missing_rows(table: CheckedTable, history: History) -> list[Notice]:
    notices = []
    present = history.rows >= 0
    for code, missing, treatment in (
        (
            "class-rows-missing",
            ~np.logical_or.reduce(present, keepdims=True),
            "The class is taken as not observed then.",
        ),
        (
            "service-rows-missing",
            ~present & (history.exposure > 0),
            "Other services have a row there, so this one is taken to have had no claims.",
        ),
        (
            "service-not-in-force",
            ~present & (history.insured > 0) & (history.exposure == 0),
            "A service is priced on the periods from its first row to its last, in classes that have it. "
            "If it was covered then, add rows with 0 claims.",
        ),
    ):
        if missing.any():
            service, group, period = np.argwhere(missing)[0]
            name = history.classes[group] if len(missing) == 1 else history.name(service, group)
            text = (
                f"{counted(int(missing.sum()), 'row is', 'rows are')} missing, first that of '{name}' "
                f"in '{history.periods[period]}'. {treatment}"
            )
            notices.append(Notice(code, "warning", text, table.place))
    return notices
