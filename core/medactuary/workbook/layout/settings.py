"""The sheet of a workspace's options and column mapping, whose values may be edited in Excel."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from medactuary.analysis import Format, Option
from medactuary.importing import SETTINGS, Cells, ImportedTable, address, text_of
from medactuary.workbook.layout.sheet import Cell, Sheet, in_money
from medactuary.workbook.layout.styles import EDITABLE, HEADER, LABEL, NOTE, WORDS
from medactuary.workspace.workspace import Workspace

HEADERS = ("Setting", "Name", "Value", "Default", "Meaning")
_NOTE = "A change to a shaded cell takes effect when MedActuary opens this workbook, and outdates its result."
_TEXT = replace(EDITABLE.showing(Format.TEXT), wrap=True)
_HELP = replace(WORDS, colour=NOTE.colour)


def settings_sheet(workspace: Workspace, name: str, money: str) -> tuple[Sheet, dict[str, str]]:
    """The sheet, and each of its values as text by the name that `--set` or `--read` gives it."""
    sheet = Sheet(name, "settings", "Options and column mapping", [30, 30, 24, 20, 60])
    sheet.introduce(f"{workspace.method.title}: settings", _NOTE)
    sheet.header_row = sheet.add(*(Cell(header, HEADER) for header in HEADERS))
    values, defaults = workspace.options.settings(), workspace.method.options()
    for key, option in workspace.options.declared().items():
        cell, default = (
            _value_cell(option, getattr(options, key)) for options in (workspace.options, defaults)
        )
        default = Cell(default.value, replace(default.style, fill=""))
        meaning = f"{option.help} Give {option.allowed}."
        label = in_money(option.label, Format.MONEY, money) if option.unit == "money" else option.label
        sheet.add(Cell(label, LABEL), Cell(key, _HELP), cell, default, Cell(meaning, _HELP))
    for table in workspace.tables.values():
        sheet.section(table.spec.title)
        for key, label, text, meaning in _import_choices(table):
            values[key] = text
            sheet.add(
                Cell(label, LABEL),
                Cell(key, _HELP),
                Cell(text, _TEXT),
                Cell(None, WORDS),
                Cell(meaning, _HELP),
            )
    return sheet, values


def _value_cell(option: Option, value: Any) -> Cell:
    text = option.text(value)
    if option.type in (int, float) and not option.many:
        # A number with more digits than Excel keeps goes as text, so that it comes back exactly.
        if value is not None and float(f"{value:.15g}") != value:
            return Cell(text, _TEXT)
        decimals = len(f"{(value or 0) * 100:.10f}".rstrip("0").partition(".")[2])
        style = EDITABLE.showing(Format.PERCENT, max(decimals, 1)) if option.unit == "%" else EDITABLE
        return Cell(value, replace(style, align="left"))
    choices = ("yes", "no") if option.type is bool else () if option.many else tuple(option.choices)
    return Cell(text, _TEXT, choices=choices)


def _import_choices(table: ImportedTable) -> list[tuple[str, str, str, str]]:
    chosen = table.recipe.for_values().settings()
    rows = [
        (
            f"map.{role.name}",
            f"Column{'s' * role.many} for {role.name}",
            chosen.pop(f"map.{role.name}", ""),
            role.help,
        )
        for role in table.spec.roles
    ]
    declared = {setting.key.partition(".")[0]: setting for setting in SETTINGS}
    for key, text in chosen.items():
        kind, _, column = key.partition(".")
        rows.append((key, f"{declared[kind].label}{column and ': '}{column}", text, declared[kind].help))
    return [(f"{table.spec.name}:{key}", *rest) for key, *rest in rows]  # type: ignore[misc]


def read_settings(columns: Sequence[Cells]) -> Mapping[str, tuple[str, str]] | None:
    """Each name's value as text, with its address; None if the headers are gone."""
    for at, column in enumerate(columns[:-1]):
        pairs = list(zip(column.tolist(), columns[at + 1].tolist(), strict=True))
        if HEADERS[1:3] in pairs:
            top = pairs.index(HEADERS[1:3]) + 1
            rows = enumerate(pairs[top:], top)
            return {
                text_of(name): (text_of(value), address(row, at + 1))
                for row, (name, value) in rows
                if text_of(name)
            }
    return None
