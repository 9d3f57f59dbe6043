"""Evolutionary credibility against statsmodels, Bühlmann-Straub, and portfolios with known parameters."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter
from statsmodels.tsa.statespace.structural import UnobservedComponents

import medactuary
from medactuary.methods.credibility.model.blending import buhlmann_straub
from medactuary.methods.credibility.model.evolutionary import evolutionary, filtered
from medactuary.methods.credibility.model.kalman import Structure
from medactuary.methods.credibility.model.market import market_of
from medactuary.methods.credibility.model.panel import Nesting, Panel
from medactuary.methods.credibility.model.rating import Basis, rate
from medactuary.methods.credibility.model.smoothing import smoothing
from medactuary.methods.credibility.model.variances import own_experience
from support.reports import check, notice, statuses

BASIS = Basis("evolutionary", "unbiased", "", "fitted", 0, 1, 0.95, None, 0.9, 0.05, 1, None)


def drawn(segments, groups, periods, size, *, drift=0.04, persistence=0.8, market=0.015, seed=1):
    """Gamma costs with a coefficient of variation of 3 for one member; arrays are groups × periods."""
    rng = np.random.default_rng(seed)
    shape = (segments * groups, periods)
    exposure = np.ceil(size * rng.lognormal(0, 0.7, (shape[0], 1)) * rng.lognormal(0, 0.1, shape))
    moved = rng.normal(0, drift, shape)
    moved[:, 0] /= np.sqrt(1 - persistence**2) if persistence < 1 else 1
    for period in range(1, periods):
        moved[:, period] += persistence * moved[:, period - 1]
    level = np.repeat(
        np.cumsum(rng.normal(0.04 * (market > 0), market, (segments, periods)), axis=1), groups, 0
    )
    truth = 3000 * np.exp(level) * (1 + rng.normal(0, 0.12, (shape[0], 1)) + moved)
    return rng.gamma(exposure / 9, truth * 9 / exposure), exposure


def panel_of(rates, exposure, segments=1):
    group, period = np.nonzero(exposure)
    levels = (Nesting(np.repeat(np.arange(segments), len(rates) // segments), segments),)
    time = period - (rates.shape[1] - 1.0)
    return Panel(Nesting(group, len(rates)), levels, time, exposure[group, period], rates[group, period])


def frame_of(rates, exposure):
    group, period = np.nonzero(exposure)
    columns = {"group": [f"G{n}" for n in group], "period": 2010 + period}
    return pd.DataFrame(columns | {"exposure": exposure[group, period], "rate": rates[group, period]})


@pytest.fixture(scope="module")
def ragged():
    rates, exposure = drawn(1, 40, 8, 2000, market=0)
    exposure *= np.random.default_rng(2).random(exposure.shape) > 0.25
    return rates, exposure


def test_the_filter_agrees_with_statsmodels(ragged):
    rates, exposure = ragged
    lasting, drifting, within, kept = 1.2e5, 4e4, 8e7, 0.7
    panel = panel_of(rates, exposure)
    fit = filtered(
        panel, Structure(*np.array([[lasting], [drifting], [within], [kept]])), 1, own_experience(panel)
    )
    for group in range(8):
        peer = KalmanFilter(1, 2, k_posdef=1)
        peer.bind(np.where(exposure[group] > 0, rates[group] - fit.collective, np.nan))
        peer["design"], peer["transition"], peer["selection"] = [[1, 1]], np.diag([1, kept]), [[0], [1]]
        peer["state_cov"] = [[drifting * (1 - kept**2)]]
        peer["obs_cov"] = (within / np.maximum(exposure[group], 1))[None, None]
        peer.initialize_known(np.zeros(2), np.diag([lasting, drifting]))
        found = peer.filter()
        assert fit.estimate[group] == pytest.approx(fit.collective[0] + found.predicted_state[:, -1].sum())
        # Ours adds a little for the error of the collective.
        assert 1 <= fit.error[group] ** 2 / found.predicted_state_cov[:, :, -1].sum() < 1.03


def test_with_no_drift_it_is_buhlmann_straub(ragged):
    panel = panel_of(*ragged)
    theirs = buhlmann_straub(panel)
    ours = filtered(
        panel, Structure(theirs.between, np.zeros(1), theirs.within, np.full(1, 0.5)), 1, theirs.own
    )
    for name in ("z", "collective", "estimate", "error"):
        assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=1e-10)


def test_the_parameters_are_at_the_top_of_the_likelihood_written_out_in_full(ragged):
    rates, exposure = ragged
    apart, seen = np.abs(np.subtract.outer(np.arange(8), np.arange(8))), exposure > 0

    def deviance(logs):
        lasting, drifting, within, odds = np.exp(logs)
        full = (
            lasting + drifting * (odds / (1 + odds)) ** apart + np.eye(8) * within / exposure.clip(1)[:, None]
        )
        covariance = np.where(seen[:, None] & seen[:, :, None], full, np.eye(8))
        inverse = np.linalg.inv(covariance) * seen[:, None] * seen[:, :, None]
        gap = rates - np.matvec(inverse, rates).sum() / inverse.sum()
        return (
            np.linalg.slogdet(covariance)[1].sum()
            + np.sum(gap * np.matvec(inverse, gap))
            + np.log(inverse.sum())
        )

    fit = evolutionary(panel_of(rates, exposure))
    ours = np.log([fit.between, fit.drifting, fit.within, fit.persistence / (1 - fit.persistence)])[:, 0]
    # The weak prior costs a fraction of the 1 that a standard error would.
    assert deviance(ours) - optimize.minimize(deviance, ours, method="Nelder-Mead", tol=0.01).fun < 0.3


def test_known_parameters_are_recovered_also_from_a_sample_of_the_groups():
    fit = evolutionary(panel_of(*drawn(1, 5000, 12, 5000, drift=0.06, persistence=0.6, market=0)))
    found = [fit.between[0], fit.drifting[0], fit.within[0], fit.persistence[0]]
    assert found == pytest.approx([360**2, 180**2 / 0.64, 9 * 3000**2, 0.6], rel=0.1)


@pytest.mark.parametrize(
    ("groups", "size", "persistence", "most"),
    [(50, 100, 0.8, 0.8), (50, 1e6, 0.8, 1), (50, 1e6, 1, 1.015), (8, 100, 0.8, 0.9)],
)
def test_it_beats_last_period_times_trend_on_small_groups_and_holds_it_on_large(
    groups, size, persistence, most
):
    """Where huge groups walk at random, that rival is the best there can be, and estimating costs 1%."""
    segments = 3000 // groups
    rates, exposure = drawn(segments, groups, 9, size, persistence=persistence, drift=0.03)
    panel = panel_of(rates[:, :-1], exposure[:, :-1], segments)
    rating = rate(panel, np.full(len(rates), np.nan), BASIS)
    forecast, actual = rating.range_on(np.arange(len(rates)), exposure[:, -2]), rates[:, -1]
    rival = rating.panel.rate[panel.latest]
    ours, theirs = (exposure[:, -1] @ (actual - found) ** 2 for found in (forecast.expected, rival))
    assert np.sqrt(ours / theirs) < most
    assert np.mean(np.abs(actual - forecast.expected) < forecast.reach(0.95)) == pytest.approx(
        0.95, abs=0.025
    )


def test_a_segment_is_fitted_as_if_it_were_alone():
    rates, exposure = drawn(3, 20, 6, 500)
    nothing = np.full(60, np.nan)
    together, alone = (
        rate(panel_of(rates, exposure, 3), nothing, BASIS),
        rate(panel_of(rates[:20], exposure[:20]), nothing[:20], BASIS),
    )
    assert_allclose(together.fit.estimate[:20], alone.fit.estimate)


def test_seasons_are_kept_for_one_month_and_averaged_out_for_a_year():
    month = np.arange(36)
    season = np.exp(0.1 * np.cos(month * np.pi / 6))
    rates = np.outer([90, 100, 110], season * 1.06 ** (month / 12))
    panel, nothing = panel_of(rates, np.full(rates.shape, 1000.0)), np.full(3, np.nan)
    for ahead, factor in ((1, season[0]), (7, season[6]), (6.5, 1)):
        rating = rate(panel, nothing, replace(BASIS, per_year=12, periods_ahead=ahead))
        assert rating.fit.estimate[1] == pytest.approx(100 * factor * 1.06 ** ((35 + ahead) / 12), rel=1e-4)


@pytest.fixture(scope="module")
def drifting():
    return frame_of(*drawn(1, 40, 9, 20_000, persistence=0.95))


def test_the_recommended_settings_pass_where_the_released_ones_point_to_them(rated, drifting):
    released = rated(drifting, trending="fitted")
    found = check(released, "last-period")
    assert (found.status, found.fix.settings) == ("caution", (("model", "evolutionary"),))
    assert "recommended" in notice(released, "predicts-worse").text
    report = medactuary.run("credibility", {"experience": drifting}, recommended=True)
    assert report.status == "pass"
    ranking = report.table("ranking").set_index("model")
    assert len(ranking) == 5 and ranking.loc["Evolutionary", "in_use"]
    assert (
        ranking.loc["Bühlmann-Straub", "relative_error"]
        == released.headline("holdout_against_last_period").value
    )


def test_the_weights_rebuild_the_estimates_and_favour_recent_periods(rated, drifting):
    report = rated(drifting, model="evolutionary")
    found, cells = report.table("estimates").set_index("group"), report.table("group_weights")
    own = (cells["weight"] * cells["rate"]).groupby(cells["group"], observed=True).sum()
    assert_allclose((own + (1 - found["z"]) * found["complement"]) * found["adjustment"], found["estimate"])
    weights = report.table("weights")
    assert weights["average"].sum() == pytest.approx(found["z"].mean())
    assert weights["largest"].iloc[-1] > weights["smallest"].iloc[-1] > weights["smallest"].iloc[-2]
    assert (found["next_lower"] < found["lower"]).all() and (found["upper"] < found["next_upper"]).all()


def test_in_a_large_book_a_given_rate_moves_on_from_the_last_period(rated, drifting):
    report = rated(drifting, model="evolutionary", trending="given", trend_rate=0.1)
    last = drifting.query("period == 2018")
    total = 1.1 * last["rate"] @ last["exposure"]
    assert report.headline("total_cost").value == pytest.approx(total, rel=0.001)
    assert report.headline("average_cost").value == pytest.approx(total / last["exposure"].sum(), rel=0.001)
    outlook = report.table("outlook").set_index("group")
    assert_allclose(outlook.loc[last["group"], "last"], last["rate"])


def test_the_smoothing_of_the_market_agrees_with_statsmodels():
    levels, noise = np.array([0.0, 0.11, 0.05, 0.19, 0.16, 0.33]), 0.003
    changes = np.diff(levels)
    given = (changes - changes.mean())[None], np.full((1, 6), noise), np.array([0.01]), np.array([4.0])
    found = smoothing(*given, periods=1, trend_is_given=False)
    peer = UnobservedComponents(levels, "lldtrend", use_exact_diffuse=True).filter([noise, found.shock[0]])
    forecast = peer.get_forecast(2)
    assert levels[-1] - found.chance + 2 * (changes.mean() + found.change) == pytest.approx(
        forecast.predicted_mean[1], abs=1e-7
    )
    assert found.variance(np.array([2.0])) + noise == pytest.approx(forecast.var_pred_mean[1], rel=1e-6)


@pytest.mark.parametrize(("trending", "most"), [("fitted", 0.95), ("given", 0.9)])
def test_a_small_book_is_not_priced_on_the_luck_of_its_last_year(trending, most):
    rates, exposure = drawn(300, 20, 8, 50)
    panel = panel_of(rates[:, :-1], exposure[:, :-1], 300)
    rating = rate(panel, np.full(len(rates), np.nan), replace(BASIS, trending=trending, given_growth=0.04))
    market = market_of(panel, 1, 0.04 if trending == "given" else None)
    rival = (panel.rate * market.factors(panel, 1))[panel.latest]
    ours, theirs = (
        np.std(panel.groups.total(exposure[:, -1] * (rates[:, -1] - found)))
        for found in (rating.fit.estimate, rival)
    )
    assert ours < most * theirs


def test_an_incomplete_last_period_and_a_slip_in_it_are_pointed_out(rated, drifting):
    last = drifting["period"] == 2018
    incomplete = drifting.assign(rate=drifting["rate"] * np.where(last, 0.85, 1))
    assert statuses(rated(incomplete, model="evolutionary"))["market-jump"] == "caution"
    slipped = drifting.assign(rate=drifting["rate"] * np.where(last & (drifting["group"] == "G3"), 1.6, 1))
    assert notice(rated(slipped, model="evolutionary"), "surprising-cost").place.row == 35


def test_a_history_too_long_for_the_filter_is_cut_and_says_so(rated):
    frame = frame_of(*drawn(1, 3, 250, 500, market=0))
    assert (
        "240 periods"
        in notice(rated(frame.assign(period=frame["period"] - 2009), model="evolutionary"), "window").text
    )


@pytest.mark.parametrize("market", [0.015, 0.05])
def test_three_years_give_a_range_that_holds_and_is_of_use(market):
    rates, exposure = drawn(300, 10, 4, 2000, market=market)
    rating = rate(panel_of(rates[:, :-1], exposure[:, :-1], 300), np.full(len(rates), np.nan), BASIS)
    forecast = rating.range_on(np.arange(len(rates)), exposure[:, -2])
    misses, reach = np.abs(rates[:, -1] - forecast.expected), forecast.reach(0.95)
    assert np.mean(misses < reach) > 0.93
    assert np.median(reach) < 1.3 * np.quantile(misses, 0.95)


def test_a_trend_fitted_to_an_uneven_history_asks_for_a_given_one(rated, drifting):
    uneven = drifting.assign(rate=drifting["rate"] * np.where(drifting["period"] % 2, 1.15, 1))
    assert "Give a trend rate" in rated(uneven, model="evolutionary").verdict
    assert statuses(rated(uneven, model="evolutionary", trending="given"))["market"] == "pass"
