"""An empty tab: the question it answers, the data it needs, and the ways to start."""

from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from medactuary.analysis import InputTable
from medactuary.methods import method_named
from medactuary_desktop.activity_bar import ActivityBar
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.tab.data_actions import DataActions
from medactuary_desktop.tab.filing_actions import FilingActions
from medactuary_desktop.widgets import (
    Banner,
    button,
    column,
    empty_out,
    label,
    menu_button,
    row,
    sheet_page,
    words,
)


class Welcome(QWidget):
    def __init__(
        self,
        controller: TabController,
        actions: DataActions,
        filing: FilingActions,
    ) -> None:
        super().__init__()
        method = self._method = controller.method
        self._filing = filing
        self._ready = column()
        self.open_button = button(
            "Open a file…", partial(filing.open_file, None), "primary", "Data or a saved workbook (Ctrl+O)"
        )
        self.example_button = button("Try an example", actions.open_first_example, tip="Ctrl+E")
        self.template_button = button("Save a template…", actions.write_template, tip="A workbook to fill in")
        more = menu_button("More examples")
        more.menu().aboutToShow.connect(partial(actions.list_examples, more.menu()))
        first = method.tables[0]
        typing = (
            [] if first.member_level else [button("Type it in", partial(controller.start_blank, first.name))]
        )
        starts = column(
            row(self.open_button, *typing, self.example_button, more, self.template_button, None),
            label("You can also drop a file here, or paste a table copied from Excel (Ctrl+V).", "muted"),
        )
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
            self._ready,
            starts,
            ActivityBar(controller.activity),
            column(label("The data it needs", "heading"), needs),
            spacing=20,
        )
        self.setLayout(column(sheet_page(sheet, 76)))

    def showEvent(self, event: QShowEvent) -> None:
        empty_out(self._ready)
        for name in self._filing.sources_for(self._method.name):
            source = method_named(name).title
            banner = Banner()
            self._ready.addWidget(banner)
            offer = (f"Take it from {source}", partial(self._filing.use, name, self._method.name))
            banner.say("pass", f"The result of {source} has data for this tab.", offer)


def _columns(spec: InputTable) -> str:
    needed = [role.name for role in spec.roles if role.required] + [" or ".join(spec.one_of)] * bool(
        spec.one_of
    )
    optional = [role.name for role in spec.roles if not role.required and role.name not in spec.one_of]
    text = f"Columns: {words(', '.join(needed)).lower()}."
    return f"{text} Optional: {words(', '.join(optional)).lower()}." if optional else text
