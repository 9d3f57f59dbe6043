"""The extracts, sifted and added up: all that the completion and the study need of them."""

from dataclasses import dataclass
from math import prod

import numpy as np

from medactuary.analysis import (
    ALL,
    CheckedTable,
    Floats,
    InputError,
    Inputs,
    Ints,
    Notice,
    Place,
    Progress,
    portion,
)
from medactuary.methods.experience.data.columns import codes_of, labelled, narrow
from medactuary.methods.experience.data.doubts import line_doubts, netting_notices, triangle_doubts
from medactuary.methods.experience.data.eligibility import (
    Classing,
    Eligibility,
    eligibility_of,
    enrolled,
    enrolment_steps,
)
from medactuary.methods.experience.data.reconciliation import (
    Reconciliation,
    left_out_notices,
    reconciliation_of,
)
from medactuary.methods.experience.data.sifting import Reading, duplicates_of, insured_of, payments_of, sifted
from medactuary.methods.experience.data.timing import Timing, timing_of
from medactuary.methods.experience.data.window import Window, window_of
from medactuary.methods.experience.model.netting import claim_numbers, netted, people_in

MOST_BRANCHES = 100
# Of period by group by class, and of period by class by branch.
MOST_CELLS = 20_000_000


@dataclass(frozen=True, eq=False)
class Claims:
    """One entry for each claim that does not net to nothing, placed by its earliest line."""

    # The member's code in the claims table, or -1; without members, the claim's own number.
    person: Ints
    period: Ints
    branch: Ints
    # Group × classes + class; negative without cover.
    cell: Ints
    net: Floats


@dataclass(frozen=True, eq=False)
class Cells:
    groups: tuple[str, ...]
    classes: tuple[str, ...]
    # By period, group and class.
    member_months: Floats
    paid: Floats
    # By period, class and branch.
    class_paid: Floats


@dataclass(frozen=True, eq=False)
class Ledger:
    table: CheckedTable
    window: Window
    ready: bool
    # Whether it is known when claims were paid. If not, the triangles have one lag.
    has_lags: bool
    branches: tuple[str, ...]
    # By branch, period and lag. A claim counts at its first payment.
    amounts: Floats
    counts: Floats | None
    # By period and lag.
    lines: Floats
    people: Ints | None
    claims: Claims | None
    cells: Cells | None
    eligibility: Eligibility | None
    # Where claims are matched with cover: see `insured_of`, and `Sifted.uncovered`.
    insured: Ints | None
    uncovered: tuple[tuple[int, float], ...]
    reconciliation: Reconciliation
    # The used lines that were paid before they were incurred, and the first of them.
    early: tuple[int, Place] | None
    notices: tuple[Notice, ...]

    @property
    def member_months(self) -> Floats | None:
        return None if self.cells is None else self.cells.member_months.sum(axis=(1, 2))


def added(shape: tuple[int, ...], index: tuple[Ints, ...], weights: Floats | None = None) -> Floats:
    """Sums in the cells of an array."""
    flat = index[0].astype(np.int64)
    for size, position in zip(shape[1:], index[1:], strict=True):
        flat *= size
        flat += position
    return np.bincount(flat, weights, prod(shape)).astype(np.float64).reshape(shape)


def ledger_of(inputs: Inputs, reading: Reading, classing: Classing, progress: Progress) -> Ledger:
    table = inputs["claims"]
    progress(0.0, "Reading the dates")
    timing = timing_of(table, reading.first_lag)
    branch, branches = labelled(table, "branch")
    _refuse_size(len(branches), MOST_BRANCHES, "branches", "Choose a column with fewer kinds of care.", table)
    progress(0.05, "Joining the spans of cover")
    eligibility = eligibility_of(inputs["eligibility"], classing) if "eligibility" in inputs else None
    amount = np.nan_to_num(table.numbers("amount"))
    duplicates, about_copies = duplicates_of(
        table, timing, amount, reading.duplicates, portion(progress, 0.1, 0.25)
    )
    live = np.ones(len(table), dtype=bool)
    live[duplicates] = False
    payments = payments_of(table, timing, amount, live, reading.amounts)

    progress(0.25, "Finding the periods")
    paying = timing.dated & (amount != 0) & (True if timing.unpaid is None else ~timing.unpaid)
    if not paying.any():
        remedy = "Choose the column with the amounts paid."
        raise InputError(
            "nothing-paid", "No row has an amount and its dates.", remedy, table.locate(0, "amount")
        )
    window, about_window = window_of(
        timing,
        paying,
        reading.since,
        reading.until,
        reading.valuation,
        _exposed_from(inputs, eligibility, timing),
    )
    matched = (eligibility, insured_of(table, eligibility)) if eligibility and table.has("member") else None
    if matched and eligibility:
        size = len(window) * len(eligibility.classes) * max(len(eligibility.groups), len(branches))
        remedy = "Use fewer groups or classes, or a shorter study."
        _refuse_size(size, MOST_CELLS, "cells of period, class and group", remedy, eligibility.table)
    sift = sifted(
        table,
        timing,
        window,
        duplicates,
        payments,
        matched,
        reading.count_uncovered,
        portion(progress, 0.3, 0.5),
    )
    progress(0.5, "Reconciling")
    member = codes_of(table, "member")
    reconciliation = reconciliation_of(table, sift.fate, amount, payments, member, eligibility)

    progress(0.55, "Making the triangles")
    used = np.flatnonzero(sift.fate == 0)
    if not payments[used].any():
        remedy = "Check the options Study from and Valuation date."
        raise InputError(
            "empty-study", f"Nothing was paid by {window.valuation}.", remedy, Place(option="valuation")
        )
    period, branch, member, paid = (
        timing.step[used] - window.first,
        branch[used],
        member[used],
        payments[used],
    )
    lag = np.zeros_like(period) if timing.lag is None else timing.lag[used]
    cell = np.zeros_like(period) if sift.cell is None else sift.cell[used]
    shape = (len(branches), len(window), int(lag.max()) + 1)
    amounts, lines = added(shape, (branch, period, lag), paid), added(shape[1:], (period, lag))
    notices = [
        *timing.notices,
        *about_window,
        *about_copies,
        *left_out_notices(table, sift.fate, reconciliation),
    ]

    claims = counts = people = None
    if timing.ready:
        notices += triangle_doubts(amounts.sum(axis=0), reading.amounts)
    else:
        progress(0.6, "Netting claims")
        notices += line_doubts(table, used, paid, reading.amounts)
        number = claim_numbers(codes_of(table, "claim")[used], member)
        day = period if timing.day is None else timing.day[used]
        net = netted(number, member, branch, day, lag, paid, portion(progress, 0.65, 0.8))
        person = member if table.has("member") else narrow(number)
        del number, day
        claims = Claims(person[net.row], period[net.row], branch[net.row], cell[net.row], net.net)
        counts = added(shape, (claims.branch, claims.period, net.first_lag), (net.net > 0) * 1.0)
        progress(0.8, "Counting claimants")
        people = people_in(period * shape[2] + lag, person + 1, prod(shape[1:])).reshape(shape[1:])
        notices += netting_notices(table, used, net)

    exposure, about_exposure = _exposure(
        inputs, eligibility, window, matched is not None, portion(progress, 0.85, 0.95)
    )
    cells = None
    if exposure is not None:
        progress(0.95, "Adding up")
        names = (eligibility.groups, eligibility.classes) if matched and eligibility else ((ALL,), (ALL,))
        cells = _cells(names, exposure, len(branches), period, branch, cell, paid)
    early = None
    if timing.early is not None:
        rows = used[timing.early[used]]
        early = len(rows), table.locate(int(rows[0]), "paid_date") if len(rows) else table.place
    return Ledger(
        table,
        window,
        timing.ready,
        timing.lag is not None,
        branches,
        amounts,
        counts,
        lines,
        people,
        claims,
        cells,
        eligibility,
        matched[1] if matched else None,
        sift.uncovered,
        reconciliation,
        early,
        (*notices, *about_exposure),
    )


def _refuse_size(size: int, most: int, what: str, remedy: str, table: CheckedTable) -> None:
    if size > most:
        raise InputError(
            "too-large", f"There are {size:,} {what}, where {most:,} is the most.", remedy, table.place
        )


def _exposed_from(inputs: Inputs, eligibility: Eligibility | None, timing: Timing) -> int | None:
    clock = timing.clock
    if eligibility is None:
        return int(enrolment_steps(inputs["enrolment"], clock)[0].min()) if "enrolment" in inputs else None
    table = inputs["claims"]
    if clock.months is None or (table.has("member") and clock.months > 1):
        text = f"Claims by {clock.noun} cannot be matched with spans of cover."
        remedy = "Give claims by day or calendar month, or give the enrolment in place of the eligibility."
        raise InputError("periods-differ", text, remedy, table.locate(0, "incurred"))
    return eligibility.first_month // clock.months


def _exposure(
    inputs: Inputs, eligibility: Eligibility | None, window: Window, matched: bool, progress: Progress
) -> tuple[Floats | None, list[Notice]]:
    """Member months by period, group and class."""
    if eligibility is None:
        if "enrolment" not in inputs:
            return None, []
        table, notices = inputs["enrolment"], []
        months = enrolled(table, window).reshape(-1, 1, 1)
        if window.clock.per_year is None:
            notices.append(
                Notice("numbered-periods", "info", "Periods that are only numbered count as months.")
            )
    else:
        table, notices = eligibility.table, list(eligibility.notices)
        if "enrolment" in inputs:
            text = "The member months come from the eligibility, so the enrolment is not used."
            notices.append(Notice("enrolment-unused", "warning", text, inputs["enrolment"].place))
        if matched:
            months = eligibility.membership.member_months(window.months, progress)
        else:
            text = (
                "The claims name no member, so they are not checked against cover and have no group or class."
            )
            notices.append(Notice("no-members", "warning", text, inputs["claims"].place))
            cover, counting = eligibility.membership.cover, eligibility.membership.counting
            each = np.array([cover.counted(month, counting)[1].sum() for month in window.months])
            months = each.reshape(len(window), -1).sum(axis=1).reshape(-1, 1, 1)
    months[window.served :] = 0
    if not months.any():
        text = f"Nobody is covered in the study, {window.span(0, len(window))}."
        raise InputError("no-cover", text, "Check its dates, and how months are counted.", table.place)
    return months, notices


def _cells(
    names: tuple[tuple[str, ...], tuple[str, ...]],
    member_months: Floats,
    branches: int,
    period: Ints,
    branch: Ints,
    cell: Ints,
    paid: Floats,
) -> Cells:
    periods, groups, classes = member_months.shape
    paid, cell = np.where(cell >= 0, paid, 0.0), np.maximum(cell, 0)
    by_cell = added((periods, groups * classes), (period, cell), paid).reshape(member_months.shape)
    return Cells(
        *names,
        member_months,
        by_cell,
        added((periods, classes, branches), (period, cell % classes, branch), paid),
    )
