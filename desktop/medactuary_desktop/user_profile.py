"""All that the program writes unasked: settings, a log and the recovery copy, in one folder of the user's."""

import logging
import os
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QStandardPaths

from medactuary.analysis import InputError

# Takes fixed words, codes and counts only: never a cell, a label, a file's name or an exception's message.
log = logging.getLogger("medactuary")
log.addHandler(logging.NullHandler())

_LOG_BYTES = 200_000
_MOST_RECENT = 8


def profile_folder() -> Path:
    if chosen := os.environ.get("MEDACTUARY_PROFILE"):
        return Path(chosen)
    # On Windows this is the local part of the profile, so a recovery copy does not roam to a server.
    return Path(
        QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation), "MedActuary"
    )


def start_log() -> None:
    """Without a folder to write in, there is simply no log."""
    logging.raiseExceptions = False
    with suppress(OSError):
        profile_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        handler = RotatingFileHandler(profile_folder() / "medactuary.log", "a", _LOG_BYTES, 1, "utf-8")
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        log.addHandler(handler)
        log.setLevel(logging.INFO)


def log_failure(error: BaseException) -> None:
    """Where it happened and of what kind it was. The message could quote the data."""
    if isinstance(error, InputError):
        log.warning("Input refused: %s", error.code)
        return
    frames = traceback.extract_tb(error.__traceback__)
    trail = " > ".join(f"{Path(frame.filename).name}:{frame.lineno} {frame.name}" for frame in frames[-12:])
    log.error("%s at %s", type(error).__name__, trail)


class Settings:
    """Preferences in a plain file. A missing, damaged or unwritable file gives the defaults."""

    def __init__(self) -> None:
        self._store = QSettings(str(profile_folder() / "settings.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        value = self._store.value(key)
        return value if isinstance(value, str) else default

    def layout(self, key: str) -> QByteArray:
        value = self._store.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def keep(self, key: str, value: str | QByteArray) -> None:
        self._store.setValue(key, value)
        self._store.sync()

    @property
    def recent(self) -> list[Path]:
        """The latest first."""
        return [Path(line) for line in self.text("recent").split("\n") if line]

    def remember(self, path: Path) -> None:
        paths = dict.fromkeys([path.absolute(), *self.recent])
        self.keep("recent", "\n".join(map(str, list(paths)[:_MOST_RECENT])))

    @property
    def folder(self) -> Path:
        """Where a file dialog starts."""
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        return self.recent[0].parent if self.recent else Path(documents)
