"""Single cells: their addresses, Excel's errors, and the text that a value shows."""

import unicodedata
from collections.abc import Iterator, Sequence
from datetime import datetime, time
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

# float64 with NaN for a blank, or objects: None, str, float, bool and date.
Cells = NDArray[Any]

# Stands in for a formula whose value was never saved. Text, so that it survives a copy of the table.
UNSAVED = "#UNSAVED!"
# As English, German, French, Dutch, Spanish and Portuguese Excel write them into a text file.
_SPELT = frozenset(
    [
        "#NULL!",
        "#DIV/0!",
        "#VALUE!",
        "#REF!",
        "#NAME?",
        "#NUM!",
        "#N/A",
        "#GETTING_DATA",
        "#SPILL!",
        "#CALC!",
        "#FIELD!",
        "#BLOCKED!",
        "#CONNECT!",
        "#BUSY!",
        "#UNKNOWN!",
        "#ERROR!",
        "#WERT!",
        "#BEZUG!",
        "#NV",
        "#ZAHL!",
        "#VALEUR!",
        "#NOM?",
        "#NOMBRE!",
        "#WAARDE!",
        "#VERW!",
        "#N/B",
        "#NAAM?",
        "#DEEL/0!",
        "#¡VALOR!",
        "#¡REF!",
        "#¡DIV/0!",
        "#VALOR!",
        "#N/D",
    ]
)
# Follows the text of a workbook's error cell, to tell it from a label that only reads the same.
ERROR_MARK = " (error)"
FAILED_CELLS = frozenset({UNSAVED, *(error + ERROR_MARK for error in _SPELT)})
ERRORS = _SPELT | FAILED_CELLS
# Work on objects holds the interpreter's lock, so it is done in pieces that take a few milliseconds.
PIECE = 16_384
_INVISIBLE = {0: None, 0xFEFF: None, 0x200B: None, 0x200E: None, 0x200F: None, 0xA0: " ", 0x202F: " "}


def pieces(length: int, size: int = PIECE) -> Iterator[slice]:
    return (slice(start, min(start + size, length)) for start in range(0, length, size))


def taken(values: NDArray[Any], rows: NDArray[Any]) -> NDArray[Any]:
    """Rows are in their order, so as many as there are values is all of them, and needs no copy."""
    return values if len(rows) == len(values) else values[rows]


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
    copy = cells.astype(object)
    if cells.dtype != object:
        copy[np.isnan(cells)] = None
    return copy


def text_of(value: Any) -> str:
    """A cell as a label: the number 1001.0 and the text ' 1001 ' are both '1001'."""
    if isinstance(value, str):
        if value.isascii() and "\0" not in value:
            return value.strip()
        return unicodedata.normalize("NFC", value.translate(_INVISIBLE)).strip()
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        if value != value:
            return ""
        return str(int(value)) if value.is_integer() and abs(value) < 1e20 else f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return "" if value is None else str(value)


def texts_of(values: Sequence[Any]) -> list[str]:
    """One look at the lot saves one at each of many ids."""
    lines = "".join(values) if set(map(type, values)) == {str} else "\0"
    return list(map(str.strip if lines.isascii() and "\0" not in lines else text_of, values))


def quoted(value: Any) -> str:
    """A cell for a message: on one line, and not too long."""
    text = " ".join(text_of(value).split())
    return f"'{text if len(text) <= 60 else text[:57] + '...'}'"


@lru_cache(maxsize=4096)
def name_key(text: str) -> str:
    """What is left of a name without case, accents, spaces and punctuation."""
    signs = unicodedata.normalize("NFKD", text.casefold())
    return "".join(sign for sign in signs if sign.isalnum() or sign in "#%") or text.strip()
