"""From a book to its imported tables."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from medactuary.analysis import InputError, InputTable, Place, Progress, listed, silent
from medactuary.importing.book import Book
from medactuary.importing.checking import check_source
from medactuary.importing.imported import ImportedTable
from medactuary.importing.recipe import Recipe
from medactuary.importing.source import SourceTable

_GUESS = Recipe()


def import_table(
    book: Book, spec: InputTable, recipe: Recipe = _GUESS, *, progress: Progress = silent
) -> ImportedTable:
    sheet = recipe.sheet or match_sheets(book, [spec])[spec.name]
    if sheet not in book.sheets:
        raise InputError(
            "unknown-sheet",
            f"There is no sheet '{sheet}'.",
            f"Choose from {listed(book.sheets)}.",
            Place(book.name),
        )
    rows = book.rows(sheet)
    if not rows:
        raise InputError("empty", "There is no table here.", "Choose another file.", Place(book.name, sheet))
    frame = pd.DataFrame(rows, dtype=object)
    source = SourceTable.from_frame(frame.iloc[1:].set_axis(frame.iloc[0].tolist(), axis=1), book.name)
    return replace(check_source(replace(source, sheet=sheet), spec, recipe, progress=progress), book=book)


def match_sheets(book: Book, tables: Sequence[InputTable]) -> dict[str, str]:
    named = {
        spec.name: sheet
        for spec in tables
        for sheet in book.sheets
        if sheet.lower() in (spec.name, spec.title.lower())
    }
    return {tables[0].name: book.sheets[0]} | named
