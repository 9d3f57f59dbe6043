"""Labels: text, in the order that a reader expects."""

import heapq
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, Ints, Progress, silent
from medactuary.importing.cells import Cells, objects, pieces, texts_of
from medactuary.importing.coded_columns import CodedColumn, written

_BELOW = r"<=?|≤|\b(?:under|below|less than|up to|unter|bis|moins de|tot|jonger dan|até|hasta|menos de)"
_ABOVE = r">=?|≥|\b(?:over|above|more than|from|über|ab|plus de|vanaf|mais de|más de)"
_NUMBER = re.compile(rf"(?:({_BELOW})\s*|({_ABOVE})\s*)?([0-9]+(?:,[0-9]{{3}}\b)*)(\.[0-9]+)?")
_DECIMAL = re.compile(r"(-?(?:0|[1-9][0-9]*))\.([0-9]+)")


@dataclass(frozen=True, eq=False)
class Labels:
    # Positions in `texts`; -1 for a blank.
    codes: Ints
    # Distinct, in no particular order. Some may be in no row.
    texts: Cells

    def taken(self, rows: Ints) -> "Labels":
        return Labels(self.codes[rows], self.texts)

    def text(self, row: int) -> str:
        return self.texts[self.codes[row]] if self.codes[row] >= 0 else ""

    def present(self) -> Ints:
        return np.flatnonzero(np.bincount(self.codes + 1, minlength=len(self.texts) + 1)[1:])

    def where(self, test: Callable[[str], object]) -> Bools:
        return np.array([*(bool(test(text)) for text in self.texts), False])[self.codes]

    def cells(self) -> Cells:
        return np.append(self.texts, objects([None]))[self.codes]

    def categorical(self, progress: Progress = silent) -> pd.Categorical:
        """Of the labels that occur, in natural order."""
        present = self.present()
        order = present[natural_order(self.texts[present].tolist(), progress)]
        ranks = np.full(len(self.texts) + 1, -1)
        ranks[order] = np.arange(len(order))
        return categorical(ranks[self.codes], self.texts[order])


def categorical(codes: Ints, labels: Cells) -> pd.Categorical:
    return pd.Categorical.from_codes(codes, pd.Index(labels, dtype="str"), ordered=True)


def read_labels(coded: CodedColumn, progress: Progress = silent) -> Labels:
    """Each cell as it was written, except that a column of whole numbers loses any '.0'."""
    numeric = ~np.isnan(coded.numbers)
    numbers = coded.numbers[numeric]
    places = np.zeros(len(numbers)) if coded.places is None else coded.places[numeric]
    # One complex number holds both what a cell is worth and how it was written.
    at, spellings = pd.factorize(numbers + 1j * places if places.any() else numbers)
    texts: list[str] = []
    for piece in pieces(len(coded.values)):
        progress(0.0, "Reading labels")
        texts += texts_of(coded.values[piece].tolist())
    for piece in pieces(len(spellings)):
        progress(0.5, "Reading labels")
        texts += [written(number.real, int(number.imag)) for number in spellings[piece].tolist()]
    decimals = [match for text in texts if "." in text and (match := _DECIMAL.fullmatch(text))]
    if decimals and not any(match[2].strip("0") for match in decimals):
        whole = {match[0]: match[1] for match in decimals}
        texts = [whole.get(text, text) for text in texts]
    seen: defaultdict[str, int] = defaultdict(count().__next__)
    positions = np.full(len(texts) + 1, -1)
    for piece in pieces(len(texts)):
        progress(1.0, "Reading labels")
        positions[piece] = list(map(seen.__getitem__, texts[piece]))
    codes = positions[coded.codes]
    codes[numeric] = positions[len(coded.values) + at]
    return Labels(codes, objects(list(seen)))


def natural_order(texts: list[str], progress: Progress = silent) -> Ints:
    """'Fund 2' before 'Fund 10', and 'Under 5' before '5-9' before '65+'."""
    if (order := _by_number(texts, progress)) is not None:
        return order
    # One sort of many texts would hold the interpreter's lock; short runs and a merge do not.
    runs = []
    for piece in pieces(len(texts)):
        progress(piece.start / len(texts), "Sorting labels")
        keys = [f"{_natural(text)}\0{text}" for text in texts[piece]]
        runs.append(sorted(zip(keys, range(piece.start, piece.stop), strict=True)))
    order = np.empty(len(texts), dtype=np.int64)
    merged = (index for _, index in heapq.merge(*runs))
    for piece in pieces(len(texts)):
        progress(1.0, "Sorting labels")
        order[piece] = np.fromiter(merged, np.int64, piece.stop - piece.start)
    return order


def _by_number(texts: list[str], progress: Progress) -> Ints | None:
    """The quick way, for ids that differ only in a number at their end."""
    prefix = re.split(r"[0-9]", texts[0])[0] if texts else ""
    pattern = re.compile(rf"(?:{re.escape(prefix)}[0-9]{{1,18}}\0)*+")
    numbers = np.empty(len(texts), dtype=np.int64)
    for piece in pieces(len(texts)):
        progress(piece.start / len(texts), "Sorting labels")
        if not pattern.fullmatch("\0".join([*texts[piece], ""])):
            return None
        numbers[piece] = [int(text[len(prefix) :]) for text in texts[piece]]
    order = np.argsort(numbers)
    return order if np.diff(numbers[order]).all() else None  # 007 and 7 need the slow way


def _natural(text: str) -> str:
    return _NUMBER.sub(_number_key, text.casefold())


def _number_key(match: re.Match[str]) -> str:
    digits = match[3].replace(",", "").lstrip("0")
    side = "\1" if match[1] else "\3" if match[2] else "\2"
    return f"\1{len(digits):03}{digits}{match[4] or ''}{side}"
