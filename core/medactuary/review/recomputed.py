"""A filed result against the same one computed anew, figure by figure."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from medactuary.analysis import Bools, Column, Floats, Format, Headline, Report, counted, listed
from medactuary.importing import address, objects
from medactuary.review.pairing import Pair, spelt, unequal
from medactuary.workbook.layout.columns import as_cells, numbers_in
from medactuary.workbook.layout.digests import MOST_EDITS
from medactuary.workbook.reading.saved import SavedBook

TOLERANCE = 1e-9
# Other libraries or processors round differently, and a fit stops at a slightly different point.
TOLERANCE_ELSEWHERE = 1e-6
# Of the difference between two runs. So many, as there are many cells and each error is an estimate.
STANDARD_ERRORS = 5

# The sheets of one table, as its record lists them.
Parts = Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Difference:
    kind: str
    sheet: str
    cell: str
    item: str
    filed: str = ""
    recomputed: str = ""
    remark: str = ""


@dataclass
class Recomputation:
    saved: SavedBook
    method: str
    filed: Report
    fresh: Report
    tolerance: float
    # Whether simulated figures may differ within their error.
    allow: bool = False
    compared: int = 0
    # Simulated figures that differ within their error, and those that differ and have no stated error.
    within_error: int = 0
    unjudged: int = 0
    # What each cell that was edited should hold, by sheet and address.
    expected: dict[tuple[str, str], Difference] = field(default_factory=dict)

    def _pairs(self) -> Iterator[tuple[Pair, Parts]]:
        fresh = {table.name: table for table in self.fresh.tables}
        for table, record in zip(self.filed.tables, self.saved.find("table", self.method), strict=True):
            changes = [item for part in record["parts"] for item in self.saved.changes(part["sheet"])]
            # Once rows have moved, the cells are no longer where they were filed.
            if table.name in fresh and all(item.row is not None or item.under for item in changes):
                alike = len(table.frame) == len(fresh[table.name].frame)
                yield (Pair.in_order if alike else Pair.of)(table, fresh[table.name]), record["parts"]

    def _edited(self, pair: Pair, parts: Parts, column: Column) -> Bools:
        """Which of the paired rows were edited in this column."""
        at, rows, start = pair.before.columns.index(column), [], 0
        for part in parts:
            changes = (item for item in self.saved.changes(part["sheet"]) if item.column in (at, None))
            rows += [
                start + item.row - part["top"] for item in changes if item.row and item.row >= part["top"]
            ]
            start += part["rows"]
        return np.isin(pair.old, rows)

    def draws_differ(self) -> bool:
        """Whether most figures of some simulated column, or several headlines, differ without an edit."""
        for pair, parts in self._pairs():
            for column in (item for item in pair.columns if item.simulated and item.format.numeric):
                old, new = pair.cells(column)
                unedited = ~self._edited(pair, parts, column)
                figures = np.count_nonzero(np.nan_to_num(numbers_in(old))[unedited])
                if 2 * unequal(old, new, self.tolerance)[unedited].sum() > max(figures, 3):
                    return True
        drawn = [(old, new) for old, new, _ in self._headlines() if old.error is not None and new]
        apart = [
            unequal(objects([_figure(old)]), objects([_figure(new)]), self.tolerance)[0] for old, new in drawn
        ]
        return sum(apart) > 1

    def differences(self) -> Iterator[Difference]:
        yield from self._headline_differences()
        fresh = {table.name for table in self.fresh.tables}
        for table, record in zip(self.filed.tables, self.saved.find("table", self.method), strict=True):
            if table.name not in fresh:
                yield Difference(
                    "result",
                    record["parts"][0]["sheet"],
                    "",
                    table.title,
                    remark="The run no longer gives this table.",
                )
        for pair, parts in self._pairs():
            yield from self._row_differences(pair, parts)
            for column in pair.columns:
                self.saved.progress(0, "Comparing")
                yield from self._cell_differences(pair, parts, column)
        statuses = {(check.code, check.title): check.status for check in self.fresh.checks}
        summary = self.saved.find("result", self.method)[0]["answers"][0]["sheet"]
        for check in self.filed.checks:
            status = statuses.get((check.code, check.title), check.status)
            if status != check.status and not self.allow:  # with other draws a borderline check may turn
                yield Difference("result", summary, "", f"Check: {check.title}", check.status, status)

    def _headlines(self) -> Iterator[tuple[Headline, Headline | None, list[tuple[str, str]]]]:
        """Each filed headline, the recomputed one, and its cells. A later version may word a label anew."""
        answers = self.saved.find("result", self.method)[0]["answers"]
        labels = [headline.label for headline in self.filed.headlines]
        fresh = {headline.label: headline for headline in self.fresh.headlines}
        same = labels == [headline.label for headline in self.fresh.headlines]
        for at, headline in enumerate(self.filed.headlines):
            cells = [(answer["sheet"], answer["cells"][at]) for answer in answers]
            yield headline, self.fresh.headlines[at] if same else fresh.get(headline.label), cells

    def _headline_differences(self) -> Iterator[Difference]:
        simulated = any(column.simulated for table in self.filed.tables for column in table.columns)
        for old, new, cells in self._headlines():
            if new is None:
                continue
            self.compared += 1
            drawn = old.error is not None or (simulated and isinstance(old.value, str))
            errors = np.hypot([old.error or np.nan], [new.error or np.nan]) if drawn else None
            apart = self._apart(objects([_figure(old)]), objects([_figure(new)]), errors)[0]
            for sheet, cell in cells:
                found = Difference("result", sheet, cell, old.label, spelt(_figure(old)), spelt(_figure(new)))
                self.expected[sheet, cell] = found
                if apart:
                    yield found

    def _apart(self, old: Any, new: Any, errors: Floats | None) -> Any:
        """`errors` are those of the difference, NaN where none is stated; None if nothing is simulated."""
        apart = unequal(old, new, self.tolerance)
        if errors is None or not self.allow:
            return apart
        stated = errors > 0
        beyond = stated & unequal(old, new, self.tolerance, STANDARD_ERRORS * np.where(stated, errors, 0))
        self.within_error += int((apart & stated & ~beyond).sum())
        self.unjudged += int((apart & ~stated).sum())
        return beyond

    def _row_differences(self, pair: Pair, parts: Parts) -> Iterator[Difference]:
        if self.allow and any(column.simulated for column in pair.columns):
            return
        for table, rows, words in (
            (pair.before, pair.removed, "no longer gives"),
            (pair.after, pair.added, "also gives"),
        ):
            if len(rows):
                remark = f"The run {words} {counted(len(rows), 'row')}: {listed(pair.names(table, rows))}."
                yield Difference("result", parts[0]["sheet"], "", table.title, remark=remark)

    def _cell_differences(self, pair: Pair, parts: Parts, column: Column) -> Iterator[Difference]:
        old, new = pair.cells(column)
        self.compared += len(old)
        errors = np.full(len(old), np.nan) if column.simulated else None
        if column.simulated and column.error in pair.before.frame and column.error in pair.after.frame:
            errors = np.hypot(*map(numbers_in, pair.cells(Column(column.error, ""))))
        apart = self._apart(old, new, errors)
        if column.format is Format.TEXT:
            apart[apart] = [
                not (_is_address(a) and _is_address(b)) for a, b in zip(old[apart], new[apart], strict=True)
            ]
        at = pair.before.columns.index(column)
        starts = np.cumsum([0, *(part["rows"] for part in parts)])
        shown = np.flatnonzero(apart | self._edited(pair, parts, column))
        for index, name in zip(
            shown[:MOST_EDITS], pair.names(pair.after, pair.new[shown[:MOST_EDITS]]), strict=True
        ):
            number = int(np.searchsorted(starts, pair.old[index], side="right")) - 1
            sheet, row = parts[number]["sheet"], int(parts[number]["top"] + pair.old[index] - starts[number])
            item = f"{column.title}: {name}" if name else column.title
            found = Difference("result", sheet, address(row, at), item, spelt(old[index]), spelt(new[index]))
            self.expected[sheet, found.cell] = found
            if apart[index]:
                yield found
        if len(shown) > MOST_EDITS:
            remark = f"{len(shown) - MOST_EDITS:,} more cells of this column differ."
            yield Difference("result", parts[0]["sheet"], "", column.title, remark=remark)


def _is_address(text: Any) -> bool:
    """A result that points at a cell of the original file points at the workbook's copy when recomputed."""
    return re.fullmatch(r"[A-Z]{1,3}[1-9][0-9]*", str(text)) is not None


def _figure(headline: Headline) -> Any:
    return as_cells(
        [headline.value], Format.TEXT if isinstance(headline.value, str) else headline.format
    ).tolist()[0]
