"""The study and the tables for other methods, against pandas on the same lines."""

import numpy as np
import pandas as pd
import pytest

import medactuary
from core.methods.experience.extracts import column, plan, total
from medactuary.methods import LINKS
from support.reports import notice


@pytest.fixture(scope="module")
def clean():
    return plan(faults=False)


@pytest.fixture(scope="module")
def report(clean):
    return medactuary.experience(clean.claims, eligibility=clean.eligibility, threshold=4000)


@pytest.fixture(scope="module")
def claims(clean):
    """Net, with each member's group."""
    rules = {"amount": "sum", "member": "first", "incurred": "min", "branch": "first"}
    net = clean.claims.groupby("claim").agg(rules).query("amount > 0.001")
    return net.join(clean.eligibility.groupby("member")["group"].first(), on="member")


def year_to(report, claims, back=0):
    last = pd.Period(report.table("large_claimants")["year_to"].max()) - 12 * back
    return claims[claims["incurred"].dt.to_period("M").between(last - 11, last)]


def test_every_split_adds_up_to_the_totals(report):
    for split in ("year", "period", "branch", "class", "group"):
        sums = report.table(f"by_{split}")[["paid", "incurred", "claims"]].sum()
        assert [sums["paid"], sums["incurred"]] == pytest.approx(
            [total(report, "paid"), total(report, "incurred")]
        )
        assert sums["claims"] == pytest.approx(report.table("by_period")["claims"].sum())
    assert report.table("branch_reserves")["reserve"].sum() == pytest.approx(total(report, "reserve"))


def test_the_sums_for_other_methods_hold_every_member_month_and_all_the_cost(report):
    history = report.table("class_history").query("service == 'Doctor'")
    market, groups = report.table("insurer_classes"), report.table("group_experience")
    months = [history["insured"].sum(), 12 * market["exposure"].sum(), groups["exposure"].sum()]
    costs = [report.table("class_history")["amount"].sum(), market["benefits"].sum(), groups["amount"].sum()]
    assert months == pytest.approx([total(report, "member_months")] * 3)
    assert costs == pytest.approx([total(report, "incurred")] * 3)
    assert list(groups["period"].unique()) == ["2023", "2024", "2025"]
    assert list(report.table("provision").iloc[0]) == [
        total(report, "reserve"),
        history["insured"].tail(6).sum(),
    ]


def test_costs_and_people_by_group(report, claims):
    groups = claims.groupby("group")
    assert column(report, "by_group", "paid") == pytest.approx(dict(groups["amount"].sum()))
    (table,) = (table for table in report.tables if table.name == "by_group")
    assert list(table.people) == list(groups["member"].nunique())


def test_single_claims_are_those_of_the_latest_mature_year(report, claims):
    year, members = year_to(report, claims), report.table("member_years")
    for table, name in (("claim_costs", "cost"), ("member_episodes", "amount")):
        assert sorted(report.table(table)[name]) == pytest.approx(sorted(year["amount"]))
    assert set(report.table("member_episodes")["member"]) < set(members["member"])
    periods = set(year["incurred"].dt.strftime("%Y-%m"))
    assert min(column(report, "period_reserves", "completion")[period] for period in periods) >= 0.95
    months = sum(column(report, "by_period", "member_months")[period] for period in periods)
    assert 12 * members["exposure"].sum() == pytest.approx(months)


def test_the_cost_above_the_threshold(report, claims):
    costs = pd.concat([year_to(report, claims, back).groupby("member")["amount"].sum() for back in (0, 1)])
    (used,) = report.table("pooling").query("used").itertuples()
    assert (used.claimants, used.excess) == (
        (costs > 4000).sum(),
        pytest.approx((costs - 4000).clip(0).sum()),
    )
    assert report.table("large_claimants")["paid"].iloc[0] == pytest.approx(costs.max())


def test_pooling_moves_cost_between_groups_and_loses_none(clean, report):
    large = clean.claims.head(1).assign(claim=1, amount=1e6)
    group = clean.eligibility.set_index("member")["group"][large["member"]].iloc[0]
    plain, pooled = (
        medactuary.experience(
            pd.concat([large, clean.claims]), eligibility=clean.eligibility, threshold=4000, pool_groups=pool
        ).table("group_experience")
        for pool in (False, True)
    )
    assert pooled["amount"].sum() == pytest.approx(plain["amount"].sum())
    assert (plain["amount"] - pooled["amount"])[plain["group"] == group].sum() > 0.75e6


def test_a_later_quarter_gives_years_that_end_with_it(clean):
    report = medactuary.experience(clean.claims, eligibility=clean.eligibility, valuation="2025-03-31")
    groups, months = report.table("group_experience"), report.table("by_period")
    assert dict(groups.groupby("period")["amount"].sum()) == pytest.approx(
        {"2023/24": months["incurred"][3:15].sum(), "2024/25": months["incurred"][15:].sum()}
    )
    assert list(report.table("insurer_classes")["year"].unique()) == ["2023", "2024"]
    assert "2025/26" in medactuary.credibility(report, recommended=True).ranked_headlines[0].sentence


def test_a_short_study_goes_to_credibility_by_mature_month(clean):
    report = medactuary.experience(clean.claims, eligibility=clean.eligibility, since="2025")
    assert notice(report, "groups-by-month")
    assert 3 < report.table("group_experience")["period"].nunique() < 11


def test_the_other_methods_find_the_cost_that_the_study_did(report):
    year = report.table("by_year").iloc[-1]
    premium = medactuary.premium(report, approaches=["normal"], backtest_most=0)
    assert "2026-01" in premium.headlines[0].sentence
    found = [
        medactuary.credibility(report, recommended=True).headline("average_cost").value,
        medactuary.equalisation(report).headline("average_cost").value / 12,
        medactuary.solvency(report, episodes=report, years=2000).headline("expected_cost").value
        / year.member_months,
    ]
    assert found == pytest.approx([year.cost] * 3, rel=0.2)


def test_every_link_from_here_has_its_tables(report):
    offered = {name for link in LINKS if link.source == "experience" for name in link.tables.values()}
    assert all(np.size(report.table(name)) for name in offered)
