"""One method's tab. Its parts are built when they are first needed, which keeps the start quick."""

from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout

from medactuary.analysis import Place
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.tab.data_actions import DataActions
from medactuary_desktop.tab.filing_actions import FilingActions
from medactuary_desktop.tab.guidance import Guidance
from medactuary_desktop.tab.welcome import Welcome
from medactuary_desktop.user_profile import Settings
from medactuary_desktop.widgets import column, framed

if TYPE_CHECKING:
    from medactuary_desktop.tab.workbench import Workbench

_BETWEEN_STEPS = 200  # milliseconds


class MethodTab(QStackedWidget):
    def __init__(self, controller: TabController, settings: Settings, filing: FilingActions) -> None:
        super().__init__()
        self.controller = controller
        self.data = DataActions(controller, settings, self)
        self.guidance = Guidance(controller, self.data, filing, self._jump_to)
        self._settings = settings
        self._filing = filing
        # Messages go at the foot of the page, where their coming and going moves no control.
        self._under_welcome, self._under_results = column(spacing=0), column(spacing=0)
        # The table that waits to be shown once the tab is; the empty name is the results.
        self._wanted: str | None = None
        self._steps: Iterator[bool] | None = None
        controller.changed.connect(self._refresh)
        controller.look_at.connect(self._look_at)

    @cached_property
    def welcome(self) -> Welcome:
        welcome = Welcome(self.controller, self.data, self._filing)
        self.addWidget(framed(column(welcome, self._under_welcome, spacing=0)))
        return welcome

    @cached_property
    def workbench(self) -> "Workbench":
        from medactuary_desktop.tab.workbench import Workbench  # the start page needs no charts

        workbench = Workbench(
            self.controller, self.data, self._filing, self._settings, framed(self._under_results)
        )
        workbench.results.currentChanged.connect(self._on_page)
        self.addWidget(workbench)
        return workbench

    @property
    def foot(self) -> QVBoxLayout:
        return self._under_results if self.controller.in_use else self._under_welcome

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _prepare(self) -> Iterator[bool]:
        """Built all at once when the data arrive, these parts would pause the window."""
        import_module("medactuary_desktop.charts")
        yield True
        workbench = self.workbench
        yield True
        workbench.ensurePolished()
        for spec in self.controller.method.tables:
            if spec.required:
                yield True
                workbench.page(spec.name)

    def _take_step_later(self) -> None:
        QTimer.singleShot(_BETWEEN_STEPS, self, self._take_step)

    def _take_step(self) -> None:
        if self._steps and next(self._steps, False):
            self._take_step_later()

    def _refresh(self) -> None:
        if not self._steps and (self.isVisible() or self.controller.in_use):
            self._steps = self._prepare()
            self._take_step_later()
        if not self.isVisible():
            return
        if self.controller.in_use:
            if self.currentWidget() is not self.workbench:
                self.setCurrentWidget(self.workbench)
                if self.isAncestorOf(self.window().focusWidget()):
                    self.workbench.results.tabBar().setFocus()
            if self._wanted is not None:
                name, self._wanted = self._wanted, None
                self.workbench.look_at(name)
        else:
            self.setCurrentWidget(self.welcome.parentWidget() or self.welcome)
        if self.foot.indexOf(self.guidance) < 0:
            self.foot.addWidget(self.guidance)
        self.guidance.refresh()

    def _look_at(self, name: str) -> None:
        table = self.controller.workspace.tables.get(name)
        self.guidance.confirming = (
            bool(table and table.record.file) and name not in self.controller.workspace.links
        )
        self._wanted = name
        self._refresh()

    def _on_page(self) -> None:
        if self.guidance.confirming and not self.workbench.showing_data:
            self.guidance.confirming = False
            self.guidance.refresh()

    def _jump_to(self, place: Place) -> None:
        self.workbench.jump_to(place)
