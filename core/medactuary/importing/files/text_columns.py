"""The columns of a text file, taken in piece by piece: as lists of texts, or as blocks that Arrow has cut."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from medactuary.analysis import Bools, Floats, Progress, silent
from medactuary.importing.cells import pieces, text_of
from medactuary.importing.coded_columns import CodedColumn, DecimalPlaces, joined_parts
from medactuary.importing.texts import (
    Codes,
    Texts,
    arrow,
    as_texts,
    bytes_of,
    distinct,
    holds_byte,
    mask,
    matching,
    recoded,
    to_arrow,
)

# Text that its number and count of decimals can give back: no leading zero, and not too long.
_PLAIN = r"-?(?:[1-9][0-9]{0,14}|0)(?:\.[0-9]{1,20})?"
_ONE_PLAIN = re.compile(_PLAIN)
_ALL_PLAIN = re.compile(rf"(?:{_PLAIN}\n)*+")
_UNTIDY = r'^[^!-~]|[^!-~]$|^="|^$'
_MINUS, _POINT, _ZERO, _NINE = b"-.09"


class TextColumnBuilder:
    """For the cells of a text file. Plain numbers are held as numbers, in a tenth of the memory."""

    def __init__(self) -> None:
        self._numbers: list[tuple[int, Floats]] = []
        self._places: list[tuple[int, DecimalPlaces]] = []
        # Of the cells that came as Python's texts.
        self._seen: defaultdict[str, int] = defaultdict(count().__next__)
        self._codes: list[tuple[int, Codes]] = []
        # Of those that came in blocks: the first row, each row's position in the texts, and the texts.
        self._blocks: list[tuple[int, NDArray[Any] | None, Any]] = []
        self._repeats = True

    def add_texts(self, start: int, cells: Sequence[str]) -> None:
        if not (present := list(filter(None, cells)) if "" in cells else cells):
            return
        lines = "\n".join(present) + "\n" if _ONE_PLAIN.fullmatch(present[-1]) else "?"
        if not _ALL_PLAIN.fullmatch(lines) or lines.count("\n") != len(present):
            self._codes.append((start, np.fromiter(map(self._seen.__getitem__, cells), np.int32, len(cells))))
            return
        at = slice(None) if present is cells else np.fromiter(map(bool, cells), bool, len(cells))
        numbers = np.full(len(cells), np.nan)
        numbers[at] = np.fromiter(map(float, present), np.float64, len(present))
        self._numbers.append((start, numbers))
        if "." in lines:
            places = np.zeros(len(cells), dtype=np.int8)
            places[at] = [len(text.partition(".")[2]) for text in present]
            self._places.append((start, places))

    def add_block(self, start: int, cells: Any) -> None:
        """The same for an Arrow array, of texts with no nulls or of floats."""
        if cells.type == pa.float64():
            self._numbers.append((start, cells.to_numpy(zero_copy_only=False)))
        elif plain := _plain_numbers(cells):
            self._numbers.append((start, plain[0]))
            if plain[1].any():
                self._places.append((start, plain[1]))
        elif self._repeats:
            encoded = cells.dictionary_encode()
            own = encoded.indices.to_numpy().astype(np.min_scalar_type(len(encoded.dictionary)))
            self._blocks.append((start, own, encoded.dictionary))
            # Ids that seldom repeat within a block would only be looked up twice.
            self._repeats = len(encoded.dictionary) * 2 < len(cells)
        else:
            self._blocks.append((start, None, cells))

    def _coded_texts(self, height: int) -> tuple[Codes, Texts]:
        """A header comes last among the texts, so that the other codes hold without it."""
        positions, texts = distinct(block[2] for block in self._blocks)
        seen = to_arrow(list(self._seen))
        found = pc.index_in(arrow(texts), seen)
        homes = np.full(len(seen), -1, dtype=np.int32)
        homes[found.drop_null().to_numpy()] = np.flatnonzero(mask(found.is_valid()))
        new = np.flatnonzero(homes < 0)[:: -1 if self._blocks else 1]
        homes[new] = len(texts) + np.arange(len(new))
        codes = joined_parts([(start, homes[own]) for start, own in self._codes], height, np.int32(-1))
        codes, done = np.require(codes, None, "W") if self._blocks else codes, 0
        while self._blocks:
            start, own, block = self._blocks.pop(0)
            table = positions[done : (done := done + len(block))]
            codes[start : start + len(table if own is None else own)] = (
                table if own is None else table.take(own)
            )
        return codes, as_texts(pa.concat_arrays([arrow(texts), seen.take(new)]))

    def finish(self, height: int, progress: Progress = silent) -> CodedColumn:
        progress(1.0, "Reading")
        codes, texts = self._coded_texts(height)
        numbers = joined_parts(self._numbers, height, np.float64(np.nan))
        places = joined_parts(self._places, height, np.int8(0))
        if len(texts):
            codes, texts = _tidied(codes, texts, progress)
            plain = _are_plain(texts)
            if plain.any():
                rows = np.append(plain, False)[codes]
                at = recoded(codes[rows], np.cumsum(plain) - 1)
                found = arrow(texts[plain])
                numbers, places = np.require(numbers, None, "W"), np.require(places, None, "W")
                numbers[rows] = found.cast(pa.float64()).to_numpy()[at]
                places[rows] = _decimal_places(found)[at]
            if not (other := ~plain & (texts != "")).all():
                codes, texts = recoded(codes, np.where(other, np.cumsum(other) - 1, -1)), texts[other]
        return CodedColumn(numbers, codes, texts, places if places.any() else None)


def _are_plain(texts: Texts) -> Bools:
    """The pattern is slow, so it is tried only if some text starts like a number."""
    data, starts = bytes_of(arrow(texts))
    if data.take(starts[:-1][np.diff(starts) > 0]).min(initial=_NINE + 1) > _NINE:
        return np.zeros(len(texts), dtype=bool)
    return matching(texts, f"^{_PLAIN}$")


def _tidied(codes: Codes, texts: Texts, progress: Progress) -> tuple[Codes, Texts]:
    """Without outer spaces, and without the ="007" that makes Excel keep leading zeros."""
    signs = bytes_of(arrow(texts))[0]
    if (
        ord(" ") < signs.min(initial=_ZERO)
        and signs.max(initial=0) <= ord("~")
        and not holds_byte(texts, b"=")
    ):
        return codes, texts
    untidy = matching(texts, _UNTIDY) & (texts != "")
    if not untidy.any():
        return codes, texts
    some, tidied = texts[untidy], []
    for piece in pieces(len(some)):
        progress(1.0, "Reading")
        bare = [
            re.sub(r'^="(.*)"$', r"\1", t) if t[:1] == "=" else t
            for t in map(str.strip, some[piece].tolist())
        ]
        tidied.append(to_arrow([text if text_of(text) else "" for text in bare]))
    positions, texts = distinct([pc.replace_with_mask(arrow(texts), untidy, pa.concat_arrays(tidied))])
    return recoded(codes, positions), texts


def _decimal_places(cells: Any) -> DecimalPlaces:
    point = pc.find_substring(cells, ".").to_numpy()
    return np.where(point < 0, 0, pc.binary_length(cells).to_numpy() - point - 1).astype(np.int8)


def _plain_numbers(cells: Any) -> tuple[Floats, DecimalPlaces] | None:
    """If every cell is blank or surely plain. Looking at the bytes is five times quicker than a pattern."""
    data, offsets = bytes_of(cells)
    if not len(data) or data.min() < _MINUS or data.max() > _NINE:
        return None
    # A cast that fails, as on dates, takes ten times as long as one that works.
    if not all(_ONE_PLAIN.fullmatch(text or "0") for text in cells[:8].to_pylist()):
        return None
    lengths = np.diff(offsets)
    filled = lengths > 0
    try:
        found = cells if filled.all() else cells.filter(filled)
        parsed = mask(found.cast(pa.float64()))
    except pa.ArrowInvalid:
        return None
    starts, ends = offsets[:-1][filled], offsets[1:][filled]
    first = starts + (data[starts] == _MINUS)
    second = data[np.minimum(first + 1, len(data) - 1)]
    padded = (data[first] == _ZERO) & (first + 1 < ends) & (second != _POINT)
    bare_point = (data[first] == _POINT) | (data[ends - 1] == _POINT)
    if padded.any() or bare_point.any() or lengths.max() > 22 or np.abs(parsed).max() >= 1e15:
        return None
    numbers, places = np.full(len(cells), np.nan), np.zeros(len(cells), dtype=np.int8)
    numbers[filled] = parsed
    if len(points := np.flatnonzero(data == _POINT)):
        own = slice(None) if len(points) == len(cells) else np.searchsorted(offsets, points, side="right") - 1
        places[own] = offsets[1:][own] - points - 1
    return numbers, places
