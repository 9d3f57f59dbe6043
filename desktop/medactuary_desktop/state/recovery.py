"""Copies of unsaved work, to be offered back after a crash.

A running program holds a lock on a file beside its copy. The system lets go of it however the program
ends, so a copy whose lock can be taken is abandoned.
"""

import secrets
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from medactuary.analysis import Cancelled, Progress, silent
from medactuary.workbook.atomic import explained
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing

_COPY = "Unsaved work.xlsx"


class Recovery:
    """Each instance has a folder of its own in `folder`, so that all it wrote goes with it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._own = folder / f"{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(4)}"
        # Its own, and those of the abandoned copies that it is offering.
        self._locks: dict[Path, BinaryIO] = {}
        self._writing = threading.Lock()
        self._discards = 0

    def keep(self, filing: Filing, progress: Progress = silent) -> None:
        """Write the filing, with its member-level rows, over this instance's last copy."""
        discards = self._discards

        def unless_discarded(fraction: float, step: str) -> None:
            if self._discards != discards:
                raise Cancelled
            progress(fraction, step)

        with self._writing:
            try:
                self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._claim(self._own)
                self._own.mkdir(mode=0o700, exist_ok=True)
            except OSError as error:
                raise explained(error, self._own / _COPY) from error
            # The user's own sheets are safe in the workbook that they were added to.
            save_filing(
                replace(filing, path=None), self._own / _COPY, replace=True, progress=unless_discarded
            )

    def abandoned(self) -> list[Path]:
        """Copies left by programs that no longer run, newest first. No other instance offers them too."""
        copies = []
        for folder in sorted(self._folder.glob(f"{'[0-9]' * 8}-*/"), reverse=True):
            with suppress(OSError):
                if folder != self._own and folder.is_dir() and self._claim(folder):
                    if (folder / _COPY).exists():
                        copies.append(folder / _COPY)
                    else:  # it was killed while writing its first copy
                        self._remove(folder)
        return copies

    def discard(self, path: Path | None = None) -> None:
        """Remove an abandoned copy, or this instance's own, also one that is being written."""
        if path is not None:
            if path.parent in self._locks or (
                path.parent.parent == self._folder and self._claim(path.parent)
            ):
                self._remove(path.parent)
            return
        self._discards += 1
        with self._writing:
            self._remove(self._own)

    def _claim(self, folder: Path) -> bool:
        if folder not in self._locks:
            stream = folder.with_suffix(".lock").open("a+b")
            try:
                _lock(stream)
            except OSError:
                stream.close()
                return False
            self._locks[folder] = stream
        return True

    def _remove(self, folder: Path) -> None:
        with suppress(FileNotFoundError):
            for file in folder.iterdir():
                file.unlink()
            folder.rmdir()
        if stream := self._locks.pop(folder, None):
            stream.close()
            with suppress(OSError):
                folder.with_suffix(".lock").unlink()


def _lock(stream: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
