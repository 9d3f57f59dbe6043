"""A workspace without anything about single people, for a filing or report that leaves the building.

It goes by the marks that methods and imports set where a value is made. No sentence is searched.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from medactuary.analysis import (
    WITHHELD,
    Chart,
    Check,
    Format,
    Headline,
    Notice,
    Progress,
    Report,
    Table,
    Working,
    counted,
    silent,
)
from medactuary.importing import Filter, ImportedTable, Rule, SourceTable, is_range, text_of
from medactuary.importing.cells import name_key
from medactuary.workbook.extracts import TOO_LARGE
from medactuary.workbook.layout.workings import REFERENCE
from medactuary.workbook.small_cells import withheld_rows
from medactuary.workspace.filing import MINIMUM_CELL
from medactuary.workspace.links import link_between
from medactuary.workspace.presentation import SCENARIO_EXHIBITS, exhibit_key
from medactuary.workspace.workspace import Result, Withheld, Workspace

Said = TypeVar("Said", Notice, Check)

SMALL_CELLS = "small-cells"
_MAY_QUOTE = "The wording is withheld, as it may quote a figure of too few people."


def without_members(
    workspace: Workspace, minimum_cell: int = MINIMUM_CELL, *, progress: Progress = silent
) -> Workspace:
    """Tables that are left out keep their record and fingerprint, so the result stays current.

    A result that was stored without marks is computed again, or dropped if its data are not here.
    """
    private = private_tables(workspace, minimum_cell)
    if not private:
        return workspace
    result = _marked_result(workspace, progress)
    singled_out = _with_rows_singled_out(workspace, result.report) if result else set()
    if result:
        # Rows that are withheld already cannot come back.
        size = max(minimum_cell, result.minimum_cell or 0)
        report = result.report if result.minimum_cell == size else screened(workspace, result.report, size)
        result = replace(result, report=report, minimum_cell=size)
    tables = {
        name: replace(table, notices=_public(table.notices))
        for name, table in workspace.tables.items()
        if name not in private
    }
    withheld = {
        name: _withheld(table, minimum_cell, name in singled_out)
        for name, table in workspace.imports.items()
        if name not in tables
    }
    return replace(workspace, tables=tables, withheld=withheld, result=result)


def private_tables(workspace: Workspace, minimum_cell: int) -> set[str]:
    """The input tables whose rows are about single people, or are linked sums over too few."""
    return {
        name
        for name in workspace.imports
        if workspace.method.table(name).member_level or _has_small_cells(workspace, name, minimum_cell)
    }


def _has_small_cells(workspace: Workspace, name: str, minimum_cell: int) -> bool:
    people = workspace.links[name].people if name in workspace.links else None
    return people is not None and people < minimum_cell


def _marked_result(workspace: Workspace, progress: Progress) -> Result | None:
    result = workspace.current
    if result is None or result.marked:
        return result
    return None if workspace.problem else workspace.computed(progress).result


def _with_rows_singled_out(workspace: Workspace, report: Report) -> set[str]:
    """Tables of which the method may have left out a few rows, which their totals less its own give back."""
    imported = {notice for table in workspace.imports.values() for notice in table.notices}
    return {notice.place.table for notice in report.notices if notice.public and notice not in imported}


def screened(workspace: Workspace, report: Report, minimum_cell: int) -> Report:
    """One of the workspace's reports as it may be shown."""
    private = private_tables(workspace, minimum_cell)
    if sums := [name for name in private if not workspace.method.table(name).member_level]:
        report = _of_small_sums(report, _pooled_exhibits(workspace, sums, minimum_cell), minimum_cell)
    tables = [table for table in report.tables if not table.member_level]
    rows, covering = withheld_rows(tables, minimum_cell)

    def too_few(item: Headline | Chart | Working) -> bool:
        # One with as many people as a row that went to cover another may be that row's figure.
        return item.people is not None and (0 < item.people < minimum_cell or item.people in covering)

    return Report(
        tuple(_blanked(item) if too_few(item) else _plain(item, "sentence") for item in report.headlines),
        _public(report.checks),
        tuple(_table(table, gone, minimum_cell) for table, gone in zip(tables, rows, strict=True)),
        tuple(_plain(item, "note") for item in report.charts if not (item.member_level or too_few(item))),
        _public(report.notices),
        _standing([item for item in report.workings if not (item.member_level or too_few(item))]),
    )


def _pooled_exhibits(workspace: Workspace, tables: Iterable[str], minimum_cell: int) -> set[str]:
    """Those that the links declare safe. A filter may have cut a pool down to its smallest row."""
    exhibits: set[str] = set()
    for name in tables:
        link, table = workspace.links[name], workspace.imports[name]
        filtered = table.recipe.filters or any(item.code == "filter-withheld" for item in table.notices)
        if filtered or (link.pooled_people or 0) < minimum_cell:
            return set()
        exhibits.update(link_between(link.source, workspace.method.name).pooled, SCENARIO_EXHIBITS)
    return exhibits


def _of_small_sums(report: Report, exhibits: set[str], minimum_cell: int) -> Report:
    """A method that reads sums cannot know how few people make one, so nothing of its result is marked."""
    text = (
        f"{'The details' if exhibits else 'All figures'} are withheld, as some linked rows have fewer than "
        f"{minimum_cell} people. Use wider groups or longer periods where that table is made, or lower the "
        "minimum cell size."
    )
    blanks = (
        replace(_blanked(item), label=item.name.replace("_", " ").capitalize()) for item in report.headlines
    )
    return Report.of(
        report.headlines if exhibits else blanks,
        (replace(item, text=_MAY_QUOTE, public="", fix=None) for item in report.checks),
        (item for item in report.tables if exhibit_key(item) in exhibits),
        (item for item in report.charts if exhibit_key(item) in exhibits),
        [Notice(SMALL_CELLS, "info", text)],
        (
            Notice(item.code, item.level, f"{item.code}: {_MAY_QUOTE}")
            for item in report.notices
            if item.level != "info"
        ),
    )


def _plain(item: Any, sentence: str) -> Any:
    return replace(item, **{sentence: item.public, "public": ""}) if item.public else item


def _public(items: Iterable[Said]) -> tuple[Said, ...]:
    """The remedy of a sentence about one person may name that person too."""
    return tuple(replace(_plain(item, "text"), fix=None) if item.public else item for item in items)


def _blanked(headline: Headline) -> Headline:
    sentence = "It would tell of too few people."
    return replace(headline, value=WITHHELD, format=Format.TEXT, sentence=sentence, error=None, public="")


def _table(table: Table, gone: Any, minimum_cell: int) -> Table:
    notes = [table.public or table.note]
    frame = table.frame[~gone].reset_index(drop=True)
    for column in table.columns:
        if column.personal:
            frame[column.name] = np.nan if column.format.numeric else None
        elif isinstance(frame[column.name].dtype, pd.CategoricalDtype):
            frame[column.name] = frame[column.name].cat.remove_unused_categories()
    if any(column.personal for column in table.columns):
        notes.append("Values of single people are left blank.")
    if gone.any():
        rows = counted(int(gone.sum()), "row")
        notes.append(
            f"Withheld: {rows}, so that no figure of fewer than {minimum_cell} people can be worked out."
        )
    people = None if table.people is None else np.asarray(table.people)[~gone]
    return replace(table, frame=frame, people=people, note=" ".join(filter(None, notes)), public="")


def _standing(workings: Sequence[Working]) -> tuple[Working, ...]:
    """Those that do not refer, however indirectly, to one that is left out."""
    names = {"", *(item.name for item in workings)}
    whole = tuple(
        item
        for item in workings
        if all(name in names for step in item.steps for name, _ in REFERENCE.findall(step.formula))
    )
    return whole if len(whole) == len(workings) else _standing(whole)


def _withheld(table: ImportedTable | Withheld, minimum_cell: int, singled_out: bool) -> Withheld:
    """A filter that picks people is left out too, so verify needs the rows as they were used."""
    filters, rules = table.recipe.filters, table.recipe.rules
    choices: tuple[Filter | Rule, ...] = (*filters, *rules)
    naming = [rule for rule in choices if _picks_people(table, rule, minimum_cell)]
    notices = [
        Notice(
            "filter-withheld", "info", f"A filter on '{rule.column}' names single people and is not filed."
        )
        for rule in naming
    ]
    recipe = replace(
        table.recipe,
        filters=tuple(rule for rule in filters if rule not in naming),
        rules=tuple(rule for rule in rules if rule not in naming),
    )
    record = table.record
    if record.totals and (singled_out or record.rows_used < minimum_cell):
        record = replace(record, totals={})
        text = "The control totals are not filed, as one person's amount might be worked out from them."
        notices.append(Notice("totals-withheld", "info", text))
    return Withheld(recipe, record, (*_public(table.notices), *notices))


def _picks_people(table: ImportedTable | Withheld, rule: Filter | Rule, minimum_cell: int) -> bool:
    """Whether one of its values is an id, one person's amount or date, or is shared by too few people."""
    if isinstance(rule, Rule) and rule.kind == "once":  # its values are columns
        return False
    if isinstance(table, Withheld):
        # Extracts that were filed by fingerprint alone were not screened then, and now cannot be.
        return any(notice.code == TOO_LARGE for notice in table.notices)
    places = {name_key(header): at for at, header in enumerate(table.source.headers)}
    roles = {
        places.get(name_key(header)): role
        for role in table.spec.roles
        for header in table.recipe.mapping.get(role.name, ())
    }
    if (at := places.get(name_key(rule.column))) is None:
        return True
    role = roles.get(at)
    if role and role.key and isinstance(rule, Filter):
        return True
    values = [value for value in rule.values if value and not is_range(value)]
    keys = (place for place, item in roles.items() if item.key and place is not None)
    counts = _people_with(table.source, at, values, next(keys, None))
    # A number or date that is spelt otherwise in the cells cannot be counted; a rule's sign may not occur.
    optional = isinstance(rule, Rule) and not any(letter.isdigit() for value in values for letter in value)
    return any(count < max(minimum_cell, 2) and (count or not optional) for count in counts)


def _people_with(source: SourceTable, at: int, values: Sequence[str], key: int | None) -> Iterator[int]:
    """For each value, how many have it in this column. Without a column of ids, each row is a person."""
    if not values:
        return
    codes, distinct = pd.factorize(source.columns[at], use_na_sentinel=False)
    texts = np.array([text_of(value).casefold() for value in distinct.tolist()])
    for value in values:
        rows = np.isin(codes, np.flatnonzero(texts == text_of(value).casefold()))
        yield int(rows.sum()) if key is None else len(pd.unique(source.columns[key][rows]))
