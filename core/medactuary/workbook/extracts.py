"""What a filing holds of large or wide source tables."""

from dataclasses import replace

from medactuary.analysis import Notice, Place, Progress, silent
from medactuary.importing import ImportedTable, SourceTable, check_source
from medactuary.importing.cells import name_key
from medactuary.methods import LINKS
from medactuary.workbook import cells
from medactuary.workspace.workspace import Withheld, Workspace

TOO_LARGE = "filed-by-fingerprint"


def feeds_others(method: str) -> bool:
    """Whether a method stands at the start of the links, so that its tables are an insurer's extracts."""
    return any(link.source == method for link in LINKS) and all(link.target != method for link in LINKS)


def without_large_extracts(workspace: Workspace) -> Workspace:
    """If one extract is too long for a sheet, all go by fingerprint: none can be run without the others."""
    extracts = {name: table for name, table in workspace.tables.items() if table.spec.member_level}
    if not feeds_others(workspace.method.name) or all(
        len(table.source) < cells.MOST_ROWS for table in extracts.values()
    ):
        return workspace
    withheld = dict(workspace.withheld)
    for name, table in extracts.items():
        text = (
            f"The extracts are too large for a sheet, so {table.spec.title} is filed by its fingerprint and "
            "control totals. Keep the file: it is needed to run or verify this tab."
        )
        notice = Notice(TOO_LARGE, "info", text, Place(table=name))
        withheld[name] = Withheld(table.recipe, table.record, (*table.notices, notice))
    if result := workspace.result:
        # They are as long as the extracts, and a tab that is linked to one files it as its own data.
        short = tuple(table for table in result.report.tables if not table.member_level)
        result = replace(result, report=replace(result.report, tables=short))
    tables = {name: table for name, table in workspace.tables.items() if name not in extracts}
    return replace(workspace, tables=tables, withheld=withheld, result=result)


def unused_headers(table: ImportedTable) -> list[str]:
    """The columns that no role, filter or import choice reads."""
    recipe = table.recipe
    mapped = {header for headers in recipe.mapping.values() for header in headers}
    chosen = set(map(name_key, recipe.columns()))
    return [name for name in table.source.headers if name not in mapped and name_key(name) not in chosen]


def without_unused_columns(workspace: Workspace, progress: Progress = silent) -> Workspace:
    """Member-level tables keep the record and notices of their import, and the same checked data."""
    tables = {
        name: _narrowed(table, progress) if table.spec.member_level else table
        for name, table in workspace.tables.items()
    }
    return replace(workspace, tables=tables)


def _narrowed(table: ImportedTable, progress: Progress) -> ImportedTable:
    """Unchanged where it cannot be done without: the caller sees that its unused columns are still there."""
    unused = unused_headers(table)
    if not unused or table.used is None:
        return table
    typed = table.typed()
    kept = [at for at, header in enumerate(typed.headers) if header not in unused]
    headers, columns = tuple(typed.headers[at] for at in kept), [typed.columns[at] for at in kept]
    unmapped = {role.name: () for role in table.spec.roles}
    recipe = replace(table.recipe.for_values(), mapping=unmapped | dict(table.recipe.mapping))
    # A row may have been known as a total by an unused column; then only the rows that were used can stay.
    for rows in (slice(None), table.used):
        source = SourceTable(headers, tuple(column[rows] for column in columns), typed.file, typed.sheet)
        narrow = check_source(source, table.spec, recipe, progress=progress)
        if narrow.record.fingerprint == table.record.fingerprint:
            return replace(
                narrow, recipe=table.recipe, guessed=table.guessed, record=table.record, notices=table.notices
            )
    return table
