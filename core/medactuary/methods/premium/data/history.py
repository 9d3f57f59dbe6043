"""The claims history as arrays by service, class and period."""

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
    return tuple(f"{ALL} (class)" if label == ALL else label for label in table.labels("class"))


def read_history(table: CheckedTable, leave_out: tuple[str, ...]) -> tuple[History, list[Notice]]:
    classes, periods = class_labels(table), table.labels("period")
    services = table.labels("service") if table.has("service") else (ALL,)
    shape = (len(services), len(classes), len(periods))
    _refuse_too_large(table, *shape)
    rows = np.full(shape, -1, dtype=np.int64)
    service = table.codes("service") if table.has("service") else 0
    rows[service, table.codes("class"), table.codes("period")] = np.arange(len(table))
    rows[..., _left_out(periods, leave_out)] = -1

    given, claims, amount = (
        np.where(rows >= 0, table.numbers(role)[rows], 0.0) for role in ("insured", "claims", "amount")
    )
    insured = given.max(axis=0)
    _refuse_claims_of_nobody(table, rows[(insured == 0) & (claims + amount > 0)])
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
        np.where(_in_force(rows >= 0, insured, claims), insured, 0.0)[..., used],
        claims[..., used],
        amount[..., used],
        rows[..., used],
    )
    notices = _insured_differs(table, rows[(rows >= 0) & ~np.isclose(given, insured, rtol=1e-9, atol=0)])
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
