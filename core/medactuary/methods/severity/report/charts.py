"""The charts of intervals, fit and correction."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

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
    Marker,
    Points,
    Spans,
    places,
    show,
    show_level,
)
from medactuary.methods.severity.model.averages import Fitting, GroupResult, Interval
from medactuary.methods.severity.model.correction import Correction
from medactuary.methods.severity.model.empirical import normal_scores, share_above
from medactuary.methods.severity.model.group import Group
from medactuary.methods.severity.report.limits import limits_chart
from medactuary.methods.severity.report.results import Results, largest
from medactuary.methods.severity.report.study_charts import coverage_chart
from medactuary.methods.severity.report.wording import FAMILIES, TITLES

_MOST_POINTS = 1500
_COST = Axis("Cost", Format.MONEY, log=True)


def charts(results: Results) -> Iterator[Chart]:
    drawn, fit, level = results.drawn, results.fit, results.level

    def of_groups(chart: Chart, *groups: GroupResult) -> Chart:
        people = min(results.people_corrected(one) for one in groups)
        return replace(chart, people=min(people, chart.people or people))

    if len(drawn) > 1:
        yield of_groups(_averages(drawn, len(results.fitted), level), *drawn)
    yield from (_correction(one.group, one.corrections[fit]) for one in largest(results.corrected))
    yield from (of_groups(_intervals(one, level), one) for one in drawn)
    for draw in (_histogram, _qq):
        yield from (of_groups(draw(one.group, one.fitting), one) for one in drawn if one.fitting)
    yield from (limits_chart(results, one) for one in drawn if fit in one.corrections)
    title = "Coverage on your own costs"
    note = (
        "Samples are drawn from your own costs. Intervals that assume a lognormal fall short if they are not."
    )
    for one in drawn:
        if one.own_coverage:
            yield of_groups(
                coverage_chart("own_coverage", title, one.own_coverage, level, one.group.view, note), one
            )


def _averages(drawn: Sequence[GroupResult], groups: int, level: float) -> Chart:
    """The paper's Figure 4."""
    x = places(len(drawn))
    layers, cut = _ranges("Recommended interval", x, [one.answer for one in drawn], 0)
    means = Points("Recorded mean", x, np.array([one.group.costs.mean() for one in drawn]), GREY, hollow=True)
    some = (
        f" These are the {len(drawn)} largest of {groups:,} groups that have one."
        if len(drawn) < groups
        else ""
    )
    return Chart(
        "averages",
        f"Average cost by group, with {show_level(level)} intervals",
        Axis("", labels=tuple(one.group.label for one in drawn)),
        Axis("Average cost", Format.MONEY),
        (*layers, means),
        note=f"Each group has its recommended interval.{some}{cut}",
        horizontal=True,
    )


def _intervals(one: GroupResult, level: float) -> Chart:
    names = list(one.intervals)
    x, chosen = places(len(names)), np.array(names) == one.recommended
    others = [interval for name, interval in one.intervals.items() if name != one.recommended]
    rest, cut = _ranges(
        "Ignores capping" if one.group.capped_count and not one.splice else "Other intervals",
        x[~chosen],
        others,
        GREY,
    )
    but = ", but for the profile," if one.splice else ""
    ignoring = f" (grey ones{but} ignore the capping)"
    best, best_cut = _ranges("Recommended", x[chosen], [one.answer], 0)
    return Chart(
        "intervals",
        f"Every {show_level(level)} interval" + (ignoring if one.group.capped_count else ""),
        Axis("", labels=tuple(TITLES[name] for name in names)),
        Axis("Average cost", Format.MONEY),
        (*rest, *best, Marker("Recorded mean", float(one.group.costs.mean()))),
        view=one.group.view,
        note=f"Intervals that lie apart show how much depends on what is assumed.{cut or best_cut}",
        horizontal=True,
    )


def _ranges(label: str, x: Floats, intervals: Sequence[Interval], colour: int) -> tuple[list[Layer], str]:
    """Strokes and dots, cut short where one wild limit would flatten the rest; and a note if so."""
    figures = np.array([[one.lower, one.estimate, one.upper] for one in intervals]).T
    reach = 20 * max(np.median(figures[1]), figures[1].max() / 10)
    low, middle, high = np.clip(figures, -reach, reach)
    note = " The widest are cut short: see the table." if (np.abs(figures) > reach).any() else ""
    return [Spans(label, x, low, high, colour, thick=colour != GREY), Points("", x, middle, colour)], note


def _histogram(group: Group, fitting: Fitting) -> Chart:
    """Bars of equal width in the logs. Capped costs pass their share to the bars above them."""
    edges = _edges(group)
    above = share_above(group.costs, group.capped, edges)
    steps = np.repeat(-np.diff(above), 2)
    width, fit = np.log(edges[1] / edges[0]), fitting.lognormal
    grid = np.linspace(np.log(edges[0]) - width, np.log(edges[-1]) + width, 201)
    below = {"lognormal": ndtr((grid - fit.mu) / fit.sigma)}
    below |= {rival.name: rival.share_below(np.exp(grid)) for rival in fitting.rivals}
    middles = np.exp((grid[1:] + grid[:-1]) / 2)
    curves = [
        Line(
            FAMILIES[name].capitalize(),
            middles,
            np.diff(shares) / np.diff(grid) * width,
            colour,
            dashed=colour > 0,
        )
        for colour, (name, shares) in enumerate(below.items())
    ]
    note = "A distribution that fits follows the tops of the bars."
    if group.capped_count:
        note += " Capped costs are spread over the bars above their limit (Kaplan-Meier)."
    if above[-1] > 0:
        note += f" Another {show(above[-1], Format.PERCENT)} lies beyond the highest cap."
    bars = Band("Costs", np.repeat(edges, 2)[1:-1], np.zeros(len(steps)), steps, GREY)
    y = Axis("Share of costs in each bar", Format.PERCENT)
    counts, title = np.histogram(group.costs, edges)[0], "Costs and the fitted densities"
    return Chart(
        "histogram", title, _COST, y, (bars, *curves), group.view, note, people=int(counts[counts > 0].min())
    )


def _edges(group: Group) -> Floats:
    """They give away no single cost. If the largest is capped, the last bar ends at its limit."""
    anchor = group.costs[-1] * (1 + 1e-12) if group.capped[-1] else 1.0
    low, high = np.log(group.costs[[0, -1]] / anchor)
    width = float(f"{(high - low) / np.clip(2 * len(group) ** (1 / 3), 5, 50):.2g}")
    return anchor * np.exp(width * np.arange(np.ceil(low / width - 1e-6) - 1, np.ceil(high / width) + 1))


def _qq(group: Group, fitting: Fitting) -> Chart:
    fit, exact = fitting.lognormal, np.flatnonzero(~group.capped)
    shown = exact[_thinned(len(exact))]
    expected = np.exp(fit.mu + fit.sigma * normal_scores(group.capped)[shown])
    ends = np.array([expected[0], expected[-1]])
    capped = " Capped costs are not drawn, but count in placing the others." if group.capped_count else ""
    return Chart(
        "qq",
        "QQ plot against the lognormal",
        Axis("Cost expected from the lognormal", Format.MONEY, log=True),
        _COST,
        (Line("Lognormal", ends, ends, GREY, dashed=True), Points("Costs", expected, group.costs[shown])),
        view=group.view,
        note=f"Points under the line at the right mean that the lognormal overstates large costs.{capped}",
        member_level=True,
    )


def _correction(group: Group, correction: Correction) -> Chart:
    """The paper's Figure 5."""
    exact, capped = np.flatnonzero(~group.capped), np.flatnonzero(group.capped)
    exact, some = exact[_thinned(len(exact))], _thinned(len(capped))
    x, recorded, corrected = (
        np.add(capped[some], 1, dtype=float),
        group.costs[capped[some]],
        correction.corrected[some],
    )
    return Chart(
        "correction",
        "Capped costs and their corrections",
        Axis("Costs in rising order, as recorded", Format.COUNT),
        Axis("Cost", Format.MONEY),
        (
            Points("Not capped", np.add(exact, 1, dtype=float), group.costs[exact], GREY),
            Points("Capped, as recorded", x, recorded, colour=1),
            Points("Corrected", x, corrected, colour=0),
        ),
        view=group.view,
        note="Above each capped cost is the expected average of costs at least that large.",
        member_level=True,
    )


def _thinned(count: int) -> Ints:
    """Positions spread evenly, with both tails kept whole."""
    if count <= _MOST_POINTS:
        return np.arange(count)
    tail = np.geomspace(1, count / 2, _MOST_POINTS // 4).astype(np.int64)
    return np.unique(
        [*(tail - 1), *(count - tail), *np.linspace(0, count - 1, _MOST_POINTS // 2).astype(np.int64)]
    )
