"""What the import view shows for a recipe. Made on a worker."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from medactuary.analysis import Bools, InputError, InputTable, Progress, portion
from medactuary.importing import Book, Grid, ImportedTable, Recipe, check_source, choose_sheet, import_table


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


def make_preview(book: Book, spec: InputTable, recipe: Recipe, relaid: bool, progress: Progress) -> Preview:
    """`relaid` says that the layout has changed, so that choices about columns that are gone are dropped."""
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
    if table.used is None:
        return Preview(recipe, source.sheet, grids, table, table.problem)
    used, in_sheet = np.zeros(len(source), dtype=bool), np.zeros(grids[source.sheet].height, dtype=bool)
    used[table.used] = True
    for origin in source.origins:
        rows = np.broadcast_to(origin.rows, len(used))[used & (origin.sheets == 0)]
        in_sheet[rows[rows >= 0]] = True
    return Preview(recipe, source.sheet, grids, table, None, used, in_sheet)


def _fitting(recipe: Recipe, headers: set[str]) -> Recipe:
    return replace(
        recipe,
        mapping={role: found for role, found in recipe.mapping.items() if headers.issuperset(found)},
        filters=tuple(rule for rule in recipe.filters if rule.column in headers),
        labels=tuple(filter(headers.__contains__, recipe.labels)),
        fill_down=tuple(filter(headers.__contains__, recipe.fill_down)),
    )
