"""Changes to what a reader sees of a sheet although its values are the same: formulas, formats, hiding."""

from collections.abc import Iterator, Sequence
from typing import Any

from openpyxl.utils import range_boundaries

from medactuary.analysis import counted
from medactuary.importing import address, letters, text_of
from medactuary.workbook.layout.styles import SMALL_FIGURES
from medactuary.workbook.layout.workings import OWN_FORMATS
from medactuary.workbook.reading.changes import Change
from medactuary.workbook.reading.drawings import drawing_changes
from medactuary.workbook.reading.saved import SavedBook
from medactuary.workbook.xlsx.number_formats import Shown, is_date, plain_spelling, shows_digits, shows_text
from medactuary.workbook.xlsx.sheet_scan import is_on

_OWN_FORMATS = frozenset(map(plain_spelling, OWN_FORMATS))


def appearance_changes(saved: SavedBook, sheet: str) -> list[Change]:
    """Colours, bold type and the like are the reader's own affair, as long as the cell can be read."""
    if saved.untouched or not saved.has(sheet):
        return []
    seen = _Appearance(saved, sheet)
    return [
        *seen.hidden(),
        *seen.formulas(),
        *seen.styles(),
        *seen.overlays(),
        *drawing_changes(saved, sheet),
    ]


class _Appearance:
    def __init__(self, saved: SavedBook, sheet: str) -> None:
        self._saved, self._sheet = saved, sheet
        self._record, self._scan = saved.sheets[sheet], saved.scan(sheet)
        self._rows = saved.digests(sheet).length
        # The filed column that each present one is.
        self._filed = {now: at for at, now in enumerate(saved.places(sheet)) if now is not None}
        moved = any(item.row is None and not item.under for item in saved.changes(sheet))
        # Format 1 has no look, and once rows have moved it no longer fits.
        self._look = None if moved else self._record.get("look")
        self._head = {(row, at): code for row, at, code in self._look["head"]} if self._look else {}
        self._edited = {(item.row, item.column) for item in saved.changes(sheet)}

    def _cells(self, at: int, rows: Sequence[int], remark: str, now: Any = None) -> Iterator[Change]:
        rows = [row for row in rows if row < self._rows and (row, at) not in self._edited]
        if rows and at in self._filed:
            more = f", here and in {counted(len(rows) - 1, 'cell')} below" if rows[1:] else ""
            yield Change(self._sheet, address(rows[0], at), f"{remark}{more}.", rows[0], at, now=now)

    def hidden(self) -> Iterator[Change]:
        sheet, frame = self._sheet, self._scan.frame
        filed_hidden = self._saved.format == 1 and " chart data" in sheet
        if sheet in self._saved.package.hidden and not filed_hidden:
            yield Change(sheet, "", "The sheet is hidden.")
        for first, last in _runs([row for row in self._scan.hidden_rows if row < self._rows]):
            yield Change(sheet, f"{first + 1}:{last + 1}", f"Hidden: {counted(last - first + 1, 'row')}.")
        for first, last in _runs([at for at in self._scan.hidden_columns if at in self._filed]):
            remark = f"Hidden: {counted(last - first + 1, 'column')}."
            yield Change(sheet, f"{letters(first)}:{letters(last)}", remark)
        if any(is_on(item.get("zeroHeight")) for item in frame.iterfind("{*}sheetFormatPr")):
            yield Change(sheet, "", "Rows are hidden by default.")
        if any(not is_on(view.get("showZeros", "1")) for view in frame.iter("{*}sheetView")):
            yield Change(sheet, "", "Zeros are hidden.")

    def formulas(self) -> Iterator[Change]:
        """The value beside a formula is only what it gave last; a spreadsheet may show another."""
        free = self._record["unsealed"]
        for at, formulas in self._scan.formulas.items():
            spans = [range(start, end) for start, end, column in free if column == at]
            if rows := [row for row in formulas if not any(row in span for span in spans)]:
                text = f"={formulas[rows[0]].replace('{row}', str(rows[0] + 1))}"
                yield from self._cells(at, rows, "A formula stands for the filed value", text)

    def styles(self) -> Iterator[Change]:
        styles = self._saved.styles
        for (at, number, kind), rows in self._scan.styled.items():
            shown = styles[number] if number < len(styles) else Shown()
            if not shown.legible:
                yield from self._cells(at, rows, "The type or its colour makes this unreadable")
            if kind == "text" and not shows_text(shown.code):
                yield from self._cells(at, rows, "A number format shows other text", shown.code)
            if kind == "number" and at in self._filed:
                wrong = [row for row in rows if not self._fits(shown.code, row, self._filed[at])]
                yield from self._cells(at, wrong, "The number format was changed", shown.code)

    def _fits(self, code: str, row: int, at: int) -> bool:
        free = self._record["kind"] == "cover" and [row, row + 1, at] in self._record["unsealed"]
        if free:  # whatever the user typed there, such as a date in a local format
            return True
        if not self._look:
            return code in _OWN_FORMATS or shows_digits(code)
        body = self._look["body"]
        if row < self._look["top"] or at >= len(body):
            return code == plain_spelling(self._head.get((row, at), "General"))
        dated = self._record["kind"] == "input" and is_date(code)
        return dated or code in (body[at].lower(), plain_spelling(SMALL_FIGURES))

    def overlays(self) -> Iterator[Change]:
        """Rules that restyle cells as they are shown, and merges that cover them."""
        scales = []
        for area in self._scan.frame.iter("{*}conditionalFormatting"):
            cells = area.get("sqref") or area.findtext("{*}sqref") or ""
            for rule in area.iterchildren("{*}cfRule"):
                if rule.get("type") == "colorScale":
                    scales.append(
                        [cells, *(item.get("rgb", "")[-6:].upper() for item in rule.iter("{*}color"))]
                    )
                else:
                    yield Change(self._sheet, cells, "A conditional format was added.")
        if self._look and scales != self._look["scales"]:
            yield Change(self._sheet, "", "A colour scale was added, changed or removed.")
        for merged in self._scan.frame.iter("{*}mergeCell"):
            left, top, right, bottom = (edge or 1 for edge in range_boundaries(merged.get("ref")))
            rows = range(top - 1, min(bottom, self._rows))
            under = [(row, at) for row in rows for at in self._filed if left <= at + 1 <= right]
            first = (top - 1, left - 1)
            if any(text_of(self._saved.cell(self._sheet, *cell)) for cell in under if cell != first):
                yield Change(self._sheet, merged.get("ref"), "Merged over filed values.")


def _runs(numbers: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The first and last of each stretch of consecutive numbers."""
    present = set(numbers)
    firsts = (number for number in sorted(present) if number - 1 not in present)
    return zip(firsts, (number for number in sorted(present) if number + 1 not in present), strict=True)
