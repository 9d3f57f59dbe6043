"""Every equalisation scheme for 360 insurers, 38 classes and 13 years, against reading that table.

Run: python benchmarks/equalisation.py
"""

import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from openpyxl import Workbook

from measure import in_new_process, peak_megabytes, record, seconds
from medactuary.analysis import Progress, silent
from medactuary.methods import method_named
from medactuary.workspace.loading import load_workspace
from medactuary.workspace.workspace import Workspace

YEARS, INSURERS, CLASSES = 13, 360, 38
METHOD = method_named("equalisation")
POOLED = {"pooled_classes": [f"Class {x}" for x in range(26, CLASSES)]}


def market(uneven: bool) -> pd.DataFrame:
    """Benefit levels that vary in three directions only, so that Λ is singular: the slow case.

    An uneven market has funds from tens to millions of members, and many empty cells.
    """
    rng = np.random.default_rng(1)
    age = np.linspace(-1, 1, CLASSES)
    size = rng.lognormal(9 if uneven else 11, 2 if uneven else 1, (INSURERS, 1)) / CLASSES
    mix = np.exp(rng.normal(0, 0.5, (INSURERS, 1)) * age + rng.normal(0, 0.3, (INSURERS, CLASSES)))
    members = rng.poisson(size * mix, (YEARS, INSURERS, CLASSES))
    level = 1 + rng.normal(0, 0.06, (INSURERS, 3)) @ np.array([np.ones(CLASSES), age, age**2])
    rate = 2500 * np.exp(age) * level * 1.03 ** np.arange(YEARS)[:, None, None]
    paid = rng.gamma(members / 9, 9 * rate)
    year, insurer, risk_class = np.indices(members.shape).reshape(3, -1)
    return pd.DataFrame(
        {
            "year": 2008 + year,
            "insurer": [f"Fund {i}" for i in insurer],
            "class": [f"Class {x}" for x in risk_class],
            "exposure": members.ravel(),
            "benefits": paid.ravel().round(2),
        }
    )


def write(frame: pd.DataFrame, path: Path) -> None:
    book = Workbook(write_only=True)
    sheet = book.create_sheet("market")
    sheet.append(list(frame.columns))
    for row in frame.itertuples(index=False):
        sheet.append(row)
    book.save(path)


def afresh(workspace: Workspace, progress: Progress = silent) -> None:
    """A run that does not reuse the fit of the one before."""
    workspace.inputs["market"].memory.clear()
    METHOD.run(workspace.inputs, workspace.options, progress)


def longest_silence(workspace: Workspace) -> float:
    """The longest time between two chances to cancel."""
    times = [time.perf_counter()]
    afresh(workspace, lambda *_: times.append(time.perf_counter()))
    return max(later - earlier for earlier, later in pairwise([*times, time.perf_counter()]))


def compare(name: str, frame: pd.DataFrame, path: Path) -> None:
    write(frame, path)
    workspace = load_workspace(METHOD, {"market": path}, options=POOLED)
    report = METHOD.run(workspace.inputs, workspace.options)
    schemes = report.table("schemes")["scheme"].nunique()
    print(f"{name}: {len(frame):,} rows, {schemes} schemes. {report.verdict}")
    reading = seconds(lambda: pd.read_excel(path, engine="calamine"), 3)
    ours = seconds(lambda: afresh(workspace), 3)
    record("pandas.read_excel with calamine", reading, "s")
    record(f"All schemes and the report, with {len(report.table('convergence'))} iterations for Λ", ours, "s")
    record("  as a ratio to reading", ours / reading, "×", "at most 3")
    other = workspace.options.updated({"scheme": "pairwise-empirical"})
    record(
        "After a change of scheme", seconds(lambda: METHOD.run(workspace.inputs, other), 3), "s", "under 1"
    )
    record("Longest wait for a cancel", longest_silence(workspace) * 1000, "ms")
    memory = float(in_new_process(__file__, str(path)))
    record("Peak memory of a process that reads the workbook and runs", memory, "MB", "under 500")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        load_workspace(METHOD, {"market": sys.argv[1]}, options=POOLED).computed()
        print(peak_megabytes())
    else:
        with tempfile.TemporaryDirectory() as folder:
            compare("Even market", market(uneven=False), Path(folder, "even.xlsx"))
            compare("Uneven market", market(uneven=True), Path(folder, "uneven.xlsx"))
