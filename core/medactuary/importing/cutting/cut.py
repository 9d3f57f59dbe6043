"""Lifting the cells of a layout out of their grid."""

import numpy as np

from medactuary.analysis import Ints, Progress, portion
from medactuary.importing.coded_columns import CodedColumn
from medactuary.importing.codes import recoded
from medactuary.importing.cutting.headers import column_names
from medactuary.importing.cutting.layout import Layout
from medactuary.importing.distinct import distinct
from medactuary.importing.source import CodedCells, Extent, Origin, SourceTable, unique_headers
from medactuary.importing.texts import to_arrow
from medactuary.importing.values.labels import spelt
from medactuary.importing.values.numbers import is_number


def cut(layout: Layout, progress: Progress) -> SourceTable:
    """The table as it lies in the sheet. Columns for section headings, if any, come last."""
    grid = layout.grid
    names = column_names(layout.levels)[0]
    places = [(column, _unmerged(layout, column)) for column in layout.columns]
    names += layout.sections
    places += [(layout.columns[0], rows) for rows in layout.sections.values()]
    columns, origins = [], []
    for done, (column, rows) in enumerate(places):
        progress(done / len(places), "Reading")
        # A slice shares the grid's memory.
        unbroken = rows is layout.rows and len(rows) and rows[-1] - rows[0] == len(rows) - 1
        coded = grid.columns[column].taken(slice(rows[0], rows[-1] + 1) if unbroken else rows)
        columns.append(
            _undecided(coded.compacted(), portion(progress, done / len(places), (done + 1) / len(places)))
        )
        origins.append(
            Origin(rows, column, 0, coded.places, None if rows is layout.rows else rows != layout.rows)
        )
    return SourceTable(
        unique_headers(names),
        CodedCells(columns),
        layout.place.file,
        layout.place.sheet,
        tuple(origins),
        notices=tuple(layout.notices),
        dialect=grid.dialect,
        extent=Extent(layout.area, layout.header_rows),
    )


def _unmerged(layout: Layout, column: int) -> Ints:
    """The row that holds each row's value, which for a merged cell is its first."""
    merged = sorted(
        (top, bottom)
        for top, left, bottom, _ in layout.grid.merged
        if left == column and bottom > top >= layout.top + layout.header_rows
    )
    if not merged:
        return layout.rows
    tops, bottoms = np.array(merged).T
    nearest = np.searchsorted(tops, layout.rows, side="right") - 1
    return np.where((nearest >= 0) & (layout.rows <= bottoms[nearest]), tops[nearest], layout.rows)


def _undecided(coded: CodedColumn, progress: Progress) -> CodedColumn:
    """A text file's 1.081 stays text unless its column shows that the point is a decimal point."""
    if coded.places is None or not (pointed := coded.places > 0).any():
        return coded
    doubtful = False
    if (coded.places[pointed] == 3).all():
        sizes = np.abs(coded.numbers[pointed])
        doubtful = bool(np.all((sizes >= 1) & (sizes < 1000)))
    if not doubtful and not any(map(is_number, coded.values)):
        return coded
    at, spellings = spelt(coded, pointed, progress)
    positions, texts = distinct([to_arrow(coded.values.tolist()), spellings])
    codes = coded.codes.astype(np.int32)
    codes[pointed] = at + len(coded.values)
    return CodedColumn(
        np.where(pointed, np.nan, coded.numbers), recoded(codes, positions), texts, coded.places
    )
