"""A lazy model over column arrays: only the cells in view are ever worded."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor

from medactuary.analysis import Ints
from medactuary_desktop.tables.columns import ShownColumn, as_entered
from medactuary_desktop.theme import colours
from medactuary_desktop.widgets import tooltip

Index = QModelIndex | QPersistentModelIndex

# Looked up once: `data` is called a thousand times per repaint.
_DISPLAY, _EDIT, _TIP, _ALIGN, _INK, _FILL = (
    Qt.ItemDataRole[f"{name}Role"].value
    for name in ("Display", "Edit", "ToolTip", "TextAlignment", "Foreground", "Background")
)
_LEFT = (Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter).value
_RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value
_READ = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_WRITE = _READ | Qt.ItemFlag.ItemIsEditable
_ROOT = QModelIndex()


class ColumnsModel(QAbstractTableModel):
    # The row in the columns (not on screen), the column and the text. The owner makes the change.
    typed = Signal(int, int, str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.columns: tuple[ShownColumn, ...] = ()
        # For each row on screen, its row in the columns.
        self.rows: Ints = np.arange(0)
        self.editable = False
        self.row_label: Callable[[int], str] = lambda row: str(row + 1)
        # The row and column of a cell that stops the run.
        self.faulty: tuple[int, int] | None = None

    @property
    def length(self) -> int:
        """Of the whole table, however it is filtered."""
        return len(self.columns[0].values) if self.columns else 0

    def show(self, columns: tuple[ShownColumn, ...], rows: Ints) -> None:
        """With the same rows as before, the selection, the scroll position and any open editor stay."""
        if rows.size and len(columns) == len(self.columns) and np.array_equal(rows, self.rows):
            self.columns, self.rows = columns, rows
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(columns) - 1)
            return
        self.beginResetModel()
        self.columns, self.rows = columns, rows
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _WRITE if self.editable else _READ

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _ALIGN, _INK, _FILL, _EDIT, _TIP) or not index.isValid():
            return None
        column, row = self.columns[index.column()], self.rows[index.row()]
        if role == _DISPLAY:
            return column.text(row)
        if role == _ALIGN:
            return _RIGHT if column.numeric else _LEFT
        if role == _INK:
            return QColor(colours().muted) if column.unused else None
        if role == _FILL:
            return QColor(colours().failed) if self.faulty == (row, index.column()) else None
        text = as_entered(column.values[row])
        return text if role == _EDIT else tooltip(text)

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if value != self.data(index, _EDIT):
            self.typed.emit(int(self.rows[index.row()]), index.column(), value)
        return True

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role == _DISPLAY and section < len(self.rows):
                return self.row_label(int(self.rows[section]))
            return _RIGHT if role == _ALIGN else None
        if section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == _DISPLAY:
            return column.heading
        if role == _ALIGN:
            return _RIGHT if column.numeric else _LEFT
        return tooltip(column.help or column.title) if role == _TIP else None
