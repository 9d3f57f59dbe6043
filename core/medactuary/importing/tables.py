"""From a book to one of its tables, cut out and checked."""

from dataclasses import replace

from medactuary.analysis import InputError, InputTable, Notice, Place, Progress, listed, portion, silent
from medactuary.importing.book import Book
from medactuary.importing.checks.checking import check_source
from medactuary.importing.cutting.combining import joined, stacked
from medactuary.importing.cutting.cut import cut
from medactuary.importing.cutting.layout import find_layout
from medactuary.importing.cutting.pivots import flatten_pivot
from medactuary.importing.cutting.unpivot import Unpivot, without_empty
from medactuary.importing.grid import Area
from medactuary.importing.imported import ImportedTable
from medactuary.importing.recipe import GUESS, Recipe, how_to_set
from medactuary.importing.sheets import (
    best_range,
    fit,
    match_sheets,
    measure_sheets,
    named_like,
    range_called,
    sheet_called,
)
from medactuary.importing.source import SourceTable
from medactuary.importing.split_periods import with_whole_period


def import_table(
    book: Book, spec: InputTable, recipe: Recipe = GUESS, *, progress: Progress = silent
) -> ImportedTable:
    """A fault in the mapping or the cells becomes `.problem`. Raises only if no table can be cut out."""
    source = _source(book, spec, recipe, portion(progress, 0, 0.8))
    source = with_whole_period(source, spec, portion(progress, 0.8, 0.8))
    return replace(check_source(source, spec, recipe, progress=portion(progress, 0.8, 1)), book=book)


def choose_sheet(book: Book, spec: InputTable, recipe: Recipe = GUESS, *, progress: Progress = silent) -> str:
    """The sheet that `import_table` reads first."""
    if book.is_text:
        return ""
    if named := range_called(book, recipe.range, recipe.sheet):
        return named.sheet
    if several := recipe.measures or recipe.stack:
        return sheet_called(book, several[0])
    if recipe.sheet:
        return sheet_called(book, recipe.sheet)
    return match_sheets(book, [spec], progress=progress)[spec.name]


def _source(book: Book, spec: InputTable, recipe: Recipe, progress: Progress) -> SourceTable:
    if recipe.measures and recipe.stack:
        remedy = "Clear one of the two settings."
        raise InputError("bad-setting", "Sheets cannot be both joined and stacked.", remedy, Place(book.name))
    sheet = choose_sheet(book, spec, recipe, progress=portion(progress, 0, 0.9))
    measures = recipe.measures
    if not (measures or recipe.stack) and sheet in (named := measure_sheets(book, spec)):
        measures = () if fit(book, sheet, spec, None, progress)[0] else named
    sheets = list(dict.fromkeys(sheet_called(book, name) for name in measures or recipe.stack)) or [sheet]
    parts = [
        _part(
            book,
            name,
            spec,
            recipe,
            bool(measures),
            portion(progress, at / len(sheets), (at + 1) / len(sheets)),
        )
        for at, name in enumerate(sheets)
    ]
    if measures:
        return without_empty(joined(parts, portion(progress, 1, 1)), len(parts))
    if recipe.stack:
        return stacked(parts)
    return _noting_others(parts[0], book, spec, recipe, portion(progress, 1, 1))


def _part(
    book: Book, sheet: str, spec: InputTable, recipe: Recipe, per_measure: bool, progress: Progress
) -> SourceTable:
    place = Place(book.name, sheet, table=spec.name)
    grid = book.grid(sheet, recipe, progress=portion(progress, 0, 0.9))
    progress = portion(progress, 0.9, 1)
    named = (
        range_called(book, recipe.range, sheet) if recipe.range else best_range(book, sheet, spec, progress)
    )
    area = named.area if named else Area.parse(recipe.range)
    if recipe.range and not area:
        names = (
            f" or one of {listed(dict.fromkeys(named.name for named in book.names))}" if book.names else ""
        )
        remedy = f"Give cells{names} for {how_to_set('range', 'B4:F90')}."
        raise InputError("bad-setting", f"'{recipe.range}' is not a range of this file.", remedy, place)
    layout = find_layout(grid, spec, area, recipe.header_rows, place)
    if named and not recipe.range:
        layout.note("named-range", "info", f"The table is '{named.name}', in {area}.", layout.top)
    flatten_pivot(layout, spec)
    source, values = cut(layout, progress), 1
    unpivot = Unpivot(layout, source, spec, recipe)
    across = unpivot.across(recipe.unpivot, per_measure)
    beside = [at for at in range(len(layout.columns)) if at not in across]
    if across:
        source, values = unpivot.turned(across)
    if not per_measure:
        return without_empty(source, values) if across else source
    if values > 1:
        raise InputError("bad-setting", "This sheet holds several measures.", "Read it on its own.", place)
    # Columns to the right of the values, such as totals, differ from sheet to sheet and are no keys.
    last = len(layout.columns) - 1
    spare = {index for index, at in enumerate(beside) if at > across[0]} if across else {last}
    kept = [at for at in range(len(source.headers)) if at not in spare] + ([] if across else [last])
    return replace(
        source,
        headers=tuple(source.headers[at] for at in kept),
        columns=tuple(source.columns[at] for at in kept),
        origins=tuple(source.origins[at] for at in kept),
    )


def _noting_others(
    source: SourceTable, book: Book, spec: InputTable, recipe: Recipe, progress: Progress
) -> SourceTable:
    """A guess among sheets that all fit is not left unsaid."""
    # Only a guess reads every sheet; callers may then pass it on as if it were a choice.
    if recipe.range or named_like(book, spec) is not None:
        return source
    others = [sheet for sheet in book.sheets if sheet != source.sheet and book.has_read(sheet)]
    if not (alike := [sheet for sheet in others if fit(book, sheet, spec, None, progress)[0]]):
        return source
    text = (
        f"Only this sheet is read, though such columns are also in {listed(alike)}. "
        f"To read another, set {how_to_set('sheet', alike[0], table=spec.name)}."
    )
    notice = Notice("other-sheets", "warning", text, Place(source.file, source.sheet, table=spec.name))
    return replace(source, notices=(*source.notices, notice))
