"""A workspace's options and input tables as a saved workbook now has them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from medactuary.analysis import InputError, InputTable, Method, Notice, Options, Place
from medactuary.importing import (
    Cells,
    ImportedTable,
    ImportRecord,
    Origin,
    Recipe,
    SourceTable,
    check_source,
    pieces,
    text_of,
)
from medactuary.importing.source import unique_headers
from medactuary.workbook.layout.records import Record, notices_from, rebuilt
from medactuary.workbook.reading.saved import Entry, SavedBook
from medactuary.workspace.workspace import Withheld, Workspace

_FROM_COPY = "changed-since-import"


@dataclass
class Reopened:
    """The workspace has no result."""

    workspace: Workspace
    # The settings that were edited, by name.
    entries: Mapping[str, Entry]
    notices: list[Notice] = field(default_factory=list)
    # The first of them that cannot be used; the saved value stands in its place.
    refused: InputError | None = None


def reopened(saved: SavedBook, record: Record, method: Method) -> Reopened:
    entries = saved.setting_entries(record)
    found = Reopened(replace(Workspace.empty(method), credit=record["credit"]), entries or {})
    if entries is None:
        text = "The sheet of settings or its headers are gone, so the settings are as they were saved."
        found.notices.append(Notice("settings-missing", "warning", text, Place(saved.file, record["sheet"])))
    options = _options(saved, record, found)
    specs = {spec.name: spec for spec in method.tables}
    tables, withheld = {}, {}
    for item in saved.find("input", method.name):
        name = item["name"]
        if name not in specs:
            _later(saved, found, f"the table '{name}'")
            continue
        recipe = _recipe(saved, item, specs[name], found)
        filed = Withheld(recipe, rebuilt(ImportRecord, item["record"]), notices_from(item["notices"]))
        if "parts" not in item.content:
            withheld[name] = filed
        elif all(saved.has(part["sheet"]) for part in item["parts"]):
            tables[name] = _table(saved, item, specs[name], filed)
    found.workspace = replace(found.workspace, options=options, tables=tables, withheld=withheld)
    return found


def _later(saved: SavedBook, found: Reopened, what: str) -> None:
    text = (
        f"{found.workspace.method.title} was saved by MedActuary {saved.about['version']} with {what}, "
        "which this version does not have. A run here goes without it."
    )
    found.notices.append(Notice("later-version", "warning", text, Place(saved.file)))


def _refuse(saved: SavedBook, found: Reopened, entry: Entry, error: InputError) -> None:
    place = Place(saved.file, entry.sheet, entry.cell)
    remedy = f"{error.remedy} Correct it in the workbook and open that again."
    found.refused = found.refused or InputError(error.code, error.text, remedy, place)


def _options(saved: SavedBook, record: Record, found: Reopened) -> Options:
    options = found.workspace.options
    for name, default in record["defaults"].items():
        text = record["settings"][name]
        try:
            options = options.updated({name: text})
        except InputError:
            if text != default or name in options.declared():
                _later(saved, found, f"the setting {name} = {text}")
    tables = {item["name"] for item in saved.find("input", record.method)}
    for name, entry in found.entries.items():
        if name.partition(":")[0] not in tables or ":" not in name:
            try:
                options = options.updated({name: entry.now})
            except InputError as error:
                _refuse(saved, found, entry, error)
    return options


def _recipe(saved: SavedBook, item: Record, spec: InputTable, found: Reopened) -> Recipe:
    """The choices with which the original file was read, so that the next file can be read the same way."""
    recipe, roles = Recipe(), {f"map.{role.name}" for role in spec.roles}
    for key, text in item["recipe"].items():
        try:
            known = key in roles or not key.startswith("map.")
            recipe = recipe.updated({key: text}) if known else recipe
        except InputError:
            known = False
        if text and not known:
            _later(saved, found, f"the import choice {key} = {text}")
    for name, entry in found.entries.items():
        table, _, key = name.partition(":")
        if table == spec.name and key:
            try:
                recipe = recipe.updated({key: entry.now})
            except InputError as error:
                _refuse(saved, found, entry, error)
    return recipe


def _table(saved: SavedBook, item: Record, spec: InputTable, filed: Withheld) -> ImportedTable:
    source = _source(saved, item, filed.record)
    # What was not mapped stays so, whatever this version would guess.
    mapping = {role.name: () for role in spec.roles} | dict(filed.recipe.mapping)
    table = check_source(
        source, spec, replace(filed.recipe.for_values(), mapping=mapping), progress=saved.progress
    )
    table = replace(table, recipe=filed.recipe, guessed=frozenset(item["guessed"]))
    edited = any(saved.changes(part["sheet"]) for part in item["parts"])
    if table.record.fingerprint == filed.record.fingerprint and not edited:
        return replace(table, record=filed.record, notices=filed.notices)
    return table


def _source(saved: SavedBook, item: Record, first: ImportRecord) -> SourceTable:
    parts = [_part(saved, part) for part in item["parts"]]
    headers = tuple(dict.fromkeys(header for part in parts for header in part))
    lengths = [max(map(len, part.values()), default=0) for part in parts]
    columns, origins = [], []
    rows, sheets = (
        np.concatenate([np.arange(1, length + 1) for length in lengths]),
        np.repeat(np.arange(len(parts)), lengths),
    )
    for header in headers:
        saved.progress(0, "Reading the data")
        cells = [part.get(header, np.full(length, None)) for part, length in zip(parts, lengths, strict=True)]
        columns.append(_narrowed(np.concatenate(cells)))
        places = [list(part).index(header) if header in part else -1 for part in parts]
        origins.append(
            Origin(rows, np.repeat(places, lengths), sheets) if len(parts) > 1 else Origin(rows, places[0])
        )
    names = tuple(part["sheet"] for part in item["parts"])
    notices = notices_from(item["source_notices"])
    if first.file and not any(notice.code == _FROM_COPY for notice in notices):
        # Shown only once the table is checked anew, when the record of the first import no longer fits it.
        text = f"The table was first read from '{first.file}'; its cells or choices have been changed since."
        notices += (Notice(_FROM_COPY, "info", text, Place(table=item["name"])),)
    several = names if len(names) > 1 else ()
    return SourceTable(
        headers,
        tuple(columns),
        saved.file,
        names[0],
        tuple(origins),
        sheets=several,
        notices=notices,
    )


def _part(saved: SavedBook, part: Mapping[str, Any]) -> dict[str, Cells]:
    """One sheet's columns by header. Blank rows at the end, which a sheet does not keep, are put back."""
    columns = saved.columns(part["sheet"])
    length = max((len(cells) - 1 for cells in columns), default=0)
    rows = length if saved.changes(part["sheet"]) else part["rows"]
    headers = unique_headers([text_of(cells[0]) for cells in columns])
    return {header: saved.column([{**part, "rows": rows}], at) for at, header in enumerate(headers)}


def _narrowed(cells: Cells) -> Cells:
    """Floats, if that is all that the cells hold."""
    numbers = np.empty(len(cells))
    for piece in pieces(len(cells)):
        if set(map(type, cells[piece].tolist())) - {float, type(None)}:
            return cells
        numbers[piece] = cells[piece].astype(np.float64)
    return numbers
