"""Charts in time: the history of a segment's groups, and of one group across its segments."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from medactuary.analysis import (
    GREY,
    Axis,
    Band,
    Chart,
    Floats,
    Format,
    Ints,
    Layer,
    Line,
    Points,
    Spans,
    ratio,
    show_level,
    thinned,
)
from medactuary.methods.credibility.report.results import Results

COST = Axis("Cost per unit of exposure", Format.MONEY)

_MOST_LINES = 6
_MOST_GROUPS = 60
_MOST_PERIODS = 600
_BAND_CELLS = 20_000


def segment_history(results: Results, segment: int, view: str) -> Chart:
    panel, exposure = results.experience.panel, results.fit.own.exposure
    groups = results.groups.members(segment)
    groups = groups[exposure[groups] > 0]
    cells = panel.segments.members(segment)
    times, period = np.unique(panel.time[cells], return_inverse=True)
    axis, start = _time_axis(results, times[0])
    weight, rates, drawn = panel.exposure[cells], panel.rate[cells], thinned(len(times), _MOST_PERIODS)
    mean = ratio(np.bincount(period, weight * rates), np.bincount(period, weight))
    layers: list[Layer] = [Line("All groups", times[drawn] - start, mean[drawn], GREY, dashed=True)]
    if len(groups) > _MOST_LINES:
        # Whole groups are sampled, so that every period keeps its share.
        sample = (panel.cells.owner[cells] - groups[0]) % (len(cells) // _BAND_CELLS + 1) == 0
        by_time = pd.Series(rates[sample]).groupby(times[period[sample]] - start)
        low, high = (
            by_time.quantile(share).iloc[thinned(by_time.ngroups, _MOST_PERIODS)] for share in (0.1, 0.9)
        )
        layers.insert(
            0, Band("Middle 80% of groups", low.index.to_numpy(), low.to_numpy(), high.to_numpy(), GREY)
        )
    for colour, group in enumerate(groups[np.argsort(-exposure[groups], kind="stable")[:_MOST_LINES]]):
        layers += _history(results, group, results.names.group(group), colour, start)
    lead = f"The {_MOST_LINES} largest groups: completed" if len(groups) > _MOST_LINES else "Completed"
    return Chart("history", "History by group", axis, COST, tuple(layers), view, lead + _ending(results))


def group_histories(results: Results, segments: Ints) -> Iterator[Chart]:
    """A view for each of the largest groups, with a line for each of the costliest segments."""
    names, panel, exposure = results.names, results.experience.panel, results.fit.own.exposure
    segments = segments[:_MOST_LINES]
    groups = np.concatenate([results.groups.members(segment) for segment in segments])
    size = np.bincount(names.identity[groups], exposure[groups])
    largest = np.argsort(-size, kind="stable")[:_MOST_GROUPS]
    largest = largest[size[largest] > 0]
    groups = groups[np.isin(names.identity[groups], largest)]
    axis, start = _time_axis(
        results, min(panel.time[panel.cells.members(group)].min(initial=0) for group in groups)
    )
    for identity in largest:
        layers: list[Layer] = []
        for group in (same := groups[names.identity[groups] == identity]):
            segment = results.groups.owner[group]
            label = names.segments[segment] if results.table.has("segment") else names.group(group)
            layers += _history(results, group, label, int(np.argmax(segments == segment)), start)
        view = names.group(same[0])
        yield Chart(
            "group_history",
            "History of one group",
            axis,
            COST,
            tuple(layers),
            view,
            "Completed" + _ending(results),
        )


def _ending(results: Results) -> str:
    level = show_level(results.basis.level)
    return f" costs before any trending, then the credible cost with its {level} interval."


def _ahead(results: Results) -> float:
    return results.basis.periods_ahead if results.basis.projects else 1.0


def _time_axis(results: Results, first: float) -> tuple[Axis, float]:
    """The axis, and the time at its zero."""
    last = math.ceil(_ahead(results))
    if last - first > _MOST_PERIODS:
        return Axis(f"Periods after {results.experience.period(0)}", Format.COUNT), 0.0
    return Axis("Period", labels=tuple(map(results.experience.period, range(int(first), last + 1)))), first


def _history(results: Results, group: int, label: str, colour: int, start: float) -> list[Layer]:
    panel = results.experience.panel
    cells = panel.cells.members(group)
    cells = cells[thinned(len(cells), _MOST_PERIODS)]
    at: Floats = np.array([_ahead(results) - start])
    lower, upper = (bound[[group]] for bound in results.interval)
    layers: list[Layer] = []
    if len(cells) > 1:
        layers.append(Line(label, panel.time[cells] - start, panel.rate[cells], colour))
    elif len(cells):
        layers.append(Points(label, panel.time[cells] - start, panel.rate[cells], colour, hollow=True))
    if not np.isnan(lower[0]):
        layers.append(Spans("", at, lower, upper, colour))
    return [
        *layers,
        Points("" if len(cells) else label, at, results.fit.estimate[[group]], colour, names=(label,)),
    ]
