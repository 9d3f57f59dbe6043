"""The ways in which data get into a tab: files, the clipboard, examples and the import view."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMenu, QWidget

from medactuary.analysis import InputTable, Progress, portion
from medactuary.importing import Book, ImportedTable, Recipe, SourceTable, book_from_text, open_book
from medactuary.workspace.examples import window_examples
from medactuary_desktop import dialogs
from medactuary_desktop.state.reading import (
    Reading,
    Unguessed,
    displaced,
    one_for_each_table,
    read_book,
    read_replacement,
    read_table,
    wanted_table,
)
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.tables.clipboard import clipboard_text
from medactuary_desktop.user_profile import Settings
from medactuary_desktop.widgets import literal, tooltip

_PASTED = "Clipboard"


class DataActions(QObject):
    # For the status bar.
    said = Signal(str)

    def __init__(self, controller: TabController, settings: Settings, parent: QWidget) -> None:
        super().__init__(parent)
        self._controller = controller
        self._settings = settings
        self._widget = parent
        controller.needs_import_view.connect(self._on_unguessed)

    def open_files(self, paths: Sequence[Path], name: str = "", opened: Sequence[Book] = ()) -> None:
        """Into the named table, or whichever they turn out to hold. They may be `opened` already."""

        def work(progress: Progress) -> list[Reading]:
            found = []
            for number, path in enumerate(paths):
                share = portion(progress, number / len(paths), (number + 1) / len(paths))
                book = opened[number] if opened else open_book(path, progress=portion(share, 0, 0.2))
                found += self._read(book, name, portion(share, 0.2, 1))
            return one_for_each_table(found)

        self._take_read(work, name)
        for path in paths:
            self._settings.remember(path)

    def choose_file(self, name: str) -> None:
        title = f"Open a file for: {self._controller.method.table(name).title}"
        if path := dialogs.file_to_open(self._widget, title, self._settings.folder):
            self.open_files([path], name)

    def paste(self, name: str = "") -> None:
        self.open_text(clipboard_text(), name)

    def open_text(self, text: str, name: str = "") -> None:
        if not text.strip():
            self.said.emit("There is nothing to paste. Copy a table with its headers first.")
            return
        self._take_read(lambda progress: self._read(book_from_text(text, _PASTED), name, progress), name)

    def replace_data(self, name: str = "") -> None:
        """In one step: the file is read with the saved choices, and the method is run."""
        workspace = self._controller.workspace
        name = name or next(iter(workspace.imports))
        title = f"Replace the data of: {workspace.method.table(name).title}"
        if path := dialogs.file_to_open(self._widget, title, self._settings.folder):

            def work(progress: Progress) -> list[Reading]:
                book = open_book(path, progress=portion(progress, 0, 0.2))
                return read_replacement(book, workspace, name, portion(progress, 0.2, 1))

            self._controller.read(work, run=True)
            self._settings.remember(path)

    def import_view(self, name: str) -> None:
        table = self._controller.workspace.tables[name]
        text = "The import view reads the file again, without the changes that you made to its cells here."
        if (
            table.book
            and self._controller.was_edited(name)
            and not dialogs.ask(self._widget, "Set your edits aside?", text, "Open the import view", "Cancel")
        ):
            return
        self._show_import_view(table.book or table.source, table.spec, table.recipe, afresh=False)

    def write_template(self) -> None:
        method = self._controller.method
        suggestion = self._settings.folder / f"{method.title} template.xlsx"
        path = dialogs.file_to_write(self._widget, "Save a template", suggestion, dialogs.WORKBOOKS)
        if path is None:
            return

        def work(progress: Progress) -> None:
            from medactuary.workbook.template import write_template  # keeps openpyxl out of the start

            write_template(method, path)

        message = f"Saved {path.name}. Fill it in in Excel, then open it here."
        self._controller.activity.start(
            "template", "Writing the template", work, lambda _: self.said.emit(message)
        )

    def list_examples(self, menu: QMenu) -> None:
        menu.clear()
        menu.setToolTipsVisible(True)
        for example in window_examples(self._controller.method):
            action = menu.addAction(literal(example.title))
            action.setToolTip(tooltip(example.credit))
            action.triggered.connect(lambda _, example=example: self._controller.open_example(example))

    def open_first_example(self) -> None:
        self._controller.open_example(window_examples(self._controller.method)[0])

    def _read(self, book: Book, name: str, progress: Progress) -> list[Reading]:
        method = self._controller.method
        if name:
            return read_table(book, method.table(name), progress)
        return read_book(book, method, wanted_table(self._controller.workspace), progress)

    def _take_read(self, work: Callable[[Progress], list[Reading]], name: str) -> None:
        self._controller.read(
            work, afresh=not name, agreed=lambda found: bool(name) or self._may_replace(found)
        )

    def _may_replace(self, found: Sequence[Reading]) -> bool:
        """The user did not say which table this is, so a guess does not push out one of theirs."""
        workspace = self._controller.workspace
        if not (old := displaced(workspace, found)):
            return True
        book, wanted = found[0].book, wanted_table(workspace)
        titles = " and ".join(table.spec.title for table in old)
        text = f"{titles} now comes from {old[0].record.file or 'what you typed in'}."
        answers = [f"Replace {titles}", "Cancel"]
        other = workspace.method.table(wanted) if wanted and len(found) == 1 else None
        if other:
            answers.insert(0, f"Use it for {other.title}")
        answer = dialogs.ask(self._widget, f"What is {book.name if book else 'this'} for?", text, *answers)
        if other and book and answer == answers[0]:
            self._controller.read(partial(read_table, book, other))
            return False
        return bool(answer)

    def _on_unguessed(self, table: Unguessed) -> None:
        self._show_import_view(table.book, table.spec, table.recipe, afresh=True)

    def _show_import_view(
        self, book: Book | SourceTable, spec: InputTable, recipe: Recipe, *, afresh: bool
    ) -> None:
        from medactuary_desktop.import_view import ImportDialog  # not needed for the start

        dialog = ImportDialog(self._controller.activity.runner, book, spec, recipe, self._widget)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.imported.connect(partial(self._take, afresh))
        dialog.open()

    def _take(self, afresh: bool, table: ImportedTable) -> None:
        self._controller.take([table], afresh=afresh)
