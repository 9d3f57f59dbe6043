"""Finding the header rows of a sheet, and the name of each column."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from medactuary.analysis import InputTable, Ints
from medactuary.importing.cells import ERRORS, name_key, text_of
from medactuary.importing.grid import Grid
from medactuary.importing.mapping import map_roles, role_keys
from medactuary.importing.recipe import MOST_HEADER_ROWS
from medactuary.importing.source import unique_headers
from medactuary.importing.values.moments import read_moment
from medactuary.importing.values.numbers import is_number
from medactuary.importing.words import ROW_LABELS

# The headers are looked for in this much of a sheet.
_ROWS, _COLUMNS = 120, 200
_NO_FIGURE = frozenset(
    {"-", "–", "—", ".", "..", "...", "…", ":", "*", "?", "na", "n/a", "n.a.", "nan", "null"}
)


@lru_cache(maxsize=4096)
def is_figure(value: Any) -> bool:
    """What a column of numbers may hold, including the signs for no number."""
    return not isinstance(value, str) or is_number(value) or _is_no_figure(value)


def _is_no_figure(value: Any) -> bool:
    return isinstance(value, str) and (value in ERRORS or value.strip().lower() in _NO_FIGURE)


@dataclass(frozen=True)
class Line:
    """The filled cells of one row, by column."""

    row: int
    cells: dict[int, Any]
    figures: frozenset[int]

    @classmethod
    def of(cls, grid: Grid, row: int, columns: Sequence[int]) -> "Line":
        cells = {at: value for at in columns[:_COLUMNS] if (value := grid.value(row, at)) is not None}
        return cls(row, cells, frozenset(at for at, value in cells.items() if is_figure(value)))

    @property
    def first(self) -> str:
        return text_of(next(iter(self.cells.values()), None))

    def is_wordy(self, numeric: frozenset[int]) -> bool:
        """Words stand where the table has numbers."""
        return len(numeric & self.figures) * 2 < len(numeric & self.cells.keys())

    def is_counting(self) -> bool:
        """Its figures are years, dates or 1, 2, 3: headers, though they are not words."""
        figures = [self.cells[at] for at in sorted(self.figures)]
        moments = [read_moment(text_of(value)) for value in figures]
        steps = [moment.step for moment in moments if moment]
        if len(set(steps)) > 1 and len(steps) == len(figures):
            return True
        whole = [int(value) for value in figures if isinstance(value, float) and value.is_integer()]
        rising = all(after == before + 1 or after == whole[0] for before, after in pairwise(whole))
        return len(whole) == len(figures) and len(set(whole)) >= 3 and rising


class Head:
    """The first rows of a sheet or range."""

    def __init__(self, grid: Grid, rows: Ints, columns: Sequence[int]) -> None:
        self.grid = grid
        self.lines = [Line.of(grid, row, columns) for row in rows[:_ROWS].tolist()]
        self._merged = [area for area in grid.merged if area[0] <= self.lines[-1].row]
        with_figures = [line for line in self.lines if line.figures]
        self.usual_width = statistics.median_high(len(line.cells) for line in with_figures or self.lines)
        data = [line for line in with_figures if len(line.cells) * 2 >= self.usual_width]
        figures = Counter(at for line in data for at in line.figures)
        filled, anywhere = (
            Counter(at for line in lines for at in line.cells) for lines in (data, self.lines)
        )
        real = {at for line in data for at in line.figures if not _is_no_figure(line.cells[at])}
        self.numeric = frozenset(
            at for at in real if figures[at] * 2 > filled[at] and figures[at] * 5 >= anywhere[at]
        )
        self._first = min((min(line.cells) for line in data), default=columns[0])

    def guess(self, spec: InputTable, fixed_top: bool) -> tuple[int, int]:
        """The table's first row, and the number of header rows."""
        for line in self.lines[: 1 if fixed_top else None]:
            if name_key(line.first) in ROW_LABELS and not line.figures:
                return line.row, 1
        start = 0 if fixed_top else self._anchor(spec)
        if start is None or (fixed_top and self._is_all_data(self.lines[0])):
            return next(line.row for line in self.lines if fixed_top or self._is_full(line)), 0
        end = start + 1
        if not self._says_all(self.lines[start], spec):
            while end - start < MOST_HEADER_ROWS and self._continues(end):
                end += 1
            while not fixed_top and end - start < MOST_HEADER_ROWS and self._leads(start - 1, end):
                start -= 1
        return self.lines[start].row, end - start

    def levels(self, top: int, count: int, columns: Sequence[int]) -> list[tuple[str, ...]]:
        """Each column's text in each header row, with a header that spans columns given to all of them."""
        texts = {at: [self.grid.text(row, at) for row in range(top, top + count)] for at in columns}
        for first, left, _, right in self._merged:
            if top <= first < top + count:
                for at in (at for at in columns if left <= at <= right):
                    texts[at][first - top] = self.grid.text(first, left)
        for before, at in pairwise(columns):
            upper = next((level for level, text in enumerate(texts[at]) if text), 0)
            if at == before + 1 and before in self.numeric and any(texts[before][upper:]):
                texts[at][:upper] = texts[before][:upper]
        return [tuple(texts[at]) for at in columns]

    def _anchor(self, spec: InputTable) -> int | None:
        """A row that is surely one of the headers."""
        keys = {key for role in spec.roles for key in role_keys(role)}
        scores = [
            len(keys & {name_key(value) for value in line.cells.values() if isinstance(value, str)})
            for line in self.lines
        ]
        if max(scores) > 1 or (max(scores) and self.usual_width == 1):
            return scores.index(max(scores))
        if not self.numeric:
            return next(at for at, line in enumerate(self.lines) if len(line.cells) >= self.usual_width)
        for at, line in enumerate(self.lines):
            if self._is_full(line) and self._is_heading(line) and not self._is_preamble(line):
                end = at + 1
                while self.usual_width > 1 and self._continues(end):
                    end += 1
                below = (other for other in self.lines[end:] if len(other.cells) > 1 or self.usual_width == 1)
                following = next(below, None)
                if following is None or not following.is_wordy(self.numeric):
                    return at
        return None

    def _is_full(self, line: Line) -> bool:
        return len(line.cells) >= self.usual_width * 0.6 or (
            self.usual_width == 2 and self._first not in line.cells
        )

    def _is_heading(self, line: Line) -> bool:
        return line.is_wordy(self.numeric) or line.is_counting()

    def _is_preamble(self, line: Line) -> bool:
        return len(line.cells) == 2 and line.first.endswith(":")

    def _is_all_data(self, line: Line) -> bool:
        return len(line.figures) == len(line.cells) and not line.is_counting()

    def _says_all(self, line: Line, spec: InputTable) -> bool:
        names = [text_of(value) for value in line.cells.values()]
        spans = any(
            top == line.row and (bottom > top or right > left) for top, left, bottom, right in self._merged
        )
        whole = len(names) >= self.usual_width and not spans
        return whole and map_roles(spec, unique_headers(names), {}).problem is None

    def _continues(self, at: int) -> bool:
        if at >= len(self.lines) or self.lines[at].row != self.lines[at - 1].row + 1:
            return False
        line = self.lines[at]
        return line.is_wordy(self.numeric) or (line.is_counting() and len(line.cells) < self.usual_width)

    def _leads(self, at: int, end: int) -> bool:
        """Whether the row above the headers is needed to tell the columns apart."""
        if at < 0 or self.lines[at].row != self.lines[at + 1].row - 1:
            return False
        line, below = self.lines[at], self.lines[at + 1 : end]
        if set(line.cells) <= {self._first} or self._is_preamble(line) or not self._is_heading(line):
            return False
        named = {column for other in below for column in other.cells}
        names = [tuple(other.cells.get(column) for other in below) for column in named]
        counting = len(below) == 1 and any(
            isinstance(value, float | date) for value in below[0].cells.values()
        )
        return (
            len(set(names)) < len(names)
            or counting
            or (len(line.cells) > 1 and bool(line.cells.keys() - named))
        )


def column_names(levels: Sequence[tuple[str, ...]]) -> tuple[list[str], list[str]]:
    """And the captions: header rows that say the same over nearly every column, and so name none."""
    captions = {}
    for level, texts in enumerate(zip(*levels, strict=True)):
        text, count = Counter(texts).most_common(1)[0]
        if text and count >= max(5, 0.75 * len(texts)):
            captions[level] = text
    names = []
    for texts in levels:
        own = [text for level, text in enumerate(texts) if level not in captions]
        if (last := len(texts) - 1) in captions and texts[last] != captions[last]:
            own.append(texts[last])
        names.append(_joined(own) or _joined(texts))
    return names, list(captions.values())


def _joined(levels: Sequence[str]) -> str:
    """The rows of a header as one name, with a word that was broken over them put together again."""
    name = ""
    for part in filter(None, levels):
        if name.endswith(("-", "–")) and name[-2:-1].isalpha():
            name = name[:-1] + part if part[0].islower() else name + part
        else:
            name = f"{name} {part}"
    return name.strip()


def filled_counts(grid: Grid, columns: Sequence[int]) -> NDArray[np.int16]:
    counts = np.zeros(grid.height, dtype=np.int16)
    for at in columns:
        counts += grid.columns[at].filled
    return counts
