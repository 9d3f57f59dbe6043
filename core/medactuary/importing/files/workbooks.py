"""Workbooks: calamine reads the values, and a second look adds what it leaves out."""

import io
from collections import defaultdict
from itertools import islice
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from medactuary.analysis import InputError, Progress, portion
from medactuary.importing.cells import ERROR_MARK, FAILED_CELLS, PIECE
from medactuary.importing.coded_columns import CodedColumn, ColumnBuilder
from medactuary.importing.files import limits
from medactuary.importing.files.ods import OdsInspector
from medactuary.importing.files.package import blocks, check_archive
from medactuary.importing.files.remarks import Inspector, Remarks, padded
from medactuary.importing.files.xls import XlsInspector
from medactuary.importing.files.xlsb import XlsbInspector
from medactuary.importing.files.xlsx import XlsxInspector
from medactuary.importing.grid import Grid

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


class Workbook:
    def __init__(self, content: bytes, progress: Progress) -> None:
        with limits.reading():
            self._inspector = (
                XlsInspector(content) if content.startswith(_COMPOUND) else _zipped(content, progress)
            )
            self._calamine = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in self._calamine.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if not sheets:
            raise InputError("empty", "The workbook has no worksheet.", "Choose another file.")
        self.sheets = tuple(sheet.name for sheet in sheets)
        self.hidden = frozenset(sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible)
        self.names = tuple(named for named in self._inspector.names if named.sheet in self.sheets)

    def grid(self, name: str, progress: Progress) -> Grid:
        with limits.reading():
            remarks = self._inspector.remarks(name, portion(progress, 0, 0.25))
            limits.check_sheet(remarks.last_row, remarks.last_column)
            progress(0.25, "Reading")
            sheet = self._calamine.get_sheet_by_name(name)
            builders = _builders(sheet, portion(progress, 0.8, 1))
        height = max(
            [sheet.end[0] + 1 if sheet.end else 0, *(max(rows) + 1 for rows in remarks.texts.values())]
        )
        columns = {
            column: _remarked(builders[column].finish(height), column, remarks)
            for column in sorted({*builders, *remarks.texts})
        }
        merged = remarks.merged or [(*start, *end) for start, end in sheet.merged_cell_ranges or ()]
        return Grid(
            height,
            {column: coded for column, coded in columns.items() if coded.filled.any()},
            tuple(merged),
            np.array(remarks.hidden_rows, dtype=np.int64),
            frozenset(remarks.hidden_columns),
        )


def _zipped(content: bytes, progress: Progress) -> Inspector:
    archive = ZipFile(io.BytesIO(content))
    check_archive(archive)
    parts = archive.namelist()
    if "mimetype" in parts and b"spreadsheet" in archive.read("mimetype"):
        inspector = OdsInspector(archive, progress)
        for remarks in inspector.sheets.values():
            limits.check_sheet(remarks.last_row, remarks.last_column)
        return inspector
    main = next((part for part in ("xl/workbook.xml", "xl/workbook.bin") if part in parts), "")
    if not main:
        raise limits.not_a_table(
            "another kind of document, or an archive within an archive", "Unpack it, or choose a workbook."
        )
    # Calamine unpacks the texts whole, so their declared size is verified first.
    for part in (part for part in parts if "sharedstrings" in part.lower()):
        for _ in blocks(archive, part, progress):
            pass
    return XlsxInspector(archive, main) if main.endswith("xml") else XlsbInspector(archive, main)


def _builders(sheet: CalamineSheet, progress: Progress) -> defaultdict[int, ColumnBuilder]:
    builders: defaultdict[int, ColumnBuilder] = defaultdict(ColumnBuilder)
    if sheet.start is None or sheet.end is None:
        return builders
    # The rows start at the top of the sheet, but the columns at the first that is in use.
    rows, done = sheet.iter_rows(), 0
    while batch := list(islice(rows, PIECE // sheet.width + 1)):
        progress(done / (sheet.end[0] + 1), "Reading")
        if any(row.count("") < len(row) for row in batch):
            for column, cells in enumerate(zip(*batch, strict=True), sheet.start[1]):
                if cells[0] != "" or cells.count("") < len(cells):
                    builders[column].add_values(done, cells)
        done += len(batch)
    return builders


def _remarked(coded: CodedColumn, column: int, remarks: Remarks) -> CodedColumn:
    texts = {
        row: padded(number, pattern)
        for row, pattern in remarks.padded.get(column, {}).items()
        if row < len(coded) and (number := float(coded.numbers[row])) >= 0 and number.is_integer()
    }
    for row, text in remarks.texts.get(column, {}).items():
        texts[row] = text + ERROR_MARK if text + ERROR_MARK in FAILED_CELLS else text
    return coded.with_texts(texts) if texts else coded
