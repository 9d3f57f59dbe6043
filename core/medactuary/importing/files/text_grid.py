"""A grid that is filled from the top, row by row or block by block."""

from collections.abc import Sequence
from functools import partial
from itertools import zip_longest

import numpy as np
import pyarrow as pa

from medactuary.analysis import Ints, Progress, portion, side_by_side, silent
from medactuary.importing.coded_columns import Filling
from medactuary.importing.files import limits
from medactuary.importing.files.text_columns import TextColumnBuilder
from medactuary.importing.files.text_parts import Part
from medactuary.importing.grid import Dialect, Grid


class TextGrid:
    """Gathers rows of texts, within the limits. To know about how many will come saves moving them."""

    def __init__(self, expected: int = 0) -> None:
        self.height, self._expected = 0, expected
        self._builders: list[TextColumnBuilder] = []
        self._first_length, self._lengths = 0, Filling(np.int16(0))

    def add_rows(self, rows: list[list[str]]) -> None:
        start = self._grow(np.fromiter(map(len, rows), np.int64, len(rows)))
        for builder, cells in zip(self._builders, zip_longest(*rows, fillvalue=""), strict=False):
            builder.add_texts(start, cells)

    def add_parts(self, rows: int, parts: Sequence[Part]) -> None:
        start = self._grow(np.full(rows, len(parts)))
        for builder, part in zip(self._builders, parts, strict=False):
            builder.add_part(start, part)

    def _grow(self, lengths: Ints) -> int:
        width = max(int(lengths.max(initial=0)), len(self._builders))
        start, self.height = self.height, self.height + len(lengths)
        limits.check_table(self.height, width)
        if not start and len(lengths):
            self._first_length = int(lengths[0])
            self._lengths = Filling(np.int16(self._first_length), self._expected)
        if (lengths != self._first_length).any():
            self._lengths.put(start, lengths)
        room = min(self._expected, limits.MOST_TEXT_CELLS // max(width, 1))
        self._builders += [TextColumnBuilder(room) for _ in range(width - len(self._builders))]
        return start

    def finish(self, dialect: Dialect | None, progress: Progress = silent) -> Grid:
        tasks = [partial(builder.finish, self.height) for builder in self._builders]
        columns = side_by_side(tasks, portion(progress, 1, 1), "Reading", self.height)
        pa.default_memory_pool().release_unused()
        filled = {at: column for at, column in enumerate(columns) if column is not None}
        return Grid(self.height, filled, dialect=dialect, lengths=self._lengths.whole(self.height))
