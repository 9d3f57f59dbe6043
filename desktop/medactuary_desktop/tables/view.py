"""The one table of the window, with its filter and Copy."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QItemSelectionModel, QItemSelectionRange, QModelIndex, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTableView, QWidget

from medactuary.analysis import Format, Ints, silent
from medactuary_desktop.activity_bar import ActivityBar
from medactuary_desktop.dialogs import explanation
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.numbers import local
from medactuary_desktop.state.activity import Activity
from medactuary_desktop.tables.arranging import Arrangement, arranged
from medactuary_desktop.tables.clipboard import Clip, clip, put_on_clipboard
from medactuary_desktop.tables.columns import ShownColumn
from medactuary_desktop.tables.model import ColumnsModel
from medactuary_desktop.widgets import Choice, OneLine, button, column, ems, row, tooltip

_AT_ONCE = 5000  # cells; larger tables are arranged and copied by a worker
_SIZED_FROM = 500  # rows


class _RowNumbers(QHeaderView):
    """Qt's own would measure two hundred of them, again and again."""

    def __init__(self, cells: ColumnsModel) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.setSectionsClickable(True)
        self._cells = cells

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance(f"{2 * self._cells.length:03}") + 20, 0)


class Grid(QTableView):
    """The cells. Tab leaves the table, so that the keyboard is never trapped in it."""

    def __init__(self) -> None:
        super().__init__(wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.cells = ColumnsModel(self)
        self.setVerticalHeader(_RowNumbers(self.cells))
        self.setModel(self.cells)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(ems(self, 2.1))
        header = self.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.sectionPressed.disconnect()  # a click sorts; it does not select
        # A header that knows the selection asks about every selected row on each repaint.
        header.setSelectionModel(QItemSelectionModel(self.cells, self))

    def paintEvent(self, event: QPaintEvent) -> None:
        # Entering Python here takes the interpreter once; otherwise every cell queues behind a busy worker.
        super().paintEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self.setCurrentIndex(self.moveCursor(self.CursorAction.MoveDown, Qt.KeyboardModifier.NoModifier))

    def fit_columns(self, *, shrink: bool) -> None:
        metrics, padding = self.fontMetrics(), ems(self, 2.4)
        sample = np.unique(np.linspace(0, self.cells.length - 1, _SIZED_FROM, dtype=int))[: self.cells.length]
        for number, shown in enumerate(self.cells.columns):
            rows = sample.tolist()
            if shown.values.dtype != object and rows:  # a figure cut short would mislead
                extremes = np.fmax.reduce(shown.values), np.fmin.reduce(shown.values)
                rows = [*rows[:3], *((shown.values == each).argmax() for each in extremes)]
            else:
                rows = sorted(rows, key=lambda row: len(str(shown.values[row])))[-5:]
            # A header leaves room for the sign of sorting.
            texts = [
                *(f"{line}m" for line in shown.heading.split("\n")),
                *(shown.text(index)[:80] for index in rows),
            ]
            widest = max(map(metrics.horizontalAdvance, texts)) + padding
            least = ems(self, 5) if shrink else self.columnWidth(number)
            self.setColumnWidth(number, max(least, min(widest, ems(self, 36))))

    def blocks(self) -> list[QItemSelectionRange]:
        """The selection as rectangles; asking for its cells would take seconds on a large table."""
        selection = self.selectionModel().selection()
        return [selection.at(number) for number in range(selection.count())]

    def selected(self) -> tuple[Ints, list[int]]:
        """The rows (in the columns, in the order on screen) and the columns that the selection touches."""
        chosen = np.zeros(len(self.cells.rows), dtype=bool)
        columns: set[int] = set()
        for part in self.blocks():
            chosen[part.top() : part.bottom() + 1] = True
            columns.update(range(part.left(), part.right() + 1))
        return self.cells.rows[chosen], sorted(columns)


class TableView(QWidget):
    def __init__(self, runner: JobRunner) -> None:
        super().__init__()
        self.grid = Grid()
        self.activity = Activity(runner, self)
        self._how = Arrangement()
        self._every_row: Ints = np.arange(0)
        self._refusal = ""
        # Goes under a copy that has its headers.
        self.footnote = ""
        self.filter = QLineEdit(placeholderText="Filter rows", clearButtonEnabled=True)
        self.filter.setAccessibleName("Filter rows")
        self.filter.setToolTip(tooltip("Text to find, or a comparison: >1000, <=5%, =North, <>North"))
        self.filter.setMaximumWidth(ems(self, 14))
        self.filter_column = Choice("Column to filter")
        self.status = OneLine("muted")
        self.copy_button = button("Copy table", self.copy_all, tip="Copy the rows shown, at full precision")
        self.tools = row(self.filter, self.filter_column, self.status, self.copy_button)
        self.tools.setStretch(2, 1)
        self.setLayout(column(self.tools, self.grid, ActivityBar(self.activity)))

        self._pause = QTimer(self, singleShot=True, interval=200)
        self._pause.timeout.connect(self._filter)
        self.filter.textChanged.connect(self._pause.start)
        self.filter_column.activated.connect(self._filter)
        self.grid.horizontalHeader().sortIndicatorChanged.connect(self._sort)
        self.activity.failed.connect(lambda error: self.status.setText(explanation(error)))
        self.command("&Copy", QKeySequence.StandardKey.Copy).triggered.connect(lambda: self.copy(False))
        self.command("Copy with &headers", "Ctrl+Shift+C").triggered.connect(lambda: self.copy(True))
        for text, keys, order in (
            ("Sort &ascending", "Alt+Up", Qt.SortOrder.AscendingOrder),
            ("Sort &descending", "Alt+Down", Qt.SortOrder.DescendingOrder),
        ):
            self.command(text, keys).triggered.connect(lambda _, order=order: self._sort_current(order))
        self.command("&Filter", QKeySequence.StandardKey.Find).triggered.connect(self.filter.setFocus)

    def command(self, text: str, keys: QKeySequence.StandardKey | str) -> QAction:
        """An entry of the cells' menu, with a shortcut that works while they have the keyboard."""
        action = QAction(text, self.grid, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
        action.setShortcut(QKeySequence(keys))
        self.grid.addAction(action)
        return action

    def show_columns(self, name: str, columns: tuple[ShownColumn, ...], *, edited: bool = False) -> None:
        """The same table again keeps its sorting and filter; if `edited`, its rows do not move either."""
        model, length = self.grid.cells, len(columns[0].values) if columns else 0
        headers = [shown.title for shown in columns]
        before = [self.filter_column.itemText(index + 1) for index in range(len(model.columns))]
        same = name == self.grid.accessibleName() and headers == before
        if same and edited and length == model.length and not self.activity.doing("arrange"):
            self._show(columns, model.rows)
            self.grid.fit_columns(shrink=False)
            return
        self._every_row = np.arange(length)
        self._show(columns, self._every_row)
        if same:
            self._arrange(self._how)
        else:
            self.grid.setAccessibleName(name)
            self.filter_column.clear()
            self.filter_column.addItems(["All columns", *headers])
            self.show_all_rows()
            self.grid.selectionModel().clear()
            self.grid.scrollToTop()
        self.grid.fit_columns(shrink=not same)

    def show_all_rows(self) -> None:
        self.filter.clear()
        self._pause.stop()
        self._how = Arrangement()
        self.grid.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._arrange(self._how)

    def go_to(self, row: int, column: int) -> None:
        self.show_all_rows()
        index = self.grid.cells.index(row, column)
        self.grid.setCurrentIndex(index)
        self.grid.scrollTo(index, QTableView.ScrollHint.PositionAtCenter)
        self.grid.setFocus()

    def refuse_copying(self, reason: str) -> None:
        """The empty reason allows it again."""
        if reason == self._refusal:
            return
        self._refusal = reason
        self.copy_button.setEnabled(not reason)
        self.activity.stop("copy")
        self._count()

    def copy(self, headers: bool) -> None:
        rows, numbers = self.grid.selected()
        everything = len(rows) == len(self.grid.cells.rows) > 1 and len(numbers) == len(
            self.grid.cells.columns
        )
        if numbers:
            self._copy([self.grid.cells.columns[number] for number in numbers], rows, headers or everything)
        else:
            self.copy_all()

    def copy_all(self) -> None:
        self._copy(list(self.grid.cells.columns), self.grid.cells.rows, True)

    def _copy(self, columns: list[ShownColumn], rows: Ints, headers: bool) -> None:
        def done(cells: Clip) -> None:
            put_on_clipboard(cells)
            self.status.setText(f"Copied {row_count(len(rows))}")

        work = partial(clip, columns, rows, headers, footnote=self.footnote if headers else "")
        if self._refusal:
            self.status.setText(self._refusal)
        elif len(rows) * len(columns) <= _AT_ONCE:
            self.activity.stop("copy")
            done(work(silent))
        else:
            self.activity.start("copy", "Copying", work, done)

    def _sort_current(self, order: Qt.SortOrder) -> None:
        self.grid.horizontalHeader().setSortIndicator(max(self.grid.currentIndex().column(), 0), order)

    def _sort(self, number: int, order: Qt.SortOrder) -> None:
        descending = order == Qt.SortOrder.DescendingOrder
        self._arrange(replace(self._how, sort_by=number if number >= 0 else None, descending=descending))

    def _filter(self) -> None:
        chosen = self.filter_column.currentIndex()
        wanted = self.filter.text().strip()
        self._arrange(replace(self._how, wanted=wanted, wanted_in=chosen - 1 if chosen > 0 else None))

    def _arrange(self, how: Arrangement) -> None:
        self._how = how
        model = self.grid.cells
        columns = model.columns
        self.activity.stop("arrange")
        if not columns or (how.sort_by is None and not how.wanted):
            self._show(columns, self._every_row)
        elif model.length * len(columns) <= _AT_ONCE:
            self._show(columns, arranged(columns, how, silent))
        else:
            self.activity.start(
                "arrange", "Arranging", partial(arranged, columns, how), partial(self._show, columns)
            )

    def _show(self, columns: tuple[ShownColumn, ...], rows: Ints) -> None:
        model, current = self.grid.cells, self.grid.currentIndex()
        at = (current.row(), current.column())
        model.show(columns, rows)
        if self.grid.currentIndex() == QModelIndex() and at[0] >= 0:
            self.grid.setCurrentIndex(model.index(min(at[0], len(rows) - 1), at[1]))
        self.grid.viewport().update()
        self.grid.verticalHeader().viewport().update()
        self._count()

    def _count(self) -> None:
        shown, length = len(self.grid.cells.rows), self.grid.cells.length
        part = f"{local(shown, Format.COUNT)} of " if shown != length else ""
        self.status.setText(part + row_count(length))


def row_count(count: int) -> str:
    return f"{local(count, Format.COUNT)} {'row' if count == 1 else 'rows'}"
