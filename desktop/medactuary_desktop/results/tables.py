"""A report's tables, one at a time."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QListWidgetItem, QWidget

from medactuary.analysis import Table
from medactuary_desktop.captions import EXAMPLE, PLAIN, Captions
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.tables.columns import result_columns
from medactuary_desktop.tables.view import TableView
from medactuary_desktop.widgets import column, contents_list, label, row, tooltip


class ResultTables(QWidget):
    def __init__(self, runner: JobRunner) -> None:
        super().__init__()
        self.contents = contents_list("Result tables")
        self.view = TableView(runner)
        self._note = label(look="muted")
        self._tables: list[Table | None] = []
        self._shown: Table | None = None
        self._chosen = ""
        self._captions = PLAIN
        layout = row(self.contents, column(self.view, self._note), spacing=12)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.contents.currentRowChanged.connect(self._show_chosen)

    def show_tables(self, tables: tuple[Table, ...], captions: Captions = PLAIN) -> None:
        """The table that was chosen stays chosen, so that an option's effect can be watched."""
        if captions != self._captions:
            self._captions, self._shown = captions, None
        self.view.footnote = EXAMPLE if captions.example else ""
        detail = [table for table in tables if table.detail]
        self._tables = [
            *(table for table in tables if not table.detail),
            *([None, *detail] if detail else []),
        ]
        self.contents.blockSignals(True)
        self.contents.clear()
        for table in self._tables:
            item = QListWidgetItem(table.title if table else "Supporting detail", self.contents)
            item.setToolTip(tooltip(table.note if table else ""))
            if table is None:
                item.setFlags(Qt.ItemFlag.NoItemFlags)
        names = {table.name: number for number, table in enumerate(self._tables) if table}
        self.contents.setCurrentRow(names.get(self._chosen, next(iter(names.values()), -1)))
        self.contents.blockSignals(False)
        self.contents.setHidden(len(tables) < 2)
        self._show_chosen()

    def showEvent(self, event: QShowEvent) -> None:
        self._show_chosen()

    def _show_chosen(self) -> None:
        table = self._tables[self.contents.currentRow()] if self._tables else None
        if table is None or table is self._shown or not self.isVisible():
            return
        self._shown, self._chosen = table, table.name
        self.view.show_columns(table.title, result_columns(table, self._captions))
        self._note.setText(table.note)
        self._note.setVisible(bool(table.note))
