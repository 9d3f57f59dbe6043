"""What changed between two filings: in their data, their settings and their results."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import Column, Format, Headline, Ints, Notice, Report, Table, counted, listed, show
from medactuary.importing import Cells, ImportedTable, objects
from medactuary.review.pairing import Pair, spelt, unequal
from medactuary.workbook.audit import rows_table, text_columns, why_no_result, worded
from medactuary.workbook.layout.columns import numbers_in
from medactuary.workbook.layout.front import COVER_FIELDS
from medactuary.workspace.filing import Filing
from medactuary.workspace.workspace import Result, Withheld, Workspace

_TOLERANCE = 1e-12  # a workbook keeps 15 digits
_MOST_PER_COLUMN = 200
_FIGURES = (
    Column("before", "Before"),
    Column("after", "After"),
    Column("change", "Change"),
    Column("relative", "Change, %", Format.PERCENT, "Blank for a figure that is itself a percentage."),
    Column("points", "Change, percentage points"),
)
_Row = tuple[Any, ...]


@dataclass
class _Changes:
    headlines: list[_Row] = field(default_factory=list)
    settings: list[_Row] = field(default_factory=list)
    data: list[_Row] = field(default_factory=list)
    # Each with how far down the list it belongs.
    figures: list[tuple[int, _Row]] = field(default_factory=list)
    others: list[_Row] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    # Also those that are not listed.
    cells: int = 0
    compared: int = 0


def compare_filings(before: Filing, after: Filing) -> Report:
    """Only current results are compared. Rows are matched by their labels, so their order does not matter."""
    changes = _Changes()
    old, new = ({item.method.name: item for item in filing.workspaces} for filing in (before, after))
    for name, workspace in (old | new).items():
        if name in old and name in new:
            _workspaces(old[name], new[name], changes)
        else:
            text = f"{workspace.method.title} is only in the {'earlier' if name in old else 'later'} filing."
            changes.notices.append(Notice("one-sided", "warning", text))
    for key, label in COVER_FIELDS.items():
        if (texts := (getattr(before.standing_cover, key), getattr(after.standing_cover, key)))[0] != texts[
            1
        ]:
            changes.others.append(("", f"Cover: {label.lower()}", *texts))
    return Report(
        _headlines(changes, bool(old.keys() & new.keys())),
        tables=_tables(changes),
        notices=tuple(changes.notices),
    )


def _headlines(changes: _Changes, shared: bool) -> tuple[Headline, ...]:
    if not shared:
        return (Headline("Nothing to compare", "-", Format.TEXT, "The two have no method in common."),)
    tables = list(dict.fromkeys(row[1] for row in changes.data))
    options = [row[1] for row in changes.settings]
    results = Headline("Results", "Not compared", Format.TEXT, "One of the two has no current result.")
    if changes.compared:
        sentence = (
            f"Of the {changes.compared:,} cells and rows compared."
            if changes.cells
            else "The results are the same."
        )
        results = Headline("Result cells changed", changes.cells, Format.COUNT, sentence)
    return (
        Headline(
            "Data tables changed",
            len(tables),
            Format.COUNT,
            f"Changed: {listed(tables)}." if tables else "The data are the same.",
        ),
        Headline(
            "Settings changed",
            len(options),
            Format.COUNT,
            f"Changed: {listed(options)}." if options else "The settings are the same.",
        ),
        results,
    )


def _tables(changes: _Changes) -> tuple[Table, ...]:
    texts = text_columns("before", "after")
    note = "The largest changes of the main tables first, then detail, and simulation errors last; "
    note += f"at most {_MOST_PER_COLUMN} for each column of a table."
    figures = [row for _, row in sorted(changes.figures, key=lambda item: (item[0], -_size(*item[1][4:6])))]
    return (
        rows_table(
            "headlines",
            "Headline figures",
            (*text_columns("method", "figure", "before", "after"), *_FIGURES[-2:]),
            changes.headlines,
        ),
        rows_table(
            "settings", "Changed settings", (*text_columns("method", "option"), *texts), changes.settings
        ),
        rows_table("data", "Changed data", (*text_columns("method", "table", "item"), *texts), changes.data),
        rows_table(
            "results",
            "Changed figures",
            (*text_columns("method", "table", "row", "column"), *_FIGURES),
            figures,
            note,
        ),
        rows_table("others", "Other changes", (*text_columns("method", "item"), *texts), changes.others),
    )


def _workspaces(before: Workspace, after: Workspace, changes: _Changes) -> None:
    method = after.method
    for name, option in after.options.declared().items():
        values = getattr(before.options, name), getattr(after.options, name)
        if values[0] != values[1]:
            changes.settings.append(
                (method.title, f"{option.label} ({name})", *(worded(option, value) for value in values))
            )
    if before.scenarios != after.scenarios:
        changes.settings.append((method.title, "Scenarios", before.scenarios.worded, after.scenarios.worded))
    old, new = before.presentation.commentary, after.presentation.commentary
    changes.others += [
        (method.title, f"Commentary {key}".rstrip(), old.get(key, ""), new.get(key, ""))
        for key in {**old, **new}
        if old.get(key, "") != new.get(key, "")
    ]
    for spec in method.tables:
        found = _data(before.imports.get(spec.name), after.imports.get(spec.name))
        changes.data += [(method.title, spec.title, *row) for row in found]
    if before.current and after.current:
        _results(method.title, before.current, after.current, changes)
    for side, workspace in (("earlier", before), ("later", after)):
        if not workspace.current:
            text = f"{method.title}, in the {side} filing. {why_no_result(workspace)}"
            changes.notices.append(Notice("not-compared", "warning", text))


def _data(
    before: ImportedTable | Withheld | None, after: ImportedTable | Withheld | None
) -> Iterator[tuple[str, str, str]]:
    """Nothing if the method was given the same data, from whatever file."""
    if before and after and before.record.fingerprint == after.record.fingerprint != "":
        return
    if not (before and after):
        if before or after:
            yield "Given", "yes" if before else "no", "yes" if after else "no"
        return
    old, new = _facts(before), _facts(after)
    yield from (
        (item, old.get(item, ""), new.get(item, ""))
        for item in old | new
        if old.get(item, "") != new.get(item, "")
    )
    if (
        isinstance(before, ImportedTable)
        and isinstance(after, ImportedTable)
        and before.checked
        and after.checked
    ):
        yield from _cells(before, after)


def _facts(table: ImportedTable | Withheld) -> dict[str, str]:
    record = table.record
    return {
        "File": record.file,
        "Fingerprint": record.fingerprint[:16],
        "Rows read": show(record.rows_read, Format.COUNT),
        "Rows used": show(record.rows_used, Format.COUNT),
        **{f"Total {role}": show(total, Format.CENTS) for role, total in record.totals.items()},
        **table.recipe.for_values().settings(),
    }


def _cells(before: ImportedTable, after: ImportedTable) -> Iterator[tuple[str, str, str]]:
    """Labels that came or went; else the cells that changed, if the rows still line up."""
    old, new = before.checked, after.checked
    assert old is not None and new is not None
    roles = [role for role in old.frame.columns if role in new.frame]
    labelled = [role for role in roles if old.frame[role].dtype == new.frame[role].dtype.name == "category"]
    for role in labelled:
        was, now = (dict.fromkeys(table.labels(role)) for table in (old, new))
        gone, come = (
            [label for label in was if label not in now],
            [label for label in now if label not in was],
        )
        if gone or come:
            shown = (
                counted(len(labels), "label") if before.spec.member_level else listed(labels)
                for labels in (gone, come)
            )
            yield f"Labels of {role} in only one", *shown  # type: ignore[misc]
    if len(old) != len(new) or any(not old.frame[role].equals(new.frame[role]) for role in labelled):
        return
    for role in (role for role in roles if role not in labelled):
        a, b = (_cell_values(table.frame[role]) for table in (old, new))
        rows = np.flatnonzero(unequal(a, b, 0))
        for row in rows[:_MOST_PER_COLUMN].tolist():
            yield f"{role} in {new.locate(row, role).cell or f'row {row + 1}'}", spelt(a[row]), spelt(b[row])
        if len(rows) > _MOST_PER_COLUMN:
            yield f"{role} in {len(rows) - _MOST_PER_COLUMN:,} more rows", "", ""


def _cell_values(column: "pd.Series[Any]") -> Cells:
    if column.dtype.kind == "M":
        return objects(column.dt.strftime("%Y-%m-%d").fillna("").tolist())
    return column.to_numpy(dtype=np.float64, na_value=np.nan)


def _results(title: str, before: Result, after: Result, changes: _Changes) -> None:
    # A result of the first release has no names for its headlines.
    named = all(item.name for result in (before, after) for item in result.report.headlines)
    old, new = (
        {item.name if named else item.label: item for item in result.report.ranked_headlines}
        for result in (before, after)
    )
    for key, headline in (new | old | new).items():
        sides = [side.get(key) for side in (old, new)]
        texts = [show(item.value, item.format) if item else "" for item in sides]
        a, b = (np.nan if item is None or isinstance(item.value, str) else item.value for item in sides)
        changes.headlines.append((title, headline.label, *texts, *_relative(a, b, headline.format)))
    tables = [{table.name: table for table in result.report.tables} for result in (before, after)]
    for name, table in (tables[0] | tables[1]).items():
        if all(name in side for side in tables):
            _table(title, Pair.of(tables[0][name], tables[1][name]), changes)
        else:
            changes.others.append(
                (
                    title,
                    f"Table: {table.title}",
                    *("present" if name in side else "absent" for side in tables),
                )
            )
    facts = [
        {**result.environment, **{f"Check: {check.title}": check.status for check in result.report.checks}}
        | {f"Notice: {notice.code}": notice.level for notice in result.report.notices}
        for result in (before, after)
    ]
    changes.others += [
        (title, item, *(side.get(item, "") for side in facts))
        for item in facts[0] | facts[1]
        if facts[0].get(item) != facts[1].get(item)
    ]


def _table(title: str, pair: Pair, changes: _Changes) -> None:
    name, errors = pair.after.title, {column.error for column in pair.columns}
    if lone := len(pair.removed) + len(pair.added):
        changes.others.append(
            (
                title,
                f"{name}: rows in only one",
                _named(pair, pair.before, pair.removed),
                _named(pair, pair.after, pair.added),
            )
        )
    changes.cells, changes.compared = changes.cells + lone, changes.compared + lone
    for column in (column for column in pair.columns if column not in pair.key):
        standing = (
            2
            if column.name in errors or "simulation error" in column.title.lower()
            else int(pair.after.detail)
        )
        old, new = pair.cells(column)
        rows = np.flatnonzero(unequal(old, new, _TOLERANCE))
        changes.cells, changes.compared = changes.cells + len(rows), changes.compared + len(old)
        a, b = (np.where(np.isfinite(side), side, np.nan) for side in (numbers_in(old), numbers_in(new)))
        rows = rows[np.argsort(-np.abs(b[rows] - a[rows]), kind="stable")][:_MOST_PER_COLUMN]
        for row, label in zip(rows, pair.names(pair.after, pair.new[rows]), strict=True):
            if column.format.numeric:
                figures = (a[row], b[row], b[row] - a[row], *_relative(a[row], b[row], column.format))
                changes.figures.append((standing, (title, name, label, column.title, *figures)))
            else:
                changes.others.append(
                    (title, f"{name}, {label}: {column.title}", spelt(old[row]), spelt(new[row]))
                )


def _named(pair: Pair, table: Table, rows: Ints) -> str:
    more = f" ({len(rows):,} in all)" if len(rows) > 5 else ""
    return ", ".join(pair.names(table, rows[:5])) + more


def _relative(before: float, after: float, format: Format) -> tuple[float, float]:
    """The change as a share and in percentage points. From 0.12% to 7.04% is 6.92 points, not 5,767%."""
    before, after = float(before), float(after)
    if not np.isfinite([before, after]).all():
        return np.nan, np.nan
    change = 0.0 if abs(after - before) <= _TOLERANCE * abs(before) else after - before
    if format is Format.PERCENT:
        return np.nan, 100 * change
    return change / abs(before) if before else np.nan, np.nan


def _size(before: float, after: float) -> float:
    """Of a change, against the larger side, so that a figure that was near zero does not swamp the rest."""
    return abs(after - before) / max(abs(before), abs(after)) if np.isfinite([before, after]).all() else 0
