"""What a filed result rests on: where its data, settings and links are not as they were saved."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from medactuary.analysis import InputError, InputTable, Method, Progress, listed, portion
from medactuary.importing import ImportedTable, check_source, import_table, open_book
from medactuary.review.pairing import spelt
from medactuary.review.recomputed import Difference
from medactuary.workbook.layout.records import Record
from medactuary.workbook.reading.inputs import Reopened
from medactuary.workbook.reading.saved import SavedBook
from medactuary.workbook.reuse import filed_table, saved_filing
from medactuary.workspace.links import linked_table
from medactuary.workspace.sources import file_and_sheet
from medactuary.workspace.workspace import Result, Withheld, Workspace

# Of a sum, whose last digits depend on the order of adding.
_SUMS_AGREE = 1e-9


def input_differences(
    saved: SavedBook, found: Reopened, workspace: Workspace, reread: Collection[str]
) -> Iterator[Difference]:
    """The tables that are `reread` have another fingerprint for a known reason, so only edits count."""
    for item in saved.find("input", workspace.method.name):
        name, sheets = item["name"], [part["sheet"] for part in item.get("parts", ())]
        changes = [change for sheet in sheets for change in saved.changes(sheet)]
        for change in changes:
            header = saved.cell(change.sheet, 0, change.column) if change.column is not None else None
            what = spelt(header) or name
            yield Difference("input", change.sheet, change.cell, what, spelt(change.now), "", change.remark)
        table, filed = workspace.tables.get(name), item["record"]
        remapped = any(key.startswith(f"{name}:") for key in found.entries)
        explained = changes or remapped or name in reread
        if table and not explained and table.record.fingerprint != filed["fingerprint"]:
            what, now = f"Fingerprint of {name}", table.record.fingerprint
            remark = str(table.problem or _other_data(table, item))
            yield Difference("input", next(iter(sheets), ""), "", what, filed["fingerprint"], now, remark)


def _other_data(table: ImportedTable, item: Record) -> str:
    filed, now = item["record"], table.record
    remark = f"Other data: {now.rows_used:,} rows used, against {filed['rows_used']:,} filed."
    totals = [
        role
        for role, total in filed["totals"].items()
        if not math.isclose(now.totals.get(role, 0), total, rel_tol=_SUMS_AGREE)
    ]
    remark += f" The totals of {listed(totals)} differ." if totals else ""
    return remark + "".join(
        f" {note['text']}" for note in item["notices"] if note["code"] == "filter-withheld"
    )


def setting_differences(
    saved: SavedBook, record: Record, found: Reopened, result: Result | None
) -> Iterator[Difference]:
    for name, entry in found.entries.items():
        remark = f"Edited; it was saved as '{entry.saved}'." if entry.saved else "Edited; it was saved blank."
        yield Difference("setting", entry.sheet, entry.cell, name, entry.now, "", remark)
    if saved.setting_entries(record) is None:
        yield Difference(
            "setting", record["sheet"], "", "Settings", remark="The sheet or its headers are gone."
        )
    now = found.workspace.options.settings()
    for name, text in result.settings.items() if result else ():
        if now.get(name) != text and name not in found.entries:
            remark = "This version cannot run with it."
            yield Difference("setting", record["sheet"], "", name, text, now.get(name, ""), remark)


def supplied(
    source: Path, method: Method, spec: InputTable, filed: Withheld, progress: Progress
) -> ImportedTable:
    """The table from its original file, from a copy in another form, or from a filing that has the rows."""
    if filing := saved_filing(source, progress):
        return filed_table(filing, method, spec.name)
    path, sheet = file_and_sheet(source)
    book = open_book(path, progress=portion(progress, 0, 0.3))
    original = filed.record.sheet in book.sheets if filed.record.sheet else len(book.sheets) == 1
    recipe = filed.recipe.for_values()
    if original:
        recipe = replace(filed.recipe, sheet=filed.recipe.sheet or filed.record.sheet)
    recipe = replace(recipe, sheet=sheet or recipe.sheet)
    table = import_table(book, spec, recipe, progress=portion(progress, 0.3, 1))
    unmapped = {role.name: () for role in spec.roles if role.name not in filed.recipe.mapping}
    if any(table.recipe.mapping.get(name) for name in unmapped):  # guessed now, but not used then
        return check_source(table.source, spec, replace(recipe, mapping={**recipe.mapping, **unmapped}))
    return table


def given_by_source(workspace: Workspace, name: str, sources: list[Workspace]) -> ImportedTable | None:
    """A linked table as the first of these versions of its source gives it, if any has it."""
    link, spec = workspace.links[name], workspace.method.table(name)
    for source in sources:
        try:
            return linked_table(source, link.table, spec, workspace.imports[name].recipe)
        except InputError:
            continue
    return None


def same_data(filed: ImportedTable | Withheld, given: ImportedTable) -> bool:
    if filed.record.fingerprint == given.record.fingerprint:
        return True
    if not isinstance(filed, ImportedTable) or not filed.checked or not given.checked:
        return False
    try:
        pd.testing.assert_frame_equal(filed.checked.frame, given.checked.frame, rtol=_SUMS_AGREE, atol=1e-9)
    except AssertionError:
        return False
    return all(frame.equals(given.checked.several[role]) for role, frame in filed.checked.several.items())
