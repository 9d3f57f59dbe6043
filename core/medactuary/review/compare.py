"""What changed between two filings: in their data, their settings and their results."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from medactuary.analysis import Column, Format, Headline, Ints, Notice, Report, Table, counted, listed, show
from medactuary.importing import ImportedTable, objects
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
    Column("relative", "Change, %", Format.PERCENT),
)
_Row = tuple[Any, ...]


@dataclass
class _Changes:
    headlines: list[_Row] = field(default_factory=list)
    settings: list[_Row] = field(default_factory=list)
    data: list[_Row] = field(default_factory=list)
    figures: list[_Row] = field(default_factory=list)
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
        if (texts := (getattr(before.cover, key), getattr(after.cover, key)))[0] != texts[1]:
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
    note = f"The largest changes first, and at most {_MOST_PER_COLUMN} for each column of a table."
    figures = sorted(changes.figures, key=lambda row: -abs(row[-1]) if row[-1] == row[-1] else 0)
    return (
        rows_table(
            "headlines",
            "Headline figures",
            (*text_columns("method", "figure", "before", "after"), _FIGURES[-1]),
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
        a, b = (table.frame[role].to_numpy(dtype=np.float64, na_value=np.nan) for table in (old, new))
        rows = np.flatnonzero(unequal(a, b, 0))
        for row in rows[:_MOST_PER_COLUMN].tolist():
            yield f"{role} in {new.locate(row, role).cell or f'row {row + 1}'}", spelt(a[row]), spelt(b[row])
        if len(rows) > _MOST_PER_COLUMN:
            yield f"{role} in {len(rows) - _MOST_PER_COLUMN:,} more rows", "", ""


def _results(title: str, before: Result, after: Result, changes: _Changes) -> None:
    old, new = ({item.label: item for item in result.report.headlines} for result in (before, after))
    for label in old | new:
        sides = [side[label] for side in (old, new) if label in side]
        texts = [show(side[label].value, side[label].format) if label in side else "" for side in (old, new)]
        numbers = numbers_in(
            objects([item.value if isinstance(item.value, str) else float(item.value) for item in sides])
        )
        changes.headlines.append((title, label, *texts, _relative(*numbers) if len(sides) == 2 else np.nan))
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
    name = pair.after.title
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
        old, new = pair.cells(column)
        rows = np.flatnonzero(unequal(old, new, _TOLERANCE))
        changes.cells, changes.compared = changes.cells + len(rows), changes.compared + len(old)
        a, b = (np.where(np.isfinite(side), side, np.nan) for side in (numbers_in(old), numbers_in(new)))
        rows = rows[np.argsort(-np.abs(b[rows] - a[rows]), kind="stable")][:_MOST_PER_COLUMN]
        for row, label in zip(rows, pair.names(pair.after, pair.new[rows]), strict=True):
            if column.format.numeric:
                changes.figures.append(
                    (
                        title,
                        name,
                        label,
                        column.title,
                        a[row],
                        b[row],
                        b[row] - a[row],
                        _relative(a[row], b[row]),
                    )
                )
            else:
                changes.others.append(
                    (title, f"{name}, {label}: {column.title}", spelt(old[row]), spelt(new[row]))
                )


def _named(pair: Pair, table: Table, rows: Ints) -> str:
    more = f" ({len(rows):,} in all)" if len(rows) > 5 else ""
    return ", ".join(pair.names(table, rows[:5])) + more


def _relative(before: float, after: float) -> float:
    before, after = float(before), float(after)
    if not before or not np.isfinite([before, after]).all():
        return np.nan
    return 0.0 if abs(after - before) <= _TOLERANCE * abs(before) else (after - before) / abs(before)
