"""Writing a file so that a failure, Cancel or a kill at any moment leaves the old one whole."""

import errno
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from medactuary.analysis import InputError, Place

_PREFIX = "~medactuary-"
_LEFT_BEHIND_AFTER = 3600  # seconds without a write; a save in progress writes all the time
_SHARE_ALL = 7
# Windows' error codes.
_IN_USE = (32, 33)
_CANNOT_SWAP = (1175, 1176, 1177)
_NOT_SUPPORTED = (1, 50, 87, 120)  # by some network and cloud drives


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
            _copy_permissions(target, temporary)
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
    if sys.platform == "win32":
        import _winapi

        # Unlike open(), this tells a file that is in use from one that may not be written.
        access = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE
        _winapi.CloseHandle(
            _winapi.CreateFile(str(target), access, _SHARE_ALL, 0, _winapi.OPEN_EXISTING, 0, 0)
        )
    else:
        target.open("rb+").close()


def _copy_permissions(target: Path, temporary: Path) -> None:
    """Before anything is written. Each may fail, as on network drives; on Windows `_replace` keeps them."""
    if sys.platform != "win32":
        status = target.stat()
        for owner in (status.st_uid, -1):  # only root may give a file away
            with suppress(OSError):
                os.chown(temporary, owner, status.st_gid)
    with suppress(OSError):
        shutil.copymode(target, temporary)
    if sys.platform == "linux":  # an access control list is one of these
        with suppress(OSError):
            for name in os.listxattr(target):
                with suppress(OSError):
                    os.setxattr(temporary, name, os.getxattr(target, name))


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
            _replace(temporary, target)
            return
        time.sleep(pause)
    _replace(temporary, target)


def _replace(temporary: Path, target: Path) -> None:
    """On Windows a rename would give the file its folder's permissions in place of its own."""
    if sys.platform == "win32" and target.exists():
        import ctypes

        # With a backup named, no failure leaves the old file deleted.
        backup = temporary.with_name(f"{temporary.name}.old")
        replace_file = ctypes.WinDLL("kernel32", use_last_error=True).ReplaceFileW
        if replace_file(str(target), str(temporary), str(backup), 0, None, None):
            with suppress(OSError):
                backup.unlink()
            return
        code = ctypes.get_last_error()
        if backup.exists() and not target.exists():
            backup.rename(target)
        if code in _CANNOT_SWAP:
            raise PermissionError(errno.EACCES, ctypes.FormatError(code), str(target), _IN_USE[0])
        if code not in _NOT_SUPPORTED:
            raise ctypes.WinError(code)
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
    elif getattr(error, "winerror", None) in _IN_USE:
        return _locked(target)
    elif isinstance(error, PermissionError):
        code, text = "denied", "You have no permission to write this file or its folder"
        remedy = "Save in another folder, or ask whoever manages this one."
    elif error.errno == errno.EROFS:
        code, text = "read-only", "The file or its folder is read-only"
        remedy = "Save under another name, or in another folder."
    else:
        code, text = "not-written", f"The file could not be written ({error.strerror or error})"
        remedy = "Check the name and the drive, or save somewhere else."
    return InputError(code, f"{text}, so nothing was saved.", remedy, Place(target.name))
