"""Seinerová's three tables, with a column for each segment."""

from dataclasses import dataclass

import numpy as np

from medactuary.analysis import Column, Floats, Format, Ints, Table
from medactuary.methods.credibility.report.estimates import Columns, group_columns, parameter_columns
from medactuary.methods.credibility.report.results import Results

_MOST_COLUMNS = 100
_MOST_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class Grid:
    """Where the groups of some segments lie when the segments are set side by side."""

    segments: Ints
    # One of the groups on each row, for its label.
    rows: Ints
    # The groups, and the row and column of each.
    groups: Ints
    row: Ints
    column: Ints

    @classmethod
    def of(cls, results: Results, segments: Ints) -> "Grid":
        segments = np.sort(segments)
        groups = np.flatnonzero(np.isin(results.groups.owner, segments))
        _, first, row = np.unique(results.names.identity[groups], return_index=True, return_inverse=True)
        return cls(
            segments, groups[first], groups, row, np.searchsorted(segments, results.groups.owner[groups])
        )

    def filled(self, values: Floats) -> Floats:
        cells = np.full((len(self.rows), len(self.segments)), np.nan)
        cells[self.row, self.column] = values[self.groups]
        return cells


def grid_tables(results: Results) -> list[Table]:
    if not results.table.has("segment"):
        return []
    most = min(_MOST_COLUMNS, max(_MOST_CELLS // (int(results.names.identity.max()) + 1), 2))
    grid = Grid.of(results, results.costliest(most))
    note = ""
    if results.groups.size > most:
        note = f"The {most} costliest of {results.groups.size:,} segments. The other tables have them all."

    def table(
        name: str, title: str, keys: Columns, cells: Floats, format: Format, detail: bool = False
    ) -> Table:
        labels = results.names.segments[grid.segments].tolist()
        taken = {column.name for column, _ in keys}
        lead = "segment " if taken.intersection(labels) else ""
        columns = [(Column(lead + label, label, format), cells[:, at]) for at, label in enumerate(labels)]
        return Table.of(name, title, keys + columns, note=note, detail=detail)

    keys, parameters = group_columns(results, grid.rows), parameter_columns(results)
    titles: Columns = [
        (Column("parameter", "Parameter", Format.TEXT), [column.title for column, _ in parameters])
    ]
    values = np.stack([values[grid.segments] for _, values in parameters])
    return [
        table(
            "estimate_grid",
            "Credible costs by segment",
            keys,
            grid.filled(results.fit.estimate),
            Format.MONEY,
        ),
        table("z_grid", "Credibility factors by segment", keys, grid.filled(results.fit.z), Format.NUMBER),
        table("parameter_grid", "Parameters by segment", titles, values, Format.NUMBER, detail=True),
    ]
