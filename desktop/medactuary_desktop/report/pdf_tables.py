"""Lays a Table out on pages: headers repeat on each page, and a wide table continues below itself."""

from dataclasses import dataclass

from medactuary_desktop.report.blocks import MUTED, RULE, SHADE, Rows, visible
from medactuary_desktop.report.pdf_pages import LEFT as PAGE_LEFT
from medactuary_desktop.report.pdf_pages import WIDTH, Pages, Style, fill_stroke, text_stroke

_SIZES = (10, 9, 8)  # pixels; a wide table is set smaller before it is split
_PAD = 4.0
_WRAPS_AT = 130.0  # a text column may be squeezed to this width
_MOST_LINES = 40  # of one cell, so that a row fits a page
_MOST_PARTS = 4  # of a wide table


@dataclass
class _Column:
    title: str
    cells: list[str]
    numeric: bool
    # It cannot be narrower than `width`, and would like `wanted`.
    width: float
    wanted: float


class TableSetter:
    def __init__(self, pages: Pages) -> None:
        self._pages = pages
        self._title = Style(13, bold=True)
        self._head = self._body = Style(_SIZES[0])
        self._note = Style(10, MUTED)

    def set(self, rows: Rows) -> None:
        table, cells = rows.table, rows.cells
        for size in _SIZES:
            self._head, self._body = Style(size, bold=True), Style(size)
            if len(parts := _parts(self._columns(rows, cells))) == 1:
                break
        for number, part in enumerate(parts[:_MOST_PARTS]):
            self._pages.make_room(130)
            self._pages.y += 8
            self._pages.text(table.title + (" (further columns)" if number else ""), self._title)
            self._pages.text("" if number else table.note, self._note, after=2)
            self._rows(table.title, _widened(part))
        if rows.remainder:
            self._pages.text(rows.remainder, self._note)
        if len(parts) > _MOST_PARTS:
            self._pages.text("The saved workbook has the remaining columns.", self._note)

    def _columns(self, rows: Rows, every_cell: list[list[str]]) -> list[_Column]:
        columns = []
        for column, cells in zip(rows.table.columns, every_cell, strict=True):
            word = min(max(map(self._head.width, column.title.split()), default=0), _WRAPS_AT)
            full = max((self._body.width(visible(cell)) for cell in cells), default=0)
            least = max(word, full if column.format.numeric else min(full, _WRAPS_AT)) + 2 * _PAD + 1
            wanted = max(full, min(self._head.width(column.title), _WRAPS_AT)) + 2 * _PAD + 1
            columns.append(_Column(column.title, cells, column.format.numeric, least, max(least, wanted)))
        return columns

    def _rows(self, title: str, columns: list[_Column]) -> None:
        pages = self._pages
        header = self._wrapped(columns, [column.title for column in columns], self._head)
        self._row(columns, header, self._head)
        for cells in zip(*(column.cells for column in columns), strict=True):
            row = self._wrapped(columns, list(cells), self._body)
            if pages.make_room(self._height(row)):
                pages.text(f"{title}, continued", self._note)
                self._row(columns, header, self._head)
            self._row(columns, row, self._body)
        pages.y += 8

    def _wrapped(self, columns: list[_Column], cells: list[str], style: Style) -> list[list[str]]:
        row = [
            style.wrapped(cell, column.width - 2 * _PAD) for column, cell in zip(columns, cells, strict=True)
        ]
        return [lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], "…"] for lines in row]

    def _height(self, row: list[list[str]]) -> float:
        return max(map(len, row)) * self._body.line + 4

    def _row(self, columns: list[_Column], row: list[list[str]], style: Style) -> None:
        pages, height, x = self._pages, self._height(row), PAGE_LEFT
        width = sum(column.width for column in columns)
        if style is self._head:
            pages.add(fill_stroke(SHADE, x, pages.y, width, height))
        for column, lines in zip(columns, row, strict=True):
            for number, line in enumerate(lines):
                y = pages.y + 2 + number * style.line
                pages.add(
                    text_stroke(line, style, x + _PAD, y, column.width - 2 * _PAD, right=column.numeric)
                )
            x += column.width
        pages.y += height
        pages.add(fill_stroke(RULE, PAGE_LEFT, pages.y - 0.4, width, 0.4))


def _parts(columns: list[_Column]) -> list[list[_Column]]:
    """Runs of columns that fit the page, each led by the labels that say which row is which."""
    labels: list[_Column] = []
    for column in columns:
        if column.numeric or sum(label.width for label in labels) + column.width > WIDTH * 0.6:
            break
        labels.append(column)
    labels = labels or columns[:1]
    parts = [list(labels)]
    for column in columns[len(labels) :]:
        if len(parts[-1]) > len(labels) and sum(part.width for part in parts[-1]) + column.width > WIDTH:
            parts.append(list(labels))
        parts[-1].append(column)
    return parts


def _widened(columns: list[_Column]) -> list[_Column]:
    """Share the spare width among the columns that would otherwise wrap."""
    spare = max(WIDTH - sum(column.width for column in columns), 0)
    asked = sum(column.wanted - column.width for column in columns)
    share = min(spare / asked, 1) if asked else 0
    return [
        _Column(c.title, c.cells, c.numeric, c.width + (c.wanted - c.width) * share, c.wanted)
        for c in columns
    ]
