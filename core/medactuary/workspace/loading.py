"""From files and choices, as the command line and the Python API state them, to a workspace."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from medactuary.analysis import (
    InputError,
    InputTable,
    Method,
    Notice,
    Place,
    Progress,
    Report,
    listed,
    portion,
    silent,
)
from medactuary.importing import (
    ImportedTable,
    Recipe,
    SourceTable,
    check_source,
    find_column,
    import_table,
    join_list,
    split_list,
)
from medactuary.workspace.sources import Found, Source, find_tables
from medactuary.workspace.workspace import Workspace

Names = Mapping[str, str | Sequence[str]]

# Where a table lies in its file. Without a table's name, these are about the first table.
_LAYOUT = ("sheet", "range", "header_rows", "unpivot", "measures", "stack")


def load_workspace(
    method: Method,
    sources: Mapping[str, Source],
    *,
    start: Workspace | None = None,
    ready: Sequence[ImportedTable] = (),
    mapping: Names | None = None,
    filters: Names | None = None,
    read: Mapping[str, str] | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> Workspace:
    """Read tables into `start`, or into a new workspace. Those that are `ready` need no reading.

    A key of `mapping`, `filters` or `read` applies to every table that it fits, or with `TABLE:` in front to
    that table alone. A table that replaces another is read with the other's choices. A source of ''
    leaves its table out.
    """
    method.options().updated(options or {})  # a slip here should not wait for a long read
    sources = {method.table(name).name: source for name, source in sources.items()}
    workspace = start or Workspace.empty(method)
    for name, source in sources.items():
        if isinstance(source, str) and not source:
            workspace = workspace.without_table(name)
    for table in ready:
        workspace = workspace.with_table(table)
        sources[table.spec.name] = ""
    recipes = {name: table.recipe for name, table in workspace.imports.items()}
    asked = _choices(method, list(method.tables), mapping or {}, {}, read or {})
    wanted = {name: recipes.get(name, Recipe()).updated(settings) for name, settings in asked.items()}
    found = find_tables(method, sources, wanted, portion(progress, 0.3 if start else 0, 0.4))
    specs = [spec for spec in method.tables if spec.name in found or spec.name in workspace.tables]
    choices = _choices(method, specs, mapping or {}, filters or {}, read or {})
    tables = {}
    for number, spec in enumerate(specs):
        share = portion(progress, 0.4 + 0.6 * number / len(specs), 0.4 + 0.6 * (number + 1) / len(specs))
        recipe = recipes.setdefault(spec.name, Recipe())
        if spec.name in found or choices[spec.name]:
            place = found[spec.name] if spec.name in found else Found(workspace.tables[spec.name].source)
            tables[spec.name] = _imported(spec, place, recipe, choices[spec.name], share)
        else:
            tables[spec.name] = workspace.tables[spec.name]
    credit = "" if set(found) >= set(workspace.imports) else workspace.credit
    for name in tables:
        table = _fitted(name, tables, choices, recipes[name], progress)
        if name in found:
            table = _explained(table, found[name])
        workspace = workspace.with_table(table)
    return replace(workspace.with_options(options or {}), credit=credit)


def _explained(table: ImportedTable, found: Found) -> ImportedTable:
    """A sheet that nobody asked for is never taken in silence, nor is it left to block the run."""
    problem, name = table.problem, table.spec.name
    notices: tuple[Notice, ...] = ()
    if found.unasked:
        way_out = f"You can name another (--input {name}=FILE#SHEET)"
        way_out += "." if table.spec.required else f" or leave the table out (--input {name}=)."
        text = f"This sheet was taken for the {name} table. {way_out}"
        notices += (
            Notice("sheet-taken", "info", text, Place(table.source.file, table.source.sheet, table=name)),
        )
        if problem:
            remedy = f"{problem.remedy} {text}"
            problem = InputError(problem.code, problem.text, remedy, problem.place, problem.fix)
    return replace(table, problem=problem, notices=(*notices, *table.notices))


def _choices(
    method: Method, specs: list[InputTable], mapping: Names, filters: Names, read: Mapping[str, str]
) -> dict[str, dict[str, str]]:
    """Each table's share of the choices, as import settings."""
    choices: dict[str, dict[str, str]] = {spec.name: {} for spec in specs}
    given = [("", key, text) for key, text in read.items()]
    for kind, entries in (("map.", mapping), ("keep.", filters)):
        for key, value in entries.items():
            parts = value if isinstance(value, Sequence) and not isinstance(value, str) else [value]
            given.append((kind, key, join_list(str(part) for part in parts if part != "")))
    for kind, key, text in given:
        table, colon, rest = key.partition(":")
        targets = specs
        if colon and any(table == spec.name for spec in method.tables):
            key, targets = rest, [spec for spec in specs if spec.name == table]
            if not targets:
                raise InputError(
                    "missing-table", f"The table {table} was not given.", f"Add --input {table}=FILE."
                )
        elif not kind and key.lower().replace("-", "_") in _LAYOUT:
            targets = specs[:1]
        key = kind + key
        if key.startswith("map."):
            key = key.lower()
            roles = dict.fromkeys(role.name for spec in targets for role in spec.roles)
            targets = [spec for spec in targets if any(f"map.{role.name}" == key for role in spec.roles)]
            if not targets:
                raise InputError(
                    "unknown-role", f"There is no role '{key[4:]}'.", f"The roles are {', '.join(roles)}."
                )
        for spec in targets:
            choices[spec.name][key] = text
    return choices


def _imported(
    spec: InputTable, found: Found, recipe: Recipe, choices: Mapping[str, str], progress: Progress
) -> ImportedTable:
    if not isinstance(found.data, SourceTable):
        recipe = replace(recipe, sheet=found.sheet).updated(choices)
        return import_table(found.data, spec, recipe, progress=progress)
    if layout := [key for key in choices if key.lower().replace("-", "_") in _LAYOUT]:
        text = f"The {spec.name} table is already cut out of its file, so {listed(layout)} cannot apply."
        remedy = f"Give the file again (--input {spec.name}=FILE)."
        raise InputError("bad-setting", text, remedy, Place(found.data.file))
    return check_source(found.data, spec, recipe.updated(choices), progress=progress)


def _fitted(
    name: str,
    tables: Mapping[str, ImportedTable],
    choices: Mapping[str, Mapping[str, str]],
    before: Recipe,
    progress: Progress,
) -> ImportedTable:
    """Take back a choice that names a column which this table lacks and another has."""
    table = tables[name]
    unfit = [
        key
        for key, text in choices[name].items()
        if not _has_columns(table, key, text)
        and any(
            choices[other].get(key) == text and _has_columns(tables[other], key, text) for other in tables
        )
    ]
    if not unfit:
        return table
    recipe = replace(before, sheet=table.recipe.sheet)
    recipe = recipe.updated({key: text for key, text in choices[name].items() if key not in unfit})
    table = replace(
        check_source(table.source, table.spec, recipe, progress=portion(progress, 1, 1)), book=table.book
    )
    notices = []
    for role in (key.removeprefix("map.") for key in unfit if key.startswith("map.")):
        used = listed(table.recipe.mapping.get(role, ()))
        outcome = f"it is read from {used}" if used else "it is not mapped"
        asked = listed(split_list(choices[name][f"map.{role}"]))
        text = f"The {name} table lacks {asked} for the role {role}, so {outcome}."
        notices.append(Notice("mapping-not-applied", "info" if used else "warning", text, Place(table=name)))
    return replace(table, notices=(*table.notices, *notices))


def _has_columns(table: ImportedTable, key: str, text: str) -> bool:
    columns = split_list(text) if key.startswith("map.") else Recipe().updated({key: text}).columns()
    try:
        for column in columns:
            find_column(table.source.headers, column.strip(), Place())
    except InputError:
        return False
    return True


def report_of(workspace: Workspace) -> Report:
    """The report of a workspace that has just been computed."""
    assert workspace.current is not None
    return workspace.current.report
