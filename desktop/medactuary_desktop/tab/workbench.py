"""A tab with data in it: tables and options down the side, and beside them the data or the results."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QSizePolicy, QSplitter, QStackedWidget, QWidget

from medactuary.analysis import Place
from medactuary.methods import method_named
from medactuary.workspace.links import offers
from medactuary_desktop.activity_bar import ActivityBar
from medactuary_desktop.captions import EXAMPLE
from medactuary_desktop.results.answer import Glance
from medactuary_desktop.results.report_view import ReportView
from medactuary_desktop.state.tab import SCENARIOS, TabController
from medactuary_desktop.tab.data_actions import DataActions
from medactuary_desktop.tab.data_page import DataPage
from medactuary_desktop.tab.filing_actions import FilingActions
from medactuary_desktop.tab.options_form import OptionsForm
from medactuary_desktop.tab.table_cards import TableCards
from medactuary_desktop.user_profile import Settings
from medactuary_desktop.widgets import (
    Later,
    OneLine,
    button,
    column,
    ems,
    framed,
    label,
    literal,
    menu_button,
    restyle,
    row,
    scrolled,
    tooltip,
)

if TYPE_CHECKING:
    from medactuary_desktop.scenarios.page import ScenariosPage
    from medactuary_desktop.tab.report_page import ReportPage

_LAID_OUT = 30  # milliseconds, by when new fields have their places


class Workbench(QSplitter):
    def __init__(
        self,
        controller: TabController,
        actions: DataActions,
        filing: FilingActions,
        settings: Settings,
        foot: QWidget,
    ) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=1)
        self._controller = controller
        self._actions = actions
        self._filing = filing
        self.table_name = ""
        self.tables = TableCards(controller, actions)
        self.options = OptionsForm(controller)
        self.run_button = button("Run", controller.run, "primary", "F5")
        self.run_button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self._side = scrolled(
            framed(column(self.tables, self.options, None, spacing=16, margins=(14, 12, 14, 4)))
        )
        self._state = OneLine("muted")
        idle = framed(row(self.run_button, self._state, spacing=10))
        self.progress = ActivityBar(controller.activity, idle)
        footer = framed(row(idle, self.progress, margins=(14, 0, 14, 0)), "footer")
        footer.setFixedHeight(ems(self, 4))
        self.run_button.setMinimumWidth(ems(self, 7))
        side = framed(column(self._side, footer, spacing=0))
        side.setMinimumWidth(ems(self, 22))

        self.results = ReportView(controller.activity.runner)
        self._pages: dict[str, DataPage] = {}
        self.data = QStackedWidget()
        self.results.insertTab(0, self.data, "Data")
        self.glance = Glance()
        self.example_mark = label(EXAMPLE, "chip", wrap=False)
        self.money_button = button(
            "", filing.edit_cover, "link", "The currency and unit are set on the cover"
        )
        self.use_button = menu_button("Use in…")
        self.use_button.setToolTip(tooltip("Send these results to another tab as its data"))
        self.use_button.menu().aboutToShow.connect(self._list_targets)
        self.use_button.setVisible(False)
        corner = row(self.example_mark, self.money_button, self.use_button, margins=(0, 0, 12, 1))
        corner.addStrut(self.use_button.sizeHint().height())
        corner.setAlignment(self.example_mark, Qt.AlignmentFlag.AlignVCenter)
        self.results.setCornerWidget(framed(corner))
        self.scenarios_page, self.report_page = Later(lambda: self.scenarios), Later(lambda: self.report)
        self.results.addTab(self.scenarios_page, "Scenarios")
        self.results.addTab(self.report_page, "Report")
        self.addWidget(side)
        self.addWidget(framed(column(self.results, foot, self.glance, spacing=0), "page"))
        self.setStretchFactor(1, 1)
        self.setSizes([ems(self, 26), ems(self, 80)])
        self.restoreState(settings.layout("side"))
        self.splitterMoved.connect(lambda: settings.keep("side", self.saveState()))

        for section in self.options.sections:
            section.unfolded.connect(self._bring_into_view)
        self.tables.picked.connect(self.look_at)
        self.results.jump.connect(self.jump_to)
        self.results.fix.connect(controller.apply_fix)
        self.results.currentChanged.connect(self._on_page)
        controller.changed.connect(self._refresh)
        self._refresh()

    @cached_property
    def scenarios(self) -> "ScenariosPage":
        from medactuary_desktop.scenarios.page import ScenariosPage  # not needed for the start

        return ScenariosPage(self._controller)

    @cached_property
    def report(self) -> "ReportPage":
        from medactuary_desktop.tab.report_page import ReportPage

        return ReportPage(self._controller)

    @property
    def showing_data(self) -> bool:
        return self.results.currentWidget() is self.data

    def page(self, name: str) -> DataPage:
        if name not in self._pages:
            self._pages[name] = DataPage(
                self._controller, self._actions, self._filing, self._controller.method.table(name)
            )
            self.data.addWidget(self._pages[name])
            self._pages[name].ensurePolished()
        return self._pages[name]

    def look_at(self, name: str) -> None:
        """At an input table, or with the empty name at the results."""
        if name:
            self.table_name = name
            self.results.setCurrentWidget(self.data)
        elif self.showing_data:
            self.results.setCurrentWidget(self.results.summary_page)
        self._on_page()

    def jump_to(self, place: Place) -> None:
        if place.option == SCENARIOS:
            self.results.setCurrentWidget(self.scenarios_page)
        elif field := self.options.reveal(place.option):
            self._bring_into_view(field)
        elif place.table in self._controller.workspace.tables:
            self.look_at(place.table)
            if place.row is not None and place.column is not None:
                self.page(place.table).go_to(place.row, place.column)

    def _bring_into_view(self, part: QWidget) -> None:
        """All of it, or else its top."""

        def scroll() -> None:
            for y in (part.height(), 0):
                self._side.ensureVisible(0, part.mapTo(self._side.widget(), QPoint(0, y)).y(), 0, 8)

        QTimer.singleShot(_LAID_OUT, part, scroll)

    def _refresh(self) -> None:
        controller = self._controller
        workspace = controller.workspace
        report, captions = workspace.result.report if workspace.result else None, controller.captions
        self.results.show_report(report, captions)
        self.glance.show_headlines(
            report.ranked_headlines if report else (), captions, outdated=controller.outdated
        )
        self.example_mark.setVisible(captions.example)
        for part in (self._side, self.scenarios_page, self.report_page, self.results.cornerWidget()):
            part.setDisabled(controller.arriving)
        self.money_button.setText(
            literal(f"Amounts in {captions.money[:24]}") if captions.money else "Set the currency"
        )
        if not controller.outdated:  # until the next result, the button stays where it is
            self.use_button.setVisible(bool(offers(workspace)))
        self.use_button.setEnabled(not controller.outdated)
        self.results.setTabEnabled(self.results.indexOf(self.report_page), report is not None)
        self.results.mark_outdated(controller.outdated)
        self.results.say_why_empty("Working…" if controller.running else "No results yet.")
        if self.showing_data and not workspace.tables:
            self.look_at("")
        self.results.setTabEnabled(self.results.indexOf(self.data), bool(workspace.tables))
        current = workspace.current is not None and not controller.outdated
        self.run_button.setEnabled(controller.problem is None or workspace.stale or not controller.settled)
        restyle(self.run_button, "look", "" if current else "primary")
        if current:
            self._state.setText("Results are up to date")
        elif not controller.activity.busy:
            self._state.setText("Results are outdated" if workspace.result else "Not run yet")
        self._on_page()

    def _list_targets(self) -> None:
        menu = self.use_button.menu()
        menu.clear()
        menu.setToolTipsVisible(True)
        for link in offers(self._controller.workspace):
            target = method_named(link.target)
            menu.addAction(
                literal(target.title), partial(self._filing.use, link.source, link.target)
            ).setToolTip(tooltip(target.question))

    def _on_page(self) -> None:
        tables = self._controller.workspace.tables
        if self.table_name not in tables:
            self.table_name = next(iter(tables), "")
        if self.showing_data and self.table_name:
            self.data.setCurrentWidget(self.page(self.table_name))
        self.glance.setVisible(
            self.showing_data and self.results.report is not None and self._controller.follows_keystrokes
        )
        self.tables.mark_shown(self.table_name if self.showing_data else "")
