"""Tables from rows of values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from medactuary.analysis import Column, Format, Table


def table_of(
    name: str, title: str, columns: Sequence[Column], rows: Sequence[Sequence[Any]], **details: Any
) -> Table:
    """A figure with no bound is left blank."""
    pairs: list[tuple[Column, Any]] = []
    for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
        if column.format.numeric and column.format is not Format.COUNT:
            numbers = np.array(cells, dtype=float)
            pairs.append((column, np.where(np.isfinite(numbers), numbers, np.nan)))
        else:
            pairs.append((column, list(cells)))
    return Table.of(name, title, pairs, **details)
