"""Capped costs: fits, corrections, limits and tests, against R, mpmath and simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from medactuary import InputError
from medactuary.analysis import silent
from medactuary.methods.severity.model import lognormal
from medactuary.methods.severity.model.correction import beyond, correct
from medactuary.methods.severity.model.fit_tests import capped_tests
from medactuary.methods.severity.model.limits import price
from medactuary.methods.severity.model.lognormal import Lognormal, fit_lognormal, profile_limits
from medactuary.methods.severity.model.rivals import fit_gamma

LIMITS = (20_000, 30_000, 50_000, 100_000, 250_000)


@pytest.fixture(scope="module")
def reports(analyse, stays):
    return {
        fit: analyse(stays.capped_cost, limit=stays.imposed_limit, fit=fit, limits=LIMITS)
        for fit in ("censored", "unlimited")
    }


def capped_sample(logs, log_limits):
    """Recorded logs in rising order, which are capped, and their limits."""
    order = np.argsort(np.minimum(logs, log_limits))
    return np.minimum(logs, log_limits)[order], (logs >= log_limits)[order], log_limits[order]


@pytest.mark.parametrize("fit", ["censored", "unlimited"])
def test_the_correction_matches_survreg_and_quadrature(reports, from_r, stays, fit):
    report, r = reports[fit], from_r["capped"][fit]
    row = report.table("correction").iloc[0]
    assert [row.mu, row.sigma, row.mean_corrected] == approx([r["mu"], r["sigma"], r["mean"]], rel=1e-8)
    assert [row.mean_recorded, row.error_recorded] == approx(from_r["capped"]["recorded"])
    assert [row.mean_unlimited, row.error_unlimited] == approx(from_r["capped"]["unlimited_only"])
    both = reports["censored"].table("fits").set_index("fit").loc[fit]
    assert [both.mu_error, both.sigma_error, both.mean_corrected] == approx(
        [*r["errors"], r["mean"]], rel=1e-6
    )
    costs = report.table("corrected_costs")
    assert list(costs.row - 1) == list(np.flatnonzero(stays.capped_cost >= stays.imposed_limit))
    each = costs.groupby("recorded").first()
    for column in ("corrected", "process_error", "parameter_error"):
        assert list(each[column]) == approx(r[column], rel=1e-6)
    assert list(each.error) == approx(np.hypot(r["process_error"], r["parameter_error"]), rel=1e-6)


@pytest.mark.parametrize("fit", ["censored", "unlimited"])
def test_limits_match_actuar_and_survfit(reports, from_r, fit):
    table, r = reports[fit].table("limits"), from_r["capped"][fit]
    assert list(table.limit[:-1]) == list(LIMITS)
    for column in ("limited_mean", "limited_mean_error", "factor_error"):
        assert list(table[column][:-1]) == approx(r[column], rel=1e-6)
    assert list(table.factor[:-1]) == approx(np.divide(r["limited_mean"], r["limited_mean"][0]))
    assert table.limited_mean.iloc[-1] == approx(np.exp(r["mu"] + r["sigma"] ** 2 / 2))
    assert list(table.observed_mean[:4]) == approx(from_r["capped"]["observed_mean"])
    assert list(table.extrapolated) == [False] * 4 + [True] * 2


def test_the_base_limit_has_factor_one_and_nothing_is_observed_past_the_last_cap(analyse, stays):
    table = analyse(stays.full_cost.clip(upper=3e4), limit=3e4, limits=(1e4, 5e4), base_limit=2e4).table(
        "limits"
    )
    assert table.factor[0] < table.factor[1] == 1 < table.factor[2]
    assert list(table.observed_mean.isna()) == [False, False, True, True]


def test_profile_interval_and_rivals_match_r(reports, from_r):
    intervals, r = reports["censored"].table("intervals").set_index("interval"), from_r["capped"]
    assert list(intervals.loc["profile-likelihood", ["lower", "upper"]]) == approx(r["profile"], rel=1e-7)
    assert list(intervals.index[intervals.recommended]) == ["profile-likelihood"]
    assert list(intervals.index[~intervals.ignores_capping]) == ["profile-likelihood"]
    assert intervals.remark["cox"].startswith("Ignores capping")
    families = reports["censored"].table("distributions").set_index("distribution")
    assert families.log_likelihood["lognormal"] == approx(r["censored"]["log_likelihood"], abs=1e-6)
    for name in ("gamma", "weibull"):
        assert families.log_likelihood[name] == approx(r[name]["log_likelihood"], abs=1e-5)
        assert families["shape"][name] == approx(r[name]["shape"], rel=1e-5)


def test_a_correction_that_rests_on_a_rejected_lognormal_says_so(reports):
    report = reports["censored"]
    assert report.status == "fail"
    assert all("reject" in f"{line.value} {line.sentence}".lower() for line in report.headlines)


def test_the_far_tail_matches_mpmath(precise):
    for case in precise["tail"]:
        mean, sd = beyond(0.0, case["sigma"], np.array([case["cap"]]))
        assert mean[0] == approx(case["mean"], rel=1e-11, abs=0), case
        assert sd[0] == approx(case["sd"], rel=1e-6, abs=0), case


@given(st.floats(-5, 15), st.floats(0.05, 4), st.floats(-6, 8))
def test_what_is_paid_and_what_lies_beyond_make_up_the_mean(mu, sigma, z):
    fit, cap = Lognormal(mu, sigma, np.eye(2), 0, 1), np.exp([mu + sigma * z])
    found = price(fit, cap, 0)
    assert found.limited_mean + found.share_above * (beyond(mu, sigma, cap)[0] - cap) == approx(
        fit.mean, rel=1e-9
    )


@pytest.mark.parametrize("only_unlimited", [False, True])
def test_the_corrected_means_error_matches_its_scatter(only_unlimited):
    rng, limits = np.random.default_rng(1), np.resize([0.3, 1, 1, np.inf], 600)
    rows = np.isinf(limits) | (not only_unlimited)
    found = []
    for _ in range(400):
        logs = np.minimum(rng.normal(size=600), limits)
        capped = logs == limits
        found.append(correct(fit_lognormal(logs[rows], capped[rows]), np.exp(logs), capped, rows))
    scatter = np.std([one.mean for one in found])
    assert np.mean([one.mean for one in found]) == approx(np.exp(0.5), rel=0.015)
    assert np.mean([one.mean_error for one in found]) == approx(scatter, rel=0.1)
    assert np.mean([one.simple_error for one in found]) < 0.75 * scatter


def test_the_profile_interval_holds_its_level():
    rng, held = np.random.default_rng(2), []
    for _ in range(300):
        logs, capped, _ = capped_sample(rng.normal(size=80), np.resize([0.5, 1.5, np.inf], 80))
        lower, upper = profile_limits(fit_lognormal(logs, capped), logs, capped, 0.9)
        held.append(lower <= np.exp(0.5) <= upper)
    assert np.mean(held) == approx(0.9, abs=0.05)


def capped_chances(rng, logs, limits, stated):
    logs, capped, limits = capped_sample(logs, limits)
    known = limits if stated else np.full(len(logs), np.inf)
    found = capped_tests(
        fit_lognormal(logs, capped), logs, capped, known, simulations=39, rng=rng, progress=silent
    )
    return found.shapiro_wilk_p, found.lilliefors_p


@pytest.mark.parametrize("stated", [True, False])
def test_capped_fit_tests_keep_their_size(stated):
    rng, limits = np.random.default_rng(3), np.resize([0, 0.8, np.inf], 60)
    chances = np.array([capped_chances(rng, rng.normal(size=60), limits, stated) for _ in range(500)])
    for alpha in (0.05, 0.5):
        assert np.mean(chances <= alpha, axis=0) == approx(alpha, abs=3 * np.sqrt(alpha * (1 - alpha) / 500))


def test_capped_fit_tests_reject_gamma_costs():
    rng, limits = np.random.default_rng(4), np.resize([0.5, 1, np.inf], 300)
    chances = np.array([capped_chances(rng, np.log(rng.gamma(1, 1, 300)), limits, True) for _ in range(20)])
    assert (np.mean(chances <= 0.05, axis=0) >= 0.9).all()


def test_pooling_thousands_of_different_caps_changes_nothing_that_shows(monkeypatch):
    rng = np.random.default_rng(5)
    logs, capped, _ = capped_sample(rng.normal(8, 1, 6000), rng.normal(8, 1, 6000))
    fit = fit_lognormal(logs, capped)
    assert (fit.mu, fit.sigma) == approx(
        stats.norm.fit(stats.CensoredData.right_censored(logs, capped)), rel=1e-4
    )
    pooled = [*profile_limits(fit, logs, capped, 0.95), fit_gamma(logs, capped).mean]
    monkeypatch.setattr(lognormal, "_MOST_POOLED_CAPS", 10**6)
    assert pooled == approx(
        [*profile_limits(fit, logs, capped, 0.95), fit_gamma(logs, capped).mean], rel=1e-5
    )


def test_marks_alone_give_the_same_correction_but_no_unlimited_fit(analyse, reports, stays):
    marks = stays.capped_cost >= stays.imposed_limit
    row = analyse(stays.capped_cost, capped=marks).table("correction").iloc[0]
    assert row.mean_corrected == approx(reports["censored"].table("correction").mean_corrected[0])
    assert np.isnan(row.mean_unlimited)
    with pytest.raises(InputError, match="Map a limit column"):
        analyse(stays.capped_cost, capped=marks, fit="unlimited")


def test_a_mark_overrides_the_limit_and_a_blank_mark_leaves_it_to_decide(analyse):
    report = analyse(
        [10, 20, 30, 40, 50 - 1e-12, 50, 60],
        limit=[50, 50, 50, 50, 50, 50, 50],
        capped=["no", None, "no", "yes", None, "no", None],
    )
    assert list(report.table("corrected_costs").row) == [4, 5, 7]
    assert {"above-limit", "not-capped-at-limit"} <= {notice.code for notice in report.notices}


@pytest.mark.parametrize(("dearer", "status"), [(1, "pass"), (2, "caution")])
def test_unlimited_policies_that_cost_more_are_noticed(analyse, dearer, status):
    limits = np.resize([4, np.nan], 400)
    costs = np.random.default_rng(6).lognormal(0, 1, 400) * np.resize([1, dearer], 400)
    checks = analyse(np.fmin(costs, limits), limit=limits).checks
    assert {check.code: check.status for check in checks}["limits-alike"] == status
