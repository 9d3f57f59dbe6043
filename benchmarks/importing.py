"""Reading and checking against pandas, at the size of the solvency paper's plan and at ten times that.

    python benchmarks/importing.py [--rows 10000000]

Each figure comes from a process of its own. `--rows` is the length of the largest CSV file; 0 leaves it out.
"""

import gc
import json
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import openpyxl
import pandas as pd

from measure import in_new_process, peak_megabytes, record
from medactuary.importing import import_table, open_book
from medactuary.methods.solvency import METHOD
from paper_plan import EPISODES, paper_plan

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_SHEET, _TEXTS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
_TEXTS_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
_LAST_ROW = 1_048_576


def write_workbook(episodes: pd.DataFrame, path: Path, formatted_to: int = 0) -> None:
    """With shared texts, as Excel writes them, in a tenth of the time that openpyxl takes."""
    texts = pd.Index([*episodes.columns, *episodes["member"].unique(), *episodes["branch"].unique()])
    members, branches = (texts.get_indexer(pd.Index(episodes[name])) for name in ("member", "branch"))
    head = "".join(f'<c r="{letter}1" t="s"><v>{at}</v></c>' for at, letter in enumerate("ABC"))
    rows = [f'<row r="1">{head}</row>']
    for row, (member, branch, amount) in enumerate(
        zip(members, branches, episodes["amount"], strict=True), 2
    ):
        value = "" if np.isnan(amount) else f'<c r="C{row}"><v>{amount}</v></c>'
        labels = f'<c r="A{row}" t="s"><v>{member}</v></c><c r="B{row}" t="s"><v>{branch}</v></c>'
        rows.append(f'<row r="{row}" spans="1:3">{labels}{value}</row>')
    rows += [
        f'<row r="{n}"><c r="A{n}" s="0"/><c r="XFD{n}" s="0"/></row>'
        for n in range(len(rows) + 1, formatted_to + 1)
    ]
    size = f'<dimension ref="A1:{"XFD" if formatted_to else "C"}{len(rows)}"/>'
    parts = {
        _SHEET: f'<worksheet xmlns="{_MAIN}">{size}<sheetData>{"".join(rows)}</sheetData></worksheet>',
        _TEXTS: f'<sst xmlns="{_MAIN}">{"".join(f"<si><t>{text}</t></si>" for text in texts)}</sst>',
    }
    frame = path.with_suffix(".frame")
    openpyxl.Workbook().save(frame)
    with ZipFile(frame) as old, ZipFile(path, "w", ZIP_DEFLATED) as new:
        override = f'<Override PartName="/{_TEXTS}" ContentType="{_TEXTS_TYPE}"/></Types>'
        parts["[Content_Types].xml"] = old.read("[Content_Types].xml").decode().replace("</Types>", override)
        for name, content in ({name: old.read(name).decode() for name in old.namelist()} | parts).items():
            new.writestr(name, content)


def ours(path: Path) -> None:
    table = import_table(open_book(path), METHOD.table("episodes"))
    assert table.checked is not None, table.problem


def theirs(path: Path) -> None:
    assert len(pd.read_csv(path) if path.suffix == ".csv" else pd.read_excel(path, engine="openpyxl"))


def watched(work: Callable[[], None]) -> dict[str, float]:
    """On a thread, as in the window. A pause is the CPU time it used while this thread could not run."""
    gc.disable()
    memory, start, pause = peak_megabytes(), time.perf_counter(), 0.0
    first = last = time.process_time()
    job = ThreadPoolExecutor().submit(work)
    while not job.done():
        time.sleep(0.005)
        pause, last = max(pause, time.process_time() - last), time.process_time()
    job.result()
    return {
        "wall": time.perf_counter() - start,
        "cpu": last - first,
        "pause": pause,
        "memory": peak_megabytes() - memory,
        "peak": peak_megabytes(),
    }


def measured(reader: str, path: Path) -> dict[str, float]:
    return json.loads(in_new_process(__file__, reader, str(path)))


def workbooks(folder: Path) -> None:
    episodes = paper_plan()["episodes"]
    gaps = episodes.assign(amount=episodes["amount"].mask(episodes.index % 50_000 == 7))
    times = []
    for name, frame in ((f"{len(episodes):,} rows", episodes), ("with a few blank cells", gaps)):
        write_workbook(frame, path := folder / "episodes.xlsx")
        us, peer = measured("ours", path), measured("theirs", path)
        times.append(us)
        record(f"xlsx, {name}: read and checked", us["wall"], "s")
        record(
            "  pandas.read_excel with openpyxl, over ours", peer["wall"] / us["wall"], "times", "at least 5"
        )
        record("  the same, by CPU time", peer["cpu"] / us["cpu"], "times")
        record("  longest pause of another thread", 1000 * us["pause"], "ms", "under 100")
    write_workbook(paper_plan(3)["episodes"], path)  # ten times would not fit in a sheet
    scaling("xlsx, 3 times the rows", measured("ours", path), times[0], 3)
    write_workbook(episodes[:1000], path, _LAST_ROW)
    record("xlsx, 1,000 rows, formatted to the last row and column", measured("ours", path)["wall"], "s")


def text_files(folder: Path, rows: int) -> None:
    found = []
    for scale in (1, 10, rows / EPISODES)[: 3 if rows else 2]:
        episodes = paper_plan(scale)["episodes"]
        episodes.to_csv(path := folder / "episodes.csv", index=False)
        runs = [(measured("ours", path), measured("theirs", path)) for _ in range(5)]
        us, peer = (sorted(each, key=lambda run: run["wall"])[2] for each in zip(*runs, strict=True))
        found.append(us)
        largest = len(found) == 3
        record(f"CSV, {len(episodes):,} rows: read and checked, median of five", us["wall"], "s")
        for clock, name in (("wall", "over pandas.read_csv, which checks nothing"), ("cpu", "by CPU time")):
            record(f"  {name}", us[clock] / peer[clock], "times", "at most 4, goal 2" * largest)
        record("  peak memory of the process", us["peak"], "MB", "under 1,500" * largest)
        record("  longest pause of another thread", 1000 * us["pause"], "ms", "under 100" * (scale == 1))
    scaling("CSV, 10 times the rows", found[1], found[0], 10)


def scaling(name: str, large: dict[str, float], small: dict[str, float], times: int) -> None:
    for what in ("cpu", "memory"):
        record(
            f"{name}: {'CPU time' if what == 'cpu' else what}",
            large[what] / small[what],
            "times",
            f"about {times}",
        )


if __name__ == "__main__":
    if sys.argv[1:2] in (["ours"], ["theirs"]):
        read = ours if sys.argv[1] == "ours" else theirs
        print(json.dumps(watched(lambda: read(Path(sys.argv[2])))))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            workbooks(Path(scratch))
            text_files(Path(scratch), int(sys.argv[2]) if sys.argv[1:2] == ["--rows"] else 10_000_000)
