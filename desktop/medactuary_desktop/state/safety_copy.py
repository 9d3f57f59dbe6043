"""Keeps unsaved work in the user's profile, to be offered back after a crash."""

import math
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from medactuary.analysis import Progress
from medactuary.workspace.filing import Filing
from medactuary_desktop.state.activity import Activity
from medactuary_desktop.state.document import Document, same_work
from medactuary_desktop.user_profile import profile_folder

if TYPE_CHECKING:
    from medactuary_desktop.state.recovery import Recovery

_PAUSE = 500  # milliseconds after a change
_LONGEST = 30_000
_GIVE_WAY = 0.1  # seconds at each report of progress
_REST = 2  # times as long as the last copy took, so that a large plan is not for ever being written


class SafetyCopy(QObject):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._folder = profile_folder() / "recovery"
        self._activity = Activity(document.activity.runner, self)
        self._kept: Filing | None = None
        self._noted: Filing | None = None
        self._started = False
        # While the user waits for other work, the copy leaves the interpreter to that.
        self._busy_until = 0.0
        self._inherited: Path | None = None
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE)
        self._timer.timeout.connect(self.keep)
        document.changed.connect(self._follow)
        document.activity.changed.connect(self._follow)

    @cached_property
    def _recovery(self) -> "Recovery":
        from medactuary_desktop.state.recovery import Recovery  # keeps openpyxl out of the start

        return Recovery(self._folder)

    def abandoned(self) -> list[Path]:
        """Copies left by windows that did not close."""
        with suppress(OSError):
            if any(self._folder.iterdir()):
                return self._recovery.abandoned()
        return []

    def discard(self, path: Path | None = None) -> None:
        """An abandoned copy, or this window's own."""
        if path or self._started:
            with suppress(OSError):
                self._recovery.discard(path)
        if path is None:
            self._timer.stop()
            self._kept, self._noted, self._started = None, None, False
            self._drop_inherited()

    def take_over(self, copy: Path) -> None:
        """A recovered copy goes once this window has its own, or the work is saved or given up."""
        self._inherited = copy
        self.keep()

    def keep(self) -> None:
        filing, started = self._document.filing, time.monotonic()
        if self._activity.busy or not self._wanted:
            return
        # The first note is left to the worker, which then also loads the workbook's modules.
        noted = self._noted is not None

        def work(progress: Progress) -> None:
            def giving_way(fraction: float, step: str) -> None:
                progress(fraction, step)
                if time.monotonic() < self._busy_until:
                    time.sleep(_GIVE_WAY)

            self._recovery.keep(filing, giving_way, noted=noted)

        def ended(outcome: object) -> None:
            if not isinstance(outcome, Exception):
                self._drop_inherited()
            self._noted = self._noted or filing
            self._timer.setInterval(
                min(max(_PAUSE, round(1000 * _REST * (time.monotonic() - started))), _LONGEST)
            )
            self._follow()

        self._kept, self._started = filing, True
        # A profile that cannot be written is logged, and is no reason to interrupt the user.
        self._activity.start("keep", "", work, ended, ended)

    def _note(self) -> None:
        filing = self._document.filing
        if self._noted and self._document.unsaved and not same_work(self._noted, filing):
            self._noted = filing
            with suppress(OSError):
                self._recovery.note(filing)

    @property
    def _wanted(self) -> bool:
        document = self._document
        known = self._kept is not None and same_work(self._kept, document.filing)
        return document.unsaved and not known and not document.activity.doing("save")

    def _drop_inherited(self) -> None:
        copy, self._inherited = self._inherited, None
        if copy:
            self.discard(copy)

    def _follow(self) -> None:
        if any(tab.activity.busy for tab in self._document.tabs):
            self._busy_until = math.inf
        else:  # a moment longer, for the outcome to be drawn
            self._busy_until = min(self._busy_until, time.monotonic() + 1)
        if self._activity.busy and self._document.activity.doing("save"):  # the real save comes first
            self._activity.cancel()
            self._kept = None
        elif not self._document.unsaved and not self._activity.busy:
            self.discard()
        elif self._wanted and not self._timer.isActive():
            self._timer.start()
        self._note()
