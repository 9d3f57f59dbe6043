"""Seasons, late claims and the recent trend in the number insured."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import medactuary
from core.methods.premium.plans import TRIALS, frame, premiums, run, simulated, small_plan, split
from medactuary.analysis import InputError, silent
from medactuary.methods.premium.declaration import PremiumOptions
from medactuary.methods.premium.model.approaches import price
from medactuary.methods.premium.model.plan_level import Series, filter_level
from medactuary.methods.premium.model.population import known_population
from medactuary.methods.premium.run import basis_of
from support.reports import check, notice

SEASONS = np.array([0.97, 0.96, 0.93, 1.14])


def true_cost(count, seasons=SEASONS):
    return 800 * 1.01 ** np.arange(count) * np.resize(seasons, count)


def quarters(count=23, seasons=SEASONS, seed=0):
    """From a first quarter on, with 0.4% of noise."""
    cost = true_cost(count, seasons) * np.random.default_rng(seed).lognormal(0, 0.004, count)
    periods = [f"{2019 + step // 4}-Q{step % 4 + 1}" for step in range(count)]
    return pd.DataFrame({"period": periods, "insured": 20_000, "amount": 20_000 * cost})


def recommended(rows, **options):
    options = {"draws": 250, "backtest_most": 0, "horizon": 1, **options}
    return medactuary.run("premium", {"history": rows}, options=options, recommended=True)


def expected(report):
    return report.headline("expected_cost").value


def test_each_filter_without_wild_periods_is_the_exact_normal_posterior():
    """Against conditioning one joint normal, which shares no step with the filter."""
    steps, rng = np.array([3, 4, 5, 6, 7, 10, 11, 12, 13]), np.random.default_rng(0)
    observed, noise = rng.normal(0, 0.1, len(steps)), rng.uniform(1e-4, 1e-3, len(steps))
    found = filter_level(Series(observed, noise, steps, 0.0, 4))
    grid, time, season = found.grid, steps - steps[0], np.eye(4)[steps % 4]
    plain, evidence = np.flatnonzero(grid.tails == 0)[::97], []
    for model in plain:
        level = 1 + np.outer(time, time) * grid.trend[model] ** 2
        level = level + np.minimum.outer(time, time) * grid.drift[model] ** 2
        total = level + season @ season.T * grid.season[model] ** 2 + np.diag(noise + grid.effect[model] ** 2)
        with_state = np.vstack([level[-1], time * grid.trend[model] ** 2, season.T * grid.season[model] ** 2])
        mean, covariance = found.parts(np.array([model]))
        assert mean[:, 0] == pytest.approx(with_state @ np.linalg.solve(total, observed), abs=1e-9)
        left = level[-1, -1] - level[-1] @ np.linalg.solve(total, level[-1])
        assert covariance[0, 0, 0] == pytest.approx(left, abs=1e-9)
        evidence.append(-(np.linalg.slogdet(total)[1] + observed @ np.linalg.solve(total, observed)) / 2)
    odds = np.log(found.weight[plain] / grid.prior[plain]) - evidence
    assert np.ptp(odds) < 1e-6


@pytest.mark.parametrize(("count", "horizon"), [(23, 1), (22, 1), (20, 4)])
def test_the_premium_is_that_of_the_seasons_ahead(count, horizon):
    report = recommended(quarters(count), horizon=horizon)
    truth = true_cost(count + horizon)[count:].mean()
    assert expected(report) == pytest.approx(truth, rel=0.01)
    assert truth < report.headline("premium").value < 1.03 * truth
    seasons = report.table("seasons")
    assert 1 + seasons.effect.to_numpy() == pytest.approx(SEASONS / SEASONS.prod() ** 0.25, rel=0.01)
    assert seasons.periods.sum() == horizon and not notice(report, "incomplete")


def test_seasons_that_the_premium_ignores_are_named_with_a_remedy():
    found = check(run(quarters(), horizon=1), "seasons")
    assert found.status == "caution" and "Quarter 4" in found.text and "recommended" in found.text
    mended = run(quarters(), horizon=1, **dict(found.fix.settings))
    assert expected(mended) == pytest.approx(true_cost(24)[-1], rel=0.01)
    assert check(run(quarters(seasons=[1]), horizon=1), "seasons").status == "pass"


def test_numbered_periods_may_have_seasons_and_dated_ones_only_their_own():
    report = run(quarters().assign(period=range(1, 24)), seasons=4, horizon=1)
    assert expected(report) == pytest.approx(true_cost(24)[-1], rel=0.01)
    assert report.table("seasons").set_index("season").effect.idxmax() == "As period 4"
    with pytest.raises(InputError) as error:
        run(quarters(), seasons=12)
    assert error.value.fix.settings == (("seasons", "4"),)


def test_with_seasons_the_dearest_quarter_exceeds_the_premium_no_more_than_it_should():
    rng, exceeded = np.random.default_rng(1), []
    basis = basis_of(PremiumOptions(approaches=("calibrated",), draws=100))
    for _ in range(30 * TRIALS):
        insured, claims, amount = simulated(rng, 12, insured=50_000, effect=0.01, drift=0.01, trend=0.01)
        history, future, actual = split(insured, claims, amount * np.resize(SEASONS, 12), 1)
        prices = (
            price(history, future, known_population(future), replace(basis, seasons=seasons), rng, silent)
            for seasons in (1, 4)
        )
        exceeded.append([actual[-1] > found.quotes["calibrated"].premium[-1] for found in prices])
    without, allowed = np.mean(exceeded, axis=0)
    print(len(exceeded), "fourth quarters; exceeded without and with seasons:", without, allowed)
    assert without > 0.2 and allowed <= 0.1


@pytest.mark.parametrize("paid", [[0.88], [0.93, 0.7], [0.95, 0.85, 0.4]])
@pytest.mark.parametrize("count", [22, 24])
def test_incomplete_periods_are_named_and_both_remedies_give_the_true_cost(paid, count):
    rows, shares = quarters(count), np.append(np.ones(count - len(paid)), paid)
    short, truth = rows.assign(amount=rows.amount * shares), true_cost(count + 1)[-1]
    found = notice(run(short, horizon=1), "incomplete")
    assert found.fix.settings == (("leave_out", ",".join(rows.period[-len(paid) :])),)
    assert found.place.row == count - 1
    left_out = recommended(short, **dict(found.fix.settings))
    completed = recommended(short.assign(**{"% complete": shares}))
    for report in (left_out, completed):
        assert expected(report) == pytest.approx(truth, rel=0.015)
        assert check(report, "complete").status == "pass"


def test_percent_complete_is_read_with_its_sign_and_never_taken_for_a_fraction_without():
    rows, percent = quarters(), [100] * 22 + [88]
    short = rows.assign(amount=rows.amount * percent / 100)
    signed = short.assign(**{"% complete": [f"{figure}%" for figure in percent]})
    assert expected(recommended(signed)) == pytest.approx(expected(recommended(rows)), rel=0.01)
    with pytest.raises(InputError) as error:
        recommended(short.assign(**{"% complete": percent}))
    assert error.value.fix.settings == (("history:percent", "% complete"),)


def test_sound_histories_seldom_look_incomplete():
    reports = [run(small_plan(14, seed, effect=0.05), approaches="normal") for seed in range(30)]
    assert sum(check(report, "complete").status != "pass" for report in reports) <= 1


def test_completion_divides_each_row_before_rows_are_added():
    rows = small_plan()
    last = rows[rows.period == 8]
    parts = [
        last.assign(
            insured=last.insured * part,
            claims=last.claims * part * known,
            amount=last.amount * part * known,
            completion=known,
        )
        for part, known in ((0.2, 0.6), (0.3, 0.9), (0.5, 0.9))
    ]
    report = run(pd.concat([rows[rows.period < 8], *parts]), approaches="normal,semi-predictive")
    pd.testing.assert_frame_equal(premiums(report), premiums(run(rows, approaches="normal,semi-predictive")))
    assert "84.0%" in notice(report, "completed").text and not notice(report, "insured-repeated")


def test_the_same_people_on_rows_of_different_completion_are_questioned():
    rows = pd.concat([quarters().assign(completion=known) for known in (1, 0.99)])
    assert notice(run(rows), "insured-repeated").level == "warning"


def test_a_barely_complete_period_is_hardly_trusted_and_one_at_zero_is_refused():
    rows = quarters(seasons=[1]).assign(completion=1.0)
    rows.loc[22, ["amount", "completion"]] = rows.amount[22] * 0.06, 0.03
    report = recommended(rows)
    assert expected(report) == pytest.approx(true_cost(24, [1])[-1], rel=0.02)
    assert notice(report, "barely-complete").fix.settings == (("leave_out", "2024-Q3"),)
    rows.loc[22, "completion"] = 0
    with pytest.raises(InputError) as error:
        recommended(rows)
    mended = recommended(rows, **dict(error.value.fix.settings))
    assert expected(mended) == pytest.approx(expected(report), rel=0.01)


@pytest.mark.parametrize(
    ("insured", "low", "high"),
    [
        ([900, 500, 280, 150, 85, 47], 24, 32),
        ([500, 700, 850, 900, 860, 790, 720, 650, 590], 530, 570),
        ([1000, 1030, 1061, 1093, 1126, 1159], 1180, 1200),
        ([500] * 6, 495, 505),
        ([500], 490, 510),
    ],
)
def test_the_recent_trend_follows_a_plan_that_shrinks_turns_or_grows(insured, low, high):
    insured = np.array([insured])
    report = recommended(frame(insured, insured // 4, insured * 5))
    assert low < report.table("membership")["median"].iloc[-1] < high


def test_a_curve_that_misses_offers_the_recent_trend_which_has_a_test_of_its_own():
    insured = np.array([[500, 700, 850, 900, 860, 790, 720, 650, 590]])
    rows = frame(insured, insured // 4, insured * 5)
    found = check(run(rows), "growth-fit")
    assert found.status == "caution" and "recommended" in found.text
    assert check(run(rows, **dict(found.fix.settings)), "growth-fit").status == "pass"
    rows.loc[8, "insured"] = 900
    assert check(run(rows, growth="recent"), "growth-fit").status == "caution"
