"""A second look at xlsx and xlsm. Sheets are searched as bytes: parsing them would take ten times as long."""

import re
from collections.abc import Iterator
from dataclasses import replace
from zipfile import ZipFile

from medactuary.analysis import Progress
from medactuary.importing.cells import ERRORS, UNSAVED, column_number
from medactuary.importing.files.package import blocks, of_kind, related, xml
from medactuary.importing.files.remarks import Remarks, padding
from medactuary.importing.grid import Area, Named

_REFERENCE = re.compile(rb'\sr="([A-Z]*)([0-9]+)"')
_FAR_COLUMN = re.compile(rb' r="([A-Z][A-Z][A-Z]?)[0-9]+"[^>]*+(?<!/)>')
_HIDDEN = re.compile(rb'hidden="(?:1|true)"')
_ERROR = re.compile(rb't="e"[^>]*+(?<!/)>')
_FORMULA = re.compile(rb"<f\b(?:[^>]*/>|[^<]*</f>)\s*(?:<v\b[^>]*>([^<]*)|(<is))?")
_VALUE = re.compile(rb"<v>([^<]*)")
_CELL = re.compile(rb"<c[\s>/]")
_ROW = re.compile(rb"<row[\s>/]")


class XlsxInspector:
    def __init__(self, archive: ZipFile, part: str) -> None:
        self._archive = archive
        workbook, links = xml(archive, part), related(archive, part)
        self._parts = {
            sheet.get("name"): links[link][1]
            for sheet in workbook.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in links
        }
        self._paddings = {
            style: pattern
            for path in of_kind(archive, part, "styles")
            for style, pattern in self._styles(path)
        }
        # Libraries that cannot calculate ask Excel to, and some leave 0 as each formula's value.
        self._uncalculated = any(c.get("fullCalcOnLoad") in ("1", "true") for c in workbook.iter("{*}calcPr"))
        ranges = (_named(name.get("name"), name.text or "") for name in workbook.iter("{*}definedName"))
        self.names = (*self._tables(), *filter(None, ranges))

    def remarks(self, sheet: str, progress: Progress) -> Remarks:
        remarks = Remarks(last_column=25)
        styles = b"|".join(self._paddings)
        styled = re.compile(rb' s="(%b)"[^>]*+(?<!/)>' % styles)
        zeros: list[tuple[int, int]] | None = [] if self._uncalculated else None
        for rows in self._rows(sheet, progress):
            _note_extent(rows, remarks)
            _note_hidden(rows, remarks)
            for match in _ERROR.finditer(rows.text):
                if cell := rows.cell_tagged(match.start()):
                    value = _VALUE.search(rows.text, match.end(), rows.text.find(b"</c>", match.end()))
                    error = value[1].decode() if value else ""
                    remarks.texts[cell[1]][cell[0]] = error if error in ERRORS else "#VALUE!"
            for match in _FORMULA.finditer(rows.text):
                if match[1] == b"0" and zeros is not None:
                    zeros.append(rows.cell(match.start()))
                elif match[1] or match[2] or (match[1] is not None and rows.is_text(match.start())):
                    zeros = None
                else:
                    row, column = rows.cell(match.start())
                    remarks.texts[column][row] = UNSAVED
            for match in styled.finditer(rows.text) if styles else ():
                if cell := rows.cell_tagged(match.start()):
                    remarks.padded[cell[1]][cell[0]] = self._paddings[match[1]]
        for row, column in zeros or ():
            remarks.texts[column][row] = UNSAVED
        return remarks

    def _rows(self, sheet: str, progress: Progress) -> Iterator["_Rows"]:
        """The sheet in runs of whole rows, spelt as Excel spells them."""
        rest, before = b"", 0
        prefix: bytes | None = None
        for block in blocks(self._archive, self._parts[sheet], progress):
            text = rest + block
            if prefix is None:
                root = re.search(rb"<(\w+:)worksheet", text)
                prefix = root[1] if root else b""
            if prefix:
                text = text.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</")
            if b"'" in text and b"r='" in text:
                text = text.replace(b"'", b'"')
            end = max(text.rfind(b"<row "), text.rfind(b"<row>"), 0)
            rows, rest = _Rows(text[:end], before), text[end:]
            yield rows
            before = rows.row(end - 1) + 1
        yield _Rows(rest.partition(b"</sheetData>")[0], before)

    def _styles(self, part: str) -> Iterator[tuple[bytes, str]]:
        styles = xml(self._archive, part)
        formats = {
            f.get("numFmtId"): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            if pattern := padding(formats.get(style.get("numFmtId"), "")):
                yield b"%d" % index, pattern

    def _tables(self) -> Iterator[Named]:
        for sheet, part in self._parts.items():
            for table in (xml(self._archive, path) for path in of_kind(self._archive, part, "table")):
                if area := Area.parse(table.get("ref", "")):
                    if area.bottom and table.get("totalsRowCount") == "1":
                        area = replace(area, bottom=area.bottom - 1)
                    yield Named(table.get("displayName") or table.get("name", ""), sheet, area, table=True)


class _Rows:
    """Finds the cell around a position. Rows and cells need not state their addresses."""

    def __init__(self, text: bytes, before: int) -> None:
        self.text = text
        self._before = before

    def tag(self, at: int) -> bytes:
        return self.text[self.text.rfind(b"<", 0, at + 1) : self.text.find(b">", at) + 1]

    def row(self, at: int) -> int:
        start = self.text.rfind(b"<row", 0, at + 1)
        if start >= 0 and (stated := _REFERENCE.search(self.tag(start))):
            return int(stated[2]) - 1
        return self._before + len(_ROW.findall(self.text, 0, at + 1)) - 1

    def cell(self, at: int) -> tuple[int, int]:
        if stated := _REFERENCE.search(self.tag(self._cell_start(at))):
            return int(stated[2]) - 1, column_number(stated[1].decode())
        return self.row(at), len(_CELL.findall(self.text, self.text.rfind(b"<row", 0, at), at + 1)) - 1

    def cell_tagged(self, at: int) -> tuple[int, int] | None:
        """If the position lies in a cell's own tag, not in its text or in a row's tag."""
        start = self.text.rfind(b"<", 0, at)
        return self.cell(at) if _CELL.match(self.text, start) and self.text.find(b">", start) > at else None

    def is_text(self, at: int) -> bool:
        return b't="str"' in self.tag(self._cell_start(at))

    def _cell_start(self, at: int) -> int:
        start = self.text.rfind(b"<c", 0, at + 1)
        while start > 0 and not _CELL.match(self.text, start):
            start = self.text.rfind(b"<c", 0, start)
        return max(start, 0)


def _note_extent(rows: _Rows, remarks: Remarks) -> None:
    if (last := rows.text.rfind(b"</c>")) >= 0:
        remarks.last_row = max(remarks.last_row, rows.cell(last)[0])
        far = (column_number(name.decode()) for name in set(_FAR_COLUMN.findall(rows.text)))
        remarks.last_column = max([remarks.last_column, *far])


def _note_hidden(rows: _Rows, remarks: Remarks) -> None:
    for match in _HIDDEN.finditer(rows.text):
        tag = rows.tag(match.start())
        if tag.startswith(b"<row"):
            remarks.hidden_rows.append(rows.row(match.start()))
        elif tag.startswith(b"<col ") and (edges := re.findall(rb'\b(?:min|max)="([0-9]{1,5})"', tag)):
            remarks.hidden_columns.update(range(min(map(int, edges)) - 1, max(map(int, edges))))


def _named(name: str, reference: str) -> Named | None:
    sheet, _, cells = reference.rpartition("!")
    area = Area.parse(cells)
    if not area or area.right is None or name.startswith("_xlnm"):
        return None
    return Named(name, sheet.removeprefix("'").removesuffix("'").replace("''", "'"), area)
