"""The menus: every command with its shortcut, and when it is available."""

from collections.abc import Callable
from functools import cached_property, partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu

from medactuary.version import __version__
from medactuary_desktop import dialogs
from medactuary_desktop.state.history import Step
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.tables.view import TableView
from medactuary_desktop.theme import THEMES, apply_theme
from medactuary_desktop.user_profile import profile_folder
from medactuary_desktop.widgets import literal
from medactuary_desktop.window.export_commands import ExportCommands
from medactuary_desktop.window.file_commands import FileCommands
from medactuary_desktop.window.link_commands import LinkCommands
from medactuary_desktop.window.manual import Manual
from medactuary_desktop.window.review_commands import ReviewCommands
from medactuary_desktop.window.shell import Shell

_PAGES = ("&Data", "&Summary", "&Charts", "&Tables", "Chec&ks", "Scenar&ios", "&Report")


class Menus(QObject):
    def __init__(
        self,
        window: Shell,
        files: FileCommands,
        review: ReviewCommands,
        exports: ExportCommands,
        links: LinkCommands,
    ) -> None:
        super().__init__(window)
        self._window = window
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._file_menu(files, exports)
        self._edit_menu(exports)
        self._run_menu(links)
        self._review_menu(review)
        self._view_menu()
        self._help_menu(review)
        window.document.changed.connect(self.refresh)
        window.bar.currentChanged.connect(self.refresh)
        self.refresh()

    @cached_property
    def manual(self) -> Manual:
        return Manual(self._window)

    def refresh(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))
        history = self._controller.history
        self._undo.setText(_with_step("&Undo", history.past))
        self._redo.setText(_with_step("&Redo", history.future))

    @property
    def _controller(self) -> TabController:
        return self._window.tab.controller

    def _on_a_tab(self) -> bool:
        return not self._window.at_start

    def _in_use(self) -> bool:
        return self._on_a_tab() and self._controller.in_use and not self._controller.arriving

    def _can_run(self) -> bool:
        return self._in_use() and not (self._controller.problem or self._controller.workspace.stale)

    def _menu(self, title: str) -> QMenu:
        menu = QMenu(title, self._window)
        self._window.menuBar().addMenu(menu)
        menu.aboutToShow.connect(self.refresh)
        return menu

    def _add(
        self,
        menu: QMenu,
        text: str,
        command: Callable[[], object],
        *keys: str,
        when: Callable[[], object] | None = None,
    ) -> QAction:
        action = menu.addAction(text)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.triggered.connect(lambda: command())
        if when:
            self._conditions[action] = when
        return action

    def _file_menu(self, files: FileCommands, exports: ExportCommands) -> None:
        window, menu = self._window, self._menu("&File")

        def list_recent() -> None:
            recent.clear()
            for path in window.settings.recent:
                recent.addAction(literal(str(path)), partial(files.open, [path]))
            if recent.isEmpty():
                recent.addAction("None yet").setEnabled(False)

        def in_use() -> bool:
            return bool(window.document.filing.workspaces)

        self._add(menu, "&New", files.new, "Ctrl+N")
        self._add(menu, "&Open…", files.choose_and_open, "Ctrl+O")
        recent = menu.addMenu("Open &recent")
        recent.aboutToShow.connect(list_recent)
        self._add(menu, "Re&load", files.reload, when=lambda: window.document.path)
        menu.addSeparator()
        self._add(
            menu,
            "Try an &example",
            lambda: window.tab.data.open_first_example(),
            "Ctrl+E",
            when=self._on_a_tab,
        )
        examples = menu.addMenu("&More examples")
        examples.aboutToShow.connect(lambda: window.tab.data.list_examples(examples))
        self._conditions[examples.menuAction()] = self._on_a_tab
        self._add(menu, "Save a &template…", lambda: window.tab.data.write_template(), when=self._on_a_tab)
        self._add(
            menu,
            "Replace &data…",
            self._replace_data,
            "Ctrl+Shift+O",
            when=lambda: self._in_use() and self._controller.workspace.imports,
        )
        menu.addSeparator()
        self._add(menu, "&Cover…", files.edit_cover)
        self._add(menu, "Rows about s&ingle people…", files.choose_member_rows, when=in_use)
        self._add(menu, "&Save", files.save, "Ctrl+S", when=in_use)
        self._add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S", "F12", when=in_use)
        self._add(menu, "Export &PDF…", exports.export_pdf, "Ctrl+P", when=in_use)
        self._add(menu, "Export to &Word…", exports.export_word, when=in_use)
        menu.addSeparator()
        self._add(menu, "E&xit", window.close, "Ctrl+Q")

    def _edit_menu(self, exports: ExportCommands) -> None:
        menu = self._menu("&Edit")
        self._undo = self._add(
            menu,
            "",
            lambda: self._controller.undo(),
            "Ctrl+Z",
            when=lambda: self._on_a_tab() and self._controller.history.past,
        )
        self._redo = self._add(
            menu,
            "",
            lambda: self._controller.redo(),
            "Ctrl+Y",
            "Ctrl+Shift+Z",
            when=lambda: self._on_a_tab() and self._controller.history.future,
        )
        menu.addSeparator()
        # Each table and field has the shortcut itself.
        self._add(
            menu,
            f"&Copy\t{QKeySequence('Ctrl+C').toString(QKeySequence.SequenceFormat.NativeText)}",
            self._copy,
        )
        self._add(
            menu,
            "&Paste as a new table",
            lambda: self._window.tab.data.paste(),
            "Ctrl+Shift+V",
            when=self._on_a_tab,
        )
        self._add(menu, "Copy as P&ython", partial(exports.copy_script, python=True), when=self._can_run)
        self._add(menu, "Copy as co&mmand", partial(exports.copy_script, python=False), when=self._can_run)
        menu.addSeparator()
        self._add(menu, "Reset the &options", lambda: self._controller.reset_options(), when=self._in_use)
        self._add(
            menu,
            "Use the &defaults of scripts",
            lambda: self._controller.reset_options(recommended=False),
            when=self._in_use,
        )
        self._add(menu, "Clear this &tab", lambda: self._controller.clear(), when=self._in_use)

    def _run_menu(self, links: LinkCommands) -> None:
        window, menu = self._window, self._menu("&Run")

        def run() -> None:
            window.finish_typing()
            self._controller.run()

        def cancel() -> None:
            activity = window.document.activity
            (activity if activity.busy else self._controller.activity).cancel()

        def follow(automatic: bool) -> None:
            for controller in window.document.tabs:
                controller.automatic = automatic

        self._add(menu, "&Run", run, "F5", "Ctrl+R", when=self._in_use)
        self._add(menu, "Run a&ll", links.run_all, "Shift+F5", when=lambda: window.document.filing.workspaces)
        self._add(
            menu,
            "&Cancel",
            cancel,
            "Esc",
            when=lambda: window.document.activity.busy or self._controller.activity.busy,
        )
        window.document.activity.changed.connect(self.refresh)
        menu.addSeparator()
        automatic = self._add(
            menu,
            "Run quick methods &automatically",
            lambda: window.settings.keep("automatic", "yes" if automatic.isChecked() else "no"),
        )
        automatic.setCheckable(True)
        automatic.setChecked(True)
        automatic.toggled.connect(follow)
        automatic.setChecked(window.settings.text("automatic") != "no")

    def _review_menu(self, review: ReviewCommands) -> None:
        menu = self._menu("Re&view")
        self._add(menu, "&Verify a workbook…", review.verify)
        menu.addSeparator()
        self._add(menu, "&Pin this run", review.pin)
        self._add(
            menu, "&Compare with the pinned run", review.compare_with_pinned, when=lambda: review.pinned
        )
        self._add(menu, "Compare with a &workbook…", review.compare_with_saved)
        self._add(menu, "Compare &two workbooks…", review.compare_two)

    def _view_menu(self) -> None:
        window, menu = self._window, self._menu("Vie&w")
        self._add(menu, "Start", partial(window.show_tab, None), "Ctrl+0")
        for number, tab in enumerate(window.tabs):
            title = literal(tab.controller.method.title)
            self._add(menu, title, partial(window.show_tab, tab), f"Ctrl+{number + 1}")
        self._add(menu, "&Next method", partial(self._step, 1), "Ctrl+Tab", "Ctrl+PgDown")
        self._add(menu, "&Previous method", partial(self._step, -1), "Ctrl+Shift+Tab", "Ctrl+PgUp")
        menu.addSeparator()
        for number, title in enumerate(_PAGES):
            self._add(
                menu,
                title,
                partial(self._show_page, number),
                f"Alt+{number + 1}",
                when=self._in_use,
            )
        menu.addSeparator()
        themes, group = menu.addMenu("&Appearance"), QActionGroup(self)
        for name, title in THEMES.items():
            action = group.addAction(self._add(themes, title, partial(self._choose_theme, name)))
            action.setCheckable(True)
            action.setChecked(name == window.settings.text("theme", "system"))
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system)

    def _help_menu(self, review: ReviewCommands) -> None:
        menu = self._menu("&Help")
        self._add(
            menu,
            "This &method",
            lambda: self.read(self._controller.method.name if self._on_a_tab() else "index"),
            "F1",
        )
        self._add(menu, "&Tutorial", partial(self.read, "tutorial"))
        self._add(menu, "The &window and its keys", partial(self.read, "window"))
        self._add(menu, "&Contents", partial(self.read, "index"))
        menu.addSeparator()
        self._add(menu, "&Self-test", review.self_test)
        self._add(menu, "&About MedActuary", self._about)

    def _replace_data(self) -> None:
        tab = self._window.tab
        tab.data.replace_data(tab.workbench.table_name if tab.workbench.showing_data else "")

    def _copy(self) -> None:
        views = [view for view in self._window.tab.findChildren(TableView) if view.isVisible()]
        if isinstance(editor := QApplication.focusWidget(), QLineEdit):
            editor.copy()
        elif views:
            views[0].copy(headers=False)
        elif self._in_use() and self._controller.workspace.result:
            self._window.tab.workbench.results.charts.copy_button.click()

    def _step(self, by: int) -> None:
        bar = self._window.bar
        bar.setCurrentIndex((bar.currentIndex() + by) % bar.count())

    def _show_page(self, number: int) -> None:
        pages = self._window.tab.workbench.results
        if pages.isTabEnabled(number):
            pages.setCurrentIndex(number)
            pages.tabBar().setFocus()

    def _choose_theme(self, name: str) -> None:
        self._window.settings.keep("theme", name)
        apply_theme(name)

    def _follow_system(self) -> None:
        apply_theme(self._window.settings.text("theme", "system"))

    def read(self, page: str) -> None:
        self.manual.show_page(page)
        self.manual.show()
        self.manual.raise_()
        self.manual.activateWindow()

    def _about(self) -> None:
        text = (
            "A workbench for health actuaries, under the MIT licence. It uses Qt, under the LGPL.\n\n"
            f"It never uses the network. Settings, the log and the recovery copy are in {profile_folder()}."
        )
        dialogs.ask(self._window, f"MedActuary {__version__}", text, "Close", tone="medactuary")


def _with_step(verb: str, steps: list[Step]) -> str:
    return f"{verb} {steps[-1].what}" if steps else verb
