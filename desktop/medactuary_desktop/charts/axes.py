"""Axes in plain units: no SI prefixes, no exponents, and labels that make room for each other."""

import html
import math

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetrics

from medactuary.analysis import Axis, Floats, Format
from medactuary_desktop.captions import halves
from medactuary_desktop.charts.ink import Ink
from medactuary_desktop.numbers import local

_LONGEST_LABEL = 19  # in line heights
_WRAP_UP_TO = 14  # labels; more than this are thinned instead
_GAP = 12  # pixels between labels


def position(axis: Axis, values: ArrayLike) -> Floats:
    """Where values lie on an axis; NaN where they have no place. pyqtgraph's log mode skips overlays."""
    places = np.asarray(values, dtype=float)
    places = np.where(np.isfinite(places), places, np.nan)
    return np.log10(np.where(places > 0, places, np.nan)) if axis.log else places


def value_text(axis: Axis, value: float) -> str:
    if axis.labels and math.isfinite(value) and 0 <= round(value) < len(axis.labels):
        return axis.labels[round(value)]
    return local(value, axis.format if axis.format.numeric else Format.NUMBER)


class PlainAxis(pg.AxisItem):  # type: ignore[misc]
    def __init__(self, side: str, axis: Axis, ink: Ink) -> None:
        super().__init__(side)
        self._axis = axis
        self._upright = side == "left"
        self._metrics = QFontMetrics(ink.font)
        self._slot = 0.0
        self.enableAutoSIPrefix(False)
        self.setPen(ink.pen(ink.faded(0.4)))
        self.setTickPen(ink.pen(ink.faded(0.12)))
        self.setTextPen(ink.faded(0.8))
        self.setStyle(
            tickFont=ink.font, tickAlpha=255, hideOverlappingLabels=False, textFillLimits=[(0, 9.0)]
        )
        self.setStyle(autoExpandTextSpace=False, autoReduceTextSpace=False, tickTextOffset=5)
        self.label.setFont(ink.font)
        self._colour = ink.text.name()
        self.setLabel(html.escape(axis.title), color=self._colour)
        self.setZValue(-1000)

    def fit(self, low: float, high: float, length: float) -> None:
        """Take the room that the labels of this range need; pyqtgraph would learn it only by painting."""
        ((step, ticks),) = self.tickValues(low, high, length)
        texts = self.tickStrings(ticks, 1.0, step)
        line = self._metrics.height()
        fits = self._metrics.horizontalAdvance(self._axis.title) <= length
        lines = [self._axis.title] if fits else halves(self._axis.title)
        if (text := "<br>".join(map(html.escape, lines))) != self.labelText:
            self.setLabel(text, color=self._colour)
        title = line * len(lines) + 10 if self._axis.title else 4
        if self._upright:
            self.setWidth(max(map(self._metrics.horizontalAdvance, texts), default=0) + title + 14)
        else:
            self.setHeight(line * (1 + max((text.count("\n") for text in texts), default=0)) + title + 8)

    def boundingRect(self) -> QRectF:
        """pyqtgraph drops a label that crosses this, as the first and the last would."""
        across, up = (0, 10) if self._upright else (60, 0)
        return super().boundingRect().adjusted(-across, -up, across, up)

    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((minVal, maxVal))
        if not (high > low and size > 0):
            return [(1.0, [])]
        if self._axis.labels:
            return [(1.0, self._label_ticks(low, high, size))]
        widest = max(map(self._metrics.horizontalAdvance, self._number_texts([low, high], high - low)))
        room = 2.8 * self._metrics.height() if self._upright else max(widest + 3 * _GAP, 70)
        most = max(size / room, 2.0)
        if not self._axis.log:
            step, ticks = _round_ticks(low, high, most, whole=self._axis.format is Format.COUNT)
            return [(step, ticks)]
        if high - low < 0.9:
            step, ticks = _round_ticks(10**low, 10**high, most, whole=False)
            return [(step, [math.log10(tick) for tick in ticks if tick > 0])]
        per_decade = most / (high - low)
        multiples = (1, 2, 5) if per_decade >= 3.3 else (1, 3) if per_decade >= 2 else (1,)
        decades = range(math.floor(low), math.ceil(high) + 1, math.ceil(1 / per_decade))
        places = [decade + math.log10(multiple) for decade in decades for multiple in multiples]
        return [(0.0, [place for place in places if low <= place <= high])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self._axis.labels:
            return [self._fitted(self._axis.labels[round(value)]) for value in values]
        return self._number_texts(values, spacing)

    def _number_texts(self, places: list[float], step: float) -> list[str]:
        values = [10**place for place in places] if self._axis.log else places
        format = Format.PERCENT if self._axis.format is Format.PERCENT else Format.MONEY
        factor = 100 if format is Format.PERCENT else 1
        return [
            local(value, format, max(0, -math.floor(math.log10((step or value) * factor) + 1e-9)))
            for value in values
        ]

    def _label_ticks(self, low: float, high: float, size: float) -> list[float]:
        first, last = max(0, math.ceil(low)), min(len(self._axis.labels) - 1, math.floor(high))
        slot = size / (high - low)
        if self._upright:
            need = float(self._metrics.height())
        elif last - first < _WRAP_UP_TO and slot >= 4.5 * self._metrics.height():
            need = slot
        else:
            sample = self._axis.labels[first : last + 1 : (last - first) // 50 + 1]
            widest = max(map(self._metrics.horizontalAdvance, sample), default=0)
            need = min(widest + 2, 8 * self._metrics.height()) + _GAP
        every = max(1, math.ceil(need / slot - 1e-9))
        self._slot = slot * every - _GAP
        return [float(tick) for tick in range(first, last + 1, every)]

    def _fitted(self, label: str) -> str:
        """On one line beside the chart, on up to two below it."""
        words = label[:300].split()
        width = _LONGEST_LABEL * self._metrics.height() if self._upright else int(self._slot)
        cut = len(words)
        while (
            not self._upright and cut > 1 and self._metrics.horizontalAdvance(" ".join(words[:cut])) > width
        ):
            cut -= 1
        lines = filter(None, (" ".join(words[:cut]), " ".join(words[cut:])))
        return "\n".join(
            self._metrics.elidedText(line, Qt.TextElideMode.ElideMiddle, width) for line in lines
        )


def _round_ticks(low: float, high: float, most: float, *, whole: bool) -> tuple[float, list[float]]:
    least = (high - low) / most
    power = 10.0 ** math.floor(math.log10(least))
    step = max(
        next(power * multiple for multiple in (1, 2, 5, 10) if power * multiple >= least), float(whole)
    )
    return step, [number * step for number in range(math.ceil(low / step), math.floor(high / step) + 1)]
