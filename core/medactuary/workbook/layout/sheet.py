"""A sheet as it is to be written: a few free rows, and under them columns of any length."""

import math
import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Literal

import numpy as np
from openpyxl.chart._chart import ChartBase
from openpyxl.formatting.rule import Rule

from medactuary.analysis import Bools, Format
from medactuary.importing import Cells, fifteen_digits, objects, pieces, text_of
from medactuary.workbook.cells import storable
from medactuary.workbook.layout.styles import HEADING, MARK, NOTE, PLAIN, TITLE, Style

SheetKind = Literal["cover", "audit", "result", "working", "settings", "input", "record"]

INFINITIES = {math.inf: "∞", -math.inf: "-∞"}
PAGE_WIDTH = 100  # characters that a sheet of prose spans
RESERVED_NAME = "history"  # Excel keeps it for tracked changes
_MOST_NAME = 31
_MOST_HEIGHT = 409
_TINIEST = 1e-307  # Excel makes anything smaller zero
_FIRST_DATE = date(1900, 3, 1)  # Excel has no dates before 1900, and counts a 29 February in it


@dataclass(frozen=True)
class Cell:
    value: Any = None
    style: Style = PLAIN
    # The columns that it covers.
    span: int = 1
    # The sheet that a click leads to.
    link: str = ""
    # Shown while the cell is selected.
    hint: str = ""
    choices: tuple[str, ...] = ()
    # In place of a value, with {row} for the row's number.
    formula: str = ""


@dataclass(frozen=True, eq=False)
class Body:
    """One column under the free rows: stored values, or one formula for every row."""

    values: Cells
    style: Style = PLAIN
    # With {row} for the row's number.
    formula: str = ""
    # Figures that the column's decimals would show as zero.
    small: Bools | None = None


@dataclass(eq=False)
class Sheet:
    name: str
    kind: SheetKind
    # For the contents.
    about: str
    widths: list[float]
    head: list[list[Cell]] = field(default_factory=list)
    body: list[Body] = field(default_factory=list)
    # In points, by row of `head`.
    heights: dict[int, float] = field(default_factory=dict)
    # The row that stays in view and is printed on every page.
    header_row: int | None = None
    # Cells that may change without the sheet counting as edited: first row, row after the last, column.
    unchecked: list[tuple[int, int, int]] = field(default_factory=list)
    # Rows that start a printed page.
    breaks: list[int] = field(default_factory=list)
    charts: list[tuple[int, ChartBase]] = field(default_factory=list)
    colour_scales: list[tuple[str, Rule]] = field(default_factory=list)
    # Whether a cell of the user's data had to be cut to Excel's limit.
    shortened: bool = False
    # Of a sheet that is not for reading: how many rows a print of the whole workbook shows.
    printed_rows: int | None = None
    # A warning at the top of the sheet and of every printed page.
    mark: str = ""

    def __len__(self) -> int:
        return len(self.head) + max((len(column.values) for column in self.body), default=0)

    def add(self, *cells: Cell, lines: int = 1) -> int:
        """Append a free row, high enough for its text, and give its number from 0."""
        row: list[Cell] = []
        height = 13.0 * lines
        for cell in cells:
            room = sum(self.widths[len(row) : len(row) + cell.span]) * 11 / cell.style.size
            needed = _lines(cell.value, room) if cell.style.wrap and isinstance(cell.value, str) else 1
            height = max(height, needed * cell.style.size * 1.3)
            row += [cell, *[Cell(None, cell.style)] * (cell.span - 1)]
        self.heights[len(self.head)] = min(height + 3, _MOST_HEIGHT)
        self.head.append(row)
        return len(self.head) - 1

    def introduce(self, title: str, note: str) -> None:
        """The first three rows. The note spans about a page, with an empty column if need be."""
        if (spare := PAGE_WIDTH * 0.85 - sum(self.widths)) > 2:
            self.widths.append(spare)
        span = int(np.searchsorted(np.cumsum(self.widths), PAGE_WIDTH * 1.2, side="right"))
        self.add(Cell(title, TITLE))
        self.add(Cell(note, NOTE, max(span, 1)))
        self.add()

    def warn(self, mark: str) -> None:
        """The mark takes the gap under the title. A data sheet has none, as it must stay a plain list."""
        self.mark = mark
        if [] in self.head[:3]:
            self.head[self.head.index([])] = [Cell(mark, MARK)]

    def section(self, title: str) -> None:
        if self.head and self.head[-1]:
            self.add()
        self.add(Cell(title, HEADING))

    def head_column(self, index: int) -> Cells:
        return stored(objects([row[index].value if index < len(row) else None for row in self.head]))


def in_money(title: str, format: Format, money: str) -> str:
    """The title of a column, axis or headline, with the cover's currency and unit if it is of amounts."""
    if not money or format not in (Format.MONEY, Format.CENTS):
        return title
    return f"{title}, in {money}" if title else money


def _lines(text: str, room: float) -> int:
    return sum(len(textwrap.wrap(line, max(int(room) - 2, 4))) or 1 for line in text[:5000].split("\n"))


def stored(values: Cells) -> Cells:
    """Values as any spreadsheet gives them back, so that a re-saved workbook does not look edited."""
    if values.dtype != object and not np.isinf(values).any():
        return fifteen_digits(np.where(np.abs(values) < _TINIEST, 0.0, values))
    cells = np.empty(len(values), dtype=object)
    for piece in pieces(len(values)):
        part = [_stored(value) for value in values[piece].tolist()]
        cells[piece] = objects(part)
        if numbers := [index for index, value in enumerate(part) if type(value) is float]:
            cells[piece][numbers] = stored(cells[piece][numbers].astype(np.float64))
    return cells


def _stored(value: Any) -> Any:
    if isinstance(value, str):
        return storable(value) if text_of(value) else None
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, date):
        moment = value.replace(microsecond=0, tzinfo=None) if isinstance(value, datetime) else value
        return moment if value.toordinal() >= _FIRST_DATE.toordinal() else moment.isoformat()
    if isinstance(value, float | int | np.number):
        return float(value) if math.isfinite(value) else INFINITIES.get(float(value))
    return storable(str(value))


class SheetNames:
    """Gives each sheet a name that Excel accepts and that no other has."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = {name.casefold() for name in (*taken, RESERVED_NAME)}

    def new(self, *words: str) -> str:
        wanted = " ".join(re.sub(r"[^\w -]|_", " ", " ".join(words)).split())
        if len(wanted) > _MOST_NAME:
            wanted = wanted.replace(" - ", " ")
        name, number = wanted[:_MOST_NAME].rstrip(), 1
        while name.casefold() in self._taken:
            number += 1
            name = f"{wanted[: _MOST_NAME - len(str(number)) - 3].rstrip()} ({number})"
        self._taken.add(name.casefold())
        return name
