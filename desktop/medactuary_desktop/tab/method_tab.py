"""One method's tab. Its parts are built when they are first needed, which keeps the start quick."""

from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget

from medactuary.analysis import Place
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.tab.data_actions import DataActions
from medactuary_desktop.tab.guidance import Guidance
from medactuary_desktop.tab.welcome import Welcome
from medactuary_desktop.tab.workbench import Workbench
from medactuary_desktop.user_profile import Settings
from medactuary_desktop.widgets import column, framed

_BETWEEN_STEPS = 200  # milliseconds


class MethodTab(QStackedWidget):
    def __init__(
        self, controller: TabController, settings: Settings, open_file: Callable[[Path | None], None]
    ) -> None:
        super().__init__()
        self.controller = controller
        self.data = DataActions(controller, settings, self)
        self.guidance = Guidance(controller, self.data, self._jump_to)
        self._settings = settings
        self._open_file = open_file
        # Where the message goes: above the welcome, or above the results.
        self._above_welcome, self._above_results = column(), column()
        # The table that waits to be shown once the tab is; the empty name is the results.
        self._wanted: str | None = None
        self._steps: Iterator[bool] | None = None
        controller.changed.connect(self._refresh)
        controller.look_at.connect(self._look_at)

    @cached_property
    def welcome(self) -> Welcome:
        welcome = Welcome(self.controller, self.data, self._settings, self._open_file)
        self.addWidget(framed(column(self._above_welcome, welcome, spacing=0)))
        return welcome

    @cached_property
    def workbench(self) -> Workbench:
        workbench = Workbench(self.controller, self.data, self._settings, framed(self._above_results))
        workbench.results.currentChanged.connect(self._on_page)
        self.addWidget(workbench)
        return workbench

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _prepare(self) -> Iterator[bool]:
        """Built all at once when the data arrive, these parts would pause the window."""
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
        holder = self._above_results if self.controller.in_use else self._above_welcome
        if holder.indexOf(self.guidance) < 0:
            holder.addWidget(self.guidance)
        self.guidance.refresh()

    def _look_at(self, name: str) -> None:
        table = self.controller.workspace.tables.get(name)
        self.guidance.confirming = bool(table and table.record.file)
        self._wanted = name
        self._refresh()

    def _on_page(self) -> None:
        if self.guidance.confirming and not self.workbench.showing_data:
            self.guidance.confirming = False
            self.guidance.refresh()

    def _jump_to(self, place: Place) -> None:
        self.workbench.jump_to(place)
