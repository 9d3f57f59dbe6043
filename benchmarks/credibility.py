"""Credibility's speed: against R's actuar and statsmodels' Kalman filter, and as the data grow.

Needs R with the actuar package. Both sides start from data already in memory and give every group's estimate.
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from measure import in_r, peak_megabytes, record, seconds
from medactuary.analysis import Inputs, silent
from medactuary.methods.credibility import METHOD
from medactuary.methods.credibility.data.experience import experience_of
from medactuary.methods.credibility.model.blending import buhlmann_straub
from medactuary.methods.credibility.model.evolutionary import EvolutionaryFit, evolutionary
from medactuary.methods.credibility.model.panel import Panel
from medactuary.workspace.loading import load_workspace

PERIODS = 10
ACTUAR = """
suppressMessages(library(actuar))
wide <- read.csv("{path}")
fit <- function() predict(cm(~group, wide, ratios = 2:11, weights = 12:21))
estimates <- fit()
times <- replicate(21, system.time(for (i in 1:5) fit(), gcFirst = FALSE)[["elapsed"]]) / 5
cat(median(times), estimates[1:100])
"""


def portfolio(groups: int, segments: int = 1) -> pd.DataFrame:
    """Ten periods of each group, with the rows shuffled."""
    rng = np.random.default_rng(1)
    group, year = np.divmod(rng.permutation(groups * PERIODS), PERIODS)
    exposure = np.ceil(rng.lognormal(4, 1, groups)[group] * rng.uniform(0.5, 1.5, len(group)))
    rate = rng.gamma(exposure / 4, 4 / exposure) * rng.gamma(25, 20, groups)[group] * 1.04**year
    segment, group = np.divmod(group, groups // segments)
    keys = {"segment": segment, "parent": group % 3, "group": group, "period": 2015 + year}
    return pd.DataFrame({**keys, "exposure": exposure, "rate": rate})


def checked(frame: pd.DataFrame) -> Inputs:
    return load_workspace(METHOD, {"experience": frame}).inputs


def panel_of(inputs: Inputs) -> Panel:
    return experience_of(inputs["experience"], None, silent).panel


def against_actuar() -> None:
    frame = portfolio(10_000).drop(columns="parent")
    panel = panel_of(checked(frame))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wide.csv")
        wide = frame.pivot(index="group", columns="period", values=["rate", "exposure"])
        wide.set_axis(range(2 * PERIODS), axis=1).to_csv(path)
        theirs, *estimates = map(float, in_r(ACTUAR.format(path=path.as_posix())).split())
    np.testing.assert_allclose(buhlmann_straub(panel).estimate[:100], estimates, rtol=1e-6)
    ours = seconds(partial(buhlmann_straub, panel), 101)
    record("actuar's cm and predict, 10,000 groups by 10 periods", theirs * 1000, "ms")
    record("Bühlmann-Straub with standard errors, the same data", ours * 1000, "ms")
    record("  times faster than actuar", theirs / ours, "×", "at least 3")


def filtered_by_statsmodels(panel: Panel, fit: EvolutionaryFit) -> np.ndarray:
    """One pass with our parameters. One filter is set up, and each group's costs are bound to it in turn."""
    kept, drifting = fit.persistence[0], fit.drifting[0]
    peer = KalmanFilter(1, 2, k_posdef=1, nobs=PERIODS)
    peer["design"], peer["transition"], peer["selection"] = [[1, 1]], np.diag([1, kept]), [[0], [1]]
    peer["state_cov"] = [[drifting * (1 - kept**2)]]
    peer.initialize_known(np.zeros(2), np.diag([fit.between[0], drifting]))
    estimates = []
    for costs, exposure in zip(
        panel.rate.reshape(-1, PERIODS), panel.exposure.reshape(-1, PERIODS), strict=True
    ):
        peer.bind(costs - fit.collective)
        peer._representations.clear()  # or it would go on filtering the first group's costs
        peer._statespaces.clear()
        peer["obs_cov"] = (fit.within / exposure)[None, None]
        estimates.append(peer.filter().predicted_state[:, -1].sum())
    return fit.collective + np.array(estimates)


def against_statsmodels() -> None:
    frame = portfolio(10_000).drop(columns="parent")
    panel = panel_of(checked(frame.assign(rate=frame["rate"] / 1.04 ** (frame["period"] - 2015))))
    fit = evolutionary(panel)
    np.testing.assert_allclose(fit.estimate, filtered_by_statsmodels(panel, fit), rtol=1e-8)
    theirs, ours = (
        seconds(partial(filtered_by_statsmodels, panel, fit), 3),
        seconds(partial(evolutionary, panel)),
    )
    record("statsmodels' filter group by group, parameters given, 10,000 by 10", theirs * 1000, "ms")
    record("Evolutionary credibility, with the search for its parameters", ours * 1000, "ms")
    record("  times faster than statsmodels", theirs / ours, "×", "at least 10")

    inputs = checked(frame)
    options = METHOD.options().updated({"model": "evolutionary", "trending": "fitted"})
    record("Whole evolutionary report: first run", seconds(partial(METHOD.run, inputs, options), 1), "s")
    for change in (
        {"level": 0.9},
        {"periods_ahead": 2},
        {"trending": "given", "trend_rate": 0.05},
        {"window": 6},
    ):
        taken = seconds(partial(METHOD.run, inputs, options.updated(change)), 1)
        record(f"  after a change of {next(iter(change))}", taken, "s", "under 1")


def whole_run(what: str, inputs: Inputs) -> float:
    """The first run arranges the rows; a change of option starts from the arranged panel."""
    first = seconds(partial(METHOD.run, inputs, METHOD.options()), 1)
    again = seconds(partial(METHOD.run, inputs, METHOD.options()), 3)
    record(f"Whole report, {what}: first run", first * 1000, "ms")
    record("  after a change of option", again * 1000, "ms")
    return again


def scaling() -> None:
    METHOD.run(checked(portfolio(100)), METHOD.options())  # the first run of all also loads the code
    small, large = checked(portfolio(10_000)), checked(portfolio(100_000))
    tenth, whole = whole_run("100,000 rows", small), whole_run("1,000,000 rows", large)
    record("  time for ten times the rows", whole / tenth, "×", "about 10 or less")
    fits = [seconds(partial(buhlmann_straub, panel_of(inputs)), 21) for inputs in (small, large)]
    record("Bühlmann-Straub alone, 1,000,000 rows", fits[1] * 1000, "ms")
    record("  time for ten times the rows", fits[1] / fits[0], "×", "about 10")
    for changes in (
        {"trending": "fitted", "estimator": "iterative"},
        {"model": "hierarchical"},
        {"model": "trend"},
        {"model": "limited-fluctuation"},
    ):
        taken = seconds(partial(METHOD.run, large, METHOD.options().updated(changes)), 3)
        record(f"Whole report, 1,000,000 rows, {', '.join(changes.values())}", taken * 1000, "ms")
    many = whole_run("1,000,000 rows in 5,000 segments", checked(portfolio(100_000, 5_000)))
    record("  against one segment", many / whole, "×", "about 1")
    record("Peak memory, with the import of the data", peak_megabytes(), "MB")


if __name__ == "__main__":
    against_actuar()
    against_statsmodels()
    scaling()
