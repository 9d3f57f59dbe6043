"""What PyInstaller would put in the bundle but the programs never use."""

import re
import sys
from pathlib import Path, PurePath

from PyInstaller.depend.bindepend import get_imports

# Destination, source and kind.
Entry = tuple[str, str, str]

UNUSED_MODULES = [
    # Tools that share the build's environment.
    *("_pytest", "pytest", "hypothesis", "mypy", "setuptools", "pkg_resources", "pygments", "rich"),
    *("tkinter", "sqlite3", "readline", "curses", "pydoc_data", "xmlrpc", "lib2to3"),
    *("numpy.distutils", "scipy.io", "scipy.odr", "scipy.datasets", "lxml.objectify"),
    # On Linux, Arrow's Parquet reader does not load without these.
    *(() if sys.platform == "linux" else ("ssl", "_ssl")),
    # Arrow's ways to reach a server.
    *(f"pyarrow.{name}" for name in ("flight", "_flight", "_s3fs", "_gcsfs", "_azurefs", "_hdfs")),
    *("pandas.io.formats.style", "pyqtgraph.opengl", "pyqtgraph.examples", "pyqtgraph.jupyter"),
    *("PySide6.QtNetwork", "PySide6.QtTest", "PySide6.QtUiTools", "PySide6.QtDBus", "PySide6.QtPrintSupport"),
]

_USED_PLUGINS = re.compile(
    r"platforms/(lib)?q(windows|xcb|offscreen|cocoa)\.|imageformats/(lib)?qsvg\.|iconengines/"
    r"|platforminputcontexts/libcompose|platformthemes/libqxdgdesktopportal"
)
_UNUSED_FILES = re.compile(
    r"PySide6/(Qt/)?translations/|pyqtgraph/(colors|opengl)/|lxml/(includes|isoschematron)/|\.(pyi|pxd|h|lib|a)$"
    r"|pyarrow/(include|includes|src|tests)/|\.(pyx|pxi)$|arrow_(python_)?flight|arrow_s3"
    r"|pyarrow/_(flight|s3fs|gcsfs|azurefs|hdfs)\.|libarrow_python\w*\.so(\.\d+\.\d+\.\d+)?$"
    # The software OpenGL is for windows that use OpenGL; Windows 10 has the C runtime itself.
    r"|opengl32sw\.dll|ucrtbase\.dll|api-ms-win-",
    re.IGNORECASE,
)


def trimmed(binaries: list[Entry], datas: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    """Drop unused files and Qt plugins, then the libraries that only those needed."""
    binaries = [entry for entry in binaries if _used(entry[0])]
    libraries = {PurePath(entry[0]).name.lower(): entry for entry in binaries if _only_if_needed(entry)}
    kept = [entry for entry in binaries if not _only_if_needed(entry)]
    for entry in kept:  # which grows as needs are found
        for name, _ in get_imports(entry[1]) if entry[2] != "SYMLINK" else ():
            if needed := libraries.pop(PurePath(name).name.lower(), None):
                kept.append(needed)
    if sys.platform == "darwin":  # there Qt comes as frameworks, which are left whole
        kept = binaries
    gone = {entry[0] for entry in binaries} - {entry[0] for entry in kept}
    return kept, [
        entry for entry in datas if _used(entry[0]) and not (entry[2] == "SYMLINK" and entry[1] in gone)
    ]


def _used(destination: str) -> bool:
    path = Path(destination).as_posix()
    if path.startswith("PySide6/") and "/plugins/" in path:
        return bool(_USED_PLUGINS.search(path))
    return not _UNUSED_FILES.search(path)


def _only_if_needed(entry: Entry) -> bool:
    """Qt's libraries and the system's. Others, such as Python itself, load in ways that no import shows."""
    path = PurePath(entry[0])
    from_system = len(path.parts) == 1 and not path.name.startswith(
        ("libpython", "python", "VCRUNTIME", "vcruntime")
    )
    return entry[2] == "BINARY" and (from_system or "Qt6" in path.name)
