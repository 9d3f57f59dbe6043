"""Days count from 1 January 1970, as NumPy's do. Months count from January of year 0, as a Timeline's do."""

import numpy as np
from numpy.typing import ArrayLike

from medactuary.numerics import Ints, looked_up

_JANUARY_1970 = 1970 * 12


def month_of(days: ArrayLike) -> Ints:
    days = np.asarray(days)
    if days.size > 1000 and (span := int(days.max()) - (first := int(days.min()))) < days.size / 2:
        # NumPy's calendar is several times slower than looking each day up.
        table = month_of(np.arange(first, first + span + 1)).astype(days.dtype)
        return looked_up(table, days - first)
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) + _JANUARY_1970


def first_day(months: ArrayLike) -> Ints:
    since_1970 = np.asarray(months, dtype=np.int64) - _JANUARY_1970
    return since_1970.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def last_day(months: ArrayLike) -> Ints:
    return first_day(np.asarray(months) + 1) - 1


def age_in(month: ArrayLike, birth_month: Ints, born_on_first: Ints, basis: str) -> Ints:
    """The age last birthday that stands for a month. A child not yet born on the day that counts is 0."""
    january = np.asarray(month) // 12 * 12
    if basis == "year-end":
        return np.maximum(january // 12 - birth_month // 12, 0)
    on_first_of = {"month": np.asarray(month), "year-start": january, "mid-year": january + 6}[basis]
    return np.maximum((on_first_of - birth_month - 1 + born_on_first) // 12, 0)
