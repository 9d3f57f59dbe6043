"""Periods whose claims are not all known yet."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import compress

import numpy as np
import pandas as pd

from medactuary.analysis import (
    Bools,
    CheckedTable,
    Fix,
    Floats,
    Format,
    InputError,
    Ints,
    Notice,
    counted,
    listed,
    ratio,
    show,
)
from medactuary.methods.premium.model.history import History

_THIN = 0.5


def leaving_out(periods: Iterable[str], already: tuple[str, ...]) -> Fix:
    labels, line = list(periods), io.StringIO()
    csv.writer(line).writerow([*already, *labels])
    return Fix.of(f"Leave out {listed(labels, 3)}", leave_out=line.getvalue().removesuffix("\r\n"))


def completion_factors(table: CheckedTable, used: Bools) -> Floats:
    """For each row; 1 where there is none, or the row is not used."""
    if not table.has("completion"):
        return np.ones(len(table))
    factors = np.where(used, np.nan_to_num(table.numbers("completion"), nan=1.0), 1.0)
    if (nothing := factors < 1e-6).any():
        periods = table.frame["period"]
        raise InputError(
            "zero-completion",
            f"The completion is zero in {counted(int(nothing.sum()), 'row')}, so the final cost is unknown.",
            "Give the share of the cost that is known, or leave the period out.",
            table.first(nothing, "completion"),
            leaving_out(periods[nothing | ~used].unique(), ()),
        )
    return factors


def known_by_period(table: CheckedTable, factors: Floats) -> Floats:
    """The share of each period's completed cost that was known."""
    period, size = table.codes("period"), np.abs(table.numbers("amount"))
    plain = np.bincount(period, factors) / np.bincount(period)
    weighted = ratio(np.bincount(period, size), np.bincount(period, size / factors))
    return np.where(np.isnan(weighted), plain, weighted)


def about_completion(table: CheckedTable, history: History, leave_out: tuple[str, ...]) -> Iterator[Notice]:
    if (known := history.completion) is None or not (completed := ~np.isclose(known, 1)).any():
        return
    least = int(known.argmin())
    text = (
        f"Completion factors were applied to {counted(int(completed.sum()), 'period')}. The least "
        f"complete is '{history.periods[least]}', at {show(known[least], Format.PERCENT)}. The calibrated "
        "approach trusts a period less the less complete it is."
    )
    place = table.locate(int(history.rows[..., least].max()), "completion")
    yield Notice("completed", "info", text, place)
    if thin := list(compress(history.periods, known < _THIN)):
        text = (
            f"Less than half of the cost is known in {listed(thin)}, so the completed cost is mostly the "
            "factor's. The paper's approaches take it at face value."
        )
        yield Notice("barely-complete", "warning", text, place, leaving_out(thin, leave_out))


def insured_repeated(table: CheckedTable, cell: Ints) -> Iterator[Notice]:
    """Rows that differ in their completion are often kinds of claim, each with the same people."""
    insured = table.numbers("insured")
    if (
        again := pd.DataFrame({"cell": cell, "insured": insured}).duplicated().to_numpy() & (insured > 0)
    ).any():
        text = (
            f"The number insured was added up over {counted(int(again.sum()), 'row')} where it repeats for "
            "one class and period with another completion. If these are kinds of claim for the same people, "
            "they are counted more than once and the premium is too low: map their column to service."
        )
        yield Notice("insured-repeated", "warning", text, table.first(again, "insured"))
