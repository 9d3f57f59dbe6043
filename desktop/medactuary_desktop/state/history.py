"""Undo and redo. A workspace is immutable, so a step is just the workspace as it was."""

from dataclasses import dataclass

from medactuary.workspace.workspace import Workspace

_MOST_STEPS = 100
_MOST_ROWS = 5_000_000  # held only for Undo, since each edit of a large table holds its own checked copy


@dataclass(frozen=True)
class Step:
    what: str
    workspace: Workspace
    # Shared by the keystrokes of one entry, which are undone together.
    entry: object = None


def entered(workspace: Workspace) -> tuple[object, ...]:
    """All that the user has put in. Tables are immutable, so comparing these compares no cells."""
    links = {name: link.digest for name, link in workspace.links.items()}
    return workspace.options, workspace.imports, workspace.scenarios, workspace.presentation, links


class History:
    def __init__(self) -> None:
        self.past: list[Step] = []
        self.future: list[Step] = []

    def note(self, what: str, before: Workspace, entry: object = None) -> None:
        if entry is None or not self.past or self.past[-1].entry is not entry:
            self.past.append(Step(what, before, entry))
        self.future.clear()
        while len(self.past) > _MOST_STEPS or (len(self.past) > 1 and self._rows > _MOST_ROWS):
            del self.past[0]

    def back(self, now: Workspace) -> Workspace:
        return _move(self.past, self.future, now)

    def forward(self, now: Workspace) -> Workspace:
        return _move(self.future, self.past, now)

    @property
    def _rows(self) -> int:
        tables = {table for step in self.past for table in step.workspace.tables.values()}
        return sum(len(table.source) for table in tables - set(self.past[-1].workspace.tables.values()))


def _move(source: list[Step], target: list[Step], now: Workspace) -> Workspace:
    if not source:
        return now
    step = source.pop()
    target.append(Step(step.what, now))
    return step.workspace
