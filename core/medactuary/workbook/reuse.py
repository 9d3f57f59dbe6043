"""A saved workbook given where data are expected: its work, or one of its tables, is taken over."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from medactuary.analysis import InputError, Method, Place, Progress, listed, portion, silent
from medactuary.importing import ImportedTable
from medactuary.workspace.filing import Filing
from medactuary.workspace.loading import load_workspace
from medactuary.workspace.sources import Source, file_and_sheet
from medactuary.workspace.workspace import Workspace


def load_or_reuse(
    method: Method,
    sources: Mapping[str, Source],
    *,
    start: Workspace | None = None,
    progress: Progress = silent,
    **choices: Any,
) -> Workspace:
    """As `load_workspace`, where any source may be a saved workbook. As the first table, it is the start."""
    sources = {method.table(name).name: source for name, source in sources.items()}
    first = method.tables[0].name
    if start is None and (filing := saved_filing(sources.get(first), portion(progress, 0, 0.3))):
        start = workspace_in(filing, method)
        del sources[first]
    filings = {name: saved_filing(source, portion(progress, 0, 0)) for name, source in sources.items()}
    ready = [filed_table(filing, method, name) for name, filing in filings.items() if filing]
    return load_workspace(method, sources, start=start, ready=ready, progress=progress, **choices)


def saved_filing(source: Source | None, progress: Progress = silent) -> Filing | None:
    """The saved workbook that a source names, if it is one. With `#SHEET` it is read as plain data."""
    if source is None or isinstance(source, pd.DataFrame) or not source:
        return None
    path, sheet = file_and_sheet(source)
    if sheet or path.suffix.lower() in (".csv", ".txt"):
        return None
    from medactuary.workbook.opening import is_filing, lost_its_record, open_filing

    return open_filing(path, progress=progress) if is_filing(path) or lost_its_record(path) else None


def workspace_in(filing: Filing, method: Method) -> Workspace:
    workspaces = {item.method.name: item for item in filing.workspaces}
    if method.name not in workspaces:
        remedy = f"It holds {listed(workspaces) or 'nothing'}. To read one sheet as data, give FILE#SHEET."
        place = Place(filing.path.name if filing.path else "")
        raise InputError("not-in-workbook", f"This workbook has no {method.name} work.", remedy, place)
    return workspaces[method.name]


def filed_table(filing: Filing, method: Method, name: str) -> ImportedTable:
    """Several sheets of a saved workbook may have a table's columns, so none is guessed."""
    tables = workspace_in(filing, method).tables
    if name not in tables:
        place = Place(filing.path.name if filing.path else "")
        raise InputError(
            "not-in-workbook", f"This workbook does not hold '{name}'.", "Give the file that does.", place
        )
    return tables[name]
