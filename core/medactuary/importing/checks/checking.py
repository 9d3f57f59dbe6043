"""The steps of the check in their order: mapping, rows, columns, meaning, amounts, repeats."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from medactuary.analysis import (
    Bools,
    CheckedTable,
    Floats,
    InputError,
    InputTable,
    Ints,
    Kind,
    Place,
    Progress,
    silent,
)
from medactuary.importing.cells import Cells, as_objects
from medactuary.importing.checks.amounts import Columns, check_sums, settle_amounts
from medactuary.importing.checks.columns import parse
from medactuary.importing.checks.reader import Parsed, Reader, Use
from medactuary.importing.checks.repeats import settle_repeats
from medactuary.importing.checks.row_selection import select_rows
from medactuary.importing.checks.totals import warn_of_hidden_totals
from medactuary.importing.coded_columns import CodedColumn
from medactuary.importing.codes import positions_of
from medactuary.importing.equal_rows import copies
from medactuary.importing.fingerprint import fingerprint
from medactuary.importing.imported import ImportedTable, ImportRecord
from medactuary.importing.mapping import map_roles
from medactuary.importing.meaning.grain import question_grain
from medactuary.importing.meaning.spans import question_policy_years, question_year
from medactuary.importing.meaning.unused import name_unused, question_completion, question_credits
from medactuary.importing.recipe import Recipe
from medactuary.importing.source import SourceTable
from medactuary.importing.split_periods import half_used
from medactuary.importing.values.labels import read_labels


def check_source(
    source: SourceTable, spec: InputTable, recipe: Recipe, *, progress: Progress = silent
) -> ImportedTable:
    """No file is read, and a fault in the data is not raised: it is the result's `problem`."""
    progress(0.0, "Checking")
    whole = Place(source.file, source.sheet, table=spec.name)
    has_rows = not all(map(source.is_empty, range(len(source.headers))))
    mapped = map_roles(
        spec, source.headers, recipe.mapping, whole, lambda at: has_rows and source.is_empty(at)
    )
    left_out: dict[str, int] = {}
    record = ImportRecord(
        source.file, ", ".join(source.sheets) or source.sheet, len(source), left_out=left_out
    )
    notices = (*source.notices, *mapped.notices, *half_used(spec, source.headers, mapped.headers, whole))
    recipe = replace(recipe, mapping=mapped.headers)
    table = ImportedTable(
        spec, source, recipe, frozenset(mapped.guessed), None, mapped.problem, notices, record
    )
    if mapped.problem:
        return table
    try:
        return _checked(table, Reader(source, spec, recipe, progress), left_out)
    except InputError as problem:
        # Without its traceback, which would keep every column that was read.
        return replace(
            table, problem=InputError(problem.code, problem.text, problem.remedy, problem.place, problem.fix)
        )


def _checked(table: ImportedTable, reader: Reader, left_out: dict[str, int]) -> ImportedTable:
    keep = select_rows(reader, left_out)
    used = positions_of(keep)
    steps = [partial(parse, use=use, keep=keep, rows=used) for use in reader.uses]
    parsed = dict(zip(reader.uses, reader.side_by_side(steps), strict=True))
    stages: list[Callable[[Reader], Any]] = [
        partial(_question, parsed=parsed, used=used),
        partial(_settled, parsed=parsed, used=used, record=table.record),
    ]
    columns, rows, record = reader.side_by_side(stages)[1]
    columns, rows = settle_repeats(reader, columns, rows)
    check_sums(reader, columns, rows)
    pa.default_memory_pool().release_unused()
    return replace(
        table,
        checked=_table(reader, columns, parsed, rows),
        notices=tuple(dict.fromkeys((*table.notices, *reader.notices))),
        record=record,
        used=used,
        retype=partial(_typed, table.source, _typers(reader, parsed)),
    )


def _question(reader: Reader, parsed: Mapping[Use, Parsed], used: Ints) -> None:
    """Whether the table means what it is taken to mean."""
    warn_of_hidden_totals(reader, used)
    columns = {use: column.values for use, column in parsed.items()}
    question_grain(reader, columns, used)
    question_year(reader, used)
    timelines = {use: column.timeline for use, column in parsed.items() if column.timeline}
    question_policy_years(reader, columns, timelines, used)
    question_credits(reader, used)
    question_completion(reader, used)
    name_unused(reader, used)


def _settled(
    reader: Reader, parsed: Mapping[Use, Parsed], used: Ints, record: ImportRecord
) -> tuple[Columns, Ints, ImportRecord]:
    columns, rows = settle_amounts(reader, {use: column.values for use, column in parsed.items()}, used)
    numbers = [use for use in columns if use.role.kind is Kind.NUMBER and not use.role.many]
    totals = {use.role.name: _total(columns[use]) for use in numbers}
    by_role = {(use.role.name, use.index): values for use, values in columns.items()}
    digest = fingerprint(by_role, reader.progress)
    return columns, rows, replace(record, rows_used=len(used), totals=totals, fingerprint=digest)


def _total(values: Floats) -> float:
    """`np.nansum` copies the column, so it is kept for those with blanks."""
    return float(np.nansum(values) if np.isnan(total := values.sum()) else total)


def _table(
    reader: Reader, columns: Mapping[Use, Any], parsed: Mapping[Use, Parsed], rows: Ints
) -> CheckedTable:
    source, name, index = reader.source, reader.spec.name, pd.RangeIndex(len(rows))
    several: dict[str, dict[str, Any]] = {}
    for use in (use for use in columns if use.role.many):
        several.setdefault(use.role.name, {})[reader.header(use.column)] = columns[use]
    positions = {reader.header(use.column): use.column for use in columns}
    positions |= {use.role.name: use.column for use in columns if not use.index}
    return CheckedTable(
        name,
        pd.DataFrame(
            {use.role.name: columns[use] for use in columns if not use.role.many}, index, copy=False
        ),
        lambda row, role: replace(source.place(int(rows[row]), positions[role]), table=name),
        reader.whole,
        lambda among: copies(lambda: map(source.coded, range(len(source.headers))), rows[among]),
        {role: pd.DataFrame(found, index, copy=False) for role, found in several.items()},
        {use.role.name: column.timeline for use, column in parsed.items() if column.timeline},
        {role: headers for role, headers in reader.recipe.mapping.items() if headers},
    )


def _typers(reader: Reader, parsed: Mapping[Use, Parsed]) -> dict[int, Callable[[], Cells]]:
    """A column that a filter reads, or that serves two kinds of role, stays as it was written."""
    typers = {use.column: column.typed for use, column in parsed.items()}
    mixed = {a.column for a in parsed for b in parsed if a.column == b.column and a.role.kind != b.role.kind}
    recipe = reader.recipe
    written = mixed | {reader.find(rule.column) for rule in recipe.filters}
    if recipe.copies:  # one spelling for all would make copies of rows that were none
        written |= {use.column for use in parsed if use.role.kind in (Kind.PERIOD, Kind.DATE)}
    for column, rows in reader.overwritten.items():
        if column in typers:
            typers[column] = partial(_with_words, typers[column], reader.written(column), rows)
    return typers | {column: partial(_as_written, reader.written(column)) for column in written}


def _as_written(coded: CodedColumn) -> Cells:
    return read_labels(coded, as_codes=True).cells()


def _with_words(typed: Callable[[], Cells], written: CodedColumn, rows: Bools) -> Cells:
    """A saved copy keeps its NULLs, or a row of nothing else would be lost."""
    cells = as_objects(typed())
    cells[rows] = written.taken(np.flatnonzero(rows)).cells()
    return cells


def _typed(source: SourceTable, typers: Mapping[int, Callable[[], Cells]]) -> SourceTable:
    return replace(
        source,
        columns=tuple(typers[at]() if at in typers else cells for at, cells in enumerate(source.columns)),
    )
