"""The first screen: what the user wants to find out, in the order in which the work is done."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QWidget

from medactuary_desktop.captions import EXAMPLE
from medactuary_desktop.recent_files import RecentFiles
from medactuary_desktop.state.document import Document
from medactuary_desktop.widgets import Offer, Sign, button, column, ems, framed, label, row, sheet_page


class Step(QFrame):
    """A question that leads to its answer."""

    chosen = Signal()

    def __init__(self, number: int, question: str, title: str) -> None:
        super().__init__()
        self.setProperty("look", "step")
        self.setAccessibleName(f"{title}: {question}")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        name = label(f"{number}  {title}", "changed", wrap=False)
        name.setFixedWidth(ems(self, 10.5))
        self._sign = Sign("")
        self._state = label(look="muted", wrap=False)
        layout = row(name, label(question), self._state, self._sign, spacing=10, margins=(14, 7, 12, 7))
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.setMinimumHeight(ems(self, 3.6))

    def show_state(self, tone: str, state: str) -> None:
        self._sign.show_tone(tone)
        self._state.setText(state)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.chosen.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.chosen.emit()
        else:
            super().keyPressEvent(event)


class StartPage(QWidget):
    def __init__(
        self, document: Document, go_to: Callable[[int], None], recent: RecentFiles, *offers: Offer
    ) -> None:
        """`go_to` takes the position of a tab. The first offer is the main one."""
        super().__init__()
        self._document = document
        self.steps = [
            Step(number + 1, tab.method.question, tab.method.title)
            for number, tab in enumerate(document.tabs)
        ]
        for number, step in enumerate(self.steps):
            step.chosen.connect(partial(go_to, number))
        buttons = [button(*offer, "" if number else "primary") for number, offer in enumerate(offers)]
        lead = "Start at any step. The tabs that you use go into one workbook and one report."
        questions = column(
            column(label("What do you want to find out?", "figure"), label(lead, "muted"), spacing=2),
            column(*self.steps, spacing=6),
            None,
            spacing=14,
        )
        side = framed(column(*buttons, recent, None, margins=(0, 8, 0, 0)))
        side.setFixedWidth(ems(self, 16))
        self.foot = column(spacing=0)
        page = sheet_page(row(questions, side, spacing=28), 102)
        self.setLayout(column(page, self.foot, spacing=0))
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        for step, tab in zip(self.steps, self._document.tabs, strict=True):
            tone, state = tab.standing
            step.show_state(tone, EXAMPLE if tone == "in-use" and tab.captions.example else state)
