"""What a result rests on, as tables for a reader who will not open the workbook."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from medactuary.analysis import Column, Format, Kind, Role, Table
from medactuary.workbook.audit import worded
from medactuary.workspace.workspace import Workspace
from medactuary_desktop.numbers import local

SMALL_TABLE = 40


def data_table(workspace: Workspace) -> Table:
    records = {workspace.method.table(name).title: table.record for name, table in workspace.imports.items()}
    return Table.of(
        "data",
        "Data",
        [
            (Column("table", "Table", Format.TEXT), list(records)),
            (
                Column("source", "Source", Format.TEXT),
                [item.file or "Entered in the window" for item in records.values()],
            ),
            (Column("read", "Rows read", Format.COUNT), [item.rows_read for item in records.values()]),
            (
                Column("kept", "Rows kept on import", Format.COUNT),
                [item.rows_used for item in records.values()],
            ),
        ],
    )


def options_table(workspace: Workspace, money: str) -> Table:
    """Those that act. Of the options that the window folds away, only those that were set."""
    options, rows = workspace.options, {}
    for name, option in options.declared().items():
        value = getattr(options, name)
        acts = not option.applies or option.applies(options)
        if acts and (value != option.default or (not option.section and value not in (None, "", ()))):
            rows[name] = (option.label, worded(option, value, money))
    return Table.of(
        "settings",
        "Settings",
        [
            (Column("option", "Setting", Format.TEXT), [label for label, _ in rows.values()]),
            (Column("value", "Value", Format.TEXT), [value for _, value in rows.values()]),
        ],
        note="Any other setting is blank, idle or at its default; the workbook lists them all.",
    )


def small_inputs(workspace: Workspace, money: str, *, but: set[str]) -> Iterator[Table]:
    """In full, as the method read them. Rows about single people are never printed."""
    for name, table in workspace.tables.items():
        checked = table.checked
        if name in but or checked is None or table.spec.member_level or len(checked) > SMALL_TABLE:
            continue
        columns = []
        for role in table.spec.roles:
            if role.name in checked.frame:
                columns.append(_column(role.name, role, checked.frame[role.name]))
            for header, values in checked.several.get(role.name, pd.DataFrame()).items():
                columns.append(_column(f"{role.name}: {header}", role, values))
        blanks = [
            f"a blank {role.name.replace('_', ' ')} means {role.blank}"
            for role in table.spec.roles
            if role.blank and role.name in checked.frame and checked.frame[role.name].isna().any()
        ]
        remarks = [*([f"amounts are in {money}"] if money else []), *blanks]
        note = f"As read; {'; '.join(remarks)}." if remarks else ""
        yield Table.of(f"input_{table.spec.name}", table.spec.title, columns, note=note)


def _column(name: str, role: Role, values: "pd.Series[Any]") -> tuple[Column, Any]:
    title = name.replace("_", " ").capitalize()
    if role.kind is Kind.DATE:
        return Column(name, title, Format.TEXT), values.dt.strftime("%Y-%m-%d")
    if values.dtype.kind != "f":
        return Column(name, title, Format.FLAG if role.kind is Kind.FLAG else Format.TEXT), values
    # An input keeps its digits, where a result would be rounded; a linked amount has more than its cents.
    format = Format.PERCENT if role.share or role.maximum == 1 else Format.NUMBER
    sizes = values.dropna() * (100 if format is Format.PERCENT else 1)
    decimals = max((len(f"{size:.6f}".rstrip("0").partition(".")[2]) for size in sizes), default=0)
    decimals = min(decimals, 2) if sizes.abs().max() >= 1000 else decimals
    return Column(name, title, format), [local(value, format, decimals) for value in values]
