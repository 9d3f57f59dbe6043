"""The rolling hold-out test, the window, policy years, and who the groups are."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import medactuary
from medactuary.methods.credibility.model import rolling
from support.reports import check, notice, statuses


@pytest.mark.parametrize(
    "options", [{"trending": "given", "trend_rate": 0.03, "window": 3}, {"model": "evolutionary"}]
)
def test_each_period_held_out_is_a_run_that_never_saw_it(rated, portfolio, options):
    frame = portfolio(periods=7, trend=0.05)
    found = rated(frame, **options).table("holdout_periods").set_index("period")
    assert found.index.tolist() == ["2022", "2023", "2024"]
    earlier, then = (
        rated(frame.query("period < 2023"), **options).table("estimates"),
        frame.query("period == 2023"),
    )
    actual, exposure = (then["amount"] / then["exposure"]).to_numpy(), then["exposure"].to_numpy()
    assert found.loc[
        "2023", ["credibility_error", "actual_to_expected", "covered"]
    ].tolist() == pytest.approx(
        [
            np.sqrt(np.average((actual - earlier["estimate"]) ** 2, weights=exposure)),
            exposure @ actual / (exposure @ earlier["estimate"]),
            np.mean((earlier["next_lower"] <= actual) & (actual <= earlier["next_upper"])),
        ]
    )


def test_last_period_times_trend_is_exact_where_every_group_grows_alike(rated, portfolio):
    frame = portfolio()
    frame["amount"] = (
        frame["exposure"] * (400 + 20 * frame["group"].str[1:].astype(int)) * 1.07 ** (frame["period"] - 2018)
    )
    report = rated(frame)
    assert_allclose(report.table("holdout_periods")["last_period_error"], 0, atol=1e-9)
    assert statuses(report)["last-period"] == statuses(report)["actual-to-expected"] == "caution"


@pytest.mark.parametrize("model", ["buhlmann-straub", "hierarchical", "trend", "limited-fluctuation"])
def test_every_model_has_a_range_that_holds_the_next_period(rated, portfolio, model):
    frame = portfolio(groups=600).assign(parent=lambda rows: rows["group"].str[-1])
    last = frame.query("period == 2022").set_index("group")
    found = (
        rated(frame.query("period < 2022"), model=model).table("estimates").set_index("group").loc[last.index]
    )
    held = (last["amount"] / last["exposure"]).between(found["next_lower"], found["next_upper"])
    assert held.mean() == pytest.approx(0.95, abs=0.025)


def test_a_large_panel_is_ranked_on_a_sample_and_says_so(portfolio, monkeypatch):
    monkeypatch.setattr(rolling, "MOST_CELLS", 1000)
    report = medactuary.run("credibility", {"experience": portfolio(groups=400)})
    assert set(report.table("holdout_periods")["groups"]) == {200}
    assert "sample" in next(table.note for table in report.tables if table.name == "ranking")


def test_a_window_is_the_same_as_leaving_the_old_rows_out(rated, portfolio):
    frame = portfolio(trend=0.05)
    report, cut = (
        rated(frame, trending="fitted", window=3),
        rated(frame.query("period > 2019"), trending="fitted"),
    )
    pd.testing.assert_frame_equal(report.table("estimates"), cut.table("estimates"))
    steps = report.table("preparation").iloc[0]
    assert steps["recorded"] == pytest.approx(frame["amount"].sum())
    assert steps["recorded"] - steps["too_old"] + steps["trend"] == pytest.approx(steps["prepared"])


@pytest.mark.parametrize("cost", ["amount", "rate"])
def test_with_no_exposure_every_period_weighs_the_same(rated, portfolio, cost):
    frame = portfolio().rename(columns={"amount": cost})
    report = rated(frame.drop(columns="exposure"))
    pd.testing.assert_frame_equal(
        report.table("estimates"), rated(frame.assign(exposure=1)).table("estimates")
    )
    assert notice(report, "equal-weights").level == "warning"


def test_groups_are_named_and_marked(rated, portfolio):
    frame = portfolio(groups=4).query("group != 'G1' or period < 2021")
    frame["group_name"] = frame["group"].map({"G0": "Acme", "G1": "Bolt", "G2": "Cask"})
    frame.loc[0, "group_name"] = "Acme before the merger"
    report = rated(pd.concat([frame, pd.DataFrame([{"group": "G4", "period": 2022}])]))
    found = report.table("estimates")
    assert found["status"].tolist() == ["current", "left", "current", "current", "new"]
    assert found["name"].dropna().tolist() == ["Acme", "Bolt", "Cask"]
    assert "'G1 Bolt'" in notice(report, "groups-left").text
    assert "'G0'" in notice(report, "several-names").text
    assert found["next_upper"].isna().tolist() == [False] * 4 + [True]


def renewing(starts, day="01"):
    """Four groups with one true cost, which grows by 8% a year. The last is too small to count."""
    rows = [
        (
            f"G{group}",
            f"{year - back}-{month:02}-{day if group % 2 else '01'}",
            size,
            year - back + (month - 1) / 12,
        )
        for group, ((year, month), size) in enumerate(zip(starts, (900, 800, 700, 1e-3), strict=True))
        for back in range(4)
    ]
    frame = pd.DataFrame(rows, columns=["group", "period", "exposure", "time"])
    return frame.assign(rate=100 * 1.08 ** (frame.pop("time") - 2020))


@pytest.mark.parametrize(
    "options", [{"trending": "given", "trend_rate": 0.08}, {"trending": "fitted"}, {"model": "evolutionary"}]
)
@pytest.mark.parametrize(
    ("starts", "day"),
    [
        ([(2023, 1), (2023, 4), (2023, 7), (2023, 10)], "01"),
        ([(2023, 2), (2023, 2), (2022, 7), (2022, 11)], "02"),
    ],
)
def test_each_policy_year_is_trended_to_its_own_next_renewal(rated, starts, day, options):
    found = rated(renewing(starts, day), policy_years=True, **options).table("estimates")
    expected = [100 * 1.08 ** (year + 1 + (month - 1) / 12 - 2020) for year, month in starts]
    assert_allclose(found["estimate"], expected, rtol=5e-4)
    assert found["renewal"].str[:4].astype(int).tolist() == [year + 1 for year, _ in starts]
    assert set(found["status"]) == {"current"}


def test_policy_years_are_recognised_and_plain_quarters_are_not(rated, portfolio):
    frame = renewing([(2023, 1), (2023, 4), (2023, 7), (2023, 10)])
    assert check(rated(frame), "policy-years").fix.settings == (("policy_years", "yes"),)
    report = medactuary.run("credibility", {"experience": frame}, recommended=True)
    assert "policy-years" not in statuses(report)
    assert report.table("periods")["period"].tolist()[-1] == "policy year 2023"
    quarters = portfolio().replace({"period": {2018 + n: f"{2020 + n // 4}-Q{n % 4 + 1}" for n in range(5)}})
    assert notice(rated(quarters), "policy-years") is None
