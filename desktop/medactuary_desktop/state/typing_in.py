"""Tables and columns that start blank, and what follows from typing into a table."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from medactuary.analysis import InputTable, Kind, Notice, Role
from medactuary.importing import Recipe, SourceTable
from medactuary.workspace.workspace import Workspace

EDITED = "edited-in-window"


def blank_source(spec: InputTable, workspace: Workspace) -> SourceTable:
    """A column for each role, and a row for each label that another table has for a role of the same name."""
    # An optional column that may not be blank would have to be filled in before anything could run.
    roles = [
        role
        for role in spec.roles
        if role.name in spec.one_of[:1] or ((role.required or role.blank) and role.name not in spec.one_of)
    ]
    known = (
        (role, table.checked.labels(role.name))
        for role in roles
        for table in workspace.tables.values()
        if role.kind is Kind.LABEL and role.required and table.checked and table.checked.has(role.name)
    )
    filled, labels = next(known, (None, ()))
    columns = (
        np.array(labels, object) if role is filled else _blanks(role, len(labels) or 1) for role in roles
    )
    return SourceTable(tuple(role.name for role in roles), tuple(columns))


def with_blank_column(source: SourceTable, role: Role) -> SourceTable:
    header = role.name
    while header in source.headers:
        header += " (new)"
    in_no_file = tuple(replace(origin, rows=-1) for origin in source.origins[:1])
    return replace(
        source,
        headers=(*source.headers, header),
        columns=(*source.columns, _blanks(role, len(source))),
        origins=source.origins + in_no_file,
    )


def marked_as_edited(source: SourceTable, spec: InputTable) -> SourceTable:
    """The filing must not pass it off as the file's own."""
    notice = Notice(
        EDITED, "info", f"{spec.title}: edited in MedActuary after being read from {source.file}."
    )
    return replace(source, notices=(*source.notices, notice)) if source.file else source


def begun_columns(
    spec: InputTable, before: SourceTable, after: SourceTable, recipe: Recipe
) -> dict[str, tuple[str]]:
    """Unmapped roles whose own column, blank as in a template, has just had its first entry."""
    free = {role.name for role in spec.roles if not recipe.mapping.get(role.name)} - set(spec.one_of)
    return {
        header.lower(): (header,)
        for header, old, new in zip(before.headers, before.columns, after.columns, strict=False)
        if header.lower() in free and old is not new and pd.isna(old).all() and not pd.isna(new).all()
    }


def _blanks(role: Role, length: int) -> NDArray[Any]:
    return np.full(length, np.nan if role.kind is Kind.NUMBER else None)


def awaits_typing(workspace: Workspace) -> bool:
    """All that stands in the way is a table that was started here and is still blank, which is no fault."""
    problem = workspace.problem
    table = workspace.tables.get(problem.place.table) if problem and problem.code == "no-rows" else None
    return table is not None and not table.source.file
