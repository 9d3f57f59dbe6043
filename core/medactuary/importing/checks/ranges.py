"""Filters on a range of numbers or dates, and the day that a cell of any column stands for."""

import re
from datetime import date

import numpy as np
from numpy.typing import NDArray

from medactuary.analysis import Bools, InputError
from medactuary.importing.cells import quoted
from medactuary.importing.checks.date_columns import DateColumn
from medactuary.importing.checks.period_columns import periods_in
from medactuary.importing.checks.reader import Reader
from medactuary.importing.recipe import range_ends
from medactuary.importing.values.dates import are_days, read_date
from medactuary.importing.values.moments import fiscal_part, fiscal_year, read_moment
from medactuary.importing.words import DASHES, NO_VALUE, NONE, is_total

Days = NDArray[np.datetime64]

_NUMBER = re.compile(r"[-+]?[0-9]{0,20}\.?[0-9]{1,20}|")
_YEAR = re.compile(r"(?:19|20)[0-9]{2}|")


def rows_in_range(reader: Reader, column: int, text: str, rows: Bools) -> Bools:
    """Both ends count. A blank is in no range, and any other cell of these rows must be comparable."""
    low, high = range_ends(text)
    coded = reader.coded(column)
    stated = rows & coded.filled & ~coded.named(NO_VALUE | NONE | DASHES) & ~coded.where(is_total)
    if not stated.any():
        return stated
    if _NUMBER.fullmatch(low) and _NUMBER.fullmatch(high):
        numbers = reader.numbers(column).values
        unread = stated & np.isnan(numbers)
        inside = (numbers >= float(low or "-inf")) & (numbers <= float(high or "inf"))
        # Years may also be meant of dates, be they written out or as 20230131.
        years = _YEAR.fullmatch(low) and _YEAR.fullmatch(high)
        if not (years and (unread.any() or _are_dates_in_digits(numbers[stated]))):
            if unread.any():
                what = f"{quoted(coded.text(int(unread.argmax())))} in '{reader.header(column)}'"
                remedy = "Correct it, set 'Decimal mark', or give the range as dates: 2024-01-01..2024-12-31."
                text = f"{what} cannot be compared with the range {text}."
                raise reader.fault("not-a-number", text, remedy, unread, column)
            return inside
    days = days_in(reader, column, stated)[0]
    first = _span(reader, low)[0] if low else np.datetime64(date.min)
    last = _span(reader, high)[1] if high else np.datetime64(date.max)
    return (days >= first) & (days <= last)


def _are_dates_in_digits(numbers: NDArray[np.float64]) -> bool:
    months = np.where(numbers > 1e7, numbers // 100, numbers)
    return bool(
        np.all((months > 190_000) & (months < 220_000) & ((months - 1) % 100 < 12) & (numbers % 1 == 0))
    )


def days_in(reader: Reader, column: int, rows: Bools) -> tuple[Days, int]:
    """The first day of each of these rows' date or period, and its length in months; 0 for a day."""
    labels = reader.labels(column)
    used = labels.taken(rows)
    if are_days(used.texts[used.present()].tolist()):
        days = np.array([*DateColumn(reader, column, rows).days(), None], dtype="datetime64[D]")
        return days[labels.codes], 0
    periods = periods_in(reader, column, rows, np.flatnonzero(rows), "")
    if periods.per_year is None:
        text = f"'{reader.header(column)}' holds no dates or calendar periods."
        raise reader.fault("not-a-date", text, "Give the range as numbers, or list the values.", rows, column)
    days = np.full(len(rows), np.datetime64("NaT"), dtype="datetime64[D]")
    days[rows] = _first_days(periods.steps, periods.per_year)
    return days, 12 // periods.per_year


def _first_days(steps: NDArray[np.int64], per_year: int) -> Days:
    if per_year == 52:
        return np.datetime64(date.min) + steps * 7
    return (np.datetime64("0000-01") + steps * (12 // per_year)).astype("datetime64[D]")


def _span(reader: Reader, end: str) -> tuple[np.datetime64, np.datetime64]:
    """The first and last day of one end of a range."""
    written = read_date(end)
    days = set(filter(None, [written.under(reader.recipe.dates)])) or set(written.readings.values())
    if len(days) == 1:
        return np.datetime64(min(days)), np.datetime64(min(days))
    moment = read_moment(end) or fiscal_part(end) or read_moment(str(fiscal_year(end)))
    if days or not moment or moment.year is None or moment.per_year > 52:
        remedy = "Write its ends as numbers with a decimal point, or as 2024, 2024-Q1, 2024-01 or 2024-01-31."
        raise InputError("bad-setting", f"'{end}' cannot be the end of a range.", remedy, reader.whole)
    first, following = _first_days(np.array([moment.step, moment.step + 1]), moment.per_year)
    return first, following - 1
