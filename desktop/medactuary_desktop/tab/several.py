"""A drop-down list in which several entries can be ticked."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QMenu, QWidgetAction

from medactuary_desktop.widgets import Choice, ems, tooltip

_KEY = Qt.ItemDataRole.UserRole


class Several(Choice):
    # With the keys that are ticked, when the list closes.
    chosen = Signal(object)

    def __init__(self, name: str, none: str) -> None:
        """`none` is shown while nothing is ticked."""
        super().__init__(name)
        self.addItem(none)
        self._none = none
        self._entries: Mapping[str, str] = {}
        self.keys: tuple[str, ...] = ()
        self.list = QListWidget()
        self.list.setAccessibleName(name)
        self.list.installEventFilter(self)
        self.list.itemClicked.connect(self._toggle)
        self.menu = menu = QMenu(self)
        holder = QWidgetAction(menu)
        holder.setDefaultWidget(self.list)
        menu.addAction(holder)
        menu.aboutToHide.connect(self._close)

    def show_keys(self, entries: Mapping[str, str], keys: tuple[str, ...]) -> None:
        """`entries` gives the words for each key."""
        self._entries, self.keys = {**entries, **{key: key for key in keys if key not in entries}}, keys
        self._word()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._word()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() == Qt.Key.Key_Space and self.list.currentItem():
                self._toggle(self.list.currentItem())
                return True
            if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
                self.menu.close()
                return True
        return False

    def _word(self) -> None:
        text = ", ".join(self._entries[key] for key in self.keys) or self._none
        room = self.width() - ems(self, 3)
        self.setItemText(0, self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room))
        self.setAccessibleDescription(text)
        self.setToolTip(tooltip(text) if self.keys else "")

    def showPopup(self) -> None:
        self.list.clear()
        for key, text in self._entries.items():
            item = QListWidgetItem(text, self.list)
            item.setData(_KEY, key)
            item.setSizeHint(QSize(1, ems(self, 2)))
            # Not checkable by Qt's own means, which would take a click on the box only.
            item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)
            item.setCheckState(Qt.CheckState.Checked if key in self.keys else Qt.CheckState.Unchecked)
        widest = max(map(self.fontMetrics().horizontalAdvance, self._entries.values()), default=0)
        width = max(self.width() - 10, min(widest + ems(self, 5), ems(self, 40)))
        self.list.setFixedSize(width, ems(self, 2) * max(min(self.list.count(), 12), 1) + 6)
        self.menu.setFixedSize(self.list.size() + QSize(10, 10))
        self.list.setCurrentRow(0)
        self.menu.popup(self.mapToGlobal(self.rect().bottomLeft()))
        self.list.setFocus()

    def _toggle(self, item: QListWidgetItem) -> None:
        ticked = item.checkState() == Qt.CheckState.Checked
        item.setCheckState(Qt.CheckState.Unchecked if ticked else Qt.CheckState.Checked)

    def _close(self) -> None:
        self.hidePopup()
        items = [self.list.item(number) for number in range(self.list.count())]
        ticked = [item.data(_KEY) for item in items if item.checkState() == Qt.CheckState.Checked]
        if set(ticked) != set(self.keys):
            self.chosen.emit(tuple(ticked))
