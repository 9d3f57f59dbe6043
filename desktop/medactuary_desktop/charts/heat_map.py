"""A grid of coloured cells, with their figures written in where there is room."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from medactuary.analysis import HeatMap, decimals_for
from medactuary_desktop.charts.ink import Ink, blend
from medactuary_desktop.charts.legend import Key
from medactuary_desktop.numbers import local

# One hue from light to dark, and blue against orange: both survive colour blindness.
_RISING = (QColor("#eef5fb"), QColor("#6aaed6"), QColor("#08457e"))
_DIVERGING = (QColor("#0b63a6"), QColor("#f5f5f2"), QColor("#c4500a"))
_SHADES = 100


class HeatCells(pg.GraphicsObject):  # type: ignore[misc]
    def __init__(self, layer: HeatMap, ink: Ink) -> None:
        super().__init__()
        self._layer = layer
        self._ink = ink
        self._decimals = decimals_for(layer.values, layer.format)
        known = layer.values[np.isfinite(layer.values)]
        low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
        stops = _RISING
        if layer.centre is not None:
            reach = max(high - layer.centre, layer.centre - low, layer.least_reach)
            low, high, stops = layer.centre - reach, layer.centre + reach, _DIVERGING
        shares = (layer.values - low) / (high - low) if high > low else layer.values * 0 + 0.5
        self._shade = np.where(np.isfinite(shares), np.round(shares * _SHADES), -1).astype(int)
        halves = np.linspace(0, 2, _SHADES + 1)
        self._colours = [blend(*stops[:2], at) if at < 1 else blend(*stops[1:], at - 1) for at in halves]
        self.key = Key(self._figure(high), "scale", stops, before=f"{layer.label}:  {self._figure(low)}")

    def boundingRect(self) -> QRectF:
        rows, columns = self._layer.values.shape
        return QRectF(-0.5, -0.5, columns, rows)

    def describe(self, row: int, column: int) -> str:
        figure = f"{self._layer.label}: {self._figure(self._layer.values[row, column]) or 'no value'}"
        return f"{self._layer.texts[row][column]}\n{figure}" if self._layer.texts else figure

    def paint(self, painter: QPainter, *unused: object) -> None:
        to_pixels = painter.transform()
        painter.resetTransform()
        painter.setFont(self._ink.font)
        metrics = QFontMetrics(self._ink.font)
        size = to_pixels.mapRect(QRectF(0, 0, 1, 1))
        roomy = size.height() >= metrics.height() - 2 and size.width() >= 2 * metrics.height()
        gap = 0.5 if min(size.height(), size.width()) > 6 else 0.0
        for row, column in np.argwhere(self._shade >= 0).tolist():
            cell = to_pixels.mapRect(QRectF(column - 0.5, row - 0.5, 1, 1)).adjusted(gap, gap, -gap, -gap)
            colour = self._colours[self._shade[row, column]]
            painter.fillRect(cell, colour)
            if roomy:
                texts = self._layer.texts
                text = texts[row][column] if texts else self._figure(self._layer.values[row, column])
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                need = metrics.boundingRect(cell.toRect(), flags, text)
                if need.width() <= cell.width() and need.height() <= cell.height() + 3:
                    painter.setPen(QColor("white" if colour.lightnessF() < 0.5 else "black"))
                    painter.drawText(cell, flags, text)

    def _figure(self, value: float) -> str:
        return local(value, self._layer.format, self._decimals)
