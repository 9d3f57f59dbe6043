"""Every table in its place, and that of the hold-out test."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Column, Format, Table, show_level
from medactuary.methods.credibility.model.hachemeister import TrendFit
from medactuary.methods.credibility.model.hierarchical import HierarchicalFit
from medactuary.methods.credibility.report import estimates
from medactuary.methods.credibility.report.estimates import GROUPS, SEGMENT, Columns
from medactuary.methods.credibility.report.grids import grid_tables
from medactuary.methods.credibility.report.preparation import balance_table, periods_table, preparation_table
from medactuary.methods.credibility.report.results import Results

_RIVALS = {
    "credibility": "credibility",
    "own": "own experience",
    "collective": "collective",
    "manual": "manual",
}


def tables(results: Results) -> Iterator[Table]:
    yield estimates.estimates_table(results)
    yield estimates.parameters_table(results)
    if isinstance(results.fit, HierarchicalFit):
        yield estimates.parents_table(results, results.fit)
        yield estimates.levels_table(results, results.fit)
    elif isinstance(results.fit, TrendFit):
        yield estimates.lines_table(results, results.fit)
    yield from grid_tables(results)
    yield preparation_table(results)
    yield balance_table(results)
    yield holdout_table(results)
    yield periods_table(results)


def holdout_table(results: Results) -> Table:
    holdout = results.holdout
    tested = np.flatnonzero(holdout.groups)
    times, which = np.unique(holdout.time[tested], return_inverse=True)
    periods = np.array([results.experience.period(time) for time in times], dtype=object)[which]
    covered = f"Inside {show_level(results.basis.level)} range"
    columns: Columns = [
        (SEGMENT, results.segment_labels(tested)),
        (Column("period", "Period held out", Format.TEXT), periods),
        (GROUPS, holdout.groups[tested].astype(np.int64)),
        *(
            (Column(f"{name}_error", f"Error of {_RIVALS[name]}", Format.MONEY), errors[tested])
            for name, errors in holdout.errors.items()
        ),
        (
            Column("actual_to_expected", "Actual to expected", Format.PERCENT),
            holdout.actual_to_expected[tested],
        ),
        (
            Column(
                "covered", covered, Format.PERCENT, "Groups whose cost fell in the range predicted for it."
            ),
            holdout.covered[tested],
        ),
    ]
    note = (
        "The last period, predicted from the earlier ones. Errors are root mean squares, weighted by "
        "exposure."
    )
    return Table.of("holdout", "Hold-out test", columns, note=note)
