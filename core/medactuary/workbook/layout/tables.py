"""The sheets of input tables and result tables, with the records that say how to read them back."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from medactuary.analysis import Format, Progress, Table
from medactuary.importing import Cells, ImportedTable, SourceTable, objects, text_of
from medactuary.workbook import cells
from medactuary.workbook.layout.columns import as_cells, described, formatted, numbers_in
from medactuary.workbook.layout.sheet import Body, Cell, Sheet, SheetNames, in_money, stored
from medactuary.workbook.layout.stored_keys import COLUMN, IMPORT_RECORD, NOTICE, TABLE
from medactuary.workbook.layout.styles import HEADER, NUMBER_HEADER, PLAIN
from medactuary.workspace.workspace import Withheld

_RESULT_TOP = 4  # the title, the note, a gap and the headers
_SAMPLE = 500


def _parts(length: int, top: int) -> Iterator[tuple[slice, str]]:
    """The rows of each sheet that a table needs, and the words that follow its title there."""
    room = cells.MOST_ROWS - top
    count = max(-(-length // room), 1)
    for part in range(count):
        yield (
            slice(part * room, min((part + 1) * room, length)),
            f" (part {part + 1} of {count})" if count > 1 else "",
        )


def table_in_record(table: Table) -> dict[str, Any]:
    """A table that is not among the exhibits has no sheet: the record holds its cells."""
    cells = [as_cells(table.frame[column.name], column.format) for column in table.columns]
    return _table_content(table) | {"parts": [], "cells": cells}


def _table_content(table: Table) -> dict[str, Any]:
    columns = [COLUMN.content(column) | described(table.frame[column.name]) for column in table.columns]
    return TABLE.content(table) | {"columns": columns}


def result_sheets(
    table: Table, tag: str, money: str, names: SheetNames, progress: Progress
) -> tuple[list[Sheet], dict[str, Any]]:
    columns: list[tuple[Body, float]] = []
    headers = []
    for column in table.columns:
        progress(len(columns) / len(table.columns), "Laying out the results")
        title = in_money(column.title, column.format, money)
        columns.append(formatted(as_cells(table.frame[column.name], column.format), column.format, title))
        headers.append(Cell(title, NUMBER_HEADER if column.format.numeric else HEADER, hint=column.help))
    sheets, parts = [], []
    for rows, part in _parts(len(table.frame), _RESULT_TOP):
        sheet = Sheet(
            names.new(tag, table.name), "result", table.title + part, [width for _, width in columns]
        )
        sheet.introduce(sheet.about, table.note)
        sheet.header_row = sheet.add(*headers)
        sheet.body = [
            Body(body.values[rows], body.style, small=None if body.small is None else body.small[rows])
            for body, _ in columns
        ]
        sheets.append(sheet)
        parts.append({"sheet": sheet.name, "top": _RESULT_TOP, "rows": rows.stop - rows.start})
    return sheets, _table_content(table) | {"parts": parts}


def import_content(name: str, table: ImportedTable | Withheld) -> dict[str, Any]:
    """What is filed of an input table whether or not its rows are."""
    return {
        "name": name,
        "recipe": table.recipe.settings(),
        "record": IMPORT_RECORD.content(table.record),
        "notices": NOTICE.several.content(table.notices),
    }


def input_sheets(
    table: ImportedTable, tag: str, names: SheetNames, progress: Progress
) -> tuple[list[Sheet], dict[str, Any]]:
    """A plain table from A1, so that it can be edited, extended and imported like any other."""
    source = table.typed()
    bodies: list[Body] = []
    headers, widths = [], []
    long_texts: list[tuple[int, int, str]] = []
    for at, (header, values) in enumerate(zip(source.headers, source.columns, strict=True)):
        progress(len(bodies) / len(source.columns), "Laying out the data")
        if values is table.source.columns[at]:
            values = _as_written(source, at)
        long_texts += [(row, at, text) for row, text in _too_long(values)]
        values = stored(values)
        sample = [
            value
            for value in values[:: len(values) // _SAMPLE + 1].tolist()
            if value is not None and value == value
        ]
        longest = max(
            (
                len(text_of(value)) if type(value) is not float else min(len(text_of(value)), 13)
                for value in sample
            ),
            default=0,
        )
        # In Excel's text format a label that is typed in, such as 007, stays as typed.
        labels = bool(sample) and all(isinstance(value, str) for value in sample)
        bodies.append(
            Body(
                values,
                PLAIN.showing(Format.TEXT)
                if labels and longest < 255
                else replace(PLAIN, align="left" if labels else "right"),
            )
        )
        headers.append(Cell(header, HEADER if labels else NUMBER_HEADER))
        widths.append(min(max(len(header), longest, 6), 40) + 3.0)
    sheets, parts = [], []
    for rows, part in _parts(len(source), 1):
        sheet = Sheet(
            names.new(tag, "data -", table.spec.name),
            "input",
            f"Data: {table.spec.title}{part}",
            widths,
            shortened=bool(long_texts),
        )
        sheet.header_row = sheet.add(*headers)
        sheet.body = [replace(body, values=body.values[rows]) for body in bodies]
        sheets.append(sheet)
        parts.append({"sheet": sheet.name, "top": 1, "rows": rows.stop - rows.start})
    return sheets, import_content(table.spec.name, table) | {
        "headers": source.headers,
        "parts": parts,
        "guessed": sorted(table.guessed),
        "source_notices": NOTICE.several.content(source.notices),
        "long_texts": long_texts,
    }


def _too_long(values: Cells) -> Iterator[tuple[int, str]]:
    """The texts that a cell cannot hold. The record keeps them whole, so that the data stay the same."""
    for row, text in enumerate(values.tolist() if values.dtype == object else ()):
        if type(text) is str and len(text) > 16_000 and len(cells.storable(text)) < len(text):
            yield row, text


def _as_written(source: SourceTable, at: int) -> Cells:
    """A text file's column that no role has read stays text where numbers could change its meaning.

    1.234 may be a thousand and more, and 1.10 may be another code than 1.1.
    """
    places = source.origins[at].places if source.origins else None
    if places is None:
        return source.columns[at]
    numbers = numbers_in(source.columns[at])
    written = pd.DataFrame({"number": numbers, "places": places}).dropna().drop_duplicates()
    pointed = source.dialect is not None and source.dialect.separator == ","
    grouped = not pointed and set(written["places"].unique()) - {0} == {3}
    if not grouped and not written.loc[written["places"] > 0, "number"].duplicated().any():
        return source.columns[at]
    coded = source.coded(at)
    return objects([coded.text(row) for row in range(len(source))])
