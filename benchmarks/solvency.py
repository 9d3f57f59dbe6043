"""Solvency's speed and memory at the paper's size: against a plain NumPy simulation and statsmodels.

Every side starts from data already in memory. The plain simulation is timed for 40 years and scaled to the
years that it needs for a standard error of 0.5% on VaR 99.5%.
"""

import sys
import time
from dataclasses import replace
from functools import partial
from math import exp, pi, sqrt

import numpy as np
from scipy.special import ndtri

from measure import in_new_process, peak_megabytes, record, seconds
from medactuary.analysis import Floats, Inputs, silent
from medactuary.methods.solvency import METHOD
from medactuary.methods.solvency.model.plan import EpisodePlan
from medactuary.methods.solvency.options import SolvencyOptions
from medactuary.methods.solvency.report.results import Answer
from medactuary.methods.solvency.run import Steps
from medactuary.workspace.loading import load_workspace
from paper_plan import paper_plan

PLAIN_YEARS = 40
Z = float(ndtri(0.995))
YEARS_NEEDED = 0.995 * 0.005 / (0.005 * Z * exp(-Z * Z / 2) / sqrt(2 * pi)) ** 2


def plain_years(plan: EpisodePlan, years: int) -> Floats:
    """The paper's simulation, vectorised over a year: what is paid, and the claims before family caps."""
    rng, terms, branches = np.random.default_rng(0), plan.terms, plan.branches
    frequency, theta = plan.rates.frequency.sum(axis=0), plan.theta[0]
    success = theta / (theta + frequency[plan.cell] * plan.exposure)
    bounds = (np.cumsum(plan.rates.frequency / frequency, axis=0) + np.arange(len(frequency))).T.ravel()
    family = np.repeat(np.arange(plan.families), np.diff(plan.starts))
    shapes = 1 / (np.array([shape.moment_above(2, np.zeros(1))[0] for shape in plan.shapes]) - 1)
    scales = (plan.rates.cost.T / shapes).ravel()
    found = np.empty((2, years))
    for year in range(years):
        member = np.repeat(np.arange(len(family)), rng.negative_binomial(theta, success))
        slot = np.searchsorted(bounds, plan.cell[member] + rng.random(len(member)))
        branch = slot % branches
        cost = rng.standard_gamma(shapes[branch]) * scales[slot]
        owed = cost - np.maximum(terms.coinsurance[branch] * cost, terms.deductible[branch])
        owed = np.clip(owed, 0, terms.episode_cap[branch])
        claims = np.bincount(family[member] * branches + branch, owed, plan.families * branches)
        found[:, year] = np.minimum(claims.reshape(-1, branches), terms.family_cap).sum(), owed.sum()
    return found


def forgetting(inputs: Inputs) -> Inputs:
    """So that a run does not find the fit of an earlier one."""
    inputs["members"].memory.clear()
    return inputs


def timed(inputs: Inputs, options: SolvencyOptions) -> tuple[float, Answer]:
    """The time to fit and simulate."""
    steps, start = Steps(forgetting(inputs), options), time.perf_counter()
    answer = steps.answer(steps.basis(silent), np.random.default_rng(1), silent)
    return time.perf_counter() - start, answer


def against_numpy(inputs: Inputs) -> None:
    process = SolvencyOptions(risks=("process",))
    paper, start = timed(inputs, process)[1], time.perf_counter()
    assert isinstance(paper.plan, EpisodePlan)
    paid, claims = plain_years(paper.plan, PLAIN_YEARS)
    per_year = (time.perf_counter() - start) / PLAIN_YEARS
    record("Plain NumPy, one year", 1000 * per_year, "ms")
    record("Plain NumPy, years for an error of 0.5%", round(YEARS_NEEDED, -3) / 1000, "thousand")
    # The claims' mean is exact, so only what the family caps take off needs simulating.
    plain_mean = paper.plan.exact_moments[0] - np.mean(claims - paid)
    gap = 100 * (paper.outcome.figures.mean / plain_mean - 1)
    record("The paper's model: its mean against plain NumPy's", gap, "%", "within 0.05")
    record("  standard error of that mean", 100 * np.std(claims - paid) / sqrt(PLAIN_YEARS) / plain_mean, "%")
    for options, target in (
        (process, "300, goal 1,000"),
        (SolvencyOptions(), "150, goal 500"),
        (replace(process, model="member-years"), "2,000, goal 3,000"),
        (SolvencyOptions(model="member-years"), ""),
    ):
        taken, answer = timed(inputs, options)
        figures, errors, engine = answer.outcome.figures, answer.outcome.errors, answer.simulation.engine
        record(f"Fit and {engine} engine: {options.model}, {' and '.join(options.risks)} risk", taken, "s")
        record("  faster than plain NumPy", per_year * YEARS_NEEDED / taken, "times", target)
        record("  standard error of VaR 99.5%", 100 * errors.capital[0] / figures.capital[0], "%", "0.5")
        record("  standard error of the mean", 100 * errors.mean / figures.mean, "%", "well under 0.05")


def after_a_change(inputs: Inputs) -> None:
    base = recommended(inputs).updated({"contribution": 900})
    first = seconds(lambda: METHOD.run(forgetting(inputs), base), repeats=3)
    for change in ({"annual_deductible": 250}, {"trend": 0.05}, {"contribution": 950}):
        for what, call in (("the answer", METHOD.answer), ("the whole report", METHOD.run)):
            METHOD.run(inputs, base)
            again = seconds(partial(call, inputs, base.updated(change)), repeats=1)
            goal = "goal under 0.33" * (call == METHOD.answer)
            record(f"After a change of {', '.join(change)}: {what}", again / first, "of a run", goal)


def recommended(inputs: Inputs) -> SolvencyOptions:
    return SolvencyOptions().as_recommended(inputs, SolvencyOptions.recommendable())


def against_statsmodels(inputs: Inputs) -> None:
    import statsmodels.api as sm

    ours = seconds(lambda: Steps(forgetting(inputs), SolvencyOptions()).basis(silent), repeats=3)
    basis = Steps(inputs, SolvencyOptions()).basis(silent)
    data, members = basis.records.experience, basis.records.experience.members
    design = members.design[members.cell]
    rows, counts = design[data.member], np.bincount(data.member, minlength=len(design))
    start = time.perf_counter()
    count = sm.NegativeBinomial(counts, design, exposure=members.exposure).fit(disp=False, maxiter=200)
    split = sm.MNLogit(data.branch, rows).fit(disp=False)
    gamma = sm.families.Gamma(sm.families.links.Log())
    costs = [
        sm.GLM(data.amount[data.branch == j], rows[data.branch == j], gamma).fit()
        for j in range(data.branches)
    ]
    theirs = time.perf_counter() - start
    fits = [*basis.counts.fits, basis.counts.split, *basis.costs.fits]
    peers = [
        count.params[:-1],
        np.vstack([np.zeros(design.shape[1]), split.params.T]),
        *(c.params for c in costs),
    ]
    gap = max(np.abs(fit.coefficients - peer).max() for fit, peer in zip(fits, peers, strict=True) if fit)
    record("Fit of the three parts, from the checked tables", ours, "s")
    record("statsmodels, row by row on the same design", theirs, "s")
    record("  faster than statsmodels", theirs / ours, "times", "10")
    record("  largest difference in a coefficient", gap, "")


def whole_run(scale: float, settings: str) -> None:
    """Print the seconds of a whole run, and the peak memory with the data and their import."""
    inputs = load_workspace(METHOD, paper_plan(scale)).inputs
    options = recommended(inputs) if settings == "recommended" else SolvencyOptions()
    print(seconds(lambda: METHOD.run(inputs, options), repeats=1), peak_megabytes())


def growth() -> None:
    times = []
    for settings in ("default", "recommended"):
        (taken, memory), (longer, more) = (
            map(float, in_new_process(__file__, scale, settings).split()) for scale in ("1", "10")
        )
        times.append(taken)
        record(f"Whole {settings} run, with the model check and the report", taken, "s")
        record("  peak memory", memory, "MB", "under 1,000")
        record("  ten times the size: time", longer / taken, "times", "12")
        record("  ten times the size: memory", more / memory, "times", "12")
    record("The recommended run against the default", times[1] / times[0], "times", "1.5")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        whole_run(float(sys.argv[1]), sys.argv[2])
    else:
        tables = load_workspace(METHOD, paper_plan()).inputs
        against_numpy(tables)
        after_a_change(tables)
        against_statsmodels(tables)
        growth()
