"""What becomes of each claim line: used, or left out for one reason."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from medactuary.analysis import (
    Bools,
    CheckedTable,
    Fix,
    Floats,
    InputError,
    Ints,
    Notice,
    Place,
    Progress,
    batches,
    counted,
    in_batches,
    portion,
)
from medactuary.methods.experience.data.columns import codes_of, labelled
from medactuary.methods.experience.data.eligibility import Eligibility
from medactuary.methods.experience.data.timing import Timing
from medactuary.methods.experience.data.window import Window
from medactuary.methods.experience.model.batches import narrow
from medactuary.methods.experience.model.days import first_day, last_day
from medactuary.methods.experience.model.netting import alike, changes, copies

# A line has the first of these reasons that applies to it.
FATES = (
    "used",
    "duplicate",
    "no-service-date",
    "before-study",
    "after-valuation",
    "after-study",
    "no-paid-date",
    "unknown-member",
    "outside-cover",
)
UNKNOWN_MEMBER, OUTSIDE_COVER = -2, -1


@dataclass(frozen=True)
class Reading:
    """How the claim lines are to be understood."""

    since: str
    until: str
    valuation: str
    amounts: str
    duplicates: str
    count_uncovered: bool
    first_lag: int | None


def duplicates_of(
    table: CheckedTable, timing: Timing, amount: Floats, rule: str, progress: Progress
) -> tuple[Ints, list[Notice]]:
    """The rows to leave out as copies."""
    none, identified = np.zeros(0, dtype=np.int64), table.has("claim") and table.has("line")
    # Without any id, equal lines are to be expected.
    if rule == "none" or not (rule == "all" or timing.ready or table.has("claim") or table.has("member")):
        return none, []
    ids = [codes_of(table, role) for role in ("claim", "line", "member", "branch") if table.has(role)]
    days = (
        timing.step if timing.day is None else timing.day,
        timing.lag if timing.paid_day is None else timing.paid_day,
    )
    keys = [*ids, *(column for column in days if column is not None)]
    similar = alike([*keys, amount], progress)
    if not len(similar) or not (again := copies(keys, amount, similar)).any():
        return none, []
    rows, exact = similar[again], table.copies(similar)[again]
    has_ids = (ids[0][rows] >= 0) & (ids[1][rows] >= 0) if identified else np.zeros(len(rows), dtype=bool)
    dropped, paying = exact & (has_ids | (rule == "all")), amount[rows] != 0
    notices = []
    if len(near := rows[has_ids & ~exact & paying]):
        text = (
            f"Kept: {counted(len(near), 'line')} with the ids, dates and amount of an earlier one, "
            "but different "
            "in a column that is not used. If they are copies, filter them out."
        )
        notices.append(Notice("near-copies", "warning", text, table.locate(int(near[0]), "claim")))
    if len(kept := rows[exact & ~dropped & paying]):
        text = (
            f"Kept: {counted(len(kept), 'row')} equal to an earlier one in every column. Without claim and "
            "line ids, they may be real repeats."
        )
        serious = timing.ready or len(kept) > 0.02 * len(table)
        fix = Fix.of("Leave the copies out", duplicates="all")
        place = table.locate(int(kept[0]), "amount")
        notices.append(Notice("copies-kept", "warning" if serious else "info", text, place, fix))
    return rows[dropped], notices


def payments_of(
    table: CheckedTable, timing: Timing, amount: Floats, duplicates: Ints, amounts: str
) -> Floats:
    """What each row adds, where rows hold totals."""
    if amounts == "payments":
        return amount
    live = timing.dated & ~np.isnan(table.numbers("amount"))
    live[duplicates] = False
    if timing.unpaid is not None:
        live &= ~timing.unpaid
    place = Place(option="amounts")
    if amounts == "restated":
        if not table.has("claim"):
            text = "Rows can restate a claim only if they have its id."
            raise InputError("no-claim-id", text, "Choose the column of the role claim.", place)
        keys = [codes_of(table, role) for role in ("claim", "line", "member")]
        lag = np.zeros_like(timing.step) if timing.lag is None else timing.lag
        when = timing.step + lag if timing.paid_day is None else timing.paid_day
        return changes(keys, when, amount, live & (keys[0] >= 0))
    if timing.lag is None:
        text = "Totals to date need the lag or the period of payment."
        raise InputError("no-lags", text, "Choose the column of the role lag.", place)
    keys, rows = [timing.step, labelled(table, "branch")[0]], np.flatnonzero(live)
    cells = np.column_stack([*keys, timing.lag])[rows[alike([key[rows] for key in (*keys, timing.lag)])]]
    if len(np.unique(cells, axis=0)) < len(cells):
        text = "Several rows have one period, lag and branch, so they cannot each be the total to date."
        remedy = "Give the column that tells them apart the role branch, or filter on it."
        raise InputError("repeated-cell", text, remedy, table.place)
    return changes(keys, timing.lag, amount, live)


def insured_of(table: CheckedTable, eligibility: Eligibility) -> Ints:
    """For each of the claims' members, and last for a blank: their number in the eligibility, or -1."""
    known, named = (pa.array(each.frame["member"].cat.categories) for each in (eligibility.table, table))
    return narrow(np.append(pc.index_in(named, known).fill_null(-1), -1))


def cells_of(
    person: Ints, timing: Timing, live: Bools, eligibility: Eligibility, insured: Ints, progress: Progress
) -> Ints:
    """Each live line's cell of group and class, judged by the day of service; or why it has none."""
    membership, cell = eligibility.membership, narrow(np.full(len(person), UNKNOWN_MEMBER, np.int32))

    def match(batch: slice) -> None:
        member = insured.take(person[batch])
        found = np.flatnonzero(live[batch] & (member >= 0))
        rows, member = found + batch.start, member[found].astype(np.intp)
        month = timing.step[rows]
        days = (first_day(month), last_day(month)) if timing.day is None else (timing.day[rows],) * 2
        stretch = membership.cover.stretch(member, *days)
        cell[rows] = OUTSIDE_COVER
        covered = np.flatnonzero(stretch >= 0)
        plan = membership.cover.plan_of_month(stretch[covered], month[covered], membership.counting)
        cell[rows[covered]] = membership.cell(member[covered], plan, month[covered])

    list(in_batches(match, list(batches(len(person))), progress, "Matching claims with cover"))
    return cell


@dataclass(frozen=True, eq=False)
class Sifted:
    # Of each row: its place in FATES, and its cell, which is negative without cover.
    fate: Ints
    cell: Ints | None
    # The rows and the money of unknown members and outside cover, whether or not they are used.
    uncovered: tuple[tuple[int, float], ...]


def sifted(
    table: CheckedTable,
    timing: Timing,
    window: Window,
    duplicates: Ints,
    payments: Floats,
    matched: tuple[Eligibility, Ints] | None,
    count_uncovered: bool,
    progress: Progress,
) -> Sifted:
    fate: Any = np.zeros(len(table), dtype=np.int8)

    def leave_out(reason: str, rows: Bools) -> None:
        fate[rows & (fate == 0)] = FATES.index(reason)

    fate[duplicates] = FATES.index("duplicate")
    leave_out("no-service-date", ~timing.dated)
    leave_out("before-study", timing.step < window.first)
    leave_out(
        "after-valuation", (timing.step if timing.lag is None else timing.step + timing.lag) > window.last
    )
    leave_out("after-study", timing.step > window.last - window.run_out)
    if timing.unpaid is not None:
        leave_out("no-paid-date", timing.unpaid)
    if matched is None:
        return Sifted(fate, None, ())
    live = fate == 0
    cell = cells_of(codes_of(table, "member"), timing, live, *matched, portion(progress, 0.1, 1))
    uncovered = []
    for reason, mark in (("unknown-member", UNKNOWN_MEMBER), ("outside-cover", OUTSIDE_COVER)):
        rows = live & (cell == mark)
        uncovered.append((int(np.count_nonzero(rows)), float(payments[rows].sum())))
        if not count_uncovered:
            leave_out(reason, rows)
    if not (live & (cell >= 0)).any():
        text = "No claim of the study falls within its member's cover."
        remedy = (
            "Check that both extracts write the members' ids alike, and that their dates are read rightly."
        )
        raise InputError("nothing-covered", text, remedy, table.first(live, "member"))
    return Sifted(fate, cell, tuple(uncovered))
