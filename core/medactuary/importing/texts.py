"""Many texts in one Arrow array: millions of ids take a fifth of the memory, and no loop in Python."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from medactuary.analysis import Bools

Texts: TypeAlias = "pd.Index[str]"
Codes = NDArray[np.int32]

_MANY = 10_000


def to_arrow(texts: Sequence[str]) -> Any:
    try:
        return pa.array(texts, pa.large_string())
    except UnicodeEncodeError:  # half of a surrogate pair
        return pa.array([text.encode(errors="replace").decode() for text in texts], pa.large_string())


def as_texts(array: Any) -> Texts:
    return pd.Index(pd.array(array, dtype=pd.StringDtype("pyarrow", np.nan)), copy=False)


def texts_from(texts: Sequence[str]) -> Texts:
    return as_texts(to_arrow(texts))


def arrow(texts: Texts) -> Any:
    array = pa.array(texts.array)
    if isinstance(array, pa.ChunkedArray):
        return array.chunk(0) if array.num_chunks == 1 else array.combine_chunks()
    return array


def mask(truths: Any) -> Bools:
    return truths.to_numpy(zero_copy_only=False)


def matching(texts: Texts, pattern: str) -> Bools:
    """Which texts hold the pattern, which is in the syntax that Python and RE2 share."""
    return mask(pc.match_substring_regex(arrow(texts), pattern))


def among(texts: Texts, words: Collection[str]) -> Bools:
    """Which texts are, in lower case, one of these words."""
    if not len(texts):
        return np.zeros(0, dtype=bool)
    array = arrow(texts)
    lower = pc.ascii_lower(array) if are_ascii(texts) else pc.utf8_lower(array)
    return mask(pc.is_in(lower, to_arrow(list(words)).cast(lower.type)))


def bytes_of(array: Any) -> tuple[NDArray[np.uint8], NDArray[Any]]:
    """The bytes of all texts in a row, and where each starts; the last position is the end."""
    _, offsets, data = array.buffers()
    kind = np.int64 if pa.types.is_large_string(array.type) else np.int32
    starts = np.frombuffer(offsets, kind)[array.offset : array.offset + len(array) + 1]
    return np.frombuffer(data or b"", np.uint8)[starts[0] : starts[-1]], starts - starts[0]


def holds_byte(texts: Texts, signs: bytes) -> bool:
    """A quick look, which saves a slow search where it cannot find anything."""
    if not len(texts):
        return False
    data = bytes_of(arrow(texts))[0]
    blocks = (data[start : start + (1 << 22)].tobytes() for start in range(0, len(data), 1 << 22))
    return any(sign in block for block in blocks for sign in signs)


def are_ascii(texts: Texts) -> bool:
    """And without the sign NUL."""
    data = bytes_of(arrow(texts))[0]
    return bool(data.min(initial=1) > 0 and data.max(initial=0) < 128)


def distinct(arrays: Iterable[Any]) -> tuple[Codes, Texts]:
    """For the texts of these arrays in a row: each one's position among the different ones, and those."""
    chunks = [array.cast(pa.large_string()) for array in arrays if len(array)]
    if not chunks:
        return np.empty(0, dtype=np.int32), texts_from([])
    if sum(map(len, chunks)) > _MANY and (serial := _serial_ids(chunks)):
        return serial
    encoded = pa.chunked_array(chunks).dictionary_encode().chunks
    return np.concatenate([part.indices.to_numpy() for part in encoded]), as_texts(encoded[-1].dictionary)


def _serial_ids(chunks: Sequence[Any]) -> tuple[Codes, Texts] | None:
    """Ids such as M0001234, which differ only in their last digits, are told apart without hashing."""
    shape = re.fullmatch(rb"(.*?)([0-9]{1,9})", chunks[0][0].as_py().encode())
    if not shape:
        return None
    numbers, done = np.zeros(sum(map(len, chunks)), dtype=np.int32), 0
    widths: set[int] = set()
    padded = False
    for chunk in (each[at : at + (1 << 16)] for each in chunks for at in range(0, len(each), 1 << 16)):
        data, starts = bytes_of(chunk)
        lengths, own = np.diff(starts) - len(shape[1]), numbers[done : (done := done + len(chunk))]
        if not 0 < lengths.min() <= lengths.max() <= 9:
            return None
        for width in np.flatnonzero(np.bincount(lengths)).tolist():
            rows = lengths == width
            alike = data if rows.all() else bytes_of(chunk.filter(rows))[0]
            if (found := _numbers_after(shape[1], alike.reshape(-1, len(shape[1]) + width).T)) is None:
                return None
            own[rows] = found
            widths.add(width)
            padded |= width > 1 and bool(found.min() < 10 ** (width - 1))
    if padded and len(widths) > 1:  # M07 is not M7
        return None
    low = int(numbers.min())
    if (span := int(numbers.max()) - low + 1) > 8 * len(numbers):
        return None
    numbers -= low
    present = present_codes(numbers, span)
    positions = np.empty(span, dtype=np.int32)
    positions[present] = np.arange(len(present), dtype=np.int32)
    digits = pc.ascii_lpad(pa.array(present + low).cast(pa.large_string()), min(widths), "0")
    return recoded(numbers, positions), as_texts(pc.binary_replace_slice(digits, 0, 0, shape[1]))


def _numbers_after(prefix: bytes, signs: NDArray[np.uint8]) -> Codes | None:
    """`signs` has a row for each position in the ids."""
    digits = np.ascontiguousarray(signs[len(prefix) :]) - np.uint8(ord("0"))
    if digits.max() > 9 or (signs[: len(prefix)] != np.frombuffer(prefix, np.uint8)[:, None]).any():
        return None
    numbers = np.zeros(signs.shape[1], dtype=np.int32)
    for digit in digits:
        numbers *= 10
        numbers += digit
    return numbers


def recoded(codes: NDArray[Any], positions: NDArray[Any], kind: type = np.int32) -> Codes:
    """`positions[codes]`, where the code -1 stays -1. In pieces, as NumPy would widen all codes at once."""
    table: Codes = np.append(positions, -1).astype(kind)
    result: Codes = np.empty(len(codes), dtype=kind)
    for start in range(0, len(codes), 1 << 16):
        piece = slice(start, start + (1 << 16))
        result[piece] = table[codes[piece].astype(np.intp)]
    return result


def tally(codes: NDArray[Any], count: int, weights: NDArray[Any] | None = None) -> NDArray[Any]:
    """The rows, or their weights, for each code from 0 to `count`, and last for -1. Makes no long array."""
    sums = np.zeros(count + 1, dtype=np.int64 if weights is None else np.float64)
    for start in range(0, len(codes), 1 << 16):
        piece = slice(start, start + (1 << 16))
        np.add.at(sums, codes[piece].astype(np.intp), 1 if weights is None else weights[piece])
    return sums


def present_codes(codes: NDArray[Any], count: int) -> NDArray[np.int64]:
    """Which of the codes from 0 to `count` occur."""
    seen = np.zeros(count + 1, dtype=bool)
    if count:
        for start in range(0, len(codes), 1 << 16):
            seen[codes[start : start + (1 << 16)].astype(np.intp)] = True
    return np.flatnonzero(seen[:-1])
