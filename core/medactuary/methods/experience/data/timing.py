"""When each claim line was incurred and paid, in the periods of the triangle."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from medactuary.analysis import (
    Bools,
    CheckedTable,
    Fix,
    InputError,
    Ints,
    Level,
    Notice,
    Place,
    Progress,
    Tasks,
    silent,
)
from medactuary.methods.experience.data.columns import When, months_in, when_of
from medactuary.methods.experience.model.batches import narrow
from medactuary.methods.experience.model.days import month_of

_NOUNS = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}
_FIRST_YEAR = 1900


@dataclass(frozen=True, eq=False)
class Clock:
    """The periods of the triangle, which count as a Timeline's steps do."""

    # Their length; None where they are only numbered, or are weeks or financial years.
    months: int | None
    per_year: int | None
    label: Callable[[int], str]

    @classmethod
    def calendar(cls, months: int) -> "Clock":
        def label(step: int) -> str:
            year, at = divmod(step, 12 // months)
            return f"{year}" + {1: f"-{at + 1:02}", 3: f"-Q{at + 1}", 6: f"-H{at + 1}", 12: ""}[months]

        return cls(months, 12 // months, label)

    @property
    def length(self) -> float:
        """In months. Periods that are only numbered are taken for months."""
        return 12 / (self.per_year or 12)

    @property
    def noun(self) -> str:
        return _NOUNS.get(self.months or 0, "period")


@dataclass(frozen=True, eq=False)
class Timing:
    clock: Clock
    step: Ints
    dated: Bools
    # The day of service and of payment, where the file has them.
    day: Ints | None = None
    paid_day: Ints | None = None
    # Never negative. None without paid dates.
    lag: Ints | None = None
    unpaid: Bools | None = None
    # Paid before it was incurred.
    early: Bools | None = None
    # The rows are cells of a triangle, not lines of claims.
    ready: bool = False
    notices: tuple[Notice, ...] = ()


def timing_of(table: CheckedTable, first_lag: int | None, progress: Progress = silent) -> Timing:
    with Tasks(progress, "Reading the dates", len(table)) as tasks:
        paying = tasks.start(lambda _: when_of(table, "paid_date") if table.has("paid_date") else None)
        incurred, paid = when_of(table, "incurred"), paying()
    if not incurred.known.any():
        remedy = "Choose the column with the day of service."
        raise InputError("no-dates", "No row says when it was incurred.", remedy, table.locate(0, "incurred"))
    if paid is not None and paid.known.any():
        return _by_paid_date(table, incurred, paid)
    if incurred.timeline:
        line = incurred.timeline
        timing = Timing(Clock(months_in(line), line.per_year, line.label), incurred.values, incurred.known)
    else:
        months = _spacing(incurred) if table.has("lag") else 1
        step = narrow(month_of(incurred.values) // months)
        timing = Timing(Clock.calendar(months), step, incurred.known, incurred.values)
    if not table.has("lag"):
        return replace(timing, ready=_is_summary(table, incurred))
    return _by_lag(table, replace(timing, ready=_is_summary(table, incurred)), first_lag)


def _is_summary(table: CheckedTable, incurred: When) -> bool:
    if table.has("member") or table.has("claim"):
        return False
    if incurred.timeline:
        return True
    # Dates that only name their periods.
    days = np.unique(incurred.values[:10_000])
    return len(np.unique(month_of(days))) == len(days) < min(len(table), 10_000) / 1.5


def _spacing(when: When) -> int:
    """The months between dates that stand for quarters or years."""
    days = np.unique(when.values)
    months = month_of(days)
    if len(np.unique(months)) < len(days):
        return 1
    apart = int(np.gcd.reduce(months - months[0])) or 1
    return next(length for length in (12, 6, 3, 1) if apart % length == 0)


def _steps(when: When, length: int, months: int) -> Ints:
    """In periods of so many months, from days or from periods of this length."""
    steps = narrow(when.values * length if when.timeline else month_of(when.values))
    return steps if months == 1 else steps // months


def _by_paid_date(table: CheckedTable, incurred: When, paid: When) -> Timing:
    ready = _is_summary(table, incurred)
    lengths = [
        months_in(when.timeline) if when.timeline else _spacing(when) if ready else 1
        for when in (incurred, paid)
    ]
    if lengths[0] and lengths[1]:
        clock = Clock.calendar(months := max(lengths[0], lengths[1]))
        step, paid_step = _steps(incurred, lengths[0], months), _steps(paid, lengths[1], months)
    elif incurred.timeline and paid.timeline and lengths == [None, None]:
        clock = Clock(None, incurred.timeline.per_year, incurred.timeline.label)
        step, paid_step = incurred.values, paid.values
    else:
        names = " and ".join(f"'{table.headers[role][0]}'" for role in ("incurred", "paid_date"))
        remedy = "Give both as dates or calendar periods, or give the lag in place of the paid date."
        raise InputError("periods-differ", f"{names} are not on one calendar.", remedy, table.place)
    day, paid_day = (None if when.timeline or ready else when.values for when in (incurred, paid))
    lag = paid_step - step
    early = (lag < 0 if day is None or paid_day is None else paid_day < day) & paid.known & incurred.known
    text = "The lags come from the paid dates, so the column of lags is not used."
    notices = (Notice("lag-unused", "info", text, table.locate(0, "lag")),) if table.has("lag") else ()
    lag[(lag < 0) | ~paid.known] = 0
    return Timing(clock, step, incurred.known, day, paid_day, lag, ~paid.known, early, ready, notices)


def _by_lag(table: CheckedTable, timing: Timing, first_lag: int | None) -> Timing:
    given, place = table.numbers("lag"), table.locate(0, "lag")
    if (broken := given % 1 != 0).any():
        text = f"The lag {given[broken][0]:g} is not a whole number."
        raise InputError("bad-lag", text, "Count lags in whole periods.", table.first(broken, "lag"))
    lag, clock, notices = narrow(given), timing.clock, []
    if clock.per_year == 1 and lag.min() >= _FIRST_YEAR:
        notices.append(Notice("lags-read", "info", "The lags are read as years of payment.", place))
        lag, start = lag - timing.step, 0
    else:
        start = int(lag.min()) if first_lag is None else first_lag
        lag = lag - start
    if (negative := (lag < 0) & timing.dated).any():
        text = f"The lag {given[negative][0]:g} lies before the {clock.noun} of service."
        raise InputError(
            "bad-lag", text, "Correct it, or the option Lags start at.", table.first(negative, "lag")
        )
    length = int(clock.length)
    if length > 1 and lag.any() and not (lag % length).any():
        lag = lag // length
        text = (
            "The lags are read as months: "
            f"{start} is the {clock.noun} of service and {start + length} the next."
        )
        notices.append(Notice("lags-read", "info", text, place))
    elif start and first_lag is None:
        text = (
            f"The smallest lag is {start}, so it is read as the {clock.noun} of service itself. "
            "If nothing is "
            f"ever paid so soon, the reserve lacks the latest {clock.noun}."
        )
        fix = Fix.of("Count lags from 0", first_lag="0")
        level: Level = "warning" if clock.length < 3 else "info"
        notices.append(Notice("lags-read", level, text, Place(option="first_lag"), fix))
    return replace(timing, lag=np.maximum(lag, 0), notices=tuple(notices))
