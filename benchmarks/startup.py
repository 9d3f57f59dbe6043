"""How soon the window is usable, against a bare script that imports the same large libraries and shows one.

Each is timed from outside, from the launch of its process until its event loop has painted the window.
Ours loads pyqtgraph only when a tab is first opened; `responsiveness.py` has that pause.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

from measure import record

_PAIRS = 7

# Both end in the same way: on the first turn of the event loop after a paint.
_WATCH = """
import os, time
from PySide6.QtCore import QEvent, QObject, QTimer
class Watch(QObject):
    def eventFilter(self, window, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: (print(time.process_time(), flush=True), os._exit(0)))
        return False
def watched(window):
    window.installEventFilter(Watch(window))
    return window
"""
_BARE = """
from PySide6.QtWidgets import QApplication, QMainWindow
import pandas, pyqtgraph
app = QApplication([])
window = watched(QMainWindow())
window.show()
app.exec()
"""
_OURS = """
from medactuary_desktop import app
open_window = app.open_window
app.open_window = lambda: watched(open_window())
app.main([])
"""


class Seconds(NamedTuple):
    wall: float
    processor: float


def _seconds(program: str, profile: str) -> Seconds:
    # Both start from compiled bytecode, as installed programs do.
    environment = os.environ | {"MEDACTUARY_PROFILE": profile, "PYTHONPYCACHEPREFIX": profile}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    start = time.perf_counter()
    printed = subprocess.check_output([sys.executable, "-c", _WATCH + program], env=environment, timeout=120)
    return Seconds(time.perf_counter() - start, float(printed))


def main() -> None:
    with tempfile.TemporaryDirectory() as profile:
        # In turns, so that a busy moment falls on both. The first pair only fills the caches.
        pairs = [(_seconds(_BARE, profile), _seconds(_OURS, profile)) for _ in range(_PAIRS + 1)][1:]
    record(
        "Bare script with PySide6, pyqtgraph and pandas",
        statistics.median(bare.wall for bare, _ in pairs),
        "s",
    )
    record("MedActuary", statistics.median(ours.wall for _, ours in pairs), "s")
    ratio = statistics.median(ours.wall / bare.wall for bare, ours in pairs)
    record("Start-up against the bare script", ratio, "times", "at most 1.3")
    busy = statistics.median(ours.processor / bare.processor for bare, ours in pairs)
    record("The same in processor time, which other programs disturb less", busy, "times")


if __name__ == "__main__":
    main()
