"""Preparation, and data that are ragged, repeated, thin or wrong."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from medactuary.analysis import InputError
from medactuary.methods.credibility import METHOD
from medactuary.methods.credibility.data import experience
from medactuary.workspace.loading import load_workspace
from support.reports import notice

MODELS = ("buhlmann-straub", "hierarchical", "trend", "limited-fluctuation")


def rows(frame, *more):
    return pd.concat([frame, pd.DataFrame(list(more))], ignore_index=True)


def estimates(report):
    return report.table("estimates")["estimate"].to_numpy()


def test_repeated_rows_are_completed_before_they_are_added(rated, textbook):
    split = rows(
        textbook.drop(index=3),
        {"group": "A", "period": 4, "exposure": 1.5, "amount": 0.25, "completion": 0.25},
        {"group": "A", "period": 4, "exposure": 0.5, "amount": 1.6, "completion": 0.8},
    )
    report = rated(split)
    assert_allclose(estimates(report), estimates(rated(textbook)))
    steps = report.table("preparation").iloc[0]
    assert [steps["recorded"], steps["completion"], steps["prepared"]] == pytest.approx([8.85, 1.15, 10])
    assert report.table("periods")["completion_factor"].tolist() == pytest.approx([1, 1, 1, 3.85 / 5])
    assert notice(report, "rows-added").place.row == 8


def test_repeated_rates_are_weighted_by_exposure(rated, textbook):
    by_rate = textbook.assign(rate=textbook["amount"] / textbook["exposure"]).drop(columns="amount", index=3)
    parts = [{"group": "A", "period": 4, "exposure": w, "rate": x} for w, x in ((1.5, 1), (0.5, 3))]
    assert_allclose(estimates(rated(rows(by_rate, *parts))), estimates(rated(textbook)))


def test_exposure_and_cost_may_come_on_separate_rows(rated, textbook):
    stacked = pd.concat(
        [textbook.drop(columns="amount"), textbook.drop(columns="exposure")], ignore_index=True
    )
    assert_allclose(estimates(rated(stacked)), estimates(rated(textbook)))


def test_a_cost_with_zero_exposure_is_left_out_and_reconciled(rated, textbook):
    report = rated(textbook.assign(amount=textbook["amount"].mask(textbook["exposure"] == 0, 7)))
    assert_allclose(estimates(report), estimates(rated(textbook)))
    assert report.table("preparation").loc[0, ["recorded", "left_out", "prepared"]].tolist() == [17, 7, 10]
    assert notice(report, "cost-without-exposure").place.row == 4


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"amount": np.nan}, "no-cost"),
        ({"exposure": np.nan}, "no-exposure"),
        ({"completion": 0}, "zero-completion"),
        ({"amount": 1e20}, "out-of-range"),
        ({"exposure": 1e-20}, "out-of-range"),
    ],
)
def test_a_row_that_cannot_be_used_is_named(rated, textbook, change, code):
    frame = textbook.assign(completion=1.0)
    frame.loc[2, list(change)] = list(change.values())
    with pytest.raises(InputError) as caught:
        rated(frame)
    assert (caught.value.code, caught.value.place.row) == (code, 2)
    assert frame.columns[caught.value.place.column] in change


def test_doubtful_values_are_used_with_a_warning(rated, textbook):
    report = rated(textbook.assign(completion=[1] * 7 + [1.25], amount=[-1, 2, 2, 3, 0, 0, 1, 2]))
    assert notice(report, "negative-cost").place.row == 0
    assert notice(report, "completion-above-one").place.row == 7
    assert report.table("preparation")["prepared"][0] == pytest.approx(8.6)


@pytest.mark.parametrize(
    ("periods", "per_year", "rating_period"),
    [
        ([2018, 2019, 2021, 2022], 1, "2023"),
        (["2021-11", "2021-12", "2022-02", "2022-03"], 12, "2022-04"),
        ([1, 2, 4, 5], 1, "period 6"),
    ],
)
def test_a_given_trend_follows_the_calendar_across_gaps(rated, textbook, periods, per_year, rating_period):
    report = rated(textbook.assign(period=periods * 2), trending="given", trend_rate="10%")
    factors = 1.1 ** (np.array([5, 4, 2, 1]) / per_year)
    assert_allclose(report.table("periods")["trend_factor"], factors)
    assert_allclose(
        estimates(report), estimates(rated(textbook.assign(amount=textbook["amount"] * np.tile(factors, 2))))
    )
    assert f"to {rating_period} " in notice(report, "trended").text


def test_a_later_rating_period_scales_the_estimates(rated, portfolio):
    near, far = (
        rated(portfolio(), trending="given", trend_rate=0.1, periods_ahead=ahead) for ahead in (1, 2.5)
    )
    assert_allclose(estimates(far), estimates(near) * 1.1**1.5)


def test_a_shift_towards_costly_groups_is_not_taken_for_trend(rated):
    frame = pd.DataFrame(
        {"group": [*"AAABBB"], "period": [1, 2, 3] * 2, "exposure": [90, 50, 10, 10, 50, 90]}
    )
    report = rated(frame.assign(rate=[100] * 3 + [900] * 3), trending="fitted")
    assert report.table("preparation")["trend_rate"][0] == pytest.approx(0, abs=1e-12)


def test_a_trend_that_cannot_be_fitted_is_named(rated, textbook):
    frame = textbook.assign(amount=[0, 0, 0, 3, 0, 0, 0, 2])
    report = rated(frame, trending="fitted")
    assert notice(report, "trend-not-fitted").level == "warning"
    assert_allclose(estimates(report), estimates(rated(frame)))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("nothing", [0, np.nan])
def test_a_new_group_gets_the_complement_and_disturbs_nobody(rated, portfolio, model, nothing):
    frame = portfolio().assign(parent=lambda rows: rows["group"].str[-1].astype(int) % 3)
    new = {"group": "New", "parent": 2, "period": 2025, "exposure": nothing, "amount": nothing}
    report = rated(rows(frame, new), model=model)
    *old, (_, last) = report.table("estimates").iterrows()
    assert_allclose([row["estimate"] for _, row in old], estimates(rated(frame, model=model)))
    assert (last["z"], last["estimate"]) == (0, pytest.approx(old[-1][1]["complement"]))
    assert np.isnan(last["observed"])
    assert last["std_error"] > old[-1][1]["std_error"]
    assert "'New'" in notice(report, "new-groups").text


@pytest.mark.parametrize("model", MODELS)
def test_bad_segments_are_named_and_leave_the_others_alone(rated, portfolio, model):
    good = portfolio().assign(parent=lambda rows: rows["group"].str[-1].astype(int) % 3)
    lone = good.query("group == 'G0'")
    parts = {
        "All": good,
        "Empty": good.assign(exposure=0, amount=0),
        "Lone": lone,
        "Short": good.query("period == 2018"),
    }
    report = rated(
        pd.concat([part.assign(segment=name) for name, part in parts.items()], ignore_index=True), model=model
    )
    found = report.table("estimates").set_index("segment")
    assert_allclose(found.loc["All", "estimate"], estimates(rated(good, model=model)))
    assert found.loc[["Empty", "Short"], "estimate"].isna().all()
    assert np.isnan(found.loc["Lone", "z"])
    assert found.loc["Lone", "estimate"] == found.loc["Lone", "projected" if model == "trend" else "observed"]
    for code, name in (("empty-segment", "'Empty'"), ("one-group", "'Lone'"), ("too-few-periods", "'Short'")):
        assert name in notice(report, code).text
    assert report.table("holdout")["segment"].tolist() == ["All"]


@pytest.mark.parametrize(
    ("keep", "options", "code"),
    [
        ("group == 'A'", {}, "one-group"),
        ("period == 2", {}, "too-few-periods"),
        ("period > 2", {"model": "trend"}, "too-few-periods"),
        ("exposure == 0", {}, "no-exposure"),
        ("period > 0", {"model": "hierarchical"}, "no-parent"),
        ("period > 0", {"complement": "manual"}, "no-manual-rate"),
        ("period > 0", {"trending": "given", "trend_rate": 1, "periods_ahead": 100}, "trend-too-steep"),
    ],
)
def test_what_cannot_be_rated_at_all_is_refused(rated, textbook, keep, options, code):
    with pytest.raises(InputError) as caught:
        rated(textbook.query(keep), **options)
    assert caught.value.code == code


def test_limited_fluctuation_rates_one_period_of_one_group_against_the_manual(rated):
    frame = pd.DataFrame(
        {"group": ["Acme"], "period": 2024, "exposure": 3000, "rate": 400, "manual_rate": 500}
    )
    report = rated(frame, model="limited-fluctuation", full_exposure=12_000, complement="manual")
    assert report.table("estimates").loc[0, ["z", "estimate"]].tolist() == [0.5, 450]
    assert report.headlines[0].value == 450


@pytest.mark.parametrize("estimator", ["unbiased", "iterative"])
def test_a_negative_between_variance_gives_the_exposure_weighted_mean(rated, textbook, estimator):
    report = rated(textbook.assign(amount=[3, 0, 4, 0, 0, 5, 0, 5]), estimator=estimator)
    assert report.table("estimates")["z"].tolist() == [0, 0]
    assert_allclose(estimates(report), 17 / 16)
    assert report.table("parameters").loc[0, ["between", "basis"]].tolist() == [0, "exposure-weighted mean"]
    assert "variance" in notice(report, "no-difference").text


def test_the_manual_complement_uses_each_groups_latest_rate(rated, textbook):
    frame = rows(
        textbook.assign(manual_rate=[9, 9, 9, 0.5, *[np.nan] * 4]),
        {"group": "A", "period": 4, "exposure": 0, "amount": 0, "manual_rate": 7},
        {"group": "C", "period": 5, "manual_rate": 0.8},
    )
    report, usual = rated(frame, complement="manual"), rated(textbook).table("estimates")
    z = usual["z"][0]
    assert_allclose(estimates(report), [z + (1 - z) * 0.5, usual["estimate"][1], 0.8])
    assert "'B'" in notice(report, "no-manual-rate").text
    assert notice(report, "manual-rate-varies")


def test_one_label_under_two_parents_is_two_groups(rated, panels):
    frame = panels["full"]
    shared = frame.assign(group=(frame["group"].str[1:].astype(int) - 1) % 5)
    unique, report = (
        rated(part, {"parent": ["region", "district"]}, model="hierarchical") for part in (frame, shared)
    )
    assert_allclose(estimates(report), estimates(unique))
    assert notice(report, "shared-labels")
    assert len(set(report.charts[0].x.labels)) == 60


@pytest.mark.parametrize("parent", ["the same", "its own"])
def test_a_level_that_tells_nothing_leaves_buhlmann_straub(rated, portfolio, parent):
    frame = portfolio()
    report = rated(frame.assign(parent="P" if parent == "the same" else frame["group"]), model="hierarchical")
    columns = ["estimate", "std_error"]
    assert_allclose(report.table("estimates")[columns], rated(frame).table("estimates")[columns])
    assert notice(report, "level-unknown")


def test_a_change_of_option_does_not_go_through_the_rows_again(textbook, monkeypatch):
    inputs = load_workspace(METHOD, {"experience": textbook}).inputs
    first = METHOD.run(inputs, METHOD.options())
    monkeypatch.delattr(experience, "_arrange")
    assert METHOD.run(inputs, METHOD.options(model="trend")).table("lines")["group"].tolist() == ["A", "B"]
    assert METHOD.run(inputs, METHOD.options()).table("estimates").equals(first.table("estimates"))
