"""What reporting tools save under the name xls: a web page, or Excel's XML Spreadsheet 2003."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
from lxml import etree

from medactuary.analysis import Progress
from medactuary.importing.cells import ERROR_MARK, FAILED_CELLS, PIECE, UNSAVED, pieces
from medactuary.importing.coded_columns import ColumnBuilder
from medactuary.importing.files import limits
from medactuary.importing.files.encodings import encoding_of
from medactuary.importing.files.text_grid import TextGrid
from medactuary.importing.grid import Grid

_SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
_MARKUP = re.compile(
    r"\s*<(?:\?xml|!--|(?:!doctype|html|table|head|meta|body|style|div|workbook)\b)", re.IGNORECASE
)
_Merged = tuple[int, int, int, int]


def is_markup(content: bytes) -> bool:
    return bool(_MARKUP.match(_head(content)))


def _head(content: bytes) -> str:
    head = content[:8192]
    return head.decode(encoding_of(head, "latin-1"), errors="ignore")


def read_markup(content: bytes, progress: Progress) -> tuple[dict[str, Grid], frozenset[str]]:
    """The sheets or tables by name, and those that are hidden. Nothing that the file refers to is fetched."""
    head = _head(content)
    declared = re.search(r"(?:charset|encoding) ?= ?[\"']?([\w-]+)", head)
    target: _Sheets | _Tables
    if re.search(r"<(?:\w+:)?Workbook\b", head) and _SPREADSHEET in head:
        target = _Sheets()
        parser = etree.XMLParser(target=target, encoding="utf-8", resolve_entities=False, no_network=True)
    else:
        target = _Tables()
        parser = etree.HTMLParser(target=target, encoding="utf-8", no_network=True)
    with limits.reading():
        encoding = encoding_of(content, declared[1] if declared else "")
        decoder = codecs.getincrementaldecoder(encoding)("replace")
        for piece in pieces(len(content), 1 << 16):
            progress(piece.start / len(content), "Reading")
            text = decoder.decode(content[piece])
            parser.feed((text if piece.start else text.lstrip()).encode())
        parser.close()
    if not target.grids:
        remedy = "Open it in Excel and save it as an Excel workbook."
        raise limits.not_a_table("a web page or XML with no table", remedy)
    return target.grids, frozenset(target.hidden)


class _Table:
    """A table of a web page, in which a cell takes the first place that no merged cell covers."""

    def __init__(self) -> None:
        self.cell: list[str] | None = None
        self.holds_table = False
        self._grid = TextGrid()
        self._rows: list[list[str]] = []
        self._merged: list[_Merged] = []
        # By column: the last row that a merged cell reaches.
        self._covered: dict[int, int] = {}
        self._attributes: Mapping[str, str] = {}

    def start_row(self) -> None:
        if len(self._rows) * 16 >= PIECE:
            self._flush()
        self._rows.append([])

    def start_cell(self, attributes: Mapping[str, str]) -> None:
        self.cell, self._attributes = [], attributes
        if not self._rows:
            self.start_row()

    def end_cell(self) -> None:
        row, cells = self._grid.height + len(self._rows) - 1, self._rows[-1]
        while self._covered.get(len(cells), -1) >= row:
            cells.append("")
        column = len(cells)
        # Excel keeps the unrounded number beside the text.
        cells.append(self._attributes.get("x:num") or " ".join("".join(self.cell or ()).split()))
        self.cell = None
        down, across = (max(_whole(self._attributes.get(name)), 1) for name in ("rowspan", "colspan"))
        limits.check_table(row + 1, column + across)
        if down > 1 or across > 1:
            self._merged.append((row, column, row + down - 1, column + across - 1))
            self._covered |= dict.fromkeys(range(column, column + across), row + down - 1)

    def _flush(self) -> None:
        if self._rows:
            self._grid.add_rows(self._rows)
        self._rows = []

    def grid(self) -> Grid:
        self._flush()
        return replace(self._grid.finish(None), merged=tuple(self._merged), lengths=None)


def _whole(text: str | None) -> int:
    return int(text) if text and re.fullmatch(r" *[0-9]{1,12} *", text) else 0


class _Tables:
    """Takes the parser's events. A table that holds another only lays out the page."""

    def __init__(self) -> None:
        self.grids: dict[str, Grid] = {}
        self.hidden: set[str] = set()
        self._open: list[_Table] = []
        self._unseen = False

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._unseen = tag in ("script", "style")
        if tag == "table":
            for outer in self._open[-1:]:
                outer.holds_table = True
            self._open.append(_Table())
        elif self._open and tag == "tr":
            self._open[-1].start_row()
        elif self._open and tag in ("td", "th"):
            self._open[-1].start_cell(attributes)
        elif tag in ("br", "p", "div", "sup"):  # so that a footnote's number does not become a digit
            self.data(" ^" if tag == "sup" else " ")

    def data(self, text: str) -> None:
        if self._open and (cell := self._open[-1].cell) is not None and not self._unseen:
            cell.append(text)

    def end(self, tag: str) -> None:
        self._unseen = False
        if self._open and tag in ("td", "th") and self._open[-1].cell is not None:
            self._open[-1].end_cell()
        elif self._open and tag == "table":
            table = self._open.pop()
            if not table.holds_table and (grid := table.grid()).columns:
                self.grids[f"Table {len(self.grids) + 1}"] = grid

    def close(self) -> None:
        pass


class _Sheets:
    """Takes the parser's events for an XML spreadsheet, whose cells are typed and may skip places."""

    def __init__(self) -> None:
        self.grids: dict[str, Grid] = {}
        self.hidden: set[str] = set()
        self._text: list[str] = []
        self._in_comment = False
        self._start_sheet("")

    def _start_sheet(self, name: str) -> None:
        self._name, self._row, self._column, self._width = name, -1, 0, 0
        # By column: the first row and the values of the run of cells that is being read.
        self._runs: dict[int, tuple[int, list[Any]]] = {}
        self._builders: dict[int, ColumnBuilder] = {}
        self._merged: list[_Merged] = []
        self._hidden_rows: list[int] = []

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        name, given = _local(tag), {_local(key): text for key, text in attributes.items()}
        if name == "Worksheet":
            self._start_sheet(given.get("Name") or f"Sheet{len(self.grids) + 1}")
        elif name == "Row":
            self._row, self._column = max(_whole(given.get("Index")) - 1, self._row + 1), 0
            self._hidden_rows += [self._row] * (given.get("Hidden") == "1")
            self._spanned = _whole(given.get("Span"))
        elif name == "Cell":
            self._column = max(_whole(given.get("Index")) - 1, self._column)
            self._cell, self._value = given, UNSAVED if "Formula" in given else None
        elif name in ("Data", "Visible"):
            self._type, self._text = given.get("Type", ""), []
        elif name == "Comment":
            self._in_comment = True

    def data(self, text: str) -> None:
        self._text.append(text)

    def end(self, tag: str) -> None:
        name = _local(tag)
        if name == "Data" and not self._in_comment:
            self._value = _typed("".join(self._text), self._type)
        elif name == "Comment":
            self._in_comment = False
        elif name == "Cell":
            self._end_cell()
        elif name == "Row":
            self._row += self._spanned
        elif name == "Visible" and "Hidden" in "".join(self._text):
            self.hidden.add(self._name)
        elif name == "Worksheet":
            self.grids[self._name] = self._grid()

    def _end_cell(self) -> None:
        row, column = self._row, self._column
        down, across = (_whole(self._cell.get(name)) for name in ("MergeDown", "MergeAcross"))
        self._column += across + 1
        if down or across:
            self._merged.append((row, column, row + down, column + across))
        if self._value is None:
            return
        self._width = max(self._width, column + 1)
        limits.check_sheet(row, self._width - 1)
        start, values = self._runs.setdefault(column, (row, []))
        if start + len(values) == row and len(values) < PIECE:
            values.append(self._value)
        else:
            self._builders.setdefault(column, ColumnBuilder()).add_values(start, values)
            self._runs[column] = row, [self._value]

    def _grid(self) -> Grid:
        height = max((start + len(values) for start, values in self._runs.values()), default=0)
        columns = {}
        for column, run in sorted(self._runs.items()):
            builder = self._builders.get(column, ColumnBuilder())
            builder.add_values(*run)
            if (coded := builder.finish(height)).filled.any():
                columns[column] = coded
        return Grid(height, columns, tuple(self._merged), np.array(self._hidden_rows, dtype=np.int64))

    def close(self) -> None:
        pass


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _typed(text: str, kind: str) -> Any:
    try:
        if kind == "Number":
            return float(text)
        if kind == "DateTime":
            return datetime.fromisoformat(text.strip())
    except ValueError:
        return text
    if kind == "Error" and text + ERROR_MARK in FAILED_CELLS:
        return text + ERROR_MARK
    return text.strip() == "1" if kind == "Boolean" else text
