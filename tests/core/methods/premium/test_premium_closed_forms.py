"""The normal and semi-predictive approaches against SciPy's distributions, and what must hold of them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from core.methods.premium.plans import CLOSED_FORMS, brazil, premiums, run, small_plan
from medactuary.methods.premium.model.closed_forms import count_quantiles, sum_quantiles
from support.libreoffice import working_differences


@pytest.mark.parametrize(
    ("plan", "horizon", "level"), [("NHC", 3, 0.975), ("SHC", 12, 0.9), ("SHC", 1, 0.995)]
)
def test_class_premiums_are_those_of_equations_14_and_15(plan, horizon, level):
    rows = brazil(plan)
    found = premiums(run(rows, approaches=CLOSED_FORMS, horizon=horizon, level=level))
    past, ahead = rows.groupby("class").sum(numeric_only=True), rows.groupby("class").insured.last() * horizon
    size, number = past.amount / past.claims, past.claims / past.insured * ahead
    normal = stats.norm.ppf(level, number * size, np.sqrt(2 * number) * size) / ahead
    counts = stats.nbinom.ppf(
        level, past.claims + 0.5, (past.insured + 0.001) / (past.insured + 0.001 + ahead)
    )
    assert found.normal[past.index].to_numpy() == pytest.approx(normal, rel=1e-12)
    assert found["semi-predictive"][past.index].to_numpy() == pytest.approx(counts * size / ahead, rel=1e-12)
    whole = stats.norm.ppf(level, number @ size, np.sqrt(2 * number @ size**2)) / ahead.sum()
    assert found.normal["All"] == pytest.approx(whole, rel=1e-12)
    assert (found.loc["All"] < ahead @ found.loc[past.index] / ahead.sum()).all()


@given(st.floats(0.01, 1e7), st.floats(1e-3, 50), st.floats(0.001, 0.9999))
def test_count_quantiles_are_scipys(shape, odds, level):
    found = count_quantiles(np.array([shape]), np.array([odds]), np.array([level]))[0, 0]
    below = stats.nbinom.cdf([found - 1, found], shape, 1 / (1 + odds))
    assert below[0] < level + 1e-9 and below[1] > level - 1e-9


@pytest.mark.parametrize("shape", [[0.5, 0.5, 2.5], [40, 7, 0.5], [900, 2000, 300]])
def test_quantiles_of_a_sum_are_those_of_an_exact_convolution(shape):
    odds, size, levels = np.array([0.2, 0.5, 1.5]), np.array([3, 7, 20]), np.array([0.025, 0.5, 0.975, 0.999])
    chances = np.ones(1)
    for a, b, step in zip(shape, odds, size, strict=True):
        counts = np.arange(stats.nbinom.isf(1e-12, a, 1 / (1 + b)))
        spread = np.zeros(len(counts) * step)
        spread[::step] = stats.nbinom.pmf(counts, a, 1 / (1 + b))
        chances = np.convolve(chances, spread)
    exact = np.searchsorted(chances.cumsum(), levels)
    assert sum_quantiles(np.array(shape), odds, size * 1.0, levels) == pytest.approx(exact, abs=1)


def test_the_sum_keeps_its_digits_for_a_national_plan():
    shape, odds, level = np.array([4e9, 6e9]), np.full(2, 0.1), np.array([0.975])
    exact = stats.nbinom.ppf(0.975, 1e10, 1 / 1.1) * 25
    assert sum_quantiles(shape, odds, np.full(2, 25.0), level)[0] - 25e9 == pytest.approx(
        exact - 25e9, rel=1e-3
    )


@settings(max_examples=5)
@given(st.integers(0, 1000), st.sampled_from([1e-3, 7.0, 1e6]))
def test_currency_and_row_order_change_nothing(seed, rate):
    rows = small_plan(5, seed, classes=2)
    other = rows.assign(amount=rows.amount * rate).sample(frac=1, random_state=seed)
    expected = premiums(run(rows, draws=100)) * rate
    pd.testing.assert_frame_equal(premiums(run(other, draws=100)), expected, rtol=1e-6)


def test_the_workings_recompute_in_a_spreadsheet(tmp_path):
    rows = small_plan()
    other = small_plan(seed=1).assign(insured=rows.insured, service="dental")
    other.loc[other["class"] == "c0", ["claims", "amount"]] = 0
    report = run(pd.concat([rows.assign(service="visits"), other]), approaches="normal", level=0.99)
    differences = working_differences(report, tmp_path)
    assert set(differences) == {"plan.mean", "plan.premium", "classes.mean", "classes.premium"}
    assert max(differences.values()) < 1e-10
