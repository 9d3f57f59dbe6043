"""A saved workbook as it is now: its records, its cells, and where they differ from what was written."""

import hashlib
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineWorkbook

from medactuary.analysis import InputError, Place, Progress, counted, portion
from medactuary.importing import Book, Cells, address, letters, objects, open_book, text_of
from medactuary.importing.cells import as_objects
from medactuary.importing.files.workbooks import Workbook
from medactuary.workbook.layout.digests import (
    MOST_EDITS,
    Digests,
    Edit,
    Keys,
    digest,
    edits_since,
    keys_of,
    without_cells,
)
from medactuary.workbook.layout.front import read_cover
from medactuary.workbook.layout.records import RECORD_SHEET, Record, damaged, read_records
from medactuary.workbook.layout.settings import HEADERS, read_settings
from medactuary.workbook.layout.sheet import stored
from medactuary.workbook.layout.stored_keys import DIGESTS
from medactuary.workbook.reading.changes import Change, Entry
from medactuary.workbook.reading.formulas import filed_formulas, formula_changes
from medactuary.workbook.reading.quick import body_columns
from medactuary.workbook.xlsx.number_formats import Shown, cell_styles
from medactuary.workbook.xlsx.package import DAMAGE, Package, parts_crc
from medactuary.workbook.xlsx.sheet_scan import SheetScan, scan_sheet


def is_filing(path: Path) -> bool:
    """Whether MedActuary saved this workbook; only its list of sheets is read."""
    return RECORD_SHEET in _sheet_names(path)


def lost_its_record(path: Path) -> bool:
    """Whether it has the sheets of a filing but for the record."""
    sheets = _sheet_names(path)
    ours = {"Cover", "Audit"} <= sheets and any(name.endswith(" settings") for name in sheets)
    return ours and RECORD_SHEET not in sheets


def _sheet_names(path: Path) -> set[str]:
    with suppress(OSError, ValueError, *DAMAGE):
        if path.is_file():  # opening a pipe would use it up
            with ZipFile(path) as archive:
                return set(Package(archive).sheets)
    return set()


def not_a_filing(path: Path) -> InputError:
    if lost_its_record(path):
        text = (
            f"This filing has lost the sheet '{RECORD_SHEET}'. Excel's Document Inspector deletes it "
            "if it is hidden, as it is in workbooks of format 1."
        )
        remedy = (
            "Go back to the copy from before, and save that with this version, whose sheet survives. "
            "To read one sheet as data, give FILE#SHEET."
        )
        return InputError("record-removed", text, remedy, Place(path.name))
    remedy = "Open it as data instead, or choose a workbook that MedActuary saved."
    return InputError("not-a-filing", "MedActuary did not save this file.", remedy, Place(path.name))


def _read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        text, remedy = f"The file cannot be read: {error.strerror}.", "Close it elsewhere, or work on a copy."
        raise InputError("unreadable", text, remedy, Place(path.name)) from error


class SavedBook:
    """Holds the file's bytes, not the file, so that it can be saved over meanwhile."""

    def __init__(
        self, path: Path, progress: Progress, *, content: bytes = b"", thorough: bool = False
    ) -> None:
        """Unless `thorough`, the cells of a workbook that no other program has saved are taken as filed."""
        self.file = path.name
        if not content and not is_filing(path):
            open_book(path)  # says what is wrong with a file that is no workbook at all
            raise not_a_filing(path)
        self.content = content or _read_bytes(path)
        try:
            self._book = Book(self.file, path, Workbook(self.content, portion(progress, 0, 0.05)))
        except InputError as error:
            raise InputError(error.code, error.text, error.remedy, Place(self.file)) from error
        record = self._read(RECORD_SHEET, portion(progress, 0.05, 0.1))
        self.format, self.records, self.intact = read_records(record, self.file)
        with self.reading():
            self.package = Package(ZipFile(io.BytesIO(self.content)))
            self.about = self.find("workbook")[0]
            self.sheets = {item["name"]: item for item in self.records if item.kind == "sheet"}
            crc = parts_crc(self.package.archive, self.package.sheets[RECORD_SHEET].part)
            # No other program has saved it since.
            self.untouched = self.intact and any(item["crc"] == crc for item in self.find("parts"))
            digests = {name: self.digests(name) for name in self.sheets}
            self._sizes = {name: item.length * len(item.columns) + 400 for name, item in digests.items()}
        self.trusted = self.untouched and not thorough
        self._progress = portion(progress, 0.1, 1)
        self._done = 0.0
        self._columns: dict[str, Sequence[Cells]] = {}
        self._bodies: dict[str, dict[int, Cells]] = {}
        self._changes: dict[str, list[Change]] = {}
        self._scanned: tuple[str, SheetScan] | None = None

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
        except DAMAGE as error:
            text, remedy = "A part of this workbook is damaged.", "Go back to an earlier copy."
            raise InputError("damaged", text, remedy, Place(self.file)) from error

    def progress(self, _: float, step: str) -> None:
        """For work between the sheets, which may be cancelled but is not counted."""
        self._progress(self._done, step)

    def find(self, kind: str, method: str = "") -> list[Record]:
        return [item for item in self.records if (item.kind, item.method) == (kind, method)]

    @property
    def workspaces(self) -> list[Record]:
        return [item for item in self.records if item.kind == "workspace"]

    @property
    def ours(self) -> set[str]:
        """The names of the sheets that MedActuary wrote."""
        return {*self.sheets, RECORD_SHEET}

    def sheets_of(self, method: str, *kinds: str) -> list[str]:
        return [item["name"] for item in self.find("sheet", method) if item["kind"] in kinds]

    def has(self, sheet: str) -> bool:
        return sheet in self._book.sheets

    def digests(self, sheet: str) -> Digests:
        return DIGESTS.read(self.sheets[sheet]["seal"])

    def _share(self, sheet: str) -> Progress:
        start = self._done
        self._done = min(start + self._sizes[sheet] / sum(self._sizes.values()), 1)
        return portion(self._progress, start, self._done)

    def columns(self, sheet: str) -> Sequence[Cells]:
        """A sheet's cells from A1; none if it is gone."""
        if sheet not in self._columns:
            self._columns[sheet] = self._read(sheet, self._share(sheet)) if self.has(sheet) else ()
        return self._columns[sheet]

    def filed_column(self, record: Record, at: int) -> Cells:
        """One column of a table or working: from all of its sheets, or from the record if it has none."""
        if not record["parts"]:
            return objects([None if value != value else value for value in record["cells"][at]])
        return joined([self.column(part, at) for part in record["parts"]])

    def column(self, part: Mapping[str, Any], at: int) -> Cells:
        """The cells that were filed in one column of a sheet."""
        sheet, top, rows = part["sheet"], part["top"], part["rows"]
        if self.trusted:
            if sheet not in self._bodies:
                cells = self._calamine.get_sheet_by_name(sheet)
                self._bodies[sheet] = body_columns(cells, top, rows, self._share(sheet))
            return self._bodies[sheet].get(at, np.full(rows, np.nan))
        columns = self.columns(sheet)
        there = columns[at][top : top + rows] if at < len(columns) else objects([])
        return np.concatenate([there, np.full(rows - len(there), None)])

    @cached_property
    def _calamine(self) -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(self.content))

    @cached_property
    def styles(self) -> list[Shown]:
        return cell_styles(self.package)

    def scan(self, sheet: str) -> SheetScan:
        if self._scanned is None or self._scanned[0] != sheet:
            self._scanned = sheet, scan_sheet(self.package, sheet, self.progress)
        return self._scanned[1]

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
        if self.trusted:
            return []
        if sheet not in self._changes:
            gone = [Change(sheet, "", "The sheet was deleted or renamed.")]
            self._changes[sheet] = list(self._find_changes(sheet)) if self.has(sheet) else gone
            if self.sheets[sheet]["kind"] == "working" and not self.untouched:
                self._changes[sheet] += self._formula_changes(sheet)
        return self._changes[sheet]

    def _find_changes(self, sheet: str) -> Iterator[Change]:
        digests, keys = self.digests(sheet), self._keys(sheet)
        keys += [np.zeros(0, dtype=np.uint64)] * (len(digests.columns) - len(keys))
        places = self.places(sheet)
        for header in (self._headers[sheet][at] for at, now in enumerate(places) if now is None):
            yield Change(sheet, "", f"The column '{header}' was removed.")
        for edit in edits_since(digests, [None if at is None else keys[at] for at in places]):
            yield self._change(
                sheet,
                edit,
                [at for filed in edit.columns if (at := places[filed]) is not None],
                digests.length,
            )
        for at in sorted(set(range(len(keys))) - set(places)):
            if len(rows := np.flatnonzero(keys[at])):
                area = ":".join(dict.fromkeys(address(int(row), at) for row in (rows[0], rows[-1])))
                yield Change(
                    sheet, area, "Added.", int(rows[0]), at, now=self.cell(sheet, rows[0], at), beside=True
                )

    def _formula_changes(self, sheet: str) -> list[Change]:
        if any(item.row is None and not item.under for item in self._changes[sheet]):
            return []  # rows have moved, which is reported already
        record = self.sheets[sheet]
        filed = filed_formulas(self.find("working", record.method), sheet)
        return [
            item if item.now else replace(item, now=self.cell(sheet, item.row or 0, item.column or 0))
            for item in formula_changes(record, filed, self.scan(sheet))
        ]

    @cached_property
    def _headers(self) -> dict[str, list[str]]:
        inputs = (item for item in self.records if item.kind == "input")
        return {part["sheet"]: item["headers"] for item in inputs for part in item.content.get("parts", ())}

    def places(self, sheet: str) -> list[int | None]:
        """Where each filed column is now. Those of an input table may have been moved or renamed."""
        if sheet not in self._headers:
            return list(range(len(self.digests(sheet).columns)))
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
        if edit.what == "sorted":
            return Change(
                sheet, "", f"The table was sorted: {counted(edit.count, 'row')} moved, and no value changed."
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
        if self.trusted:
            return {}
        sheet = self.about["cover_sheet"]
        return _entries(sheet, self.about["cover"], read_cover(self.columns(sheet)))

    def setting_entries(self, workspace: Record) -> dict[str, Entry] | None:
        """None if the sheet of settings, or its row of headers, is gone."""
        if self.trusted:
            return {}
        sheet, saved = workspace["sheet"], workspace["settings"]
        if (now := read_settings(self.columns(sheet))) is None:
            return None
        # Deleting the row of a filter or rule removes it.
        filters = {key: ("", "") for key in saved if "." in key and ":map." not in key}
        return _entries(sheet, saved, filters | dict(now))

    def notes_beside_settings(self, workspace: Record) -> list[Change]:
        return [
            item
            for item in self.changes(workspace["sheet"])
            if item.beside and (item.column or 0) >= len(HEADERS)
        ]


def joined(pieces: Sequence[Cells]) -> Cells:
    """Floats stay floats only if every piece has nothing else."""
    if any(piece.dtype == object for piece in pieces):
        pieces = [piece if piece.dtype == object else as_objects(piece) for piece in pieces]
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)


def _entries(sheet: str, saved: Mapping[str, str], now: Mapping[str, tuple[str, str]]) -> dict[str, Entry]:
    entries = {key: Entry(sheet, cell, saved.get(key, ""), text) for key, (text, cell) in now.items()}
    return {key: entry for key, entry in entries.items() if not _same(entry.saved, entry.now)}


def _same(saved: str, now: str) -> bool:
    with suppress(ValueError):
        if "e" in saved and float(saved) == float(now):  # 1e+16 comes back with all its zeros
            return True
    return text_of(stored(objects([saved]))[0]).splitlines() == now.splitlines()
