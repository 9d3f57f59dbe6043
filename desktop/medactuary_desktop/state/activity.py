"""The jobs of one owner, seen as one thing that is under way and can be cancelled."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from medactuary.analysis import Progress
from medactuary_desktop.jobs import Job, JobRunner
from medactuary_desktop.user_profile import log_failure

T = TypeVar("T")


class Activity(QObject):
    progressed = Signal()
    # A job has started or ended.
    changed = Signal()
    failed = Signal(object)
    cancel_requested = Signal()

    def __init__(self, runner: JobRunner, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = runner
        # The fraction done and the step, by key, in the order of starting.
        self._jobs: dict[str, tuple[float, str]] = {}

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    @property
    def state(self) -> tuple[float, str]:
        """Of the latest job."""
        return next(reversed(self._jobs.values()), (0.0, ""))

    def doing(self, key: str) -> bool:
        return key in self._jobs

    def start(
        self,
        key: str,
        title: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        """Replaces any job with this key. Without `failed`, a failure goes to the signal."""

        def on_done(value: T) -> None:
            del self._jobs[key]
            try:
                done(value)
            finally:
                self.changed.emit()

        def on_failure(error: Exception) -> None:
            del self._jobs[key]
            log_failure(error)
            (failed or self.failed.emit)(error)
            self.changed.emit()

        def on_progress(fraction: float, step: str) -> None:
            self.advance(key, fraction, step or title)

        self.runner.start((self, key), Job(work, on_done, on_failure, lambda: self.end(key), on_progress))
        self.advance(key, 0.0, title)

    def advance(self, key: str, fraction: float, step: str) -> None:
        """With `end`, also for work that runs elsewhere."""
        new = key not in self._jobs
        self._jobs[key] = (fraction, step)
        (self.changed if new else self.progressed).emit()

    def end(self, key: str) -> None:
        if self._jobs.pop(key, None):
            self.changed.emit()

    def stop(self, key: str) -> None:
        self.runner.cancel((self, key))

    def cancel(self) -> None:
        """The user's Cancel."""
        self.cancel_requested.emit()
        for key in list(self._jobs):
            self.stop(key)
