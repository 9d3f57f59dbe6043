"""Tables to and from the clipboard: numbers keep every digit, and text stays text in a spreadsheet."""

import csv
import html
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication

from medactuary.analysis import Ints, Progress
from medactuary_desktop.tables.columns import ShownColumn, as_entered, is_number

# The cells with nothing added, for pasting within the program.
_OWN_FORMAT = "application/x-medactuary-cells"
_MOST_HTML_CELLS = 300_000  # beyond this a spreadsheet takes minutes to paste it
_BATCH = 2000
# What a spreadsheet would turn into a formula, an error, a truth value, a number or a date.
_REINTERPRETED = re.compile(
    r"\s*([-=+@#']|(true|false)\s*$|[(.,$€£]*\s*\d"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*[-/ .]*\d)",
    re.IGNORECASE,
)
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
# Excel reads the style; LibreOffice reads sdnum.
_AS_TEXT = """style='mso-number-format:"\\@";white-space:pre' sdnum="1033;0;@\""""


@dataclass(frozen=True)
class Clip:
    """The same cells three ways. A spreadsheet takes the HTML, which says which cells are text."""

    text: str
    html: str
    own: str


def clip(
    columns: Sequence[ShownColumn], rows: Ints, headers: bool, progress: Progress, footnote: str = ""
) -> Clip:
    text, own = io.StringIO(), io.StringIO()
    markup: list[str] = []
    with_html = len(rows) * len(columns) <= _MOST_HTML_CELLS

    def write(lines: Sequence[Sequence[Any]]) -> None:
        csv.writer(text, "excel-tab").writerows([_guarded(value) for value in line] for line in lines)
        csv.writer(own, "excel-tab").writerows([as_entered(value) for value in line] for line in lines)
        if with_html:
            markup.extend(f"<tr>{''.join(map(_html_cell, line))}</tr>" for line in lines)

    if headers:
        write([[column.title for column in columns]])
    for start in range(0, len(rows), _BATCH):
        progress(start / len(rows), "Copying")
        write(
            list(
                zip(
                    *(column.values[rows[start : start + _BATCH]].tolist() for column in columns), strict=True
                )
            )
        )
    if footnote:
        text.write(f"{footnote}\r\n")
        markup.append(f"<tr>{_html_cell(footnote)}</tr>")
    page = (
        '<html xmlns:x="urn:schemas-microsoft-com:office:excel"><head><meta charset="utf-8"></head>'
        f"<body><table>{''.join(markup)}</table></body></html>"
    )
    return Clip(text.getvalue().removesuffix("\r\n"), page if with_html else "", own.getvalue())


def _guarded(value: Any) -> str:
    """Plain text cannot say that a cell is text, except by the apostrophe that spreadsheets use."""
    return f"'{value}" if isinstance(value, str) and _REINTERPRETED.match(value) else as_entered(value)


def _html_cell(value: Any) -> str:
    if is_number(value):
        return f'<td x:num="{float(value)!r}" sdval="{float(value)!r}">{as_entered(value)}</td>'
    text = html.escape(_CONTROLS.sub("\ufffd", as_entered(value)))
    return f"<td {_AS_TEXT}>{text.replace(chr(10), '<br style=mso-data-placement:same-cell>')}</td>"


def put_on_clipboard(cells: Clip) -> None:
    data = QMimeData()
    data.setText(cells.text)
    data.setData(_OWN_FORMAT, cells.own.encode("utf-8", "replace"))
    if cells.html:
        data.setHtml(cells.html)
    QApplication.clipboard().setMimeData(data)


def clipboard_text() -> str:
    data = QApplication.clipboard().mimeData()
    if data is not None and data.hasFormat(_OWN_FORMAT):
        return bytes(data.data(_OWN_FORMAT).data()).decode("utf-8", "replace")
    return QApplication.clipboard().text()


def clipboard_cells() -> list[list[str]]:
    """A blank line is one blank cell, as a spreadsheet copies it."""
    text = clipboard_text()
    try:
        return [line or [""] for line in csv.reader(io.StringIO(text, newline=""), "excel-tab", strict=True)]
    except csv.Error:  # a stray quotation mark
        return [line.split("\t") for line in text.splitlines()]
