"""Sums over millions of rows, a batch at a time."""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any

import numpy as np

from medactuary.numerics import Bools, Floats, Ints, batches


def narrow(values: Any) -> Ints:
    """In 32 bits, which hold any day, period or code."""
    dtype: Any = np.int32
    return np.asarray(values).astype(dtype, copy=False)


def flat(shape: Sequence[int], index: Sequence[Ints]) -> Ints:
    """Each row's position in an array of this shape; -1 where any of its indices is negative."""
    position, outside = index[0].astype(np.int64), index[0] < 0
    for size, further in zip(shape[1:], index[1:], strict=True):
        position *= size
        position += further
        outside |= further < 0
    position[outside] = -1
    return position


def added(shape: tuple[int, ...], index: Sequence[Ints], weights: Floats | Bools | None = None) -> Floats:
    """Sums, or counts, in the cells of an array. A row with a negative index is in no cell."""
    sums = np.zeros(prod(shape) + 1)
    for batch in batches(len(index[0])):
        values = 1.0 if weights is None else weights[batch].astype(np.float64, copy=False)
        np.add.at(sums, flat(shape, [column[batch] for column in index]), values)
    return sums[:-1].reshape(shape)


def people_in(shape: tuple[int, ...], index: Callable[[slice], Sequence[Ints]], person: Ints) -> Ints:
    """The number of different people in each cell. `index` places a batch; person -1 counts as one more."""
    people, cells = int(person.max(initial=-1)) + 2, prod(shape)
    # 32 bits sort twice as fast.
    pairs = np.empty(len(person), dtype=np.int32 if cells * people < 2**31 else np.int64)
    for batch in batches(len(person)):
        pairs[batch] = flat(shape, index(batch)) * people + person[batch] + 1
    pairs.sort()
    counts, before = np.zeros(cells + 1, dtype=np.int64), None
    for batch in batches(len(pairs)):
        own = pairs[batch]
        new = own.compress(np.append(own[0] != before, own[1:] != own[:-1]))
        np.add.at(counts, (new // people).astype(np.intp), 1)
        before = own[-1]
    return counts[:-1].reshape(shape)
