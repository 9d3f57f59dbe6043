"""An opened file."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from medactuary.analysis import InputError, Place, Progress, silent


@dataclass(frozen=True, eq=False)
class Book:
    name: str
    path: Path | None
    sheets: tuple[str, ...]
    content: bytes

    def rows(self, sheet: str) -> list[list[Any]]:
        if self.sheets != ("",):
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(self.content))
            return workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        text = self.content.decode("utf-8-sig", errors="replace")
        separator = max(",;\t", key=text.partition("\n")[0].count)
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))


def open_book(path: Path, *, progress: Progress = silent) -> Book:
    progress(0.0, "Opening")
    try:
        content = path.read_bytes()
        sheets = [""]
        if content.startswith((b"PK", b"\xd0\xcf")):
            sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names
    except (OSError, CalamineError) as error:
        raise InputError("unreadable", "The file cannot be read.", "Check it.", Place(path.name)) from error
    return Book(path.name, path, tuple(sheets), content)


def book_from_text(text: str, name: str) -> Book:
    return Book(name, None, ("",), text.encode())
