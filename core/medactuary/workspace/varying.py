"""What a scenario can change in a workspace, and the workspace with those changes."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from medactuary.analysis import Format, InputError, Kind, Option, Place, Role, show
from medactuary.importing import ImportedTable, SourceTable, check_source
from medactuary.workspace.scenarios import Changes

if TYPE_CHECKING:
    from medactuary.workspace.workspace import Workspace

MOST_ROWS_TO_VARY = 2_000
# `*1.1` scales a number, or each of a column's own numbers.
_TIMES = "*"


@dataclass(frozen=True, eq=False)
class Lever:
    """An option or a column of numbers, in the shape of an option."""

    name: str
    option: Option
    # As text; empty for a column whose rows differ.
    base: str

    @property
    def label(self) -> str:
        return self.option.label

    @property
    def numeric(self) -> bool:
        return self.option.type in (int, float) and not self.option.many

    @property
    def format(self) -> Format:
        return {"%": Format.PERCENT, "money": Format.MONEY}.get(self.option.unit, Format.NUMBER)

    def factor(self, text: str) -> float | None:
        if not (self.numeric and text.startswith(_TIMES)):
            return None
        return Option(1, f"The factor on {self.label}", "", minimum=0, type=float).parse(text[1:])

    def canonical(self, text: str) -> str:
        """One spelling for each value of an option, so that `3%` is known to be `0.03`."""
        if (factor := self.factor(text)) is None:
            return self.option.text(self.option.parse(text))
        if not self.base:
            raise InputError(
                "bad-scenario", f"{self.label} is blank, so it cannot be scaled.", "Give a value."
            )
        return self.canonical(f"{float(self.base) * factor:.15g}")

    def is_base(self, text: str) -> bool:
        factor = self.factor(text)
        return self.canonical(text) == self.base != "" if factor is None else factor == 1

    def worded(self, text: str) -> str:
        if (factor := self.factor(text)) is not None:
            return f"× {factor:g}"
        value = self.option.parse(text)
        if value in (None, "", ()):
            return "blank"
        if not self.numeric:
            return self.option.choices.get(value, text) if isinstance(value, str) else text
        return f"{value * 100:.6g}%" if self.format is Format.PERCENT else show(value, Format.NUMBER)


def levers(workspace: "Workspace") -> dict[str, Lever]:
    """All that can be varied: every option, and each role of numbers in a small table."""
    found = {
        name: Lever(name, option, option.text(getattr(workspace.options, name)))
        for name, option in workspace.options.declared().items()
    }
    for table in workspace.tables.values():
        if table.checked and len(table.source) <= MOST_ROWS_TO_VARY and not table.spec.member_level:
            roles = (role for role in table.spec.roles if role.kind is Kind.NUMBER and not role.many)
            found |= {lever.name: lever for lever in (_column_lever(table, role) for role in roles)}
    return found


def _column_lever(table: ImportedTable, role: Role) -> Lever:
    assert table.checked is not None
    option = Option(
        None,
        f"{role.name.replace('_', ' ').capitalize()} ({table.spec.title})",
        role.help,
        unit="%" if role.share or role.maximum == 1 else "",
        minimum=role.minimum,
        maximum=role.maximum,
        type=float,
        optional=bool(role.blank),
    )
    values = np.unique(table.checked.numbers(role.name)) if table.checked.has(role.name) else np.empty(0)
    base = option.text(float(values[0])) if len(values) == 1 and np.isfinite(values[0]) else ""
    return Lever(f"{table.spec.name}:{role.name}", option, base)


def lever_named(workspace: "Workspace", name: str) -> Lever:
    """A column goes by its role or by its header."""
    every = levers(workspace)
    owner, colon, column = name.partition(":")
    if not colon:
        workspace.options.updated({} if name in every else {name: ""})
        return every[name]
    spec = workspace.method.table(owner)
    mapping = workspace.tables[owner].recipe.mapping if owner in workspace.tables else {}
    headers = {header.casefold(): role for role, found in mapping.items() for header in found}
    for role in (column.strip().lower(), headers.get(column.strip().casefold())):
        if f"{owner}:{role}" in every:
            return every[f"{owner}:{role}"]
    if columns := [key.partition(":")[2] for key in every if key.startswith(f"{owner}:")]:
        text, remedy = (
            f"{spec.title} has no column of numbers '{column}'.",
            f"Vary one of {', '.join(columns)}.",
        )
    else:
        text = f"{spec.title} cannot be varied."
        remedy = f"Give it first; it may have at most {MOST_ROWS_TO_VARY:,} rows, and none of members."
    raise InputError("bad-scenario", text, remedy, Place(table=owner))


def varied(workspace: "Workspace", changes: Changes) -> "Workspace":
    """Tables that no change touches stay the same objects, so that a method finds its fit again."""
    options, tables = {}, dict(workspace.tables)
    for name, text in changes:
        lever = lever_named(workspace, name)
        owner, colon, role = lever.name.partition(":")
        if colon:
            tables[owner] = _with_column(tables[owner], role, lever, text)
        else:
            options[name] = lever.canonical(text)
    return replace(workspace, options=workspace.options.updated(options), tables=tables)


def _with_column(table: ImportedTable, role: str, lever: Lever, text: str) -> ImportedTable:
    # From the cells as a workbook keeps them, so that verify varies the same table.
    source, recipe = table.typed(), table.recipe.for_values()
    frame = pd.DataFrame(dict(zip(source.headers, source.columns, strict=True)))
    headers = recipe.mapping.get(role, ())
    if (factor := lever.factor(text)) is None:
        header = f"{role} in the scenario"
        frame[header] = np.float64(lever.option.parse(text))
        frame = frame.drop(columns=[old for old in headers if not _read_otherwise(table, old, role)])
        recipe = replace(recipe, mapping={**recipe.mapping, role: (header,)})
    elif not headers:
        raise InputError(
            "bad-scenario", f"{lever.label} is not given, so it cannot be scaled.", "Give a value."
        )
    else:
        for header in headers:
            frame[header] = pd.to_numeric(frame[header], errors="coerce") * factor
    # Rows that the import left out must not come back because they have gained a number.
    used = frame if table.used is None else frame.iloc[table.used]
    changed = check_source(SourceTable.from_frame(used, source.file), table.spec, recipe)
    if problem := changed.problem:
        raise InputError(problem.code, f"With {lever.label} at {text}: {problem.text}", problem.remedy)
    return changed


def _read_otherwise(table: ImportedTable, header: str, role: str) -> bool:
    others = (headers for name, headers in table.recipe.mapping.items() if name != role)
    filtered = any(rule.column.casefold() == header.casefold() for rule in table.recipe.filters)
    return filtered or any(header in headers for headers in others)
