"""Services, membership plans, odd histories and the data checks, as a user meets them."""

import numpy as np
import pandas as pd
import pytest

from core.methods.premium.plans import CLOSED_FORMS, brazil, default_report, frame, premiums, run, small_plan
from medactuary.analysis import Cancelled, InputError
from medactuary.methods.premium import METHOD
from medactuary.workspace.loading import load_workspace
from support.reports import check, notice


def two_services():
    visits = small_plan().assign(service="visits")
    return visits, small_plan(seed=1).assign(service="dental", insured=visits.insured)


def membership(periods, insured=(100, 200, 300)):
    rows = [(f"c{group}", period, people) for group, people in enumerate(insured) for period in periods]
    return pd.DataFrame(rows, columns=["class", "period", "insured"])


def dated(rows):
    return rows.assign(period=[f"2024-{month:02}" for month in rows.period])


def test_services_add_their_costs_and_not_their_people():
    parts = two_services()
    both, apart = run(pd.concat(parts)), [run(part) for part in parts]
    summed = sum(premiums(report, "mean") for report in apart)
    pd.testing.assert_frame_equal(premiums(both, "mean"), summed, rtol=0.03)
    assert premiums(both, "mean").normal.to_numpy() == pytest.approx(summed.normal)
    assert both.table("services")["mean"].sum() == pytest.approx(summed.normal["All"])
    insured = [
        report.table("predictive").set_index("quantity")["mean"].insured for report in (both, apart[0])
    ]
    assert insured[0] == pytest.approx(insured[1], rel=0.01)
    assert (premiums(both).normal < sum(premiums(report).normal for report in apart)).all()
    assert not [item for item in both.notices if item.code == "insured-differs"]


def test_insured_that_differs_between_services_is_named():
    visits, dental = two_services()
    expected = premiums(run(pd.concat([visits, dental]), approaches=CLOSED_FORMS))
    dental.loc[2, "insured"] -= 50
    report = run(pd.concat([visits, dental], ignore_index=True), approaches=CLOSED_FORMS)
    assert notice(report, "insured-differs").place.row == len(visits) + 2
    pd.testing.assert_frame_equal(premiums(report), expected)


def test_a_missing_service_row_is_no_claims_unless_the_service_had_not_begun():
    visits, dental = two_services()
    report = run(pd.concat([visits, dental[dental.period > 3].drop(index=5)]), approaches="normal")
    assert notice(report, "service-rows-missing") and notice(report, "service-not-in-force")
    found = report.table("classes").set_index(["service", "class"]).exposure
    assert found["dental", "c0"] == visits.query("`class` == 'c0' and period > 3").insured.sum()


def test_a_membership_plan_sets_the_periods_and_the_mix():
    plan = membership(["2025-01", "2025-02", "2025-03"], (1000, 0, 10))
    report = run(dated(small_plan()), plan, horizon=2)
    assert "from 2025-01 to 2025-02" in report.headlines[0].sentence
    assert (
        report.table("predictive").set_index("quantity").loc["insured", ["lower", "upper"]].tolist()
        == [2020] * 2
    )
    means = premiums(report, "mean")
    assert "c1" not in means.index and "'c1'" in notice(report, "class-closed").text
    assert means.loc["All"].to_numpy() == pytest.approx(
        (1000 * means.loc["c0"] + 10 * means.loc["c2"]) / 1010
    )


def test_a_plan_numbered_from_one_follows_on_with_a_warning():
    report = run(small_plan(), membership([1, 2, 3]), approaches="normal")
    assert (
        notice(report, "plan-follows-on").level == "warning"
        and "from 9 to 11" in report.headlines[0].sentence
    )


@pytest.mark.parametrize(
    ("plan", "code"),
    [
        (membership(["2024-09"]), "plan-too-short"),
        (membership(["2023-01", "2023-02", "2023-03"]), "plan-too-short"),
        (membership([2025, 2026, 2027]), "plan-periods"),
        (membership(["2024-09", "2024-10", "2024-11"], (1, 2)), "plan-incomplete"),
        (membership(["2024-09", "2024-10", "2024-11"], (1, 2, 3, 4)), "plan-class-unknown"),
        (membership(["2024-09", "2024-10", "2024-11"], (0, 0, 0)), "no-insured"),
    ],
)
def test_a_plan_that_does_not_fit_is_refused(plan, code):
    with pytest.raises(InputError) as error:
        run(dated(small_plan()), plan)
    assert error.value.code == code and error.value.place.table == "plan"


@pytest.mark.parametrize(
    ("rows", "options", "code"),
    [
        (small_plan().assign(claims=0, amount=0), {}, "no-claims"),
        (small_plan().assign(insured=0), {}, "claims-without-insured"),
        (small_plan(), {"leave_out": "99"}, "unknown-period"),
        (small_plan(2), {"leave_out": "1,2"}, "no-insured"),
        (small_plan(), {"approaches": ""}, "no-approach"),
        (small_plan(classes=30), {"draws": 250_000}, "too-many-draws"),
        (small_plan(1, classes=501), {}, "too-large"),
        (small_plan().replace({"period": {8: 900_000}}), {}, "too-large"),
    ],
)
def test_what_cannot_be_priced_is_refused(rows, options, code):
    with pytest.raises(InputError) as error:
        run(rows, **options)
    assert error.value.code == code


def test_a_class_without_claims_is_priced_and_can_borrow():
    rows = small_plan(6, classes=6)
    rows.loc[rows["class"] == "c0", ["insured", "claims", "amount"]] = [0.2, 0, 0]
    alone, pooled = (run(rows, prior=prior, draws=1000) for prior in ("independent", "hierarchical"))
    for report in (alone, pooled):
        assert "'c0'" in notice(report, "no-claims").text and check(report, "convergence").status == "pass"
        assert np.isfinite(premiums(report)).all(axis=None) and premiums(report).full["c0"] > 0
    lone, lent = (report.table("classes").set_index("class") for report in (alone, pooled))
    others = lent.observed_frequency.drop("c0")
    assert others.min() * 0.8 < lent.frequency["c0"] < others.max()
    assert lent.frequency_upper["c0"] < lone.frequency_upper["c0"] / 2
    assert lent.frequency.drop("c0").to_numpy() == pytest.approx(others, rel=0.05)


def test_strong_priors_decide_the_answer():
    options = {"prior_claims": 1e8, "prior_exposure": 2e8, "prior_size": 10, "prior_size_weight": 1e8}
    report = run(
        small_plan(),
        approaches="full",
        prior_speed=20,
        prior_speed_spread=0.05,
        prior_noise=0.1,
        prior_noise_weight=1000,
        **options,
    )
    assert premiums(report, "mean").full.to_numpy() == pytest.approx(5, rel=0.01)
    found = report.table("diagnostics").set_index(["quantity", "class"])["median"]
    assert found["speed", "c0"] == pytest.approx(20, rel=0.05)
    assert found["noise", "c0"] == pytest.approx(0.1 * small_plan().insured[:8].mean(), rel=0.05)


@pytest.mark.parametrize(
    ("insured", "growth", "low", "high"),
    [
        ([500], "logistic", 480, 520),
        ([500, 520], "gompertz", 490, 530),
        ([500] * 9, "logistic", 497, 503),
        ([900, 700, 560, 470, 410], "modified-exponential", 340, 390),
        ([900, 500, 200, 60, 10], "gompertz", 0, 80),
        ([900, 850, 810, 780, 750], "logistic", 710, 750),
        ([10, 20, 40, 80, 160, 320], "logistic", 500, 700),
        ([400, 500, 600], "constant", 450, 550),
    ],
)
def test_short_flat_shrinking_and_soaring_histories_converge(insured, growth, low, high):
    insured = np.array([insured])
    report = run(
        frame(insured, insured // 4, insured * 5), growth=growth, horizon=1, draws=5000, approaches="full"
    )
    assert check(report, "convergence").status == "pass"
    assert low < report.table("membership")["median"].iloc[-1] < high


def test_a_curve_that_misses_where_the_plan_stands_is_named():
    insured = np.array([[900, 500, 200, 60, 10]])
    assert check(run(frame(insured, insured // 4, insured * 5)), "growth-fit").status == "caution"
    assert check(default_report("NHC"), "growth-fit").status == "pass"


def test_a_gap_is_time_that_passed():
    period = np.array([1, 2, 3, 4, 15, 16])
    insured = 1000 / (1 + 4 * np.exp(-0.15 * period))
    rows = frame(insured[None], [insured / 4], [insured * 5]).assign(period=period)
    found = run(rows, approaches="full", prior_noise=0.001).table("membership").iloc[-1]
    assert found.period == "19" and found["median"] == pytest.approx(1000 / (1 + 4 * np.exp(-2.85)), rel=0.01)


def test_classes_that_open_late_close_early_or_are_called_all():
    rows = small_plan(12).query(
        "not (`class` == 'c0' and period < 9) and not (`class` == 'c1' and period > 7)"
    )
    report = run(rows.replace({"class": {"c2": "All"}}), backtest_most=36)
    assert "'c1'" in notice(report, "class-closed").text and notice(report, "class-rows-missing")
    assert report.table("premiums")["class"].tolist().count("All") == 4
    assert np.isfinite(report.table("backtest").interval_score).all()


def test_a_period_left_out_counts_for_nothing():
    rows = small_plan()
    spoilt = rows.assign(amount=rows.amount * np.where(rows.period == 4, 100, 1))
    report = run(spoilt, leave_out="4")
    pd.testing.assert_frame_equal(premiums(report), premiums(run(rows[rows.period != 4])))
    assert check(report, "data").status == "pass"
    assert "from 9 to 11" in run(rows, leave_out="8", approaches="normal").headlines[0].sentence


def test_the_two_faults_of_the_papers_appendix_are_pointed_at():
    report, rows = default_report("NHC"), brazil("NHC")
    assert len(report.table("suspects")) == 2
    assert rows.period[notice(report, "suspect-period-size").place.row] == "2000-06"
    copied = notice(report, "suspect-copied")
    assert rows.loc[copied.place.row, ["period", "class"]].tolist() == ["1999-08", "45-55"]
    assert "'35-45' for 11 periods" in copied.text and "'2000-06'" in report.headlines[0].sentence


@pytest.mark.parametrize(
    ("kind", "role", "factor"),
    [
        ("cell-size", "amount", 10),
        ("cell-size", "amount", 0.001),
        ("cell-frequency", "claims", 10),
        ("insured-jump", "insured", 10),
        ("amount-without-claims", "claims", 0),
        ("claims-without-amount", "amount", 0),
    ],
)
def test_a_planted_fault_is_pointed_at(kind, role, factor):
    rows = small_plan(12, classes=5)
    rows.loc[17, role] *= factor
    assert notice(run(rows, approaches="normal"), f"suspect-{kind}").place.row == 17


def test_a_repeated_or_half_reported_period_is_pointed_at():
    rows = small_plan(12, insured=1000)
    rows.loc[rows.period == 6, "amount"] = rows.amount[rows.period == 5].to_numpy()
    rows.loc[rows.period == 12, ["claims", "amount"]] *= 0.3
    report = run(rows, approaches="normal")
    assert "'6'" in notice(report, "suspect-period-repeated").text
    assert "incomplete" in notice(report, "suspect-period-frequency").text


@pytest.mark.parametrize("insured", [3, 40, 5000])
def test_sound_data_raise_no_suspicion(insured):
    for seed in range(4):
        report = run(small_plan(30, seed, classes=8, insured=insured, effect=0.08), approaches="normal")
        assert check(report, "data").status == "pass"


def test_exported_draws_give_the_premiums_again():
    report = run(small_plan(), export_draws=True, prior="hierarchical")
    draws = report.table("draws")
    assert len(draws) == 2000 and {"speed[c1]", "frequency[c2]", "size_spread", "calibrated_cost"} < set(
        draws
    )
    assert draws.cost.to_numpy() == pytest.approx(draws.amount / draws.insured)
    assert draws[["cost", "cost[c1]"]].quantile(0.975).tolist() == pytest.approx(
        premiums(report).full[["All", "c1"]].tolist()
    )
    assert "draws" not in {table.name for table in default_report("NHC").tables}


def test_the_seed_fixes_the_figures_whatever_else_is_run():
    rows = small_plan()
    first = premiums(run(rows, backtest_most=2))
    assert first.calibrated.equals(premiums(run(rows, approaches="calibrated")).calibrated)
    assert not first.full.equals(premiums(run(rows, seed=2)).full)


def test_charts_show_the_figures_of_the_tables():
    report = default_report("NHC")
    first = {chart.name: chart for chart in reversed(report.charts)}
    assert set(first) == {
        "predictive",
        "premiums",
        "backtest",
        "population",
        "frequency",
        "size",
        "traces",
        "cost",
    }
    marked = [layer.value for layer in first["predictive"].layers if hasattr(layer, "value")]
    assert marked == premiums(report).loc["All", ["full", "calibrated"]].tolist()
    assert first["size"].layers[0].high.tolist() == report.table("classes").size_upper.tolist()
    assert first["population"].x.labels[-1] == "2000-09"
    assert first["population"].layers[0].high[-1] == report.table("membership").upper.iloc[-1]


def test_progress_runs_forwards_and_can_cancel():
    workspace = load_workspace(
        METHOD, {"history": small_plan()}, options={"draws": 100, "prior": "hierarchical"}
    )
    seen = []
    workspace.computed(lambda fraction, step: seen.append(fraction))
    assert (np.diff(seen) > -1e-12).all() and 0.9 < seen[-1] <= 1

    def cancel(fraction, step):
        if step == "Backtest":
            raise Cancelled

    with pytest.raises(Cancelled):
        workspace.with_options({"seed": 2}).computed(cancel)


@pytest.mark.parametrize("periods", [[1], [5], [8], [4, 6]])
def test_a_rare_service_is_spread_over_the_periods_in_which_it_had_no_row(periods):
    visits = small_plan().assign(service="visits")
    rare = visits[visits["class"] == "c1"].assign(service="transplant", claims=0, amount=0.0)
    rare.loc[rare.period.isin(periods), ["claims", "amount"]] = 1, 50_000
    written_out, left_out = (
        premiums(run(pd.concat([visits, rows]), approaches=CLOSED_FORMS))
        for rows in (rare, rare[rare.claims > 0])
    )
    pd.testing.assert_frame_equal(left_out, written_out)


def test_a_rare_service_with_rows_of_no_claims_begins_at_its_first_row():
    visits = small_plan().assign(service="visits")
    rare = visits.query("`class` == 'c1' and period > 6").assign(
        service="new", claims=[0, 1], amount=[0, 900]
    )
    classes = run(pd.concat([visits, rare]), approaches="normal").table("classes")
    assert classes.query("service == 'new'").exposure.tolist() == [rare.insured.sum()]


def test_people_counted_in_millions_are_warned_that_the_prior_counts():
    plan = small_plan()
    in_millions = plan.assign(insured=plan.insured / 1e6)
    assert notice(run(in_millions, approaches=CLOSED_FORMS), "heavy-prior").level == "warning"
    assert not notice(run(in_millions, approaches="normal"), "heavy-prior")
    assert not notice(run(plan, approaches=CLOSED_FORMS), "heavy-prior")


def test_amounts_in_millions_keep_their_digits_in_the_headline():
    plan = small_plan()
    report = run(plan.assign(amount=plan.amount / 1e6), approaches="normal")
    said = float(report.headlines[0].sentence.removesuffix(".").split()[-1])
    assert said == pytest.approx(premiums(report, "mean").loc["All", "normal"], rel=0.05)


def test_options_that_had_no_effect_are_named():
    assert (
        "'growth'" in notice(run(small_plan(), approaches="normal", growth="gompertz"), "idle-options").text
    )
    assert notice(run(small_plan(), membership([9, 10, 11]), growth="gompertz"), "idle-growth")


def test_a_band_of_no_width_does_not_pass_the_backtest():
    found = check(run(small_plan(16), approaches="normal", level=0.5, backtest_most=36), "backtest")
    assert found.status == "caution" and "no band to test" in found.text
