"""Which time a table covers, as its dates show."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from medactuary.analysis import InputError, Ints, Kind, Timeline, silent
from medactuary.importing.checks.ranges import Days, days_in
from medactuary.importing.checks.reader import Reader, Use
from medactuary.importing.equal_rows import groups_of
from medactuary.importing.meaning.names import OF_OTHER, OF_PAYMENT, OF_SERVICE, TIME, is_named
from medactuary.importing.recipe import Recipe
from medactuary.importing.source import CodedCells, SourceTable
from medactuary.importing.values.dates import read_date
from medactuary.importing.words import DASHES, NO_VALUE, NONE

_SAMPLE = 5000
# Claims are paid for months after their year has ended.
_MOST_MONTHS_OF_PAYMENT = 18


@dataclass(frozen=True, eq=False)
class Dated:
    """A sample of an unused column of dates or periods."""

    column: int
    # Sorted.
    days: Days
    # Of one period; 0 for a day.
    months: int
    of_payment: bool

    def months_spanned(self, strays: float) -> float:
        """Without this share of the rows at each end."""
        cut = int(strays * len(self.days))
        return float((self.days[-1 - cut] - self.days[cut]).astype(int) / 30.44 + self.months)

    @property
    def extent(self) -> str:
        unit = "Y" if self.months == 12 else "M"
        return " to ".join(str(day.astype(f"datetime64[{unit}]")) for day in self.days[[0, -1]])


def dates_of_care(reader: Reader, rows: Ints) -> Dated | None:
    """The unused column that best tells when the care was given."""

    def rank(found: Dated) -> tuple[bool, int, bool]:
        return found.of_payment, found.months, not is_named(reader.header(found.column), OF_SERVICE)

    return min(_dated_columns(reader, rows[:: len(rows) // _SAMPLE + 1]), key=rank, default=None)


def _dated_columns(reader: Reader, rows: Ints) -> Iterator[Dated]:
    for column in reader.unused:
        header = reader.header(column)
        coded = reader.coded(column).taken(rows).compacted()
        stated = coded.filled & ~coded.named(NO_VALUE | NONE | DASHES)
        if not stated.any() or is_named(header, OF_OTHER):
            continue
        first = coded.value(int(stated.argmax()))
        if not is_named(header, TIME) and (isinstance(first, float) or not read_date(str(first)).readings):
            continue
        # A reader of its own, as what it would remark is about a column that is not used.
        sample = SourceTable((header,), CodedCells([coded]))
        recipe = Recipe(dates=reader.recipe.dates or "dmy", day_numbers=reader.recipe.day_numbers)
        try:
            days, months = days_in(Reader(sample, reader.spec, recipe, silent), 0, stated)
        except InputError:
            continue
        days = days[stated & (days > np.datetime64("1950")) & (days < np.datetime64("2100"))]
        if len(days):
            yield Dated(column, np.sort(days), months, is_named(header, OF_PAYMENT))


def question_year(reader: Reader, rows: Ints) -> None:
    if not reader.spec.one_year or (dated := dates_of_care(reader, rows)) is None:
        return
    if dated.of_payment:
        too_long = dated.months_spanned(0.05) > (24 if dated.months == 12 else _MOST_MONTHS_OF_PAYMENT)
    else:
        too_long = dated.months_spanned(0.005) > 12.5
    if too_long:
        header = reader.header(dated.column)
        text = (
            f"'{header}' runs from {dated.extent}, but the rows are taken as those of one year. "
            "Unless the exposure covers all that time, the cost of a year is too high."
        )
        fix = reader.fix("Keep one year", **{f"keep.{header}": _latest_year(dated)})
        reader.note("several-years", "warning", text, rows[0], dated.column, fix)


def _latest_year(dated: Dated) -> str:
    last = dated.days[-1 - len(dated.days) // 200].astype("datetime64[M]") + max(dated.months - 1, 0)
    return f"{(last - 11).astype('datetime64[D]')}..{(last + 1).astype('datetime64[D]') - 1}"


def question_policy_years(
    reader: Reader, columns: dict[Use, Any], timelines: dict[Use, Timeline], rows: Ints
) -> None:
    """Each group has one row a year, on its own day of renewal."""
    labels = [values.codes for use, values in columns.items() if use.role.kind is Kind.LABEL]
    for use, timeline in timelines.items():
        if use.role.kind is not Kind.PERIOD or timeline.per_year not in (2, 4, 12) or not labels:
            continue
        dated = np.flatnonzero(columns[use].codes >= 0)
        if reader.recipe.periods or not len(dated):
            continue
        series, steps = groups_of(each[dated] for each in labels), timeline.steps[columns[use].codes[dated]]
        count, seasons, periods = (
            int(found.max()) + 1
            for found in (series, groups_of([series, steps % timeline.per_year]), groups_of([series, steps]))
        )
        if (
            periods >= 1.5 * count
            and seasons <= 1.1 * count
            and len(np.unique(steps % timeline.per_year)) > 1
        ):
            text = (
                f"The rows of each label are whole years apart in '{reader.header(use.column)}', like policy "
                f"years dated by renewal. They are read as periods of {12 // timeline.per_year} months, so "
                "the next period is not the next policy year."
            )
            fix = reader.fix("Read them as years", periods="years")
            reader.note(
                "policy-years", "warning", text.replace("1 months", "a month"), rows[0], use.column, fix
            )
