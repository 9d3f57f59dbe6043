"""Benefit terms and exact moments, against worked figures and numerical integration."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx

from core.methods.solvency.plans import terms_of
from medactuary.methods.solvency.data.records import net_reversals
from medactuary.methods.solvency.model.cost_shapes import Empirical, Gamma, Lognormal
from medactuary.methods.solvency.model.measures import Distribution
from medactuary.methods.solvency.model.terms import AnnualTerms, StopLoss


def test_the_member_pays_the_larger_of_deductible_and_coinsurance():
    paid = terms_of(50, 0.2, 1000).claims(0, np.array([30.0, 100, 250, 500, 2000]))
    assert list(paid) == approx([0, 50, 200, 400, 1000])


def test_the_annual_terms_apply_in_their_stated_order():
    terms = replace(
        terms_of(member_deductible=100, member_cap=900, family_cap=600),
        annual=AnnualTerms(deductible=200, cap=800, specific=StopLoss(retention=500, limit=60)),
    )
    paid, retained = terms.settle(np.array([[1500.0, 700, 150], [400, 0, 0]]), np.array([0, 0, 1]))
    # By branch: 900 + 300, 600, 50. By member: 600 + 200, 400, 0. The family's 1,000 is then cut to 600.
    assert paid == approx(np.array([[360, 240, 0], [200, 0, 0]]))
    assert retained.sum(axis=0) == approx([500, 240, 0])


amounts, caps = st.floats(0, 3000), st.just(inf) | st.floats(0, 3000)


@given(arrays(float, (2, 5), elements=amounts), amounts, caps, caps, caps, caps)
def test_no_term_raises_a_payment_or_is_exceeded(
    claims, deductible, member_cap, family_cap, annual_cap, retention
):
    terms = terms_of(member_cap=member_cap, family_cap=family_cap)
    terms = replace(terms, annual=AnnualTerms(deductible, annual_cap, StopLoss(retention)))
    paid, retained = terms.settle(claims, np.array([0, 0, 0, 1, 1]))
    slack = 1e-9
    assert np.all(
        (retained >= 0) & (retained <= paid + slack) & (paid <= np.minimum(claims, member_cap) + slack)
    )
    assert paid[:, :3].sum(axis=1).max() <= family_cap + slack
    assert paid.sum(axis=0).max() <= annual_cap + slack
    assert retained.sum(axis=0).max() <= retention + slack


@given(st.just(0.0) | st.floats(1, 500), st.sampled_from([0, 0.05, 0.3, 0.9, 1]), caps)
def test_exact_moments_of_empirical_costs_are_plain_averages(deductible, coinsurance, cap):
    ratios = np.sort(np.random.default_rng(0).lognormal(size=200))
    terms, shape = terms_of(deductible, coinsurance, cap), Empirical(ratios / ratios.mean())
    claims = terms.claims(0, 300 * shape.ratios)
    first, second = terms.claim_moments(0, shape, np.array([300.0]))
    assert (first[0], second[0]) == approx((claims.mean(), np.mean(claims**2)), rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("terms", [terms_of(50, 0.2, 1000), terms_of(400, 0.1, 100), terms_of(50)])
@pytest.mark.parametrize("shape", [Gamma(0.3), Lognormal(1.2)])
def test_exact_moments_agree_with_integration_of_scipys_densities(terms, shape):
    from scipy import stats

    law = (
        stats.gamma(0.3, scale=1000)
        if isinstance(shape, Gamma)
        else stats.lognorm(1.2, 0, 300 / np.exp(0.72))
    )
    costs = np.geomspace(1, 1e7, 40_000)
    want = [np.trapezoid(terms.claims(0, costs) ** power * law.pdf(costs), costs) for power in (1, 2)]
    few, many = np.array([300.0]), np.append(300, np.linspace(50, 900, 5000))
    for means in (few, many):
        assert [moment[0] for moment in terms.claim_moments(0, shape, means)] == approx(want, rel=1e-5)


@pytest.mark.parametrize("shape", [Gamma(0.5), Lognormal(0.8), Empirical(np.array([0.2, 0.3, 1, 2.5]))])
def test_large_draws_are_weighted_by_their_square(shape):
    large = shape.draw_large(np.random.default_rng(0), 200_000)
    assert np.mean(1 / large) == approx(1 / shape.moment_above(2, np.zeros(1))[0], rel=0.02)


def test_a_reversal_cancels_its_twin_or_else_reduces_the_others():
    account = np.array([0, 0, 0, 0, 1, 1, 1, 1, 2])
    amount = np.array([100, 100, -100, 70, 60, 20, -40, np.nan, -5])
    assert net_reversals(account, amount) == approx([0, 100, 0, 70, 30, 10, 0, np.nan, 0], nan_ok=True)


def test_var_and_es_of_a_hundred_years():
    years = Distribution(np.arange(1.0, 101), np.full(100, 0.01))
    assert (years.measure("VaR", 0.95), years.measure("ES", 0.95)) == approx((95, 98))
    assert years.measure("ES", 0.985) == approx((99 * 0.5 + 100) / 1.5)
    assert years.chance_above(90) == approx(0.1)
    assert years.net_of(StopLoss(90, 5)).values[[88, 93, 99]] == approx([89, 90, 95])
