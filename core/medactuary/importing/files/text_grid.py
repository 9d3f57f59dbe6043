"""A grid that is filled from the top, row by row or block by block."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow as pa

from medactuary.analysis import Ints, Progress, silent
from medactuary.importing.files import limits
from medactuary.importing.files.text_columns import TextColumnBuilder
from medactuary.importing.grid import Dialect, Grid


class TextGrid:
    """Gathers rows of texts, within the limits."""

    def __init__(self) -> None:
        self.height = 0
        self._builders: list[TextColumnBuilder] = []
        self._lengths = [np.empty(0, dtype=np.int16)]

    def add_rows(self, rows: list[list[str]]) -> None:
        start = self._grow(np.fromiter(map(len, rows), np.int64, len(rows)))
        for builder, cells in zip(self._builders, zip_longest(*rows, fillvalue=""), strict=False):
            builder.add_texts(start, cells)

    def add_columns(self, columns: Sequence[Any]) -> None:
        """Arrow arrays of floats, or of texts with no nulls."""
        start = self._grow(np.full(len(columns[0]), len(columns)))
        for builder, cells in zip(self._builders, columns, strict=False):
            builder.add_block(start, cells)

    def _grow(self, lengths: Ints) -> int:
        width = max(int(lengths.max(initial=0)), len(self._builders))
        start, self.height = self.height, self.height + len(lengths)
        limits.check_table(self.height, width)
        self._lengths.append(lengths.astype(np.int16))
        self._builders += [TextColumnBuilder() for _ in range(width - len(self._builders))]
        return start

    def finish(self, dialect: Dialect | None, progress: Progress = silent) -> Grid:
        columns = {}
        for at in range(len(self._builders)):
            column = self._builders.pop(0).finish(self.height, progress)
            if column.filled.any():
                columns[at] = column
            if self.height > 100_000:
                pa.default_memory_pool().release_unused()
        return Grid(self.height, columns, dialect=dialect, lengths=np.concatenate(self._lengths))
