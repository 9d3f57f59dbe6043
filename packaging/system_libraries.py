"""The libraries that Qt needs from a Linux system. Windows and macOS have theirs."""

from __future__ import annotations

import ctypes
import os
import shutil
import subprocess
import sys

# Each library with its Debian package. Qt needs the first set even with no screen.
ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
ON_SCREEN = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def provide_qt_libraries(*, on_screen: bool) -> bool:
    """Install what is missing if that needs no password; otherwise print the command."""
    if not sys.platform.startswith("linux"):
        return True
    wanted = {**ALWAYS, **(ON_SCREEN if on_screen else {})}
    missing = {library: package for library, package in wanted.items() if not _loads(library)}
    if not missing or install_debian_packages([*missing.values(), "fonts-dejavu-core"]):
        return True
    print("Qt needs system libraries that are not installed. Run this, then start again:", file=sys.stderr)
    print(f"    {_command(missing)}", file=sys.stderr)
    return False


def install_debian_packages(packages: list[str]) -> bool:
    if not shutil.which("apt-get"):
        return False
    root = hasattr(os, "geteuid") and os.geteuid() == 0
    sudo = [] if root else ["sudo", "--non-interactive"]
    if sudo and not (
        shutil.which("sudo") and subprocess.run([*sudo, "true"], capture_output=True).returncode == 0
    ):
        return False
    print(f"Installing {', '.join(packages)}.", flush=True)
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.run([*apt, "update"])
    return subprocess.run([*apt, "install", "--yes", "--no-install-recommends", *packages]).returncode == 0


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _command(missing: dict[str, str]) -> str:
    if shutil.which("apt-get"):
        return f"sudo apt-get install {' '.join(missing.values())}"
    for manager in ("dnf", "zypper"):  # these find a package by the library that it holds
        if shutil.which(manager):
            return f"sudo {manager} install " + " ".join(f"'{library}()(64bit)'" for library in missing)
    return f"(your package manager's command for the packages that hold {', '.join(missing)})"
