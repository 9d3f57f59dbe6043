"""A chart's title and legend, above the data and in plain text (pyqtgraph's own read labels as HTML)."""

from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QLinearGradient, QPainter, QPen
from PySide6.QtWidgets import QGraphicsWidget, QStyleOptionGraphicsItem, QWidget

from medactuary_desktop.charts.ink import Ink

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
_SWATCH, _SCALE, _GAP = 22, 110, 16


@dataclass(frozen=True)
class Key:
    """One entry of the legend. A colour scale has its low end as `before` and its high end as `text`."""

    text: str
    shape: Literal["line", "dot", "ring", "box", "scale"]
    colours: tuple[QColor, ...]
    style: Qt.PenStyle = Qt.PenStyle.SolidLine
    before: str = ""


class Legend(QGraphicsWidget):
    def __init__(self, title: str, keys: list[Key], ink: Ink) -> None:
        super().__init__()
        self._title = title
        self._keys = list({(key.text, key.shape): key for key in keys if key.text}.values())
        self._ink = ink
        self._metrics = QFontMetrics(ink.font)
        self._line = self._metrics.height() + 5
        self._placed: list[tuple[Key, str, QPointF]] = []

    def fit(self, width: float) -> None:
        """Flow the entries into as many lines as they need."""
        x, y = 0.0, float(self._line + 3)
        self._placed = []
        for key in self._keys:
            text = self._metrics.elidedText(key.text, Qt.TextElideMode.ElideMiddle, int(width * 0.8))
            need = self._lead(key) + self._swatch(key) + 5 + self._metrics.horizontalAdvance(text)
            if x and x + need > width:
                x, y = 0.0, y + self._line
            self._placed.append((key, text, QPointF(x, y)))
            x += need + _GAP
        height = y + (self._line if self._keys else 0) + 4
        self.setMinimumHeight(height)
        self.setMaximumHeight(height)

    def paint(
        self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None
    ) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        width = self.size().width()
        bold = QFont(self._ink.font)
        bold.setBold(True)
        bold.setPixelSize(bold.pixelSize() + 1)
        painter.setFont(bold)
        painter.setPen(self._ink.text)
        title = QFontMetrics(bold).elidedText(self._title, Qt.TextElideMode.ElideMiddle, int(width))
        painter.drawText(QRectF(0, 0, width, self._line), _LEFT, title)
        painter.setFont(self._ink.font)
        for key, text, corner in self._placed:
            swatch = QRectF(corner.x() + self._lead(key), corner.y(), self._swatch(key), self._line)
            self._paint_swatch(painter, key, swatch)
            painter.setPen(self._ink.text)
            painter.drawText(QRectF(corner.x(), corner.y(), width, self._line), _LEFT, key.before)
            painter.drawText(QRectF(swatch.right() + 5, corner.y(), width, self._line), _LEFT, text)

    def _lead(self, key: Key) -> int:
        return self._metrics.horizontalAdvance(key.before) + 5 if key.before else 0

    def _swatch(self, key: Key) -> int:
        return {"scale": _SCALE, "line": _SWATCH}.get(key.shape, 12)

    def _paint_swatch(self, painter: QPainter, key: Key, box: QRectF) -> None:
        colour, middle = key.colours[0], box.center()
        if key.shape == "line":
            painter.setPen(QPen(colour, 2, key.style, Qt.PenCapStyle.FlatCap))
            painter.drawLine(QPointF(box.left(), middle.y()), QPointF(box.right(), middle.y()))
        elif key.shape in ("dot", "ring"):
            painter.setPen(QPen(colour, 1.5))
            painter.setBrush(colour if key.shape == "dot" else self._ink.paper)
            painter.drawEllipse(middle, 3.5, 3.5)
        else:
            gradient = QLinearGradient(box.topLeft(), box.topRight())
            for number, stop in enumerate(key.colours):
                gradient.setColorAt(number / max(len(key.colours) - 1, 1), stop)
            painter.fillRect(
                QRectF(box.left(), middle.y() - 6, box.width(), 12),
                gradient if key.shape == "scale" else colour,
            )
