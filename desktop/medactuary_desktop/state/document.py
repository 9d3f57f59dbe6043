"""The filing that the window holds: its tabs, its cover, and whether all of it has been saved."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from medactuary.analysis import Progress
from medactuary.methods import all_methods
from medactuary.workspace.filing import Cover, Filing
from medactuary.workspace.workspace import Workspace
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.state.activity import Activity
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.user_profile import log


class Document(QObject):
    changed = Signal()

    def __init__(self, runner: JobRunner, parent: QObject) -> None:
        super().__init__(parent)
        self.tabs = tuple(TabController(method, runner, self) for method in all_methods())
        self.activity = Activity(runner, self)
        self.cover = Cover()
        # Whether a save includes rows about single people; None until the user has said.
        self.member_rows: bool | None = None
        # As it was opened or last saved; it remembers which edits in Excel have been picked up.
        self._stored = Filing(())
        self._saved: Filing | None = self._stored
        self._waiting: list[Callable[[], None]] = []
        for tab in self.tabs:
            tab.changed.connect(self._on_change)

    @property
    def path(self) -> Path | None:
        return self._stored.path

    @property
    def filing(self) -> Filing:
        workspaces = tuple(tab.workspace for tab in self.tabs if tab.in_use)
        return replace(self._stored, workspaces=workspaces, cover=self.cover, notices=())

    @property
    def unsaved(self) -> bool:
        return not (self._saved and same_work(self.filing, self._saved) and self._settled)

    @property
    def has_member_rows(self) -> bool:
        return any(table.spec.member_level for tab in self.tabs for table in tab.workspace.tables.values())

    def adopt(self, filing: Filing, *, saved: bool = True) -> None:
        """Show this filing in place of all that is open."""
        self._stored, self.cover, self.member_rows = filing, filing.cover, None
        by_name = {workspace.method.name: workspace for workspace in filing.workspaces}
        for tab in self.tabs:
            tab.restore(by_name.get(tab.method.name) or Workspace.empty(tab.method))
        self._saved = self.filing if saved else None
        self.changed.emit()

    def set_cover(self, cover: Cover, member_rows: bool | None) -> None:
        if member_rows != self.member_rows and self.path:
            self._saved = None
        self.cover, self.member_rows = cover, member_rows
        self.changed.emit()

    def when_settled(self, then: Callable[[], None]) -> None:
        """Once the edits that are still being checked have reached the workspaces."""
        self._waiting.append(then)
        self._on_change()

    def save(
        self, path: Path, overwrite: bool, done: Callable[[Filing], None], failed: Callable[[Exception], None]
    ) -> None:
        filing, member_rows = self.filing, self.member_rows is not False

        def work(progress: Progress) -> Filing:
            from medactuary.workbook.saving import save_filing  # keeps openpyxl out of the start

            return save_filing(filing, path, member_rows=member_rows, replace=overwrite, progress=progress)

        def saved(stored: Filing) -> None:
            self._stored, self._saved = stored, filing
            log.info("Saved a workbook")
            self.changed.emit()
            done(stored)

        self.activity.start("save", "Saving", work, saved, failed)

    @property
    def _settled(self) -> bool:
        return all(tab.settled for tab in self.tabs)

    def _on_change(self) -> None:
        self.changed.emit()
        while self._waiting and self._settled:
            self._waiting.pop(0)()


def same_work(one: Filing, other: Filing) -> bool:
    """Tables and results are immutable, so this compares no cells."""

    def parts(filing: Filing) -> list[object]:
        return [filing.cover, *((each.options, each.imports, each.result) for each in filing.workspaces)]

    return parts(one) == parts(other)
