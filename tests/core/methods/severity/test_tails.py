"""Observed costs with tails beyond the cap, costs above a threshold, and the mean excess plot."""

import json

import numpy as np
import pandas as pd
import pytest

import medactuary
from medactuary.analysis import InputError
from medactuary.methods.severity import METHOD
from medactuary.workspace.examples import example_named, load_example
from medactuary.workspace.loading import load_workspace, report_of
from support import REFERENCE
from support.reports import check, notice

# See make_tails.R.
FROM_R = json.loads((REFERENCE / "severity" / "tails.json").read_text(encoding="utf-8"))


@pytest.fixture
def costs(stays):
    return stays.full_cost[stays.full_cost > 0].to_numpy()


def test_limits_below_the_highest_cap_are_priced_as_by_rs_survfit(analyse, stays):
    report = analyse(stays.capped_cost, limit=stays.imposed_limit, tail="spliced", limits="10000,25000,50000")
    found = report.table("limits").iloc[:3]
    assert found.limited_mean.tolist() == pytest.approx(FROM_R["limited_means"], rel=1e-8)
    assert found.limited_mean_error.tolist() == pytest.approx(FROM_R["limited_errors"], rel=1e-6)
    assert found.factor_error[0] == 0


def test_each_tail_adds_what_r_finds_and_the_answer_is_their_median(analyse, costs):
    report = analyse(np.minimum(costs, 20_000), limit=20_000, tail="spliced")
    tails, answer = report.table("tails"), report.table("averages").iloc[0]
    assert tails["mean"][:4].tolist() == pytest.approx(FROM_R["tails"], rel=1e-4)
    assert (answer.estimate, answer.lower, answer.upper) == (
        tails["mean"].median(),
        tails.lower.min(),
        tails.upper.max(),
    )
    assert answer.lower < costs.mean() < answer.upper
    assert "No method recovers an unlimited mean" in check(report, "beyond-the-cap").text


def test_under_one_low_cap_the_range_holds_real_means_and_the_lognormal_does_not(analyse, costs):
    cap, draws = float(np.quantile(costs, 0.7)), np.random.default_rng(0).choice(costs, (21, 500))
    given = {"cost": np.minimum(draws, cap).ravel(), "group": np.arange(21).repeat(500), "limit": cap}
    found = analyse(**given, tail="spliced").table("intervals")
    held = ((found.lower <= costs.mean()) & (costs.mean() <= found.upper)).groupby(found.interval).mean()
    assert held["spliced"] >= 0.85 and held["profile-likelihood"] < 0.3


def test_the_lognormal_under_one_cap_offers_the_tails(analyse, costs):
    found = check(analyse(np.minimum(costs, 20_000), limit=20_000), "beyond-the-cap")
    assert found.status == "caution" and "recommended" in found.text
    assert found.fix.settings == (("tail", "spliced"),)


@pytest.mark.parametrize("seed", range(12))
def test_prices_rise_with_the_limit_and_follow_the_unit(analyse, seed):
    rng = np.random.default_rng(seed)
    size = rng.choice([8, 40, 400])
    full = np.ceil(100 * (rng.pareto(1.2, size) if seed % 2 else rng.gamma(2, 1, size))) + 5
    limit = rng.choice([*np.quantile(full, rng.uniform(0.5, 1, 2)), np.nan][: seed % 3 + 1], size)
    tables = [
        analyse(
            unit * np.fmin(full, limit),
            limit=unit * limit,
            tail="spliced",
            limits=unit * np.geomspace(50, 5000, 5),
        ).table("limits")
        for unit in (1, 1000)
    ]
    found = tables[0]
    assert (np.diff(found.limited_mean) >= -1e-9).all() and (
        found.limited_mean <= found.limit.fillna(np.inf) + 1e-9
    ).all()
    assert ((found.lower <= found.limited_mean) & (found.limited_mean <= found.upper)).all()
    assert tables[1].limited_mean.to_numpy() == pytest.approx(1000 * found.limited_mean, rel=1e-3)


@pytest.mark.parametrize(("taken_off", "recorded"), [(0, "in-full"), (5000, "net")])
def test_fits_above_a_threshold_agree_with_r(analyse, costs, taken_off, recorded):
    seen = costs[costs > 5000] - taken_off
    report = analyse(seen, threshold=5000, recorded=recorded)
    found = report.table("threshold").set_index("distribution")
    for family, figures in FROM_R["threshold"].items():
        assert found.loc[family, list(figures)].to_dict() == pytest.approx(figures, rel=1e-3)
    assert report.headline("average_cost").value == pytest.approx(seen.mean())


def test_a_large_claim_file_is_noticed_and_its_lognormal_recovered(analyse):
    full = np.random.default_rng(1).lognormal(8, 1, 6000)
    seen = full[full > 2500]
    report = analyse(seen, **dict(notice(analyse(seen), "cut-off-below").fix.settings))
    found = report.table("threshold").set_index("distribution").loc["lognormal"]
    assert abs(found.share_below - np.mean(full <= 2500)) < 2.5 * found.share_below_error < 0.15
    assert abs(found.mean_of_all - full.mean()) < 2.5 * found.mean_of_all_error < 0.25 * full.mean()
    with pytest.raises(InputError, match="Every cost is below"):
        analyse(seen, threshold=1e9)


def test_the_mean_excess_plot_is_the_average_excess(analyse, costs):
    (chart,) = (chart for chart in analyse(costs).charts if chart.name == "mean_excess")
    points = chart.layers[0]
    assert points.y == pytest.approx([(costs[costs > x] - x).mean() for x in points.x])


@pytest.mark.parametrize(("size", "status"), [(99, "caution"), (100, "pass")])
def test_care_is_asked_below_a_hundred_costs(analyse, costs, size, status):
    assert check(analyse(costs[:size]), "enough-costs").status == status


@pytest.mark.parametrize("name", ["meps-stays", "meps-capped"])
def test_the_real_examples_pass_with_the_recommended_settings(name):
    workspace = load_example(METHOD, example_named(METHOD, name), recommended=True)
    report = report_of(workspace.with_options({"bootstrap": "never"}).computed())
    assert report.status == "pass" and not check(report, "lognormal").decisive


def test_a_remembered_fit_gives_the_figures_of_a_fresh_run(costs):
    given = {"costs": pd.DataFrame({"cost": np.minimum(costs[:150], 20_000), "limit": 20_000})}
    options = {"resamples": 200, "tail": "spliced"}
    used = load_workspace(METHOD, given, options=options)
    used.computed()
    for change in ({"limits": "50000"}, {"level": 0.9}, {"seed": 2}, {"threshold": 1000}):
        again, fresh = (
            report_of(used.with_options(change).computed()),
            medactuary.run("severity", given, options=options | change),
        )
        for name in ("intervals", "limits"):
            pd.testing.assert_frame_equal(again.table(name), fresh.table(name))
