"""A whole sheet, or a whole text file, as cells; and rectangles within it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from medactuary.analysis import Ints
from medactuary.importing.cells import column_number, letters
from medactuary.importing.coded_columns import CodedColumn

_CORNER = r"\$?([A-Za-z]{1,3})(?:\$?([1-9][0-9]{0,8}))?"
_AREA = re.compile(rf"{_CORNER}(?::{_CORNER})?")


@dataclass(frozen=True)
class Area:
    """Counted from 0, edges included. None is an open edge."""

    top: int
    left: int
    bottom: int | None = None
    right: int | None = None

    @classmethod
    def parse(cls, text: str) -> "Area | None":
        """From B4:F90, B4:F, B:F or B4."""
        match = _AREA.fullmatch(text.replace(" ", ""))
        if not match or not (match[2] or match[3]):
            return None
        top, left = int(match[2] or 1) - 1, column_number(match[1])
        bottom = int(match[4]) - 1 if match[4] else None
        right = column_number(match[3]) if match[3] else None
        backwards = (bottom is not None and bottom < top) or (right is not None and right < left)
        return None if backwards else cls(top, left, bottom, right)

    def __str__(self) -> str:
        corner = f"{letters(self.left)}{self.top + 1}"
        if self.right is None:
            return corner
        return f"{corner}:{letters(self.right)}{'' if self.bottom is None else self.bottom + 1}"


@dataclass(frozen=True)
class Named:
    """An Excel table or a named range."""

    name: str
    sheet: str
    area: Area
    table: bool = False


@dataclass(frozen=True)
class Dialect:
    """How a text file was read."""

    encoding: str
    separator: str
    # A legacy code page, which a file does not declare, or UTF-8 with bytes that do not fit.
    doubtful: bool = False


@dataclass(frozen=True, eq=False)
class Grid:
    height: int
    # By column; one that holds nothing is absent.
    columns: Mapping[int, CodedColumn]
    # Top, left, bottom and right.
    merged: tuple[tuple[int, int, int, int], ...] = ()
    hidden_rows: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    hidden_columns: frozenset[int] = frozenset()
    # Of a text file: how it was read, and the number of cells on each line.
    dialect: Dialect | None = None
    lengths: NDArray[np.int16] | None = None

    @property
    def width(self) -> int:
        return max(self.columns, default=-1) + 1

    def value(self, row: int, column: int) -> Any:
        return self.columns[column].value(row) if column in self.columns and row < self.height else None

    def text(self, row: int, column: int) -> str:
        return self.columns[column].text(row) if column in self.columns and row < self.height else ""
