"""From the rows of the claims table to the lines that are used, with an account of all the others."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from medactuary.analysis import (
    Bools,
    CheckedTable,
    Floats,
    InputError,
    Inputs,
    Ints,
    Notice,
    Place,
    Progress,
    Tasks,
    portion,
)
from medactuary.methods.experience.data.columns import labelled
from medactuary.methods.experience.data.eligibility import Eligibility
from medactuary.methods.experience.data.exposure import exposed_from
from medactuary.methods.experience.data.reconciliation import (
    Reconciliation,
    left_out_notices,
    reconciliation_of,
)
from medactuary.methods.experience.data.sifting import Reading, duplicates_of, insured_of, payments_of, sifted
from medactuary.methods.experience.data.timing import Timing, timing_of
from medactuary.methods.experience.data.window import Window, window_of
from medactuary.methods.experience.model.batches import narrow

MOST_BRANCHES = 100
# Of period by group by class, and of period by class by branch.
MOST_CELLS = 20_000_000


@dataclass(frozen=True, eq=False)
class Account:
    reconciliation: Reconciliation
    # See `Sifted.uncovered`.
    uncovered: tuple[tuple[int, float], ...]
    # The used lines that were paid before they were incurred, and the first of them. None without paid dates.
    early: tuple[int, Place] | None


@dataclass(frozen=True, eq=False)
class Lines:
    window: Window
    ready: bool
    has_lags: bool
    branches: tuple[str, ...]
    # Of the triangles: branches, periods and lags.
    shape: tuple[int, int, int]
    # Of each used line. The day is the period where the file has no days.
    row: Ints
    branch: Ints
    period: Ints
    day: Ints
    lag: Ints
    cell: Ints
    paid: Floats
    insured: Ints | None
    account: Account
    notices: tuple[Notice, ...]


def lines_of(inputs: Inputs, eligibility: Eligibility | None, reading: Reading, progress: Progress) -> Lines:
    table = inputs["claims"]
    timing = timing_of(table, reading.first_lag, portion(progress, 0, 0.15))
    branch, branches = labelled(table, "branch")
    _refuse_size(len(branches), MOST_BRANCHES, "branches", "Choose a column with fewer kinds of care.", table)
    amount = table.numbers("amount")
    amount = np.nan_to_num(amount) if np.isnan(amount).any() else amount

    with Tasks(portion(progress, 0.15, 0.5), "Comparing lines", len(table)) as tasks:
        periods = tasks.start(lambda _: _window(inputs, eligibility, timing, amount, reading))
        copies = tasks.start(partial(duplicates_of, table, timing, amount, reading.duplicates))
        members = tasks.start(lambda _: _matched(table, eligibility))
        (window, about_window), (duplicates, about_copies), matched = periods(), copies(), members()
    payments = payments_of(table, timing, amount, duplicates, reading.amounts)
    if eligibility and matched:
        size = len(window) * len(eligibility.classes) * max(len(eligibility.groups), len(branches))
        remedy = "Use fewer groups or classes, or a shorter study."
        _refuse_size(size, MOST_CELLS, "cells of period, class and group", remedy, eligibility.table)
    share = portion(progress, 0.5, 0.8)
    sift = sifted(table, timing, window, duplicates, payments, matched, reading.count_uncovered, share)

    used = sift.fate == 0
    if not payments.any(where=used):
        text, remedy = f"Nothing was paid by {window.valuation}.", "Check Study from and Valuation date."
        raise InputError("empty-study", text, remedy, Place(option="valuation"))
    early = None
    if timing.early is not None:
        rows = timing.early & used
        early = int(np.count_nonzero(rows)), table.first(rows, "paid_date")

    with Tasks(portion(progress, 0.8, 1), "Reconciling", len(table)) as tasks:
        reconciled = tasks.start(lambda _: reconciliation_of(table, sift.fate, amount, payments, eligibility))
        row = narrow(np.arange(len(used), dtype=np.int32))[used]
        period = _in_periods(timing.step, used, window.first)
        lag = np.zeros_like(period) if timing.lag is None else _in_periods(timing.lag, used, 0)
        day = period if timing.day is None else timing.day[used]
        cell = np.zeros_like(period) if sift.cell is None else sift.cell[used]
        paid, reconciliation = payments[used], reconciled()
    return Lines(
        window=window,
        ready=timing.ready,
        has_lags=timing.lag is not None,
        branches=branches,
        shape=(len(branches), len(window), int(lag.max()) + 1),
        row=row,
        branch=branch[used],
        period=period,
        day=day,
        lag=lag,
        cell=cell,
        paid=paid,
        insured=matched[1] if matched else None,
        account=Account(reconciliation, sift.uncovered, early),
        notices=(
            *timing.notices,
            *about_window,
            *about_copies,
            *left_out_notices(table, sift.fate, reconciliation),
        ),
    )


def _matched(table: CheckedTable, eligibility: Eligibility | None) -> tuple[Eligibility, Ints] | None:
    return (eligibility, insured_of(table, eligibility)) if eligibility and table.has("member") else None


def _in_periods(steps: Ints, used: Bools, first: int) -> Ints:
    """A used line's period and lag lie within the study, so 16 bits hold them."""
    kind: Any = np.int16
    return np.subtract(steps[used], first, out=np.empty(np.count_nonzero(used), kind), casting="unsafe")


def _window(
    inputs: Inputs, eligibility: Eligibility | None, timing: Timing, amount: Floats, reading: Reading
) -> tuple[Window, list[Notice]]:
    paying = timing.dated & (amount != 0) & (True if timing.unpaid is None else ~timing.unpaid)
    if not paying.any():
        text, remedy = "No row has an amount and its dates.", "Choose the column with the amounts paid."
        raise InputError("nothing-paid", text, remedy, inputs["claims"].locate(0, "amount"))
    first = exposed_from(inputs, eligibility, timing.clock)
    return window_of(timing, paying, reading.since, reading.until, reading.valuation, first)


def _refuse_size(size: int, most: int, what: str, remedy: str, table: CheckedTable) -> None:
    if size > most:
        raise InputError(
            "too-large", f"There are {size:,} {what}, where {most:,} is the most.", remedy, table.place
        )
