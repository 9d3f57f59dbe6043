"""Matching the labels in options and optional tables with those of the market."""

from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np

from medactuary.analysis import Bools, CheckedTable, InputError, Ints, Place, listed
from medactuary.methods.equalisation.data.market import label_column, positions
from medactuary.methods.equalisation.model.market import BLANK

# The market has the label, but no exposure under it; or, for a year, does not have it at all.
UNUSED = -2


def is_blank(table: CheckedTable, role: str) -> Bools:
    if not table.has(role):
        return np.ones(len(table), dtype=bool)
    columns = table.several[role] if role in table.several else table.frame[[role]]
    return columns.isna().all(axis=1).to_numpy()


def cell_of(table: CheckedTable, rows: Bools, role: str) -> Place:
    """The first of these rows, in the role's first column."""
    return table.first(rows, str(table.several[role].columns[0]) if role in table.several else role)


def matched(table: CheckedTable, role: str, market: CheckedTable, like: str, used: Sequence[str]) -> Ints:
    """Each row's position among `used`, or BLANK or UNUSED. `like` is the role in the market table."""
    blank = is_blank(table, role)
    if blank.all():
        return np.full(len(table), BLANK)
    if not market.has(like):
        raise InputError(
            "market-has-no-years",
            f"The {table.name} table has years, but the market has none.",
            "Map the year in both tables or in neither.",
            cell_of(table, ~blank, role),
        )
    column = label_column(table, role)
    if like != "year":
        known = market.labels(like)
        if (strangers := ~blank & (positions(column, known) < 0)).any():
            raise _unknown(column.iloc[int(strangers.argmax())], like, known, cell_of(table, strangers, role))
    found = positions(column, used)
    return np.where(blank, BLANK, np.where(found < 0, UNUSED, found))


def chosen(option: str, labels: Sequence[str], market: CheckedTable, like: str, used: Sequence[str]) -> Bools:
    """Which of `used` an option names."""
    known = market.labels(like) if market.has(like) else tuple(used)
    for label in labels:
        if label not in known:
            raise _unknown(label, like, known, Place(option=option))
    return np.array([label in labels for label in used], dtype=bool)


def year_to_settle(label: str | None, market: CheckedTable, years: Sequence[str]) -> int:
    if label is None:
        return len(years) - 1
    if not chosen("settlement_year", [label], market, "year", years).any():
        text = f"There is no exposure in '{label}'."
        raise InputError("empty-year", text, "Choose another year.", Place(option="settlement_year"))
    return years.index(label)


def _unknown(label: str, like: str, known: Sequence[str], place: Place) -> InputError:
    near = get_close_matches(label, known, n=1, cutoff=0.8)
    remedy = f"Did you mean '{near[0]}'?" if near else f"Use a label of the market: {listed(known)}."
    return InputError(f"unknown-{like}", f"The market has no {like} '{label}'.", remedy, place)
