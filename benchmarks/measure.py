"""What the benchmarks share: timing, peak memory, R as a peer, and one way to print a result."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median wall time of a call."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_megabytes() -> float:
    """The most memory that this process has held. Linux only; measure in a process of its own."""
    with open("/proc/self/status") as status:  # noqa: PTH123
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024


def in_new_process(script: str, *arguments: str) -> str:
    """What a benchmark prints when it is run again with these arguments."""
    return subprocess.run(
        [sys.executable, script, *arguments], check=True, capture_output=True, text=True
    ).stdout


def in_r(code: str) -> str:
    """What this R code prints."""
    return subprocess.run(["Rscript", "-"], input=code, check=True, capture_output=True, text=True).stdout


def record(what: str, value: float, unit: str, target: str = "") -> None:
    print(f"{what:<72} {value:>12,.4g} {unit:<8} {target and f'target: {target}'}", flush=True)
