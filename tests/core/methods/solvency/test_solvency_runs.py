"""Scenarios and reruns, ruin, the second opinion, and what is said of units and single people."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core.methods.solvency.plans import QUICK, basis_for, invented, meps, run, with_portfolio
from medactuary.analysis import InputError
from medactuary.methods.solvency import METHOD
from medactuary.methods.solvency import run as runner
from medactuary.methods.solvency.options import SolvencyOptions
from medactuary.numerics import glm_peer
from medactuary.workspace.loading import load_workspace
from support.reports import check, notices

BASE = SolvencyOptions().updated(QUICK | {"model": "member-years", "contribution": 400, "own_funds": 50_000})


def fresh(tables=None):
    return load_workspace(METHOD, tables or invented(1000)).inputs


def refuse(*_, **__):
    raise AssertionError("This work should have been remembered.")


@pytest.mark.parametrize(
    ("change", "remembered"),
    [
        ({"trend": 0.05, "annual_deductible": 100}, ("find_donors", "fit_count_model", "fit_cost_model")),
        ({"contribution": 450, "own_funds": 1000, "rules": "eu-2027"}, ("simulate",)),
        ({"tail": "pareto", "seed": 2}, ("read_records",)),
    ],
)
def test_a_scenario_reuses_the_work_and_gives_the_headlines_of_a_run_by_itself(
    change, remembered, monkeypatch
):
    inputs, changed = fresh(), BASE.updated(change)
    alone, base = METHOD.run(fresh(), changed), METHOD.answer(inputs, BASE)
    for name in remembered:
        monkeypatch.setattr(runner, name, refuse)
    assert METHOD.answer(inputs, changed).headlines == alone.headlines != base.headlines


def test_scenarios_have_the_same_draws_also_where_the_sample_has_to_grow():
    inputs = {name: meps()[name] for name in ("members", "episodes", "portfolio")}
    options = [BASE.updated({"annual_deductible": amount, "precision": 0.02}) for amount in (0, 1000)]
    low, high = (METHOD.answer(inputs, each) for each in options)
    assert low.table("self_check").years[0] == high.table("self_check").years[0] > 1000
    saved = low.headline("capital_var").value - high.headline("capital_var").value
    assert 0 < saved < low.headline("capital_var").error


def test_a_ruinous_plan_fails_and_leads_with_its_loss():
    inputs = fresh()
    ruinous = METHOD.answer(inputs, BASE.updated({"contribution": 100, "own_funds": 200_000}))
    leading = [headline.name for headline in ruinous.ranked_headlines[:3]]
    assert leading == ["expected_cost", "expected_profit", "ruin_probability"]
    assert ruinous.headline("own_funds_ratio").value > 1
    assert (ruinous.status, check(ruinous, "ruin").status) == ("fail", "fail")

    enough = ruinous.headline("capital_var").value - ruinous.headline("expected_profit").value
    near = (BASE.updated({"contribution": 100, "own_funds": enough + more}) for more in (-500, 500))
    assert [check(METHOD.answer(inputs, each), "ruin").status for each in near] == ["fail", "pass"]


def test_statsmodels_agrees_with_every_fit_and_a_difference_would_show(monkeypatch):
    tables, options = with_portfolio(invented(1200), 100), {"second_opinion": True, "curves": "linear"}
    opinions = run(tables, model="member-years", **options).table("second_opinion")
    assert set(opinions.part) == {"count", "branch", "severity", "yearly cost"}
    assert opinions.difference.max(skipna=False) < 1e-5
    monkeypatch.setattr(glm_peer, "gamma", glm_peer.lognormal)
    assert "severity (a)" in check(run(tables, **options), "second-opinion").text


def with_time(header):
    tables = invented(500)
    months = np.where(np.arange(500) % 5, 12, 6)
    return {
        **tables,
        "members": tables["members"].assign(**{header: months / (12 if "year" in header else 1)}),
    }


def test_exposure_in_months_is_read_by_its_header_or_by_the_remedy():
    want = basis_for(with_time("member_years")).plan.exact_moments
    assert basis_for(with_time("Member Months")).plan.exact_moments == approx(want)
    fix = notices(basis_for(with_time("exposure")))["long-exposure"].fix
    assert basis_for(with_time("exposure"), **dict(fix.settings)).plan.exact_moments == approx(want)
    assert BASE.as_recommended(fresh(with_time("exposure")), ["exposure_unit"]).exposure_unit == "months"
    with pytest.raises(InputError, match="above a year"):
        basis_for(with_portfolio(with_time("exposure"), 100))


def test_an_age_of_999_is_questioned_and_its_remedy_reads_it_as_blank():
    tables = invented(500)
    coded, blank = (
        {
            **tables,
            "members": tables["members"].assign(age=lambda m, value=value: m.age.where(m.index > 19, value)),
        }
        for value in (999, np.nan)
    )
    mended = basis_for(coded, **dict(notices(basis_for(coded))["placeholder-covariate"].fix.settings))
    assert "placeholder-covariate" not in notices(mended)
    assert mended.plan.exact_moments == approx(basis_for(blank).plan.exact_moments)


def test_what_tells_of_one_person_is_marked_and_what_is_left_out_is_counted():
    tables = invented(1000)
    odd = {"member": [1, 2, "Jones' Mary"], "branch": ["rare", "a", "a"], "amount": [97_531, -8642, 7531]}
    episodes = pd.concat([tables["episodes"], pd.DataFrame(odd)])
    report = run(
        {**tables, "episodes": episodes}, model="member-years", negative_amounts="leave-out", round_bands=True
    )
    said = " ".join(notice.public or notice.text for notice in report.notices)
    assert not any(secret in said for secret in ("Jones", "8,642", "7,531"))
    assert f"{len(episodes):,} episodes, and leaves out 2" in notices(report)["episodes-used"].text
    for table in report.tables:
        if "branch" in table.frame and table.name != "benefits":
            rare = table.people[(table.frame.branch == "rare") & (table.frame.get("episodes", 1) > 0)]
            assert np.all(rare <= 1), table.name
    bands = report.table("actual_expected").query("covariate == 'age'").band
    assert (bands.iloc[0], bands.iloc[-1]) == ("under 5", "80 and over")
