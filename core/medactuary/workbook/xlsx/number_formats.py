"""How the cell styles of an xlsx file show a value."""

import re
from dataclasses import dataclass
from typing import Any

from openpyxl.styles.colors import COLOR_INDEX
from openpyxl.styles.numbers import BUILTIN_FORMATS

from medactuary.workbook.xlsx.package import Package

_SMALLEST_TYPE = 5  # points
_LEAST_CONTRAST = 0.2  # in brightness, from 0 for black to 1 for white
# The first four colours of Office's themes; the accents lie in between.
_THEME_BRIGHTNESS = {"0": 1.0, "1": 0.0, "2": 0.9, "3": 0.25}
_DATE = re.compile(r"(yyyy-mm-dd|mm-dd-yy)( hh?:mm(:ss)?)?")
_DIGITS = re.compile(r"general|@|(#,##)?0(\.0+)?(%|e\+00)?")


@dataclass(frozen=True)
class Shown:
    # In plain spelling.
    code: str = "general"
    legible: bool = True


def plain_spelling(code: str) -> str:
    """Spreadsheets differ in the signs that they escape."""
    return re.sub(r"\\([-: ])", r"\1", code).lower()


def is_date(code: str) -> bool:
    return _DATE.fullmatch(code) is not None


def shows_digits(code: str) -> bool:
    """Whether a number shows as itself, if rounded: not scaled, blanked or replaced."""
    return _DIGITS.fullmatch(code) is not None or is_date(code)


def shows_text(code: str) -> bool:
    """Only a fourth section, or one with an @, acts on text."""
    return code == "@" or ("@" not in code and code.count(";") < 3)


def cell_styles(package: Package) -> list[Shown]:
    """By the number that a cell refers to."""
    parts = [item.part for item in package.relations(package.workbook) if item.kind == "styles" and item.part]
    if not parts:
        return []
    root = package.xml(parts[0])
    codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    codes |= {item.get("numFmtId"): item.get("formatCode") for item in root.iterfind("{*}numFmts/{*}numFmt")}
    fonts, fills = root.findall("{*}fonts/{*}font"), root.findall("{*}fills/{*}fill")
    return [
        Shown(
            plain_spelling(codes.get(style.get("numFmtId", "0"), "unknown")),
            _legible(fonts[int(style.get("fontId", 0))], fills[int(style.get("fillId", 0))]),
        )
        for style in root.iterfind("{*}cellXfs/{*}xf")
    ]


def _legible(font: Any, fill: Any) -> bool:
    ink = _brightness(font.find("{*}color"), 0.0)
    paper = _brightness(fill.find("{*}patternFill[@patternType='solid']/{*}fgColor"), 1.0)
    small = any(float(size.get("val")) < _SMALLEST_TYPE for size in font.iterfind("{*}sz"))
    struck = any(item.get("val", "1") in ("1", "true") for item in font.iterfind("{*}strike"))
    return abs(ink - paper) >= _LEAST_CONTRAST and not small and not struck


def _brightness(colour: Any, usual: float) -> float:
    if colour is None:
        return usual
    index = int(colour.get("indexed", len(COLOR_INDEX)))
    if rgb := colour.get("rgb") or (index < min(len(COLOR_INDEX), 64) and COLOR_INDEX[index]):
        red, green, blue = bytes.fromhex(rgb[-6:])
        level = (0.299 * red + 0.587 * green + 0.114 * blue) / 255
    else:
        level = _THEME_BRIGHTNESS.get(colour.get("theme"), 0.5) if colour.get("theme") else usual
    tint = float(colour.get("tint", 0))
    return level + tint * (1 - level if tint > 0 else level)
