"""One used column of dates. Its own cells settle how they are read; failing that a choice, then the file."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from medactuary.analysis import Bools, Ints, Kind, Level, looked_up
from medactuary.importing.cells import Cells, objects, pieces, quoted, taken
from medactuary.importing.checks.reader import Parsed, Reader, Use
from medactuary.importing.values.dates import (
    LAST_SHORT_YEAR,
    PROGRAMS,
    WrittenDate,
    date_of,
    day_number,
    fitting_orders,
    guess_program,
    read_date,
)
from medactuary.importing.values.labels import Labels

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def parse_dates(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    column = DateColumn(reader, use.column, keep)
    days = column.days()
    codes, texts = column.labels.codes, column.labels.texts

    def typed() -> Cells:
        return objects([*(day or text for day, text in zip(days, texts, strict=True)), None])[codes]

    return Parsed(looked_up(np.array([*days, None], dtype="datetime64[s]"), taken(codes, rows)), typed)


class DateColumn:
    """Each distinct text is read once."""

    def __init__(self, reader: Reader, column: int, keep: Bools) -> None:
        self._reader, self._column, self._keep = reader, column, keep
        self._header = reader.header(column)
        self.labels: Labels = reader.labels(column)
        self._used: list[int] = self.labels.taken(keep).present().tolist()

    def days(self) -> list[date | None]:
        """By position in the labels; None for a text that is in no used row."""
        texts = self.labels.texts.tolist()
        numbers = {at: number for at in self._used if (number := day_number(texts[at])) is not None}
        others = [at for at in self._used if at not in numbers]
        written: dict[int, WrittenDate] = {}
        for piece in pieces(len(others)):
            self._reader.progress(0, "Reading dates")
            written |= {at: read_date(texts[at]) for at in others[piece]}
            self._refuse([at for at in others[piece] if not written[at].readings], "is not a date")
        order = self._order(written)
        found = {at: each.under(order) for at, each in written.items()}
        self._refuse(
            [at for at, day in found.items() if not day],
            f"is not a date with the {_ORDER_NAMES[order]}, as others are",
        )
        self._note_short_years(written, found)
        self._note_half_converted(written, found, order)
        if numbers:
            found |= self._counted(numbers, among_dates=bool(written))
        return [found.get(at) for at in range(len(texts))]

    def _order(self, written: dict[int, WrittenDate]) -> str:
        written = {at: each for at, each in written.items() if "" not in each.readings}
        fitting = fitting_orders(written.values())
        chosen = self._reader.recipe.dates
        differing = (at for at, each in written.items() if len(set(map(each.under, fitting))) > 1)
        if chosen in fitting or (at := next(differing, None)) is None:
            return chosen if chosen in fitting else fitting[0]
        beside = fitting_orders(map(read_date, self._reader.texts_beside(self._column)))
        days = {order: day for order in fitting if (day := written[at].under(order))}
        if len(agreed := [order for order in days if order in beside]) == 1:
            other = next(order for order in days if order != agreed[0])
            text = (
                f"{self._cell(at)} is read as {self._private(days[agreed[0]])}, as the other dates suggest."
            )
            self._note("date-order", "info", text, at, f"Read the {_ORDER_NAMES[other]}", dates=other)
            return agreed[0]
        first = next(iter(days))
        raise self._reader.fault(
            "ambiguous-date",
            f"{self._cell(at)} can be {' or '.join(map(str, dict.fromkeys(days.values())))}.",
            f"Set 'Date order' in the import view to {' or '.join(days)}.",
            self._rows([at]),
            self._column,
            self._reader.fix(f"Read the {_ORDER_NAMES[first]}", dates=first),
        )

    def _counted(self, numbers: dict[int, int], among_dates: bool) -> dict[int, date | None]:
        chosen, first = self._reader.recipe.day_numbers, min(numbers, key=numbers.__getitem__)
        program, certain = guess_program(list(numbers.values()), self._numbers_beside)
        if chosen:
            program, certain = chosen, True
        elif among_dates:  # a cell that has lost its format, or a slip such as a bare year
            program, certain = "excel", False
            self._refuse([at for at, number in numbers.items() if number < 10_000], "is not a date")
        elif not program or (not certain and self._has_written_dates_beside()):
            raise self._reader.fault(
                "not-a-date",
                f"{self._cell(first)} is not a date, unless it is a day number of Excel or SAS.",
                "Write dates as 2024-01-31, or set 'Day numbers' in the import view.",
                self._rows(list(numbers)),
                self._column,
                self._reader.fix("Read as Excel's day numbers", day_numbers="excel"),
            )
        days = {at: date_of(number, program) for at, number in numbers.items()}
        self._refuse([at for at, day in days.items() if not day], f"is no day of {PROGRAMS[program]}")
        if not chosen:
            other = "sas" if program == "excel" else "excel"
            text = (
                f"{self._cell(first)} is read as a day number of {PROGRAMS[program]}: "
                f"{self._private(days[first])}."
            )
            label = f"Read as day numbers of {PROGRAMS[other]}"
            self._note("day-numbers", "info" if certain else "warning", text, first, label, day_numbers=other)
        return days

    def _columns_beside(self) -> list[int]:
        uses = self._reader.uses
        return [use.column for use in uses if use.role.kind is Kind.DATE and use.column != self._column]

    def _texts_beside(self) -> Iterator[str]:
        return (text for at in self._columns_beside() for text in self._reader.labels(at).texts)

    def _numbers_beside(self) -> Iterator[int]:
        return (number for text in self._texts_beside() if (number := day_number(text)) is not None)

    def _has_written_dates_beside(self) -> bool:
        return any(read_date(text).readings for text in self._texts_beside())

    def _note_short_years(self, written: dict[int, WrittenDate], days: dict[int, date | None]) -> None:
        old = [at for at, day in days.items() if written[at].short_year and day and day.year < 2000]
        if old:
            text = (
                f"{self._cell(old[0])} is read as {self._private(days[old[0]])}. Years of two digits are "
                f"taken to lie from {LAST_SHORT_YEAR - 99} to {LAST_SHORT_YEAR}; export four digits if some "
                "do not."
            )
            self._note("two-digit-years", "warning", text, old[0])

    def _note_half_converted(
        self, written: dict[int, WrittenDate], days: dict[int, date | None], order: str
    ) -> None:
        """Excel in another region swaps day and month where it can, and leaves the rest as text."""
        fixed = {
            at: day for at, day in days.items() if day and "" in written[at].readings and day != date.max
        }
        left = [day for at, day in days.items() if day and order in written[at].readings]
        swappable = [at for at, day in fixed.items() if day.day != day.month]
        if swappable and left and max(d.day for d in fixed.values()) <= 12 < min(d.day for d in left):
            text = (
                f"In '{self._header}' the dates after the 12th of a month are text and the others are not. "
                "Excel has probably swapped day and month in those others. Use the file as it was exported."
            )
            self._note("dates-half-converted", "warning", text, swappable[0])

    def _rows(self, texts: Sequence[int]) -> Bools:
        return self._keep & np.isin(self.labels.codes, texts)

    def _private(self, value: object) -> str:
        return self._reader.private(value)

    def _cell(self, at: int) -> str:
        return f"{self._private(quoted(self.labels.texts[at]))} in '{self._header}'"

    def _refuse(self, texts: Sequence[int], what: str) -> None:
        if texts:
            bad = self._rows(texts)
            text = f"{self._cell(int(self.labels.codes[bad.argmax()]))} {what}."
            remedy = "Write it with day, month and year, such as 2024-01-31, or leave the row out."
            raise self._reader.fault("not-a-date", text, remedy, bad, self._column)

    def _note(self, code: str, level: Level, text: str, at: int, label: str = "", **settings: str) -> None:
        fix = self._reader.fix(label, **settings) if label else None
        self._reader.note(code, level, text, int(self._rows([at]).argmax()), self._column, fix)
