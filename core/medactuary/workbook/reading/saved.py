"""A saved workbook as it is now: its records, its cells, and where they differ from what was written."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

from medactuary.analysis import InputError, Place, Progress, counted, portion
from medactuary.importing import Cells, address, letters, objects, open_book, text_of
from medactuary.importing.cells import as_objects
from medactuary.workbook.layout.digests import (
    MOST_EDITS,
    Edit,
    Keys,
    Seal,
    digest,
    edits_since,
    keys_of,
    without_cells,
)
from medactuary.workbook.layout.front import read_cover
from medactuary.workbook.layout.records import RECORD_SHEET, Record, damaged, read_records, rebuilt
from medactuary.workbook.layout.settings import HEADERS, read_settings
from medactuary.workbook.layout.sheet import stored
from medactuary.workbook.xlsx.package import DAMAGE, Package, parts_crc

_FORMULA_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)([0-9]+)"[^>]*>\s*<(?:\w+:)?f[ />]')


@dataclass(frozen=True)
class Change:
    """Something in a sheet that is not as MedActuary wrote it."""

    sheet: str
    # An address, a range, or nothing for the whole sheet.
    cell: str
    remark: str
    # Counted from 0, where they are known.
    row: int | None = None
    column: int | None = None
    filed_row: int | None = None
    now: Any = None
    # Put beside or under what was written, which is itself unchanged.
    beside: bool = False
    under: bool = False

    def __str__(self) -> str:
        return f"{self.cell} of sheet '{self.sheet}'" if self.cell else f"sheet '{self.sheet}'"


@dataclass(frozen=True)
class Entry:
    """A setting or a field of the cover that was changed in a spreadsheet."""

    sheet: str
    cell: str
    saved: str
    now: str


def is_filing(path: Path) -> bool:
    """Whether MedActuary saved this workbook; only its list of sheets is read."""
    with suppress(OSError, ValueError, *DAMAGE):
        if path.is_file():  # opening a pipe would use it up
            with ZipFile(path) as archive:
                return RECORD_SHEET in Package(archive).sheets
    return False


class SavedBook:
    def __init__(self, path: Path, progress: Progress) -> None:
        self.file, self._path = path.name, path
        self._book = open_book(path, progress=portion(progress, 0, 0.05))
        if not is_filing(path):
            remedy = "Open it as data instead, or choose a workbook that MedActuary saved."
            raise InputError("not-a-filing", "MedActuary did not save this file.", remedy, Place(self.file))
        record = self._read(RECORD_SHEET, portion(progress, 0.05, 0.1))
        self.records, self.intact = read_records(record, self.file)
        with self.reading(), ZipFile(path) as archive:
            self.about = self.find("workbook")[0]
            self.sheets = {item["name"]: item for item in self.records if item.kind == "sheet"}
            crc = parts_crc(archive, Package(archive).sheets[RECORD_SHEET].part)
            # No other program has saved it since. The check of the cells never relies on this.
            self.untouched = any(item["crc"] == crc for item in self.find("parts"))
            self._sizes = {
                name: len(item["seal"]["rows"]) * len(item["seal"]["columns"]) + 400
                for name, item in self.sheets.items()
            }
        self._progress = portion(progress, 0.1, 1)
        self._done = 0.0
        self._columns: dict[str, Sequence[Cells]] = {}
        self._changes: dict[str, list[Change]] = {}

    def _read(self, sheet: str, progress: Progress) -> list[Cells]:
        columns = self._book.columns(sheet, progress=progress)
        return [cells if cells.dtype == object else as_objects(cells) for cells in columns]

    @contextmanager
    def reading(self) -> Iterator[None]:
        """A record that lacks what it should have is damage, and no reason for a traceback."""
        try:
            yield
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            if self.intact:
                raise
            raise damaged(self.file) from error

    def progress(self, _: float, step: str) -> None:
        """For work between the sheets, which may be cancelled but is not counted."""
        self._progress(self._done, step)

    def find(self, kind: str, method: str = "") -> list[Record]:
        return [item for item in self.records if (item.kind, item.method) == (kind, method)]

    @property
    def workspaces(self) -> list[Record]:
        return [item for item in self.records if item.kind == "workspace"]

    def sheets_of(self, method: str, *kinds: str) -> list[str]:
        return [item["name"] for item in self.find("sheet", method) if item["kind"] in kinds]

    def has(self, sheet: str) -> bool:
        return sheet in self._book.sheets

    def columns(self, sheet: str) -> Sequence[Cells]:
        """A sheet's cells from A1; none if it is gone."""
        if sheet not in self._columns:
            start, self._done = self._done, self._done + self._sizes[sheet] / sum(self._sizes.values())
            share = portion(self._progress, start, min(self._done, 1))
            self._columns[sheet] = self._read(sheet, share) if self.has(sheet) else ()
        return self._columns[sheet]

    def column(self, parts: Sequence[Mapping[str, Any]], at: int) -> Cells:
        """The cells that were filed for one column of a table, over all of its sheets."""
        pieces = []
        for part in parts:
            columns = self.columns(part["sheet"])
            cells = (
                columns[at][part["top"] : part["top"] + part["rows"]] if at < len(columns) else objects([])
            )
            pieces += [cells, np.full(part["rows"] - len(cells), None)]
        return np.concatenate(pieces)

    def cell(self, sheet: str, row: int, at: int) -> Any:
        columns = self.columns(sheet)
        return columns[at][row] if at < len(columns) and row < len(columns[at]) else None

    def _keys(self, sheet: str) -> list[Keys]:
        keys = []
        for cells in self.columns(sheet):
            self.progress(0, f"Checking '{sheet}'")
            keys.append(keys_of(cells))
        return without_cells(keys, self.sheets[sheet]["unsealed"])

    def changes(self, sheet: str) -> list[Change]:
        if sheet not in self._changes:
            gone = [Change(sheet, "", "The sheet was deleted or renamed.")]
            self._changes[sheet] = list(self._find_changes(sheet)) if self.has(sheet) else gone
            if self.sheets[sheet]["kind"] == "working" and not self.untouched:
                self._changes[sheet] += self._lost_formulas(sheet)
        return self._changes[sheet]

    def _find_changes(self, sheet: str) -> Iterator[Change]:
        seal, keys = rebuilt(Seal, self.sheets[sheet]["seal"]), self._keys(sheet)
        keys += [np.zeros(0, dtype=np.uint64)] * (len(seal.columns) - len(keys))
        places = self._places(sheet, len(seal.columns))
        for header in (self._headers[sheet][at] for at, now in enumerate(places) if now is None):
            yield Change(sheet, "", f"The column '{header}' was removed.")
        for edit in edits_since(seal, [None if at is None else keys[at] for at in places]):
            yield self._change(
                sheet, edit, [at for filed in edit.columns if (at := places[filed]) is not None], len(seal)
            )
        for at in sorted(set(range(len(keys))) - set(places)):
            if len(rows := np.flatnonzero(keys[at])):
                area = ":".join(dict.fromkeys(address(int(row), at) for row in (rows[0], rows[-1])))
                yield Change(
                    sheet, area, "Added.", int(rows[0]), at, now=self.cell(sheet, rows[0], at), beside=True
                )

    def _lost_formulas(self, sheet: str) -> list[Change]:
        """A figure typed over a formula would pass for its result. Moved rows are reported already."""
        if any(item.row is None and not item.under for item in self._changes[sheet]):
            return []
        live: set[tuple[bytes, bytes]] = set()
        with ZipFile(self._path) as archive:
            package, tail = Package(archive), b""
            for chunk in package.chunks(package.sheets[sheet].part):
                self.progress(0, f"Checking '{sheet}'")
                live.update(_FORMULA_CELL.findall(tail + chunk))
                tail = chunk[-200:]
        changes = []
        for start, end, at in self.sheets[sheet]["unsealed"]:
            self.progress(0, f"Checking '{sheet}'")
            column = letters(at).encode()
            if rows := [row for row in range(start, end) if (column, b"%d" % (row + 1)) not in live]:
                more = f", here and in {counted(len(rows) - 1, 'cell')} below" if rows[1:] else ""
                now = self.cell(sheet, rows[0], at)
                changes.append(
                    Change(sheet, address(rows[0], at), f"The formula is gone{more}.", rows[0], at, now=now)
                )
        return changes

    @cached_property
    def _headers(self) -> dict[str, list[str]]:
        inputs = (item for item in self.records if item.kind == "input")
        return {part["sheet"]: item["headers"] for item in inputs for part in item.content.get("parts", ())}

    def _places(self, sheet: str, count: int) -> list[int | None]:
        """Where each filed column is now. Those of an input table may have been moved or renamed."""
        if sheet not in self._headers:
            return list(range(count))
        filed = [text_of(header) for header in self._headers[sheet]]
        now = [text_of(self.cell(sheet, 0, at)) for at in range(len(self.columns(sheet)))]
        return [
            now.index(header) if header in now else at if at < len(now) and now[at] not in filed else None
            for at, header in enumerate(filed)
        ]

    def _change(self, sheet: str, edit: Edit, columns: list[int], filed_rows: int) -> Change:
        if edit.row is None:
            names = ", ".join(f"{letters(at)}:{letters(at)}" for at in columns)
            return Change(
                sheet, names, f"Edited in rows that cannot be told, or in more than {MOST_EDITS:,}."
            )
        if edit.what != "changed":
            last = edit.row + (edit.count if edit.what == "inserted" else 1)
            remark = f"{counted(edit.count, 'row')} {edit.what} here."
            under = edit.what == "inserted" and edit.filed_row == filed_rows
            removed = edit.filed_row if edit.what == "removed" else None
            return Change(sheet, f"{edit.row + 1}:{last}", remark, filed_row=removed, under=under)
        cells = ", ".join(address(edit.row, at) for at in columns)
        if len(columns) > 1:
            return Change(
                sheet, cells, "Two or more of these were edited.", edit.row, filed_row=edit.filed_row
            )
        remark = "Edited." if edit.was is None else f"Edited; it was saved as {edit.was:.15g}."
        return Change(
            sheet, cells, remark, edit.row, columns[0], edit.filed_row, self.cell(sheet, edit.row, columns[0])
        )

    def content_digest(self, sheet: str) -> str:
        return hashlib.sha256("".join(map(digest, self._keys(sheet))).encode()).hexdigest()

    def cover_entries(self) -> dict[str, Entry]:
        sheet = self.about["cover_sheet"]
        return _entries(sheet, self.about["cover"], read_cover(self.columns(sheet)))

    def setting_entries(self, workspace: Record) -> dict[str, Entry] | None:
        """None if the sheet of settings, or its row of headers, is gone."""
        sheet, saved = workspace["sheet"], workspace["settings"]
        if (now := read_settings(self.columns(sheet))) is None:
            return None
        # Deleting a filter's row removes the filter.
        filters = {key: ("", "") for key in saved if key.partition(":")[2].startswith(("keep.", "drop."))}
        return _entries(sheet, saved, filters | dict(now))

    def notes_beside_settings(self, workspace: Record) -> list[Change]:
        return [
            item
            for item in self.changes(workspace["sheet"])
            if item.beside and (item.column or 0) >= len(HEADERS)
        ]


def _entries(sheet: str, saved: Mapping[str, str], now: Mapping[str, tuple[str, str]]) -> dict[str, Entry]:
    entries = {key: Entry(sheet, cell, saved.get(key, ""), text) for key, (text, cell) in now.items()}
    return {key: entry for key, entry in entries.items() if not _same(entry.saved, entry.now)}


def _same(saved: str, now: str) -> bool:
    with suppress(ValueError):
        if "e" in saved and float(saved) == float(now):  # 1e+16 comes back with all its zeros
            return True
    return text_of(stored(objects([saved]))[0]).splitlines() == now.splitlines()
