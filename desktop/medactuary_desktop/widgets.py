"""Small parts that the whole window shares. All of them show text as text, never as markup."""

import html
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QPainter, QPaintEvent, QShowEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QListWidget,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QStyledItemDelegate,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from medactuary_desktop.theme import icon

PAGE_MARGINS = (16, 12, 16, 10)

Box = TypeVar("Box", bound=QBoxLayout)
# None is a stretch.
Part = QWidget | QLayout | None
# A button's words and what it does.
Offer = tuple[str, Callable[[], object]]


def label(text: str = "", look: str = "", *, wrap: bool = True) -> QLabel:
    made = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setText(text)
    made.setProperty("look", look)
    if wrap:
        made.setMinimumWidth(1)  # or one long word would widen the window
    return made


def button(
    text: str, pressed: Callable[[], object] | None = None, look: str = "", tip: str = ""
) -> QPushButton:
    made = QPushButton(text, autoDefault=False)
    made.setProperty("look", look)
    made.setToolTip(tooltip(tip))
    if pressed:
        made.clicked.connect(lambda: pressed())
    return made


def menu_button(text: str, look: str = "") -> QPushButton:
    made = button(text, look=look)
    made.setProperty("menu", "yes")
    made.setMenu(QMenu(made))
    return made


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so it always is, with the text escaped."""
    return text and f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>"


def literal(text: str) -> str:
    """For a button or a menu, where & would mark a shortcut."""
    return text.replace("&", "&&")


def words(name: str) -> str:
    """A stored name as the window shows it: manual_rate is 'Manual rate'."""
    return name.replace("_", " ").capitalize()


def restyle(widget: QWidget, name: str, value: str) -> None:
    """Change a property that the style sheet reads."""
    if (widget.property(name) or "") != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def row(*parts: Part, spacing: int = 8, margins: Sequence[int] = (0, 0, 0, 0)) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, spacing, margins)


def column(*parts: Part, spacing: int = 8, margins: Sequence[int] = (0, 0, 0, 0)) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, spacing, margins)


def _filled(box: Box, parts: Sequence[Part], spacing: int, margins: Sequence[int]) -> Box:
    box.setSpacing(spacing)
    box.setContentsMargins(*margins)
    for part in parts:
        if part is None:
            box.addStretch(1)
        elif isinstance(part, QLayout):
            box.addLayout(part)
        else:
            box.addWidget(part)
    return box


def framed(layout: QLayout, look: str = "") -> QFrame:
    frame = QFrame()
    frame.setProperty("look", look)
    frame.setLayout(layout)
    return frame


def scrolled(content: QWidget) -> QScrollArea:
    """Scrolls up and down only; the content takes the width."""
    area = QScrollArea(widgetResizable=True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    content.setObjectName("scrolled")
    area.setWidget(content)
    return area


def sheet_page(content: QLayout, width: float) -> QScrollArea:
    """A sheet of at most this many ems across. It hangs from the top, so that a message does not move it."""
    content.setContentsMargins(32, 22, 32, 22)
    sheet = framed(content, "sheet")
    sheet.setMaximumWidth(ems(sheet, width))
    centred = row(None, sheet, None, margins=(16, 20, 16, 16))
    centred.setStretchFactor(sheet, 100)
    return scrolled(framed(column(centred, None)))


def tab_in_order(within: QWidget) -> None:
    """Make Tab follow the layouts. Qt's own order is that of creation, which late parts upset."""
    stops = [widget for widget in _laid_out(within) if widget.focusPolicy() & Qt.FocusPolicy.TabFocus]
    for before, after in pairwise(stops):
        QWidget.setTabOrder(before, after)


def _laid_out(part: QWidget | QLayout) -> Iterator[QWidget]:
    inner: list[QWidget | QLayout | None]
    if isinstance(part, QLayout):
        items = [part.itemAt(number) for number in range(part.count())]
        inner = [item.widget() or item.layout() for item in items if item]
    else:
        yield part
        if isinstance(part, QTabWidget | QSplitter):
            inner = [part.widget(number) for number in range(part.count())]
        else:
            inner = [part.widget() if isinstance(part, QScrollArea) else part.layout()]
    for each in inner:
        if isinstance(each, QLayout) or (each and not each.isHidden()):
            yield from _laid_out(each)


def empty_out(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


def ems(widget: QWidget, count: float) -> int:
    """A length that grows with the user's font."""
    return round(widget.fontInfo().pixelSize() * count)


def size_to(window: QWidget, width: float, height: float) -> None:
    """In ems, as far as the screen allows."""
    window.resize(
        QSize(ems(window, width), ems(window, height)).boundedTo(window.screen().availableSize() * 0.92)
    )


def contents_list(name: str) -> QListWidget:
    """A list down the side that chooses what is shown beside it."""
    made = QListWidget()
    made.setProperty("look", "contents")
    made.setAccessibleName(name)
    made.setWordWrap(True)
    made.setTextElideMode(Qt.TextElideMode.ElideNone)
    made.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    made.setFixedWidth(ems(made, 16))
    return made


class Choice(QComboBox):
    """A drop-down list that long entries do not widen, and that scrolling past does not change."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setMaxVisibleItems(16)
        self.setItemDelegate(QStyledItemDelegate(self))  # the default one ignores the style sheet

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + ems(self, 2), ems(self, 50)))
        super().showPopup()


class Later(QWidget):
    """A page whose content is made when it is first seen."""

    def __init__(self, make: Callable[[], QWidget]) -> None:
        super().__init__()
        self._make = make
        self._holder = column()
        self.setLayout(self._holder)

    def showEvent(self, event: QShowEvent) -> None:
        if not self._holder.count():
            self._holder.addWidget(content := self._make())
            content.show()


class OneLine(QLabel):
    """A line that is cut short where it does not fit, with the whole of it as its tooltip."""

    def __init__(self, look: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setProperty("look", look)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.split()))
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), shown)


class Sign(QWidget):
    """The icon of a status. Each has its own shape, so that colour is never the only cue."""

    def __init__(self, tone: str = "info") -> None:
        super().__init__()
        self.setFixedSize(QSize(1, 1) * ems(self, 1.4))
        self.show_tone(tone)

    def show_tone(self, tone: str) -> None:
        self._icon = icon(tone) if tone else QIcon()
        self.setAccessibleName(tone)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._icon.paint(painter, self.rect())


class Banner(QFrame):
    """A message in place, with buttons for the way out. Its tone is info, pass, caution or fail."""

    def __init__(self) -> None:
        super().__init__()
        self._sign = Sign()
        self._words = label()
        self._words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._buttons = row()
        self._offers: dict[str, Callable[[], object]] = {}
        layout = row(self._sign, self._words, self._buttons, spacing=10, margins=(12, 7, 8, 7))
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.hide()

    @property
    def text(self) -> str:
        return "" if self.isHidden() else self._words.text()

    def say(self, tone: str, text: str, *offers: Offer) -> None:
        restyle(self, "tone", tone)
        self._sign.show_tone(tone)
        self._words.setText(text)
        self.setAccessibleName(text)
        # The same buttons stay, or one would vanish under the pointer or lose the keyboard.
        if list(self._offers) != [name for name, _ in offers]:
            empty_out(self._buttons)
            for name, _ in offers:
                self._buttons.addWidget(button(literal(name), self._taker(name)))
        self._offers = dict(offers)
        self.show()

    def _taker(self, name: str) -> Callable[[], object]:
        return lambda: self._offers[name]()
