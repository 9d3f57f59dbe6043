"""Brings tabs up to date one after another, each after the tabs that its linked tables come from."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from medactuary_desktop.state.activity import Activity
from medactuary_desktop.state.tab import TabController

_KEY = "run all"


class RunAll(QObject):
    """Each tab does its own work, so that one which fails says why in its own place and stops no other."""

    # With the tabs that could not be brought up to date.
    ended = Signal(object)

    def __init__(self, tabs: Sequence[TabController], activity: Activity) -> None:
        super().__init__(activity)
        self._tabs = {tab.method.name: tab for tab in tabs}
        self._activity = activity
        self._wanted: list[TabController] = []
        # What remains to be done: a tab and a source to take tables from, or a tab and None to run it.
        self._steps: list[tuple[TabController, TabController | None]] = []
        self._busy: TabController | None = None
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._advance)
        activity.cancel_requested.connect(self.cancel)
        for tab in tabs:
            tab.needs_sources.connect(partial(self.start, tab))
            tab.activity.cancel_requested.connect(partial(self._on_cancel, tab))
            tab.activity.changed.connect(self._soon.start)

    def start(self, only: TabController | None = None) -> None:
        """All tabs in use, or one and those that it rests on."""
        chain = self._chain(only) if only else set(self._tabs.values())
        self._wanted = [tab for tab in self._tabs.values() if tab in chain and tab.in_use]
        self._steps = [(tab, source) for tab in self._wanted for source in (*self._sources(tab), None)]
        self._busy = None
        self._activity.advance(_KEY, 0.0, "Running all")
        self._advance()

    def cancel(self) -> None:
        busy, self._busy, self._steps = self._busy, None, []
        self._activity.end(_KEY)
        if busy:
            busy.activity.cancel()

    def _on_cancel(self, tab: TabController) -> None:
        if tab is self._busy:
            self._busy = None
            self.cancel()

    def _sources(self, tab: TabController) -> list[TabController]:
        names = dict.fromkeys(link.source for link in tab.workspace.links.values())
        return [self._tabs[name] for name in names if name in self._tabs]

    def _chain(self, tab: TabController) -> set[TabController]:
        return {tab}.union(*map(self._chain, self._sources(tab)))

    def _advance(self) -> None:
        while self._activity.doing(_KEY) and not (self._busy and self._busy.activity.busy):
            if not self._steps:
                self._busy = None
                self._activity.end(_KEY)
                self.ended.emit([tab for tab in self._wanted if tab.outdated or not tab.workspace.current])
                return
            tab, source = self._steps[0]
            if tab is not self._busy:  # what it is doing already comes first
                self._busy = tab
                done = self._wanted.index(tab) / len(self._wanted)
                self._activity.advance(_KEY, done, f"Running all: {tab.method.title}")
                continue
            del self._steps[0]
            if source is None:
                tab.catch_up()
            elif source.workspace.current and _must_take(tab, source.method.name):
                tab.link_to(source.workspace)


def _must_take(tab: TabController, source: str) -> bool:
    """The source has changed, or a run needs rows that the workbook left out."""
    workspace = tab.workspace
    left_out = {link.source for name, link in workspace.links.items() if name in workspace.withheld}
    return source in stale_sources(tab) or (source in left_out and not workspace.current)


def stale_sources(tab: TabController) -> list[str]:
    """The methods that have changed since they gave this tab its tables."""
    return list(dict.fromkeys(link.source for link in tab.workspace.links.values() if link.stale))
