"""The main window: the start page, a tab for each method, and the filing's commands above them."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QIcon,
    QKeyEvent,
    QKeySequence,
    QResizeEvent,
)
from PySide6.QtWidgets import QStackedWidget

from medactuary_desktop.activity_bar import ActivityBar
from medactuary_desktop.recent_files import RecentFiles
from medactuary_desktop.tab.filing_actions import FilingActions
from medactuary_desktop.tab.method_tab import MethodTab
from medactuary_desktop.tab.table_cards import TableCard
from medactuary_desktop.theme import icon
from medactuary_desktop.user_profile import Settings
from medactuary_desktop.widgets import (
    OneLine,
    Sign,
    button,
    column,
    ems,
    framed,
    label,
    literal,
    menu_button,
    restyle,
    row,
    size_to,
    tab_in_order,
    tooltip,
)
from medactuary_desktop.window.cover_dialog import LAPSED
from medactuary_desktop.window.export_commands import ExportCommands
from medactuary_desktop.window.file_commands import FileCommands
from medactuary_desktop.window.link_commands import LinkCommands
from medactuary_desktop.window.menus import Menus
from medactuary_desktop.window.review_commands import ReviewCommands
from medactuary_desktop.window.shell import Shell
from medactuary_desktop.window.start_page import StartPage


class MainWindow(Shell):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.files = FileCommands(self)
        self.review = ReviewCommands(self)
        self.exports = ExportCommands(self)
        self.links = LinkCommands(self)
        actions = FilingActions(
            self.files.choose_and_open,
            self.files.edit_cover,
            self.links.use,
            self.links.run_all,
            lambda method: self.show_tab(self.tab_of(method)),
            self.links.sources_for,
        )
        self._lapsed = False
        self._leaving = False
        self._stack = QStackedWidget()
        self._marks: list[Sign] = []
        self.start_page = StartPage(
            self.document,
            lambda number: self.show_tab(self.tabs[number]),
            RecentFiles(settings, self.files.choose_and_open, 15),
            ("Open a file…", self.files.choose_and_open),
            ("Tutorial", lambda: self.menus.read("tutorial")),
            ("Verify a workbook…", self.review.verify),
        )
        self._stack.addWidget(self.start_page)
        self.bar.addTab("Start")
        self.bar.setTabButton(0, self.bar.ButtonPosition.RightSide, framed(row(Sign(""))))
        for controller in self.document.tabs:
            tab = MethodTab(controller, settings, actions)
            tab.data.said.connect(self.say)
            self.tabs.append(tab)
            self._stack.addWidget(tab)
            self._marks.append(Sign(""))
            number = self.bar.addTab(literal(controller.method.title))
            mark = framed(row(self._marks[-1], margins=(3, 0, 2, 0)))
            self.bar.setTabButton(number, self.bar.ButtonPosition.RightSide, mark)
        self.bar.currentChanged.connect(self._stack.setCurrentIndex)
        self.menus = Menus(self, self.files, self.review, self.exports, self.links)

        self.export_button = menu_button("Export report")
        self.export_button.setToolTip(tooltip("One report of all tabs"))
        self.export_button.menu().addAction("&PDF…", self.exports.export_pdf)
        self.export_button.menu().addAction("&Word…", self.exports.export_word)
        self.save_button = button("Save workbook", self.files.save, tip="All tabs in one Excel file (Ctrl+S)")
        self._cover_button = button(
            "Cover…", self.files.edit_cover, tip="Entity, currency, statements and sign-off"
        )
        top = row(
            self.bar, None, self._cover_button, self.export_button, self.save_button, margins=(6, 0, 12, 0)
        )
        top.setStretch(0, 100)
        self.setCentralWidget(framed(column(framed(top, "top"), self._stack, spacing=0)))
        self.progress = ActivityBar(self.document.activity)
        self.progress.setFixedWidth(ems(self, 30))
        self.statusBar().addPermanentWidget(self.progress)
        self.sign_off = label(wrap=False)
        self.statusBar().addPermanentWidget(self.sign_off)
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

    def resizeEvent(self, event: QResizeEvent) -> None:
        """On a narrow screen the methods come first; the File menu has these commands too."""
        super().resizeEvent(event)
        extras = (self._cover_button, self.export_button)
        needed = sum(part.sizeHint().width() + ems(self, 1) for part in (self.bar, self.save_button, *extras))
        for extra in extras:
            extra.setVisible(self.width() >= needed)

    def focusNextPrevChild(self, forwards: bool) -> bool:
        tab_in_order(self.centralWidget())
        return super().focusNextPrevChild(forwards)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste) and not (
            self.at_start or self.tab.controller.in_use
        ):
            self.tab.data.paste()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        data = event.mimeData()
        if _dropped_files(event) or (not data.hasUrls() and "\n" in data.text() and not self.at_start):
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
        self.hide()
        self.document.activity.cancel()
        self.runner.shut_down()
        self.files.safety.discard()

    def _refresh(self) -> None:
        document = self.document
        self.setWindowTitle(f"{document.path.name if document.path else 'Untitled'}[*] – MedActuary")
        self.setWindowModified(document.unsaved)
        foot = self.start_page.foot if self.at_start else self.tab.foot
        if foot.indexOf(self.banner) < 0:
            foot.insertWidget(0, self.banner)
        self._show_sign_off()
        credit = "" if self.at_start else self.tab.controller.workspace.credit
        self.credit.setText(credit and f"Example data: {credit}")
        for made in (self.export_button, self.save_button):
            made.setEnabled(bool(document.filing.workspaces) and not document.arriving)
        for number, (controller, sign) in enumerate(zip(document.tabs, self._marks, strict=True), 1):
            mark, state = controller.standing
            if self.bar.tabData(number) != mark:
                self.bar.setTabData(number, mark)
                sign.show_tone(mark)
                self.bar.setTabToolTip(number, tooltip(f"{controller.method.question}\n{state}".strip()))

    def _show_sign_off(self) -> None:
        filing = self.document.filing
        was_lapsed, self._lapsed = self._lapsed, filing.lapsed
        self._cover_button.setIcon(
            icon("caution" if self._lapsed else "pass") if filing.cover.signed_off else QIcon()
        )
        self.sign_off.setText("The sign-off has lapsed" if self._lapsed else filing.cover.status[:40])
        restyle(self.sign_off, "look", "danger" if self._lapsed else "muted")
        if self._lapsed and not was_lapsed:
            self.tell(
                "caution",
                LAPSED,
                ("Cover…", self.files.edit_cover),
                until=lambda: not self.document.filing.lapsed,
            )


def _dropped_files(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
