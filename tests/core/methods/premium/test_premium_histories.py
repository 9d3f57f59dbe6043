"""Histories without counts or classes, credits, and the recommended settings."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import medactuary
from core.methods.premium.plans import (
    TRIALS,
    brazil,
    default_report,
    premiums,
    run,
    simulated,
    small_plan,
    split,
)
from medactuary.analysis import InputError, silent
from medactuary.methods.premium import METHOD
from medactuary.methods.premium.declaration import PremiumOptions
from medactuary.methods.premium.model.approaches import price
from medactuary.methods.premium.model.population import known_population
from medactuary.methods.premium.run import basis_of
from medactuary.workspace.examples import example_named, load_example, window_examples
from medactuary.workspace.loading import load_workspace, report_of
from support.reports import check, notice


def totals(rows):
    return rows.groupby("period", as_index=False)[["insured", "amount"]].sum()


def test_without_counts_the_calibrated_premium_is_nearly_the_same():
    rows = small_plan(18, classes=6, effect=0.05)
    with_counts, without = run(rows), run(rows.drop(columns="claims"))
    assert list(premiums(without)) == ["calibrated"] and notice(without, "no-counts")
    assert premiums(without).calibrated.to_numpy() == pytest.approx(
        premiums(with_counts).calibrated, rel=0.04
    )
    assert "claims" not in without.table("classes")


def test_without_classes_there_is_one_row_and_units_do_not_matter():
    rows = totals(small_plan(18, effect=0.05))
    report = run(rows, backtest_most=2, export_draws=True)
    for name in ("premiums", "comparison"):
        assert report.table(name)["class"].tolist() == ["All"]
    in_thousands = run(rows.assign(insured=rows.insured / 1e3, amount=rows.amount / 1e6))
    assert 1000 * in_thousands.headline("premium").value == pytest.approx(
        report.headline("premium").value, rel=0.01
    )


def test_the_papers_approaches_alone_need_counts():
    with pytest.raises(InputError) as error:
        run(totals(small_plan()), approaches="normal,full")
    assert error.value.code == "needs-counts" and error.value.fix.settings == (("approaches", "calibrated"),)


@pytest.mark.parametrize(
    "world", [{}, {"classes": 1}, {"classes": 1, "insured": 20}, {"insured": 4}, {"dispersion": 5}], ids=str
)
def test_without_counts_the_band_still_holds(world):
    rng, held = np.random.default_rng(1), []
    basis = basis_of(PremiumOptions(draws=100), counted=False)
    for _ in range(30 * TRIALS):
        history, future, actual = split(*simulated(rng, 16, **world), 1)
        history = replace(history, counted=False, claims=0 * history.claims)
        quote = price(history, future, known_population(future), basis, rng, silent).quotes["calibrated"]
        held.append((quote.lower <= actual) & (actual <= quote.premium))
    print(world, len(held), "plans; plan, classes:", np.mean(held, axis=0)[-1], np.mean(held))
    assert np.mean(held, axis=0)[-1] >= 0.85 and np.mean(held) >= 0.85


def test_a_membership_plan_need_not_have_the_historys_classes():
    rows = small_plan()
    last = rows[rows.period == 8].assign(period=9)
    by_class, whole = last[["class", "period", "insured"]], totals(last).drop(columns="amount")
    spread, given = (run(rows, plan, horizon=1, approaches="normal") for plan in (whole, by_class))
    pd.testing.assert_frame_equal(premiums(spread), premiums(given))
    added, given = (run(totals(rows), plan, horizon=1) for plan in (by_class, whole))
    pd.testing.assert_frame_equal(premiums(added), premiums(given))


def test_a_negative_cell_is_netted():
    rows = small_plan(12)
    moved = rows.copy()
    moved.loc[[4, 5], "amount"] = rows.amount[4] + rows.amount[5] + 100, -100
    report = run(moved)
    assert notice(report, "negative-amounts").place.row == 5
    assert premiums(report).normal.to_numpy() == pytest.approx(premiums(run(rows)).normal)


@pytest.mark.parametrize("period", [1, 7, 12])
def test_a_negative_period_is_passed_over_by_the_calibrated_approach(period):
    rows = totals(small_plan(12, insured=5000))
    corrected = rows.assign(amount=rows.amount * np.where(rows.period == period, -0.3, 1))
    report = run(corrected, backtest_most=6, growth="constant")
    assert f"'{period}'" in notice(report, "negative-period").text
    assert str(period) not in report.table("backtest_periods").period.tolist()
    without = run(rows, leave_out=str(period), growth="constant")
    assert report.headline("premium").value == pytest.approx(without.headline("premium").value, rel=0.02)


@pytest.mark.parametrize(("period", "code"), [(7, "suspect-period-cost"), (12, "incomplete")])
def test_an_empty_period_among_steady_ones_is_not_put_down_to_chance(period, code):
    rows = totals(small_plan(12, insured=5000))
    rows.loc[rows.period == period, "amount"] = 0
    assert f"'{period}'" in notice(run(rows), code).text


def test_a_service_of_credits_is_left_out_and_named():
    care = small_plan().assign(service="care")
    rebates = care.assign(service="rebates", amount=-care.amount / 10)
    report = run(pd.concat([care, rebates]), approaches="normal")
    assert "rebates" in notice(report, "net-credit").text
    pd.testing.assert_frame_equal(premiums(report), premiums(run(care, approaches="normal")))


@pytest.mark.parametrize(("kind", "rows"), [("cell-cost", [17]), ("period-cost", range(5, 60, 12))])
def test_a_slipped_decimal_is_pointed_at_without_counts(kind, rows):
    history = small_plan(12, classes=5, insured=3000).drop(columns="claims")
    assert check(run(history), "data").status == "pass"
    history.loc[rows, "amount"] *= 10
    assert notice(run(history), f"suspect-{kind}").place.row == rows[0]


def odd_history(rng):
    rows = small_plan(
        int(rng.integers(1, 15)),
        rng.integers(1000),
        classes=int(rng.integers(1, 4)),
        insured=rng.choice([2, 300, 1e7]),
    )
    rows["period"] = [f"{2020 + step // 4}-Q{step % 4 + 1}" for step in rows.period]
    rows["amount"] *= rng.choice([1, 0, -1, 30], len(rows), p=[0.7, 0.1, 0.15, 0.05])
    rows["completion"] = rng.choice([1, np.nan, 0.2, 1.1], len(rows))
    rows = rows.rename(columns={"class": "service"}) if rng.random() < 0.3 else rows
    dropped = [name for name in ("claims", "class", "completion") if name in rows and rng.random() < 0.5]
    return rows.drop(columns=dropped).sample(frac=rng.choice([1, 0.8]), random_state=rng)


@pytest.mark.parametrize("seed", range(20 * TRIALS))
def test_any_history_gives_ordered_figures_or_a_clear_refusal(seed):
    rows, options = odd_history(np.random.default_rng(seed)), {"draws": 30, "backtest_most": 2}
    try:
        report = medactuary.run("premium", {"history": rows}, options=options, recommended=seed % 4 > 0)
    except InputError as error:
        assert error.code in ("no-claims", "claims-without-insured")
        return
    found = report.table("premiums")
    assert (
        np.isfinite(found["mean"]).all() and (found.lower >= 0).all() and (found.lower <= found.premium).all()
    )
    assert all(item.advice for item in report.checks if item.status != "pass")


def test_the_window_opens_a_sound_example_and_the_command_line_the_released_one():
    assert example_named(METHOD, "").name == "nhc"
    workspace = load_example(METHOD, window_examples(METHOD)[0], recommended=True)
    report = report_of(workspace.computed())
    assert report.status == "pass"
    assert [item.name for item in report.ranked_headlines] == ["premium", "expected_cost", "supported"]


@pytest.mark.parametrize(
    ("periods", "horizon", "seasons"),
    [
        (range(2015, 2023), 1, 1),
        ([f"2024-{month:02}" for month in range(1, 9)], 3, 1),
        ([f"{year}-Q{quarter}" for year in (2023, 2024) for quarter in (1, 2, 3, 4)], 3, 4),
        (range(1, 9), 3, 1),
    ],
)
def test_the_recommended_horizon_and_seasons_follow_the_calendar(periods, horizon, seasons):
    history = totals(small_plan()).assign(period=list(periods))
    options = load_workspace(METHOD, {"history": history}).as_recommended().options
    assert (options.horizon, options.seasons, options.growth) == (horizon, seasons, "recent")


def test_the_faulty_month_of_nhc_is_one_click_from_a_sound_premium():
    report = run(brazil("NHC"), **dict(check(default_report("NHC"), "complete").fix.settings))
    before = totals(brazil("NHC")).iloc[-7:-1]
    assert report.headline("expected_cost").value == pytest.approx(
        before.amount.sum() / before.insured.sum(), rel=0.1
    )


def test_overdispersion_colours_the_verdict_only_if_a_headline_rests_on_poisson_counts():
    rows = small_plan(dispersion=8)
    for approaches, decisive in (("normal,calibrated", False), ("full,calibrated", True), ("normal", True)):
        found = check(run(rows, approaches=approaches), "dispersion")
        assert (found.status, found.decisive) == ("caution", decisive)


def test_a_remembered_backtest_is_that_of_a_fresh_run():
    options = {"draws": 50, "backtest_most": 2, "approaches": "calibrated", "growth": "recent"}
    used = load_workspace(METHOD, {"history": small_plan()}, options=options)
    used.computed()
    for change in ({"horizon": 1}, {"level": 0.9}, {"leave_out": "3"}, {"seed": 2}):
        fresh = load_workspace(METHOD, {"history": small_plan()}, options=options | change)
        tables = [
            report_of(x.computed()).table("backtest_periods") for x in (used.with_options(change), fresh)
        ]
        pd.testing.assert_frame_equal(*tables)
