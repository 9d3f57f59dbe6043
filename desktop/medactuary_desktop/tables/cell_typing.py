"""The editor of a cell, which can hand on each keystroke."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from medactuary_desktop.entry import typed_number
from medactuary_desktop.tables.model import Index


class CellTyping(QStyledItemDelegate):
    # Escape was pressed after keystrokes that had been handed on.
    taken_back = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        # Whether a number in this column takes effect while it is being typed.
        self.live: Callable[[int], bool] = lambda column: False
        # Stands for the entry that is being made, if any.
        self.entry: object = None
        self._handed_on = False
        self.closeEditor.connect(self._close)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(parent)
        self.entry, self._handed_on = object(), False
        if self.live(index.column()):
            editor.textEdited.connect(lambda text: self._hand_on(editor, text))
        return editor

    def _hand_on(self, editor: QLineEdit, text: str) -> None:
        if typed_number(text) is not None:
            self._handed_on = True
            self.commitData.emit(editor)

    def _close(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        if self._handed_on and hint == QAbstractItemDelegate.EndEditHint.RevertModelCache:
            self.taken_back.emit()
        self.entry, self._handed_on = None, False
