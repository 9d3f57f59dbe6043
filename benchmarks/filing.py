"""Saving and opening the paper-size solvency workbook, against bare openpyxl and python-calamine."""

import statistics
import tempfile
import threading
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

import pandas as pd
from openpyxl import Workbook
from python_calamine import CalamineWorkbook

from measure import record
from medactuary.analysis import Progress
from medactuary.methods import method_named
from medactuary.workbook.opening import open_filing
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from medactuary.workspace.loading import load_workspace
from paper_plan import paper_plan


def bare_dump(frames: list[pd.DataFrame], path: Path) -> float:
    """Seconds for openpyxl alone: the rows are Python lists before the clock starts."""
    tables = [
        [list(frame.columns), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
        for frame in frames
    ]
    start = time.perf_counter()
    workbook = Workbook(write_only=True)
    for rows in tables:
        sheet = workbook.create_sheet()
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return time.perf_counter() - start


def bare_read(path: Path) -> object:
    with CalamineWorkbook.from_path(path) as book:
        return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


def opening_against_calamine(path: Path, repeats: int = 5) -> None:
    """In turns, and in processor time, so that other work on the machine falls on both alike."""
    rounds = []
    times: list[float] = []
    for _ in range(repeats):
        times[:] = [time.process_time()]
        bare_read(path)
        times.append(time.process_time())
        open_filing(path, results_first=lambda _: times.append(time.process_time()))
        start, read, shown = times
        rounds.append((read - start, shown - read, time.process_time() - read))
    bare, results, whole = map(statistics.median, zip(*rounds, strict=True))
    record("Bare calamine read of every sheet", bare, "s")
    record("Opening, until the results can be shown", results, "s")
    record("Opening, against the bare read", whole / bare, "times", "at most 1.5")


def watched(what: str, work: Callable[[Progress], object]) -> float:
    """Seconds for work on a thread, while this one ticks as a window would."""
    ticks, reports = [time.perf_counter()], [time.perf_counter()]
    worker = threading.Thread(target=work, args=(lambda fraction, step: reports.append(time.perf_counter()),))
    worker.start()
    while worker.is_alive():
        time.sleep(0.005)
        ticks.append(time.perf_counter())
    record(what, ticks[-1] - ticks[0], "s")
    for words, times, target in (
        ("pause of the window", ticks, "about 100"),
        ("wait for Cancel", [*reports, ticks[-1]], ""),
    ):
        record(f"  longest {words}", 1000 * max(end - start for start, end in pairwise(times)), "ms", target)
    return ticks[-1] - ticks[0]


def main() -> None:
    frames = paper_plan()
    workspace = load_workspace(method_named("solvency"), frames, options={"years": 2000}).computed()
    assert workspace.result is not None
    filing = Filing((workspace,))
    rows = [*frames.values(), *(table.frame for table in workspace.result.report.tables)]
    record("Rows of data and results", sum(map(len, rows)), "rows")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "filing.xlsx")
        saving = watched("Save", lambda progress: save_filing(filing, path, progress=progress))
        record("Size of the workbook", path.stat().st_size / 1e6, "MB")
        again = watched("Save over it", lambda progress: save_filing(filing, path, progress=progress))
        watched("Open", lambda progress: open_filing(path, progress=progress))
        opening_against_calamine(path)
        lean = Path(folder, "lean.xlsx")
        watched(
            "Save without member rows",
            lambda progress: save_filing(filing, lean, member_rows=False, progress=progress),
        )
        bare = bare_dump(rows, Path(folder, "bare.xlsx"))
    record("Bare openpyxl write-only dump", bare, "s")
    record("The slower save, against the bare dump", max(saving, again) / bare, "times", "at most 1.5")


if __name__ == "__main__":
    main()
