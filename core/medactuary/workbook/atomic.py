"""Writing a file so that a failure, Cancel or a kill at any moment leaves the old one whole."""

import errno
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from medactuary.analysis import InputError, Place

_PREFIX = "~medactuary-"
_LEFT_BEHIND_AFTER = 3600  # seconds without a write; a save in progress writes all the time


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """A temporary file beside `path`, which takes its place only if the block ends well."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    temporary = target.with_name(f"{_PREFIX}{secrets.token_hex(6)}{target.suffix}")
    try:
        _check_free(target)
        _sweep(target.parent)
        temporary.touch(exist_ok=False)
        if target.exists():
            with suppress(OSError):  # some network drives have no modes
                shutil.copymode(target, temporary)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        _put_in_place(temporary, target)
    except OSError as error:
        raise explained(error, target) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def check_workbook_name(path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError(
            "not-xlsx", "Workbooks are saved as .xlsx.", "End the name with .xlsx.", Place(path.name)
        )


def _check_free(target: Path) -> None:
    """Fail before the work. Off Windows a rename would also go straight over a read-only or open file."""
    if target.is_dir():
        raise InputError("is-a-folder", "This is a folder.", "Give the name of a file.", Place(target.name))
    if not target.exists():
        return
    if not target.stat().st_mode & 0o222:
        raise OSError(errno.EROFS, "read-only")
    for owner in (f"~${target.name}", f".~lock.{target.name}#"):
        if os.name != "nt" and os.path.lexists(target.with_name(owner)):
            raise _locked(target, f" If it is not open, delete the file '{owner}' beside it.")
    target.open("rb+").close()


def _sweep(folder: Path) -> None:
    """Remove what a killed save left behind, as it may hold member data."""
    with suppress(OSError):
        for left in folder.glob(f"{_PREFIX}{'[0-9a-f]' * 12}*"):
            if time.time() - left.stat().st_mtime > _LEFT_BEHIND_AFTER:
                left.unlink()


def _put_in_place(temporary: Path, target: Path) -> None:
    # A virus scanner may hold a new file for a moment.
    for pause in (0.05, 0.1, 0.2, 0.4):
        with suppress(PermissionError):
            temporary.replace(target)
            return
        time.sleep(pause)
    temporary.replace(target)


def _locked(target: Path, more: str = "") -> InputError:
    text = "The file is open in another program, such as Excel, so nothing was saved."
    remedy = f"Close it there and save again, or save under another name.{more}"
    return InputError("file-locked", text, remedy, Place(target.name))


def explained(error: OSError, target: Path) -> InputError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        code, text, remedy = "disk-full", "The disk is full", "Make room, or save to another drive."
    elif isinstance(error, FileNotFoundError | NotADirectoryError):
        code, text, remedy = "no-folder", "The folder does not exist", "Choose another folder."
    elif isinstance(error, PermissionError) and os.name == "nt" and os.path.isfile(target):  # noqa: PTH113
        return _locked(target)
    elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
        code, text = "read-only", "The file or its folder is read-only"
        remedy = "Save under another name, or in another folder."
    else:
        code, text = "not-written", f"The file could not be written ({error.strerror or error})"
        remedy = "Check the name and the drive, or save somewhere else."
    return InputError(code, f"{text}, so nothing was saved.", remedy, Place(target.name))
