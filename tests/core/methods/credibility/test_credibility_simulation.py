"""Estimators, standard errors and checks on portfolios drawn with known parameters, one to a segment."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from medactuary.methods.credibility.model import diagnostics
from medactuary.methods.credibility.model.blending import buhlmann_straub, limited_fluctuation
from medactuary.methods.credibility.model.hachemeister import hachemeister
from medactuary.methods.credibility.model.hierarchical import hierarchical
from medactuary.methods.credibility.model.panel import Nesting, Panel
from medactuary.methods.credibility.model.trending import fitted_growth

WITHIN, BETWEEN = 600.0**2, 40.0**2


def drawn(sizes, spreads=(40.0,), slopes=0.0, seed=1):
    """A ragged panel and each group's true cost in the next period.

    `sizes` counts the segments, the members of each, and so on down; `spreads` has each level's deviation.
    """
    rng = np.random.default_rng(seed)
    truth, levels = np.full(sizes[0], 500.0), []
    for size, spread in zip(sizes[1:], spreads, strict=True):
        levels.insert(0, Nesting(np.repeat(np.arange(len(truth)), size), len(truth)))
        truth = np.repeat(truth, size) + rng.normal(0, spread, len(truth) * size)
    slope = rng.normal(0, slopes, len(truth))
    group, period = np.divmod(np.arange(len(truth) * 8), 8)
    exposure = rng.lognormal(3.6, 0.8, len(truth))[group] * rng.uniform(0.5, 1.5, len(group))
    rate = truth[group] + slope[group] * (period - 3.5) + rng.normal(0, np.sqrt(WITHIN / exposure))
    # A tenth of the groups are new, a fifth joined late and a fifth left early.
    kind = rng.integers(0, 10, len(truth))[group]
    kept = np.select([kind == 0, kind < 3, kind < 5], [False, period > 4, period < 3], True)
    panel = Panel(Nesting(group, len(truth)), tuple(levels), period - 7.0, exposure, rate)
    return panel.only(kept), truth + slope * 4.5


def assert_honest(fit, truth):
    """Standard errors match the real errors, for groups with no experience, with little and with much."""
    score, exposure = (fit.estimate - truth) / fit.error, fit.own.exposure
    middle = np.median(exposure)
    for part in (exposure == 0, (exposure > 0) & (exposure < middle), exposure >= middle):
        assert np.sqrt(np.mean(score[part] ** 2)) == pytest.approx(1, abs=0.05)
    assert np.mean(np.abs(score) < 1.96) == pytest.approx(0.95, abs=0.01)


@pytest.mark.parametrize(
    "model",
    [
        buhlmann_straub,
        partial(buhlmann_straub, estimator="iterative"),
        partial(buhlmann_straub, complement="exposure-weighted"),
        partial(limited_fluctuation, full_exposure=600),
    ],
)
def test_standard_errors_of_the_flat_models(model):
    panel, truth = drawn((150, 300))
    assert_honest(model(panel), truth)


def test_standard_errors_with_manual_rates_that_know_more_than_the_collective():
    panel, truth = drawn((40, 2000))
    manual = truth + np.random.default_rng(2).normal(10, 25, len(truth))
    manual[::5] = np.nan
    assert_honest(buhlmann_straub(panel, complement="manual", manual=manual), truth)


@pytest.mark.parametrize("estimator", ["ohlsson", "iterative"])
def test_standard_errors_and_variances_of_a_hierarchy(estimator):
    panel, truth = drawn((60, 10, 4, 3, 8), spreads=(60, 45, 30, 40))
    fit = hierarchical(panel, estimator=estimator)
    assert_honest(fit, truth)
    found = [np.sqrt(tier.between.mean()) for tier in (*fit.tiers, fit)]
    assert found == pytest.approx([60, 45, 30, 40], rel=0.08)


def test_standard_errors_and_variances_of_trend_lines():
    panel, truth = drawn((60, 1000), slopes=12)
    fit = hachemeister(panel)
    assert_honest(fit, truth)
    found = [fit.within.mean(), fit.between.mean(), fit.between_slope.mean()]
    assert found == pytest.approx([WITHIN, BETWEEN, 144], rel=0.05)


def test_the_unbiased_estimators_are_unbiased_in_small_ragged_portfolios():
    fit = buhlmann_straub(drawn((20_000, 6))[0])
    assert np.nanmean(fit.within) == pytest.approx(WITHIN, rel=0.01)
    assert np.nanmean(fit.between) == pytest.approx(BETWEEN, rel=0.03)


@pytest.mark.parametrize(
    ("groups", "coverage", "if_passed"), [(5, 0.84, 0.91), (15, 0.86, 0.95), (50, 0.92, 0.95)]
)
def test_intervals_fall_short_with_few_groups_and_the_check_says_so(groups, coverage, if_passed):
    """The manual quotes these figures."""
    panel, truth = drawn((30_000 // groups, groups))
    fit = buhlmann_straub(panel)
    inside = np.abs(fit.estimate - truth) < 1.96 * fit.error
    loose = ~(diagnostics.error_uncertainty(panel, fit) <= diagnostics.UNCERTAIN)
    assert inside.mean() == pytest.approx(coverage, abs=0.01)
    assert inside[~loose[panel.groups.owner]].mean() == pytest.approx(if_passed, abs=0.01)


def test_sound_data_raise_no_alarm_in_thousands_of_segments():
    panel, _ = drawn((3000, 6))
    fit = buhlmann_straub(panel)
    assert not diagnostics.drift_in(panel, fit.own).found.any()
    assert len(diagnostics.dominant_cells(panel, fit)[0]) == 0


def test_a_trend_shared_by_many_small_segments_is_noticed_and_recovered():
    panel, _ = drawn((3000, 6))
    panel = replace(panel, rate=panel.rate * 1.02**panel.time)
    assert diagnostics.drift_in(panel, buhlmann_straub(panel).own).found.any()
    assert np.expm1(np.nanmean(fitted_growth(panel, 1))) == pytest.approx(0.02, abs=0.001)
