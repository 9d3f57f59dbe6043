"""One Chart on a pyqtgraph canvas: values on hover, drag to zoom, double-click to see it whole."""

import html
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from medactuary.analysis import Bars, Chart, HeatMap
from medactuary_desktop.charts.axes import PlainAxis
from medactuary_desktop.charts.ink import Ink
from medactuary_desktop.charts.layers import Drawing
from medactuary_desktop.charts.legend import Legend

_TALL = 20  # labels down the side
_FEWEST_ROWS = 3
_REACH = 14  # pixels within which the pointer finds a value
_MARGINS = (10, 8, 44, 6)  # the right one leaves room for half of the last label


class Plot(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    _legend: Legend | None = None  # the base class resizes before __init__ ends

    def __init__(self, chart: Chart, ink: Ink, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.chart = chart
        self.drawing = Drawing(chart, ink)
        self.setBackground(ink.paper)
        self.setAccessibleName(chart.full_title)
        self.setAccessibleDescription(chart.note)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.ci.setContentsMargins(*_MARGINS)
        self.ci.setSpacing(2)

        self._heat = any(isinstance(layer, HeatMap) for layer in chart.layers)
        self._turned = chart.horizontal and not self._heat
        across, up = (chart.y, chart.x) if self._turned else (chart.x, chart.y)
        self.bottom, self.left = PlainAxis("bottom", across, ink), PlainAxis("left", up, ink)
        self.box = pg.ViewBox(enableMenu=False, invertY=bool(up.labels), defaultPadding=0)
        self.box.setMouseMode(pg.ViewBox.RectMode)
        self.box.disableAutoRange()
        # A tall chart is scrolled, so its scale stands at the top as well.
        self._top = PlainAxis("top", replace(across, title=""), ink) if len(up.labels) > _TALL else None
        self.bottom.setGrid(False if across.labels else 255)
        self.left.setGrid(False if up.labels else 255)
        for axis in filter(None, (self.bottom, self.left, self._top)):
            axis.linkToView(self.box)
            axis.setStyle(tickLength=0)
        for item in self.drawing.items:
            self.box.addItem(item, ignoreBounds=True)

        legend = Legend(chart.full_title, self.drawing.keys, ink)
        self.ci.layout.addItem(legend, 0, 0, 1, 2)
        self.ci.addItem(self.left, 2, 0)
        self.ci.addItem(self.box, 2, 1)
        self.ci.addItem(self.bottom, 3, 1)
        if self._top is not None:
            self.ci.addItem(self._top, 1, 1)
        self.ci.layout.setHorizontalSpacing(0)
        self.ci.layout.setVerticalSpacing(0)
        self._legend = legend
        self.show_whole()
        self.box.sigRangeChanged.connect(self.fit)

    def show_whole(self) -> None:
        x, y = self._padded("x"), self._padded("y")
        self.box.setRange(xRange=y if self._turned else x, yRange=x if self._turned else y, padding=0)
        self.fit()

    def fit(self, *unused: Any) -> None:
        """Share the canvas between the legend, the axes and the data."""
        if self._legend is None:
            return
        width = self.width() - _MARGINS[0] - _MARGINS[2]
        (left, right), (low, high) = self.box.viewRange()
        self._legend.fit(width)
        self.left.fit(low, high, self.height() - self._legend.minimumHeight() - 50)
        for axis in filter(None, (self.bottom, self._top)):
            axis.fit(left, right, width - self.left.minimumWidth())
        self.ci.layout.activate()

    def value_at(self, point: QPointF) -> str:
        """What lies under a point of the canvas, in words; nothing if nothing is near."""
        if not self.box.sceneBoundingRect().contains(point):
            return ""
        at = self.box.mapSceneToView(point)
        x, y = at.x(), at.y()
        per_x, per_y = self.box.viewPixelSize()
        if self._turned:
            x, y, per_x, per_y = y, x, per_y, per_x
        nearest, words = float(_REACH), ""
        for targets in self.drawing.targets:
            off_x = np.maximum(np.maximum(targets.left - x, x - targets.right), 0) / per_x
            off_y = np.maximum(np.maximum(targets.low - y, y - targets.high), 0) / per_y
            # A point wins over the band or the interval that it sits in.
            distance = np.hypot(off_x, off_y) + (0 if targets.low is targets.high else _REACH / 2)
            distance = np.nan_to_num(distance, nan=np.inf)
            if len(distance) and distance.min() <= nearest:
                nearest, words = float(distance.min()), targets.describe(int(distance.argmin()))
        return words

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self.fit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        words = html.escape(self.value_at(self.mapToScene(event.position().toPoint())))
        QToolTip.showText(
            event.globalPosition().toPoint(), words and f"<p style='white-space:pre'>{words}</p>", self
        )

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.show_whole()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the wheel scrolls the page that the chart is on

    def _padded(self, name: str) -> tuple[float, float]:
        low, high = self.drawing.extent(name)
        pad = 0.0 if getattr(self.chart, name).labels or self._heat else (high - low) * 0.04
        if name == "x" and self._turned and self.chart.x.labels:  # or a lone bar would fill the canvas
            pad = max(_FEWEST_ROWS - len(self.chart.x.labels), 0) / 2
        on_floor = name == "y" and low == 0 and any(isinstance(layer, Bars) for layer in self.chart.layers)
        return low - (0 if on_floor else pad), high + pad
