"""A column of mixed cells, held as numbers and as codes of its other values, for NumPy to work on."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from medactuary.analysis import Bools, Floats, Ints, Progress, looked_up, silent
from medactuary.importing.cells import Cells, objects, pieces, text_of, texts_of
from medactuary.importing.codes import Codes, renumbered, seen_codes, shared_if_all
from medactuary.importing.texts import Texts, among, are_ascii, as_texts, to_arrow

DecimalPlaces = NDArray[np.int8]

_CELL_TYPES = frozenset({str, bool, date, datetime, type(None)})
_PLAIN = re.compile(r"-?(?:[1-9][0-9]*|0)(?:\.[0-9]+)?")
_NUMBER_TYPES = frozenset({float, int, np.float64})


@dataclass(frozen=True, eq=False)
class CodedColumn:
    # NaN where a cell is not a number.
    numbers: Floats
    # Positions in `values`; -1 for a number or a blank.
    codes: Codes
    # The distinct texts, dates and truth values. Some may be in no row.
    values: "Cells | Texts"
    # From a text file: how many decimals each number was written with.
    places: DecimalPlaces | None = None

    @classmethod
    def of(
        cls, cells: Cells, places: DecimalPlaces | None = None, progress: Progress = silent
    ) -> "CodedColumn":
        if cells.dtype != object:
            return cls(cells, _no_codes(len(cells)), objects([]), places)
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

    @cached_property
    def filled(self) -> Bools:
        filled = ~np.isnan(self.numbers) if self.has_numbers else self.codes >= 0
        if self.has_numbers and len(self.values):
            filled |= self.codes >= 0
        return shared_if_all(filled)

    @cached_property
    def texts(self) -> Texts:
        """The `values` as labels; the very same object if that changes none of them."""
        if isinstance(self.values, pd.Index) and are_ascii(self.values):
            return self.values
        parts = [to_arrow(texts_of(self.values[piece].tolist())) for piece in pieces(len(self.values))]
        return as_texts(pa.concat_arrays(parts or [to_arrow([])]))

    def taken(self, rows: Ints | slice) -> "CodedColumn":
        codes = self.codes[rows] if len(self.values) else _no_codes(len(self.numbers[rows]))
        numbers = self.numbers[rows] if self.has_numbers else np.broadcast_to(np.nan, len(codes))
        return CodedColumn(numbers, codes, self.values, None if self.places is None else self.places[rows])

    def compacted(self) -> "CodedColumn":
        """Without the values that are in no row, such as a header."""
        seen = seen_codes(self.codes, len(self.values))
        if (count := np.count_nonzero(seen)) == len(seen):
            return self
        if seen[:count].all():
            codes = self.codes if count else _no_codes(len(self))
            return CodedColumn(self.numbers, codes, self.values[:count], self.places)
        codes = renumbered(self.codes, seen)
        return CodedColumn(self.numbers, codes, self.values[seen], self.places)

    def overwritten(self, rows: Bools, number: float) -> "CodedColumn":
        """NaN makes these rows blank."""
        same = np.isnan(number) and not self.has_numbers
        numbers = self.numbers if same else np.where(rows, number, self.numbers)
        places = None if self.places is None else np.where(rows, 0, self.places)
        return CodedColumn(numbers, np.where(rows, -1, self.codes), self.values, places).compacted()

    def present(self) -> Ints:
        """The positions of those `values` that are in some row."""
        return np.flatnonzero(seen_codes(self.codes, len(self.values)))

    def rows_with(self, chosen: Bools) -> Bools:
        """The rows that hold one of the chosen `values`."""
        return looked_up(np.append(chosen, False), self.codes) if chosen.any() else np.zeros(len(self), bool)

    def where(self, test: Callable[[Any], object]) -> Bools:
        """The rows whose value, other than a number, passes the test."""
        passed = np.zeros(len(self.values), dtype=bool)
        present = self.present()
        passed[present] = [bool(test(value)) for value in self.values[present].tolist()]
        return self.rows_with(passed)

    def named(self, words: Iterable[str]) -> Bools:
        """The rows that show one of these, in any letter case. '' is a blank."""
        words = {text_of(word).lower() for word in words}
        rows = self.rows_with(among(self.texts, words))
        if self.has_numbers and (numbers := [float(word) for word in words if _PLAIN.fullmatch(word)]):
            rows |= np.isin(self.numbers, numbers)
        return rows | ~self.filled if "" in words else rows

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
        values = np.empty(len(self.values) + 1, dtype=object)
        for piece in pieces(len(self.values)):
            progress(0.0, "Reading")
            values[piece] = objects(self.values[piece].tolist())
        for piece in pieces(len(self), 1 << 17):
            progress(piece.start / len(self), "Reading")
            cells[piece] = values[self.codes[piece]]
            if self.has_numbers:
                numbers = self.numbers[piece]
                cells[piece][~np.isnan(numbers)] = numbers[~np.isnan(numbers)]
        return cells

    def with_texts(self, texts: Mapping[int, str]) -> "CodedColumn":
        """With these rows overwritten."""
        rows = np.fromiter(texts, dtype=np.int64, count=len(texts))
        seen: defaultdict[str, int] = defaultdict(count(len(self.values)).__next__)
        numbers, codes = self.numbers.copy(), self.codes.astype(np.int32)
        numbers[rows] = np.nan
        codes[rows] = [seen[text] for text in texts.values()]
        return CodedColumn(numbers, codes, objects([*self.values.tolist(), *seen]), self.places)


def written(number: float, places: int) -> str:
    """A number with the decimals that it had in a text file, unless it has been edited since."""
    text = f"{number:.{places}f}"
    return text if places and float(text) == number else text_of(number)


def _no_codes(length: int) -> Codes:
    return np.broadcast_to(np.int32(-1), length)  # takes no memory


class ColumnBuilder:
    """Takes a column piece by piece, so that no long list of Python objects is ever held."""

    def __init__(self) -> None:
        self._seen: defaultdict[Any, int] = defaultdict(count().__next__)
        self._numbers, self._codes = Filling(np.float64(np.nan)), Filling(np.int32(-1))

    def add_values(self, start: int, cells: Sequence[Any]) -> None:
        """Typed cells, from a workbook or a table."""
        types = set(map(type, cells))
        if types <= _NUMBER_TYPES:
            self._numbers.put(start, np.array(cells, dtype=np.float64))
        elif types.isdisjoint(_NUMBER_TYPES):
            self._add_others(start, cells)
        else:
            numeric = np.fromiter(map(_NUMBER_TYPES.__contains__, map(type, cells)), bool, len(cells))
            mixed = objects(cells)
            numbers = np.full(len(cells), np.nan)
            numbers[numeric] = mixed[numeric]
            mixed[numeric] = None
            self._numbers.put(start, numbers)
            self._add_others(start, mixed.tolist())

    def _add_others(self, start: int, cells: Sequence[Any]) -> None:
        if cells[0] != "" or cells.count("") < len(cells):
            self._codes.put(start, np.fromiter(map(self._seen.__getitem__, cells), np.int32, len(cells)))

    def finish(self, height: int, progress: Progress = silent) -> CodedColumn:
        numbers, codes = self._numbers.whole(height), self._codes.whole(height)
        values = objects(list(self._seen))
        self._seen.clear()
        filled = np.zeros(len(values), dtype=bool)
        for piece in pieces(len(values)):
            progress(1.0, "Reading")
            tidied = values[piece].tolist()
            if not set(map(type, tidied)) <= _CELL_TYPES:
                tidied = [value if type(value) in _CELL_TYPES else str(value) for value in tidied]
            values[piece], filled[piece] = objects(tidied), list(map(bool, texts_of(tidied)))
        if not filled.all():
            codes = renumbered(codes, filled)
        return CodedColumn(numbers, codes, values[filled])


class Filling:
    """An array that is filled from the top, where rows may be skipped. It takes no memory until then."""

    def __init__(self, blank: np.generic, room: int = 0) -> None:
        self._blank, self._room, self._end = blank, room, 0
        self._values = np.empty(0, dtype=blank.dtype)

    def put(self, start: int, part: NDArray[Any]) -> None:
        if (end := start + len(part)) > len(self._values):
            larger = np.empty(max(end, self._room, 2 * len(self._values)), dtype=self._blank.dtype)
            larger[: self._end] = self._values[: self._end]
            self._values = larger
        self._values[self._end : start] = self._blank
        self._values[start:end], self._end = part, max(end, self._end)

    def whole(self, height: int) -> NDArray[Any]:
        if not self._end:
            return np.broadcast_to(self._blank, height)
        self.put(height, self._values[:0])
        return self._values[:height]
