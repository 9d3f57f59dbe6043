"""From the user's files to a tab's tables. These run on a worker."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from medactuary.analysis import InputError, InputTable, Method, Progress, portion
from medactuary.importing import (
    Book,
    ImportedTable,
    Recipe,
    import_table,
    match_sheets,
)
from medactuary.workspace.workspace import Workspace


@dataclass(frozen=True)
class Unguessed:
    """A table that needs the import view."""

    book: Book
    spec: InputTable
    recipe: Recipe
    error: InputError


Reading = ImportedTable | Unguessed


def read_book(book: Book, method: Method, wanted: str, progress: Progress) -> list[Reading]:
    """Every table that a workbook has a sheet for.

    A lone table goes where its headers fit best. Of equals, the `wanted` one wins, and then the first.
    """
    sheets = match_sheets(book, method.tables)
    found = _read(
        book, [(method.table(name), Recipe(sheet=sheet)) for name, sheet in sheets.items()], progress
    )
    first = found[0]
    if not isinstance(first, ImportedTable):
        return found
    if first.problem and first.recipe.sheet and list(sheets.values()).count(first.recipe.sheet) > 1:
        return found[1:]
    # A table that reads well as the first stays there, unless it has all that a required one needs too.
    rivals = [
        spec
        for spec in method.tables
        if spec is first.spec or (spec.name not in sheets and (first.problem or spec.required))
    ]
    best = max(rivals, key=lambda spec: (*fit(spec, first.source.headers), spec.name == wanted))
    if best is not first.spec and fit(best, first.source.headers)[0] == 1:
        return [*_read(book, [(best, Recipe(sheet=first.recipe.sheet))], progress), *found[1:]]
    return found


def one_for_each_table(found: list[Reading]) -> list[Reading]:
    """Of several files that are opened together, a later one must not push out an earlier in silence."""
    for one, other in combinations(found, 2):
        if one.spec is other.spec and one.book and other.book:
            text = f"Both {one.book.name} and {other.book.name} look like {one.spec.title}."
            raise InputError("same-table", text, "Open them one at a time, each from its table's card.")
    return found


def displaced(workspace: Workspace, found: Sequence[Reading]) -> list[ImportedTable]:
    """The user's own tables that these would replace although they may not be meant to."""
    asked_for = wanted_table(workspace)
    filled = {table.spec.name for table in found}
    return [
        old
        for new in found
        if isinstance(new, ImportedTable) and (old := workspace.tables.get(new.spec.name))
        if not workspace.credit and old.record.file != new.record.file
        if (asked_for and asked_for not in filled) or old.source.headers != new.source.headers
    ]


def wanted_table(workspace: Workspace) -> str:
    """The required table that the tab asks for next, if any."""
    missing = (
        spec for spec in workspace.method.tables if spec.required and spec.name not in workspace.tables
    )
    return next((spec.name for spec in missing), "")


def read_table(book: Book, spec: InputTable, progress: Progress) -> list[Reading]:
    return _read(book, [(spec, Recipe())], progress)


def read_replacement(book: Book, workspace: Workspace, name: str, progress: Progress) -> list[Reading]:
    """With the saved choices. Tables that came from the same workbook as this one are replaced with it."""
    imports = workspace.imports
    file = imports[name].record.file
    specs = [spec for spec in workspace.method.tables if spec.name in imports]
    specs = [spec for spec in specs if spec.name == name or (file and imports[spec.name].record.file == file)]
    specs.sort(key=lambda spec: spec.name != name)
    sheets = match_sheets(book, specs)
    wanted = []
    for spec in specs:
        recipe = imports[spec.name].recipe
        if recipe.sheet and recipe.sheet in book.sheets:
            wanted.append((spec, recipe))
        elif spec.name in sheets and (spec.name == name or sheets[spec.name] != sheets[name]):
            wanted.append((spec, replace(recipe, sheet=sheets[spec.name])))
    return _read(book, wanted, progress)


def _read(book: Book, wanted: Sequence[tuple[InputTable, Recipe]], progress: Progress) -> list[Reading]:
    found: list[Reading] = []
    for number, (spec, recipe) in enumerate(wanted):
        share = portion(progress, number / len(wanted), (number + 1) / len(wanted))
        try:
            table = import_table(book, spec, recipe, progress=portion(share, 0, 0.9))
            table.source.make_cells(portion(share, 0.9, 0.9))
            found.append(table)
        except InputError as error:
            found.append(Unguessed(book, spec, recipe, error))
    return found


def first_unguessed(found: Sequence[Reading]) -> Unguessed | None:
    """A table that could not be cut out, or of which no column was recognised."""
    for table in found:
        if isinstance(table, Unguessed):
            return table
        if table.problem and table.book and not any(table.recipe.mapping.values()):
            return Unguessed(table.book, table.spec, table.recipe, table.problem)
    return None


def best_method(books: Sequence[Book], methods: Sequence[Method], progress: Progress) -> int | None:
    """The position of the method whose tables the files suit best, by sheets' names or by headers.

    None if no method has a table with all that it needs in them.
    """
    sheets = {_letters(sheet) for book in books for sheet in book.sheets}
    headers = [_headers(book, methods[0].tables[0], progress) for book in books]

    def suits(method: Method) -> tuple[float, ...]:
        named = sum(bool(sheets & {_letters(spec.name), _letters(spec.title)}) for spec in method.tables)
        fits = [max((*fit(spec, each), spec.required) for spec in method.tables) for each in headers]
        return (named if named > 1 else 0, *map(sum, zip(*fits, strict=True)))

    best = max(range(len(methods)), key=lambda number: suits(methods[number]))
    named, share, *_ = suits(methods[best])
    return best if named or share == len(books) else None


def _headers(book: Book, spec: InputTable, progress: Progress) -> Sequence[str]:
    """With no role mapped, no cell is checked."""
    (found,) = _read(book, [(spec, Recipe(mapping={role.name: () for role in spec.roles}))], progress)
    return found.source.headers if isinstance(found, ImportedTable) else ()


def fit(spec: InputTable, headers: Sequence[str]) -> tuple[float, int]:
    """The share of a table's required roles that the headers name, and how many roles they name in all."""
    present = set(map(_letters, headers))
    named = [role for role in spec.roles if present & set(map(_letters, (role.name, *role.synonyms)))]
    required = sum(role.required for role in spec.roles)
    return sum(role.required for role in named) / max(required, 1), len(named)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()
