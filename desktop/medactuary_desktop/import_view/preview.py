"""What the import view shows for a recipe. Made on a worker."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from medactuary.analysis import Bools, InputError, InputTable, Progress, portion
from medactuary.importing import (
    Book,
    Grid,
    ImportedTable,
    Recipe,
    SourceTable,
    check_source,
    choose_sheet,
    import_table,
)

COLUMN_LISTS = ("labels", "percent", "bare_ids", "fill_down", "add_up")


@dataclass(frozen=True, eq=False)
class Preview:
    recipe: Recipe
    sheet: str
    # Of the sheets that the table comes from; also when no table could be cut out, so that the user can look.
    grids: Mapping[str, Grid]
    table: ImportedTable | None
    problem: InputError | None
    # By row of the table and of the sheet: whether it is used, where that is known.
    used: Bools | None = None
    used_in_sheet: Bools | None = None

    def roles(self) -> dict[int, str]:
        """By column of the table."""
        roles: dict[int, str] = {}
        if self.table:
            headers = self.table.source.headers
            for role, found in self.table.recipe.mapping.items():
                roles |= {headers.index(header): role for header in found if header in headers}
        return roles


def make_preview(
    book: Book | SourceTable, spec: InputTable, recipe: Recipe, relaid: bool, progress: Progress
) -> Preview:
    """`relaid` says that the layout has changed, so that choices about columns that are gone are dropped."""
    if isinstance(book, SourceTable):
        table = check_source(book, spec, recipe, progress=progress)
        return Preview(recipe, "", {}, table, table.problem, _used(table))
    sheet, grids = "", {}
    try:
        sheet = choose_sheet(book, spec, recipe, progress=portion(progress, 0, 0.7))
        grids[sheet] = book.grid(sheet, recipe, progress=portion(progress, 0, 0.7))
        table = import_table(book, spec, recipe, progress=portion(progress, 0.7, 1))
    except InputError as problem:
        return Preview(recipe, sheet, grids, None, problem)
    source = table.source
    if relaid and (fitting := _fitting(recipe, set(source.headers))) != recipe:
        recipe, table = fitting, replace(check_source(source, spec, fitting, progress=progress), book=book)
    grids |= {name: book.grid(name, recipe, progress=progress) for name in source.sheets}
    if (used := _used(table)) is None:
        return Preview(recipe, source.sheet, grids, table, table.problem)
    in_sheet = np.zeros(grids[source.sheet].height, dtype=bool)
    for origin in source.origins:
        rows = np.broadcast_to(origin.rows, len(used))[used & (origin.sheets == 0)]
        in_sheet[rows[rows >= 0]] = True
    return Preview(recipe, source.sheet, grids, table, None, used, in_sheet)


def _used(table: ImportedTable) -> Bools | None:
    if table.used is None:
        return None
    used = np.zeros(len(table.source), dtype=bool)
    used[table.used] = True
    return used


def _fitting(recipe: Recipe, headers: set[str]) -> Recipe:
    return replace(
        recipe,
        mapping={role: found for role, found in recipe.mapping.items() if headers.issuperset(found)},
        filters=tuple(rule for rule in recipe.filters if rule.column in headers),
        rules=tuple(rule for rule in recipe.rules if rule.column in headers),
        **{key: tuple(filter(headers.__contains__, getattr(recipe, key))) for key in COLUMN_LISTS},  # type: ignore[arg-type]
    )
