"""The different texts among millions. Ids are sorted as numbers, which is quicker than hashing them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from medactuary.analysis import batches
from medactuary.importing.codes import Codes, ranked
from medactuary.importing.texts import Texts, arrow, as_texts, bytes_of, joined_texts, texts_from

# More than a column has dates. Fewer stay in the order of their rows, so that a message names the first.
_MANY = 50_000
_LONGEST_ID = 64


def distinct(arrays: Iterable[Any]) -> tuple[Codes, Texts]:
    """For the texts of these arrays in a row: each one's position among the different ones, and those."""
    chunks = [array for array in arrays if len(array)]
    if not chunks:
        return np.empty(0, dtype=np.int32), texts_from([])
    head = pa.chunked_array(chunks)[: 4 * _MANY]
    if len(head) > _MANY and len(head.unique()) > _MANY and (ids := _sorted_ids(chunks)):
        return ids
    encoded = pa.chunked_array([chunk.cast(pa.large_string()) for chunk in chunks]).dictionary_encode().chunks
    return np.concatenate([part.indices.to_numpy() for part in encoded]), as_texts(encoded[-1].dictionary)


def _sorted_ids(chunks: Sequence[Any]) -> tuple[Codes, Texts] | None:
    """The shorter first, and then by their bytes. None if their first bytes do not tell them apart."""
    parts = [chunk[piece] for chunk in chunks for piece in batches(len(chunk))]
    width = max(pc.max(pc.binary_length(part)).as_py() for part in parts)
    if width > _LONGEST_ID:
        return None
    keys, whole = _keys(parts, width)
    codes, rows = ranked(keys)
    del keys
    every = pa.concat_arrays(parts)
    texts = joined_texts((every.take(rows[at]) for at in batches(len(rows))), len(rows), width)
    del every
    if not whole:
        for at, part in _placed(parts):
            others = np.flatnonzero(rows[codes[at]] != np.arange(at.start, at.stop))
            if not arrow(texts).take(codes[at][others]).cast(part.type).equals(part.take(others)):
                return None
    return codes, texts


def _placed(parts: Sequence[Any]) -> Iterator[tuple[slice, Any]]:
    done = 0
    for part in parts:
        yield slice(done, done := done + len(part)), part


def _keys(parts: Sequence[Any], width: int) -> tuple[NDArray[Any], bool]:
    """Each text as a number, with a digit for each byte that varies; and whether all of those fit."""
    low, high = np.full(width + 1, 255, dtype=np.uint8), np.zeros(width + 1, dtype=np.uint8)
    for part in parts:
        signs = _signs(part, width)
        low, high = np.minimum(low, signs.min(axis=1)), np.maximum(high, signs.max(axis=1))
    bases, span = {}, 1
    for at in np.flatnonzero(low < high).tolist():
        if (span := span * (base := int(high[at] - low[at]) + 1)) < 2**63:
            bases[at] = base
    keys: Any = np.zeros(sum(map(len, parts)), dtype=np.int32 if span < 2**31 else np.int64)
    for rows, part in _placed(parts):
        signs, own = _signs(part, width), keys[rows]
        for at, base in bases.items():
            own *= base
            own += signs[at] - low[at]
    keys -= keys.min()
    return keys, span < 2**63


def _signs(part: Any, width: int) -> NDArray[np.uint8]:
    """A row of lengths, and then one for each byte. Short texts are filled up with zeros."""
    data, starts = bytes_of(part)
    if len(data) < width * len(part):
        data = bytes_of(pc.ascii_rpad(part, width, "0"))[0]
    signs = np.empty((width + 1, len(part)), dtype=np.uint8)
    signs[0], signs[1:] = np.diff(starts), data.reshape(len(part), width).T
    return signs
