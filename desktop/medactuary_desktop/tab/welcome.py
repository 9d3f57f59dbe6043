"""An empty tab: the question it answers, the data it needs, and the ways to start."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from medactuary.analysis import InputTable
from medactuary_desktop.activity_bar import ActivityBar
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.tab.data_actions import DataActions
from medactuary_desktop.user_profile import Settings
from medactuary_desktop.widgets import (
    button,
    column,
    empty_out,
    ems,
    framed,
    label,
    literal,
    menu_button,
    row,
    scrolled,
    words,
)

_MOST_RECENT = 4


class Welcome(QWidget):
    def __init__(
        self,
        controller: TabController,
        actions: DataActions,
        settings: Settings,
        open_file: Callable[[Path | None], None],
    ) -> None:
        super().__init__()
        method = controller.method
        self._settings = settings
        self._open_file = open_file
        self.open_button = button(
            "Open a file…", partial(open_file, None), "primary", "Data or a saved workbook (Ctrl+O)"
        )
        self.example_button = button("Try an example", actions.open_first_example, tip="Ctrl+E")
        self.template_button = button("Save a template…", actions.write_template, tip="A workbook to fill in")
        more = menu_button("More examples")
        more.menu().aboutToShow.connect(partial(actions.list_examples, more.menu()))
        starts = column(
            row(self.open_button, self.example_button, more, self.template_button, None),
            label("You can also drop a file here, or paste a table copied from Excel (Ctrl+V).", "muted"),
        )
        self._recent = column(spacing=0)
        needs = QGridLayout()
        needs.setHorizontalSpacing(20)
        needs.setVerticalSpacing(10)
        needs.setColumnStretch(1, 1)
        for number, spec in enumerate(method.tables):
            name = [
                label(spec.title, "strong", wrap=False),
                *([] if spec.required else [label("optional", "muted")]),
            ]
            needs.addLayout(column(*name, None, spacing=0), number, 0)
            needs.addLayout(column(label(spec.help), label(_columns(spec), "muted"), spacing=1), number, 1)
        sheet = column(
            column(label(method.title, "figure"), label(method.question, "lead"), spacing=4),
            starts,
            ActivityBar(controller.activity),
            column(label("The data it needs", "heading"), needs),
            self._recent,
            spacing=20,
            margins=(36, 26, 36, 26),
        )
        card = framed(sheet, "sheet")
        card.setMaximumWidth(ems(self, 72))
        centred = row(None, card, None, margins=(16, 16, 16, 16))
        centred.setStretchFactor(card, 100)
        page = column(None, centred, None, None)
        self.setLayout(column(scrolled(framed(page))))

    def showEvent(self, event: QShowEvent) -> None:
        empty_out(self._recent)
        if recent := self._settings.recent[:_MOST_RECENT]:
            self._recent.addWidget(label("Recent files", "heading"))
        for path in recent:
            name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, ems(self, 40))
            link = button(literal(name), partial(self._open_file, path), "link", str(path))
            self._recent.addWidget(link, 0, Qt.AlignmentFlag.AlignLeft)


def _columns(spec: InputTable) -> str:
    needed = [role.name for role in spec.roles if role.required] + [" or ".join(spec.one_of)] * bool(
        spec.one_of
    )
    optional = [role.name for role in spec.roles if not role.required and role.name not in spec.one_of]
    text = f"Columns: {words(', '.join(needed)).lower()}."
    return f"{text} Optional: {words(', '.join(optional)).lower()}." if optional else text
