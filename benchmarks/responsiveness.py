"""The longest pause of the window's event loop while it imports, runs and saves the solvency paper's plan
and a million claim lines, how soon Cancel acts, and how soon the SCR follows a keystroke.

A timer asks for a turn every 5 ms; a pause is the time between two turns. Painting the outcome counts too.
"""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from experience import write_extracts
from measure import in_new_process, record, seconds
from medactuary.analysis import Format
from medactuary.workspace.filing import Filing
from medactuary_desktop.app import open_window
from medactuary_desktop.state.member_rows import MemberRows
from medactuary_desktop.tables.columns import ShownColumn
from medactuary_desktop.window.main_window import MainWindow
from paper_plan import paper_plan

_QUIET = 0.3  # seconds without work, after which a step has ended
_SETTLING = 4  # quiet spells
_MILLION = 1_000_000
_TARGET = "under 150"


def write_plan(path: Path) -> None:
    book = openpyxl.Workbook(write_only=True)
    for name, frame in paper_plan().items():
        sheet = book.create_sheet(name)
        sheet.append(list(frame.columns))
        for row in frame.astype(object).where(frame.notna(), None).itertuples(index=False):
            sheet.append(row)
    book.save(path)


def million_rows() -> tuple[ShownColumn, ...]:
    rng = np.random.default_rng(1)
    members = np.array([f"M{number:07}" for number in range(_MILLION // 5)], dtype=object)
    amounts = (ShownColumn(f"Amount {n}", rng.gamma(2, 500, _MILLION), Format.MONEY, 2) for n in range(7))
    return (ShownColumn("Member", rng.choice(members, _MILLION), Format.TEXT), *amounts)


def longest_pause(window: MainWindow, step: Callable[[], object]) -> float:
    """In milliseconds."""
    loop, timer = QEventLoop(), QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    last = busy = time.perf_counter()
    longest = 0.0

    def turn() -> None:
        nonlocal last, busy, longest
        now = time.perf_counter()
        last, longest = now, max(longest, now - last)
        if not window.runner.idle or window.document.activity.busy:
            busy = now
        elif now - busy > _QUIET:
            loop.quit()

    timer.timeout.connect(turn)
    timer.start()
    QTimer.singleShot(0, step)
    loop.exec()
    timer.stop()
    return 1000 * longest


def waited(until: Callable[[], object]) -> float:
    """In milliseconds, with the event loop running."""
    start, loop, timer = time.perf_counter(), QEventLoop(), QTimer(interval=2)
    timer.timeout.connect(lambda: loop.quit() if until() else None)
    timer.start()
    loop.exec()
    return 1000 * (time.perf_counter() - start)


def measure_extracts(window: MainWindow, folder: Path) -> None:
    window.document.adopt(Filing(()))
    window.show_tab(tab := window.tab_of("experience"))
    controller, files = tab.controller, [folder / "claims.csv", folder / "eligibility.csv"]
    for what, step in (
        ("reading a million claim lines", partial(window.files.open, files)),
        ("their study", controller.run),
        ("using it in Solvency", partial(window.links.use, "experience", "solvency")),
    ):
        record(f"Longest pause: {what}", longest_pause(window, step), "ms", _TARGET)
        if failure := controller.failure or controller.problem or window.tab.controller.failure:
            raise SystemExit(f"{what} failed: {failure}")

    def cancelled(step: Callable[[], object], at: float) -> float:
        longest_pause(window, lambda: None)  # until the recovery copy is written
        step()
        waited(lambda: controller.activity.state[0] >= at or not controller.activity.busy)
        controller.activity.cancel()
        return waited(lambda: window.runner.idle)

    for what, step in (("reading", partial(tab.data.open_files, files)), ("study", controller.run)):
        slowest = max(cancelled(step, at) for at in (0.05, 0.2, 0.4, 0.6))
        record(f"From Cancel until the {what} has stopped, at worst", slowest, "ms")


def measure_keystrokes(window: MainWindow) -> None:
    window.document.adopt(Filing(()))
    window.show_tab(tab := window.tab_of("scr"))
    longest_pause(window, tab.data.open_first_example)
    line, results = tab.workbench.options.fields["gross_earned"].editor, tab.workbench.results
    assert isinstance(line, QLineEdit)
    line.selectAll()

    def followed(key: str) -> float:
        before, start = results.report, time.perf_counter()
        QTest.keyClicks(line, key)
        waited(lambda: results.report is not before)
        window.repaint()
        delay = 1000 * (time.perf_counter() - start)
        QTest.qWait(100)
        return delay

    record("From a keystroke to the new SCR on screen", statistics.median(map(followed, "654321987")), "ms")


def measure(folder: Path) -> None:
    source, filing = folder / "plan.xlsx", folder / "filing.xlsx"
    in_new_process(__file__, str(source))
    columns = million_rows()
    window = open_window()
    document = window.document
    window.show_tab(window.tab_of("solvency"))
    tab = window.tab
    settling = max(longest_pause(window, lambda: None) for _ in range(_SETTLING))
    record("Longest pause: preparing the tab, while the user would choose a file", settling, "ms")

    def report(what: str, step: Callable[[], object], worked: Callable[[], object], target: str = "") -> None:
        pause = longest_pause(window, step)
        if not worked():
            raise SystemExit(f"{what} failed: {window.banner.text} {tab.guidance.text}")
        record(f"Longest pause: {what}", pause, "ms", target)

    def save() -> None:
        document.set_member_rows(MemberRows(included=True, unused_columns=True, asked=frozenset()))
        document.save(filing, False, lambda _: None, window.report_failure)

    report(
        "import from xlsx", lambda: window.files.open([source]), lambda: not tab.controller.problem, _TARGET
    )
    report("run", tab.controller.run, lambda: tab.workbench.results.charts.plot is not None, _TARGET)
    report("save", save, lambda: not document.unsaved, _TARGET)
    before = tab.controller.workspace
    report("reopen", lambda: window.files.open([filing]), lambda: tab.controller.workspace is not before)

    report("show the episodes", lambda: tab.workbench.look_at("episodes"), lambda: tab.workbench.showing_data)

    view = tab.workbench.page("episodes").editor
    grid, bar = view.grid, view.grid.verticalScrollBar()
    report("show a million rows", lambda: view.show_columns("Large", columns), grid.cells.rowCount)
    sort = partial(grid.horizontalHeader().setSortIndicator, 0, Qt.SortOrder.DescendingOrder)
    report("sort them by a label", sort, lambda: grid.cells.rows[0] > 0)
    report("select them all", grid.selectAll, grid.selectionModel().hasSelection)

    def narrow() -> None:
        view.filter.setText("m0001")
        view.filter_column.activated.emit(0)  # without the pause for typing

    report("filter them", narrow, lambda: grid.cells.rowCount() < _MILLION)
    view.show_all_rows()

    def scroll() -> None:
        bar.setValue(bar.value() + _MILLION // 50)
        grid.viewport().grab()  # Qt may put off a repaint

    assert grid.isVisible()
    record("Scrolling a million rows: one whole frame", 1000 * seconds(scroll, 40), "ms")
    measure_extracts(window, folder)
    measure_keystrokes(window)
    document.adopt(Filing(()))
    window.close()


def main() -> None:
    if len(sys.argv) > 1:
        write_plan(Path(sys.argv[1]))
        write_extracts(_MILLION, Path(sys.argv[1]).parent)
        return
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MEDACTUARY_PROFILE"] = folder
        measure(Path(folder))


if __name__ == "__main__":
    main()
