"""The headline figures, each with its sentence."""

import math
from collections.abc import Sequence
from itertools import zip_longest

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QWidget

from medactuary.analysis import Format, Headline
from medactuary_desktop.captions import PLAIN, Captions
from medactuary_desktop.numbers import local
from medactuary_desktop.widgets import OneLine, column, empty_out, ems, framed, label, row

_AT_A_GLANCE = 4
_LONG = 12  # characters of words that fit in large type


class Headlines(QWidget):
    """Cards side by side, in as many rows as the width asks for."""

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(10)
        self._cards: list[QFrame] = []
        self._across = 0

    def show_headlines(self, headlines: Sequence[Headline], captions: Captions = PLAIN) -> None:
        empty_out(self._grid)
        self._cards = [_card(headline, captions) for headline in headlines]
        self._across = 0
        self._place()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place()

    def _place(self) -> None:
        count = max(len(self._cards), 1)
        rows = -(-count // max(self.width() // ems(self, 17), 1))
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


def _card(headline: Headline, captions: Captions) -> QFrame:
    shown = local(headline.value, headline.format)
    figure = label(shown, "heading" if isinstance(headline.value, str) and len(shown) > _LONG else "figure")
    figure.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    layout = column(
        label(captions.title(headline.label, headline.format), "strong"),
        figure,
        spacing=2,
        margins=(14, 10, 14, 10),
    )
    if headline.error and 0 < headline.error < math.inf:
        size = headline.error * (100 if headline.format is Format.PERCENT else 1)
        decimals = min(max(1 - math.floor(math.log10(size)), 0), 8)  # two digits say enough
        error = label(f"± {local(headline.error, headline.format, decimals)} from simulation", "muted")
        error.setToolTip("One standard error: about how far the figure would move with another seed")
        layout.addWidget(error)
    layout.addWidget(label(headline.sentence, "muted"))
    layout.addStretch(1)
    card = framed(layout, "card")
    card.setAccessibleName(f"{headline.label}: {shown}")
    card.setAccessibleDescription(headline.sentence)
    return card
