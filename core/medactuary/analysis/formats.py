"""How figures are shown: the same digits on screen, in the workbook, in the PDF and in sentences."""

import math
from collections.abc import Iterable
from enum import StrEnum
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

_SCIENTIFIC_BELOW = 1e-6
_SCIENTIFIC_FROM = 1e15


class Format(StrEnum):
    TEXT = "text"
    FLAG = "flag"  # yes or no
    COUNT = "count"  # a whole number
    MONEY = "money"  # cents where they matter
    CENTS = "cents"  # always to the cent, for amounts that must add up
    NUMBER = "number"  # about four significant digits
    PERCENT = "percent"  # held as a fraction

    @property
    def numeric(self) -> bool:
        return self not in (Format.TEXT, Format.FLAG)


def decimals_for(values: ArrayLike, format: Format) -> int:
    """The decimals that suit a whole column, so that its figures line up."""
    if not format.numeric or format is Format.COUNT:
        return 0
    if format is Format.CENTS:
        return 2
    every = np.asarray(values, dtype=float).ravel()
    sizes = np.abs(every[:: len(every) // 5000 + 1])
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not len(sizes):
        return 0
    # A low quantile, so that the small figures of a mixed column keep their digits.
    magnitude = math.floor(math.log10(np.quantile(sizes, 0.2, method="lower")))
    if format is Format.PERCENT:
        nearly_whole = np.any((sizes >= 0.999) & (sizes < 1))  # 99.96% must not read as 100.0%
        return 1 if magnitude >= -1 and not nearly_whole else min(max(-magnitude - 1, 2), 4)
    if format is Format.MONEY:
        # Amounts stated in millions can all be tiny; one tiny amount among others is only rounding.
        tiny = min(max(2 - math.floor(math.log10(sizes.max())), 4), 10)
        return 0 if magnitude >= 3 else 2 if magnitude >= 0 else tiny
    return 0 if np.all(sizes == np.round(sizes)) else min(max(3 - magnitude, 0), 6)


def show(
    value: Any,
    format: Format = Format.NUMBER,
    decimals: int | None = None,
    *,
    point: str = ".",
    thousands: str = ",",
) -> str:
    """One value as text; no value is the empty text."""
    if value is None or pd.isna(value):
        return ""
    if format is Format.FLAG:
        return "yes" if value else "no"
    if format is Format.TEXT or isinstance(value, str):
        return str(value)
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    places = decimals_for([value], format) if decimals is None else decimals
    number = value * 100 if format is Format.PERCENT else value
    vanishes = format is Format.NUMBER and number != 0 and abs(number) < 10.0**-places
    if abs(number) >= _SCIENTIFIC_FROM or (vanishes and abs(number) < _SCIENTIFIC_BELOW * 100):
        text = f"{number:.3e}"
    else:
        text = f"{number:.2g}" if vanishes else f"{number:z,.{places}f}"
    text = text.translate({ord("."): point, ord(","): thousands})
    return f"{text}%" if format is Format.PERCENT else text


def show_level(level: float) -> str:
    """A probability that the user chose, with no more digits than it has: 0.975 is 97.5%."""
    return f"{level * 100:.10g}%"


def counted(count: int, noun: str, plural: str = "") -> str:
    """'1 row', '1,200 rows'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(labels: Iterable[object], most: int = 5) -> str:
    """The user's labels for a sentence: "'A', 'B' and 3 more"."""
    rest = iter(labels)
    parts = [f"'{label}'" for label in islice(rest, most)]
    if more := sum(1 for _ in rest):
        parts.append(f"{more:,} more")
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
