"""The headline figures, each with its sentence."""

import math

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QWidget

from medactuary.analysis import Format, Headline
from medactuary_desktop.numbers import local
from medactuary_desktop.widgets import column, empty_out, ems, framed, label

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

    def show_headlines(self, headlines: tuple[Headline, ...]) -> None:
        empty_out(self._grid)
        self._cards = [_card(headline) for headline in headlines]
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


def _card(headline: Headline) -> QFrame:
    shown = local(headline.value, headline.format)
    figure = label(shown, "heading" if isinstance(headline.value, str) and len(shown) > _LONG else "figure")
    figure.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    layout = column(label(headline.label, "strong"), figure, spacing=2, margins=(14, 10, 14, 10))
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
