"""The coverage study, the check on the user's own costs, and the recommendation that rests on them."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from medactuary.analysis import Cancelled, HeatMap, silent
from medactuary.methods.severity import METHOD
from medactuary.methods.severity.model.coverage import (
    Coverage,
    Design,
    narrowest_holding,
    on_lognormal,
    papers_best,
)
from medactuary.methods.severity.model.intervals import Moments, closed_form, cox_misses
from medactuary.workspace.loading import load_workspace
from medactuary_resources import EXAMPLES


def ideal(size, distribution):
    """A sample that follows its distribution as closely as any can."""
    return 10_000 * distribution.ppf((np.arange(size) + 0.5) / size)


@pytest.mark.parametrize(("size", "sigma", "level"), [(3, 2, 0.9), (30, 1, 0.95), (200, 1.5, 0.8)])
def test_coverage_agrees_with_theory(size, sigma, level):
    record = on_lognormal(
        size, sigma, Design(level, 8000, ()), rng=np.random.default_rng(size), progress=silent
    )
    close = {"abs": 3.5 * np.sqrt((1 - level) / 8000)}
    assert [record["land"].too_low, record["land"].too_high] == approx([(1 - level) / 2] * 2, **close)
    assert [record["cox"].too_low, record["cox"].too_high] == approx(cox_misses(size, sigma, level), **close)
    # The naive interval misses by a noncentral t.
    t, shift = stats.t.ppf((1 + level) / 2, size - 1), sigma * np.sqrt(size) / 2
    assert record["naive"].too_low == approx(stats.nct.sf(t, size - 1, shift), abs=0.02)


@pytest.mark.parametrize("size", [2, 5, 100])
def test_lands_interpolated_limits_are_the_solved_ones(size):
    moments = Moments.of(np.random.default_rng(1).lognormal(0, 0.4, (300, size)))
    solved, between = (closed_form(moments, 0.95, interpolate=flag)["land"] for flag in (False, True))
    assert np.log(between) == approx(np.log(solved), rel=5e-3, abs=2e-3)


def test_the_two_ways_to_choose_the_best():
    def found(missed, width):
        return Coverage(missed, 0, width, width, 1000)

    record = {
        "land": found(0.07, 3),
        "naive": found(0.21, 0.1),
        "large-sample": found(0.2, 1),
        "cox": found(0.06, 2),
    }
    assert (papers_best(record, 0.95), narrowest_holding(record, 0.95)) == ("large-sample", "cox")
    assert (papers_best(record, 0.9999), narrowest_holding(record, 0.9999)) == ("cox", "land")
    assert papers_best({"land": found(0.05, 1), "cox": found(0.3, 1)}, 0.95) is None


def test_the_grid_gives_a_map_and_the_papers_main_findings(analyse, epa):
    report = analyse(epa, study="grid", replicates=100)
    study, best = report.table("study"), report.table("study_best").set_index(["size", "sigma"])
    assert len(study) == 49 * 13
    coverage = study.groupby(["interval", "size"]).coverage.mean()
    assert coverage["naive", 500] == 0 < coverage["naive", 5]
    assert coverage["land"].mean() == approx(0.95, abs=0.01)
    assert coverage["cox", 500] == approx(0.95, abs=0.025)
    assert coverage["nonparametric-percentile", 15] < coverage["nonparametric-studentized", 15] - 0.05
    (layer,) = report.charts[0].layers
    assert isinstance(layer, HeatMap)
    assert layer.values[4, 2] == best.paper_coverage[100, 1] - 0.95


def test_the_study_takes_each_groups_own_n_and_sigma_and_changes_no_interval(analyse, epa):
    groups = np.resize(["a", "a", "b"], len(epa))
    plain = analyse(epa, groups, bootstrap="always")
    report = analyse(epa, groups, bootstrap="always", study="own", replicates=100)
    best = report.table("study_best")
    assert list(best["size"]) == [32, 15]
    assert best.sigma[1] == approx(np.log(epa[2::3]).std(ddof=1))
    assert report.table("intervals").equals(plain.table("intervals"))
    assert len(report.table("own_coverage")) == 2 * 13
    given = analyse(epa, groups, study="own", study_size=6000, study_sigma=1.5, replicates=100)
    assert list(given.table("study_best")[["size", "sigma"]].iloc[0]) == [6000, 1.5]
    assert "study-without-bootstrap" in {notice.code for notice in given.notices}


def test_figures_do_not_depend_on_threads_or_row_order(analyse, epa, monkeypatch):
    reports = []
    for threads, costs in (("1", epa), ("3", epa[::-1])):
        monkeypatch.setenv("MEDACTUARY_THREADS", threads)
        reports.append(analyse(costs, bootstrap="always", study="own", replicates=200))
    for one, other in zip(*(report.tables for report in reports), strict=True):
        assert one.frame.equals(other.frame), one.name


def test_the_grid_is_slow_reports_progress_and_can_be_cancelled():
    workspace = load_workspace(METHOD, {"costs": EXAMPLES / "simulated_stage_costs.csv"})
    grid = workspace.options.updated({"study": "grid"})
    assert METHOD.quick(workspace.inputs, workspace.options)
    assert not METHOD.quick(workspace.inputs, grid)
    seen = []

    def progress(fraction, step):
        seen.append(fraction)
        if "σ = 0.75" in step:
            raise Cancelled

    with pytest.raises(Cancelled):
        METHOD.run(workspace.inputs, grid, progress)
    assert np.diff(seen).min() > -1e-12
    assert 0.1 < seen[-1] < 0.2


@pytest.mark.parametrize(
    ("costs", "bootstrap", "expected"),
    [
        (ideal(20, stats.lognorm(1)), "auto", "land"),
        (ideal(100, stats.lognorm(2)), "never", "land"),
        (ideal(400, stats.lognorm(1)), "never", "cox"),
        (ideal(200, stats.gamma(0.7)), "auto", "nonparametric-studentized"),
        (ideal(200, stats.gamma(0.7)), "never", "large-sample"),
    ],
)
def test_one_interval_is_recommended_and_heads_the_report(analyse, costs, bootstrap, expected):
    report = analyse(costs, bootstrap=bootstrap)
    intervals = report.table("intervals")
    (chosen,) = intervals[intervals.recommended].itertuples()
    assert chosen.interval == expected
    assert report.headlines[0].value == chosen.estimate
    assert f"{chosen.upper:,.0f}" in report.headlines[0].sentence


def test_resampling_shows_cox_missing_on_costs_that_are_not_lognormal(analyse):
    report = analyse(ideal(300, stats.gamma(0.5)), bootstrap="auto")
    held = report.table("own_coverage").set_index("interval").coverage
    assert held["cox"] < 0.1
    assert held["nonparametric-studentized"] == approx(0.95, abs=0.03)
    assert report.headlines[-1].value == "Rejected"


def test_the_resampling_check_objects_when_the_recommended_interval_misses(analyse):
    costs = np.append(ideal(60, stats.lognorm(0.3)), 2_000_000)
    assert {check.code: check.status for check in analyse(costs, bootstrap="auto").checks}[
        "own-coverage"
    ] == "caution"
