"""The market table, laid out by year, insurer and class."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from medactuary.analysis import ALL, CheckedTable, InputError, Ints, counted, joined
from medactuary.methods.equalisation.data.units import IN_A_YEAR
from medactuary.methods.equalisation.model.market import Market, RatingClasses, laid_out

# Years × insurers × classes. Several arrays of this size are held at once.
MOST_CELLS = 5_000_000
_LARGEST_RATE = 1e15


def label_column(table: CheckedTable, role: str) -> "pd.Series[str]":
    """A role's labels row by row, whether it has one column or several."""
    return joined(table.several[role]) if role in table.several else table.frame[role]


def positions(column: "pd.Series[str]", labels: Sequence[str]) -> Ints:
    """Where each row's label stands among the market's labels; -1 for a blank or a stranger."""
    found = pd.Index(labels).get_indexer(column.cat.categories)
    return np.append(found, -1)[column.cat.codes.to_numpy()].astype(np.int64)


def read_market(table: CheckedTable, unit: str) -> Market:
    """The rows that have exposure, laid out as arrays of person-years."""
    exposure, benefits = table.numbers("exposure") / IN_A_YEAR[unit], table.numbers("benefits")
    covered = exposure > 0
    if not covered.any():
        remedy = "Map exposure to the column of person-years."
        raise InputError("no-exposure", "No row has any exposure.", remedy, table.locate(0, "exposure"))
    refuse_absurd_rates(table, "exposure")

    def coded(role: str) -> tuple[tuple[str, ...], Ints]:
        if not table.has(role):
            return (ALL,), np.zeros(covered.sum(), dtype=np.int64)
        column = label_column(table, role)[covered].cat.remove_unused_categories()
        return tuple(column.cat.categories.tolist()), np.asarray(column.cat.codes, dtype=np.int64)

    (years, year), (insurers, insurer), (classes, risk_class) = map(coded, ("year", "insurer", "class"))
    ratings, rating = coded("rating_class")
    pairs, pair = np.unique(insurer * len(ratings) + rating, return_inverse=True)
    shape = (len(years), len(pairs), len(classes))
    if (cells := math.prod(shape)) > MOST_CELLS:
        rows = "insurers' rating classes" if table.has("rating_class") else "insurers"
        raise InputError(
            "market-too-large",
            f"{counted(shape[0], 'year')}, {shape[1]:,} {rows} and {counted(shape[2], 'class', 'classes')} "
            f"make {cells:,} cells; the limit is {MOST_CELLS:,}.",
            "Check the mapping, use wider classes, or filter out some years.",
            table.place,
        )
    n, paid = (laid_out(values[covered], (year, pair, risk_class), shape) for values in (exposure, benefits))
    if not table.has("rating_class"):
        return Market(years, insurers, classes, n, paid, None)
    rated = RatingClasses(ratings, pairs // len(ratings), pairs % len(ratings), n, paid)
    starts = np.searchsorted(rated.insurer, np.arange(len(insurers)))
    n, paid = (np.add.reduceat(values, starts, axis=1) for values in (n, paid))
    return Market(years, insurers, classes, n, paid, rated)


def refuse_absurd_rates(table: CheckedTable, count: str) -> None:
    """A rounding residue in place of a zero would swamp every other figure."""
    counts = table.numbers(count)
    absurd = (counts > 0) & (np.maximum(np.abs(table.numbers("benefits")), 1) > counts * _LARGEST_RATE)
    if absurd.any():
        raise InputError(
            "vanishing-exposure",
            f"The {count} here, {counts[absurd][0]:.3g}, is too small to divide by.",
            "Correct it, or enter 0.",
            table.first(absurd, count),
        )
