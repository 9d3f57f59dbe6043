"""The eligibility extract as cover, groups and classes."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from medactuary.analysis import (
    ALL,
    Bools,
    CheckedTable,
    InputError,
    Ints,
    Level,
    Notice,
    counted,
    joined,
    personal,
)
from medactuary.methods.experience.data.columns import (
    UNKNOWN,
    codes_of,
    days_of,
    labelled,
    show_day,
)
from medactuary.methods.experience.model.cover import cover_of
from medactuary.methods.experience.model.days import first_day, last_day, month_of
from medactuary.methods.experience.model.exposure import Membership

_OLDEST = 120
_OPEN = int(last_day(9999 * 12 + 11))


@dataclass(frozen=True)
class Classing:
    counting: str
    age_at: str
    # Of "age" and "sex".
    by: tuple[str, ...]
    age_bands: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Eligibility:
    table: CheckedTable
    membership: Membership
    groups: tuple[str, ...]
    classes: tuple[str, ...]
    # Each member's row with the latest start, which gives the sex and the family.
    latest_row: Ints
    # The rows that end before they start.
    backwards: Ints
    first_month: int
    notices: tuple[Notice, ...]


def eligibility_of(table: CheckedTable, classing: Classing) -> Eligibility:
    member, members = codes_of(table, "member"), len(table.frame["member"].cat.categories)
    start, end, notices = _spans(table, member, members)
    if not (sound := end >= start).any():
        remedy = "Check which column is the start and which the end."
        raise InputError("no-cover", "Every span ends before it starts.", remedy, table.locate(0, "end"))
    text = "that end before they start are left out; the table of rows left out lists them."
    notices += _about(table, ~sound, "end", "backward-spans", "warning", text)

    group, groups = labelled(table, "group")
    kind, kinds = _kinds(table, classing)
    plans, plan = np.unique(group.astype(np.int64) * len(kinds) + kind, return_inverse=True)
    cover, overlaps = cover_of(members, member[sound], start[sound], end[sound], plan[sound])
    for code, found, text in (
        ("overlaps", overlaps.any, "overlap an earlier one of the same member. No day is counted twice."),
        (
            "plans-overlap",
            overlaps.other_plan,
            "overlap one in another group or class. The later start holds.",
        ),
    ):
        rows = np.zeros(len(table), dtype=bool)
        rows[sound] = found
        notices += _about(table, rows, "start", code, "info", text)

    by_start = np.argsort(start, kind="stable")
    latest_row = np.zeros(members, dtype=np.int64)
    latest_row[member[by_start]] = by_start
    birth, known, doubts = _births(table, member, members, by_start, start, end)
    bands = tuple(sorted({0, *classing.age_bands})) if "age" in classing.by and known.any() else ()
    birth_month = month_of(birth)
    membership = Membership(
        cover,
        classing.counting,
        plans // len(kinds),
        plans % len(kinds),
        len(groups),
        len(kinds),
        birth_month,
        (birth == first_day(birth_month)).astype(np.int64),
        known,
        classing.age_at,
        bands,
    )
    classes = tuple(
        " / ".join(filter(None, (kind, band))) or ALL for kind in kinds for band in _band_labels(bands)
    )
    notices += [*doubts, *_lacking(table, classing, known)]
    first_month = int(month_of(cover.start.min()))
    return Eligibility(
        table, membership, groups, classes, latest_row, np.flatnonzero(~sound), first_month, tuple(notices)
    )


def _about(table: CheckedTable, rows: Bools, role: str, code: str, level: Level, text: str) -> list[Notice]:
    if not rows.any():
        return []
    sentence = f"Spans {text} There {'is' if rows.sum() == 1 else 'are'} {int(rows.sum()):,}."
    return [Notice(code, level, sentence, table.first(rows, role))]


def _spans(table: CheckedTable, member: Ints, members: int) -> tuple[Ints, Ints, list[Notice]]:
    start, period_end, _ = days_of(table, "start")
    if table.has("end"):
        _, end, known = days_of(table, "end")
        return start, np.where(known, end, _OPEN), []
    if len(table) >= 2 * members:
        text = (
            "There is no end of cover and members have several rows, "
            "so each row stands for its own month or period."
        )
        end = period_end if "start" in table.timelines else last_day(month_of(start))
        return start, end, [Notice("monthly-rows", "warning", text, table.place)]
    text = "There is no end of cover, so everyone is taken as covered up to the valuation date."
    return start, np.full(len(member), _OPEN), [Notice("no-end", "warning", text, table.place)]


def _kinds(table: CheckedTable, classing: Classing) -> tuple[Ints, tuple[str, ...]]:
    columns = dict(table.several["class"].items()) if table.has("class") else {}
    if "sex" in classing.by and table.has("sex"):
        columns[""] = table.frame["sex"]
    if not columns:
        return np.zeros(len(table), dtype=np.int64), ("",)
    for name, column in columns.items():
        if column.isna().any():
            known = UNKNOWN in column.cat.categories
            columns[name] = (column if known else column.cat.add_categories(UNKNOWN)).fillna(UNKNOWN)
    kinds = joined(pd.DataFrame(columns)).cat
    return np.asarray(kinds.codes, dtype=np.int64), tuple(kinds.categories)


def _band_labels(bands: tuple[int, ...]) -> list[str]:
    if not bands:
        return [""]
    closed = [f"{low}-{high - 1}" if high > low + 1 else f"{low}" for low, high in pairwise(bands)]
    return [*closed, f"{bands[-1]}+", "Unknown age"]


def _births(
    table: CheckedTable, member: Ints, members: int, by_start: Ints, start: Ints, end: Ints
) -> tuple[Ints, Bools, list[Notice]]:
    birth, known = np.zeros(members, dtype=np.int64), np.zeros(members, dtype=bool)
    if not table.has("birth"):
        return birth, known, []
    first, last, given = days_of(table, "birth")
    # Cover is often dated back to the first of the month or year in which a child is born.
    impossible = given & ((first > np.minimum(end, start + 366)) | (start - last > _OLDEST * 365.25))
    impossible &= end >= start
    text = (
        f"with a birth over a year after they start, after they end, or over {_OLDEST} years before, "
        "count as of unknown age."
    )
    notices = _about(table, impossible, "birth", "impossible-births", "warning", text)
    day = (first + last) // 2
    rows = by_start[(given & ~impossible)[by_start]]
    birth[member[rows]], known[member[rows]] = day[rows], True
    if (differs := given & ~impossible & (birth[member] != day)).any():
        at = int(differs.argmax())
        text = (
            f"The rows of {counted(len(np.unique(member[differs])), 'member')} give different dates of "
            "birth, "
            f"such as {personal(show_day(day[at]))} and {personal(show_day(birth[member[at]]))}. The latest "
            "span's is used. If an id stands for a whole family, member months are too few."
        )
        notices.append(Notice("births-differ", "warning", text, table.first(differs, "birth")))
    if "birth" in table.timelines:
        text = "Births are given without their day, so each is put in the middle of its period."
        notices.append(Notice("birth-periods", "info", text, table.first(given, "birth")))
    return birth, known, notices


def _lacking(table: CheckedTable, classing: Classing, known: Bools) -> Iterator[Notice]:
    if "age" in classing.by and not known.any():
        yield Notice(
            "no-ages", "info", "There are no dates of birth, so classes have no age bands.", table.place
        )
    if "sex" in classing.by and not table.has("sex"):
        yield Notice("no-sexes", "warning", "Classes cannot be by sex: no column has that role.", table.place)
