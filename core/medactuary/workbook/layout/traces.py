"""A chart's layers reduced to what Excel can draw: bars, lines and points."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from medactuary.analysis import GREY, Axis, Band, Bars, Chart, Floats, Layer, Line, Marker, Points, Spans

# The window's colours: six of Okabe and Ito's and two of Paul Tol's, for readers with colour blindness.
_COLOURS = ("0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "332288", "999933")
_MOST_TRACES = 180  # Excel allows 255 series, and an axis of labels takes some


@dataclass(frozen=True, eq=False)
class Trace:
    """One series; NaN breaks a line."""

    label: str
    x: Floats
    y: Floats
    colour: str
    # `left` and `below` show only the label, on that side of the point.
    look: Literal["bars", "line", "dashes", "points", "rings", "left", "below"]
    width: float = 1.75


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    # Between ticks; on a logarithmic axis, the lowest tick.
    step: float = 1
    # -1 where positions are negated, so that the first label is at the top.
    sign: int = 1

    @classmethod
    def fitting(
        cls, axis: Axis, values: Sequence[Floats], *, zero: bool = False, stacked: bool = False
    ) -> "Scale":
        if axis.labels:
            return cls(-0.5, len(axis.labels) - 0.5)
        if stacked:
            layers = np.nan_to_num(np.array(values), posinf=0, neginf=0)
            values = [layers.clip(min=0).sum(axis=0), layers.clip(max=0).sum(axis=0)]
        every = _drawable(np.concatenate([*values, [0.0] * zero]), axis)
        every = every[~np.isnan(every)]
        low, high = (float(every.min()), float(every.max())) if len(every) else (1.0, 1.0)
        if axis.log:
            first = math.floor(math.log10(low))
            return cls(10.0**first, 10.0 ** max(math.ceil(math.log10(high)), first + 1), 10.0**first)
        if high - low <= 1e-9 * abs(high):
            low, high = low - (abs(low) / 10 or 0), high + (abs(high) / 10 or 1)
        power = 10.0 ** math.floor(math.log10((high - low) / 8))
        step = next(power * times for times in (1, 2, 5, 10, 20) if power * times >= (high - low) / 8)
        low, high = math.floor(low / step) * step, math.ceil(high / step) * step
        return cls(float(f"{low:.12g}"), float(f"{high:.12g}"), float(f"{step:.12g}"))


def _colour(layer: Line | Points | Bars | Band | Spans | Marker) -> str:
    return "7D8590" if layer.colour == GREY else _COLOURS[layer.colour % len(_COLOURS)]


def paler(colour: str) -> str:
    return "".join(f"{(byte + 255) // 2:02X}" for byte in bytes.fromhex(colour))


def side_by_side(chart: Chart) -> bool:
    """Whether two layers of bars share a place, and are not stacked."""
    places = [
        at for layer in chart.layers if isinstance(layer, Bars) for at in layer.x[np.nan_to_num(layer.y) != 0]
    ]
    return not chart.stacked and len(set(places)) < len(places)


def _drawable(values: Floats, axis: Axis) -> Floats:
    values = np.asarray(values, dtype=np.float64)
    return np.where(np.isfinite(values) & ((values > 0) | (not axis.log)), values, np.nan)


def category_traces(chart: Chart) -> tuple[Floats, list[Trace]] | None:
    """The positions of the bars and each layer's value at them; None if a bar chart cannot show it all."""
    bars = [layer for layer in chart.layers if isinstance(layer, Bars)]
    places = np.unique(np.concatenate([layer.x for layer in bars] or [np.zeros(0)])).astype(np.float64)
    if not len(places) or chart.x.log or not np.isfinite(places).all():
        return None
    if chart.x.labels:
        places = np.arange(len(chart.x.labels), dtype=np.float64)
    elif len(places) > 2 and not np.allclose(np.diff(places), places[1] - places[0]):
        return None
    traces = []
    for layer in sorted(chart.layers, key=lambda layer: not isinstance(layer, Bars)):
        if isinstance(layer, Marker) and layer.axis == "y":
            if layer.value == 0:  # the axis is that line
                continue
            layer = Line(layer.label, places, np.full(len(places), layer.value), layer.colour, dashed=True)
        if not isinstance(layer, Bars | Line | Points) or (chart.horizontal and not isinstance(layer, Bars)):
            return None
        if not np.isin(layer.x, places).all() or len(np.unique(layer.x)) < len(layer.x):
            return None
        values = np.full(len(places), np.nan)
        values[np.searchsorted(places, layer.x)] = _drawable(layer.y, chart.y)
        whole = Trace(layer.label, places, values, _colour(layer), "bars")
        traces.append(whole if isinstance(layer, Bars) else replace(next(_traces(layer)), x=places, y=values))
    return places, traces[:_MOST_TRACES]


def scatter_traces(chart: Chart) -> tuple[list[Trace], Scale, Scale]:
    """The series and the scales as they lie on the page: across, then up."""
    traces = [*_bar_traces(chart), *(trace for layer in chart.layers for trace in _traces(layer))]
    traces = [trace for trace in traces if len(trace.x)][:_MOST_TRACES]
    traces = [replace(item, x=_drawable(item.x, chart.x), y=_drawable(item.y, chart.y)) for item in traces]
    markers = [layer for layer in chart.layers if isinstance(layer, Marker)]
    x, y = (
        Scale.fitting(
            getattr(chart, side),
            [
                *(getattr(item, side) for item in traces),
                np.array([item.value for item in markers if item.axis == side]),
            ],
        )
        for side in ("x", "y")
    )
    for marker in markers:
        fixed = _drawable(np.full(2, marker.value), getattr(chart, marker.axis))
        ends = (
            (fixed, np.array([y.low, y.high])) if marker.axis == "x" else (np.array([x.low, x.high]), fixed)
        )
        traces.append(Trace(marker.label, ends[0], ends[1], _colour(marker), "dashes", 1.25))
    # Excel numbers the points 1, 2, 3 if it cannot use an x.
    traces = [
        replace(item, x=np.nan_to_num(item.x, nan=x.low), y=np.where(np.isnan(item.x), np.nan, item.y))
        for item in traces
    ]
    if not chart.horizontal:
        return traces, x, y
    sign = -1 if chart.x.labels else 1
    traces = [
        replace(item, x=np.nan_to_num(item.y, nan=y.low), y=np.where(np.isnan(item.y), np.nan, sign * item.x))
        for item in traces
    ]
    return traces, y, Scale(-x.high, -x.low, sign=-1) if chart.x.labels else x


def _traces(layer: Layer) -> Iterator[Trace]:
    if isinstance(layer, Line):
        yield Trace(layer.label, layer.x, layer.y, _colour(layer), "dashes" if layer.dashed else "line")
    elif isinstance(layer, Points):
        yield Trace(layer.label, layer.x, layer.y, _colour(layer), "rings" if layer.hollow else "points")
    elif isinstance(layer, Band):
        x, y = (
            np.concatenate([layer.x, layer.x[:1], layer.x]),
            np.concatenate([layer.low, [np.nan], layer.high]),
        )
        yield Trace(layer.label, x, y[: len(x)], paler(_colour(layer)), "line", 1.25)
    elif isinstance(layer, Spans):
        y = np.column_stack([layer.low, layer.high, np.full(len(layer.x), np.nan)]).ravel()
        colour, width = (paler(_colour(layer)), 4.0) if layer.thick else (_colour(layer), 1.25)
        yield Trace(layer.label, np.repeat(layer.x, 3), y, colour, "line", width)


def _bar_traces(chart: Chart) -> Iterator[Trace]:
    """Broad strokes on an axis of labels; elsewhere outlines, which keep their true width."""
    layers = [layer for layer in chart.layers if isinstance(layer, Bars)]
    count = len(layers) if side_by_side(chart) else 1
    tops: dict[tuple[float, bool], float] = {}
    for at, layer in enumerate(layers):
        width = layer.width / count
        left = layer.x - layer.width / 2 + at % count * width
        keys = list(zip(layer.x.tolist(), (layer.y < 0).tolist(), strict=True))
        base = np.array([tops.get(key, 0.0) for key in keys])
        top, gap = base + layer.y, np.full(len(left), np.nan)
        if chart.stacked:
            tops |= zip(keys, np.where(np.isnan(top), base, top).tolist(), strict=True)
        if chart.x.labels:
            x, y = np.repeat(left + width / 2, 3), np.column_stack([base, top, gap]).ravel()
            stroke = float(np.clip(200 / len(chart.x.labels) / count, 1, 10))
        else:
            x = np.column_stack([left, left, left + width, left + width, left]).ravel()
            y, stroke = np.column_stack([base, top, top, base, gap]).ravel(), 1.0
        yield Trace(
            layer.label, x, y, paler(_colour(layer)) if chart.x.labels else _colour(layer), "line", stroke
        )
