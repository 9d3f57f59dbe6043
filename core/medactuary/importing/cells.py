"""Single cells and columns of them: addresses, blanks, errors, and the text that a value shows."""

import unicodedata
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from medactuary.analysis import Ints

# float64 with NaN for a blank, or objects: None, str, float, bool and date.
Cells = NDArray[Any]

# Stands in for a formula whose value was never saved. Text, so that it survives a copy of the table.
UNSAVED = "#UNSAVED!"
# Work on objects holds the interpreter's lock, so it is done in pieces that take a few milliseconds.
PIECE = 32_768


def pieces(length: int, size: int = PIECE) -> Iterator[slice]:
    return (slice(start, min(start + size, length)) for start in range(0, length, size))


def letters(column: int) -> str:
    """0 is A, 26 is AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def column_number(name: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(name.upper()))) - 1


def address(row: int, column: int) -> str:
    return f"{letters(column)}{row + 1}"


def objects(values: Sequence[Any]) -> Cells:
    return np.fromiter(values, dtype=object, count=len(values))


def as_objects(cells: Cells) -> Cells:
    """A copy that can take any value."""
    return cells.copy() if cells.dtype == object else np.where(np.isnan(cells), None, cells)  # type: ignore[call-overload]


def text_of(value: Any) -> str:
    """A cell as a label: the number 1001.0 and the text ' 1001 ' are both '1001'."""
    if isinstance(value, str):
        if value.isascii():
            return value.strip()
        return unicodedata.normalize("NFC", value.strip().strip("\ufeff\u200b").strip())
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        if value != value:
            return ""
        return str(int(value)) if value.is_integer() and abs(value) < 1e20 else f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return "" if value is None else value.isoformat() if type(value) is date else str(value)


def distinct(cells: Cells) -> tuple[Ints, Cells]:
    """Each cell's position among the distinct values, -1 for a blank, and those values."""
    codes, values = pd.factorize(cells)
    return codes.astype(np.int64, copy=False), np.asarray(values)
