"""Which sheet, Excel table or named range holds which input table."""

from collections.abc import Sequence

from medactuary.analysis import InputError, InputTable, Kind, Place, Progress, listed, portion, silent
from medactuary.importing.book import Book
from medactuary.importing.cells import name_key
from medactuary.importing.cutting.headers import column_names
from medactuary.importing.cutting.layout import find_layout
from medactuary.importing.grid import Area, Named
from medactuary.importing.mapping import map_roles, role_keys
from medactuary.importing.source import unique_headers

# Whether the table is complete, how many roles have a column, and whether it has rows and figures.
Fit = tuple[bool, int, bool, bool]
_NO_FIT = (False, 0, False, False)


def match_sheets(book: Book, tables: Sequence[InputTable], *, progress: Progress = silent) -> dict[str, str]:
    """By name, or else by headers. The first table always gets a sheet; another only one that has rows."""
    if len(book.sheets) == 1:
        return {tables[0].name: book.sheets[0]}
    found = {spec.name: sheet for spec in tables if (sheet := named_like(book, spec)) is not None}
    for number, spec in enumerate(tables):
        share = portion(progress, number / len(tables), (number + 1) / len(tables))
        free = [sheet for sheet in book.sheets if sheet not in found.values() and sheet not in book.hidden]
        if spec.name in found:
            continue
        if number and not spec.required:
            # A copy of another table, such as last year's members, is not this one.
            others = [other for other in tables if other.name in found and _needs(other) >= _needs(spec)]
            free = [sheet for sheet in free if not any(fit(book, sheet, o, None, share)[0] for o in others)]
        fits = {sheet: fit(book, sheet, spec, None, share) for sheet in free}
        best = max(fits, key=fits.__getitem__, default=book.sheets[0])
        complete = best in fits and fits[best][0]
        if not number:
            found[spec.name] = best if complete else next(iter(measure_sheets(book, spec)), best)
        elif complete and (spec.required or fits[best][1] > 1):
            found[spec.name] = best
    return {
        spec.name: found[spec.name]
        for spec in tables
        if spec.name in found
        and (spec is tables[0] or spec.required or _has_rows(book, found[spec.name], spec, progress))
    }


def fit(book: Book, sheet: str, spec: InputTable, area: Area | None, progress: Progress) -> Fit:
    try:
        layout = find_layout(book.grid(sheet, progress=progress), spec, area, None, Place())
    except InputError:
        return _NO_FIT
    mapped = map_roles(spec, unique_headers(column_names(layout.levels)[0]), {})
    figures = bool(layout.numeric) and len(layout.columns) > 1
    return mapped.problem is None and len(layout.rows) > 0, len(mapped.headers), len(layout.rows) > 0, figures


def sheet_called(book: Book, name: str) -> str:
    for key in (str, name_key):
        if len(found := [sheet for sheet in book.sheets if key(sheet) == key(name)]) == 1:
            return found[0]
    remedy = (
        "The file has no sheets; leave the sheet out."
        if book.sheets == ("",)
        else f"Its sheets are {listed(book.sheets, 12)}."
    )
    raise InputError("unknown-sheet", f"There is no sheet '{name}'.", remedy, Place(book.name))


def range_called(book: Book, name: str, sheet: str) -> Named | None:
    """Sheets may each have a range of the same name."""
    found = [named for named in book.names if named.name.casefold() == name.casefold()]
    return next((named for named in found if named.sheet == sheet), found[0] if found else None)


def best_range(book: Book, sheet: str, spec: InputTable, progress: Progress) -> Named | None:
    """An Excel table, or a range named like the input table, whose headers are all that is needed."""
    here = [
        named
        for named in book.names
        if named.sheet == sheet and (named.table or _is_called(named.name, spec))
    ]
    ranks = {
        named: (_is_called(named.name, spec), *fit(book, sheet, spec, named.area, progress)) for named in here
    }
    return max((named for named in here if ranks[named][1]), key=ranks.__getitem__, default=None)


def measure_sheets(book: Book, spec: InputTable) -> tuple[str, ...]:
    """Two or more sheets, each named like a different number that the table needs."""
    found = [
        next((sheet for sheet in book.sheets if name_key(sheet) in role_keys(role)), None)
        for role in spec.roles
        if role.kind is Kind.NUMBER
    ]
    sheets = tuple(dict.fromkeys(filter(None, found)))
    return sheets if len(sheets) > 1 else ()


def _is_called(name: str, spec: InputTable) -> bool:
    return name_key(name) in (name_key(spec.name), name_key(spec.title))


def named_like(book: Book, spec: InputTable) -> str | None:
    sheets = [sheet for sheet in book.sheets if _is_called(sheet, spec)]
    sheets += [named.sheet for named in book.names if _is_called(named.name, spec)]
    return next(iter(sheets), None)


def _needs(spec: InputTable) -> int:
    return sum(role.required for role in spec.roles)


def _has_rows(book: Book, sheet: str, spec: InputTable, progress: Progress) -> bool:
    """A sheet that cannot be read counts as filled, so that its fault is reported."""
    try:
        return len(find_layout(book.grid(sheet, progress=progress), spec, None, None, Place()).rows) > 0
    except InputError as error:
        return error.code != "empty"
