"""A filed result against the same one computed anew, figure by figure.

Edits are the business of the digests, which find them exactly. Here each figure is allowed what another
processor can do to it: rounding and, if it is simulated, other draws.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from medactuary.analysis import Bools, Check, Column, Floats, Format, Headline, Report, Table, counted, listed
from medactuary.importing import Cells, address, objects
from medactuary.review.corrections import HEADLINES, Correction, correction_of
from medactuary.review.pairing import Pair, spelt, unequal
from medactuary.workbook.layout.columns import as_cells, numbers_in
from medactuary.workbook.layout.digests import MOST_EDITS
from medactuary.workbook.layout.records import RECORD_SHEET
from medactuary.workbook.reading.saved import SavedBook
from medactuary.workspace.workspace import Result

# Of a figure's size.
TOLERANCE = 1e-6
# Where rounding differs, a fit to a flat likelihood stops at another point. Such figures are listed.
ELSEWHERE = 1e-4
# For a figure that is nearly zero: this much, and what subtracting the table's largest figures can leave.
NEAR_ZERO, CANCELLATION = 1e-8, 1e-13
# Of the difference between two runs. So many, as there are many cells and each error is an estimate.
STANDARD_ERRORS = 5
_SENTENCE_WORDS = 4

WITHIN_ERROR = f"Simulated, and within {STANDARD_ERRORS} standard errors of the difference."
ROUNDED = f"Within {ELSEWHERE:g}, on another processor or with other versions."
NO_ERROR = "Simulated, with no stated error: not confirmed."
REWORDED = "Worded otherwise by this version."

# The sheets of one table, as its record lists them; none if the record holds its cells.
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


@dataclass(frozen=True, eq=False)
class _Figures:
    """One column, or one headline, as filed and as recomputed."""

    old: Cells
    new: Cells
    # The standard errors of the difference, NaN where none is stated; None if nothing is simulated.
    errors: Floats | None
    largest: float
    correction: Correction | None


@dataclass
class Recomputation:
    saved: SavedBook
    method: str
    result: Result
    fresh: Report
    # Whether an earlier version made the result, which may since have gained rows and been reworded.
    earlier: bool
    # Whether it was computed with other versions or another kind of processor.
    elsewhere: bool
    compared: int = 0
    # Of the figures that differ and are allowed to: how many for each reason, and the figures themselves.
    excused: Counter[str] = field(default_factory=Counter)
    allowed: list[Difference] = field(default_factory=list)
    corrected: Counter[Correction] = field(default_factory=Counter)
    # What each cell that was edited should hold, by sheet and address.
    expected: dict[tuple[str, str], Difference] = field(default_factory=dict)
    # Filed checks that end otherwise now, without that being a difference.
    turned: list[Check] = field(default_factory=list)

    @property
    def other_draws(self) -> bool:
        return bool(self.excused[WITHIN_ERROR] or self.excused[NO_ERROR])

    def differences(self) -> list[Difference]:
        found = list(self._headline_differences())
        pairs = list(self._pairs(found))
        for pair, parts in pairs:
            largest = _largest(pair.after)
            for column in pair.columns:
                self.saved.progress(0, "Comparing")
                found += self._cell_differences(pair, parts, column, largest)
        # Only now is it known whether the draws differ.
        for pair, parts in pairs:
            found += self._row_differences(pair, parts)
        return found + list(self._check_differences())

    def _pairs(self, missing: list[Difference]) -> Iterator[tuple[Pair, Parts]]:
        fresh = {table.name: table for table in self.fresh.tables}
        records = self.saved.find("table", self.method)
        for table, record in zip(self.result.report.tables, records, strict=True):
            parts = record["parts"]
            changes = [item for part in parts for item in self.saved.changes(part["sheet"])]
            if table.name not in fresh:
                missing.append(_whole(table, parts, "The run no longer gives this table."))
                continue
            if gone := [item.title for item in table.columns if item.name not in fresh[table.name].frame]:
                missing.append(_whole(table, parts, f"The run no longer gives {listed(gone)}."))
            # Once rows have moved, the cells are no longer where they were filed.
            if all(item.row is not None or item.under for item in changes):
                alike = len(table.frame) == len(fresh[table.name].frame)
                yield (Pair.in_order if alike else Pair.of)(table, fresh[table.name]), parts

    def _judged(self, figures: _Figures) -> Cells:
        """For each figure: None if it agrees, "" if it differs, or else why it may differ."""
        old, new = figures.old, figures.new
        size = np.fmax(*(np.nan_to_num(np.abs(numbers_in(cells)), posinf=0) for cells in (old, new)))
        rounding = TOLERANCE * size + NEAR_ZERO + CANCELLATION * figures.largest
        apart = unequal(old, new, 0, rounding)
        verdicts = np.full(len(old), None, dtype=object)
        verdicts[apart] = ""
        if figures.errors is not None:
            stated = figures.errors > 0
            allowance = rounding + STANDARD_ERRORS * np.where(stated, figures.errors, 0)
            verdicts[apart & stated & ~unequal(old, new, 0, allowance)] = WITHIN_ERROR
            verdicts[apart & np.isnan(figures.errors)] = NO_ERROR
        if self.elsewhere:
            verdicts[apart & ~unequal(old, new, 0, rounding + ELSEWHERE * size)] = ROUNDED
        for row in np.flatnonzero(apart).tolist() if old.dtype == object else ():
            if _is_address(old[row]) and _is_address(new[row]):
                verdicts[row] = None
            elif self.earlier and _is_sentence(old[row]) and _is_sentence(new[row]):
                verdicts[row] = REWORDED
        if (correction := figures.correction) and not self.result.marked:
            # Other draws are no correction.
            mended = apart & (
                np.isin(verdicts, ["", REWORDED, ROUNDED])
                if correction.now is None
                else new == correction.now
            )
            verdicts[mended] = f"Corrected. {correction.why}"
            self.corrected.update({correction: int(mended.sum())} if mended.any() else {})
        self.compared += len(old)
        self.excused.update(verdict for verdict in verdicts[apart].tolist() if verdict)
        return verdicts

    def _noted(self, found: Difference, verdict: str | None) -> Iterator[Difference]:
        self.expected[found.sheet, found.cell] = found
        if verdict:
            self.allowed.append(replace(found, remark=verdict))
        elif verdict is not None:
            yield found

    def _headline_differences(self) -> Iterator[Difference]:
        filed = self.result.report
        answers = self.saved.find("result", self.method)[0]["answers"]
        simulated = any(column.simulated for table in filed.tables for column in table.columns)
        for at, old in enumerate(filed.headlines):
            cells = [(answer["sheet"], answer["cells"][at]) for answer in answers]
            if (new := _counterpart(filed.headlines, at, self.fresh.headlines)) is None:
                remark = "The run no longer gives this figure."
                yield Difference("result", *cells[0], old.label, spelt(_figure(old)), remark=remark)
                continue
            errors = None
            if old.error is not None or (simulated and isinstance(old.value, str)):
                errors = np.hypot(*np.array([[old.error], [new.error]], dtype=np.float64))
            correction = correction_of(self.method, HEADLINES, new.name)
            (verdict,) = self._judged(
                _Figures(objects([_figure(old)]), objects([_figure(new)]), errors, 0.0, correction)
            )
            for cell in cells:
                found = Difference("result", *cell, old.label, spelt(_figure(old)), spelt(_figure(new)))
                yield from self._noted(found, verdict)

    def _cell_differences(
        self, pair: Pair, parts: Parts, column: Column, largest: float
    ) -> Iterator[Difference]:
        old, new = pair.cells(column)
        correction = correction_of(self.method, pair.before.name, column.name)
        verdicts = self._judged(_Figures(old, new, _errors(pair, column), largest, correction))
        at = pair.before.columns.index(column)
        differing = verdicts == ""
        shown = np.flatnonzero(differing | self._edited(pair, parts, at))[:MOST_EDITS]
        shown = np.union1d(shown, np.flatnonzero(verdicts.astype(bool))[:MOST_EDITS])
        for index, name in zip(shown, pair.names(pair.after, pair.new[shown]), strict=True):
            item = f"{column.title}: {name}" if name else column.title
            place = _place(parts, int(pair.old[index]), at)
            found = Difference("result", *place, item, spelt(old[index]), spelt(new[index]))
            yield from self._noted(found, verdicts[index])
        if more := int(differing.sum() - differing[shown].sum()):
            found = _whole(pair.before, parts, f"{more:,} more cells of this column differ.")
            yield replace(found, item=column.title)

    def _edited(self, pair: Pair, parts: Parts, at: int) -> Bools:
        """Which of the paired rows were edited in this column."""
        rows, start = [], 0
        for part in parts:
            changes = (item for item in self.saved.changes(part["sheet"]) if item.column in (at, None))
            rows += [
                start + item.row - part["top"] for item in changes if item.row and item.row >= part["top"]
            ]
            start += part["rows"]
        return np.isin(pair.old, rows)

    def _row_differences(self, pair: Pair, parts: Parts) -> Iterator[Difference]:
        if self.other_draws and any(column.simulated for column in pair.columns):
            return
        added = pair.added[:0] if self.earlier else pair.added
        for table, rows, words in (
            (pair.before, pair.removed, "no longer gives"),
            (pair.after, added, "also gives"),
        ):
            if len(rows):
                names = listed(pair.names(table, rows))
                yield _whole(table, parts, f"The run {words} {counted(len(rows), 'row')}: {names}.")

    def _check_differences(self) -> Iterator[Difference]:
        """With other draws a borderline check may turn, and a later version may be stricter."""
        fresh = {(check.code, check.title): check for check in self.fresh.checks}
        summary = self.saved.find("result", self.method)[0]["answers"][0]["sheet"]
        for check in self.result.report.checks:
            now = fresh.get((check.code, check.title), check)
            if now.status != check.status and (self.earlier or self.other_draws):
                self.turned.append(now)
            elif now.status != check.status:
                yield Difference("result", summary, "", f"Check: {check.title}", check.status, now.status)


def _errors(pair: Pair, column: Column) -> Floats | None:
    """Either version may know that the column is simulated; an error that only one states serves for both."""
    now = next(item for item in pair.after.columns if item.name == column.name)
    if not (column.simulated or now.simulated):
        return None
    stated = [
        numbers_in(as_cells(table.frame[item.error], Format.NUMBER))[rows]
        for table, item, rows in ((pair.before, column, pair.old), (pair.after, now, pair.new))
        if item.error in table.frame
    ]
    errors = np.hypot(stated[0], stated[-1]) if stated else np.full(len(pair.old), np.nan)
    return np.where(_exact_rows(pair.before)[pair.old] & _exact_rows(pair.after)[pair.new], 0.0, errors)


def _exact_rows(table: Table) -> Bools:
    """Where a table states errors, a row that has none is exact, such as a closed form among simulations."""
    errors = [item.error for item in table.columns if item.error in table.frame]
    return table.frame[errors].isna().all(axis=1).to_numpy() & bool(errors)


def _largest(table: Table) -> float:
    columns = (table.frame[item.name] for item in table.columns if item.format.numeric)
    sizes = (np.abs(values.to_numpy()) for values in columns if values.dtype == np.float64)
    return max((float(np.max(size, initial=0, where=np.isfinite(size))) for size in sizes), default=0.0)


def _counterpart(filed: Sequence[Headline], at: int, fresh: Sequence[Headline]) -> Headline | None:
    """Format 1 has no names, and a label may be reworded; but a released headline keeps its place."""
    old = filed[at]
    if old.name:
        return next((item for item in fresh if item.name == old.name), None)
    in_place = fresh[at] if at < len(fresh) else None
    if in_place and in_place.label == old.label:
        return in_place
    return next((item for item in fresh if item.label == old.label), in_place)


def _place(parts: Parts, row: int, at: int) -> tuple[str, str]:
    for part in parts:
        if row < part["rows"]:
            return part["sheet"], address(part["top"] + row, at)
        row -= part["rows"]
    return RECORD_SHEET, ""


def _whole(table: Table, parts: Parts, remark: str) -> Difference:
    return Difference("result", parts[0]["sheet"] if parts else RECORD_SHEET, "", table.title, remark=remark)


def _is_address(text: Any) -> bool:
    """A result that points at a cell of the original file points at the workbook's copy when recomputed."""
    return re.fullmatch(r"[A-Z]{1,3}[1-9][0-9]*", str(text)) is not None


def _is_sentence(text: Any) -> bool:
    return isinstance(text, str) and len(text.split()) >= _SENTENCE_WORDS


def _figure(headline: Headline) -> Any:
    format = Format.TEXT if isinstance(headline.value, str) else headline.format
    return as_cells([headline.value], format).tolist()[0]
