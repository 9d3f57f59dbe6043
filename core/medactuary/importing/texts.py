"""Many texts in one Arrow array: millions of ids take a fifth of the memory, and no loop in Python."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from medactuary.analysis import Bools, batches

Texts: TypeAlias = "pd.Index[str]"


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
    array, wanted, found = arrow(texts), to_arrow(list(words)), [np.zeros(0, dtype=bool)]
    lower = pc.ascii_lower if len(texts) and are_ascii(texts) else pc.utf8_lower
    for piece in batches(len(array)):
        found.append(mask(pc.is_in(lower(array[piece]), wanted.cast(array.type))))
    return np.concatenate(found)


def bytes_of(array: Any) -> tuple[NDArray[np.uint8], NDArray[Any]]:
    """The bytes of all texts in a row, and where each starts; the last position is the end."""
    _, offsets, data = array.buffers()
    kind = np.int64 if pa.types.is_large_string(array.type) else np.int32
    starts = np.frombuffer(offsets, kind)[array.offset : array.offset + len(array) + 1]
    signs = np.frombuffer(data or b"", np.uint8)[starts[0] : starts[-1]]
    return signs, starts - starts[0] if starts[0] else starts


def joined_texts(parts: Iterable[Any], count: int, longest: int) -> Texts:
    """From so many texts of at most so many bytes. Arrow would hold them two or three times over."""
    data, starts, done = np.empty(count * longest, dtype=np.uint8), np.zeros(count + 1, dtype=np.int64), 0
    for part in parts:
        signs, own = bytes_of(part)
        first = starts[done]
        data[first : first + len(signs)] = signs
        starts[done : done + len(own)], done = first + own, done + len(part)
    return as_texts(pa.LargeStringArray.from_buffers(count, pa.py_buffer(starts), pa.py_buffer(data)))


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
