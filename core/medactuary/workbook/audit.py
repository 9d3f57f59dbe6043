"""The audit record of a workspace, as tables that the workbook and the PDF both show."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from medactuary.analysis import Column, Format, Option, Table
from medactuary.workbook.extracts import TOO_LARGE
from medactuary.workspace.workspace import Workspace, environment

_WITHHELD = ("filter-withheld", "totals-withheld")


def audit_tables(workspace: Workspace, money: str = "") -> tuple[Table, ...]:
    """Tables without rows are left out."""
    count, total = Column("rows", "Rows", Format.COUNT), Column("total", "Total", Format.CENTS)
    default = Column("is_default", "Default?", Format.FLAG)
    tables = (
        rows_table("run", "The run", text_columns("item", "value"), _run(workspace)),
        rows_table(
            "settings",
            "Settings",
            (*text_columns("option", "value"), default, *text_columns("remark")),
            _settings(workspace, money),
        ),
        rows_table("scenarios", "Scenarios asked for", text_columns("item", "value"), _scenarios(workspace)),
        rows_table("data", "Data", text_columns("table", "item", "value"), _data(workspace)),
        rows_table(
            "rows", "Rows read, left out and used", (*text_columns("table", "item"), count), _rows(workspace)
        ),
        rows_table(
            "totals",
            "Control totals of the rows used",
            (*text_columns("table", "role"), total),
            _totals(workspace),
        ),
        rows_table("notices", "Notices", text_columns("level", "code", "text"), _notices(workspace)),
        rows_table(
            "basis", "Assumptions, limits and reference", text_columns("kind", "text"), _basis(workspace)
        ),
    )
    return tuple(table for table in tables if len(table.frame))


def rows_table(
    name: str, title: str, columns: Sequence[Column], rows: Iterable[Sequence[Any]], note: str = ""
) -> Table:
    frame = pd.DataFrame(list(rows), columns=[column.name for column in columns])
    return Table(name, title, tuple(columns), frame, note)


def why_no_result(workspace: Workspace) -> str:
    """For a workspace without a current result."""
    if problem := workspace.problem:
        return f"No result. {problem}"
    if workspace.outdated:
        return "No result: the data or settings have changed since the last run."
    return "No result: it has not been run."


def worded(option: Option, value: Any, money: str = "") -> str:
    """An option's value as the window words it."""
    values = [item for item in (value if option.many else (value,)) if item not in (None, "")]
    if option.choices:
        return ", ".join(option.choices[item] for item in values) or "none"
    if not values:
        return "blank"
    if option.unit == "%":
        return ", ".join(f"{item * 100:.13g}%" for item in values)
    plain = option.many or option.type not in (int, float) or option.name == "seed"
    text = option.text(value) if plain else f"{value:,.15g}"
    unit = re.sub(r"s\b", "", option.unit, count=1) if value == 1 else option.unit
    return f"{text} {money if unit == 'money' else unit}".rstrip()


def text_columns(*names: str) -> tuple[Column, ...]:
    return tuple(Column(name, name.capitalize(), Format.TEXT) for name in names)


def _run(workspace: Workspace) -> Iterator[tuple[str, str]]:
    result = workspace.current
    yield "Method", f"{workspace.method.title} ({workspace.method.name})"
    if result:
        yield "Computed", result.computed_at.replace("T", " ").replace("+00:00", " UTC")
        yield "Verdict", result.report.verdict or "No checks were made."
    else:
        yield "Computed", why_no_result(workspace)
    yield "Random seed", workspace.options.settings().get("seed", "none")
    yield from (result.environment if result else environment()).items()
    if result and result.minimum_cell:
        yield "Minimum cell size", str(result.minimum_cell)
    if workspace.credit:
        yield "Source of the example", workspace.credit


def _settings(workspace: Workspace, money: str) -> Iterator[tuple[str, str, bool, str]]:
    options, defaults = workspace.options, workspace.method.options()
    for name, option in options.declared().items():
        value, default = getattr(options, name), getattr(defaults, name)
        remarks = [] if value == default else [f"The default is {worded(option, default, money)}."]
        if option.applies and not option.applies(options):
            remarks.append("No effect with these settings.")
        yield f"{option.label} ({name})", worded(option, value, money), value == default, " ".join(remarks)


def _scenarios(workspace: Workspace) -> Iterator[tuple[str, str]]:
    scenarios = workspace.scenarios
    yield from ((f"Vary {item.name}", "; ".join(item.values)) for item in scenarios.variations)
    if len(scenarios.variations) > 1:
        yield "Taken", "in every combination" if scenarios.crossed else "one at a time"
    for case in scenarios.cases:
        yield f"Case '{case.title}'", "; ".join(f"{name} = {text}" for name, text in case.changes)
    if goal := scenarios.goal:
        yield "Goal seek", f"the {goal.name} at which {goal.headline} is {goal.target:,.15g}"


def _data(workspace: Workspace) -> Iterator[tuple[str, str, str]]:
    for name, table in workspace.imports.items():
        record, title = table.record, workspace.method.table(name).title
        sheet = record.sheet and f", sheet '{record.sheet}'"
        yield title, "Source", f"{record.file or 'Entered in the window'}{sheet}"
        yield title, "Fingerprint (SHA-256)", record.fingerprint or "none: the table has a problem"
        if link := workspace.links.get(name):
            yield title, "Linked", f"To the table '{link.table}' of the {link.source} result."
        if name not in workspace.tables:
            large = any(notice.code == TOO_LARGE for notice in table.notices)
            why = "the extracts are too large for a sheet" if large else "they are about single people"
            yield title, "Rows", f"Left out of this filing, as {why}."
            yield from ((title, "Withheld", item.text) for item in table.notices if item.code in _WITHHELD)
        mapping = [
            f"{role}: {', '.join(headers)}" for role, headers in table.recipe.mapping.items() if headers
        ]
        yield title, "Columns", "; ".join(mapping) or "none"
        for rule in table.recipe.filters:
            yield title, "Keep only" if rule.keep else "Leave out", f"{rule.column}: {', '.join(rule.values)}"
        choices = [
            f"{key} = {text}"
            for key, text in table.recipe.settings().items()
            if not key.startswith(("keep.", "drop.", "map.")) and key != "sheet"
        ]
        if choices:
            yield title, "Import choices", "; ".join(choices)


def _rows(workspace: Workspace) -> Iterator[tuple[str, str, int]]:
    for name, table in workspace.imports.items():
        record, title = table.record, workspace.method.table(name).title
        yield title, "Read", record.rows_read
        yield from ((title, f"Left out: {reason}", rows) for reason, rows in record.left_out.items() if rows)
        yield title, "Used", record.rows_used


def _totals(workspace: Workspace) -> Iterator[tuple[str, str, float]]:
    for name, table in workspace.imports.items():
        yield from ((workspace.method.table(name).title, *item) for item in table.record.totals.items())


def _notices(workspace: Workspace) -> Iterator[tuple[str, str, str]]:
    result = workspace.current
    imported = (notice for table in workspace.imports.values() for notice in table.notices)
    for notice in result.report.notices if result else imported:
        yield notice.level, notice.code, str(notice)


def _basis(workspace: Workspace) -> Iterator[tuple[str, str]]:
    yield from (("Assumption", text) for text in workspace.method.assumptions)
    yield from (("Limit", text) for text in workspace.method.limits)
    yield "Reference", workspace.method.reference
