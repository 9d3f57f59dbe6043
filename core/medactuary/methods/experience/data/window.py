"""The periods of the study: as the user gives them, or as far as the extracts are whole."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from medactuary.analysis import Bools, Fix, Floats, InputError, Ints, Level, Notice, Place, counted
from medactuary.methods.experience.data.columns import show_day
from medactuary.methods.experience.data.timing import Clock, Timing
from medactuary.methods.experience.model.batches import added
from medactuary.methods.experience.model.days import first_day, last_day, month_of

MOST_PERIODS = 360
_LABELS = {"since": "Study from", "until": "Services until", "valuation": "Valuation date"}
# A period at either end with less than this share of the usual number of rows holds only strays.
_STRAY = 0.1
# Payments may stop this many days before a month's end for a weekend, or for a weekly run.
_WEEKEND, _WEEK = 3, 6


@dataclass(frozen=True, eq=False)
class Window:
    clock: Clock
    first: int
    last: int
    # The number of periods at the end in which payments run on, but cover and services are not studied.
    run_out: int = 0

    @property
    def served(self) -> int:
        return len(self) - self.run_out

    @property
    def cycle(self) -> int:
        """The periods in a year, where they are months, quarters or half-years; else 1."""
        return self.clock.per_year if self.clock.per_year in (2, 4, 12) else 1

    @property
    def year(self) -> int:
        """The number of periods that are taken for a year."""
        return self.clock.per_year or 12

    def __len__(self) -> int:
        return self.last - self.first + 1

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.clock.label(step) for step in range(self.first, self.last + 1))

    @property
    def months(self) -> range:
        length = self.clock.months or 1
        return range(self.first * length, (self.last + 1) * length)

    @property
    def valuation(self) -> str:
        return show_day(last_day(self.months[-1])) if self.clock.months else self.labels[-1]

    def span(self, start: int, stop: int) -> str:
        """These of its periods, in words."""
        return " to ".join(dict.fromkeys((self.labels[start], self.labels[stop - 1])))


def window_of(
    timing: Timing, paying: Bools, since: str, until: str, valuation: str, exposed_from: int | None
) -> tuple[Window, list[Notice]]:
    """`paying` marks the rows with an amount and dates; `exposed_from` is the first period with members."""
    clock, notices = timing.clock, list[Notice]()
    step = timing.step[paying]
    paid = step if timing.lag is None else step + timing.lag[paying]
    paid_from, paid_to = (int(paid.min()), int(paid.max())) if timing.ready else _busy(paid)
    if valuation:
        last, moved = _given(valuation, "valuation", clock, timing.step)
        notices += moved
    else:
        whole, gap = _is_whole(timing, paying, paid, paid_to)
        last = paid_to - (not whole)
        notices += _valuation_taken(Window(clock, last, last), timing, gap * whole, int((paid > last).sum()))
    whole_from = _first_whole(step, paid, paid_from, timing.ready) if timing.lag is not None else None
    if since:
        first, moved = _given(since, "since", clock, timing.step)
        notices += moved
    else:
        first = max(start for start in (int(step.min()), exposed_from, whole_from) if start is not None)
    if whole_from is not None and first <= whole_from:
        notices.append(_cut_by_payment(clock, first, whole_from))
    _refuse_unusable(clock, first, last, step)
    end = last
    if until:
        end, moved = _given(until, "until", clock, timing.step)
        notices += moved
        _refuse_unusable(clock, first, min(end, last), step)
    elif timing.lag is not None and (end := _last_served(step, paid, first, last)) < last:
        notices.append(_running_out(clock, end, last))
    return Window(clock, first, last, max(last - end, 0)), notices


def _given(text: str, option: str, clock: Clock, steps: Ints) -> tuple[int, list[Notice]]:
    """The first period that starts on or after the day, or the last that ends on or before it."""
    place, starts = Place(option=option), option == "since"
    if clock.months is None:
        near = range(int(steps.min()) - MOST_PERIODS, int(steps.max()) + MOST_PERIODS)
        if (found := next((step for step in near if clock.label(step) == text), None)) is None:
            remedy = (
                f"The periods are not calendar ones, so give one such as {clock.label(int(steps.max()))}."
            )
            raise InputError("bad-option", f"{_LABELS[option]} cannot be '{text}'.", remedy, place)
        return found, []
    if (days := _days_meant(text)) is None:
        remedy = "Give a date as 2025-12-31, a month as 2025-12, a quarter as 2025-Q4, or a year."
        raise InputError("bad-option", f"{_LABELS[option]} cannot be '{text}'.", remedy, place)
    if starts:
        step = int(month_of(days[0] - 1)) // clock.months + 1
        day = int(first_day(step * clock.months))
    else:
        step = int(month_of(days[1] + 1)) // clock.months - 1
        day = int(last_day((step + 1) * clock.months - 1))
    if day == days[not starts]:
        return step, []
    moved = f"{_LABELS[option]} is moved from {text} to {show_day(day)}, so that every {clock.noun} is whole."
    return step, [Notice(f"{option}-moved", "warning", moved, place)]


def _days_meant(text: str) -> tuple[int, int] | None:
    if found := re.fullmatch(r"([12][0-9]{3})(?:-(0[1-9]|1[0-2])|-?Q([1-4])|-?H([12]))?", text.upper()):
        part, months = next(
            ((int(at), n) for at, n in zip(found.groups()[1:], (1, 3, 6), strict=True) if at), (1, 12)
        )
        month = int(found[1]) * 12 + (part - 1) * months
        return int(first_day(month)), int(last_day(month + months - 1))
    with suppress(ValueError):
        day = (date.fromisoformat(text.removesuffix(" 00:00:00")) - date(1970, 1, 1)).days
        return day, day
    return None


def _busy(steps: Ints) -> tuple[int, int]:
    """The first and the last period, but for a few rows with dates far off."""
    lowest, highest = int(steps.min()), int(steps.max())
    counts = added((highest - lowest + 1,), (steps - lowest,))
    return highest - _last_busy(counts[::-1]), lowest + _last_busy(counts)


def _last_busy(counts: Floats) -> int:
    filled = np.flatnonzero(counts)
    # The middle row's period and those before it are never strays.
    middle = np.searchsorted(np.cumsum(counts[filled]), counts.sum() / 2)
    usual = np.median(counts[filled[max(middle - 11, 0) : middle + 1]])
    joined = np.append(np.diff(filled[middle:]) <= 12, False)
    candidates = filled[middle : middle + int(joined.argmin()) + 1]
    return int(candidates[counts[candidates] >= min(_STRAY * usual, counts[filled[middle]])][-1])


def _is_whole(timing: Timing, paying: Bools, paid: Ints, last: int) -> tuple[bool, int]:
    """Whether the rows run to the end of the last month, and by how many days they fall short."""
    column = timing.day if timing.lag is None else timing.paid_day
    if column is None or timing.ready or timing.clock.months != 1:
        return True, 0
    near = (paid > last - 4) & (paid <= last)
    days, month = column[paying][near], paid[near]
    short = last_day(np.arange(last - 3, last + 1))[month - last + 3] - days
    gap, earlier = int(short[month == last].min()), short[month < last]
    # In a small or a monthly book, earlier months have no rows so late either.
    missing = int(np.count_nonzero(earlier < gap)) / 3
    return gap <= _WEEK or missing < 5, gap if missing >= 5 else 0


def _valuation_taken(window: Window, timing: Timing, gap: int, later: int) -> Iterator[Notice]:
    if timing.ready:
        return
    rows = "services" if timing.lag is None else "payments"
    text = (
        f"The valuation date is taken as {window.valuation}, "
        f"the end of the last whole {window.clock.noun} of {rows}."
    )
    level: Level = "info"
    if later:
        level = "warning"
        text += f" That leaves out {counted(later, 'later line')}. Give the date if it is another."
    elif gap > _WEEKEND:
        level = "warning"
        text += f" They stop {gap} days before it. If the extract was taken early, give the month before."
    yield Notice("valuation-taken", level, text, Place(option="valuation"))


def _first_whole(step: Ints, paid: Ints, start: int, ready: bool) -> int | None:
    """Where payments start, if earlier periods lack their early lags: the extract was cut by paid date."""
    older = step < start
    if not older.any():
        return None
    # The oldest whole periods show the most of the run-off.
    oldest = ~older & (step <= start + 2)
    lags = paid[oldest] - step[oldest]
    if not len(lags):
        return start
    paid_by = np.cumsum(np.bincount(lags)) / len(lags)
    late = paid[older] >= start
    share = np.minimum(paid_by[np.minimum(start - step[older][late] - 1, len(paid_by) - 1)], 0.95)
    expected = (share / (1 - share)).sum()
    return start if expected > (2.5 if ready else 5) and np.count_nonzero(~late) < 0.2 * expected else None


def _last_served(step: Ints, paid: Ints, first: int, last: int) -> int:
    """The last period with claims, if earlier periods nearly always had some by the age of the next one."""
    end = int(step.max(where=paid <= last, initial=first))
    if end >= last:
        return last
    soon = step[(paid - step < last - end) & (step >= first) & (step <= end)]
    return end if np.count_nonzero(np.bincount(soon - first)) > max(0.9 * (end - first + 1), 2) else last


def _running_out(clock: Clock, end: int, last: int) -> Notice:
    text = (
        f"No service is later than {clock.label(end)}, although payments run to {clock.label(last)}. So the "
        "study and the reserve are for services until then."
    )
    fix = Fix.of("Reserve for the later ones too", until=clock.label(last))
    return Notice("run-out", "warning", text, Place(option="until"), fix)


def _cut_by_payment(clock: Clock, first: int, whole_from: int) -> Notice:
    start, place = clock.label(whole_from), Place(option="since")
    text = f"Payments start in {start}, so earlier {clock.noun}s of service lack their first payments"
    if first == whole_from:
        return Notice("cut-by-payment", "info", f"{text} and are left out.", place)
    text += ". With them, factors are too high and costs too low."
    return Notice("cut-by-payment", "error", text, place, Fix.of(f"Start in {start}", since=start))


def _refuse_unusable(clock: Clock, first: int, last: int, step: Ints) -> None:
    study = f"The study would run from {clock.label(first)} to {clock.label(last)}"
    claims = (
        f"The claims were incurred from {clock.label(int(step.min()))} to {clock.label(int(step.max()))}."
    )
    if not ((step >= first) & (step <= last)).any():
        remedy = f"{claims} Check the dates of both extracts, and the options Study from and Valuation date."
        raise InputError("empty-study", f"{study}, which holds no claim.", remedy, Place(option="valuation"))
    if last - first >= MOST_PERIODS:
        text = f"{study}: {counted(last - first + 1, clock.noun)}, where {MOST_PERIODS} is the most."
        remedy = f"{claims} Set the options Study from and Valuation date."
        raise InputError("too-many-periods", text, remedy, Place(option="since"))
