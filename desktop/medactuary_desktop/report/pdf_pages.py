"""Flows plain text and pictures onto A4 pages. Nothing here reads markup, so a label stays a label."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPicture

from medactuary_desktop.charts import draw_picture
from medactuary_desktop.report.blocks import INK, RULE, visible

RESOLUTION = 96
LEFT, TOP, WIDTH, BOTTOM = 56.0, 64.0, 682.0, 1050.0

Stroke = Callable[[QPainter], None]


@dataclass(frozen=True)
class Style:
    pixels: int
    colour: str = INK
    bold: bool = False

    @cached_property
    def font(self) -> QFont:
        font = QFont()
        font.setPixelSize(self.pixels)
        font.setBold(self.bold)
        font.setFeature(QFont.Tag("liga"), 0)  # a ligature would defeat a search for "first"
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        return font

    @cached_property
    def _metrics(self) -> QFontMetricsF:
        return QFontMetricsF(self.font)

    @property
    def line(self) -> float:
        return self.pixels * 1.4

    def width(self, text: str) -> float:
        return self._metrics.horizontalAdvance(text)

    def wrapped(self, text: str, width: float) -> list[str]:
        """The lines of a text; a word wider than the line is broken, never cut."""
        lines = []
        for paragraph in visible(text).split("\n"):
            line = ""
            for word in paragraph.split(" "):
                if self.width(longer := f"{line} {word}" if line else word) <= width:
                    line = longer
                    continue
                lines += [line] if line else []
                line = ""
                for letter in word:
                    if line and self.width(line + letter) > width:
                        lines.append(line)
                        line = ""
                    line += letter
            lines.append(line)
        return lines


def text_stroke(text: str, style: Style, x: float, y: float, width: float, *, right: bool = False) -> Stroke:
    side = Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft
    flags = side | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip

    def stroke(painter: QPainter) -> None:
        painter.setFont(style.font)
        painter.setPen(QColor(style.colour))
        painter.drawText(QRectF(x, y, width, style.line), flags, text)

    return stroke


def fill_stroke(colour: str, x: float, y: float, width: float, height: float) -> Stroke:
    return lambda painter: painter.fillRect(QRectF(x, y, width, height), QColor(colour))


class Pages:
    """Pages are laid out before any is painted, so that each can say how many there are."""

    def __init__(self) -> None:
        self.pages: list[list[Stroke]] = [[]]
        self.y = TOP

    def add(self, stroke: Stroke) -> None:
        self.pages[-1].append(stroke)

    def new_page(self) -> None:
        self.pages.append([])
        self.y = TOP

    def make_room(self, height: float) -> bool:
        """Turn the page if this much does not fit, and say whether it was turned."""
        if self.y + height <= BOTTOM or self.y == TOP:
            return False
        self.new_page()
        return True

    def text(self, text: str, style: Style, *, indent: float = 0, after: float = 4) -> None:
        for line in style.wrapped(text, WIDTH - indent) if text else ():
            self.make_room(style.line)
            self.add(text_stroke(line, style, LEFT + indent, self.y, WIDTH - indent))
            self.y += style.line
        self.y += after

    def labelled(self, label: str, label_style: Style, text: str, style: Style, indent: float) -> None:
        self.make_room(2 * style.line)
        self.add(text_stroke(label, label_style, LEFT, self.y, indent))
        self.text(text, style, indent=indent)

    def rule(self, colour: str = RULE, weight: float = 0.7, after: float = 8) -> None:
        self.add(fill_stroke(colour, LEFT, self.y, WIDTH, weight))
        self.y += after

    def picture(self, picture: QPicture, keep_with: float = 0) -> None:
        height = picture.boundingRect().height()
        self.make_room(height + keep_with)
        top = self.y
        self.add(lambda painter: draw_picture(painter, picture, LEFT, top))
        self.y += height
