"""The headline figures, each with its sentence."""

import math
from collections.abc import Sequence
from itertools import zip_longest

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QWidget

from medactuary.analysis import Format, Headline, decimals_for
from medactuary_desktop.captions import PLAIN, Captions
from medactuary_desktop.numbers import local
from medactuary_desktop.widgets import OneLine, column, empty_out, ems, label, row

_AT_A_GLANCE = 4
_PADDING = 14
_LONG = 12  # characters of words that fit in large type


class Headlines(QWidget):
    """Cards side by side, in as many rows as the width asks for."""

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(10)
        self._cards: list[Card] = []
        self._across = 0

    def show_headlines(self, headlines: Sequence[Headline], captions: Captions = PLAIN) -> None:
        empty_out(self._grid)
        self._cards = [Card(headline, captions, self) for headline in headlines]
        self._across = 0
        self._place()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place()

    def _place(self) -> None:
        count = max(len(self._cards), 1)
        widest = max([ems(self, 17), *(card.least_width() + self._grid.spacing() for card in self._cards)])
        rows = -(-count // max((self.width() + self._grid.spacing()) // widest, 1))
        across = -(-count // rows)
        if across == self._across:
            return
        self._across = across
        for number, card in enumerate(self._cards):
            self._grid.addWidget(card, number // across, number % across)
        for number in range(self._grid.columnCount()):
            self._grid.setColumnStretch(number, int(number < across))


class Glance(QFrame):
    """The first few figures on one line, to be watched while a table is typed in."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("look", "footer")
        self._figures = [(OneLine("muted"), OneLine("heading")) for _ in range(_AT_A_GLANCE)]
        pairs = (column(*pair, spacing=0) for pair in self._figures)
        self.setLayout(row(*pairs, spacing=16, margins=(16, 4, 16, 4)))

    def show_headlines(self, headlines: Sequence[Headline], captions: Captions, *, outdated: bool) -> None:
        for (title, figure), headline in zip_longest(self._figures, headlines[:_AT_A_GLANCE]):
            title.setText(captions.title(headline.label, headline.format) if headline else "")
            figure.setText(local(headline.value, headline.format) if headline else "")
        self.setEnabled(not outdated)


class Card(QFrame):
    def __init__(self, headline: Headline, captions: Captions, parent: QWidget) -> None:
        super().__init__(parent)
        shown = local(headline.value, headline.format)
        self._in_words = isinstance(headline.value, str)
        self.figure = label(shown, "heading" if self._in_words and len(shown) > _LONG else "figure")
        self.figure.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        title = label(captions.title(headline.label, headline.format), "strong")
        layout = column(title, self.figure, spacing=2, margins=(_PADDING, 10, _PADDING, 10))
        if error := _error_in_words(headline):
            layout.addWidget(noise := label(error, "muted"))
            noise.setToolTip("One standard error: about how far the figure would move with another seed")
        layout.addWidget(label(headline.sentence, "muted"))
        layout.addStretch(1)
        self.setProperty("look", "card")
        self.setLayout(layout)
        self.setAccessibleName(f"{headline.label}: {shown}")
        self.setAccessibleDescription(headline.sentence)

    def least_width(self) -> int:
        """Words can wrap, but a number that is cut short reads as another."""
        self.figure.ensurePolished()
        digits = 0 if self._in_words else self.figure.fontMetrics().horizontalAdvance(self.figure.text())
        return digits + 2 * _PADDING + 6


def _error_in_words(headline: Headline) -> str:
    """Nothing, if it could not move a digit that is shown."""
    size = (headline.error or 0) * (100 if headline.format is Format.PERCENT else 1)
    if isinstance(headline.value, str) or not 0 < size < math.inf:
        return ""
    if size < 0.05 * 10.0 ** -decimals_for([headline.value], headline.format):
        return ""
    decimals = min(max(1 - math.floor(math.log10(size)), 0), 8)  # two digits say enough
    return f"± {local(headline.error, headline.format, decimals)} from simulation"
