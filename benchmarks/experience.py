"""The experience study on large invented extracts, against pandas.read_csv and the chainladder package.

    python benchmarks/experience.py [--lines 10000000] [--ids numbers|text|hashes] [--peer PYTHON]

PYTHON is an interpreter that has chainladder. Each figure comes from a process of its own.
"""

import argparse
import json
import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from measure import peak_megabytes, record

INVENTED = Path(__file__).parents[1] / "tests" / "reference" / "experience" / "invented.py"
TABLES = ("claims", "eligibility")
# This much use gives a member 20 lines.
_LINES_EACH, _USE = 20, 2.75
Figures = dict[str, Any]


def hashed(ids: "pd.Series[int]") -> list[str]:
    return [f"{each:016X}" for each in (ids.to_numpy(np.uint64) * np.uint64(0x9E3779B97F4A7C15)).tolist()]


# How the ids of claims and members are written.
IDS: dict[str, Callable[["pd.Series[int]"], Any]] = {
    "numbers": lambda ids: ids,
    "text": lambda ids: "CL" + ids.astype(str),
    "hashes": hashed,
}


def write_extracts(lines: int, folder: Path, ids: str = "numbers") -> int:
    plan = runpy.run_path(str(INVENTED))["extracts"](lines // _LINES_EACH, seed=2, use=_USE)
    for name in TABLES:
        frame = getattr(plan, name)
        spelt = {role: IDS[ids](frame[role]) for role in ("claim", "member") if role in frame}
        frame.assign(**spelt).to_csv(folder / f"{name}.csv", index=False)
    return len(plan.claims)


def timed(work: Callable[[], Any]) -> Figures:
    wall, cpu = time.perf_counter(), time.process_time()
    answer = work()
    return {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu, "answer": answer}


def read_csv(folder: Path) -> Figures:
    return timed(lambda: sum(len(pd.read_csv(folder / f"{name}.csv")) for name in TABLES))


def study(folder: Path) -> Figures:
    """Cancel acts at a report of progress, so the longest wait for it is the longest gap between two."""
    from medactuary.methods import method_named
    from medactuary.workspace.loading import load_workspace

    reports: list[tuple[float, str]] = []

    def progress(fraction: float, step: str) -> None:
        reports.append((time.perf_counter(), step))

    def work() -> None:
        files = {name: folder / f"{name}.csv" for name in TABLES}
        workspace = load_workspace(method_named("experience"), files, progress=progress).computed(progress)
        assert workspace.current is not None
        progress(1.0, "Done")

    found = timed(work)
    gaps = np.diff([moment for moment, _ in reports])
    return found | {"memory": peak_megabytes(), "gap": gaps.max(), "step": reports[gaps.argmax()][1]}


def study_once_loaded(folder: Path) -> Figures:
    """Without the time that Python takes to load SciPy and statsmodels, which is the same at any size."""
    import_module("medactuary.methods.experience.run")
    import_module("statsmodels.regression.linear_model")
    return study(folder)


def rows_in(folder: Path) -> pd.DataFrame:
    dates = ["incurred", "paid_date"]
    return pd.read_csv(folder / "claims.csv", usecols=[*dates, "amount"], parse_dates=dates)


def best_of_four(work: Callable[[], list[float]]) -> Figures:
    """So that imports and compilation count for neither side."""
    return min((timed(work) for _ in range(4)), key=lambda found: found["cpu"])


def our_mack(folder: Path) -> Figures:
    """The steps of the study that the package has too: dates to lags, the triangle, and Mack."""
    from medactuary.methods import method_named
    from medactuary.methods.experience.data.timing import timing_of
    from medactuary.methods.experience.model.batches import added
    from medactuary.methods.experience.model.chain_ladder import errors_of
    from medactuary.workspace.loading import load_workspace

    table = load_workspace(method_named("experience"), {"claims": rows_in(folder)}).inputs["claims"]

    def work() -> list[float]:
        timing = timing_of(table, None)
        assert timing.lag is not None
        period = timing.step - timing.step.min()
        errors = errors_of(added((period.max() + 1,) * 2, (period, timing.lag), table.numbers("amount")))
        assert errors is not None
        return [errors.reserve, errors.total]

    return best_of_four(work)


def our_report(rows: pd.DataFrame) -> list[float]:
    import medactuary

    table = medactuary.experience(rows).table("reserves").set_index("method")
    return [float(table[name]["chain-ladder"]) for name in ("reserve", "std_error")]


def their_mack(rows: pd.DataFrame) -> list[float]:
    import chainladder  # type: ignore[import-not-found]

    paid = chainladder.Triangle(
        rows, origin="incurred", development="paid_date", columns="amount", cumulative=False
    )
    fit = chainladder.Development(sigma_interpolation="mack").fit_transform(paid.incr_to_cum())
    mack = chainladder.MackChainladder().fit(fit)
    return [float(mack.ibnr_.sum()), mack.total_mack_std_err_.to_numpy().item()]


JOBS: dict[str, Callable[[Path], Figures]] = {
    "read_csv": read_csv,
    "study": study,
    "study_once_loaded": study_once_loaded,
    "our_mack": our_mack,
    "our_report": lambda folder: best_of_four(partial(our_report, rows_in(folder))),
    "their_mack": lambda folder: best_of_four(partial(their_mack, rows_in(folder))),
}


def measured(job: str, folder: Path, python: str = sys.executable) -> Figures:
    command = [python, __file__, "--job", job, str(folder)]
    return json.loads(subprocess.run(command, check=True, capture_output=True, text=True).stdout)


def medians(folder: Path, *jobs: str) -> list[Figures]:
    """Of three rounds, in which the jobs take turns."""
    rounds = [[measured(job, folder) for job in jobs] for _ in range(3)]
    return [sorted(runs, key=lambda run: run["wall"])[1] for runs in zip(*rounds, strict=True)]


def from_csv(lines: int, folder: Path, ids: str, large: bool) -> tuple[float, float]:
    """The seconds in all, and with the libraries loaded."""
    written = write_extracts(lines, folder, ids)
    ours, bare, loaded = medians(folder, "study", "read_csv", "study_once_loaded")
    record(f"{written:,} lines, {lines // _LINES_EACH:,} members: CSV to report", ours["wall"], "s")
    record("  over pandas.read_csv of both files", ours["wall"] / bare["wall"], "times", "at most 10" * large)
    record("  the same, by CPU time", ours["cpu"] / bare["cpu"], "times")
    record("  peak memory", ours["memory"], "MB", "under 3,000" * large)
    record(f"  longest wait for Cancel, in '{ours['step']}'", ours["gap"], "s")
    record("  with SciPy and statsmodels already loaded", loaded["wall"], "s")
    return ours["wall"], loaded["wall"]


def against_peer(folder: Path, python: str) -> None:
    theirs = measured("their_mack", folder, python)
    for job, title, target in (
        ("our_mack", "From those rows, already read, to Mack's reserve", "at least 5"),
        ("our_report", "The same with the checks of the import and the whole report", ""),
    ):
        ours = measured(job, folder)
        record(title, ours["wall"], "s")
        record("  the chainladder package, over ours", theirs["wall"] / ours["wall"], "times", target)
        record("  the same, by CPU time", theirs["cpu"] / ours["cpu"], "times")
        apart = np.abs(np.divide(ours["answer"], theirs["answer"]) - 1).max()
        record("  largest relative difference in reserve and error", apart, "")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=10_000_000)
    parser.add_argument("--ids", choices=IDS, default="numbers")
    parser.add_argument("--peer", metavar="PYTHON")
    parser.add_argument("--job", nargs=2, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.job:
        print(json.dumps(JOBS[given.job[0]](Path(given.job[1]))))
        sys.exit()
    with tempfile.TemporaryDirectory() as scratch:
        tenth = from_csv(given.lines // 10, Path(scratch), given.ids, large=False)
        if given.peer:
            against_peer(Path(scratch), given.peer)
        whole = from_csv(given.lines, Path(scratch), given.ids, large=True)
        record("Ten times the lines: the time", whole[0] / tenth[0], "times", "about 10")
        record("  with the libraries already loaded", whole[1] / tenth[1], "times")
