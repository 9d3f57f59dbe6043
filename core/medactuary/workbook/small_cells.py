"""Which rows of a result go under a minimum cell size, allowing for what subtraction would give back."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, Format, Ints, Table


def withheld_rows(tables: Sequence[Table], minimum_cell: int) -> tuple[list[Bools], set[int]]:
    """The rows of each table, and the head counts of those that went only to cover a smaller one."""
    people = [_people(table) for table in tables]
    gone = [(counts > 0) & (counts < minimum_cell) for counts in people]
    covering: set[int] = set()
    waiting = True
    while waiting:
        waiting = False
        for table, counts, rows in zip(tables, people, gone, strict=True):
            cover = _complement(table, counts, rows, minimum_cell)
            if not cover.any():
                continue
            waiting = True
            rows |= cover
            covering.update(counts[cover].tolist())
            # Or another table would show the very figure that this one holds back.
            for other, other_rows in zip(tables, gone, strict=True):
                if other is not table and other.people is not None:
                    other_rows |= _about_the_same(other, table, cover)
    return gone, covering


def _people(table: Table) -> Ints:
    """Nobody stands behind a row that has no count: it is empty, or not made from members' rows."""
    return np.zeros(len(table.frame), dtype=np.int64) if table.people is None else np.asarray(table.people)


def _complement(table: Table, people: Ints, gone: Bools, minimum_cell: int) -> Bools:
    """The smallest further rows with which what is missing from a total is two rows and enough people."""
    cover = np.zeros(len(people), dtype=bool)
    if table.totals_by is None or not gone.any():
        return cover
    sets: Ints = np.zeros(len(people), dtype=np.int64)
    if table.totals_by:
        sets[:] = table.frame.groupby(list(table.totals_by), dropna=False, observed=True).ngroup()
    missing = np.bincount(sets, gone & (people > 0))
    heads = np.bincount(sets, people * gone)
    for row in np.argsort(people, kind="stable").tolist():
        at = sets[row]
        if people[row] and not gone[row] and missing[at] and (missing[at] < 2 or heads[at] < minimum_cell):
            cover[row] = True
            missing[at] += 1
            heads[at] += people[row]
    return cover


def _about_the_same(other: Table, table: Table, rows: Bools) -> Bools:
    """The rows of `other` that bear the labels by which these rows of `table` are told apart."""
    labels: list[str] = []
    for column in table.columns:
        if column.format is Format.TEXT and (not labels or table.frame.duplicated(labels).any()):
            labels.append(column.name)
    if not labels or not set(labels) <= set(other.frame.columns):
        return np.zeros(len(other.frame), dtype=bool)
    named = pd.MultiIndex.from_frame(table.frame.loc[rows, labels].astype(str))
    return pd.MultiIndex.from_frame(other.frame[labels].astype(str)).isin(named)
