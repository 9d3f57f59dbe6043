"""A column of periods: one way to read all of its labels, their order in time, and one spelling for each."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from medactuary.analysis import Ints, Level, Timeline, counted, listed
from medactuary.importing.cells import quoted
from medactuary.importing.recipe import how_to_set
from medactuary.importing.values.labels import Labels
from medactuary.importing.values.moments import (
    DAYS,
    ORDERS,
    Moment,
    fiscal_part,
    fiscal_year,
    read_moment,
    tidy,
)
from medactuary.importing.values.period_codes import Choice, Hints, Remark, date_ranges, respelt

_NAMES = {1: "year", 2: "half-year", 4: "quarter", 12: "month", 52: "week", DAYS: "day"}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_FIGURES = re.compile(r"([0-9]{1,2})([-/. ]) ?[0-9]{1,2}[-/. ] ?(?:[0-9]{2}|[0-9]{4})")
_PER_YEAR = {"years": 1, "quarters": 4, "months": 12}
MOST_PERIODS = 50_000


class PeriodError(Exception):
    def __init__(self, code: str, label: str, text: str, remedy: str) -> None:
        self.code, self.label, self.text, self.remedy = code, label, text, remedy


@dataclass(frozen=True, eq=False)
class Periods:
    # One per row.
    steps: Ints
    per_year: int | None
    label: Callable[[int], str]
    remarks: tuple[Remark, ...] = ()

    def timeline(self) -> tuple[Ints, Timeline]:
        """Each row's position among the periods, and those periods."""
        steps = np.unique(self.steps)
        return np.searchsorted(steps, self.steps), Timeline(steps, self.per_year, self.label)

    def remarking(self, code: str, level: Level, text: str, choice: Choice | None = None) -> "Periods":
        return replace(self, remarks=(*self.remarks, Remark(code, level, text, choice)))


def read_periods(column: Labels, rows: Ints, hints: Hints, elsewhere: Callable[[], Iterable[str]]) -> Periods:
    """The periods of these rows, none of them blank. Other rows, and `elsewhere`, are evidence for dates."""
    used = column.taken(rows)
    present = used.present()
    texts = used.texts[present].tolist()
    if len(texts) > MOST_PERIODS:
        text = f"The column has {len(texts):,} different periods, such as {quoted(texts[0])}."
        raise PeriodError("too-many-periods", texts[0], text, "Choose a column of months, quarters or years.")
    positions = np.searchsorted(present, used.codes)
    if hints.length == "numbers" and (periods := _numbered(texts, [])):
        return _noting_gaps(replace(periods, steps=periods.steps[positions]))
    if (periods := _fiscal(texts) or _fiscal_parts(texts)) is None:
        ranges = date_ranges(texts)
        spelt, remarks = ([start for start, _ in ranges], ()) if ranges else respelt(texts, hints)
        moments = [read_moment(text) for text in spelt]
        if any(_FIGURES.fullmatch(tidy(text)) for text in spelt):
            ends = [end for _, end in ranges]
            periods = _dates_in_figures(
                spelt, hints.order, lambda: [*column.texts, *ends, *elsewhere()], ends
            )
        elif _lack_years(moments):
            return _noting_gaps(_with_years_carried(column, rows))
        else:
            periods = (None if all(moments) else _numbered(texts, moments)) or _calendar(
                texts, moments, positions
            )
        if ranges:
            periods = _as_long_as(periods, ranges, texts)
        periods = _gathered(replace(periods, remarks=(*remarks, *periods.remarks)), hints.length, texts[0])
    return _noting_gaps(replace(periods, steps=periods.steps[positions]))


def _gathered(periods: Periods, length: str, example: str) -> Periods:
    """Into the longer periods that the user asks for."""
    wanted = _PER_YEAR.get(length)
    if wanted is None or wanted == periods.per_year:
        return periods
    moments = [read_moment(periods.label(step)) for step in periods.steps.tolist()]
    months = [_month_of(moment) for moment in moments if moment and moment.year]
    if len(months) < len(moments) or not wanted <= months[0].per_year <= 12:
        text = f"Periods such as {quoted(example)} cannot be gathered into {length}."
        raise PeriodError("bad-setting", example, text, "Clear the setting 'Periods'.")
    steps = np.array([moment.step * wanted // moment.per_year for moment in months])
    kept = tuple(
        remark for remark in periods.remarks if remark.code not in ("daily-periods", "dates-as-periods")
    )
    return Periods(steps, wanted, partial(_label, wanted), kept)


def _as_long_as(periods: Periods, ranges: Sequence[tuple[str, str]], texts: Sequence[str]) -> Periods:
    """Ranges are placed by their starts, and must be as long as those are apart."""
    lengths = [_months_between(*ends) for ends in ranges]
    usual = Counter(length for found in lengths for length in found).most_common(1)
    months = usual[0][0] if usual else 0
    if periods.per_year == 52:
        return periods
    if odd := [text for text, found in zip(texts, lengths, strict=True) if months not in found]:
        text = (
            f"{quoted(odd[0])} is not as long as the other periods, or not whole months, but counts as one."
        )
        periods = periods.remarking("uneven-periods", "warning", text)
    if not periods.per_year or months not in (1, 3, 6, 12) or months * periods.per_year == 12:
        return periods
    starts = periods.steps * (12 // periods.per_year)
    if len(np.unique(starts % months)) == 1 and months * periods.per_year > 12:
        return Periods(starts // months, 12 // months, partial(_label, 12 // months), periods.remarks)
    text = f"Periods such as {quoted(texts[0])} last {counted(months, 'month')}, "
    text += f"but are read by their starts as {_NAMES[periods.per_year]}s."
    return periods.remarking(
        "uneven-periods",
        "warning",
        text,
        ("Read them as years", "periods", "years") if months == 12 else None,
    )


def _months_between(start: str, end: str) -> set[int]:
    """Under each order of dates that makes it a whole number."""
    found = set()
    for order in ORDERS:
        first, last = read_moment(start, order), read_moment(end, order)
        if first and last and first.per_year == last.per_year:
            months = (last.step - first.step + 1) * (
                12 / 365.25 if first.per_year == DAYS else 12 / first.per_year
            )
            found |= {round(months)} if months > 0.5 and abs(months - round(months)) < 0.15 else set()
    return found


def _label(per_year: int, step: int) -> str:
    if per_year == DAYS:
        return date.fromordinal(step).isoformat()
    if per_year == 52:
        return "{}-W{:02}".format(*date.fromordinal(step * 7 + 1).isocalendar())
    year, index = divmod(step, per_year)
    return {1: f"{year}", 2: f"{year}-H{index + 1}", 4: f"{year}-Q{index + 1}", 12: f"{year}-{index + 1:02}"}[
        per_year
    ]


def _fiscal(texts: Sequence[str]) -> Periods | None:
    years = [fiscal_year(text) for text in texts]
    # A lone 2011-12 is December; 2010-11 beside it makes both years.
    if not all(years) or (len(texts) == 1 and "/" not in texts[0] and read_moment(texts[0])):
        return None
    return Periods(np.array(years), 1, lambda step: f"{step}/{(step + 1) % 100:02}")


def _fiscal_parts(texts: Sequence[str]) -> Periods | None:
    parts = [part for part in map(fiscal_part, texts) if part]
    if len(parts) < len(texts) or len({part.per_year for part in parts}) > 1:
        return None
    per_year = parts[0].per_year

    def label(step: int) -> str:
        year, index = divmod(step, per_year)
        within = f"M{index + 1:02}" if per_year == 12 else f"{'Q' if per_year == 4 else 'H'}{index + 1}"
        return f"{year}/{(year + 1) % 100:02} {within}"

    return Periods(np.array([part.step for part in parts]), per_year, label)


def _numbered(texts: Sequence[str], moments: Sequence[Moment | None]) -> Periods | None:
    """1, 2, 3 or 'Period 1', 'Period 2'. Not years with one slip among them."""
    matches = [re.fullmatch(r"([^\W\d]+[ _.]?)?(-?[0-9]{1,9})", text) for text in texts]
    dated = sum(moment is not None and moment.year is not None for moment in moments)
    parts = [match.groups("") for match in matches if match]
    if (
        len(parts) < len(texts)
        or len({prefix.casefold() for prefix, _ in parts}) > 1
        or dated * 2 >= len(texts)
    ):
        return None
    prefix = min(prefix for prefix, _ in parts)
    steps = np.array([int(number) for _, number in parts])
    periods = Periods(steps, None, lambda step: f"{prefix}{step}")
    if moments and not prefix and steps.min() > 100 and np.ptp(steps) >= 3 * len(steps):
        text = (
            f"Periods such as {quoted(texts[0])} are taken as counts, so that {np.ptp(steps) + 1:,} periods "
            f"pass in these {len(steps)}. If they are codes for dates, write them as 2024-01 or 2024-Q1."
        )
        return periods.remarking("periods-as-counts", "warning", text)
    return periods


def _calendar(texts: Sequence[str], moments: Sequence[Moment | None], positions: Ints) -> Periods:
    """`positions` gives each row's text, for labels whose only order is that of the file."""
    known = [moment for moment in moments if moment]
    if not known and not any(sign.isdigit() for text in texts for sign in text):
        return _as_they_come(texts, positions)
    if len(known) < len(texts):
        odd = texts[moments.index(None)]
        if not known or all(text.isdigit() for text in texts if text != odd):
            odd = next((text for text in texts if not text.isdigit()), odd)
        remedy = "Write periods as 2024, 2024-Q1, 2024-01, dates or 1, 2, 3, or leave the row out."
        raise PeriodError("not-a-period", odd, f"{quoted(odd)} is not a period like the others.", remedy)
    per_year = Counter(moment.per_year for moment in known).most_common(1)[0][0]
    kinds = {moment.per_year for moment in known}
    days = [date.fromordinal(moment.number) for moment in known if moment.per_year == DAYS]
    if kinds == {12, DAYS} and len({(d.year, d.month) for d in days}) == len(set(days)):
        # Excel turned some of the months into dates.
        known = [_month_of(moment) for moment in known]
        per_year = 12
    elif len(kinds) > 1:
        odd, moment = next(pair for pair in zip(texts, known, strict=True) if pair[1].per_year != per_year)
        text = f"{quoted(odd)} is a {_NAMES[moment.per_year]}, but the other periods are {_NAMES[per_year]}s."
        raise PeriodError("mixed-periods", odd, text, "Use periods of one length, or leave these rows out.")
    steps = np.array([moment.step for moment in known])
    if per_year == DAYS:
        return _spaced(steps, texts[0])
    if known[0].year is None:
        return _within_a_year(steps, per_year, positions)
    return Periods(steps, per_year, partial(_label, per_year))


def _month_of(moment: Moment) -> Moment:
    return (
        Moment(12, moment.year, date.fromordinal(moment.number).month - 1)
        if moment.per_year == DAYS
        else moment
    )


def _first_seen(positions: Ints) -> Ints:
    return np.argsort(np.unique(positions, return_index=True)[1])


def _as_they_come(texts: Sequence[str], positions: Ints) -> Periods:
    order = _first_seen(positions)
    names = [texts[index] for index in order]

    def label(step: int) -> str:
        nearest = min(max(step, 0), len(names) - 1)
        return names[step] if step == nearest else f"{names[nearest]} {step - nearest:+}"

    text = (
        f"The periods are not dates or numbers, so they are taken in the order of the file: {listed(names)}."
    )
    return Periods(np.argsort(order), None, label).remarking("period-order", "warning", text)


def _within_a_year(steps: Ints, per_year: int, positions: Ints) -> Periods:
    """Months or quarters without a year. Those of a file that runs from July to June stay in that order."""
    seen = steps[_first_seen(positions)]
    if np.all(np.diff(seen) % per_year == 1):
        steps = (steps - seen[0]) % per_year + seen[0]
    names = (
        _MONTHS if per_year == 12 else [f"{'Q' if per_year == 4 else 'H'}{n + 1}" for n in range(per_year)]
    )
    return Periods(steps, per_year, lambda step: names[step % per_year])


def _spaced(days: Ints, example: str) -> Periods:
    """Dates stand for the years, quarters, months or weeks that they are apart."""
    dates = [date.fromordinal(day) for day in days.tolist()]
    months = np.array([found.year * 12 + found.month - 1 for found in dates])
    apart = np.diff(np.unique(days))
    per_year, steps = DAYS, days
    if len(np.unique(months)) == len(apart) + 1 and np.all(apart >= 28):
        spacing = int(np.gcd.reduce(months - months.min())) or 1
        length = next(length for length in (12, 6, 3, 1) if spacing % length == 0)
        per_year, steps = 12 // length, months // length
    elif len(np.unique(days % 7)) == 1:
        per_year, steps = 52, (days - 1) // 7
    periods = Periods(steps, per_year if per_year != DAYS else None, partial(_label, per_year))
    if per_year == DAYS:
        text = "The dates are not whole weeks or months apart, so each day counts as a period of its own."
        return periods.remarking(
            "daily-periods", "warning", text, ("Gather them into months", "periods", "months")
        )
    text = f"The dates are read as {_NAMES[per_year]}s: {quoted(example)} is {periods.label(int(steps[0]))}."
    return periods.remarking("dates-as-periods", "info", text)


def _dates_in_figures(
    texts: Sequence[str], chosen: str, evidence: Callable[[], Iterable[str]], ends: Sequence[str]
) -> Periods:
    matches = [match for text in texts if (match := _FIGURES.fullmatch(tidy(text)))]
    # Nobody writes the month first with points, or a year of one digit.
    orders = ["dmy"] if all(match[2] == "." for match in matches) else list(ORDERS)
    read = {order: [read_moment(text, order) for text in texts] for order in ([chosen] if chosen else orders)}
    fewest = min(moments.count(None) for moments in read.values())
    positions = np.arange(len(texts))
    readings = {
        order: _calendar(texts, moments, positions)
        for order, moments in read.items()
        if moments.count(None) == fewest
    }
    labels = {
        order: [found.label(step) for step in found.steps.tolist()] for order, found in readings.items()
    }
    first, *others = readings
    differing = [order for order in others if labels[order] != labels[first]]
    if not differing:
        return readings[first]
    dates = [text for text in evidence() if _FIGURES.fullmatch(tidy(text))]
    fitting = [order for order in readings if all(read_moment(text, order) for text in dates)]
    if len(fitting) != 1 and ends:
        fitting = [order for order in readings if all(read_moment(text, order) for text in ends)]
    if len(fitting) != 1:
        fitting = [order for order, found in readings.items() if _is_long_run(found)]
    at = next(i for i in range(len(texts)) if labels[first][i] != labels[differing[0]][i])
    days = {order: _label(DAYS, moment.number) for order in readings if (moment := read[order][at])}
    if len(fitting) == 1:
        other = next(order for order in readings if order not in fitting)
        text = f"{quoted(texts[at])} is read as {days[fitting[0]]}, as the other dates suggest."
        return readings[fitting[0]].remarking(
            "date-order", "info", text, (f"Read dates as {other}", "dates", other)
        )
    text = f"{quoted(texts[at])} can be {' or '.join(dict.fromkeys(days.values()))}."
    raise PeriodError("ambiguous-date", texts[at], text, f"Set {how_to_set('dates', *readings)}.")


def _is_long_run(periods: Periods) -> bool:
    """Unbroken months or quarters for over a year; read the other way, they are the first days of January."""
    steps = np.unique(periods.steps)
    return periods.per_year in (2, 4, 12) and np.ptp(steps) + 1 == len(steps) > (periods.per_year or 0)


def _lack_years(moments: Sequence[Moment | None]) -> bool:
    known = [moment for moment in moments if moment]
    alike = len(known) == len(moments) and len({moment.per_year for moment in known}) == 1
    return alike and len({moment.year is None for moment in known}) == 2


def _with_years_carried(column: Labels, rows: Ints) -> Periods:
    """Printed tables give the year only where it changes: Nov/98, Dec, Jan/99, Feb."""
    moments = [*(read_moment(text) for text in column.texts), None]
    starts = np.flatnonzero(np.diff(column.codes, prepend=-2))
    steps = np.full(len(starts), -1)
    last: Moment | None = None
    for run, code in enumerate(column.codes[starts].tolist()):
        moment = moments[code]
        if moment and moment.year is None and last and last.year:
            moment = moment._replace(year=last.year + (moment.number < last.number))
        if moment and moment.year:
            last, steps[run] = moment, moment.step
    steps = steps[np.searchsorted(starts, rows, side="right") - 1]
    used = column.taken(rows)
    if (steps < 0).any():
        odd = used.text(int(np.argmax(steps < 0)))
        raise PeriodError(
            "not-a-period", odd, f"{quoted(odd)} has no year, unlike later periods.", "Add the year."
        )
    at, moment = next(
        (at, m) for at, code in enumerate(used.codes) if (m := moments[code]) and m.year is None
    )
    periods = Periods(steps, moment.per_year, partial(_label, moment.per_year))
    text = (
        "Periods without a year follow on from the row above: "
        f"{quoted(used.text(at))} is {periods.label(int(steps[at]))}."
    )
    return periods.remarking("year-carried", "info", text)


def _noting_gaps(periods: Periods) -> Periods:
    steps = np.unique(periods.steps)
    jumps = np.flatnonzero(np.diff(steps) > 1)
    if not len(jumps) or any(remark.code == "daily-periods" for remark in periods.remarks):
        return periods
    edges = [(int(steps[at]) + 1, int(steps[at + 1]) - 1) for at in jumps]
    gaps = (" to ".join(periods.label(step) for step in dict.fromkeys(edge)) for edge in edges)
    missing = counted(int(np.ptp(steps)) + 1 - len(steps), "period")
    return periods.remarking(
        "period-gap", "warning", f"There is a gap of {missing} with no rows: {listed(gaps)}."
    )
