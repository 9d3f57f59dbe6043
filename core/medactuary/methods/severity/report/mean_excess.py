"""The mean excess plot, at round thresholds that give away no single cost."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Axis, Chart, Floats, Format, Layer, Line, Points, ratio
from medactuary.methods.severity.model.averages import GroupResult
from medactuary.methods.severity.model.empirical import limited_means, share_above
from medactuary.methods.severity.model.group import Group
from medactuary.methods.severity.model.limits import price
from medactuary.methods.severity.report.privacy import count_up_to
from medactuary.methods.severity.report.results import Results

# Costs between two thresholds, or between one and a limit that is priced. Fewer would also be mere noise.
_SPACING = 11
_FEWEST_POINTS = 3


def mean_excess(results: Results) -> Iterator[Chart]:
    for one in results.drawn:
        thresholds, people = _thresholds(one.group, results.ladder.limits)
        if len(thresholds) >= _FEWEST_POINTS:
            yield _chart(results, one, thresholds, min(people, results.people_corrected(one)))


def _thresholds(group: Group, limits: Floats) -> tuple[Floats, int]:
    """With the fewest costs between any two amounts that the report shows."""
    candidates = np.unique([float(f"{x:.2g}") for x in np.geomspace(group.costs[0], group.costs[-1], 100)])
    candidates = candidates[candidates < group.costs[-1]]
    shown = np.append(0, count_up_to(group, limits))
    kept, fewest, last = [], len(group), 0
    for threshold, below in zip(candidates, count_up_to(group, candidates), strict=True):
        apart = np.abs(shown - below)
        nearest = min(below - last, shown[-1] - below, apart[apart > 0].min(initial=len(group)))
        if nearest >= _SPACING:
            kept.append(threshold)
            fewest, last = min(fewest, int(nearest)), below
    return np.array(kept), fewest


def _chart(results: Results, one: GroupResult, thresholds: Floats, people: int) -> Chart:
    group = one.group
    top = np.array([group.costs[-1] if group.capped[-1] else np.inf])
    whole, up_to = (limited_means(group.costs, group.capped, limits) for limits in (top, thresholds))
    layers: list[Layer] = [
        Points(
            "Observed", thresholds, ratio(whole - up_to, share_above(group.costs, group.capped, thresholds))
        )
    ]
    if results.settings.threshold is None:
        fitted = price(one.corrections["censored"].fit, np.append(thresholds, top), 0)
        excess = ratio(fitted.limited_mean[-1] - fitted.limited_mean[:-1], fitted.share_above[:-1], 0)
        layers.append(Line("Lognormal", thresholds, excess, colour=1))
    note = "A level run marks an exponential tail, and a straight rise a Pareto one."
    if group.capped[-1]:
        note = "Costs count only up to the highest cap, so the plot falls towards it whatever the tail."
    x, y = Axis("Threshold", Format.MONEY), Axis("Average excess of the costs above it", Format.MONEY)
    return Chart("mean_excess", "Mean excess plot", x, y, tuple(layers), group.view, note, people=people)
