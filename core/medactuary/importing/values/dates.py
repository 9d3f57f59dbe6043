"""A column of dates, to the day: written out, in figures, or as the day numbers of Excel or SAS."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from medactuary.importing.values.moments import FIRST_YEAR, ORDERS, month_called, tidy

# The day before day 1. Excel's is two days before 1900, as it counts a 29 February in that year.
DAY_ZERO = {"excel": date(1899, 12, 30), "sas": date(1960, 1, 1)}
PROGRAMS = {"excel": "Excel", "sas": "SAS"}
# Each program's number for 9999-12-31, the usual open end. SAS has no leap day in 4000 and 8000.
_OPEN_ENDS = {2_958_465: "excel", 2_936_547: "sas"}
_FIRST_OF_MARCH_1900 = 61
# 1990 in Excel and 2050 in SAS: the latest date of an extract lies between those years.
_DIVIDE = 32_874
_SAS_1990 = 10_958
# Two digits stand for the hundred years that end here.
LAST_SHORT_YEAR = 2035
_DAY_NUMBER = re.compile(r"-?[0-9]{1,5}(?:\.[0-9]+)?|29[0-9]{5}(?:\.[0-9]+)?")
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_FIGURES = re.compile(r"([0-9]{1,2})([-/. ]) ?([0-9]{1,2})[-/. ] ?([0-9]{4}|[0-9]{2})")
_YEAR_FIRST = re.compile(r"([0-9]{4})(?:[-/. ]([0-9]{1,2})[-/. ]([0-9]{1,2})|([0-9]{2})([0-9]{2}))")


@dataclass(frozen=True)
class WrittenDate:
    """What one cell can mean."""

    # By order (dmy, mdy, ymd), or under '' if the cell reads in one way only.
    readings: dict[str, date]
    short_year: bool = False

    def under(self, order: str) -> date | None:
        return self.readings.get("") or self.readings.get(order)


def read_date(text: str) -> WrittenDate:
    """Any date but a day number. A time of day is dropped."""
    if _ISO.fullmatch(text):  # the quick way, as a column of births has tens of thousands
        with suppress(ValueError):
            if (plain := date.fromisoformat(text)).year >= FIRST_YEAR:
                return WrittenDate({"": plain})
    else:
        text = tidy(text[:60])
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = filter(None, match.groups())
        return _written({"": (year, int(month), day)})
    if match := _FIGURES.fullmatch(text):
        first, sign, second, last = match.groups()
        ways = {"dmy": (last, int(second), first)}
        if sign != ".":  # nobody writes the month first with points
            ways["mdy"] = (last, int(first), second)
        if len(first) == len(last) == 2:
            ways["ymd"] = (first, int(second), last)
        return _written(ways)
    numbers = re.findall(r"[0-9]+", text)
    months = [month for word in re.findall(r"[a-z]+", text) if (month := month_called(word))]
    if len(numbers) == 2 and len(months) == 1 and re.fullmatch(r"[a-z0-9 ,./'-]+", text):
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return _written({"": (year, months[0], day)})
    return WrittenDate({})


def _written(ways: dict[str, tuple[str, int, str]]) -> WrittenDate:
    readings = {}
    for order, (year, month, day) in ways.items():
        full = LAST_SHORT_YEAR - (LAST_SHORT_YEAR - int(year)) % 100 if len(year) == 2 else int(year)
        try:
            if full >= FIRST_YEAR - 100:
                readings[order] = date(full, month, int(day))
        except (ValueError, OverflowError):
            continue
    return WrittenDate(readings, all(len(year) == 2 for year, _, _ in ways.values()))


def fitting_orders(dates: Iterable[WrittenDate]) -> list[str]:
    """The orders under which the most of these dates exist."""
    open_dates = [found.readings for found in dates if found.readings and "" not in found.readings]
    fits = {order: sum(order in readings for readings in open_dates) for order in ORDERS}
    return [order for order in ORDERS if fits[order] == max(fits.values())]


def day_number(text: str) -> int | None:
    """A fraction is the time of day."""
    return int(float(text) // 1) if _DAY_NUMBER.fullmatch(text) else None


def are_days(texts: Sequence[str]) -> bool:
    """Rather than periods, such as 1981, 2001-01, 20241 for a quarter, or 1, 2, 3."""
    some = texts[:: len(texts) // 200 + 1]
    if some and all(re.fullmatch(r"(?:19[7-9]|20[0-4])[0-9][1-4]", text) for text in some):
        return False
    if some and all(re.fullmatch(r"[0-4][0-9](?:0[1-9]|1[0-2])", text) for text in some):
        return False  # 2501 is January 2025
    days = sum(bool(read_date(text).readings) or not 0 <= (day_number(text) or 0) < 2500 for text in some)
    return days * 2 >= len(some)


def date_of(number: int, program: str) -> date | None:
    if number in _OPEN_ENDS:
        return date.max
    least = _FIRST_OF_MARCH_1900 if program == "excel" else -36_500
    return date.fromordinal(DAY_ZERO[program].toordinal() + number) if least <= number < 100_000 else None


def guess_program(own: Sequence[int], beside: Callable[[], Iterable[int]]) -> tuple[str, bool]:
    """Whose day numbers these are, if that can be told, and whether it is certain.

    Births in Excel's numbers look like recent days in those of SAS, so the table's other dates count too.
    """
    numbers = [*own, *beside()]
    if ends := {_OPEN_ENDS[number] for number in numbers if number in _OPEN_ENDS}:
        return min(ends), True
    if max(numbers) >= _DIVIDE:
        return "excel", True
    return ("sas", min(numbers) < 0) if max(numbers) >= _SAS_1990 else ("", False)
