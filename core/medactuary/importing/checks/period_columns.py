"""One used column of periods."""

import numpy as np

from medactuary.analysis import Bools, Ints, Timeline, categorical
from medactuary.importing.cells import Cells, objects
from medactuary.importing.checks.reader import Parsed, Reader, Use
from medactuary.importing.texts import texts_from
from medactuary.importing.values.labels import Labels
from medactuary.importing.values.period_codes import Hints
from medactuary.importing.values.periods import PeriodError, Periods, read_periods


def parse_periods(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    column, labels = use.column, reader.labels(use.column)
    filled = labels.codes[rows] >= 0
    dated = rows if filled.all() else rows[filled]
    if not len(dated):
        return Parsed(
            categorical(labels.codes[rows], texts_from([])), labels.cells, Timeline(dated, None, str)
        )
    length = "" if use.role.or_period else reader.recipe.periods
    periods = periods_in(reader, column, keep, dated, length)
    for remark in periods.remarks:
        if not (use.role.or_period and remark.code == "period-gap"):
            fix = remark.choice and reader.fix(remark.choice[0], **{remark.choice[1]: remark.choice[2]})
            reader.note(remark.code, remark.level, reader.private(remark.text), dated[0], column, fix)
    positions, timeline = periods.timeline()
    codes = np.full(len(rows), -1)
    codes[filled] = positions
    names = objects([timeline.label(step) for step in timeline.steps.tolist()])

    def typed() -> Cells:
        cells = labels.cells()
        if _read_back(reader, column, names.tolist(), length):
            cells[dated] = names[positions]
        return cells

    return Parsed(categorical(codes, texts_from(names.tolist())), typed, timeline)


def _read_back(reader: Reader, column: int, names: list[str], length: str) -> bool:
    """Whether our spellings would be read as themselves. The months 2010-11 and 2011-12 would be years."""
    rows = np.arange(len(names))
    try:
        again = read_periods(
            Labels(rows.astype(np.int32), texts_from(names)), rows, _hints(reader, column, length), list
        )
    except PeriodError:
        return False
    return list(map(again.label, again.steps.tolist())) == names


def _hints(reader: Reader, column: int, length: str) -> Hints:
    return Hints(reader.header(column), reader.recipe.dates, reader.recipe.day_numbers, length)


def periods_in(reader: Reader, column: int, keep: Bools, rows: Ints, length: str) -> Periods:
    labels, hints = reader.labels(column), _hints(reader, column, length)
    try:
        return read_periods(labels, rows, hints, lambda: reader.texts_beside(column))
    except PeriodError as error:
        bad = keep & labels.where(error.label.__eq__)
        raise reader.fault(error.code, error.text, error.remedy, bad, column) from error
