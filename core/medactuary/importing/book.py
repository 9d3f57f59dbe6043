"""An opened file, or pasted text."""

import io
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Lock
from typing import BinaryIO

import numpy as np

from medactuary.analysis import InputError, Place, Progress, portion, silent
from medactuary.importing.cells import Cells
from medactuary.importing.files import limits
from medactuary.importing.files.data_sets import is_data_set, read_data_set
from medactuary.importing.files.delimited import read_delimited, surveyed
from medactuary.importing.files.encodings import check_is_text
from medactuary.importing.files.markup import is_markup, read_markup
from medactuary.importing.files.packed import is_packed, unpacked
from medactuary.importing.files.workbooks import Workbook, is_workbook
from medactuary.importing.grid import Grid, Named
from medactuary.importing.recipe import GUESS, Recipe

_MOST_BYTES_HELD, _HEAD = 1 << 26, 1 << 16


@dataclass(frozen=True)
class ReadSheets:
    """Of a file that is read whole as it opens."""

    grids: Mapping[str, Grid]
    hidden: frozenset[str] = frozenset()
    names: tuple[Named, ...] = ()

    @property
    def sheets(self) -> tuple[str, ...]:
        return tuple(self.grids)

    def grid(self, name: str, progress: Progress) -> Grid:
        return self.grids[name]


class Book:
    """Never keeps the file open, so Excel can save over it meanwhile. A lone table's sheet is ''."""

    def __init__(self, name: str, path: Path | None, content: Workbook | ReadSheets | bytes) -> None:
        self.name = name
        self.path = path
        self.is_text = isinstance(content, bytes)
        self.sheets: tuple[str, ...] = ("",) if isinstance(content, bytes) else content.sheets
        self.hidden: frozenset[str] = frozenset() if isinstance(content, bytes) else content.hidden
        self.names: tuple[Named, ...] = () if isinstance(content, bytes) else content.names
        self._content = content
        self._grids: dict[tuple[str, ...], Grid] = {}
        self._lock = Lock()

    def grid(self, sheet: str, recipe: Recipe = GUESS, *, progress: Progress = silent) -> Grid:
        """Read on first use, and kept."""
        key = (recipe.encoding, recipe.separator) if self.is_text else (sheet,)
        while not self._lock.acquire(timeout=0.05):
            progress(0.0, "Reading")
        try:
            if key not in self._grids:
                with _naming(self.name, sheet):
                    if isinstance(self._content, bytes):
                        self._grids = {}
                        self._grids[key] = self._text_grid(self._content, recipe, progress)
                    else:
                        self._grids[key] = self._content.grid(sheet, progress)
            return self._grids[key]
        finally:
            self._lock.release()

    def _text_grid(self, content: bytes, recipe: Recipe, progress: Progress) -> Grid:
        """A large file's bytes are not held, but read again for another separator or encoding."""
        if self.path and not content:
            if _is_large_text(self.path):
                with _unchanging(self.path) as raw:
                    return read_delimited(raw, recipe.encoding, recipe.separator, progress)
            content = unpacked(_read(self.path, portion(progress, 0, 0)), portion(progress, 0, 0))
        if self.path and len(content) > _MOST_BYTES_HELD and self.path.is_file():
            self._content = b""
        return read_delimited(io.BytesIO(content), recipe.encoding, recipe.separator, progress)

    def has_read(self, sheet: str) -> bool:
        return (sheet,) in self._grids

    def columns(self, sheet: str, *, progress: Progress = silent) -> tuple[Cells, ...]:
        """Every cell of a sheet from A1, with nothing guessed. An Excel error is its text."""
        grid = self.grid(sheet, progress=progress)
        blank = np.full(grid.height, np.nan)
        return tuple(grid.columns[at].cells() if at in grid.columns else blank for at in range(grid.width))


def open_book(path: Path, *, progress: Progress = silent) -> Book:
    """The content decides the format, not the file's extension."""
    with _naming(path.name):
        if _is_large_text(path):
            return Book(path.name, path, b"")
        content = unpacked(_read(path, portion(progress, 0, 0.1)), portion(progress, 0.1, 0.5))
        if is_data_set(content):
            return Book(path.name, path, ReadSheets({"": read_data_set(content, portion(progress, 0.5, 1))}))
        if is_markup(content):
            return Book(path.name, path, ReadSheets(*read_markup(content, portion(progress, 0.5, 1))))
        if is_workbook(content):
            return Book(path.name, path, Workbook(content, portion(progress, 0.5, 1)))
        if path.name.startswith("~$"):
            raise limits.not_a_table("Excel's lock file", f"Open {path.name[2:]} instead.")
        check_is_text(content)
        surveyed(io.BytesIO(content), portion(progress, 0.5, 1))
        return Book(path.name, path, content)


def book_from_text(text: str, name: str) -> Book:
    return Book(name, None, text.encode(errors="replace"))


def _is_large_text(path: Path) -> bool:
    with _readable():
        if not path.is_file() or (size := path.stat().st_size) <= _MOST_BYTES_HELD:
            return False
        _check_size(size)
        with path.open("rb") as raw:
            head = raw.read(_HEAD)
    if any(is_other(head) for is_other in (is_packed, is_data_set, is_markup, is_workbook)):
        return False
    check_is_text(head)
    return True


@contextmanager
def _unchanging(path: Path) -> Iterator[BinaryIO]:
    """An export that is still being written would otherwise pass for a shorter one."""
    with _readable(), path.open("rb") as raw:
        before = os.fstat(raw.fileno())
        yield raw
        after = os.fstat(raw.fileno())
    if (before.st_size, before.st_mtime_ns) != (after.st_size, after.st_mtime_ns):
        remedy = "Wait until it is written, and open it again."
        raise InputError("unreadable", "The file changed while it was read.", remedy)


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Close it in other programs, or work on a copy."
        raise InputError("unreadable", f"The file cannot be read: {error.strerror}.", remedy) from error


def _read(path: Path, progress: Progress) -> bytes:
    progress(0.0, "Opening")
    with _readable():
        if path.is_fifo():  # its size is not known beforehand
            with path.open("rb") as pipe:
                content = b"".join(_pieces(pipe, progress))
        elif path.is_file():
            _check_size(path.stat().st_size)
            content = path.read_bytes()
        else:
            what = "This is a folder, not a file." if path.is_dir() else "The file does not exist."
            raise InputError("no-file", what, "Check its name and folder.")
    if not content:
        raise InputError("empty", "The file is empty.", "Choose another file.")
    return content


def _pieces(pipe: BinaryIO, progress: Progress) -> Iterator[bytes]:
    size = 0
    while piece := pipe.read(1 << 20):
        progress(0.0, "Opening")
        _check_size(size := size + len(piece))
        yield piece


def _check_size(size: int) -> None:
    if size > limits.MOST_BYTES:
        raise limits.too_large(f"The file is larger than {limits.MOST_BYTES // 1024**3} GB.")


@contextmanager
def _naming(file: str, sheet: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        place = replace(error.place, file=file, sheet=sheet)
        raise InputError(error.code, error.text, error.remedy, place, error.fix) from error
    except MemoryError as error:
        remedy = "Close other programs, or keep only the rows and columns that the method needs."
        raise InputError(
            "too-large", "The file does not fit in memory.", remedy, Place(file, sheet)
        ) from error
