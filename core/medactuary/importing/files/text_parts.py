"""One column of one block of a file, made small: as numbers, or as its different texts."""

import re
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from medactuary.analysis import Bools, Floats
from medactuary.importing.coded_columns import DecimalPlaces
from medactuary.importing.texts import bytes_of, mask

# Text that its number and count of decimals can give back: no leading zero, and not too long.
PLAIN = r"-?(?:[1-9][0-9]{0,14}|0)(?:\.[0-9]{1,20})?"
ONE_PLAIN = re.compile(PLAIN)
_MINUS, _POINT, _ZERO, _NINE = b"-.09"
_SAMPLE = 2048


class NumberPart(NamedTuple):
    numbers: Floats
    places: DecimalPlaces | None = None


class TextPart(NamedTuple):
    texts: Any
    # Each row's position in the texts. None where each row has its own.
    positions: NDArray[Any] | None = None


Part = NumberPart | TextPart


def part_of(cells: Any) -> Part:
    """From an Arrow array, of floats or of texts with no nulls."""
    if cells.type == pa.float64():
        return NumberPart(cells.to_numpy(zero_copy_only=False))
    if plain := _plain_numbers(cells):
        return plain
    sample = cells[:_SAMPLE]
    different = len(sample.unique())
    # Ids that seldom repeat within a block would only be looked up twice.
    if different > 0.75 * _SAMPLE:
        return TextPart(cells)
    # Where the file is sorted by this column, equal cells follow one another and need no hashing.
    if different == _starts_of_runs(sample).sum() and (starts := _starts_of_runs(cells)).mean() < 0.5:
        positions = np.cumsum(starts, dtype=np.min_scalar_type(np.count_nonzero(starts)))
        return TextPart(cells.filter(starts), positions - 1)
    encoded = cells.dictionary_encode()
    positions = encoded.indices.to_numpy().astype(np.min_scalar_type(len(encoded.dictionary)))
    return TextPart(encoded.dictionary, positions)


def _starts_of_runs(cells: Any) -> Bools:
    return np.append(True, mask(pc.not_equal(cells[1:], cells[:-1])))


def _plain_numbers(cells: Any) -> NumberPart | None:
    """If every cell is blank or surely plain. Looking at the bytes is five times quicker than a pattern."""
    data, offsets = bytes_of(cells)
    if not len(data) or (lowest := data.min()) < _MINUS or data.max() > _NINE:
        return None
    # A cast that fails, as on dates, takes ten times as long as one that works.
    if not all(ONE_PLAIN.fullmatch(text or "0") for text in cells[:8].to_pylist()):
        return None
    lengths = np.diff(offsets)
    if not (filled := lengths > 0).all():
        found = _plain_numbers(cells.filter(filled))
        return found and _among_blanks(found, filled)
    only_digits = lowest >= _ZERO
    try:
        numbers = np.asarray(cells.cast(pa.int64() if only_digits else pa.float64()), dtype=np.float64)
    except pa.ArrowInvalid:
        return None
    if lengths.max() > 22 or max(numbers.max(), -numbers.min()) >= 1e15:
        return None
    ends, first = offsets[1:], offsets[:-1] + np.signbit(numbers)
    leading = data.take(first)
    after_zero = first[(leading == _ZERO) & (first + 1 < ends)] + 1
    if (leading == _POINT).any() or (data[after_zero] != _POINT).any():
        return None
    if only_digits or not len(points := np.flatnonzero(data == _POINT)):
        return NumberPart(numbers)
    own = slice(None) if len(points) == len(cells) else np.searchsorted(offsets, points, side="right") - 1
    places = np.zeros(len(cells), dtype=np.int8)
    places[own] = ends[own] - points - 1
    return NumberPart(numbers, places) if places[own].all() else None


def _among_blanks(part: NumberPart, filled: Bools) -> NumberPart:
    numbers = np.full(len(filled), np.nan)
    numbers[filled] = part.numbers
    if part.places is None:
        return NumberPart(numbers)
    places = np.zeros(len(filled), dtype=np.int8)
    places[filled] = part.places
    return NumberPart(numbers, places)
