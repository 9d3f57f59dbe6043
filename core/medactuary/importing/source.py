"""A table cut out of its file, with every column and row, and the way back to each cell."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import MAXYEAR, MINYEAR, date
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, InputTable, Ints, Kind, Notice, Place, Progress, silent
from medactuary.importing.cells import Cells, address, as_objects, objects, pieces, text_of
from medactuary.importing.coded_columns import CodedColumn, DecimalPlaces
from medactuary.importing.grid import Area, Dialect
from medactuary.importing.values.labels import read_labels


@dataclass(frozen=True, eq=False)
class Origin:
    """Where the cells of one column came from. A single number stands for every row."""

    # Counted from 0; -1 where a cell is in no file.
    rows: Ints | int
    columns: Ints | int
    # Positions in SourceTable.sheets.
    sheets: Ints | int = 0
    # From a text file: the decimals that each number was written with, which a label keeps.
    places: DecimalPlaces | None = None
    # The cells that repeat a merged cell above them.
    copied: Bools | None = None

    def taken(self, rows: Ints) -> "Origin":
        """For these rows of the table; -1 is a new row."""

        def pick(part: Any, new: int) -> Any:
            return np.append(part, part.dtype.type(new))[rows] if isinstance(part, np.ndarray) else part

        lines = np.where(rows < 0, -1, pick(self.rows, -1))
        return Origin(
            lines, *(pick(part, 0) for part in (self.columns, self.sheets, self.places, self.copied))
        )

    def at(self, row: int) -> tuple[int, ...]:
        return tuple(p if isinstance(p, int) else int(p[row]) for p in (self.rows, self.columns, self.sheets))


@dataclass(frozen=True)
class Extent:
    """What was guessed or chosen about where a table lies, for the import view to show."""

    # Headers included.
    area: Area
    header_rows: int
    # The sheet's columns that were turned into rows.
    across: tuple[int, ...] = ()
    # The sheets that were joined, one per measure.
    measures: tuple[str, ...] = ()


class CodedCells(Sequence[Cells]):
    """Columns that stay coded until their cells are asked for, which for an extract may be never."""

    def __init__(self, coded: Iterable[CodedColumn]) -> None:
        self.coded = tuple(coded)
        self._cells: dict[int, Cells] = {}

    def __len__(self) -> int:
        return len(self.coded)

    def __getitem__(self, at: Any) -> Any:
        at = range(len(self))[at]
        if isinstance(at, range):
            return tuple(self[index] for index in at)
        return self.made(at)

    def made(self, at: int, progress: Progress = silent) -> Cells:
        if at not in self._cells:
            self._cells.setdefault(at, self.coded[at].cells(progress))
        return self._cells[at]


@dataclass(frozen=True, eq=False)
class SourceTable:
    """Immutable: an edit gives a new table that shares the columns it did not touch."""

    headers: tuple[str, ...]
    columns: Sequence[Cells]
    file: str = ""
    sheet: str = ""
    # One per column. Without them the table starts in A1, under one row of headers.
    origins: tuple[Origin, ...] = ()
    # Of a table that was put together from several sheets.
    sheets: tuple[str, ...] = ()
    # What was noticed while the table was cut out.
    notices: tuple[Notice, ...] = ()
    dialect: Dialect | None = None
    extent: Extent | None = None

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, name: str) -> "SourceTable":
        """Named levels of the index count as columns."""
        levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
        if levels:
            frame = frame.reset_index(levels)
        names = [" ".join(map(text_of, head)) if isinstance(head, tuple) else text_of(head) for head in frame]
        columns = CodedCells(_coded(frame.iloc[:, index]) for index in range(len(names)))
        return cls(unique_headers(names), columns, name)

    @classmethod
    def blank(cls, spec: InputTable) -> "SourceTable":
        """No rows, and a column for each role that a run needs."""
        roles = [role for role in spec.roles if role.required or role.name in spec.one_of[:1]]
        columns = tuple(np.empty(0, float if role.kind is Kind.NUMBER else object) for role in roles)
        return cls(tuple(role.name for role in roles), columns)

    def __len__(self) -> int:
        columns = self.columns.coded if isinstance(self.columns, CodedCells) else self.columns
        return len(columns[0]) if columns else 0

    def coded(self, column: int, progress: Progress = silent) -> CodedColumn:
        if isinstance(self.columns, CodedCells):
            return self.columns.coded[column]
        places = self.origins[column].places if self.origins else None
        return CodedColumn.of(self.columns[column], places, progress)

    def make_cells(self, progress: Progress = silent) -> None:
        """For a table that will be shown, so that the window need not wait for them."""
        if isinstance(self.columns, CodedCells):
            for at in range(len(self.columns)):
                self.columns.made(at, progress)

    def value(self, row: int, column: int) -> Any:
        """One cell, without making the others; None for a blank."""
        if isinstance(self.columns, CodedCells):
            return self.columns.coded[column].value(row)
        value = self.columns[column][row]
        return None if value is None or value != value else value

    def is_numeric(self, column: int) -> bool:
        """Whether it holds nothing but numbers and blanks."""
        if isinstance(self.columns, CodedCells):
            return not len(self.columns.coded[column].values)
        return self.columns[column].dtype != object

    def is_empty(self, column: int) -> bool:
        if isinstance(self.columns, CodedCells):
            return not self.columns.coded[column].filled.any()
        return all(pd.isna(self.columns[column][piece]).all() for piece in pieces(len(self)))

    def with_column(self, header: str, coded: CodedColumn, origin: Origin | None) -> "SourceTable":
        lazy = self.columns if isinstance(self.columns, CodedCells) else None
        columns = CodedCells([*lazy.coded, coded]) if lazy else (*self.columns, coded.cells())
        origins = (*self.origins, origin) if origin else ()
        return replace(self, headers=(*self.headers, header), columns=columns, origins=origins)

    def labels(self, column: int, most: int, *, progress: Progress = silent) -> tuple[str, ...] | None:
        """What a filter on this column can choose from, with '' for a blank; None if there are more."""
        labels = read_labels(self.coded(column, progress), progress, as_codes=True)
        if len(labels.texts) > most:
            return None
        return (*labels.categorical().categories.tolist(), *[""] * bool((labels.codes < 0).any()))

    def place(self, row: int, column: int) -> Place:
        line, across, sheet = self.origins[column].at(row) if self.origins else (row + 1, column, 0)
        cell = address(line, across) if min(line, across) >= 0 else ""
        return Place(
            self.file, self.sheets[sheet] if self.sheets else self.sheet, cell, row=row, column=column
        )

    def with_cells(self, cells: Mapping[tuple[int, int], Any]) -> "SourceTable":
        columns = list(self.columns)
        for column in {column for _, column in cells}:
            values = {row: plain(value) for (row, at), value in cells.items() if at == column}
            numeric = all(value is None or isinstance(value, float) for value in values.values())
            edited = columns[column].copy() if numeric else as_objects(columns[column])
            edited[list(values)] = objects(list(values.values()))
            columns[column] = edited
        return replace(self, columns=tuple(columns))

    def with_rows(self, at: int, count: int) -> "SourceTable":
        """With blank rows put in before row `at`."""
        columns = tuple(
            np.concatenate(
                [cells[:at], np.full(count, None if cells.dtype == object else np.nan), cells[at:]]
            )
            for cells in self.columns
        )
        return self._with(columns, np.insert(np.arange(len(self)), at, np.full(count, -1)))

    def without_rows(self, rows: Iterable[int]) -> "SourceTable":
        kept = np.delete(np.arange(len(self)), np.fromiter(rows, dtype=np.int64))
        return self._with(tuple(cells[kept] for cells in self.columns), kept)

    def _with(self, columns: tuple[Cells, ...], rows: Ints) -> "SourceTable":
        return replace(self, columns=columns, origins=tuple(origin.taken(rows) for origin in self.origins))


def unique_headers(names: Sequence[str]) -> tuple[str, ...]:
    """A second 'amount' becomes 'amount (2)', and a column without a header is named by its position."""
    headers: dict[str, None] = {}
    counts: dict[str, int] = {}
    for index, given in enumerate(names):
        header = name = " ".join(given.split()) or f"Column {index + 1}"
        while header in headers:
            counts[name] = counts.get(name, 1) + 1
            header = f"{name} ({counts[name]})"
        headers[header] = None
    return tuple(headers)


def plain(value: Any) -> Any:
    """Any Python, NumPy or pandas value as one of the kinds that a cell holds."""
    if isinstance(value, str):
        return str(value) if value.strip() else None
    if value is None or pd.isna(value) is True:
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, int | np.integer) and abs(int(value)) >= 10**15:
        return str(value)  # a long id, whose last digits a float would lose
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, pd.Timestamp):
        known = MINYEAR <= value.year <= MAXYEAR
        return value.to_pydatetime(warn=False).replace(tzinfo=None) if known else value.isoformat()
    return value if isinstance(value, date) else str(value)


def _coded(series: "pd.Series[Any]") -> CodedColumn:
    if series.dtype.kind == "f" or (series.dtype.kind in "iu" and not (series.abs() >= 10**15).any()):
        return CodedColumn.of(series.to_numpy(dtype=np.float64, na_value=np.nan, copy=True))
    if series.dtype != object:
        codes, values = series.factorize()
        return CodedColumn.of(objects([*map(plain, values.tolist()), None])).taken(codes)
    given, cells = series.to_numpy(), np.empty(len(series), dtype=object)
    for piece in pieces(len(series)):
        cells[piece] = objects([plain(value) for value in given[piece]])
    return CodedColumn.of(cells)
