"""The sheet as it lies and the table as it is read. Cells are fetched as they are painted."""

from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelectionModel,
    QLocale,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QHeaderView, QTableView

from medactuary.importing import Area, SourceTable, address, letters, text_of
from medactuary_desktop.import_view.preview import Preview
from medactuary_desktop.theme import colours
from medactuary_desktop.widgets import ems, tooltip, words

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_TOP = QModelIndex()
_LONGEST = 300
_SIZED_ROWS, _SIZED_COLUMNS = 30, 60
# For each state of a cell: its background and text colour in the theme, and its words for a screen reader.
_LOOKS = {
    "header": ("selection", "text", "header"),
    "used": ("info", "text", "used"),
    "unused": ("surface", "text", "not used"),
    "left out": ("surface", "muted", "left out"),
    "outside": ("window", "muted", "outside the table"),
    "fault": ("failed", "danger", "at fault"),
}


class _Cells(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._size = (0, 0)
        # The role of each column that has one.
        self._roles: dict[int, str] = {}

    def value(self, row: int, column: int) -> Any:
        raise NotImplementedError

    def state(self, row: int, column: int) -> str:
        raise NotImplementedError

    def title(self, column: int) -> str:
        raise NotImplementedError

    def rowCount(self, parent: _Index = _TOP) -> int:
        return 0 if parent.isValid() else self._size[0]

    def columnCount(self, parent: _Index = _TOP) -> int:
        return 0 if parent.isValid() else self._size[1]

    def text(self, row: int, column: int) -> str:
        value = self.value(row, column)
        text = text_of(value)[:_LONGEST]
        return text.replace(".", QLocale().decimalPoint()) if isinstance(value, float) else text

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        match role:
            case _Role.DisplayRole:
                return " ".join(self.text(row, column).split())
            case _Role.ToolTipRole:
                return tooltip(self.text(row, column))
            case _Role.TextAlignmentRole if isinstance(self.value(row, column), float):
                return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            case _Role.BackgroundRole | _Role.ForegroundRole:
                look = _LOOKS[self.state(row, column)]
                return QColor(getattr(colours(), look[role == _Role.ForegroundRole]))
            case _Role.AccessibleDescriptionRole:
                return _LOOKS[self.state(row, column)][2]
            case _Role.FontRole:
                font, state = QFont(), self.state(row, column)
                font.setBold(state in ("header", "fault"))
                font.setStrikeOut(state == "left out")
                return font
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return str(section + 1) if role == _Role.DisplayRole else None
        if role not in (_Role.DisplayRole, _Role.ToolTipRole) or section >= self._size[1]:
            return None
        text = f"{self.title(section)}\n{words(self._roles.get(section, ' '))}"
        return text if role == _Role.DisplayRole else tooltip(text)


class SheetModel(_Cells):
    sheet = ""

    def show(self, preview: Preview, sheet: str) -> None:
        self.beginResetModel()
        self.sheet, self._grid = sheet, preview.grids.get(sheet)
        self._size = (self._grid.height, self._grid.width) if self._grid else (0, 0)
        place = preview.problem.place if preview.problem else None
        self._fault = place.cell if place and place.sheet == sheet else ""
        # Further sheets of a table are shown plain.
        source = preview.table.source if preview.table and sheet == preview.sheet else None
        self._used = preview.used_in_sheet
        self._extent = source.extent if source is not None else None
        self._roles = {}
        if source is not None and self._extent:
            self._roles = dict.fromkeys(self._extent.across, "across")
            for column, role in preview.roles().items():
                if isinstance(home := source.origins[column].columns, int):
                    self._roles.setdefault(home, role)
        self.endResetModel()

    def value(self, row: int, column: int) -> Any:
        return self._grid.value(row, column) if self._grid else None

    def text(self, row: int, column: int) -> str:
        """A text file's cells show as they were written."""
        if self._grid and self._grid.dialect:
            return self._grid.text(row, column)[:_LONGEST]
        return super().text(row, column)

    def title(self, column: int) -> str:
        return letters(column)

    def state(self, row: int, column: int) -> str:
        if address(row, column) == self._fault:
            return "fault"
        if not self._extent:
            return "unused"
        area = self._extent.area
        if not (area.top <= row <= (area.bottom or 0) and area.left <= column <= (area.right or 0)):
            return "outside"
        if row < area.top + self._extent.header_rows:
            return "header"
        if self._used is not None and not self._used[row]:
            return "left out"
        return "used" if column in self._roles else "unused"


class TableModel(_Cells):
    def show(self, preview: Preview) -> None:
        self.beginResetModel()
        self._source = preview.table.source if preview.table else SourceTable((), ())
        self._size = len(self._source), len(self._source.headers)
        self._fault = (preview.problem.place.row, preview.problem.place.column) if preview.problem else None
        self._roles, self._used = preview.roles(), preview.used
        self.endResetModel()

    def value(self, row: int, column: int) -> Any:
        return self._source.value(row, column)

    def title(self, column: int) -> str:
        return self._source.headers[column]

    def state(self, row: int, column: int) -> str:
        if (row, column) == self._fault:
            return "fault"
        if self._used is not None and not self._used[row]:
            return "left out"
        return "used" if column in self._roles else "unused"


class CellView(QTableView):
    def __init__(self, name: str, cells: _Cells) -> None:
        super().__init__()
        self._cells = cells
        self.setAccessibleName(name)
        self.setModel(cells)
        self.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSectionsClickable(False)
            # Given the view's selection, a header would ask about every row at each repaint.
            header.setSelectionModel(QItemSelectionModel(cells, self))
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(ems(self, 1.9))
        cells.modelReset.connect(self._size_columns)

    def selected(self) -> Area | None:
        ranges = self.selectionModel().selection()
        if ranges.isEmpty():
            return None
        block = ranges.at(0)
        return Area(block.top(), block.left(), block.bottom(), block.right())

    def go_to(self, row: int, column: int) -> None:
        index = self._cells.index(row, column)
        self.setCurrentIndex(index)
        self.scrollTo(index, QTableView.ScrollHint.PositionAtCenter)
        self.setFocus()

    def _size_columns(self) -> None:
        """To most of their first cells, so that one long title does not widen a column."""
        cells, measure = self._cells, self.fontMetrics().horizontalAdvance
        for column in range(min(cells.columnCount(), _SIZED_COLUMNS)):
            widths = sorted(
                measure(cells.text(row, column)) for row in range(min(cells.rowCount(), _SIZED_ROWS))
            )
            title = cells.headerData(column, Qt.Orientation.Horizontal)
            longest = min(max(widths, default=0), ems(self, 10))
            wanted = max([*widths[:-2], longest, *map(measure, title.splitlines())])
            self.setColumnWidth(
                column, min(max(round(wanted * 1.1) + ems(self, 1.6), ems(self, 6.5)), ems(self, 18))
            )
