"""Average cost: the bootstrap against R's boot, the paper's grid, and a million costs."""

import os
import sys
import time

import numpy as np
import pandas as pd

from measure import in_new_process, in_r, peak_megabytes, record, seconds
from medactuary.analysis import silent
from medactuary.methods.severity import METHOD
from medactuary.methods.severity.model.bootstrap import RESAMPLERS, bootstrap_limits
from medactuary.methods.severity.model.coverage import Design, on_lognormal
from medactuary.workspace.loading import load_workspace

BOOT = """
library(boot)
set.seed(1)
moments <- function(x, i = seq_along(x)) c(mean(x[i]), var(x[i]) / length(x))
draw <- function(x, p) rlnorm(length(x), p[1], p[2])
once <- function() {
  x <- rlnorm(100)
  fitted <- c(mean(log(x)), sd(log(x)))
  for (b in list(boot(x, moments, 1000), boot(x, moments, 1000, "parametric", ran.gen = draw, mle = fitted)))
    boot.ci(b, type = c("norm", "stud", "basic", "perc"))
}
once()
cat(median(replicate(5, system.time(for (i in 1:20) once())[["elapsed"]])) / 20)
"""
MILLIONS = {
    "plain": "A million costs in 20 groups",
    "capped": "A million costs, each with its own limit",
    "groups": "A million costs in 5,000 groups",
}


def against_boot() -> None:
    """n = 100 and 1,000 resamples. R has one thread, so MedActuary gets one too."""
    os.environ["MEDACTUARY_THREADS"] = "1"
    rng = np.random.default_rng(1)
    sample = rng.lognormal(size=(1, 100))

    def alone() -> None:
        for kind, resampler in RESAMPLERS.items():
            bootstrap_limits(kind, sample.mean(axis=1), resampler(sample, 1000, rng, silent), 0.95)

    theirs = float(in_r(BOOT))
    ours = seconds(lambda: on_lognormal(100, 1, Design(0.95, 1000), rng=rng, progress=silent)) / 1000
    record("R boot: one replicate of the eight bootstrap intervals", theirs * 1000, "ms")
    record("MedActuary: one replicate of a study, all thirteen intervals", ours * 1000, "ms")
    record("  faster than R by", theirs / ours, "times", "20, goal 40")
    record("  and for a lone sample, which shares no draws, by", theirs / seconds(alone, 101), "times")
    del os.environ["MEDACTUARY_THREADS"]


def timed_run(costs: pd.DataFrame, **options: str) -> tuple[float, float]:
    """The seconds that the method takes, and the longest wait between two chances to cancel."""
    workspace = load_workspace(METHOD, {"costs": costs}, options=options)
    METHOD.run(load_workspace(METHOD, {"costs": costs.head(50)}).inputs, METHOD.options())  # imports SciPy
    moments = [time.perf_counter()]
    workspace.computed(lambda fraction, step: moments.append(time.perf_counter()))
    moments.append(time.perf_counter())
    return moments[-1] - moments[0], float(np.diff(moments).max())


def a_million(shape: str) -> None:
    rng, size = np.random.default_rng(1), 1_000_000
    costs = pd.DataFrame({"cost": rng.lognormal(8, 1.3, size).round(2)})
    if shape == "capped":
        costs["limit"] = rng.uniform(5_000, 100_000, size).round(2)
        costs["cost"] = np.minimum(costs["cost"], costs["limit"])
    else:
        costs["group"] = rng.integers(0, 20 if shape == "plain" else 5000, size)
    print(*timed_run(costs), peak_megabytes())


def main() -> None:
    against_boot()
    taken, wait = timed_run(
        pd.DataFrame({"cost": np.random.default_rng(1).lognormal(size=100)}), study="grid"
    )
    record("The paper's grid: 49 cells of 1,000 replicates", taken, "s")
    record("  longest wait for Cancel", wait, "s")
    for shape, title in MILLIONS.items():
        taken, wait, memory = map(float, in_new_process(__file__, shape).split())
        record(title, taken, "s")
        record("  longest wait for Cancel", wait, "s")
        record("  peak memory, import included", memory, "MB", "under 1,000")


if __name__ == "__main__":
    a_million(sys.argv[1]) if sys.argv[1:] else main()
