"""A second look at xls: binary records in one stream of a compound file."""

from collections.abc import Iterator
from struct import unpack_from

import numpy as np

from medactuary.analysis import Progress
from medactuary.importing.files import limits
from medactuary.importing.files.remarks import ERROR_CODES, Remarks, padding
from medactuary.importing.grid import Area, Named

_FORMULA, _END, _SHEET_LINKS, _NAME, _PASSWORD, _COLUMNS, _SHEET = 0x06, 0x0A, 0x17, 0x18, 0x2F, 0x7D, 0x85
_NUMBER_RUN, _STYLE, _FLAG_OR_ERROR, _ROW, _FORMAT, _BEGIN = 0xBD, 0xE0, 0x205, 0x208, 0x41E, 0x809
_NUMBERS = (_FORMULA, 0x203, 0x27E)
_AREA_ON_SHEET = 0x3B
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64


class XlsInspector:
    def __init__(self, content: bytes) -> None:
        self._stream = _workbook_stream(content)
        # Excel 95 and earlier store text and references differently; only their cells are looked at.
        modern = unpack_from("<H", self._stream, 4)[0] >= 0x600
        self._starts: dict[str, int] = {}
        formats: dict[bytes, str] = {}
        styles: list[bytes] = []
        linked: list[int] = []
        names = []
        for kind, data in self._records(0):
            if kind == _PASSWORD:
                raise limits.protected()
            if kind == _SHEET:
                name = _text(data, 7, data[6])[0] if modern else data[7:].decode("cp1252", errors="replace")
                self._starts[name] = unpack_from("<I", data)[0]
            elif kind == _STYLE:
                styles.append(data[2:4])
            elif kind == _FORMAT and modern:
                formats[data[:2]] = padding(_text(data, 4, data[2])[0])
            elif kind == _SHEET_LINKS and modern:
                linked = [unpack_from("<h", data, at)[0] for at in range(4, len(data) - 1, 6)]
            elif kind == _NAME and modern and not data[0] & 0x21:
                name, after = _text(data, 14, data[3])
                if data[4] == 11 and data[after] == _AREA_ON_SHEET:
                    link, top, bottom, left, right = unpack_from("<5H", data, after + 1)
                    sheet = dict(enumerate(self._starts)).get(dict(enumerate(linked)).get(link, -1), "")
                    names.append(Named(name, sheet, Area(top, left & 0xFF, bottom, right & 0xFF)))
        self.names = tuple(names)
        self._paddings = {index: formats[style] for index, style in enumerate(styles) if formats.get(style)}

    def remarks(self, sheet: str, progress: Progress) -> Remarks:
        remarks = Remarks()
        for kind, data in self._records(self._starts[sheet]) if sheet in self._starts else ():
            if len(data) < 8:
                continue
            row, column, style = unpack_from("<3H", data)
            if kind == _ROW:
                progress(row / 65_536, "Reading")
                remarks.hidden_rows += [row] if data[12] & 0x20 else []
            elif kind == _COLUMNS and data[8] & 1:
                remarks.hidden_columns.update(range(row, column + 1))
            elif kind == _FLAG_OR_ERROR and data[7]:
                remarks.texts[column][row] = ERROR_CODES.get(data[6], "#VALUE!")
            elif kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
                remarks.texts[column][row] = ERROR_CODES.get(data[8], "#VALUE!")
            elif kind in _NUMBERS and style in self._paddings:
                remarks.padded[column][row] = self._paddings[style]
            elif kind == _NUMBER_RUN and self._paddings:
                for offset, at in enumerate(range(4, len(data) - 2, 6)):
                    if pattern := self._paddings.get(unpack_from("<H", data, at)[0]):
                        remarks.padded[column + offset][row] = pattern
        return remarks

    def _records(self, at: int) -> Iterator[tuple[int, bytes]]:
        """Of the workbook's head or of one sheet, without the charts nested in it."""
        depth = 0
        while at + 4 <= len(self._stream):
            kind, size = unpack_from("<HH", self._stream, at)
            depth += (kind == _BEGIN) - (kind == _END)
            if depth <= 0:
                return
            if depth == 1:
                yield kind, self._stream[at + 4 : at + 4 + size]
            at += 4 + size


def _text(data: bytes, at: int, length: int) -> tuple[str, int]:
    wide = data[at] & 1
    end = at + 1 + (length << wide)
    return data[at + 1 : end].decode("utf-16-le" if wide else "latin-1", errors="replace"), end


def _workbook_stream(content: bytes) -> bytes:
    size = 1 << unpack_from("<H", content, 30)[0]
    body = content[size:]
    directory, small_table, more = unpack_from("<i8xi4xi", content, 48)
    sectors = list(unpack_from("<109i", content, 76))
    while more >= 0 and len(sectors) < len(body):
        *listed, more = unpack_from(f"<{size // 4}i", body, more * size)
        sectors += listed
    table = b"".join(body[sector * size : (sector + 1) * size] for sector in sectors if sector >= 0)
    entries = _chain(body, table, directory, size)
    streams: dict[str, tuple[int, ...]] = {}
    for at in range(0, len(entries) - 127, 128):
        name = entries[at : at + 64].decode("utf-16-le", errors="replace").partition("\0")[0]
        streams.setdefault(name.lower(), unpack_from("<iI", entries, at + 116))
    if "encryptedpackage" in streams:
        raise limits.protected()
    if not (found := streams.get("workbook") or streams.get("book")):
        raise limits.not_a_table("another kind of Office document") if streams else limits.damaged()
    start, length = found
    if length >= _SMALL_STREAM:
        stream = _chain(body, table, start, size)
    else:
        store = _chain(body, table, unpack_from("<i", entries, 116)[0], size)
        stream = _chain(store, _chain(body, table, small_table, size), start, _SMALL_SECTOR)
    if len(stream) < length:
        raise limits.damaged()
    return stream[:length]


def _chain(body: bytes, table: bytes, sector: int, size: int) -> bytes:
    following = np.frombuffer(table, dtype="<i4", count=len(table) // 4).tolist()
    parts: list[bytes] = []
    while sector >= 0:
        if len(parts) > len(following):
            raise limits.damaged()
        parts.append(body[sector * size : (sector + 1) * size])
        sector = following[sector]
    return b"".join(parts)
