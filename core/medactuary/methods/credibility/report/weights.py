"""The weight that the evolutionary model gives each period, and the market's index that it follows."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    Axis,
    Chart,
    Column,
    Floats,
    Format,
    Ints,
    Line,
    Table,
    ratio,
)
from medactuary.methods.credibility.data.groups import numbered
from medactuary.methods.credibility.model.evolutionary import EvolutionaryFit
from medactuary.methods.credibility.model.panel import Nesting
from medactuary.methods.credibility.report.estimates import EXPOSURE, PERIOD, SEGMENT, Columns, group_columns
from medactuary.methods.credibility.report.results import Results

_MOST_ROWS = 200_000


def _typical(
    results: Results, fit: EvolutionaryFit, cells: Ints, number: Ints, size: int
) -> dict[str, Floats]:
    """The weights of these cells, added up by `number`: on average, and for two groups of each segment.

    Only the groups of the last period count, and the largest and smallest of them are those of that period.
    """
    panel = results.rating.panel
    exposure = panel.cells.total(panel.exposure * panel.current)
    current, groups = np.flatnonzero(exposure), results.groups
    by_size = current[np.lexsort((exposure[current], groups.owner[current]))]
    edges = np.diff(groups.owner[by_size], prepend=-1, append=groups.size) > 0
    shares = np.zeros((3, len(exposure)))
    shares[0] = ratio(exposure > 0, groups.total(exposure > 0)[groups.owner], 0.0)
    shares[1, by_size[edges[1:]]] = shares[2, by_size[edges[:-1]]] = 1
    weights = shares[:, panel.cells.owner[cells]] * fit.weight[cells]
    names = ("average", "largest", "smallest")
    return dict(zip(names, map(Nesting(number, size).total, weights), strict=True))


def _by_period(results: Results, fit: EvolutionaryFit) -> tuple[Ints, dict[str, Floats]]:
    """A cell of each rated segment and period, and the typical weights there."""
    panel = results.rating.panel
    cells = np.flatnonzero(results.rating.rated[panel.segments.owner])
    number, first = numbered(
        panel.segments.owner[cells], (panel.time - panel.time.min())[cells].astype(np.int64)
    )
    return cells[first], _typical(results, fit, cells, number, len(first))


def weight_tables(results: Results, fit: EvolutionaryFit) -> Iterator[Table]:
    panel, periods = results.rating.panel, results.experience.periods
    cells, weights = _by_period(results, fit)
    columns: Columns = [
        (SEGMENT, results.segment_labels(panel.segments.owner[cells])),
        (PERIOD, periods[cells]),
        *(
            (Column(name, f"{name.capitalize()} group", Format.PERCENT), part)
            for name, part in weights.items()
        ),
    ]
    note = (
        "A group's weights add up to its Z; the collective takes the rest. For the groups of the last period."
    )
    yield Table.of("weights", "The weight of each period", columns, note=note)
    if len(panel.rate) <= _MOST_ROWS:
        rated = results.rating.rated[panel.segments.owner]
        columns = [
            (SEGMENT, results.segment_labels(panel.segments.owner)),
            *group_columns(results, panel.cells.owner),
            (PERIOD, periods),
            (EXPOSURE, panel.exposure),
            (Column("rate", "Prepared cost per unit", Format.MONEY), panel.rate),
            (Column("weight", "Weight", Format.PERCENT), np.where(rated, fit.weight, np.nan)),
        ]
        yield Table.of("group_weights", "The weight of each period of each group", columns, detail=True)


def weight_charts(results: Results, fit: EvolutionaryFit, segments: Ints) -> Iterator[Chart]:
    panel = results.rating.panel
    cells, weights = _by_period(results, fit)
    note = (
        "Large groups are judged on their latest periods; small ones on all of theirs, and on the collective."
    )
    for segment in segments:
        rows = np.flatnonzero(panel.segments.owner[cells] == segment)
        time = panel.time[cells[rows]]
        axis = Axis("Period", labels=tuple(map(results.experience.period, np.arange(time[0], time[-1] + 1))))
        lines = tuple(
            Line(f"{name.capitalize()} group", time - time[0], part[rows], colour)
            for colour, (name, part) in enumerate(weights.items())
        )
        y = Axis("Weight in the credible cost", Format.PERCENT)
        yield Chart("weights", "The weight of each period", axis, y, lines, results.view(segment), note)
