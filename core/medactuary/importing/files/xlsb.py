"""A second look at xlsb, whose parts are runs of binary records."""

from collections.abc import Iterator
from struct import unpack_from
from zipfile import ZipFile

from medactuary.analysis import Progress, silent
from medactuary.importing.files.package import blocks, of_kind, related
from medactuary.importing.files.remarks import ERROR_CODES, Remarks, padding
from medactuary.importing.grid import Area, Named

_ROW, _BLANK, _LAST_CELL, _ERRORS = 0, 1, 11, (3, 11)
_NAME, _FORMAT, _STYLE, _COLUMNS, _SHEET, _MERGED = 39, 44, 47, 60, 156, 176
_TABLE, _SHEET_LINKS, _CELL_STYLES = 343, 362, 617
_AREA_ON_SHEET = 0x3B


class XlsbInspector:
    def __init__(self, archive: ZipFile, part: str) -> None:
        self._archive = archive
        self._parts: dict[str, str] = {}
        links = related(archive, part)
        sheets: list[str] = []
        linked: list[str] = []
        names = []
        for kind, data in self._records(part):
            if kind == _SHEET:
                link, after = _text(data, 8)
                sheets.append(_text(data, after)[0])
                self._parts[sheets[-1]] = links.get(link, ("", ""))[1]
            elif kind == _SHEET_LINKS:
                indices = (unpack_from("<i", data, at)[0] for at in range(8, len(data), 12))
                linked = [sheets[index] if 0 <= index < len(sheets) else "" for index in indices]
            elif kind == _NAME:
                name, after = _text(data, 9)
                if unpack_from("<IB", data + b"\0", after) == (15, _AREA_ON_SHEET) and not data[0] & 0x21:
                    sheet, top, bottom, left, right = unpack_from("<HIIHH", data, after + 5)
                    names.append(Named(name, linked[sheet], Area(top, left & 0x3FFF, bottom, right & 0x3FFF)))
        self.names = (*self._tables(), *names)
        self._paddings = dict(
            pair for path in of_kind(archive, part, "styles") for pair in self._styles(path)
        )

    def remarks(self, sheet: str, progress: Progress) -> Remarks:
        remarks, row = Remarks(), 0
        for kind, data in self._records(self._parts[sheet], progress):
            if kind == _ROW:
                row = unpack_from("<I", data)[0]
                if data[11] & 0x10:
                    remarks.hidden_rows.append(row)
            elif _BLANK < kind <= _LAST_CELL:
                column, style = unpack_from("<IH", data)
                remarks.last_row, remarks.last_column = row, max(remarks.last_column, column)
                if kind in _ERRORS:
                    remarks.texts[column][row] = ERROR_CODES.get(data[8], "#VALUE!")
                elif style in self._paddings:
                    remarks.padded[column][row] = self._paddings[style]
            elif kind == _COLUMNS and data[16] & 1:
                first, last = unpack_from("<HxxH", data)
                remarks.hidden_columns.update(range(first, last + 1))
            elif kind == _MERGED:
                top, bottom, left, right = unpack_from("<4I", data)
                remarks.merged.append((top, left, bottom, right))
        return remarks

    def _styles(self, part: str) -> Iterator[tuple[int, str]]:
        formats: dict[bytes, str] = {}
        index = -1
        for kind, data in self._records(part):
            if kind == _FORMAT:
                formats[data[:2]] = padding(_text(data, 2)[0])
            elif kind == _CELL_STYLES:
                index = 0
            elif kind == _STYLE and index >= 0:
                if formats.get(data[2:4]):
                    yield index, formats[data[2:4]]
                index += 1

    def _tables(self) -> Iterator[Named]:
        for sheet, part in self._parts.items():
            for path in of_kind(self._archive, part, "table"):
                for data in (data for kind, data in self._records(path) if kind == _TABLE):
                    top, bottom, left, right, totals = unpack_from("<4I12xI", data)
                    name, after = _text(data, 64)
                    area = Area(top, left, bottom - totals, right)
                    yield Named(_text(data, after)[0] or name, sheet, area, table=True)

    def _records(self, part: str, progress: Progress = silent) -> Iterator[tuple[int, bytes]]:
        rest = b""
        for block in blocks(self._archive, part, progress):
            data, at = rest + block, 0
            while True:
                try:
                    kind, start = _number(data, at)
                    size, start = _number(data, start)
                except IndexError:
                    break
                if start + size > len(data):
                    break
                at = start + size
                yield kind, data[start:at]
            rest = data[at:]


def _number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, for as long as the eighth is set."""
    if data[at] < 0x80:
        return data[at], at + 1
    rest, after = _number(data, at + 1)
    return data[at] & 0x7F | rest << 7, after


def _text(data: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(unpack_from("<i", data, at)[0], 0)
    return data[at + 4 : end].decode("utf-16-le", errors="replace"), end
