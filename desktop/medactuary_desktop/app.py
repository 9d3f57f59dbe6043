"""The `medactuary-desktop` command: the window, or with --pdf the report of a saved workbook."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from medactuary.analysis import InputError, Place
from medactuary.version import __version__
from medactuary.workspace.workspace import Workspace
from medactuary_desktop.dialogs import ErrorDialog
from medactuary_desktop.theme import apply_theme, icon
from medactuary_desktop.user_profile import Settings, log, log_failure, start_log
from medactuary_desktop.window.main_window import MainWindow

# How long a worker in pure Python may keep the window waiting, each time it needs the interpreter.
_SWITCH_INTERVAL = 0.0005


def main(arguments: Sequence[str] | None = None) -> int:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # a windowed program has no console
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    parser = argparse.ArgumentParser(prog="medactuary-desktop", description="The MedActuary window.")
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a saved workbook, or data")
    parser.add_argument("--pdf", type=Path, metavar="OUT.pdf", help="write the workbook's report and exit")
    parser.add_argument("--version", action="version", version=f"MedActuary {__version__}")
    given = parser.parse_args(arguments)
    if given.pdf and not given.file:
        parser.error("--pdf needs FILE, a saved workbook")
    try:
        return _write_report(given.file, given.pdf) if given.pdf else _show_window(given.file)
    except InputError as error:
        print(f"medactuary-desktop: {error}", file=sys.stderr)
        return 2


def open_window() -> MainWindow:
    """The application and its window, on screen."""
    app = _application()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    settings = Settings()
    apply_theme(settings.text("theme", "system"))
    app.setWindowIcon(icon("medactuary"))
    window = MainWindow(settings)
    window.show()
    # The libraries' objects never become garbage, and a collection that walked them would pause the window.
    gc.freeze()
    return window


def _show_window(file: Path | None) -> int:
    if _lacks_display() and not os.environ.get("QT_QPA_PLATFORM"):
        raise InputError(
            "no-display", "There is no display for the window.", "Use `medactuary run` or --pdf."
        )
    start_log()
    log.info("Started MedActuary %s", __version__)
    sys.excepthook = show_unexpected
    window = open_window()
    QTimer.singleShot(0, window, lambda: window.files.start(file))
    status = QApplication.exec()
    window.runner.shut_down()
    log.info("Closed")
    return status


def show_unexpected(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    """One dialog at a time, since a fault in painting would otherwise open them without end."""
    if isinstance(error, KeyboardInterrupt):
        QApplication.closeAllWindows()
        return
    log_failure(error)
    sys.__excepthook__(kind, error, trace)
    windows = [window for window in QApplication.topLevelWidgets() if window.isVisible()]
    if windows and not any(isinstance(window, ErrorDialog) for window in windows):
        ErrorDialog(QApplication.activeWindow() or windows[0], error).open()


def _write_report(file: Path, target: Path) -> int:
    from medactuary.workbook.opening import is_filing, open_filing
    from medactuary_desktop.pdf import write_pdf

    if target.suffix.lower() != ".pdf":  # a slip here must not overwrite a workbook
        raise InputError("not-pdf", "The report's name must end in .pdf.", "Rename it.", Place(target.name))
    if not file.is_file():
        raise InputError("missing-file", "There is no such file.", "Check its name.", Place(str(file)))
    if not is_filing(file):
        remedy = "Save one from the window, or with `medactuary run METHOD FILE --out OUT.xlsx`."
        raise InputError("not-a-filing", "This is not a saved MedActuary workbook.", remedy, Place(file.name))
    if _lacks_display():
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    _application()
    filing = open_filing(file)
    # A tab that still lacks a table is left out, as it is in the window, unless there is nothing else.
    unfinished = [each for each in filing.workspaces if _unfinished(each)]
    wanted = [each for each in filing.workspaces if each not in unfinished] or unfinished
    workspaces = tuple(each if each.current else each.computed() for each in wanted)
    write_pdf(replace(filing, workspaces=workspaces), target)
    for note in (
        *filing.notices,
        *(f"{each.method.title} lacks a table and is left out." for each in unfinished),
    ):
        print(note, file=sys.stderr)
    return 0


def _unfinished(workspace: Workspace) -> bool:
    problem = workspace.problem
    return workspace.result is None and problem is not None and problem.code == "missing-table"


def _lacks_display() -> bool:
    return sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def _application() -> QApplication:
    app = QApplication.instance()
    if not isinstance(app, QApplication):
        app = QApplication(["medactuary-desktop"])
        app.setApplicationName("MedActuary")
    return app
