"""Rows that are equal in several columns, found without comparing objects."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from medactuary.analysis import Bools, Ints, batches
from medactuary.importing.coded_columns import CodedColumn

_MIXER = np.uint64(0x9E3779B97F4A7C15)


def groups_of(columns: Iterable[NDArray[Any]]) -> Ints:
    """A number for each combination of values, counted from 0 in the order in which they first appear."""
    groups: Any = None
    for values in columns:
        codes = pd.factorize(values, use_na_sentinel=False)[0]
        groups = (
            codes if groups is None else pd.factorize(groups * (int(codes.max(initial=0)) + 1) + codes)[0]
        )
    return groups


def later_in_group(groups: Ints) -> Bools:
    """As groups are numbered when they first appear, a row is a later one unless it raises the highest."""
    return np.diff(np.maximum.accumulate(groups), prepend=-1) == 0


def hashes_of(columns: Sequence[CodedColumn], rows: Ints) -> Iterator[NDArray[np.uint64]]:
    """Piece by piece, a number for each of these rows, which equal rows share and others hardly ever do."""
    for piece in batches(len(rows)):
        hashes = np.zeros(piece.stop - piece.start, dtype=np.uint64)
        for column in columns:
            for part in _parts(column, piece if len(rows) == len(column) else rows[piece]):
                hashes ^= part.astype(np.uint64)
                hashes *= _MIXER
                hashes ^= hashes >> np.uint64(29)
        yield hashes


def every_second_copy(columns: Iterable[CodedColumn], rows: Ints) -> Bools:
    groups = groups_of(part for column in columns for part in _parts(column, rows))
    return pd.Series(groups).groupby(groups).cumcount().to_numpy() % 2 == 1


def copies(columns: Callable[[], Iterable[CodedColumn]], rows: Ints) -> Bools:
    """Which of these rows equal an earlier one of them in every column."""
    hashes = np.concatenate([np.empty(0, np.uint64), *hashes_of(list(columns()), rows)])
    ordered = np.sort(hashes)
    found = np.zeros(len(rows), dtype=bool)
    if len(shared := ordered[1:][ordered[1:] == ordered[:-1]]):
        # Equal hashes only name the rows that are worth comparing.
        alike = np.flatnonzero(pd.Index(hashes, copy=False).isin(shared))
        parts = (part for column in columns() for part in _parts(column, rows[alike]))
        found[alike] = later_in_group(groups_of(parts))
    return found


def _parts(column: CodedColumn, rows: Ints | slice) -> Iterator[NDArray[Any]]:
    """Whole numbers that tell the cells apart."""
    if column.has_numbers:
        numbers = column.numbers[rows]
        yield np.where(np.isnan(numbers), np.inf, numbers + 0.0).view(np.int64)
    if len(column.values) or not column.has_numbers:
        yield column.codes[rows]
