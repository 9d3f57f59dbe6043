"""The charts of the report."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    ALL,
    GREY,
    Axis,
    Band,
    Bars,
    Chart,
    Format,
    Ints,
    Layer,
    Line,
    Marker,
    Points,
    Spans,
    places,
    ratio,
    show_level,
    show_money,
)
from medactuary.methods.premium.report.names import APPROACHES, QUANTITIES, quantity_title
from medactuary.methods.premium.report.results import Results

_COLOURS = {"calibrated": 0, "full": 1, "semi-predictive": 2, "normal": 3}
_MOST_VIEWS = 60
_MOST_BARS = 12
_MOST_PERIOD_LABELS = 5000
_COST = Axis("Cost per insured per period", Format.MONEY)


def charts(results: Results) -> Iterator[Chart]:
    yield from _predictive(results)
    if results.table.has("class"):
        yield _premiums(results)
    yield from _backtest(results)
    yield from _population(results)
    yield from _by_class(results, "frequency", Axis("Claims per insured per period"))
    yield from _by_class(results, "size", Axis("Average claim", Format.MONEY))
    yield from _traces(results)


def time_axis(results: Results) -> tuple[Ints, Axis]:
    """The steps of the history and the horizon, with any gaps between them, and their axis."""
    steps = np.concatenate([results.history.steps, results.future.steps])
    if steps[-1] - steps[0] < _MOST_PERIOD_LABELS:
        steps = np.arange(steps[0], steps[-1] + 1)
    return steps, Axis("Period", labels=tuple(results.timeline.label(int(step)) for step in steps))


def _rows(results: Results) -> list[tuple[int, str]]:
    """The plan first, then the classes."""
    return [(-1, "Whole plan"), *enumerate(results.classes[:-1])][:_MOST_VIEWS]


def _predictive(results: Results) -> Iterator[Chart]:
    quotes = results.prices.quotes
    drawn = {name: quote.draws for name, quote in quotes.items() if quote.draws is not None}
    for row, view in _rows(results) if drawn else ():
        layers: list[Layer] = []
        for name, draws in drawn.items():
            low, high = np.quantile(draws[row], [0.001, max(0.995, (1 + results.basis.level) / 2)])
            counts, edges = np.histogram(
                draws[row], round(draws.shape[1] ** 0.38), (low, max(high, low * 1.001 + 1e-9))
            )
            x, density = (edges[1:] + edges[:-1]) / 2, counts / draws.shape[1] / (edges[1] - edges[0])
            premium, colour = float(quotes[name].premium[row]), _COLOURS[name]
            layers += [
                Band("", x, np.zeros_like(x), density, colour),
                Line(APPROACHES[name], x, density, colour),
                Marker(f"{APPROACHES[name]} premium {show_money(premium)}", premium, "x", colour),
            ]
        note = f"Each premium leaves a chance of {show_level(1 - results.basis.level)} to its right."
        yield Chart(
            "predictive", "What the horizon may cost", _COST, Axis("Density"), tuple(layers), view, note
        )


def _premiums(results: Results) -> Chart:
    classes = results.classes
    layer = Bars if len(classes) <= _MOST_BARS else Points
    layers = tuple(
        layer(APPROACHES[name], places(len(classes)), quote.premium, _COLOURS[name])
        for name, quote in results.prices.quotes.items()
    )
    y = Axis("Premium per insured per period", Format.MONEY)
    return Chart("premiums", "Premium by class", Axis("Class", labels=tuple(classes)), y, layers)


def _backtest(results: Results) -> Iterator[Chart]:
    tested = results.backtest
    x, band = places(len(tested.periods)), f"{show_level(2 * results.basis.level - 1)} band"
    for name, record in reversed(list(tested.records.items())):
        inside, colour = record.inside, _COLOURS[name]
        layers = (
            (Band if len(x) > 1 else Spans)(band, x, record.lower, record.upper, colour),
            Line("Forecast", x, record.mean, colour),
            Points("Actual, inside", x[inside], record.actual[inside], GREY),
            Points("Actual, outside", x[~inside], record.actual[~inside], 4),
        )
        note = f"The band held in {record.held} of {len(x)}. Each forecast uses earlier periods only."
        axis = Axis("Period", labels=tested.periods)
        yield Chart(
            "backtest", "Past forecasts against what happened", axis, _COST, layers, APPROACHES[name], note
        )


def _population(results: Results) -> Iterator[Chart]:
    history, future, fan = results.history, results.future, results.fan
    steps, axis = time_axis(results)
    past, ahead = (np.searchsorted(steps, part).astype(np.float64) for part in (history.steps, future.steps))
    for row, view in _rows(results):
        groups = future.priced if row < 0 else future.priced[[row]]
        insured = history.insured[groups].sum(axis=0)
        layers: list[Layer] = []
        if fan:
            known = np.isfinite(fan.insured[0, row]) & (fan.insured[-1, row] > 0)
            x = np.searchsorted(steps, fan.steps[known]).astype(np.float64)
            lowest, low, median, high, highest = fan.insured[:, row, known]
            layers += [
                Band("95% band", x, lowest, highest),
                Band("50% band", x, low, high),
                Line("Curve", x, median),
            ]
        else:
            layers.append(Points("Assumed", ahead, future.insured[groups].sum(axis=0), hollow=True))
        layers += [
            Points("Observed", past[insured > 0], insured[insured > 0], GREY),
            Marker("Forecast", ahead[0] - 0.5, "x"),
        ]
        y = Axis("Number insured", Format.COUNT)
        yield Chart("population", "The number insured and its forecast", axis, y, tuple(layers), view)


def _by_class(results: Results, quantity: str, y: Axis) -> Iterator[Chart]:
    """The paper's Figures 3 and 4."""
    history = results.history
    place = {label: group for group, label in enumerate(history.classes)}
    top, bottom = (
        (history.claims, history.exposure) if quantity == "frequency" else (history.amount, history.claims)
    )
    top, bottom = top.sum(axis=2), bottom.sum(axis=2)
    observed = ratio(top, bottom)
    for service, label in enumerate(history.services[:_MOST_VIEWS]):
        watched = [
            item for item in results.monitor.watched if (item.quantity, item.service) == (quantity, label)
        ]
        if not watched:
            continue
        x, own = places(len(watched)), observed[service, [place[item.group] for item in watched]]
        mean, lower, upper = np.transpose([(item.mean, item.lower, item.upper) for item in watched])
        band = f"{show_level(2 * results.basis.level - 1)} band"
        layers = (
            (Band if len(x) > 1 else Spans)(band, x, lower, upper, _COLOURS["full"]),
            Line("Posterior mean", x, mean, _COLOURS["full"]),
            Points("Observed", x[np.isfinite(own)], own[np.isfinite(own)], GREY, hollow=True),
        )
        axis = Axis("Class", labels=tuple(item.group for item in watched))
        view = "" if label == ALL else label
        yield Chart(quantity, f"{QUANTITIES[quantity]} by class, in the full model", axis, y, layers, view)


def _traces(results: Results) -> Iterator[Chart]:
    worst = results.monitor.worst_first()
    costs = [item for item in worst[1:] if item.quantity == "cost"]
    others = [item for item in worst[1:] if item.quantity != "cost"]
    for item in [*worst[:1], *costs, *others][:20]:
        x = places(item.trace.shape[1]) * item.trace_step + 1
        layers = tuple(Line(f"Chain {chain + 1}", x, trace, chain) for chain, trace in enumerate(item.trace))
        note = "Converged chains overlap and do not wander. The least well sampled quantity comes first."
        y = Axis(QUANTITIES[item.quantity])
        yield Chart(
            "traces",
            "Traces of the chains",
            Axis("Draw", Format.COUNT),
            y,
            layers,
            quantity_title(item.quantity, item.group, item.service),
            note,
        )
