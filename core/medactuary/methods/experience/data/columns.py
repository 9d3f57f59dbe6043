"""Columns as narrow integers, since an extract has millions of rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import ALL, Bools, CheckedTable, InputError, Ints, Timeline, batches, categorical
from medactuary.methods.experience.model.batches import narrow
from medactuary.methods.experience.model.days import first_day, last_day

UNKNOWN = "Unknown"


def codes_of(table: CheckedTable, role: str) -> Ints:
    """-1 for a blank, and for every row where the role has no column. As narrow as the table has them."""
    codes: Any = table.frame[role].array.codes if table.has(role) else np.full(len(table), -1, np.int8)
    return codes


def labelled(table: CheckedTable, role: str) -> tuple[Ints, tuple[str, ...]]:
    """Codes and labels, where a blank is a label too."""
    if not table.has(role):
        return codes_of(table, role) + 1, (ALL,)
    codes, labels = codes_of(table, role), table.labels(role)
    if codes.min() >= 0:
        return codes, labels
    labels = labels if UNKNOWN in labels else (*labels, UNKNOWN)
    return np.where(codes < 0, labels.index(UNKNOWN), narrow(codes)), labels


def labels_at(labels: "Sequence[str] | pd.Index[str]", codes: Ints) -> "pd.Categorical[str]":
    """An index is the categories of a checked column."""
    if isinstance(labels, pd.Index):
        return categorical(codes, labels, ordered=False)
    return pd.Categorical.from_codes(codes, pd.Index(labels))


def months_in(timeline: Timeline) -> int | None:
    """The length of periods that are calendar months, quarters, half-years or years."""
    per_year, first = timeline.per_year, int(timeline.steps[0])
    if per_year not in (1, 2, 4, 12) or first < 1000 * per_year or "/" in timeline.label(first):
        return None
    return 12 // per_year


@dataclass(frozen=True, eq=False)
class When:
    """A column of days, or of periods. A blank row holds some other row's value."""

    values: Ints
    known: Bools
    timeline: Timeline | None


def when_of(table: CheckedTable, role: str) -> When:
    timeline = table.timelines.get(role)
    if timeline:
        codes = codes_of(table, role)
        return (
            When(narrow(timeline.steps)[codes], codes >= 0, timeline)
            if len(timeline.steps)
            else _blank(table)
        )
    moments = table.frame[role].to_numpy()
    known = ~np.isnat(moments)
    seconds, days = (
        moments.astype("datetime64[s]", copy=False).view(np.int64),
        narrow(np.empty(len(known), np.int32)),
    )
    for batch in batches(len(days)):
        days[batch] = seconds[batch] // 86_400
    if not known.any():
        return _blank(table)
    days[~known] = days[known.argmax()]
    return When(days, known, None)


def _blank(table: CheckedTable) -> When:
    return When(narrow(np.zeros(len(table))), np.zeros(len(table), dtype=bool), None)


def days_of(table: CheckedTable, role: str) -> tuple[Ints, Ints, Bools]:
    """The first and the last day of each cell, which differ where it is a period; and which are known."""
    when = when_of(table, role)
    if when.timeline is None:
        return when.values.astype(np.int64), when.values.astype(np.int64), when.known
    if (months := months_in(when.timeline)) is None:
        text = f"'{table.headers[role][0]}' holds neither dates nor calendar months, quarters or years."
        raise InputError("not-dates", text, "Choose a column of dates.", table.first(when.known, role))
    return first_day(when.values * months), last_day((when.values + 1) * months - 1), when.known


def show_day(day: Any) -> str:
    return str(np.datetime64(int(day), "D"))
