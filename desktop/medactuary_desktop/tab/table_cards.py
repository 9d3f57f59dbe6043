"""The input tables down the side of a tab: what is loaded, what is missing, and what can be done."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QMenu

from medactuary.analysis import InputTable
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.tab.data_actions import DataActions
from medactuary_desktop.tab.data_page import origin
from medactuary_desktop.tables.view import row_count
from medactuary_desktop.widgets import OneLine, Sign, button, column, restyle, row, tooltip


class TableCard(QFrame):
    # With the table's name.
    picked = Signal(str)

    def __init__(self, controller: TabController, actions: DataActions, spec: InputTable) -> None:
        super().__init__()
        self.spec = spec
        self._controller = controller
        self._actions = actions
        self.setProperty("look", "table")
        self.setToolTip(tooltip(spec.help))
        self._sign = Sign()
        title = OneLine("strong")
        title.setText(spec.title)
        title.setToolTip("")
        self._state = OneLine("muted")
        self.menu = QMenu(self)
        self.menu.aboutToShow.connect(self._list_commands)
        self.button = button("", look="link")
        self.button.setProperty("menu", "yes")
        self.button.setMenu(self.menu)
        layout = row(self._sign, column(title, self._state, spacing=0), self.button, margins=(8, 5, 2, 5))
        layout.setStretch(1, 1)
        self.setLayout(layout)
        controller.changed.connect(self._refresh)
        self._refresh()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if (
            event.button() == Qt.MouseButton.LeftButton
            and self.spec.name in self._controller.workspace.tables
        ):
            self.picked.emit(self.spec.name)
        else:
            self.button.showMenu()

    def _refresh(self) -> None:
        workspace = self._controller.workspace
        table = workspace.tables.get(self.spec.name)
        if table:
            tone, state = (
                "fail" if table.problem else "pass",
                f"{row_count(len(table.source))} · {origin(table.record)}",
            )
        elif self.spec.name in workspace.withheld:
            tone, state = "info", "Left out of this filing"
        else:
            tone, state = ("caution", "Needed") if self.spec.required else ("absent", "Optional")
        self._sign.show_tone(tone)
        self._state.setText(state)
        self.button.setText("" if table else "Add")
        self.button.setAccessibleName(f"{'Commands for' if table else 'Add'} {self.spec.title}")
        self.setAccessibleName(f"{self.spec.title}: {state}")
        restyle(self, "loaded", "yes" if table else "")

    def _list_commands(self) -> None:
        controller, actions, name = self._controller, self._actions, self.spec.name
        table, known = controller.workspace.tables.get(name), name in controller.workspace.imports
        self.menu.clear()
        for text, command, offered in (
            ("&Show and edit", self.picked.emit, table),
            ("&Import view…", actions.import_view, table and table.book),
            ("&Replace data, with the same choices…", actions.replace_data, known),
            ("&Open a file…", actions.choose_file, True),
            ("&Paste from the clipboard", actions.paste, True),
            ("&Type it in", controller.start_blank, not known and not self.spec.required),
            ("Re&move", controller.remove, known),
        ):
            if offered:
                self.menu.addAction(text, partial(command, name))
