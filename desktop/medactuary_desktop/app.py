"""The `medactuary-desktop` command: the window, or with --pdf the report of a saved workbook."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from medactuary.analysis import InputError, Place
from medactuary.version import __version__
from medactuary_desktop.dialogs import ErrorDialog
from medactuary_desktop.theme import apply_theme, icon
from medactuary_desktop.user_profile import Settings, log, log_failure, start_log

if TYPE_CHECKING:
    from medactuary.workspace.workspace import Workspace
    from medactuary_desktop.window.main_window import MainWindow

# How long a worker in pure Python may keep the window waiting, each time it needs the interpreter.
_SWITCH_INTERVAL = 0.0005


def main(arguments: Sequence[str] | None = None) -> int:
    windowed = sys.stderr is None
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # a windowed program has no console
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    parser = argparse.ArgumentParser(prog="medactuary-desktop", description="The MedActuary window.")
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a saved workbook, or data")
    parser.add_argument("--pdf", type=Path, metavar="OUT.pdf", help="write the workbook's report and exit")
    parser.add_argument("--word", type=Path, metavar="OUT.docx", help="the same report, for Word")
    parser.add_argument("--recommended", action="store_true", help="the short report, for a board")
    parser.add_argument("--no-member-rows", action="store_true", help="nothing about single people")
    parser.add_argument("--version", action="version", version=f"MedActuary {__version__}")
    given = parser.parse_args(arguments)
    target = given.pdf or given.word
    if target and not given.file:
        parser.error(f"{'--pdf' if given.pdf else '--word'} needs FILE, a saved workbook")
    try:
        if not target:
            return _show_window(given.file)
        messages, status = _write_reports(given), 0
    except InputError as error:
        messages, status = [f"medactuary-desktop: {error}"], 2
    except Exception as error:
        if not windowed:
            raise
        messages, status = [f"medactuary-desktop: the report was not written: {error!r}"], 1
    for message in messages:
        print(message, file=sys.stderr)
    if windowed and target:
        _leave_messages(target, messages)
    return status


def _leave_messages(target: Path, messages: list[str]) -> None:
    """With no console they go into a file beside the report; a dialog would stop a script for good."""
    beside = target.with_name(f"{target.name}.messages.txt")
    try:
        beside.unlink(missing_ok=True)
        if messages:
            beside.write_text("\n".join(messages) + "\n", encoding="utf-8")
    except OSError as error:
        start_log()
        log.error("The report's messages could not be written beside it: %s", error.strerror)


def open_window() -> "MainWindow":
    """The application and its window, on screen."""
    gc.disable()  # loading makes no garbage to look for; afterwards the JobRunner collects
    from medactuary_desktop.window.main_window import MainWindow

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


def _write_reports(given: argparse.Namespace) -> list[str]:
    from medactuary.workbook.opening import is_filing, lost_its_record, open_filing
    from medactuary.workspace.links import run_all
    from medactuary_desktop.report import write_report

    file = given.file
    targets = {suffix: path for suffix, path in ((".pdf", given.pdf), (".docx", given.word)) if path}
    for suffix, target in targets.items():
        if target.suffix.lower() != suffix:  # a slip here must not overwrite a workbook
            text = f"The report's name must end in {suffix}."
            raise InputError(f"not-{suffix[1:]}", text, "Rename it.", Place(target.name))
    if not file.is_file():
        raise InputError("missing-file", "There is no such file.", "Check its name.", Place(str(file)))
    if not (is_filing(file) or lost_its_record(file)):
        remedy = "Save one from the window, or with `medactuary run METHOD FILE --out OUT.xlsx`."
        raise InputError("not-a-filing", "This is not a saved MedActuary workbook.", remedy, Place(file.name))
    if _lacks_display():
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    _application()
    filing = open_filing(file)
    # A tab that still lacks a table is left out, as it is in the window, unless there is nothing else.
    unfinished = [each for each in filing.workspaces if _unfinished(each)]
    wanted = [each for each in filing.workspaces if each not in unfinished] or unfinished
    if given.recommended:
        wanted = [replace(each, presentation=each.presentation.shortened(each.method)) for each in wanted]
    filing = filing.with_workspaces(run_all(wanted))
    for target in targets.values():
        write_report(filing, target, member_rows=not given.no_member_rows)
    lacking = (f"{each.method.title} lacks a table and is left out." for each in unfinished)
    return [*map(str, filing.notices), *lacking]


def _unfinished(workspace: "Workspace") -> bool:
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
