"""The one way to put text and numbers into a sheet: text stays text, whatever it looks like."""

import math
import re
from numbers import Real
from typing import Any

from openpyxl.cell.cell import Cell
from openpyxl.worksheet.worksheet import Worksheet

from medactuary.analysis import Format, decimals_for, show

# Excel's own limits.
MOST_ROWS = 1_048_576
MOST_CHARACTERS = 32_767
# What XML cannot hold is spelt _x0001_, so the underscore of a text that looks like that is spelt too.
_SPELT = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_BROKEN = re.compile(r"[\ud800-\udfff]")


def storable(text: str) -> str:
    """The text as a cell gives it back: no longer than Excel's limit, and without half characters."""
    if not text.isascii():
        text = _BROKEN.sub("\ufffd", text)
        if len(text) > MOST_CHARACTERS // 2:  # Excel counts UTF-16 units
            return text.encode("utf-16-le")[: MOST_CHARACTERS * 2].decode("utf-16-le", errors="ignore")
    return text[:MOST_CHARACTERS]


def escaped(text: str) -> str:
    """The text as an xlsx file spells it."""
    return _SPELT.sub(lambda found: f"_x{ord(found[0]):04X}_", storable(text))


def printable(text: str) -> str:
    """For titles and page headers, which have no way to spell a control character."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def number_format(format: Format, decimals: int) -> str:
    """Excel's code for the digits that `analysis.show` gives."""
    if not format.numeric:
        return "@"
    digits = "#,##0" + ("." + "0" * decimals if decimals else "")
    return f"{digits}%" if format is Format.PERCENT else digits


def put(
    sheet: Worksheet,
    row: int,
    column: int,
    value: Any,
    format: Format | None = None,
    decimals: int | None = None,
) -> Cell:
    """Fill one cell, counted from 1. A text is never taken for a formula, an error or a number."""
    cell = sheet.cell(row, column)
    assert isinstance(cell, Cell)
    if isinstance(value, bool):
        format = Format.FLAG
    if isinstance(value, Real) and math.isfinite(value) and (format is None or format.numeric):
        cell.value = float(value)
        if format is not None:
            places = decimals_for([float(value)], format) if decimals is None else decimals
            cell.number_format = number_format(format, places)
    elif (
        text := value
        if isinstance(value, str)
        else show(value, format or (Format.NUMBER if isinstance(value, Real) else Format.TEXT))
    ):
        cell.value = escaped(text)
        cell.data_type = "s"
        cell.quotePrefix = True  # so that it also stays text when the user edits it
    return cell
