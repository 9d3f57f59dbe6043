"""A workspace's options and input tables as a saved workbook now has them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from medactuary.analysis import WITHHELD, InputError, InputTable, Method, Notice, Options, Place
from medactuary.importing import (
    Cells,
    ImportedTable,
    ImportRecord,
    Origin,
    Recipe,
    SourceTable,
    check_source,
    objects,
    pieces,
    text_of,
)
from medactuary.importing.source import unique_headers
from medactuary.workbook.cells import storable
from medactuary.workbook.layout.records import Record
from medactuary.workbook.layout.stored_keys import IMPORT_RECORD, LINK, NOTICE, PRESENTATION
from medactuary.workbook.reading.changes import Entry
from medactuary.workbook.reading.saved import SavedBook, joined
from medactuary.workspace.scenarios import Scenarios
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


def reopened(saved: SavedBook, record: Record, method: Method, *, rows: bool = True) -> Reopened:
    """Without `rows` no data sheet is read, and every table is as if it had been left out."""
    entries = saved.setting_entries(record)
    workspace = replace(
        Workspace.empty(method),
        credit=record["credit"],
        scenarios=Scenarios.from_content(record.get("scenarios", {})),
        links={name: LINK.read(link) for name, link in record.get("links", {}).items()},
        presentation=PRESENTATION.read(record.get("presentation", {})),
    )
    found = Reopened(workspace, entries or {})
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
        notices = _notices(saved, item["notices"], specs[name])
        filed = Withheld(recipe, IMPORT_RECORD.read(item["record"]), notices)
        if "parts" not in item.content or not rows:
            withheld[name] = filed
        elif all(saved.has(part["sheet"]) for part in item["parts"]):
            tables[name] = _table(saved, item, specs[name], filed)
    links = {name: link for name, link in workspace.links.items() if name in {**tables, **withheld}}
    found.workspace = replace(workspace, options=options, tables=tables, withheld=withheld, links=links)
    return found


def _notices(saved: SavedBook, contents: list[Any], spec: InputTable) -> tuple[Notice, ...]:
    """Format 1 does not mark personal values, so all of what it says of members' rows counts as personal."""
    notices = NOTICE.several.read(contents)
    if saved.format > 1 or not spec.member_level:
        return notices
    return tuple(
        item
        if item.code == "filter-withheld"
        else replace(item, public=f"A notice ({item.code}): {WITHHELD}")
        for item in notices
    )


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
    source = _source(saved, item, spec, filed.record)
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


def _source(saved: SavedBook, item: Record, spec: InputTable, first: ImportRecord) -> SourceTable:
    parts = [_part(saved, part, item["headers"]) for part in item["parts"]]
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
        columns.append(_narrowed(joined(cells)))
        places = [list(part).index(header) if header in part else -1 for part in parts]
        origins.append(
            Origin(rows, np.repeat(places, lengths), sheets) if len(parts) > 1 else Origin(rows, places[0])
        )
    for row, at, text in item.get("long_texts", ()):
        if at < len(columns) and row < len(columns[at]) and columns[at][row] == storable(text):
            columns[at] = np.concatenate([columns[at][:row], objects([text]), columns[at][row + 1 :]])
    names = tuple(part["sheet"] for part in item["parts"])
    notices = _notices(saved, item["source_notices"], spec)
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


def _part(saved: SavedBook, part: Mapping[str, Any], filed: list[str]) -> dict[str, Cells]:
    """One sheet's columns by header. Blank rows at the end, which a sheet does not keep, are put back."""
    if saved.trusted:
        return {header: saved.column(part, at) for at, header in enumerate(filed)}
    columns = saved.columns(part["sheet"])
    length = max((len(cells) - 1 for cells in columns), default=0)
    rows = length if saved.changes(part["sheet"]) else part["rows"]
    headers = unique_headers([text_of(cells[0]) for cells in columns])
    return {header: saved.column({**part, "rows": rows}, at) for at, header in enumerate(headers)}


def _narrowed(cells: Cells) -> Cells:
    """Floats, if that is all that the cells hold."""
    if cells.dtype != object:
        return cells
    numbers = np.empty(len(cells))
    for piece in pieces(len(cells)):
        if set(map(type, cells[piece].tolist())) - {float, type(None)}:
            return cells
        numbers[piece] = cells[piece].astype(np.float64)
    return numbers
