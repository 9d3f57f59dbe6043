"""A sheet's cells as XML.

openpyxl writes everything else. It would take several times as long over the cells, and would spool them,
member data included, through the temporary folder.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from html import escape
from typing import Any

from openpyxl.utils.datetime import to_excel
from openpyxl.workbook import Workbook

from medactuary.importing import letters, pieces
from medactuary.workbook.cells import escaped
from medactuary.workbook.layout.sheet import Body, Sheet
from medactuary.workbook.layout.styles import PLAIN, SMALL_FIGURES, Style, numbered

_CELLS_AT_ONCE = 16_000  # about 20 ms
_DAY, _MOMENT = "yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss"


class CellWriter:
    def __init__(self, workbook: Workbook, sheets: Sequence[Sheet]) -> None:
        """Gives the workbook every style that these sheets can need, as it is saved before any cell."""
        styles = {cell.style for sheet in sheets for row in sheet.head for cell in row}
        bodies = {body.style for sheet in sheets for body in sheet.body}
        variants = {replace(style, code=code) for style in bodies for code in (SMALL_FIGURES, _DAY, _MOMENT)}
        self._styles = numbered(sorted({PLAIN} | styles | bodies | variants, key=repr), workbook)
        self._epoch = workbook.epoch

    def rows(self, sheet: Sheet) -> Iterator[tuple[int, str]]:
        """Pieces of the sheet's data, each with the number of rows it holds."""
        head = [sheet.head_column(index) for index in range(len(sheet.widths))]
        for index, row in enumerate(sheet.head):
            cells = "".join(
                _formula(cell.formula, letters(at), str(index + 1), self._styles[cell.style])
                if cell.formula
                else f'<c r="{letters(at)}{index + 1}"{self._content(head[at][index], cell.style)}'
                for at, cell in enumerate(row)
            )
            height = f' ht="{sheet.heights[index]:g}" customHeight="1"' if index in sheet.heights else ""
            yield 1, f'<row r="{index + 1}"{height}>{cells}</row>'
        top = len(sheet.head) + 1
        for piece in pieces(len(sheet) - len(sheet.head), _CELLS_AT_ONCE // max(len(sheet.body), 1) + 1):
            numbers = [str(top + index) for index in range(piece.start, piece.stop)]
            columns = [self._column(body, letters(at), piece, numbers) for at, body in enumerate(sheet.body)]
            starts, ends = [f'<row r="{number}">' for number in numbers], ["</row>"] * len(numbers)
            yield len(numbers), "".join(map("".join, zip(starts, *columns, ends, strict=True)))

    def _column(self, body: Body, letter: str, piece: slice, rows: list[str]) -> list[str]:
        values, style = body.values[piece].tolist(), self._styles[body.style]
        pairs = zip(rows, values, strict=False)
        if body.formula:
            cells = [_formula(body.formula, letter, row, style) for row, _ in pairs]
        elif body.values.dtype != object:
            cells = [
                f'<c r="{letter}{row}" s="{style}"><v>{value:.15g}</v></c>' if value == value else ""
                for row, value in pairs
            ]
        else:
            texts = {
                text: self._content(text, body.style) for text in set(values) if type(text) in (str, date)
            }
            cells = [
                ""
                if value is None
                else f'<c r="{letter}{row}"{texts.get(value) or self._content(value, body.style)}'
                for row, value in pairs
            ]
        if body.small is not None and body.small[piece].any():
            small = self._styles[replace(body.style, code=SMALL_FIGURES)]
            for index in body.small[piece].nonzero()[0].tolist():
                cells[index] = cells[index].replace(f' s="{style}"', f' s="{small}"', 1)
        return cells + [""] * (len(rows) - len(cells))

    def _content(self, value: Any, style: Style) -> str:
        """A cell's XML after its address."""
        if isinstance(value, date):
            timed = isinstance(value, datetime) and value.time() != time()
            dated = replace(style, code=_MOMENT if timed else _DAY)
            days = to_excel(value, self._epoch)  # type: ignore[no-untyped-call]
            return f' s="{self._styles[dated]}"><v>{days!r}</v></c>'
        if value is None:
            return f' s="{self._styles[style]}"/>'
        if isinstance(value, str):
            text = escape(escaped(value), quote=False)
            return f' s="{self._styles[style]}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
        kind = ' t="b"' if isinstance(value, bool) else ""
        return f' s="{self._styles[style]}"{kind}><v>{value:.15g}</v></c>'


def _formula(formula: str, letter: str, row: str, style: int) -> str:
    return f'<c r="{letter}{row}" s="{style}"><f>{escape(formula, quote=False).replace("{row}", row)}</f></c>'
