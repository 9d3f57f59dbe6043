"""The backtest, and whether the calibrated approach's bands mean what they say."""

import numpy as np
import pandas as pd
import pytest

from core.methods.premium.plans import (
    TRIALS,
    default_report,
    frame,
    premiums,
    reference,
    run,
    simulated,
    small_plan,
    split,
)
from medactuary.analysis import silent
from medactuary.methods.premium.declaration import PremiumOptions
from medactuary.methods.premium.model.approaches import price
from medactuary.methods.premium.model.backtest import Backtest, Record
from medactuary.methods.premium.model.population import known_population
from medactuary.methods.premium.run import basis_of
from support.reports import check


def test_on_the_brazilian_plans_only_the_calibrated_band_holds():
    tests = pd.concat(default_report(plan).table("backtest_periods") for plan in ("NHC", "SHC"))
    by_approach = tests.groupby("approach")
    held, scores = by_approach.held.sum(), by_approach.interval_score.mean()
    print(held, scores)
    assert (by_approach.size() == 26).all()
    assert held["normal"] == 8 and held["calibrated"] >= 22
    for plan in ("NHC", "SHC"):
        report = default_report(plan)
        assert report.table("backtest").set_index("approach").interval_score.idxmin() == "calibrated"
        assert report.headlines[0].value == premiums(report).calibrated["All"]
        assert report.headlines[1].value == "Calibrated"
        assert f"{reference('jags.json')[plan]['pearson']:.1f} times" in check(report, "dispersion").text


@pytest.mark.parametrize("prior", ["independent", "hierarchical"])
def test_no_forecast_sees_its_own_period_or_later_ones(prior):
    rows = small_plan(9, effect=0.1)
    other = rows.copy()
    other.loc[other.period >= 8, ["claims", "amount"]] *= [3, 50]
    tests = [run(x, backtest_most=3, prior=prior, draws=20).table("backtest_periods") for x in (rows, other)]
    same = (tests[0][["mean", "lower", "upper"]] == tests[1][["mean", "lower", "upper"]]).all(axis=1)
    assert same.tolist() == (tests[0].period != "9").tolist()


def test_a_test_is_the_premium_that_would_have_been_quoted():
    rows = small_plan(10)
    tested = run(rows, approaches="normal", backtest_most=1, backtest_horizon=2).table("backtest_periods")
    later = rows[rows.period >= 9]
    then = run(rows[rows.period < 9], later[["class", "period", "insured"]], approaches="normal", horizon=2)
    assert tested.upper.item() == pytest.approx(premiums(then).normal["All"])
    assert tested.actual.item() == pytest.approx(later.amount.sum() / later.insured.sum())


def record(actual, lower=1.0, upper=3.0):
    ones = np.ones(len(actual))
    return Record(np.array(actual, dtype=float), 2 * ones, lower * ones, upper * ones, 0.975, 1.0)


def test_the_interval_score_charges_40_for_each_unit_missed():
    found = record([2, 3.5, 0])
    assert found.scores == pytest.approx([2, 22, 42]) and (found.held, found.exceeded) == (1, 1)


def test_support_needs_enough_tests_a_band_that_holds_and_the_best_score():
    actual, periods = [2.0] * 9 + [2.5] * 3, ("period",) * 12
    records = {"narrow": record(actual, 1.9, 2.49), "right": record(actual), "wide": record(actual, 0, 9)}
    assert records["narrow"].scores.mean() < records["right"].scores.mean()
    assert Backtest(periods, records).supported == "right"
    assert Backtest(periods, {"narrow": records["narrow"]}).supported is None
    assert Backtest(periods[:7], {"right": record(actual[:7])}).supported is None


def test_the_report_fails_when_no_approach_that_was_run_holds():
    report = run(small_plan(24, effect=0.4), approaches="normal", backtest_most=36)
    assert report.status == "fail" and report.headlines[1].value == "None"


def study(name, plans, periods, horizon, **world):
    """The coverage of the plan by each approach, that of the classes, and the ratio of the widths."""
    rng, options = (
        np.random.default_rng(periods),
        basis_of(PremiumOptions(approaches=("full", "calibrated"), draws=250)),
    )
    held, of_classes, ratios = [], [], []
    for _ in range(plans * TRIALS):
        history, future, actual = split(*simulated(rng, periods + horizon, **world), horizon)
        quotes = price(history, future, known_population(future), options, rng, silent).quotes.values()
        inside = [(quote.lower <= actual) & (actual <= quote.premium) for quote in quotes]
        paper, ours = (quote.premium[-1] - quote.lower[-1] for quote in quotes)
        held.append([each[-1] for each in inside])
        of_classes.append(inside[1][:-1])
        ratios.append(ours / paper)
    figures = *np.mean(held, axis=0), np.mean(of_classes), np.mean(ratios)
    print(name, len(held), "plans; full, calibrated, by class, width:", np.round(figures, 3), end=" ")
    print("median and 90% width:", np.quantile(ratios, [0.5, 0.9]).round(2))
    return figures


@pytest.mark.parametrize(("periods", "horizon"), [(15, 3), (23, 3), (12, 1)])
def test_on_the_papers_model_the_calibrated_band_is_little_wider(periods, horizon):
    full, calibrated, of_classes, width = study(f"paper, {periods}+{horizon}", 40, periods, horizon)
    assert 0.95 < width < 1.3
    assert min(full, calibrated) >= 0.85 and 0.9 < of_classes < 0.99


@pytest.mark.parametrize(
    "world",
    [{"effect": 0.15}, {"drift": 0.08}, {"trend": 0.02}, {"dispersion": 5}],
    ids=lambda world: str(*world),
)
def test_where_costs_move_the_calibrated_band_holds_and_the_papers_does_not(world):
    full, calibrated, of_classes, _ = study(str(world), 40, 18, 3, **world)
    assert full < 0.75 and calibrated >= 0.85 and 0.88 < of_classes < 0.995


def test_the_calibrated_approach_recovers_what_was_simulated():
    rows = frame(
        *simulated(np.random.default_rng(3), 100, insured=20_000, effect=0.1, trend=0.01, dispersion=4)
    )
    found = run(rows, approaches="calibrated", draws=20).table("calibration").iloc[0]
    assert found.dispersion == pytest.approx(4, rel=0.25)
    assert found.period_effect == pytest.approx(0.1, rel=0.3)
    assert found.trend == pytest.approx(0.01, abs=0.002)
    assert found.drift < 0.02 and found.chance_steady < 1e-6


def test_one_wild_period_in_the_past_does_not_wreck_the_premium():
    rows = small_plan(24, effect=0.04, insured=5000)
    wild = rows.assign(amount=rows.amount * np.where(rows.period == 15, 0.1, 1))
    clean, found = (premiums(run(x, approaches="calibrated")).calibrated["All"] for x in (rows, wild))
    assert found == pytest.approx(clean, rel=0.15)
