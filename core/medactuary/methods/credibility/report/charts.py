"""Charts across groups: the move to the credible cost, Z against exposure, and the heat map."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    GREY,
    Axis,
    Band,
    Chart,
    Floats,
    Format,
    HeatMap,
    Ints,
    Layer,
    Line,
    Marker,
    Points,
    Progress,
    Spans,
    places,
    ratio,
    show_level,
    thinned,
)
from medactuary.methods.credibility.model.blending import LimitedFit
from medactuary.methods.credibility.model.evolutionary import EvolutionaryFit
from medactuary.methods.credibility.model.variances import credibility
from medactuary.methods.credibility.report.grids import Grid
from medactuary.methods.credibility.report.history import COST, group_histories, segment_history
from medactuary.methods.credibility.report.holdout import ranking_chart
from medactuary.methods.credibility.report.results import Results
from medactuary.methods.credibility.report.weights import weight_charts

_MOST_SEGMENTS = 30
_MOST_LABELS = 60
_LARGEST_MOVES = 30
# For one view of a lone segment; several segments share it.
_MOST_POINTS = 5000


def charts(results: Results, progress: Progress) -> Iterator[Chart]:
    """One view for each of the costliest segments."""
    segments = results.costliest(_MOST_SEGMENTS, results.rating.rated)
    most = max(_MOST_POINTS // len(segments), 500)
    moves, largest, factors, histories = [], [], [], []
    for done, segment in enumerate(segments):
        progress(done / (len(segments) + 1), "Making the charts")
        view = results.view(segment)
        groups = results.groups.members(segment)
        if len(groups) <= _MOST_LABELS:
            moves.append(_moves(results, segment, groups, "moves", "From observed to credible cost", view))
        else:
            moves.append(_ranked_moves(results, segment, groups, most, view))
            size = np.nan_to_num(np.abs(results.fit.estimate[groups] - results.own_cost[groups]))
            movers = groups[np.argsort(-size, kind="stable")[:_LARGEST_MOVES]]
            largest.append(_moves(results, segment, movers, "largest_moves", "The largest moves", view))
        factors.append(_factors(results, segment, groups, most, view))
        histories.append(segment_history(results, segment, view))
    progress(len(segments) / (len(segments) + 1), "Making the charts")
    heat = [_heat_map(results, segments)] if len(segments) > 1 else []
    yield from (*moves, *largest, *factors, *heat, *histories, *group_histories(results, segments))
    yield from ranking_chart(results)
    if isinstance(results.fit, EvolutionaryFit):
        yield from weight_charts(results, results.fit, segments)


def _own_label(results: Results) -> str:
    return {"trend": "Own line", "evolutionary": "Weighted experience"}.get(results.basis.model, "Observed")


def _moves(results: Results, segment: int, groups: Ints, name: str, title: str, view: str) -> Chart:
    groups = groups[np.argsort(-results.fit.estimate[groups], kind="stable")]
    x, labels = places(len(groups)), results.names.of(groups)
    own, estimate = results.own_cost[groups], results.fit.estimate[groups]
    lower, upper = (bound[groups] for bound in results.interval)
    seen, known = ~np.isnan(own), ~np.isnan(lower)
    layers = (
        Marker("Collective", float(results.fit.collective[segment])),
        Spans(
            f"{show_level(results.basis.level)} interval", x[known], lower[known], upper[known], thick=True
        ),
        Spans("", x[seen], own[seen], estimate[seen], colour=1),
        Points(
            _own_label(results),
            x[seen],
            own[seen],
            colour=1,
            hollow=True,
            names=results.names.of(groups[seen]),
        ),
        Points("Credible", x, estimate, names=labels),
    )
    note = (
        "Each group moves from its own experience towards the complement; the less its exposure, the further."
    )
    return Chart(name, title, Axis("Group", labels=labels), COST, layers, view, note, horizontal=True)


def _ranked_moves(results: Results, segment: int, groups: Ints, most: int, view: str) -> Chart:
    """Too many groups to name: a curve of credible costs through the cloud of observed ones."""
    groups = groups[np.argsort(results.fit.estimate[groups], kind="stable")]
    own, estimate = results.own_cost[groups], results.fit.estimate[groups]
    rank = np.arange(1.0, len(groups) + 1)
    seen = np.flatnonzero(~np.isnan(own))
    drawn = np.sort(seen[np.argsort(own[seen], kind="stable")][thinned(len(seen), most)])
    curve = thinned(len(groups), 1000)
    # Neighbours in rank differ in exposure, so single intervals would be a smear: average those of each run.
    run = np.arange(len(groups)) * min(len(groups), 100) // len(groups)
    x, lower, upper = (
        np.bincount(run, part) / np.bincount(run)
        for part in (rank, *(bound[groups] for bound in results.interval))
    )
    layers: list[Layer] = [
        Marker("Collective", float(results.fit.collective[segment])),
        Points(
            _own_label(results),
            rank[drawn],
            own[drawn],
            colour=1,
            hollow=True,
            names=results.names.of(groups[drawn]),
        ),
        Line("Credible", rank[curve], estimate[curve]),
    ]
    if not np.isnan(lower).any():
        layers.insert(2, Band(f"Average {show_level(results.basis.level)} interval", x, lower, upper))
    note = "Each group moves straight up or down from its circle to the curve." + _sampled(
        len(drawn), len(seen)
    )
    axis = Axis("Groups, from the lowest credible cost to the highest", Format.COUNT)
    return Chart("moves", "From observed to credible cost", axis, COST, tuple(layers), view, note)


def _sampled(drawn: int, count: int) -> str:
    return (
        f" {drawn:,} of {count:,} groups are drawn, spread evenly from end to end." if drawn < count else ""
    )


def _factors(results: Results, segment: int, groups: Ints, most: int, view: str) -> Chart:
    fit, exposure = results.fit, results.fit.own.exposure
    groups = groups[exposure[groups] > 0]
    drawn = groups[np.argsort(exposure[groups], kind="stable")][thinned(len(groups), most)]
    x: Floats = np.geomspace(exposure[drawn[0]] / 3, exposure[drawn[-1]] * 3, 200)
    layers: list[Layer] = [Points("Groups", exposure[drawn], fit.z[drawn], names=results.names.of(drawn))]
    note = "The curve gives the Z that any exposure would earn."
    if isinstance(fit, EvolutionaryFit):
        note = "Z also depends on how recent the exposure is, and stays below 100% where groups drift."
    elif isinstance(fit, LimitedFit):
        layers.insert(
            0, Line("√(exposure / standard)", x, np.sqrt(x / np.maximum(x, fit.standard[segment])), GREY)
        )
    else:
        z = credibility(x, fit.within[[segment]], np.fmax(fit.between[[segment]], 0))
        layers.insert(0, Line("exposure / (exposure + k)", x, z, GREY))
    axes = Axis("Exposure over all periods", log=True), Axis("Z", Format.PERCENT)
    note += _sampled(len(drawn), len(groups))
    return Chart("credibility", "Credibility against exposure", *axes, tuple(layers), view, note)


def _heat_map(results: Results, segments: Ints) -> Chart:
    grid, fit = Grid.of(results, segments), results.fit
    size = np.bincount(grid.row, fit.own.exposure[grid.groups])
    rows = np.sort(np.argsort(-size, kind="stable")[:_MOST_LABELS])
    relative = grid.filled(ratio(fit.estimate, fit.collective[results.groups.owner]))[rows]
    note = "Above 100%, a group costs more than the segment's collective."
    if len(rows) < len(grid.rows):
        note += f" The {len(rows)} largest of {len(grid.rows):,} groups are shown."
    if len(segments) < results.rating.rated.sum():
        note += f" The {len(segments)} costliest segments are shown."
    return Chart(
        "heat_map",
        "Credible cost relative to the collective",
        Axis("Segment", labels=tuple(results.names.segments[grid.segments])),
        Axis("Group", labels=results.names.of(grid.rows[rows])),
        (HeatMap("Relative cost", relative, Format.PERCENT, centre=1.0),),
        note=note,
    )
