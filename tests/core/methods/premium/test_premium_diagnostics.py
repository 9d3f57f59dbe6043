"""R-hat, effective sizes and simulation errors against ArviZ, and the verdict that follows from them."""

import math
from dataclasses import asdict

import numpy as np
import pytest

from core.methods.premium.plans import premiums, reference, run, small_plan
from medactuary.methods.premium.model import population
from medactuary.methods.premium.model.diagnostics import Diagnosis, diagnose, quantile_error
from support.reports import check, notice

CASES = reference("arviz.json")["cases"]


@pytest.mark.parametrize("name", CASES)
def test_diagnostics_are_those_of_arviz(name):
    expected = dict(CASES[name])
    draws = np.array(expected.pop("draws"))
    found = {**asdict(diagnose(draws)), "quantile_error": quantile_error(draws, 0.975)}
    assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", ["slow", "one chain apart", "one chain wider", "drifting", "short"])
def test_bad_chains_fail(name):
    assert not diagnose(np.array(CASES[name]["draws"])).converged


@pytest.mark.parametrize(
    "draws",
    [
        np.ones((4, 1000)),
        np.arange(4.0)[:, None] * np.ones(1000),
        np.where(np.eye(4, 1000), np.nan, np.random.default_rng(0).random((4, 1000))),
    ],
    ids=["never moved", "stuck apart", "not a number"],
)
def test_an_undefined_rhat_never_passes(draws):
    found = diagnose(draws)
    assert math.isnan(found.rhat) and not found.converged
    assert not Diagnosis(math.nan, 1e4, 1e4).converged


def test_too_few_draws_fail_the_report():
    report = run(small_plan(), draws=40)
    assert report.status == "fail" and check(report, "convergence").status == "fail"
    assert notice(report, "convergence").level == "error"
    assert check(report, "simulation-error").status == "caution"


def test_one_stuck_parameter_fails_the_report(monkeypatch):
    sample = population.sample

    def stuck(*arguments):
        points, log_likelihood = sample(*arguments)
        points[2, 1] = 0.5
        return points, log_likelihood

    monkeypatch.setattr(population, "sample", stuck)
    report = run(small_plan(), draws=2000, approaches="full")
    verdict = check(report, "convergence")
    assert (
        verdict.status == "fail" and "Speed of the curve (c1)" in verdict.text and "undefined" in verdict.text
    )
    assert report.table("diagnostics").converged.tolist().count(False) == 1


def test_the_stated_simulation_error_is_the_spread_between_seeds():
    reports = [run(small_plan(classes=2), seed=seed, draws=250, approaches="full") for seed in range(16)]
    spread = np.std([premiums(report).full for report in reports], axis=0, ddof=1)
    stated = np.mean([premiums(report, "std_error").full for report in reports], axis=0)
    assert (spread / stated).mean() == pytest.approx(1, abs=0.35)
