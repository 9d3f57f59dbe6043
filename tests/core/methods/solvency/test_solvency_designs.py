"""Benefit designs, against claims that are settled one by one as an administrator would."""

from math import inf

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from core.methods.solvency.plans import basis_for, invented, run, terms_of, with_portfolio
from medactuary.methods.solvency.model.cost_shapes import Empirical
from medactuary.methods.solvency.model.terms import AnnualTerms
from support.reports import notices

amounts = st.integers(1, 4000).map(float)
limits = st.just(inf) | amounts
# Of one family: the member, and the cost.
claims = st.lists(st.tuples(st.integers(0, 2), amounts), min_size=1, max_size=8)


def one_by_one(claims, copay, annual):
    """What the plan pays, with a running total of each deductible and maximum."""
    deductible, pocket = [annual.deductible] * 3, [annual.member_out_of_pocket] * 3
    family_deductible, family_pocket, paid = annual.family_deductible or inf, annual.family_out_of_pocket, 0
    for member, cost in claims:
        rest = max(cost - copay, 0)
        towards = min(rest, deductible[member], family_deductible)
        own = min(cost - (rest - towards) * (1 - annual.coinsurance), pocket[member], family_pocket)
        deductible[member] -= towards
        family_deductible -= towards
        pocket[member] -= own
        family_pocket -= own
        paid += cost - own
    return paid


@settings(derandomize=True)
@given(claims, st.sampled_from([0, 25]), amounts, st.sampled_from([0, 0.2, 1]), limits, limits, st.booleans())
def test_a_family_is_paid_what_its_claims_come_to_one_by_one(
    claims, copay, deductible, share, either, family, is_own
):
    # With both a family deductible and a member's maximum, the order of the claims would matter.
    other = {"member_out_of_pocket": either} if is_own else {"family_deductible": min(either, 1e9)}
    annual = AnnualTerms(deductible, coinsurance=share, family_out_of_pocket=family, **other)
    terms, (member, cost) = terms_of(copay=copay, annual=annual), map(np.array, zip(*claims, strict=True))
    owed, covered = (
        np.array([np.bincount(member, each(0, cost), 3), [0] * 3]) for each in (terms.claims, terms.covered)
    )
    paid = terms.settle(owed, np.zeros(3, dtype=int), covered)[0]
    assert paid.sum() == approx(one_by_one(claims, copay, annual), abs=1e-6)


def test_a_family_deductible_alone_is_one_for_the_family_and_a_maximum_lifts_no_cap():
    years, family = np.array([[700.0, 500], [0, 0]]), np.zeros(2, dtype=int)
    assert terms_of(annual=AnnualTerms(family_deductible=1000)).settle(years, family)[0].sum() == approx(200)
    capped = terms_of(member_cap=600, annual=AnnualTerms(deductible=300, member_out_of_pocket=100))
    assert list(capped.settle(years, family, years)[0][0]) == approx([500, 400])


@pytest.mark.parametrize(("in_turn", "paid"), [(False, [0, 30, 784]), (True, [0, 24, 744])])
def test_a_copay_comes_off_before_the_deductible_and_coinsurance(in_turn, paid):
    terms, costs = terms_of(50, 0.2, 2000, copay=20, in_turn=in_turn), np.array([60.0, 100, 1000, 9000])
    assert list(terms.claims(0, costs)) == approx([*paid, 2000])
    moments = terms.claim_moments(0, Empirical(costs / costs.mean()), costs.mean(keepdims=True))
    assert np.ravel(moments) == approx([np.mean(np.array([*paid, 2000]) ** power) for power in (1, 2)])


def test_the_worked_claim_shows_each_term_in_its_turn():
    tables = with_portfolio(invented(500), 100)
    tables["benefits"] = pd.DataFrame({"branch": ["c"], "Copay": 100, "Excess": 400, "coinsurance": 0.1})
    design = {"annual_deductible": 550, "annual_coinsurance": "20%", "member_out_of_pocket": 3000}
    report = run(tables, **design, episode_sharing="in-turn", specific_retention=6000, worked_claim=10_000)
    worked = report.table("worked_claim")
    assert list(worked.plan) == approx([10_000, 9900, 9500, 8550, 8000, 6400, 7000, 6000])
    assert list(worked.iloc[-1][["member", "reinsurer"]]) == approx([3000, 1000])
    assert len(report.table("annual_terms")) == 4


def test_terms_and_families_are_known_by_their_usual_names():
    tables = invented(500)
    tables["members"] = tables["members"].rename(columns={"family": "Subscriber ID"})
    tables["benefits"] = pd.DataFrame({"branch": [*"abc"], "Annual maximum": 900, "Co-pay": 15})
    plan = basis_for(tables).plan
    assert (plan.terms.member_cap[0], plan.terms.copay[0]) == (900, 15)
    assert plan.families == tables["members"]["Subscriber ID"].nunique()


@pytest.mark.parametrize(
    ("options", "idle"),
    [
        ({"member_out_of_pocket": 500}, "member_out_of_pocket"),
        ({"annual_deductible": 900, "member_out_of_pocket": 500}, "annual_deductible"),
        ({"annual_deductible": 100, "family_deductible": 9000}, "family_deductible"),
        (
            {"annual_coinsurance": 0.2, "member_out_of_pocket": 900, "family_out_of_pocket": 500},
            "member_out_of_pocket",
        ),
        ({"annual_cap": 5000, "specific_retention": 5000}, "specific_retention"),
        ({"annual_deductible": 500, "family_deductible": 1000, "member_out_of_pocket": 2000}, None),
    ],
)
def test_a_term_that_cannot_act_is_named(options, idle):
    tables = invented(500)
    del tables["benefits"]
    found = notices(basis_for(tables, **options)).get("term-cannot-act")
    assert (found and found.place.option) == idle


def test_a_family_cap_without_families_is_questioned():
    assert "family cap" in notices(basis_for(invented(500), {"family": []}))["terms-without-families"].text
