"""A column of mixed cells, held as numbers and as codes of its other values, for NumPy to work on."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from medactuary.analysis import Bools, Floats, Ints, Progress, silent
from medactuary.importing.cells import Cells, objects, pieces, text_of, texts_of

DecimalPlaces = NDArray[np.int8]
_Codes = NDArray[np.int32]

_CELL_TYPES = frozenset({str, bool, date, datetime, type(None)})
_NUMBER_TYPES = frozenset({float, int, np.float64})
# Text that its number and count of decimals can give back: no leading zero, and not too long.
_PLAIN = r"-?(?:[1-9][0-9]{0,14}+|0)(?:\.[0-9]{1,20}+)?+"
_ONE_PLAIN = re.compile(_PLAIN)
_ALL_PLAIN = re.compile(rf"(?:{_PLAIN}\n)*+")


@dataclass(frozen=True, eq=False)
class CodedColumn:
    # NaN where a cell is not a number.
    numbers: Floats
    # Positions in `values`; -1 for a number or a blank.
    codes: _Codes
    # The distinct texts, dates and truth values. Some may be in no row.
    values: Cells
    # From a text file: how many decimals each number was written with.
    places: DecimalPlaces | None = None

    @classmethod
    def of(
        cls, cells: Cells, places: DecimalPlaces | None = None, progress: Progress = silent
    ) -> "CodedColumn":
        if cells.dtype != object:
            return cls(cells, np.broadcast_to(np.int32(-1), len(cells)), objects([]), places)
        builder = ColumnBuilder()
        for piece in pieces(len(cells)):
            progress(piece.start / len(cells), "Checking")
            builder.add_values(piece.start, cells[piece].tolist())
        coded = builder.finish(len(cells), progress)
        return cls(coded.numbers, coded.codes, coded.values, places)

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def has_numbers(self) -> bool:
        """False for a column that is known to hold none."""
        return self.numbers.strides != (0,)

    @property
    def filled(self) -> Bools:
        return (self.codes >= 0) | ~np.isnan(self.numbers)

    def taken(self, rows: Ints | slice) -> "CodedColumn":
        places = None if self.places is None else self.places[rows]
        return CodedColumn(self.numbers[rows], self.codes[rows], self.values, places)

    def present(self) -> Ints:
        """The positions of those `values` that are in some row."""
        seen = np.zeros(len(self.values) + 1, dtype=bool)
        seen[self.codes] = True
        return np.flatnonzero(seen[:-1])

    def where(self, test: Callable[[Any], object]) -> Bools:
        """The rows whose value, other than a number, passes the test."""
        passed = np.zeros(len(self.values) + 1, dtype=bool)
        present = self.present()
        passed[present] = [bool(test(value)) for value in self.values[present]]
        return passed[self.codes]

    def value(self, row: int) -> Any:
        if self.codes[row] >= 0:
            return self.values[self.codes[row]]
        return None if np.isnan(self.numbers[row]) else float(self.numbers[row])

    def text(self, row: int) -> str:
        """The cell as it was written."""
        value = self.value(row)
        if isinstance(value, float) and self.places is not None:
            return written(value, int(self.places[row]))
        return text_of(value)

    def cells(self, progress: Progress = silent) -> Cells:
        if not (self.codes >= 0).any():
            return np.ascontiguousarray(self.numbers)
        cells = np.empty(len(self), dtype=object)
        values = np.append(self.values, objects([None]))
        for piece in pieces(len(self), 1 << 17):
            progress(piece.start / len(self), "Reading")
            numbers = self.numbers[piece]
            cells[piece] = values[self.codes[piece]]
            cells[piece][~np.isnan(numbers)] = numbers[~np.isnan(numbers)]
        return cells

    def with_texts(self, texts: Mapping[int, str]) -> "CodedColumn":
        """With these rows overwritten."""
        rows = np.fromiter(texts, dtype=np.int64, count=len(texts))
        seen: defaultdict[str, int] = defaultdict(count(len(self.values)).__next__)
        numbers, codes = self.numbers.copy(), self.codes.copy()
        numbers[rows] = np.nan
        codes[rows] = [seen[text] for text in texts.values()]
        return CodedColumn(numbers, codes, np.append(self.values, objects(list(seen))), self.places)


def written(number: float, places: int) -> str:
    """A number with the decimals that it had in a text file, unless it has been edited since."""
    text = f"{number:.{places}f}"
    return text if places and float(text) == number else text_of(number)


class ColumnBuilder:
    """Takes a column piece by piece, so that no long list of Python objects is ever held."""

    def __init__(self, from_text: bool = False) -> None:
        self._from_text = from_text
        self._seen: defaultdict[Any, int] = defaultdict(count().__next__)
        self._numbers: list[tuple[int, Floats]] = []
        self._codes: list[tuple[int, _Codes]] = []
        self._places: list[tuple[int, DecimalPlaces]] = []

    def add_values(self, start: int, cells: Sequence[Any]) -> None:
        """Typed cells, from a workbook or a table."""
        types = set(map(type, cells))
        if types <= _NUMBER_TYPES:
            self._numbers.append((start, np.array(cells, dtype=np.float64)))
        elif types.isdisjoint(_NUMBER_TYPES):
            self._add_others(start, cells)
        else:
            numeric = np.fromiter(map(_NUMBER_TYPES.__contains__, map(type, cells)), bool, len(cells))
            mixed = objects(cells)
            numbers = np.full(len(cells), np.nan)
            numbers[numeric] = mixed[numeric]
            mixed[numeric] = None
            self._numbers.append((start, numbers))
            self._add_others(start, mixed.tolist())

    def add_texts(self, start: int, cells: Sequence[str]) -> None:
        """Cells of a text file. Plain numbers are held as numbers, in a tenth of the memory."""
        if not _ONE_PLAIN.fullmatch(cells[-1] or "0"):
            return self._add_others(start, cells)
        present = list(filter(None, cells)) if "" in cells else cells
        lines = "\n".join(present) + "\n"
        if not _ALL_PLAIN.fullmatch(lines) or lines.count("\n") != len(present):
            return self._add_others(start, cells)
        at = slice(None) if present is cells else np.fromiter(map(bool, cells), bool, len(cells))
        numbers = np.full(len(cells), np.nan)
        numbers[at] = np.fromiter(map(float, present), np.float64, len(present))
        self._numbers.append((start, numbers))
        if "." in lines:
            places = np.zeros(len(cells), dtype=np.int8)
            places[at] = _decimals(lines)
            self._places.append((start, places))
        return None

    def _add_others(self, start: int, cells: Sequence[Any]) -> None:
        if cells[0] != "" or cells.count("") < len(cells):
            self._codes.append((start, np.fromiter(map(self._seen.__getitem__, cells), np.int32, len(cells))))

    def finish(self, height: int, progress: Progress = silent) -> CodedColumn:
        numbers = _joined(self._numbers, height, np.float64(np.nan))
        codes = _joined(self._codes, height, np.int32(-1))
        places = _joined(self._places, height, np.int8(0))
        values = objects(list(self._seen))
        self._seen.clear()
        # The last entry of each of these serves the code -1.
        other, plain = np.zeros((2, len(values) + 1), dtype=bool)
        for piece in pieces(len(values)):
            progress(1.0, "Reading")
            tidied = values[piece].tolist()
            if self._from_text:
                tidied = list(map(str.strip, tidied))
                if '="' in "".join(tidied):  # makes Excel keep leading zeros
                    tidied = [re.sub(r'^="(.*)"$', r"\1", text) for text in tidied]
                plain[piece] = list(map(bool, map(_ONE_PLAIN.fullmatch, tidied)))
            elif not set(map(type, tidied)) <= _CELL_TYPES:
                tidied = [value if type(value) in _CELL_TYPES else str(value) for value in tidied]
            values[piece], other[piece] = objects(tidied), list(map(bool, texts_of(tidied)))
        if plain.any():
            texts, rows = values[plain[:-1]], plain[codes]
            at = (np.cumsum(plain) - 1)[codes[rows]]
            numbers, places = np.array(numbers), np.array(places)
            numbers[rows] = np.array([float(text) for text in texts])[at]
            places[rows] = np.array([len(text.partition(".")[2]) for text in texts])[at]
            other &= ~plain
        if not other[:-1].all():
            codes = np.where(other, np.cumsum(other) - 1, -1).astype(np.int32)[codes]
        return CodedColumn(numbers, codes, values[other[:-1]], places if places.any() else None)


def _decimals(lines: str) -> DecimalPlaces:
    signs = np.frombuffer(lines.encode(), dtype=np.uint8)
    ends, points = np.flatnonzero(signs == ord("\n")), np.flatnonzero(signs == ord("."))
    owners = np.searchsorted(ends, points)
    places = np.zeros(len(ends), dtype=np.int8)
    places[owners] = ends[owners] - points - 1
    return places


def _joined(parts: list[tuple[int, NDArray[Any]]], height: int, blank: np.generic) -> NDArray[Any]:
    if not parts:
        return np.broadcast_to(blank, height)  # takes no memory
    whole = np.full(height, blank)
    while parts:
        start, part = parts.pop()
        whole[start : start + len(part)] = part
    return whole
