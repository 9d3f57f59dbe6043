"""Notices that the open workbook was saved by another program."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from medactuary_desktop.jobs import Job
from medactuary_desktop.state.document import Document

_EVERY = 2000  # milliseconds

# The time of the last change and the size.
_Stamp = tuple[int, int]


class FileWatch(QObject):
    """It polls, since the system's own watch misses a save by renaming, and one on a network drive."""

    # With the path.
    changed_elsewhere = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._known: _Stamp | None = None
        self._timer = QTimer(self, interval=_EVERY)
        self._timer.timeout.connect(self.look)
        document.matches_file.connect(self._start_over)

    def look(self) -> None:
        """On a worker, since a drive that has gone away answers slowly."""
        path, runner = self._document.path, self._document.activity.runner
        if path and not (self._document.activity.busy or runner.running(self)):
            runner.start(self, Job(lambda _: _stamp(path), self._compare, lambda _: None))

    def _start_over(self) -> None:
        self._document.activity.runner.cancel(self)
        path = self._document.path
        self._known = _stamp(path) if path else None
        (self._timer.start if path else self._timer.stop)()

    def _compare(self, stamp: _Stamp | None) -> None:
        if stamp and stamp != self._known and not self._document.activity.busy:
            self._known = stamp
            self.changed_elsewhere.emit(self._document.path)


def _stamp(path: Path) -> _Stamp | None:
    try:
        found = path.stat()
    except OSError:  # for a moment, while it is being replaced
        return None
    return found.st_mtime_ns, found.st_size
