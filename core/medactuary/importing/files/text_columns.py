"""The columns of a text file, taken in piece by piece: as lists of texts, or as blocks that Arrow has cut."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from medactuary.analysis import Bools, Progress, looked_up, silent
from medactuary.importing.cells import pieces, text_of
from medactuary.importing.coded_columns import CodedColumn, DecimalPlaces, Filling
from medactuary.importing.codes import Codes, kind_for, recoded, renumbered
from medactuary.importing.distinct import distinct
from medactuary.importing.files.text_parts import ONE_PLAIN, PLAIN, NumberPart, Part, TextPart
from medactuary.importing.texts import Texts, arrow, as_texts, bytes_of, holds_byte, mask, matching, to_arrow

_ALL_PLAIN = re.compile(rf"(?:{PLAIN}\n)*+")
_UNTIDY = r'^[^!-~]|[^!-~]$|^="|^$'
_ZERO, _NINE = b"09"


class TextColumnBuilder:
    """For the cells of a text file. Plain numbers are held as numbers, in a tenth of the memory."""

    def __init__(self, room: int) -> None:
        self._numbers, self._places = Filling(np.float64(np.nan), room), Filling(np.int8(0), room)
        # Of the cells that came as Python's texts, and of those that came in blocks: each with its first row.
        self._seen: defaultdict[str, int] = defaultdict(count().__next__)
        self._codes: list[tuple[int, Codes]] = []
        self._blocks: list[tuple[int, TextPart]] = []

    def add_texts(self, start: int, cells: Sequence[str]) -> None:
        if not (present := list(filter(None, cells)) if "" in cells else cells):
            return
        lines = "\n".join(present) + "\n" if ONE_PLAIN.fullmatch(present[-1]) else "?"
        if not _ALL_PLAIN.fullmatch(lines) or lines.count("\n") != len(present):
            self._codes.append((start, np.fromiter(map(self._seen.__getitem__, cells), np.int32, len(cells))))
            return
        at = slice(None) if present is cells else np.fromiter(map(bool, cells), bool, len(cells))
        numbers = np.full(len(cells), np.nan)
        numbers[at] = np.fromiter(map(float, present), np.float64, len(present))
        self._numbers.put(start, numbers)
        if "." in lines:
            places = np.zeros(len(cells), dtype=np.int8)
            places[at] = [len(text.partition(".")[2]) for text in present]
            self._places.put(start, places)

    def add_part(self, start: int, part: Part) -> None:
        if not isinstance(part, NumberPart):
            self._blocks.append((start, part))
            return
        self._numbers.put(start, part.numbers)
        if part.places is not None:
            self._places.put(start, part.places)

    def _coded_texts(self, height: int) -> tuple[Codes, Texts]:
        """A header comes last among the texts, so that the other codes hold without it."""
        seen, arrays = to_arrow(list(self._seen)), [part.texts for _, part in self._blocks]
        if arrays:  # the ids of the first rows are sorted with the others
            arrays.append(seen.filter(pc.match_substring_regex(seen, "[0-9]")).cast(arrays[0].type))
        positions, texts = distinct(arrays)
        del arrays
        found = pc.index_in(arrow(texts), seen)
        homes = np.full(len(seen), -1, dtype=np.int32)
        homes[found.drop_null().to_numpy()] = np.flatnonzero(mask(found.is_valid()))
        new = np.flatnonzero(homes < 0)[:: -1 if self._blocks else 1]
        homes[new] = len(texts) + np.arange(len(new))
        codes, done = Filling(kind_for(len(texts) + len(new))(-1), height), 0
        for start, own in self._codes:
            codes.put(start, homes[own])
        while self._blocks:
            start, part = self._blocks.pop(0)
            own = positions[done : (done := done + len(part.texts))]
            codes.put(start, own if part.positions is None else own.take(part.positions))
        return codes.whole(height), as_texts(pa.concat_arrays([arrow(texts), seen.take(new)]))

    def finish(self, height: int, progress: Progress = silent) -> CodedColumn | None:
        """None if it holds nothing."""
        progress(0.0, "Reading")
        codes, texts = self._coded_texts(height)
        numbers, places = self._numbers.whole(height), self._places.whole(height)
        if len(texts):
            codes, texts = _tidied(codes, texts, progress)
            plain = _are_plain(texts)
            if plain.any():
                rows = looked_up(np.append(plain, False), codes)
                at = renumbered(codes[rows], plain)
                found = arrow(texts[plain])
                numbers, places = np.require(numbers, None, "W"), np.require(places, None, "W")
                numbers[rows] = found.cast(pa.float64()).to_numpy()[at]
                places[rows] = _decimal_places(found)[at]
            if not (other := ~plain & (texts != "")).all():
                codes, texts = renumbered(codes, other), texts[other]
        column = CodedColumn(numbers, codes, texts, places if places.any() else None)
        return column if column.filled.any() else None


def _are_plain(texts: Texts) -> Bools:
    """The pattern is slow, so it is tried only if some text starts like a number."""
    data, starts = bytes_of(arrow(texts))
    firsts = starts[: np.searchsorted(starts, len(data))]
    if looked_up(data, firsts).min(initial=_NINE + 1) > _NINE:
        return np.zeros(len(texts), dtype=bool)
    return matching(texts, f"^{PLAIN}$")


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
