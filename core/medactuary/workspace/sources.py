"""Which file and sheet each input table comes from."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from medactuary.analysis import InputTable, Method, Progress, portion
from medactuary.importing import Book, Recipe, SourceTable, match_sheets, open_book, sheet_called

Source = pd.DataFrame | str | os.PathLike[str]


@dataclass(frozen=True)
class Found:
    data: Book | SourceTable
    sheet: str = ""
    # Met with in the first table's workbook.
    unasked: bool = False


def file_and_sheet(source: str | os.PathLike[str]) -> tuple[Path, str]:
    """`FILE#SHEET`, where either may hold a # of its own."""
    text = os.fspath(source)
    for cut in (len(text), *(at for at, letter in enumerate(text) if letter == "#")):
        if os.path.isfile(text[:cut]):  # noqa: PTH113 - Path.is_file raises for a name that cannot be looked up
            return Path(text[:cut]), text[cut + 1 :]
    return Path(text), ""


def find_tables(
    method: Method, sources: Mapping[str, Source], recipes: Mapping[str, Recipe], progress: Progress
) -> dict[str, Found]:
    """The first table's workbook may hold the others too. A table whose source is '' is not looked for."""
    books: dict[Path, Book] = {}
    found: dict[str, Found] = {}
    specs = {spec.name: _as_mapped(spec, recipes[spec.name]) for spec in method.tables}
    for number, (name, source) in enumerate(sources.items()):
        if isinstance(source, pd.DataFrame):
            found[name] = Found(SourceTable.from_frame(source, name))
        elif source:
            path, sheet = file_and_sheet(source)
            if path not in books:
                share = portion(progress, number / len(sources), (number + 1) / len(sources))
                books[path] = open_book(path, progress=share)
            book = books[path]
            sheet = sheet_called(book, sheet) if sheet else _chosen_sheet(book, recipes[name])
            found[name] = Found(book, sheet)
    first = method.tables[0].name
    if first in found and isinstance(home := found[first].data, Book) and len(home.sheets) > 1:
        further = [name for name in specs if name not in sources]
        matched = match_sheets(home, list(specs.values())) if further else {}
        taken = {item.sheet for item in found.values() if item.data is home}
        for name in further:
            guess = "" if matched.get(name) in taken else matched.get(name, "")
            if sheet := _chosen_sheet(home, recipes[name]) or guess:
                found[name] = Found(home, sheet, unasked=True)
        if not found[first].sheet and matched.get(first, "") not in taken:
            found[first] = Found(home, matched.get(first, ""))
    for name, item in found.items():
        if isinstance(item.data, Book) and not item.sheet and recipes[name].mapping:
            found[name] = replace(item, sheet=match_sheets(item.data, [specs[name]])[name])
    return found


def _chosen_sheet(book: Book, recipe: Recipe) -> str:
    return recipe.sheet if recipe.sheet in book.sheets else ""


def _as_mapped(spec: InputTable, recipe: Recipe) -> InputTable:
    """So that a sheet is also known by the columns that the user has named."""
    roles = (
        replace(role, synonyms=(*recipe.mapping.get(role.name, ()), *role.synonyms)) for role in spec.roles
    )
    return replace(spec, roles=tuple(roles))
