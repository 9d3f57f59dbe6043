"""Trend and seasons."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    GREY,
    Axis,
    Chart,
    Column,
    Format,
    Marker,
    Part,
    Points,
    Spans,
    Table,
    places,
    show_level,
)
from medactuary.methods.experience.report.names import MEASURES
from medactuary.methods.experience.report.results import Results

_SEASONS = {
    12: ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"),
    4: ("Q1", "Q2", "Q3", "Q4"),
    2: ("H1", "H2"),
}
_BRANCH = Column("branch", "Branch", Format.TEXT)


def trends(results: Results) -> Iterator[Part]:
    found, level = results.costs.trends, show_level(results.level)
    if not found:
        return
    span = results.window.span(0, results.costs.mature)
    yield Table.of(
        "trend",
        "Trend",
        (
            (_BRANCH, [branch for branch, _ in found]),
            (Column("measure", "Measure", Format.TEXT), [MEASURES[measure] for _, measure in found]),
            (Column("rate", "Growth in a year", Format.PERCENT), [trend.rate for trend in found.values()]),
            (Column("lower", "Lower limit", Format.PERCENT), [trend.lower for trend in found.values()]),
            (Column("upper", "Upper limit", Format.PERCENT), [trend.upper for trend in found.values()]),
            (
                Column(
                    "seasons_p_value",
                    "Seasons: p-value",
                    help="The chance of seasons this strong where there are none.",
                ),
                [trend.p_value for trend in found.values()],
            ),
        ),
        note=f"Least squares on the logarithms of {span}, with seasons given two years. "
        f"The {level} limits take the "
        "periods' departures as independent, so they are too narrow if costs drift.",
    )
    seasonal = {
        branch: trend.seasons
        for (branch, measure), trend in found.items()
        if measure == "cost" and trend.seasons is not None
    }
    if not seasonal:
        return
    names = _SEASONS[results.window.cycle]
    factor, lower, upper = np.concatenate(list(seasonal.values())).T
    yield Table.of(
        "seasons",
        "Seasons of the cost per member",
        (
            (_BRANCH, np.repeat(list(seasonal), len(names))),
            (Column("season", "Season", Format.TEXT), list(names) * len(seasonal)),
            (Column("factor", "Against the year", Format.PERCENT), factor),
            (Column("lower", "Lower limit", Format.PERCENT), lower),
            (Column("upper", "Upper limit", Format.PERCENT), upper),
        ),
        note="The factors include the months' different lengths.",
        detail=True,
    )
    x = places(len(names))
    for branch, (factor, lower, upper) in ((branch, rows.T) for branch, rows in seasonal.items()):
        yield Chart(
            "seasons",
            "Seasons of the cost per member",
            Axis("Season", labels=names),
            Axis("Against the year", Format.PERCENT),
            (
                Marker("", 1.0, colour=GREY),
                Spans(f"{level} interval", x, lower, upper),
                Points("Factor", x, factor),
            ),
            view=branch,
            note="An interval that crosses the line may be chance.",
        )
