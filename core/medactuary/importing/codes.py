"""Columns of whole numbers that stand for other values, worked on in pieces that fit the cache."""

from collections.abc import Callable, Iterator
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from medactuary.analysis import Bools, Ints, batches, looked_up

# As narrow as their values allow, so widen them before any sum. -1 is no value.
Codes = NDArray[np.signedinteger[Any]]

_FEW, _SAMPLE = 4096, 1 << 16
_SHARED: WeakValueDictionary[object, NDArray[Any]] = WeakValueDictionary()


def kind_for(count: int) -> type[np.signedinteger[Any]]:
    """For the codes of so many values. pandas chooses the same, and so need not copy them."""
    return np.int8 if count < 127 else np.int16 if count < 32_767 else np.int32


def _indices(codes: NDArray[Any]) -> Iterator[tuple[slice, Ints]]:
    return ((piece, codes[piece].astype(np.intp)) for piece in batches(len(codes)))


def recoded(codes: NDArray[Any], positions: NDArray[Any]) -> Codes:
    """`positions[codes]`, where the code -1 stays -1."""
    table = np.empty(len(positions) + 1, dtype=kind_for(int(positions.max(initial=-1)) + 1))
    table[:-1], table[-1] = positions, -1
    return looked_up(table, codes)


def renumbered(codes: NDArray[Any], kept: Bools) -> Codes:
    """For when only these of the values are kept. The code of any other becomes -1."""
    return recoded(codes, np.where(kept, np.cumsum(kept, dtype=np.int32) - 1, -1))


def tally(codes: NDArray[Any], count: int, weights: NDArray[Any] | None = None) -> NDArray[Any]:
    """The rows, or their weights, for each code from 0 to `count`, and last for -1."""
    sums = np.zeros(count + 1, dtype=np.int32 if weights is None else np.float64)
    for piece, at in _indices(codes):
        np.add.at(sums, at, np.int32(1) if weights is None else weights[piece])
    return sums


def seen_codes(codes: NDArray[Any], count: int) -> Bools:
    """For each code from 0 to `count`, whether it occurs."""
    seen = np.zeros(count + 1, dtype=bool)
    if count:
        for _, at in _indices(codes):
            seen[at] = True
            if count < _FEW and seen[:-1].all():
                break
    return seen[:-1]


def _shared(make: Callable[..., NDArray[Any]], length: int, kind: type) -> NDArray[Any]:
    """The start of one read-only array, which lives as long as some table uses it."""
    if (whole := _SHARED.get(make)) is None or len(whole) < length:
        whole = _SHARED[make] = make(length, dtype=kind)
        whole.flags.writeable = False
    return whole[:length]


def shared_if_all(chosen: Bools) -> Bools:
    """Most columns of an extract are filled throughout, and one mask serves them all."""
    return _shared(np.ones, len(chosen), bool) if chosen.all() else chosen


def positions_of(chosen: Bools) -> Ints:
    """`np.flatnonzero` in 32 bits, which hold any row. Not to be written to."""
    kind: Any = np.int32
    if (count := int(np.count_nonzero(chosen))) == len(chosen):
        return _shared(np.arange, count, kind)
    found, done = np.empty(count, dtype=kind), 0
    for piece in batches(len(chosen)):
        own = np.flatnonzero(chosen[piece])
        found[done : (done := done + len(own))] = own + piece.start
    return found


def ranked(keys: NDArray[Any]) -> tuple[Codes, Codes]:
    """Of whole numbers from 0: each one's place among the different ones in rising order, and a row for each.

    The keys are used up.
    """
    ranks = keys if keys.dtype == np.int32 else np.empty(len(keys), dtype=np.int32)
    if (span := int(keys.max()) + 1) <= 4 * len(keys):
        table = np.full(span, -1, dtype=np.int32)
        for piece, at in _indices(keys):
            table[at] = np.arange(piece.start, piece.stop)
        rows: Codes = table[occurs := table >= 0]
        table[occurs] = np.arange(len(rows), dtype=np.int32)
        for piece, at in _indices(keys):
            ranks[piece] = table[at]
    elif _often_repeat(keys):
        codes, different = pd.factorize(keys)
        rows = np.empty(len(different), dtype=np.int64)
        for piece, at in _indices(codes):
            rows[at] = np.arange(piece.start, piece.stop)
        order = np.argsort(different)
        return recoded(codes, np.argsort(order)), rows[order]
    else:
        order, new = np.argsort(keys), np.ones(len(keys), dtype=bool)
        keys.sort()
        np.not_equal(keys[1:], keys[:-1], out=new[1:])
        ranks[order], rows = np.cumsum(new, dtype=np.int32) - 1, order[new]
    return ranks.astype(kind_for(len(rows)), copy=False), rows


def _often_repeat(keys: NDArray[Any]) -> bool:
    """Then their hash table is small, and quicker than a sort."""
    sample = keys[:: len(keys) // _SAMPLE + 1]
    return len(pd.unique(sample)) < 0.98 * len(sample)
