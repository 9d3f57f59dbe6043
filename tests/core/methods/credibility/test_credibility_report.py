"""The checks, grids, charts and workings, and what must hold for any data."""

import re
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from medactuary.analysis import InputError, Marker, Report
from support.libreoffice import working_differences
from support.reports import notice, statuses


def test_sound_data_pass_every_check(rated, portfolio):
    report = rated(portfolio(groups=60))
    assert set(statuses(report)) == {
        "balance",
        "holdout",
        "coverage",
        "variances",
        "trend",
        "outliers",
        "last-period",
        "actual-to-expected",
        "rolling-coverage",
    }
    assert report.status == "pass"


def test_trend_is_pointed_out_until_it_is_treated(rated, portfolio):
    frame = portfolio(groups=60, trend=0.08)
    untreated, wrong, right = (rated(frame, trending="given", trend_rate=rate) for rate in (0, 0.02, 0.08))
    assert "inflates the within variance" in notice(rated(frame), "untreated-trend").text
    assert statuses(wrong)["trend"] == "caution"
    assert right.status == "pass"
    assert right.table("estimates")["z"].median() > untreated.table("estimates")["z"].median()


def test_a_slipped_decimal_point_is_pointed_at(rated, portfolio):
    frame = portfolio()
    frame.loc[17, "amount"] *= 10
    for model in ("buhlmann-straub", "trend"):
        assert notice(rated(frame, model=model), "dominant-cost").place.row == 17


def test_the_balance_shows_what_a_high_manual_adds(rated, portfolio):
    frame = portfolio().assign(manual_rate=900)
    report = rated(frame, complement="manual")
    found = report.table("estimates")
    assert report.table("balance")["factor"][0] == pytest.approx(
        frame["amount"].sum() / (found["exposure"] @ found["estimate"])
    )
    assert statuses(report)["balance"] == statuses(report)["holdout"] == "caution"


@pytest.mark.parametrize(
    "options", [{}, {"trending": "fitted"}, {"model": "trend"}, {"model": "evolutionary"}]
)
def test_the_holdout_is_a_run_that_never_saw_the_last_period(rated, portfolio, options):
    frame = portfolio(trend=0.05)
    earlier = rated(frame.query("period < 2022"), **options).table("estimates")
    last = frame.query("period == 2022")
    predictions = {"credibility": earlier["estimate"], "own": earlier.get("projected", earlier["observed"])}
    predictions["collective"] = (
        earlier["complement"]
        if options.get("model") == "trend"
        else np.average(earlier["observed"], weights=earlier["exposure"])
    )
    found = rated(frame, periods_ahead=3, **options).table("holdout").iloc[0]
    assert (found["period"], found["groups"]) == ("2022", 12)
    for name, predicted in predictions.items():
        gap = (last["amount"] / last["exposure"]).to_numpy() - predicted
        assert found[f"{name}_error"] == pytest.approx(np.sqrt(np.average(gap**2, weights=last["exposure"])))


def test_a_shock_in_the_last_period_fails_the_holdout_ranges(rated, portfolio):
    frame = portfolio(groups=60)
    frame.loc[frame["period"] == 2022, "amount"] *= 1.3
    assert statuses(rated(frame))["coverage"] == "caution"


def test_a_line_that_falls_below_zero_fails(rated, portfolio):
    assert (
        statuses(rated(portfolio(trend=-0.3), model="trend", periods_ahead=5))["negative-estimate"] == "fail"
    )


def test_an_option_with_no_effect_is_named(rated, textbook):
    assert "'trend_rate'" in notice(rated(textbook, trend_rate=0.05), "idle-options").text


def test_grids_set_the_segments_side_by_side_whatever_they_are_called(rated, portfolio):
    frame = portfolio(segments=3).replace({"S1": "group"}).query("segment != 'S2' or group != 'G3'")
    report = rated(frame)
    for name, value in (("estimate_grid", "estimate"), ("z_grid", "z")):
        expected = report.table("estimates").pivot(index="group", columns="segment", values=value)
        grid = report.table(name).set_index("group")
        assert grid.index.tolist() == expected.index.tolist()
        assert_allclose(grid, expected)
    parameters = report.table("parameter_grid").set_index("parameter")
    assert_allclose(parameters.loc["Between variance"], report.table("parameters")["between"])


@pytest.mark.parametrize(("groups", "segments"), [(5, 2), (6000, 2), (4, 1500)])
def test_charts_and_notices_stay_small(rated, portfolio, groups, segments):
    report = rated(portfolio(groups, 3, segments))
    names = [chart.name for chart in report.charts]
    assert {"moves", "credibility", "heat_map", "history", "group_history"} <= set(names)
    assert max(map(names.count, names)) <= 60
    for chart in report.charts:
        assert max(len(chart.x.labels), len(chart.y.labels)) <= 60
        assert all(len(getattr(layer, "x", ())) <= 5000 for layer in chart.layers)
    assert len(report.table("estimates")) == groups * segments
    assert len(report.table("z_grid").columns) <= 101
    assert sum(len(notice.text) for notice in report.notices) < 2000


def test_the_chart_of_moves_shows_the_tables_figures(rated, portfolio):
    report = rated(portfolio())
    chart = report.charts[0]
    found, layers = (
        report.table("estimates").set_index("group").loc[list(chart.x.labels)],
        {layer.label: layer for layer in chart.layers},
    )
    drawn = [
        layers["Observed"].y,
        layers["Credible"].y,
        layers["95% interval"].low,
        layers["95% interval"].high,
    ]
    assert_allclose(np.column_stack(drawn), found[["observed", "estimate", "lower", "upper"]])
    assert_allclose(found["upper"] - found["estimate"], 1.959964 * found["std_error"], rtol=1e-6)


def renamed(workings, prefix):
    """So that the workings of several runs fit in one workbook."""
    for working in workings:
        steps = [
            replace(step, formula=re.sub(r"\{(\w+\.)", rf"{{{prefix}\1", step.formula))
            for step in working.steps
        ]
        yield replace(working, name=prefix + working.name, steps=tuple(steps))


def test_a_spreadsheet_recalculates_the_workings(rated, portfolio, tmp_path):
    """With gaps, completion, a new group, a missing manual rate, a lone group and a segment with no Z."""
    frame = portfolio(groups=5, segments=4).drop(index=[30, 31, 57]).query("segment != 'S0' or group == 'G0'")
    frame = frame.assign(completion=np.where(frame["period"] == 2022, 0.9, 1), manual_rate=470.0)
    frame.loc[frame["group"] == "G2", "manual_rate"] = np.nan
    frame.loc[(frame["group"] == "G4") & (frame["segment"] == "S1"), ["exposure", "amount"]] = 0
    alike = frame["segment"] == "S3"
    frame.loc[alike, "amount"] = frame["exposure"] * np.where(frame["period"] % 2, 300, 700)
    runs = {
        "usual_": {"trending": "fitted"},
        "paper_": {"complement": "exposure-weighted", "estimator": "iterative"},
        "manual_": {"complement": "manual", "trending": "given", "trend_rate": 0.04},
        "limited_": {"model": "limited-fluctuation"},
    }
    reports = {name: rated(frame, **options) for name, options in runs.items()}
    month = frame["group"].str[1].astype(int) * 2 + 1
    renewing = frame.assign(period=frame["period"].astype(str) + month.map("-{:02}".format))
    reports["renewing_"] = rated(renewing, policy_years=True, **runs["manual_"])
    # Costs with no noise at all leave the filter few digits, in a spreadsheet as here.
    reports["drifting_"] = rated(renewing[~alike], policy_years=True, model="evolutionary", periods_ahead=1.5)
    workings = [part for name, report in reports.items() for part in renamed(report.workings, name)]
    differences = working_differences(Report(workings=tuple(workings)), tmp_path)
    steps = ("segments.within", "groups.z", "groups.estimate", "groups.std_error")
    assert {name + step for name in runs for step in steps} <= set(differences)
    assert {"renewing_groups.std_error", "drifting_cells.weight", "drifting_groups.estimate"} <= set(
        differences
    )
    assert {name: size for name, size in differences.items() if not size < 1e-9} == {}


CELLS = st.lists(
    st.tuples(
        st.sampled_from("ST"),
        st.sampled_from("PQ"),
        st.sampled_from("ABC"),
        st.integers(1, 4),
        st.sampled_from([0, 0.001, 1, 3, 1e7]),
        st.sampled_from([0, 0.1, 1, 2.5, -4, 1e6]),
    ),
    min_size=1,
    max_size=40,
)
OPTIONS = st.fixed_dictionaries(
    {
        "model": st.sampled_from(
            ["buhlmann-straub", "hierarchical", "trend", "limited-fluctuation", "evolutionary"]
        ),
        "estimator": st.sampled_from(["unbiased", "iterative", "ohlsson"]),
        "complement": st.sampled_from(["credibility-weighted", "exposure-weighted", "manual"]),
        "trending": st.sampled_from(["none", "fitted"]),
        "window": st.sampled_from([None, None, 2]),
        "full_exposure": st.sampled_from([None, 5]),
    }
)


def frame_of(cells):
    columns = ["segment", "parent", "group", "period", "exposure", "rate"]
    return pd.DataFrame(cells, columns=columns).assign(manual_rate=2)


def assert_whole(report: Report):
    found = report.table("estimates").dropna(subset="z")
    assert len(found) and np.isfinite(found["estimate"]).all()
    assert found["z"].between(0, 1 + 1e-9).all()
    assert all(np.isfinite(headline.value) for headline in report.headlines)
    words = [part.sentence for part in report.headlines] + [
        part.text for part in report.checks + report.notices
    ]
    assert not {"nan", "inf", "nan%", "inf%"} & set(" ".join(words).replace(".", " ").split())
    for layer in (layer for chart in report.charts for layer in chart.layers):
        drawn = [field.name for field in fields(layer) if field.name in ("x", "y", "low", "high")]
        assert all(np.isfinite(getattr(layer, name)).all() for name in drawn)
        assert not isinstance(layer, Marker) or np.isfinite(layer.value)


@settings(max_examples=80)
@given(CELLS, OPTIONS)
def test_any_data_give_a_whole_report_or_a_refusal(rated, cells, options):
    try:
        report = rated(frame_of(cells), **options)
    except InputError as error:
        assert error.code in ("one-group", "too-few-periods", "no-exposure")
        return
    assert_whole(report)
    balances = options["model"] == "buhlmann-straub" and options["complement"] == "credibility-weighted"
    if balances or options["model"] == "hierarchical":
        table = report.table("balance").dropna(subset="credible")
        assert_allclose(table["credible"], table["prepared"], rtol=1e-6, atol=1e-3)


@settings(max_examples=10)
@given(OPTIONS, st.integers(0, 1000))
def test_units_and_the_order_of_rows_do_not_matter(rated, portfolio, options, seed):
    frame = portfolio(segments=2, seed=seed).sample(frac=0.8, random_state=seed)
    frame = frame.assign(parent=frame["group"].str[-1].astype(int) % 3, manual_rate=450)
    options = {**options, "full_exposure": None, "window": None}
    other = frame.assign(
        exposure=frame["exposure"] * 12, amount=frame["amount"] / 1000, manual_rate=450 / 12_000
    )
    first, second = (rated(part, **options).table("estimates") for part in (frame, other.iloc[::-1]))
    assert_allclose(second["z"], first["z"], atol=1e-9)
    assert_allclose(second[["estimate", "std_error"]] * 12_000, first[["estimate", "std_error"]], rtol=1e-8)
