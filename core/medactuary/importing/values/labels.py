"""Labels: text, in the order that a reader expects."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from medactuary.analysis import Bools, Ints, Progress, batches, categorical, looked_up, silent
from medactuary.importing.cells import Cells, objects, pieces
from medactuary.importing.coded_columns import CodedColumn, written
from medactuary.importing.codes import Codes, ranked, recoded, renumbered, seen_codes, tally
from medactuary.importing.distinct import distinct
from medactuary.importing.texts import (
    Texts,
    arrow,
    as_texts,
    holds_byte,
    joined_texts,
    matching,
    to_arrow,
)
from medactuary.importing.values.label_order import are_sorted_ids, natural_order

_DECIMAL = r"^-?(?:0|[1-9][0-9]*)\.[0-9]+$"


@dataclass(frozen=True, eq=False)
class Labels:
    # Positions in `texts`; -1 for a blank.
    codes: Codes
    # Distinct, in no particular order. Some may be in no row.
    texts: Texts
    # Spellings such as 250.0 that were read as another in the column.
    merged: tuple[str, ...] = ()
    # Whether the texts are known to be in their natural order.
    in_order: bool = False

    def taken(self, rows: Ints | Bools) -> "Labels":
        """Rows are in their order, so as many as there are is all of them."""
        whole = rows.all() if rows.dtype == bool else len(rows) == len(self.codes)
        return self if whole else replace(self, codes=self.codes[rows])

    def text(self, row: int) -> str:
        return self.texts[int(self.codes[row])] if self.codes[row] >= 0 else ""

    def present(self) -> Ints:
        return np.flatnonzero(seen_codes(self.codes, len(self.texts)))

    def counts(self) -> Ints:
        """The number of rows with each text."""
        return tally(self.codes, len(self.texts))[:-1]

    def rows_with(self, chosen: Bools) -> Bools:
        return looked_up(np.append(chosen, False), self.codes)

    def where(self, test: Callable[[str], object]) -> Bools:
        return self.rows_with(np.array([bool(test(text)) for text in self.texts.tolist()], dtype=bool))

    def cells(self) -> Cells:
        return objects([*self.texts.tolist(), None])[self.codes]

    def respelt(self, texts: Texts) -> "Labels":
        """With these texts in place of its own. Those that have become equal are one."""
        positions, texts = distinct([arrow(texts)])
        return Labels(recoded(self.codes, positions), texts)

    def categorical(self, progress: Progress = silent) -> pd.Categorical:
        """Of the labels that occur, in natural order."""
        codes, texts = self.codes, self.texts
        if not (seen := seen_codes(codes, len(texts))).all():
            codes, texts = renumbered(codes, seen), texts[seen]
        if self.in_order or are_sorted_ids(texts):
            return categorical(codes, texts)
        order = natural_order(texts, progress)
        if (order[:-1] < order[1:]).all():
            return categorical(codes, texts)
        ranks = np.empty(len(texts), dtype=np.int32)
        ranks[order] = np.arange(len(order))
        return categorical(recoded(codes, ranks), texts[order])


def bare(texts: Texts, *, capitals: bool) -> Texts:
    """Without leading zeros: what two spellings of an id have in common. M007 is M7."""
    array = pc.utf8_upper(arrow(texts)) if capitals else arrow(texts)
    return as_texts(pc.replace_substring_regex(array, r"^([^0-9]*)0+([0-9])", r"\1\2"))


def read_labels(coded: CodedColumn, progress: Progress = silent, *, as_codes: bool = False) -> Labels:
    """Each cell as it was written, except that a column of whole numbers loses any '.0'.

    `as_codes` keeps it where that would make one of two labels, such as the diagnoses 250 and 250.0.
    """
    progress(0.0, "Reading labels")
    if whole := _whole_numbers(coded, progress):
        return whole
    labels = Labels(coded.codes, coded.texts)
    tidy = coded.texts is coded.values or not len(coded.values)
    if coded.has_numbers and (numeric := ~np.isnan(coded.numbers)).any():
        at, spellings = spelt(coded, slice(None) if numeric.all() else numeric, progress)
        codes = coded.codes.astype(np.int32)
        codes[numeric] = at + len(coded.values)
        labels = Labels(codes, as_texts(pa.concat_arrays([arrow(coded.texts), spellings])))
        tidy = not len(coded.values) and not holds_byte(labels.texts, b".e")
    labels = labels if tidy else labels.respelt(labels.texts)
    if not holds_byte(labels.texts, b"."):
        return labels
    if (decimal := matching(labels.texts, _DECIMAL)).any() and matching(
        labels.texts[decimal], r"\.0+$"
    ).all():
        cut = pc.replace_substring_regex(arrow(labels.texts), r"\.0+$", "")
        whole = labels.respelt(as_texts(pc.if_else(decimal, cut, arrow(labels.texts))))
        if len(whole.texts) == len(labels.texts):
            return whole
        shared = pd.Index(as_texts(pc.if_else(decimal, cut, arrow(labels.texts)))).duplicated(keep=False)
        return labels if as_codes else replace(whole, merged=tuple(labels.texts[shared & decimal][:100]))
    return labels


def _whole_numbers(coded: CodedColumn, progress: Progress) -> Labels | None:
    """The quick way, for ids that are numbers: they need no hashing, and come out in their order."""
    if len(coded.values) or not coded.has_numbers or (coded.places is not None and coded.places.any()):
        return None
    low, high = np.fmin.reduce(coded.numbers, initial=np.inf), np.fmax.reduce(coded.numbers, initial=-np.inf)
    if not (0 <= low <= high < 1e15 and low % 1 == 0):
        return None
    keys: Any = np.empty(len(coded), dtype=np.int32 if high - low < 2**31 - 1 else np.int64)
    for piece in batches(len(coded)):
        progress(piece.start / len(coded), "Reading labels")
        above = np.fmax(coded.numbers[piece] - low, -1)  # a blank comes first
        keys[piece] = above
        if (keys[piece] != above).any():
            return None
    keys += 1
    codes, rows = ranked(keys)
    if np.isnan(coded.numbers[rows[0]]):
        codes, rows = codes - 1, rows[1:]
    digits = (pa.array(coded.numbers[rows[at]].astype(np.int64)) for at in batches(len(rows)))
    texts = joined_texts((each.cast(pa.string()) for each in digits), len(rows), len(f"{high:.0f}"))
    return Labels(codes, texts, in_order=True)


def spelt(coded: CodedColumn, rows: Bools | slice, progress: Progress) -> tuple[Ints, Any]:
    """For the numbers in these rows: their positions among the different spellings, and those."""
    numbers = coded.numbers[rows]
    places = None if coded.places is None or not coded.places[rows].any() else coded.places[rows]
    # One complex number holds both what a cell is worth and how it was written.
    at, spellings = pd.factorize(numbers if places is None else numbers + 1j * places)
    if places is None and np.abs(spellings).max() < 1e18 and (np.rint(spellings) == spellings).all():
        return at, pa.array(spellings.astype(np.int64)).cast(pa.large_string())
    parts = []
    for piece in pieces(len(spellings)):
        progress(0.5, "Reading labels")
        parts.append(to_arrow([written(each.real, int(each.imag)) for each in spellings[piece].tolist()]))
    return at, pa.concat_arrays(parts)
