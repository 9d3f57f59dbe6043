"""Rows that share a key: added up, or refused."""

from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, Floats, InputError, Ints, Kind, counted, listed
from medactuary.importing.cells import text_of
from medactuary.importing.checks.reader import Reader, Use
from medactuary.importing.equal_rows import copies, groups_of, later_in_group

_MOST_COMPARED = 2000


def settle_repeats(reader: Reader, columns: dict[Use, Any], rows: Ints) -> tuple[dict[Use, Any], Ints]:
    """The columns with one row per key, and the source row that each starts in."""
    spec = reader.spec
    keys = [use for use in columns if (use.role.name in spec.key if spec.key else use.is_key)]
    if spec.repeats == "keep" or not keys:
        return columns, rows
    groups = groups_of(codes_of(columns[use]) for use in keys)
    again = later_in_group(groups)
    if not again.any():
        return columns, rows
    firsts = np.flatnonzero(~again)
    earlier, at = firsts[groups], int(again.argmax())
    key = listed(value for use in keys if not pd.isna(value := columns[use][at]))
    names = " and ".join(dict.fromkeys(use.role.name for use in keys))
    if spec.repeats == "refuse":
        cell = reader.place(rows[earlier[at]], keys[0].column).cell
        text = f"The {names} {key} is repeated{f', after cell {cell}' if cell else ''}."
        more = f" In all, {counted(int(again.sum()), 'row')} are repeats." * int(again.sum() > 1)
        exact = copies(lambda: map(reader.coded, range(len(reader.source.headers))), rows)
        fix = reader.fix("Drop the copies", copies="drop") if exact.any() else None
        remedy = f"Keep one row for each {names}."
        if apart := _apart(reader, rows[at], rows[earlier[at]]):
            remedy += f" These two differ in {listed(apart, 3)}, on which a filter can choose."
        raise InputError("repeated-row", text + more, remedy, reader.place(rows[at], keys[0].column), fix)
    added = {}
    for use, values in columns.items():
        numeric = use.role.kind is Kind.NUMBER
        shape = np.isnan(values) if numeric else codes_of(values)
        if (differs := shape != shape[earlier]).any():
            what = "is blank in only some" if numeric else "differs between"
            text = f"'{reader.header(use.column)}' {what} rows of one {names}, so they cannot be added up."
            place = reader.place(rows[differs.argmax()], use.column)
            raise InputError("repeats-differ", text, "Make the rows agree, or keep one of them.", place)
        added[use] = added_up(use, columns, groups, firsts) if numeric else values[firsts]
    _note(
        reader,
        rows,
        again,
        earlier,
        f"the {names} of an earlier one, such as {reader.private(key)}",
        keys[0].column,
    )
    return added, rows[firsts]


def _apart(reader: Reader, row: int, other: int) -> list[str]:
    return [
        reader.header(at)
        for at in reader.unused
        if reader.coded(at).text(row) != reader.coded(at).text(other)
    ]


def codes_of(values: Any) -> Ints:
    return (
        np.asarray(values.codes if isinstance(values, pd.Categorical) else pd.factorize(values)[0], np.int64)
        + 1
    )


def added_up(use: Use, columns: dict[Use, Any], groups: Ints, firsts: Ints) -> Floats:
    values = columns[use]
    if not use.role.weighted_by:
        return np.asarray(np.bincount(groups, values), dtype=np.float64)
    given = (
        np.nan_to_num(found) for other, found in columns.items() if other.role.name == use.role.weighted_by
    )
    weights = next(given, np.ones(len(groups)))
    weights = np.where(np.bincount(groups, weights)[groups] == 0, 1, weights)
    # Around the first value, so that equal values stay exactly what they are.
    return values[firsts] + np.bincount(groups, weights * (values - values[firsts][groups])) / np.bincount(
        groups, weights
    )


def _note(reader: Reader, rows: Ints, again: Bools, earlier: Ints, shared: str, column: int) -> None:
    some = np.flatnonzero(again)[:_MOST_COMPARED]
    columns = map(reader.coded, range(len(reader.source.headers)))
    pairs = list(zip(rows[some].tolist(), rows[earlier[some]].tolist(), strict=True))
    differs = np.array([[text_of(c.value(a)) != text_of(c.value(b)) for a, b in pairs] for c in columns])
    apart = [reader.header(at) for at in reader.unused if differs[at].all()]
    text = f"Added up: {counted(int(again.sum()), 'row')} with {shared}."
    if apart:
        text += f" They differ in {listed(apart, 3)}, which is not used."
    if not (differing := differs.any(axis=0)).all() and reader.recipe.copies != "keep":
        text += " Some are exact copies: check that no row is in the data twice."
        fix = reader.fix("Drop the copies", copies="drop")
        reader.note("rows-added", "warning", text, rows[some[differing.argmin()]], column, fix)
    else:
        reader.note("rows-added", "info", text, rows[some[0]], column)
