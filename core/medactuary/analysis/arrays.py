"""Names for the arrays that the mathematics passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_AT_ONCE = 1 << 16


def looked_up(table: NDArray[Any], codes: NDArray[Any]) -> NDArray[Any]:
    """`table[codes]` for millions of narrow codes, in half the time."""
    found = np.empty(len(codes), dtype=table.dtype)
    for start in range(0, len(codes), _AT_ONCE):
        piece = slice(start, start + _AT_ONCE)
        found[piece] = table.take(codes[piece])
    return found
