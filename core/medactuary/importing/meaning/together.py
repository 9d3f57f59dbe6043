"""What shows only when a method's tables are held against each other."""

from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np
import pyarrow.compute as pc

from medactuary.analysis import Fix, InputError, Kind, Notice, Role, counted, personal, silent
from medactuary.importing.checks.reader import Reader
from medactuary.importing.codes import Codes, seen_codes
from medactuary.importing.imported import ImportedTable
from medactuary.importing.meaning.spans import dates_of_care
from medactuary.importing.recipe import join_list
from medactuary.importing.texts import Texts, arrow
from medactuary.importing.values.labels import bare

_FEWEST_MONTHS, _FEWEST_DATED = 10, 100


def check_together(tables: Iterable[ImportedTable]) -> list[Notice]:
    """Raises an InputError where most ids fail to match only for their spelling, as no run could succeed."""
    checked = [table for table in tables if table.checked is not None]
    notices = [notice for first, second in combinations(checked, 2) for notice in _respelt_ids(first, second)]
    if not any(table.checked and table.checked.has("exposure") for table in checked):
        notices += [notice for table in checked if table.spec.one_year for notice in _part_of_a_year(table)]
    return notices


def _respelt_ids(first: ImportedTable, second: ImportedTable) -> Iterator[Notice]:
    assert first.checked and second.checked
    for role in second.spec.roles:
        columns = [table.checked.frame.get(role.name) for table in (first, second) if table.checked]
        if role.kind is not Kind.LABEL or any(each is None or each.dtype != "category" for each in columns):
            continue
        theirs, ours = (table.frame[role.name].cat.categories for table in (first.checked, second.checked))
        matches = _positions(ours, theirs)
        if not (lone := matches < 0).any():
            continue
        # Where a table has both 007 and 7, they are two ids, and one of them has its match.
        unmatched = theirs[~seen_codes(matches, len(theirs))]
        twins = bare(unmatched, capitals=role.key)
        lone[lone] = _positions(bare(ours[lone], capitals=role.key), twins) >= 0
        if not lone.any():
            continue
        rows = np.append(lone, False)[second.checked.frame[role.name].cat.codes.to_numpy()]
        label = ours[lone][:1]
        twin = unmatched[int(np.argmax(twins == bare(label, capitals=role.key)[0]))]
        mark = personal if first.spec.member_level or second.spec.member_level else str
        what = "capitals" if label[0].upper() == twin.upper() else "leading zeros"
        text = (
            f"The {role.name} {mark(repr(label[0]))} is {mark(repr(twin))} in {first.spec.title}. "
            f"Such differences in {what} leave {counted(int(rows.sum()), 'row')} here with no match."
        )
        place, fix = second.checked.first(rows, role.name), _ignoring_zeros(role, first, second)
        if role.key and rows.mean() > 0.5:
            raise InputError("leading-zeros", text, "Export the ids as text in both tables.", place, fix)
        yield Notice("leading-zeros", "warning", text, place, fix)


def _positions(texts: Texts, others: Texts) -> Codes:
    """Of each text among the others, or -1."""
    return pc.index_in(arrow(texts), arrow(others).cast(arrow(texts).type)).fill_null(-1).to_numpy()


def _ignoring_zeros(role: Role, *tables: ImportedTable) -> Fix:
    settings = (
        (f"{table.spec.name}:bare_ids", join_list(table.recipe.bare_ids + table.recipe.mapping[role.name]))
        for table in tables
    )
    return Fix("Ignore leading zeros and capitals" if role.key else "Ignore leading zeros", tuple(settings))


def _part_of_a_year(table: ImportedTable) -> Iterator[Notice]:
    assert table.used is not None
    reader = Reader(table.source, table.spec, table.recipe, silent)
    dated = dates_of_care(reader, table.used)
    if dated and len(dated.days) >= _FEWEST_DATED and dated.months_spanned(0) < _FEWEST_MONTHS:
        text = (
            f"'{reader.header(dated.column)}' runs only from {dated.extent}, but with no exposure given the "
            "rows are taken as those of a whole year, so its cost is too low. Give each member's exposure."
        )
        yield Notice("part-of-a-year", "warning", text, reader.place(table.used[0], dated.column))
