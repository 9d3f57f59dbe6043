"""The filing that the window holds: its tabs, its cover, and whether all of it has been saved."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from medactuary.analysis import Progress
from medactuary.methods import all_methods
from medactuary.workspace.filing import Cover, Filing
from medactuary.workspace.links import marked
from medactuary.workspace.workspace import Workspace
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.state.activity import Activity
from medactuary_desktop.state.history import entered
from medactuary_desktop.state.member_rows import MemberRows, member_titles
from medactuary_desktop.state.run_all import RunAll
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.user_profile import log

_OWN_FIELDS = ("cover", "reviewed", "minimum_cell")


class Document(QObject):
    changed = Signal()
    # What is on screen has just been read from the workbook, or written to it.
    matches_file = Signal()

    def __init__(self, runner: JobRunner, parent: QObject) -> None:
        super().__init__(parent)
        self.tabs = tuple(TabController(method, runner, self) for method in all_methods())
        self.activity = Activity(runner, self)
        self.run_all = RunAll(self.tabs, self.activity)
        # What a save does with rows about single people; None until the user has said.
        self.member_rows: MemberRows | None = None
        # All but the tabs. It remembers its file, and which edits in Excel have been picked up.
        self._stored = Filing(())
        self._saved: Filing | None = self._stored
        self._adopting = False
        self._waiting: list[Callable[[], None]] = []
        for tab in self.tabs:
            tab.changed.connect(self._on_change)
        self.activity.changed.connect(self._drop_half_opened)

    @property
    def path(self) -> Path | None:
        return self._stored.path

    @property
    def cover(self) -> Cover:
        return self._stored.cover

    @property
    def filing(self) -> Filing:
        workspaces = tuple(tab.workspace for tab in self.tabs if tab.in_use)
        return replace(self._stored, workspaces=workspaces, notices=())

    @property
    def unsaved(self) -> bool:
        if self.arriving:
            return False
        return not (self._saved and same_work(self.filing, self._saved) and self._settled)

    @property
    def arriving(self) -> bool:
        """A workbook's results are in view while its data are still being read."""
        return self.tabs[0].arriving

    @property
    def has_member_rows(self) -> bool:
        return bool(member_titles(self.filing))

    def adopt(self, filing: Filing, *, saved: bool = True, arriving: bool = False) -> None:
        """Show this filing in place of all that is open."""
        self.run_all.cancel()
        # A sign-off that names no basis, as in an older workbook, is for the work as it was opened.
        self._stored, self.member_rows = filing.with_cover(filing.cover), None
        self._adopting = True
        by_name = {workspace.method.name: workspace for workspace in filing.workspaces}
        for tab in self.tabs:
            tab.restore(by_name.get(tab.method.name) or Workspace.recommended(tab.method), arriving)
        self._adopting = False
        self._saved = self.filing if saved else None
        self._tell_tabs()
        self.matches_file.emit()
        self._on_change()

    def set_cover(self, cover: Cover, *, confirmed: bool = False) -> None:
        """With `confirmed`, a sign-off that has lapsed is renewed."""
        self._stored = self.filing.with_cover(cover, confirmed=confirmed)
        self._tell_tabs()
        self.changed.emit()

    def set_member_rows(self, choice: MemberRows) -> None:
        if choice != self.member_rows and self.path:
            self._saved = None
        self.member_rows = choice
        self.changed.emit()

    def set_minimum_cell(self, people: int) -> None:
        self._stored = replace(self._stored, minimum_cell=people)
        self.changed.emit()

    def when_settled(self, then: Callable[[], None]) -> None:
        """Once the edits that are still being checked have reached the workspaces."""
        self._waiting.append(then)
        self._on_change()

    def save(
        self, path: Path, overwrite: bool, done: Callable[[Filing], None], failed: Callable[[Exception], None]
    ) -> None:
        filing, said = self.filing, self.member_rows
        member_rows = bool(said and said.included) or not self.has_member_rows
        unused_columns = said is None or said.unused_columns

        def work(progress: Progress) -> Filing:
            from medactuary.workbook.saving import save_filing  # keeps openpyxl out of the start

            return save_filing(
                filing,
                path,
                member_rows=member_rows,
                unused_columns=unused_columns,
                replace=overwrite,
                progress=progress,
            )

        def saved(stored: Filing) -> None:
            # The cover may have been changed during the save.
            mine = {name: getattr(self._stored, name) for name in _OWN_FIELDS}
            self._stored, self._saved = replace(stored, **mine), filing
            log.info("Saved a workbook")
            self.matches_file.emit()
            self.changed.emit()
            done(stored)

        self.activity.start("save", "Saving", work, saved, failed)

    @property
    def _settled(self) -> bool:
        return not self.arriving and all(tab.settled for tab in self.tabs)

    def _drop_half_opened(self) -> None:
        """Saved as it is, it would lose its data."""
        if self.arriving and not self.activity.doing("open"):
            self._waiting.clear()
            self.adopt(Filing(()))

    def _tell_tabs(self) -> None:
        for tab in self.tabs:
            tab.set_money(self.cover.money)

    def _on_change(self) -> None:
        if self._adopting:  # half of one filing and half of another
            return
        used = [tab for tab in self.tabs if tab.in_use]
        for tab, workspace in zip(used, marked(tab.workspace for tab in used), strict=True):
            if workspace is not tab.workspace:
                tab.mark_links(workspace)  # which comes back here, for the next
                return
        self.changed.emit()
        while self._waiting and self._settled:
            self._waiting.pop(0)()


def same_work(one: Filing, other: Filing) -> bool:
    """Tables and results are immutable, so this compares no cells."""

    def parts(filing: Filing) -> list[object]:
        return [
            *(getattr(filing, name) for name in _OWN_FIELDS),
            *((entered(each), each.result) for each in filing.workspaces),
        ]

    return parts(one) == parts(other)
