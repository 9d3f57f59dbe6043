"""The colours and pens of a chart."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontInfo, QPalette, QPen
from PySide6.QtWidgets import QApplication, QWidget

from medactuary.analysis import GREY

# Okabe and Ito's set, which people with any common colour blindness can tell apart. Its yellow and black
# vanish on one background or the other, so two of Paul Tol's colours stand in.
_ON_LIGHT = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#999933")
_ON_DARK = ("#56b4e9", "#f0803c", "#2fc79b", "#e08fbc", "#f0e442", "#3b82d6", "#b3a6f2", "#bbbb55")
_PRINT_PIXELS = 12


@dataclass(frozen=True)
class Ink:
    paper: QColor
    text: QColor
    font: QFont
    # pyqtgraph's pens are measured in device pixels, so an enlarged picture needs wider ones.
    pen_scale: float = 1.0

    @classmethod
    def of(cls, widget: QWidget) -> "Ink":
        palette = widget.palette()
        paper, text = (palette.color(QPalette.ColorGroup.Active, role) for role in _ROLES)
        return cls(paper, text, _font(QFontInfo(widget.font()).pixelSize()), widget.devicePixelRatioF())

    @classmethod
    def for_print(cls, pen_scale: float = 1.0) -> "Ink":
        return cls(QColor("white"), QColor("#1f2933"), _font(_PRINT_PIXELS), pen_scale)

    def colour(self, number: int, opacity: float = 1.0) -> QColor:
        series = _ON_DARK if self.paper.lightnessF() < 0.5 else _ON_LIGHT
        colour = self.faded(0.55) if number == GREY else QColor(series[number % len(series)])
        colour.setAlphaF(opacity)
        return colour

    def faded(self, strength: float) -> QColor:
        """Between the paper (0) and the text (1)."""
        return blend(self.paper, self.text, strength)

    def pen(self, colour: QColor, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
        pen = QPen(colour, width * self.pen_scale, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)
        pen.setCosmetic(True)
        return pen


_ROLES = (QPalette.ColorRole.Base, QPalette.ColorRole.Text)


def blend(start: QColor, end: QColor, share: float) -> QColor:
    return QColor.fromRgbF(
        start.redF() + (end.redF() - start.redF()) * share,
        start.greenF() + (end.greenF() - start.greenF()) * share,
        start.blueF() + (end.blueF() - start.blueF()) * share,
    )


def _font(pixels: int) -> QFont:
    # In pixels, so that text keeps its place when a picture is replayed at another resolution.
    font = QFont(QApplication.font())
    font.setPixelSize(max(pixels, 9))
    return font
