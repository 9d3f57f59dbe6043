"""Copies of unsaved work, to be offered back after a crash.

A running program holds a lock on a file beside its copy. The system lets go of it however the program
ends, so a copy whose lock can be taken is abandoned. A copy of large data takes a while, so a small note
beside it has what was typed since: options, scenarios, commentary and the cover.
"""

import json
import secrets
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

from medactuary.analysis import Cancelled, InputError, Progress, silent
from medactuary.workbook.atomic import atomic_write, explained
from medactuary.workbook.layout.stored_keys import COVER, PRESENTATION
from medactuary.workbook.opening import open_filing
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from medactuary.workspace.scenarios import Scenarios
from medactuary.workspace.workspace import Workspace

_COPY = "Unsaved work.xlsx"
_NOTE = "Latest changes.json"
# The workbook as last opened or saved, if it has sheets of the user's.
_CARRIED = "As last saved.xlsx"


def recovered(copy: Path, progress: Progress = silent) -> Filing:
    """The work as it last stood, with the name of the workbook that it belongs to, if any."""
    filing = replace(open_filing(copy, progress=progress), path=None, seen=frozenset())
    with suppress(FileNotFoundError):
        filing = replace(filing, carried=copy.with_name(_CARRIED).read_bytes())
    with suppress(OSError, ValueError, LookupError, InputError):  # the copy alone is better than nothing
        note = json.loads(copy.with_name(_NOTE).read_text(encoding="utf-8"))
        workspaces = tuple(
            _as_noted(item, note["workspaces"].get(item.method.name)) for item in filing.workspaces
        )
        return replace(
            filing,
            workspaces=workspaces,
            cover=COVER.read(note["cover"]),
            reviewed=note["reviewed"],
            minimum_cell=note["minimum_cell"],
            path=note["path"] and Path(note["path"]),
            seen=frozenset(note["seen"]),
        )
    return filing


def _as_noted(workspace: Workspace, noted: dict[str, Any] | None) -> Workspace:
    if noted is None:
        return workspace
    return replace(
        workspace,
        options=workspace.options.updated(noted["settings"]),
        scenarios=Scenarios.from_content(noted["scenarios"]),
        presentation=PRESENTATION.read(noted["presentation"]),
        following=frozenset(noted["following"]),
    )


def _note_of(filing: Filing) -> dict[str, Any]:
    workspaces = {
        item.method.name: {
            "settings": item.options.settings(),
            "scenarios": item.scenarios.content(),
            "presentation": PRESENTATION.content(item.presentation),
            "following": sorted(item.following),
        }
        for item in filing.workspaces
    }
    return {
        "path": filing.path and str(filing.path.absolute()),
        "seen": sorted(filing.seen),
        "cover": COVER.content(filing.cover),
        "reviewed": filing.reviewed,
        "minimum_cell": filing.minimum_cell,
        "workspaces": workspaces,
    }


class Recovery:
    """Each instance has a folder of its own in `folder`, so that all it wrote goes with it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._own = folder / f"{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(4)}"
        # Its own, and those of the abandoned copies that it is offering.
        self._locks: dict[Path, BinaryIO] = {}
        self._writing = threading.Lock()
        self._discards = 0
        self._noting = threading.Lock()

    def note(self, filing: Filing) -> None:
        """Quick enough to follow every change."""
        with self._noting:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._claim(self._own)
            self._own.mkdir(mode=0o700, exist_ok=True)
            draft = self._own / f"{_NOTE}.new"
            draft.write_text(json.dumps(_note_of(filing), default=dict), encoding="utf-8")
            draft.replace(self._own / _NOTE)

    def keep(self, filing: Filing, progress: Progress = silent, *, noted: bool = False) -> None:
        """Write the filing, with its member-level rows, over this instance's last copy.

        `noted` says that `note` has had this filing, and may have a later one by now.
        """
        discards = self._discards

        def unless_discarded(fraction: float, step: str) -> None:
            if self._discards != discards:
                raise Cancelled
            progress(fraction, step)

        with self._writing:
            try:
                if not noted:
                    self.note(filing)
                self._keep_carried(filing.carried)
            except OSError as error:
                raise explained(error, self._own / _COPY) from error
            alone = replace(filing, path=None, carried=b"")
            save_filing(alone, self._own / _COPY, replace=True, bare=True, progress=unless_discarded)

    def _keep_carried(self, content: bytes) -> None:
        """Apart from the copy, which lacks the result sheets that the user's formulas refer to."""
        path = self._own / _CARRIED
        if not content:
            path.unlink(missing_ok=True)
        elif not path.exists() or path.read_bytes() != content:
            with atomic_write(path) as temporary:
                temporary.write_bytes(content)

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
