"""A second look at OpenDocument spreadsheets."""

import re
from typing import Any
from zipfile import ZipFile

from lxml import etree

from medactuary.analysis import Progress
from medactuary.importing.cells import ERRORS, UNSAVED
from medactuary.importing.files import limits
from medactuary.importing.files.package import blocks
from medactuary.importing.files.remarks import Remarks
from medactuary.importing.grid import Area, Named

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_RANGE = re.compile(r"\$?'?(.*?)'?\.(\$?[A-Z]+\$?\d+):.*\.(\$?[A-Z]+\$?\d+)")
_TAGS = [_TABLE + tag for tag in ("table", "table-row", "table-column", "named-range", "database-range")]


class OdsInspector:
    """Every sheet is in one part, so all are looked at together."""

    def __init__(self, archive: ZipFile, progress: Progress) -> None:
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise limits.protected()
        self.sheets: dict[str, Remarks] = {}
        self.names: tuple[Named, ...] = ()
        self._sheet, self._row, self._column = Remarks(), 0, 0
        parser = etree.XMLPullParser(tag=_TAGS, resolve_entities=False)
        for block in blocks(archive, "content.xml", progress):
            parser.feed(block)
            for _, element in parser.read_events():
                self._take(element)
                element.clear()

    def remarks(self, sheet: str, progress: Progress) -> Remarks:
        return self.sheets[sheet]

    def _take(self, element: Any) -> None:
        kind, name = element.tag.removeprefix(_TABLE), element.get(_TABLE + "name", "")
        hidden = element.get(_TABLE + "visibility", "visible") != "visible"
        if kind == "table":
            self.sheets[name] = self._sheet
            self._sheet, self._row, self._column = Remarks(), 0, 0
        elif kind == "table-column":
            columns = _span(element, "columns-repeated", self._column)
            self._sheet.hidden_columns.update(columns[: limits.MOST_COLUMNS] if hidden else ())
            self._column = columns.stop
        elif kind == "table-row":
            rows = _span(element, "rows-repeated", self._row)
            if self._take_cells(element, rows) and hidden:
                self._sheet.hidden_rows.extend(rows)
            self._row = rows.stop
        else:
            cells = element.get(_TABLE + "cell-range-address") or element.get(_TABLE + "target-range-address")
            match = _RANGE.fullmatch(cells or "")
            if match and not name.startswith("__") and (area := Area.parse(f"{match[2]}:{match[3]}")):
                self.names += (Named(name, match[1].replace("''", "'"), area),)

    def _take_cells(self, row: Any, rows: range) -> bool:
        """Whether the row holds anything."""
        sheet, columns, filled = self._sheet, range(0), False
        for cell in row:
            columns = _span(cell, "columns-repeated", columns.stop)
            kind, formula = cell.get(_TYPE), cell.get(_TABLE + "formula")
            if kind is None and formula is None:
                continue
            filled = True
            sheet.last_row, sheet.last_column = rows[-1], max(sheet.last_column, columns[-1])
            if (sheet.last_row + 1) * (sheet.last_column + 1) > limits.MOST_SHEET_CELLS:
                return False
            if cell.get(_TABLE + "number-rows-spanned"):
                down, across = (
                    _span(cell, "rows-spanned", rows[0]),
                    _span(cell, "columns-spanned", columns[0]),
                )
                sheet.merged.append((down[0], across[0], down[-1], across[-1]))
            if text := _overriding_text(cell, kind):
                for column in columns:
                    sheet.texts[column].update(dict.fromkeys(rows, text))
        return filled


def _overriding_text(cell: Any, kind: str | None) -> str:
    shown = (cell[-1].text or "") if len(cell) else ""
    if cell.get(_CALC_TYPE) == "error":
        return shown if shown in ERRORS else "#VALUE!"
    if kind is None and not len(cell):
        return UNSAVED
    return shown if kind == "float" and re.fullmatch(r"0[0-9][0-9 -]*", shown) else ""


def _span(element: Any, what: str, start: int) -> range:
    return range(start, start + max(int(element.get(f"{_TABLE}number-{what}", 1)), 1))
