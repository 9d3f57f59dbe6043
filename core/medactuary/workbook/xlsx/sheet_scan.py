"""All of a sheet's XML but its values: formulas, styles, and what is hidden or laid over the cells."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from lxml import etree
from openpyxl.formula.translate import Translator

from medactuary.analysis import Progress
from medactuary.importing import address
from medactuary.importing.cells import column_number
from medactuary.workbook.xlsx.package import Package

_LEAST_HEIGHT, _LEAST_WIDTH = 5.0, 1.5  # points and characters; below these nothing can be read
_RELATIVE = re.compile(r"\b([A-Z]{1,3})(\d+)\b(?![(!'])")
_TOKEN = re.compile(r'"[^"]*"|\'[^\']*\'|(?<![\w$.}])(\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\s+')
_TRUTHS = ("TRUE()", "FALSE()")  # LibreOffice writes these values as formulas


@dataclass
class SheetScan:
    """Rows and columns count from 0."""

    # By column and row, with {row} for the cell's own row.
    formulas: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    # The rows of the filled cells, by column, style number and "number", "text" or "other".
    styled: dict[tuple[int, int, str], list[int]] = field(default_factory=lambda: defaultdict(list))
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    # The sheet's XML without its rows.
    frame: Any = None


def scan_sheet(package: Package, sheet: str, progress: Progress) -> SheetScan:
    scan, shared, row = SheetScan(), dict[str, tuple[str, int, int]](), -1
    with package.archive.open(package.sheets[sheet].part) as stream:
        rows = etree.iterparse(stream, tag="{*}row", resolve_entities=False, huge_tree=True)
        for count, (_, element) in enumerate(rows):
            if count % 500 == 0:
                progress(0.0, f"Checking '{sheet}'")
            if etree.QName(element.getparent()).localname != "sheetData":  # a control's anchor
                continue
            row = int(element.get("r", row + 2)) - 1
            if is_on(element.get("hidden")) or float(element.get("ht", _LEAST_HEIGHT)) < _LEAST_HEIGHT:
                scan.hidden_rows.append(row)
            _scan_row(element, row, scan, shared)
            element.clear()
            while element.getprevious() is not None:
                del element.getparent()[0]
        scan.frame = rows.root
    for column in scan.frame.iterfind("{*}cols/{*}col"):
        if is_on(column.get("hidden")) or float(column.get("width", _LEAST_WIDTH)) < _LEAST_WIDTH:
            scan.hidden_columns += range(int(column.get("min")) - 1, int(column.get("max")))
    return scan


def is_on(flag: str | None) -> bool:
    return flag in ("1", "true")


@cache
def _column(name: str) -> int:
    return column_number(name)


def _scan_row(element: Any, row: int, scan: SheetScan, shared: dict[str, tuple[str, int, int]]) -> None:
    at = -1
    for cell in element.iterchildren("{*}c"):
        name = cell.get("r")
        at = _column(name.rstrip("0123456789")) if name else at + 1
        if not len(cell):
            continue
        kind = {"n": "number", "b": "other", "e": "other"}.get(cell.get("t", "n"), "text")
        if str(cell[0].tag).rpartition("}")[2] == "f" and cell[0].text not in _TRUTHS:
            scan.formulas[at][row] = _formula(cell[0], row, at, shared)
            kind = "other" if kind == "other" else "number"
        scan.styled[at, int(cell.get("s", 0)), kind].append(row)


def _formula(element: Any, row: int, at: int, shared: dict[str, tuple[str, int, int]]) -> str:
    """Excel writes a formula that was filled down only once."""
    text = element.text or ""
    if element.get("t") == "shared":
        text, first_row, first_column = shared.setdefault(element.get("si"), (text, row, at))
        if first_column == at:
            row = first_row
        else:
            moved = Translator(f"={text}", address(first_row, first_column))
            text = moved.translate_formula(address(row, at))[1:]
    own = str(row + 1)
    return _RELATIVE.sub(lambda found: f"{found[1]}{{row}}" if found[2] == own else found[0], text)


def plain_formula(formula: str) -> str:
    """Without what spreadsheets respell: spaces, case, quotes, the digits of numbers, ranges of one cell."""

    def respelt(found: re.Match[str]) -> str:
        if found[1]:
            return f"{float(found[0]):.14g}"
        return found[0].strip().strip("'")

    text = _TOKEN.sub(respelt, formula).upper().replace("TRUE()", "TRUE").replace("FALSE()", "FALSE")
    return re.sub(r"(\$[A-Z]+\$\d+):\1\b", r"\1", text)
