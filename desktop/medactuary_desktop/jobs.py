"""The one owner of worker threads. Import, computation and export all run here."""

import gc
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, QTimer, Signal, Slot

from medactuary.analysis import Cancelled, Progress

_PROGRESS_EVERY = 0.05  # seconds; more often would flood the event loop
_COLLECT_EVERY = 1000  # milliseconds


@dataclass(frozen=True)
class Job:
    """`work` runs on a worker and must touch no widget; the rest are called on the GUI thread.

    Nor may it import a module that uses Qt: PySide makes its classes on first use, and two threads doing so
    crash it. Exactly one of `done`, `failed` and `cancelled` is called, unless the runner is shut down.
    """

    work: Callable[[Progress], Any]
    done: Callable[[Any], None]
    failed: Callable[[Exception], None]
    cancelled: Callable[[], None] = lambda: None
    progressed: Callable[[float, str], None] = lambda fraction, step: None


class _Worker(QThread):
    progressed = Signal(object, float, str)
    ended = Signal(object)

    def __init__(self, key: Hashable, job: Job, parent: QObject) -> None:
        super().__init__(parent)
        self.key = key
        self.job = job
        self.stop = False
        self.value: Any = None
        self.error: Exception | None = None
        self._last_sent = 0.0

    def run(self) -> None:
        try:
            self.value = self.job.work(self._progress)
        except Cancelled:
            self.stop = True
        except Exception as error:
            self.error = error
        finally:
            self.ended.emit(self)

    def _progress(self, fraction: float, step: str) -> None:
        if self.stop:
            raise Cancelled
        if (now := time.monotonic()) - self._last_sent >= _PROGRESS_EVERY:
            self._last_sent = now
            self.progressed.emit(self, fraction, step)


class JobRunner(QObject):
    """Runs one job per key; a new job for a key cancels the one before, so the latest request wins."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._latest: dict[Hashable, _Worker] = {}
        # Superseded workers too: dropping a running QThread aborts the process.
        self._alive: set[_Worker] = set()
        # Python's cycle collector must not finalise Qt objects on a worker, so it runs on this timer instead.
        gc.disable()
        self._collector = QTimer(self, interval=_COLLECT_EVERY)
        self._collector.timeout.connect(self._collect)
        self._collector.start()

    def start(self, key: Hashable, job: Job) -> None:
        self.cancel(key)
        worker = _Worker(key, job, self)
        worker.progressed.connect(self._on_progress, Qt.ConnectionType.QueuedConnection)
        worker.ended.connect(self._on_end, Qt.ConnectionType.QueuedConnection)
        self._latest[key] = worker
        self._alive.add(worker)
        worker.start()

    def cancel(self, key: Hashable) -> None:
        """Returns at once; the worker stops at its next report of progress, and its outcome is dropped."""
        if worker := self._latest.pop(key, None):
            worker.stop = True
            worker.job.cancelled()

    def running(self, key: Hashable) -> bool:
        return key in self._latest

    @property
    def idle(self) -> bool:
        return not self._alive

    def shut_down(self) -> None:
        """Cancel everything and wait for it. No callback is made afterwards."""
        self._collector.stop()
        self._latest.clear()
        for worker in self._alive:
            worker.stop = True
        for worker in self._alive:
            worker.wait()

    @Slot(object, float, str)
    def _on_progress(self, worker: _Worker, fraction: float, step: str) -> None:
        if self._latest.get(worker.key) is worker:
            worker.job.progressed(fraction, step)

    @Slot(object)
    def _on_end(self, worker: _Worker) -> None:
        worker.wait()
        self._alive.discard(worker)
        worker.deleteLater()
        if self._latest.get(worker.key) is not worker:
            return
        del self._latest[worker.key]
        if worker.stop:
            worker.job.cancelled()
        elif worker.error is not None:
            worker.job.failed(worker.error)
        else:
            worker.job.done(worker.value)

    @Slot()
    def _collect(self) -> None:
        young, middle, old = gc.get_count()
        if young > 700:
            # A full collection walks every object, so it waits until no job holds a large table in lists.
            gc.collect(2 if old > 10 and self.idle else 1 if middle > 10 else 0)
