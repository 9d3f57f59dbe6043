"""The input tables down the side of a tab: what is loaded, what is missing, and what can be added."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QBoxLayout, QFrame, QMenu, QWidget

from medactuary.analysis import InputTable
from medactuary.methods import method_named
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.state.typing_in import awaits_typing
from medactuary_desktop.tab.data_actions import DataActions
from medactuary_desktop.tab.data_page import origin
from medactuary_desktop.tables.view import row_count
from medactuary_desktop.widgets import (
    OneLine,
    Sign,
    column,
    label,
    literal,
    menu_button,
    restyle,
    row,
    tooltip,
)

_ROOMY = 3  # cards; any more get one line each, so that the options stay in view


class TableCard(QFrame):
    clicked = Signal()

    def __init__(self, spec: InputTable) -> None:
        super().__init__()
        self.spec = spec
        self.setProperty("look", "table")
        self.setToolTip(tooltip(spec.help))
        self._sign = Sign()
        title = OneLine("strong")
        title.setText(spec.title)
        title.setToolTip("")
        self._state = OneLine("muted")
        self.button = menu_button("", "link")
        self.button.setAccessibleName(f"Commands for {spec.title}")
        self.button.setFixedWidth(28)
        self._lines = column(title, self._state, spacing=0)
        layout = row(self._sign, self._lines, self.button, margins=(8, 4, 2, 4))
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def show_state(self, tone: str, state: str) -> None:
        self._sign.show_tone(tone)
        self._state.setText(state)
        self.setAccessibleName(f"{self.spec.title}: {state}")

    def make_brief(self, brief: bool) -> None:
        directions = QBoxLayout.Direction
        self._lines.setDirection(directions.LeftToRight if brief else directions.TopToBottom)
        self._lines.setStretch(0, 3 * brief)
        self._lines.setStretch(1, 2 * brief)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit()
        else:
            self.button.showMenu()


class TableCards(QWidget):
    """Optional tables wait in a menu, so that the options stay in view."""

    # With the name of a table to show.
    picked = Signal(str)

    def __init__(self, controller: TabController, actions: DataActions) -> None:
        super().__init__()
        self._controller = controller
        self._actions = actions
        self.add_button = menu_button("Add a table", "link")
        self.add_button.menu().aboutToShow.connect(self._list_absent)
        self.cards = {spec.name: TableCard(spec) for spec in controller.method.tables}
        for name, card in self.cards.items():
            card.button.menu().aboutToShow.connect(partial(self._list_commands, card.button.menu(), name))
            card.clicked.connect(partial(self._on_click, name))
        heading = row(label("Data", "heading", wrap=False), None, self.add_button)
        self.setLayout(column(heading, *self.cards.values(), spacing=5))
        controller.changed.connect(self._refresh)
        self._refresh()

    def mark_shown(self, shown: str) -> None:
        for name, card in self.cards.items():
            restyle(card, "shown", "yes" if name == shown else "")

    def _refresh(self) -> None:
        workspace = self._controller.workspace
        wanted = [
            name for name, card in self.cards.items() if card.spec.required or name in workspace.imports
        ]
        if len(wanted) == 1:  # there is room to show that more can be given
            wanted = list(self.cards)[:2]
        for name, card in self.cards.items():
            table, link = workspace.tables.get(name), workspace.links.get(name)
            if table and link:
                source = method_named(link.source).title
                state = (
                    f"Outdated: {source} has changed"
                    if link.stale
                    else f"Linked to {source} · {row_count(len(table.source))}"
                )
                card.show_state("caution" if link.stale else "fail" if table.problem else "linked", state)
            elif table:
                state = f"{row_count(len(table.source))} · {origin(table.record)}"
                fault = "info" if awaits_typing(workspace) else "fail"
                card.show_state(fault if table.problem else "pass", state)
            elif name in workspace.withheld:
                card.show_state(
                    "info", "Being read…" if self._controller.arriving else "Left out of this filing"
                )
            else:
                need = "Needed" if card.spec.required else "Optional"
                card.show_state("absent", f"{need}: open or drop it here")
            card.setVisible(name in wanted)
            restyle(card, "loaded", "yes" if table else "")
        shown = sum(not card.isHidden() for card in self.cards.values())
        for card in self.cards.values():
            card.make_brief(shown > _ROOMY)
        self.add_button.setVisible(shown < len(self.cards))

    def _on_click(self, name: str) -> None:
        if name in self._controller.workspace.tables:
            self.picked.emit(name)
        else:
            self.cards[name].button.showMenu()

    def _list_absent(self) -> None:
        menu = self.add_button.menu()
        menu.clear()
        menu.setToolTipsVisible(True)
        for name, card in self.cards.items():
            if card.isHidden():
                ways = menu.addMenu(literal(card.spec.title))
                ways.menuAction().setToolTip(card.toolTip())
                self._list_commands(ways, name)

    def _list_commands(self, menu: QMenu, name: str) -> None:
        controller, actions = self._controller, self._actions
        table, known = controller.workspace.tables.get(name), name in controller.workspace.imports
        menu.clear()
        for text, command, offered in (
            ("&Show and edit", self.picked.emit, table),
            ("&Import view…", actions.import_view, table),
            (
                "&Replace data, with the same choices…",
                actions.replace_data,
                known and name not in controller.workspace.links,
            ),
            ("&Open a file…", actions.choose_file, True),
            ("&Paste from the clipboard", actions.paste, True),
            ("&Type it in", controller.start_blank, not known and not self.cards[name].spec.member_level),
            ("Re&move", controller.remove, known),
        ):
            if offered:
                menu.addAction(text, partial(command, name))
