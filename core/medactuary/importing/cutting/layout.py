"""Which rows and columns of a sheet are the table, without titles, notes or a second table."""

import re
from bisect import bisect_left
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from medactuary.analysis import InputError, InputTable, Ints, Level, Notice, Place, counted, listed, personal
from medactuary.importing.cells import address, name_key, quoted
from medactuary.importing.codes import positions_of, tally
from medactuary.importing.cutting.headers import Head, Line, column_names, filled_counts
from medactuary.importing.grid import Area, Grid
from medactuary.importing.recipe import how_to_set
from medactuary.importing.words import is_total, starts_a_note

# Rows that are looked at one by one, at the foot of a table or after a blank row.
_MOST_LOOKS = 500
_RULE = re.compile(r"[-=_+: ]{3,}|```\w*")


@dataclass
class Layout:
    grid: Grid
    place: Place
    top: int
    header_rows: int
    columns: list[int]
    # Each column's text in each header row.
    levels: list[tuple[str, ...]]
    # The columns that hold mostly numbers.
    numeric: frozenset[int]
    rows: Ints
    # Further columns by name: for each row, the row of the first column that names its block.
    sections: dict[str, Ints] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    member_level: bool = False

    @property
    def area(self) -> Area:
        bottom = int(self.rows[-1]) if len(self.rows) else self.top + max(self.header_rows - 1, 0)
        return Area(self.top, self.columns[0], bottom, self.columns[-1])

    def line(self, row: int) -> Line:
        return Line.of(self.grid, int(row), self.columns)

    def at(self, row: int, column: int | None = None) -> Place:
        cell = address(int(row), self.columns[0] if column is None else column)
        return Place(self.place.file, self.place.sheet, cell, self.place.table)

    def private(self, text: str) -> str:
        """A title or note may be a member's row that was not taken for one."""
        return personal(text) if self.member_level else text

    def note(self, code: str, level: Level, text: str, row: int) -> None:
        self.notices.append(Notice(code, level, text, self.at(row)))


def find_layout(
    grid: Grid, spec: InputTable, area: Area | None, header_rows: int | None, place: Place
) -> Layout:
    within = area or Area(0, 0)
    last = grid.width if within.right is None else within.right
    columns = [at for at in sorted(grid.columns) if within.left <= at <= last]
    counts, looked_at = filled_counts(grid, columns), columns
    filled = positions_of(counts > 0)
    bottom = grid.height if within.bottom is None else within.bottom
    rows = filled[bisect_left(filled, within.top) : bisect_left(filled, bottom + 1)]
    rows = _without_rules(grid, rows, columns)
    if not len(rows):
        text = f"The range {area} is empty." if area else "There is no table here."
        raise InputError("empty", text, "Choose another range, sheet or file.", place)
    head = Head(grid, rows, columns)
    top, count = head.guess(spec, fixed_top=area is not None)
    count = count if header_rows is None else header_rows
    span = slice(top, int(rows[-1]) + 1)
    columns = [at for at in columns if grid.columns[at].filled[span].any()]
    levels = head.levels(top, count, columns)
    # Jottings beside the table do not make a row.
    named = max((index for index, texts in enumerate(levels) if any(texts)), default=len(columns)) + 1
    body = rows[bisect_left(rows, top + count) :]
    if columns[:named] != looked_at:
        counts = filled_counts(grid, columns[:named])
        body = body[counts[body] > 0]
    layout = Layout(
        grid, place, top, count, columns, levels, head.numeric, body, member_level=spec.member_level
    )
    _note_top(layout, head)
    _drop_repeated_headers(layout)
    if within.bottom is None:
        _end_at_next_table(layout)
        _drop_notes(layout, counts)
    elif within.bottom + 1 in filled and len(layout.line(within.bottom + 1).figures) * 2 > len(
        layout.numeric
    ):
        text = f"The figures go on below the range {area}, and those rows are not read."
        layout.note("rows-below-range", "warning", text, within.bottom + 1)
    _find_headings(layout, spec, counts)
    _check_lengths(layout, area)
    _note_hidden(layout)
    return layout


def _without_rules(grid: Grid, rows: Ints, columns: list[int]) -> Ints:
    """Lines of dashes, which query tools draw under the headers and around the table, hold nothing."""
    ends = [*range(min(len(rows), 8)), *range(max(len(rows) - 8, 8), len(rows))]
    lines = {at: Line.of(grid, int(rows[at]), columns).cells.values() for at in ends}
    rules = [at for at, cells in lines.items() if cells and all(_RULE.fullmatch(str(cell)) for cell in cells)]
    return np.delete(rows, rules) if rules else rows


def _note_top(layout: Layout, head: Head) -> None:
    above = [line for line in head.lines if line.row < layout.top]
    if layout.header_rows == 0:
        layout.note(
            "no-headers", "info", "The table has no headers, so its columns are numbered.", layout.top
        )
    elif layout.header_rows > 1:
        text = f"Rows {layout.top + 1} to {layout.top + layout.header_rows} are read as headers."
        if captions := column_names(layout.levels)[1]:
            text += f" Most columns are headed {listed(captions)}."
        layout.note("header-rows", "info", text, layout.top)
    if not above:
        return
    first = layout.private(quoted(above[0].first))
    text = f"Not read: {counted(len(above), 'row')} above the table, from {first}."
    if any(line.figures & layout.numeric and len(line.cells) >= head.usual_width for line in above):
        text += f" Some look like data; if they are, set {how_to_set('range', address(above[0].row, 0))}."
        layout.note("rows-above", "warning", text, above[0].row)
    else:
        layout.note("rows-above", "info", text, above[0].row)


def _drop_repeated_headers(layout: Layout) -> None:
    """Printed reports repeat their headers on each page."""
    repeats = np.zeros(len(layout.rows), dtype=bool)
    for row in range(layout.top, layout.top + layout.header_rows):
        header = layout.line(row)
        if len(header.cells) < min(2, len(layout.columns)) or len(header.figures) == len(header.cells):
            continue
        same = np.ones(layout.grid.height, dtype=bool)
        for column, value in header.cells.items():
            coded = layout.grid.columns[column]
            same &= coded.numbers == value if isinstance(value, float) else coded.codes == coded.codes[row]
            if not same[row + 1 :].any():
                break
        if same[row + 1 :].any():
            repeats |= same[layout.rows]
    if repeats.any():
        text = (
            f"Left out: {counted(int(repeats.sum()), 'row')} that repeat the headers. "
            "What follows them is read as part of the same table."
        )
        layout.note("repeated-headers", "warning", text, layout.rows[repeats][0])
        layout.rows = layout.rows[~repeats]


def _end_at_next_table(layout: Layout) -> None:
    rows = layout.rows
    if not len(rows) or rows[-1] - rows[0] < len(rows):
        return
    for start in (np.flatnonzero(np.diff(rows) > 1) + 1)[:_MOST_LOOKS].tolist():
        lines = [layout.line(row) for row in rows[start : start + 5]]
        wide = [line for line in lines if len(line.cells) > 1]
        if len(wide) > 1 and wide[0].is_wordy(layout.numeric) and any(line.figures for line in wide[1:]):
            text = (
                f"Another table seems to start here, at {layout.private(quoted(lines[0].first))}, and is "
                "not read. To read other rows, set "
                f"{how_to_set('range', address(wide[0].row, layout.columns[0]))}."
            )
            layout.note("second-table", "warning", text, rows[start])
            layout.rows = rows[:start]
            return


def _drop_notes(layout: Layout, counts: NDArray[np.int16]) -> None:
    rows, start = layout.rows, len(layout.rows)
    if len(rows) < 2:
        return
    usual = int(np.median(counts[rows[:_MOST_LOOKS]]))
    # Where the labels of the data look like notes, such as 'a) Dental', looks say nothing.
    telling = not _is_labelled(layout.line(rows[0]))
    for at in range(len(rows) - 1, max(len(rows) - _MOST_LOOKS, 0), -1):
        line = layout.line(rows[at])
        labelled = telling and _is_labelled(line) and len(line.figures) <= 1 and not is_total(line.first)
        sparse = len(line.cells) <= max(usual // 2, bool(layout.numeric)) and not line.figures
        if not (sparse or labelled):
            break
        # A bare label directly under the data may be a row whose other cells are blank.
        if labelled or rows[at] > rows[at - 1] + 1 or len(line.first.split()) > 4 or ": " in line.first:
            start = at
    if notes := [layout.line(row) for row in rows[start:]]:
        text = (
            f"Not read: {counted(len(notes), 'row')} of notes, from {layout.private(quoted(notes[0].first))}."
        )
        level: Level = "warning" if any(line.figures & layout.numeric for line in notes) else "info"
        layout.note("notes-below", level, text, rows[start])
        layout.rows = rows[:start]


def _is_labelled(line: Line) -> bool:
    return starts_a_note(line.first) or (line.first.endswith(":") and len(line.cells) <= 2)


def _find_headings(layout: Layout, spec: InputTable, counts: NDArray[np.int16]) -> None:
    """A label alone on its row, over each block of rows, such as the name of a plan."""
    rows = layout.rows
    # Where one label is a whole row, such as a member of whom nothing else is known, it is no heading.
    needed = sum(role.required and not role.blank for role in spec.roles)
    if needed < 2 or len(layout.columns) < 3 or not len(rows) or counts[rows[0]] != 1:
        return
    if (lone := counts[rows] == 1).mean() > 0.5:
        return
    lone &= layout.grid.columns[layout.columns[0]].codes[rows] >= 0
    if lone[0] and name_key(layout.line(rows[0]).first).strip("0123456789"):
        layout.rows = rows[~lone]
        layout.sections["section"] = rows[lone][np.searchsorted(rows[lone], layout.rows) - 1]
        text = (
            f"Headings such as {layout.private(quoted(layout.line(rows[0]).first))} label the rows under "
            "them, in the column 'section'."
        )
        layout.note("sections", "info", text, rows[0])


def _check_lengths(layout: Layout, area: Area | None) -> None:
    """In a text file, one separator too many or too few moves cells into the wrong columns."""
    lengths, rows = layout.grid.lengths, layout.rows
    if lengths is None or not len(rows) or (area and area.right is not None):
        return
    if lengths[rows[0] :].min() == lengths[layout.top :].max() == lengths[layout.top]:
        return
    usual = int(tally(lengths[rows], int(lengths.max()) + 1).argmax())
    expected = (
        int(lengths[layout.top : layout.top + layout.header_rows].max()) if layout.header_rows else usual
    )
    extra = filled_counts(layout.grid, [at for at in layout.columns if at >= expected])[rows] > 0
    if extra.any():
        row = int(rows[extra][0])
        last = max(at for at in layout.columns if layout.grid.value(row, at) is not None)
        text = (
            f"Row {row + 1:,} has {last + 1} cells under {counted(expected, 'header')}: "
            f"{quoted(layout.grid.text(row, last - 1))} is followed by {quoted(layout.grid.text(row, last))}."
        )
        whole = Area(layout.top, layout.columns[0], None, expected - 1)
        remedy = (
            "Put quotation marks around a value that holds the separator, or add the missing header. "
            f"To ignore the extra cells, set {how_to_set('range', str(whole))}."
        )
        raise InputError("extra-cells", text, remedy, layout.at(row, last))
    if (odd := lengths[rows] != usual).any() and odd.mean() < 0.2:
        text = (
            f"The number of cells is not the usual {usual} in {counted(int(odd.sum()), 'row')}. "
            "Check for shifted cells."
        )
        layout.note("uneven-rows", "warning", text, rows[odd][0])


def _note_hidden(layout: Layout) -> None:
    hidden = layout.grid.hidden_rows
    if len(hidden) and len(hidden := hidden[np.isin(hidden, layout.rows)]):
        text = (
            f"Rows that are hidden or filtered out in the sheet are read too: {counted(len(hidden), 'row')}."
        )
        layout.note("hidden-rows", "warning", text, hidden[0])
    if columns := sorted(layout.grid.hidden_columns.intersection(layout.columns)):
        text = f"Columns that are hidden in the sheet are read too: {counted(len(columns), 'column')}."
        layout.notices.append(Notice("hidden-columns", "info", text, layout.at(layout.top, columns[0])))
