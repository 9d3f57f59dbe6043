"""The main window: a tab for each method, and the filing's commands above them."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QStackedWidget

from medactuary_desktop.activity_bar import ActivityBar
from medactuary_desktop.tab.method_tab import MethodTab
from medactuary_desktop.tab.table_cards import TableCard
from medactuary_desktop.user_profile import Settings
from medactuary_desktop.widgets import (
    OneLine,
    Sign,
    button,
    column,
    ems,
    framed,
    literal,
    row,
    size_to,
    tab_in_order,
    tooltip,
)
from medactuary_desktop.window.file_commands import FileCommands
from medactuary_desktop.window.menus import Menus
from medactuary_desktop.window.review_commands import ReviewCommands
from medactuary_desktop.window.shell import Shell


class MainWindow(Shell):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.files = FileCommands(self)
        self.review = ReviewCommands(self)
        self._leaving = False
        self._stack = QStackedWidget()
        self._marks: list[Sign] = []
        for controller in self.document.tabs:
            tab = MethodTab(controller, settings, self.files.choose_and_open)
            tab.data.said.connect(self.say)
            self.tabs.append(tab)
            self._stack.addWidget(tab)
            self._marks.append(Sign(""))
            number = self.bar.addTab(literal(controller.method.title))
            mark = framed(row(self._marks[-1], margins=(3, 0, 5, 0)))
            self.bar.setTabButton(number, self.bar.ButtonPosition.RightSide, mark)
        self.bar.currentChanged.connect(self._stack.setCurrentIndex)
        self.menus = Menus(self, self.files, self.review)

        self.pdf_button = button("Export PDF…", self.files.export_pdf, tip="The report of all tabs (Ctrl+P)")
        self.save_button = button("Save workbook", self.files.save, tip="All tabs in one Excel file (Ctrl+S)")
        self._cover_button = button(
            "Cover…", self.files.edit_cover, tip="Entity, valuation date, author and notes"
        )
        top = row(
            self.bar, None, self._cover_button, self.pdf_button, self.save_button, margins=(6, 0, 12, 0)
        )
        top.setStretch(0, 100)
        self.setCentralWidget(framed(column(framed(top, "top"), self.banner, self._stack, spacing=0)))
        self.progress = ActivityBar(self.document.activity)
        self.progress.setFixedWidth(ems(self, 30))
        self.statusBar().addPermanentWidget(self.progress)
        self.credit = OneLine("muted")
        self.statusBar().addWidget(self.credit, 1)
        self.statusBar().setContentsMargins(12, 0, 12, 0)
        self.statusBar().setSizeGripEnabled(False)
        self.setAcceptDrops(True)

        self.document.changed.connect(self._refresh)
        self.bar.currentChanged.connect(self._refresh)
        self._refresh()
        size_to(self, 108, 66)
        self.restoreGeometry(settings.layout("window"))
        names = [controller.method.name for controller in self.document.tabs]
        self.bar.setCurrentIndex(names.index(last) if (last := settings.text("tab")) in names else 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """On a narrow screen the methods come first; the File menu has these commands too."""
        super().resizeEvent(event)
        extras = (self._cover_button, self.pdf_button)
        needed = sum(part.sizeHint().width() + ems(self, 1) for part in (self.bar, self.save_button, *extras))
        for extra in extras:
            extra.setVisible(self.width() >= needed)

    def focusNextPrevChild(self, forwards: bool) -> bool:
        tab_in_order(self.centralWidget())
        return super().focusNextPrevChild(forwards)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste) and not self.tab.controller.in_use:
            self.tab.data.paste()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        data = event.mimeData()
        if _dropped_files(event) or (not data.hasUrls() and "\n" in data.text()):
            # As a move, cells dragged from a spreadsheet would be cleared there.
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        """What is dropped on a table's card goes to that table."""
        target = self.childAt(event.position().toPoint())
        while target is not None and not isinstance(target, TableCard):
            target = target.parentWidget()
        name, paths = target.spec.name if target else "", _dropped_files(event)
        if not paths:
            self.tab.data.open_text(event.mimeData().text(), name)
        elif name:
            self.tab.data.open_files(paths, name)
        else:
            self.files.open(paths)
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()

    def closeEvent(self, event: QCloseEvent) -> None:
        asking = True

        def leave() -> None:
            self._leaving = True
            if not asking:  # a save came first
                QTimer.singleShot(0, self, self.close)

        if not self._leaving:
            self.files.unless_unsaved(leave)
        asking = False
        if not self._leaving:
            event.ignore()
            return
        self.settings.keep("window", self.saveGeometry())
        self.settings.keep("tab", self.tab.controller.method.name)
        self.hide()
        self.document.activity.cancel()
        self.runner.shut_down()
        self.files.safety.discard()

    def _refresh(self) -> None:
        document = self.document
        self.setWindowTitle(f"{document.path.name if document.path else 'Untitled'}[*] – MedActuary")
        self.setWindowModified(document.unsaved)
        credit = self.tab.controller.workspace.credit
        self.credit.setText(credit and f"Example data: {credit}")
        for made in (self.pdf_button, self.save_button):
            made.setEnabled(bool(document.filing.workspaces))
        for number, controller in enumerate(document.tabs):
            if controller.running and not controller.follows_changes:
                mark, state = "running", "Running"
            elif controller.failure or (
                controller.in_use and controller.problem and controller.problem.code != "missing-table"
            ):
                mark, state = "fail", "Needs attention"
            elif controller.outdated and not controller.activity.busy:
                mark, state = "caution", "Results are outdated"
            else:
                mark, state = ("in-use", "In this filing") if controller.in_use else ("", "")
            if self.bar.tabData(number) != mark:
                self.bar.setTabData(number, mark)
                self._marks[number].show_tone(mark)
                self.bar.setTabToolTip(number, tooltip(f"{controller.method.question}\n{state}".strip()))


def _dropped_files(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
