"""The dialog in which the user confirms an import."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QVBoxLayout, QWidget

from medactuary.analysis import InputTable, Place
from medactuary.importing import Book, ImportedTable, Recipe, import_table
from medactuary_desktop.jobs import Job, JobRunner


class ImportDialog(QDialog):
    imported = Signal(object)

    def __init__(
        self, runner: JobRunner, book: Book, spec: InputTable, recipe: Recipe, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self._table: ImportedTable | None = None
        self._wanted = False
        self._status = QLabel("Reading", textFormat=Qt.TextFormat.PlainText)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self._status)
        layout.addWidget(buttons)
        runner.start(
            self,
            Job(
                lambda progress: import_table(book, spec, recipe, progress=progress),
                self._show,
                lambda error: self._status.setText(str(error)),
            ),
        )

    def jump_to(self, place: Place) -> None:
        self._status.setText(str(place))

    def accept(self) -> None:
        """While the table is still being read, this takes effect once it has been."""
        self._wanted = True
        if self._table is not None:
            self.imported.emit(self._table)
            super().accept()

    def _show(self, table: ImportedTable) -> None:
        self._table = table
        self._status.setText(str(table.problem or table.record))
        if self._wanted:
            self.accept()
