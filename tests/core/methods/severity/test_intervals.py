"""The thirteen intervals and the fit checks on complete costs, against R, EnvStats and mpmath."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from medactuary.methods.severity.model.bootstrap import RESAMPLERS, Resampled, bootstrap_limits
from medactuary.methods.severity.model.fit_tests import complete_tests
from medactuary.methods.severity.model.intervals import Moments, closed_form
from medactuary.methods.severity.model.land import land_offsets, unbiased_factor
from medactuary_resources import EXAMPLES


def limits_of(report):
    return report.table("intervals").set_index(["group", "interval"])[["lower", "upper"]].T.to_dict("list")


def test_land_matches_envstats(analyse, epa):
    assert limits_of(analyse(epa))["All", "land"] == approx([0.5243787, 0.7016992], rel=1e-7)


def test_land_matches_mpmath_from_two_costs_to_100000(precise):
    for case in precise["land"]:
        found = land_offsets(
            np.array([float(case["size"])]), np.array([float(case["log_sd"])]), case["level"]
        )
        assert found[:, 0] == approx(case["offsets"], rel=1e-7)


def test_the_estimate_beside_lands_interval_is_unbiased(analyse):
    moments = Moments.of(np.random.default_rng(1).lognormal(-0.5, 1, (20_000, 6)))
    assert np.mean(np.exp(moments.log_mean) * unbiased_factor(moments.size, moments.log_sd)) == approx(
        1, abs=0.012
    )
    # With two costs it is their mean, where exp(ȳ + s²/2) would be 950 billion.
    assert analyse([10, 90_000]).headlines[0].value == approx(45_005)


@pytest.mark.parametrize("data", ["stays", "stages"])
def test_closed_forms_and_fit_match_r(analyse, from_r, stays, data):
    stages = pd.read_csv(EXAMPLES / "simulated_stage_costs.csv")
    report = analyse(*((stays.full_cost, stays.age_band) if data == "stays" else (stages.cost, stages.stage)))
    limits, fit = limits_of(report), report.table("fit").set_index("group")
    families = report.table("distributions").set_index(["group", "distribution"])
    assert set(fit.index) == set(from_r[data])
    for group, r in from_r[data].items():
        for name in ("cox", "cox-t", "naive", "large-sample"):
            assert limits[group, name] == approx(r[name.replace("-", "_")], rel=1e-10)
        row = fit.loc[group]
        assert [row.shapiro_wilk, row.shapiro_wilk_p] == approx(r["shapiro_wilk"], rel=1e-5)
        assert row.lilliefors == approx(r["lilliefors"][0], rel=1e-10)
        # Both p-values are approximations, which differ past 100 costs and above 0.1.
        assert np.log(row.lilliefors_p) == approx(np.log(r["lilliefors"][1]), rel=0.02, abs=0.06)
        for name in ("lognormal", "gamma", "weibull"):
            assert families.log_likelihood[group, name] == approx(r[name]["log_likelihood"], abs=1e-5)
        for name in ("gamma", "weibull"):
            assert families["shape"][group, name] == approx(r[name]["shape"], rel=1e-4)


@pytest.mark.parametrize("size", [8, 60, 3000])
def test_lilliefors_p_values_are_uniform_on_lognormal_costs(size):
    rng = np.random.default_rng(size)
    chances = np.array(
        [complete_tests(np.sort(rng.normal(size=size)), rng).lilliefors_p for _ in range(1000)]
    )
    for alpha in (0.05, 0.25, 0.6):
        assert np.mean(chances <= alpha) == approx(alpha, abs=3 * np.sqrt(alpha * (1 - alpha) / 1000))


def test_bootstrap_formulas_match_boot_ci_on_the_same_resamples(from_r, epa):
    r = from_r["resampled"]
    shifts = np.array([r["means"]]) - epa.mean()
    found = bootstrap_limits(
        "x", epa.mean(keepdims=True), Resampled(shifts, shifts / np.sqrt(r["variances"])), 0.95
    )
    for form, limits in r["limits"].items():
        assert found[f"x-{form}"][:, 0] == approx(limits, rel=1e-10)


def test_all_eight_bootstrap_intervals_match_boot(analyse, from_r, epa):
    limits = limits_of(analyse(epa, bootstrap="always", resamples=99_999))
    assert len(limits) == 13
    for kind, forms in from_r["bootstrap"].items():
        for form, expected in forms.items():
            assert limits["All", f"{kind}-{form}"] == approx(expected, rel=0.005)


@pytest.mark.parametrize("kind", RESAMPLERS)
@pytest.mark.parametrize("size", [4, 150])
def test_a_sample_resampled_among_others_gets_what_it_gets_alone(kind, size):
    samples = np.random.default_rng(1).lognormal(7, 1.2, (3, size))
    together = RESAMPLERS[kind](samples, 600, np.random.default_rng(2), lambda *_: None)
    for row, sample in enumerate(samples):
        alone = RESAMPLERS[kind](sample[None], 600, np.random.default_rng(2), lambda *_: None)
        assert together.shifts[row] == approx(alone.shifts[0], abs=1e-5 * sample.mean())
        assert together.pivots[row] == approx(alone.pivots[0], rel=1e-4, abs=1e-4)


def test_simulation_errors_match_the_scatter_over_seeds(analyse, epa):
    runs = pd.concat(
        analyse(epa, bootstrap="always", resamples=500, seed=seed).table("intervals") for seed in range(16)
    )
    by_interval = runs.dropna(subset="upper_error").groupby("interval")
    ratios = by_interval.upper_error.mean() / by_interval.upper.std()
    assert len(ratios) == 8
    assert ratios.mean() == approx(1, abs=0.3)


def test_a_level_far_in_the_tail_gets_enough_resamples(analyse, epa):
    report = analyse(epa[::5], level=0.999, bootstrap="always", resamples=200)
    assert any("10,000 resamples" in notice.text for notice in report.notices)


@settings(max_examples=20)
@given(st.integers(3, 200), st.floats(0.05, 2), st.floats(0.5, 0.99), st.floats(1e-3, 1e6))
def test_intervals_scale_with_the_currency_and_widen_with_the_level(size, sigma, level, unit):
    costs = np.random.default_rng(size).lognormal(0, sigma, (1, size))
    base, scaled = closed_form(Moments.of(costs), level), closed_form(Moments.of(costs * unit), level)
    wider = closed_form(Moments.of(costs), level + 0.005)
    for name, (lower, upper) in base.items():
        assert scaled[name] == approx(base[name] * unit, rel=1e-6)
        assert wider[name][0] < lower < upper <= wider[name][1]
