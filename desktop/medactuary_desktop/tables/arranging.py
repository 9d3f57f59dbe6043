"""Which rows of a table are shown, and in what order. Plain functions, so that a worker can run them."""

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from medactuary.analysis import Bools, Floats, Format, Ints, Progress
from medactuary_desktop.entry import exact, typed_number
from medactuary_desktop.tables.columns import ShownColumn, as_entered, is_number

_BATCH = 20_000
_COMPARISONS = {
    ">=": operator.ge,
    "<=": operator.le,
    "<>": operator.ne,
    ">": operator.gt,
    "<": operator.lt,
    "=": operator.eq,
}
_DIGITS = re.compile(r"\d+")


@dataclass(frozen=True)
class Arrangement:
    sort_by: int | None = None
    descending: bool = False
    # Text to find, or a comparison such as '>1000'; in one column or in any.
    wanted: str = ""
    wanted_in: int | None = None


def arranged(columns: Sequence[ShownColumn], how: Arrangement, progress: Progress) -> Ints:
    """The rows to show. Blanks come last either way, and ties keep their order."""
    rows = np.arange(len(columns[0].values))
    if how.wanted:
        searched = columns if how.wanted_in is None else [columns[how.wanted_in]]
        rows = rows[np.logical_or.reduce([_matches(column, how.wanted, progress) for column in searched])]
    if how.sort_by is not None:
        keys = _sort_keys(columns[how.sort_by].values[rows], progress)
        rows = rows[np.argsort(-keys if how.descending else keys, kind="stable")]
    return rows


def _matches(column: ShownColumn, wanted: str, progress: Progress) -> Bools:
    sign = next((sign for sign in _COMPARISONS if wanted.startswith(sign)), "")
    rest = wanted.removeprefix(sign).strip()
    number = typed_number(rest.removesuffix("%") + "%" if column.format is Format.PERCENT else rest)
    if column.values.dtype != object:
        return _number_matches(column.values, sign, number)
    codes, distinct = _distinct(column.values, progress)
    test, sought = (
        (_COMPARISONS[sign], rest.casefold())
        if sign in ("=", "<>")
        else (operator.contains, wanted.casefold())
    )
    hits = np.empty(len(distinct), dtype=bool)
    for start in range(0, len(distinct), _BATCH):
        progress(start / len(distinct), "Filtering")
        batch = distinct[start : start + _BATCH]
        hits[start : start + _BATCH] = [test(as_entered(value).casefold(), sought) for value in batch]
    if sign not in ("", "=", "<>"):
        hits |= _number_matches(_numbers(distinct, progress), sign, number)
    return hits[codes]


def _number_matches(values: Floats, sign: str, number: float | None) -> Bools:
    if number is None:
        return np.zeros(len(values), dtype=bool)
    if sign:
        return _COMPARISONS[sign](values, number) & ~np.isnan(values)
    # A bare number finds the figures that round to it, as those on screen do.
    decimals = len(re.sub(r"^-?\d*\D?", "", exact(number)))
    return np.abs(values - number) <= 0.5 * 10.0**-decimals


def _sort_keys(values: NDArray[Any], progress: Progress) -> Floats:
    """Numbers first, by size; then text in natural order, so that '5-9' comes before '10-14'."""
    if values.dtype != object:
        return values
    codes, distinct = _distinct(values, progress)
    texts = np.empty(len(distinct), dtype=np.dtypes.StringDType())
    for start in range(0, len(distinct), _BATCH):
        progress(start / len(distinct), "Sorting")
        texts[start : start + _BATCH] = [
            _DIGITS.sub(lambda digits: digits[0].zfill(20), as_entered(value).casefold())
            for value in distinct[start : start + _BATCH]
        ]
    order = np.argsort(texts, kind="stable")
    order = order[np.argsort(_numbers(distinct, progress)[order], kind="stable")]
    ranks = np.empty(len(distinct))
    ranks[order] = np.arange(len(distinct))
    ranks[texts == ""] = np.nan
    return ranks[codes]


def _distinct(values: NDArray[Any], progress: Progress) -> tuple[Ints, list[Any]]:
    """In batches, since one call over a million objects would hold the interpreter and stall the window."""
    seen: dict[Any, int] = {}
    codes = np.empty(len(values), dtype=np.int64)
    for start in range(0, len(values), _BATCH):
        progress(start / len(values), "Reading the rows")
        batch = values[start : start + _BATCH].tolist()
        codes[start : start + _BATCH] = [seen.setdefault(value, len(seen)) for value in batch]
    return codes, list(seen)


def _numbers(values: list[Any], progress: Progress) -> Floats:
    numbers = np.full(len(values), np.nan)
    for index, value in enumerate(values):
        if index % _BATCH == 0:
            progress(index / len(values), "Reading the rows")
        if isinstance(value, str):
            value = typed_number(value) if value[-1:].isdigit() and not value[0].isalpha() else None
        if is_number(value):
            numbers[index] = value
    return numbers
