"""Turns the layers of a Chart into pyqtgraph items, legend entries and things to hover over."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QPen
from PySide6.QtWidgets import QGraphicsPathItem

from medactuary.analysis import Band, Bars, Chart, Floats, HeatMap, Line, Marker, Points, Spans
from medactuary_desktop.charts.axes import position, value_text
from medactuary_desktop.charts.heat_map import HeatCells
from medactuary_desktop.charts.ink import Ink
from medactuary_desktop.charts.legend import Key

_MARKER_STYLES = (Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine)
_BAND_OPACITY = 0.2
_FLOATING = 0.6  # the width of a bar that does not start at zero
_NO_PEN = QPen(Qt.PenStyle.NoPen)


@dataclass(frozen=True, eq=False)
class Targets:
    """The boxes that a layer covers, as positions on the chart's x and y, and what to say of each."""

    left: Floats
    right: Floats
    low: Floats
    high: Floats
    describe: Callable[[int], str]


class Drawing:
    """Everything drawn for one chart."""

    def __init__(self, chart: Chart, ink: Ink) -> None:
        self.items: list[Any] = []
        self.keys: list[Key] = []
        self.targets: list[Targets] = []
        self.markers: list[Marker] = []
        self._chart = chart
        self._ink = ink
        self._bars = [layer for layer in chart.layers if isinstance(layer, Bars)]
        # Thick spans with nothing drawn on them are no intervals, but a waterfall or a tornado.
        self._floating_bars = bool(chart.x.labels) and all(
            isinstance(layer, Marker) or (isinstance(layer, Spans) and layer.thick) for layer in chart.layers
        )
        # How far the stacked bars at each x reach, below and above zero.
        self._stacks: dict[tuple[float, bool], float] = {}
        self._bands: Counter[int] = Counter()
        for layer in chart.layers:
            getattr(self, f"_add_{type(layer).__name__.lower()}")(layer)

    def extent(self, name: str) -> tuple[float, float]:
        """The lowest and highest position in use on the chart's `x` or `y`."""
        axis = getattr(self._chart, name)
        ends = [(t.left, t.right) if name == "x" else (t.low, t.high) for t in self.targets]
        marked = position(axis, [marker.value for marker in self.markers if marker.axis == name])
        labelled = [-0.5, len(axis.labels) - 0.5] if axis.labels else []
        places = np.concatenate([marked, labelled, *(end for pair in ends for end in pair)])
        places = places[np.isfinite(places)]
        low, high = (float(places.min()), float(places.max())) if len(places) else (0.0, 1.0)
        if high - low <= 1e-9 * abs(high):
            return low - (abs(low) * 0.05 or 1), high + (abs(high) * 0.05 or 1)
        return low, high

    def _across(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return (y, x) if self._chart.horizontal else (x, y)

    def _x(self, values: ArrayLike) -> Floats:
        return position(self._chart.x, values)

    def _y(self, values: ArrayLike) -> Floats:
        return position(self._chart.y, values)

    def _describer(
        self, label: str, x: Floats, *ys: Floats, names: tuple[str, ...] = ()
    ) -> Callable[[int], str]:
        def describe(index: int) -> str:
            across, up = self._chart.x, self._chart.y
            lines = (
                names[index] if names else "",
                label,
                f"{across.title}: {value_text(across, x[index])}".removeprefix(": "),
                f"{up.title}: {' to '.join(value_text(up, y[index]) for y in ys)}".removeprefix(": "),
            )
            return "\n".join(filter(None, lines))

        return describe

    def _add_line(self, layer: Line) -> None:
        x, y = self._x(layer.x), self._y(layer.y)
        colour = self._ink.colour(layer.colour)
        style = Qt.PenStyle.DashLine if layer.dashed else Qt.PenStyle.SolidLine
        # A wide antialiased line that doubles back hundreds of times, as a trace does, is slow to draw.
        jagged = np.count_nonzero(np.diff(np.sign(np.diff(y)))) > 150
        pen = self._ink.pen(colour, 1 / max(self._ink.pen_scale, 1) if jagged else 2, style)
        curve = pg.PlotCurveItem(*self._across(x, y), pen=pen, connect="finite", antialias=True)
        self.items.append(curve)
        self.keys.append(Key(layer.label, "line", (colour,), style))
        self.targets.append(Targets(x, x, y, y, self._describer(layer.label, layer.x, layer.y)))

    def _add_points(self, layer: Points) -> None:
        x, y = self._x(layer.x), self._y(layer.y)
        colour = self._ink.colour(layer.colour)
        size, opacity = (8, 1.0) if len(x) <= 70 else (6, 0.8) if len(x) <= 500 else (4, 0.55)
        fill = self._ink.paper if layer.hollow else self._ink.colour(layer.colour, opacity)
        pen = self._ink.pen(colour, 1.3) if layer.hollow else _NO_PEN
        shown = np.isfinite(x + y)
        self.items.append(
            pg.ScatterPlotItem(*self._across(x[shown], y[shown]), size=size, pen=pen, brush=fill)
        )
        self.keys.append(Key(layer.label, "ring" if layer.hollow else "dot", (colour,)))
        self.targets.append(
            Targets(x, x, y, y, self._describer(layer.label, layer.x, layer.y, names=layer.names))
        )

    def _add_bars(self, layer: Bars) -> None:
        centre, height = np.asarray(layer.x, dtype=float), np.where(np.isfinite(layer.y), layer.y, 0.0)
        base = np.zeros(len(centre))
        width = layer.width
        if self._chart.stacked:
            for index, stack in enumerate(zip(centre.tolist(), (height > 0).tolist(), strict=True)):
                base[index] = self._stacks.get(stack, 0.0)
                self._stacks[stack] = base[index] + height[index]
        else:
            width /= len(self._bars)
            centre = centre + (self._bars.index(layer) - (len(self._bars) - 1) / 2) * width
        left, right = self._x(centre - width / 2), self._x(centre + width / 2)
        start, end = self._y(base), self._y(base + height)
        if self._chart.y.log:  # zero has no place, so bars rise from below the shortest
            tops = self._y(np.concatenate([bars.y for bars in self._bars]))
            start = np.where(np.isfinite(start), start, np.min(tops[np.isfinite(tops)], initial=0) - 0.3)
        low, high = np.minimum(start, end), np.maximum(start, end)
        curves = any(isinstance(other, Line) for other in self._chart.layers)
        boxes = Targets(left, right, low, high, self._describer(layer.label, layer.x, layer.y))
        self._add_boxes(layer, boxes, 0.55 if curves else 0.9)

    def _add_boxes(self, layer: Bars | Spans, boxes: Targets, opacity: float) -> None:
        shown = np.isfinite(boxes.left + boxes.low)
        x0, y0 = self._across(boxes.left[shown], boxes.low[shown])
        x1, y1 = self._across(boxes.right[shown], boxes.high[shown])
        colour = self._ink.colour(layer.colour, opacity)
        if shown.any():
            self.items.append(pg.BarGraphItem(x0=x0, x1=x1, y0=y0, y1=y1, pen=_NO_PEN, brush=colour))
        self.keys.append(Key(layer.label, "box", (colour,)))
        self.targets.append(boxes)

    def _add_band(self, layer: Band) -> None:
        x, low, high = self._x(layer.x), self._y(layer.low), self._y(layer.high)
        colour = self._ink.colour(layer.colour, _BAND_OPACITY)
        shown = np.flatnonzero(np.isfinite(x + low + high))
        for run in np.split(shown, np.flatnonzero(np.diff(shown) > 1) + 1):
            outline = self._across(np.r_[x[run], x[run][::-1]], np.r_[low[run], high[run][::-1]])
            area = QGraphicsPathItem(pg.arrayToQPath(*outline))
            area.setPen(_NO_PEN)
            area.setBrush(QBrush(colour))
            area.setZValue(-1)
            self.items.append(area)
        # A band lies on top of the wider ones of its colour, and its key is as dark as it looks.
        self._bands[layer.colour] += 1
        seen = self._ink.colour(layer.colour, 1 - (1 - _BAND_OPACITY) ** self._bands[layer.colour])
        self.keys.append(Key(layer.label, "box", (seen,)))
        self.targets.append(
            Targets(x, x, low, high, self._describer(layer.label, layer.x, layer.low, layer.high))
        )

    def _add_spans(self, layer: Spans) -> None:
        x, start, end = self._x(layer.x), self._y(layer.low), self._y(layer.high)
        if self._chart.y.log and np.isfinite(end).any():  # an interval that reaches zero runs off the axis
            floor = np.nanmin(np.r_[start, end]) - 0.5
            start = np.where(np.asarray(layer.low) <= 0, floor, start)
        shown = np.isfinite(x + start + end)
        describe = self._describer(layer.label, layer.x, layer.low, layer.high)
        low, high = np.minimum(start, end), np.maximum(start, end)
        if self._floating_bars:
            self._add_boxes(layer, Targets(x - _FLOATING / 2, x + _FLOATING / 2, low, high, describe), 0.9)
            return
        colour = self._ink.colour(layer.colour, 0.45 if layer.thick else 1.0)
        width = (5 if layer.thick else 1.6) if len(x) <= 150 else 1
        strokes = self._across(np.repeat(x[shown], 2), np.column_stack([start, end])[shown].ravel())
        self.items.append(pg.PlotCurveItem(*strokes, pen=self._ink.pen(colour, width), connect="pairs"))
        self.keys.append(Key(layer.label, "box" if layer.thick else "line", (colour,)))
        self.targets.append(Targets(x, x, low, high, describe))

    def _add_marker(self, layer: Marker) -> None:
        axis = getattr(self._chart, layer.axis)
        place = float(position(axis, layer.value))
        if not np.isfinite(place):
            return
        style = _MARKER_STYLES[
            sum(other.colour == layer.colour for other in self.markers) % len(_MARKER_STYLES)
        ]
        colour = self._ink.colour(layer.colour)
        upright = (layer.axis == "x") != self._chart.horizontal
        self.items.append(pg.InfiniteLine(place, 90 if upright else 0, pen=self._ink.pen(colour, 1.5, style)))
        self.keys.append(Key(layer.label, "line", (colour,), style))
        self.markers.append(layer)

    def _add_heatmap(self, layer: HeatMap) -> None:
        cells = HeatCells(layer, self._ink)
        rows, columns = (index.ravel().astype(np.float64) for index in np.indices(layer.values.shape))

        def describe(index: int) -> str:
            row, column = int(rows[index]), int(columns[index])
            where = f"{value_text(self._chart.y, row)}, {value_text(self._chart.x, column)}"
            return f"{where}\n{cells.describe(row, column)}"

        self.items.append(cells)
        self.keys.append(cells.key)
        self.targets.append(Targets(columns - 0.5, columns + 0.5, rows - 0.5, rows + 0.5, describe))
