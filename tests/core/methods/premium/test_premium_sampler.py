"""The sampler against quadrature, simulation-based calibration and JAGS."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core.methods.premium.plans import TRIALS, brazil, default_report, reference
from medactuary.analysis import silent
from medactuary.methods.premium.declaration import PremiumOptions
from medactuary.methods.premium.model.diagnostics import diagnose
from medactuary.methods.premium.model.growth import POWERS, GrowthPosterior, curve
from medactuary.methods.premium.model.hierarchical import SharedPosterior
from medactuary.methods.premium.model.metropolis import sample
from medactuary.methods.premium.run import growth_of
from support.reports import check

CURVES = ["logistic", "gompertz", "modified-exponential"]


def equation_4(first, last, speed, time, power):
    """μ^φ = β0 + β1·e^(-β2·t), through the first and last value, written as the paper has it."""
    ceiling = last + np.clip((last - first) / np.expm1(np.exp(speed)), -np.log(100), np.log(100))
    b0, start, end = (np.exp(power * x) if power else x for x in (ceiling, first, last))
    with np.errstate(divide="ignore", invalid="ignore"):
        b1, b2 = start - b0, np.log((start - b0) / (end - b0))
        value = b0 + b1 * np.exp(-b2 * time)
    return value ** (1 / power) if power else np.exp(value)


def agrees(draws, grid, weights):
    """Whether the mean of four chains is that of the quadrature, within four simulation errors."""
    error = draws.std() / np.sqrt(diagnose(draws.reshape(4, -1)).ess_bulk)
    return abs(draws.mean() - np.average(grid, weights=weights)) < 4 * error


@given(st.tuples(*[st.floats(-30, 30)] * 3), st.sampled_from([-1, 0, 1]))
def test_every_curve_is_positive_and_levels_off(point, power):
    values = curve(np.reshape(point, (3, 1, 1)), np.array([[1, 1.5, 10, 1e4]]), power).ravel()
    assert (values > 0).all() and np.abs(np.log(values / values[0])).max() < np.log(100) + 1e-6


@pytest.mark.parametrize("growth", CURVES)
@pytest.mark.parametrize("shrinking", [False, True])
def test_growth_posterior_by_quadrature(growth, shrinking):
    insured = brazil("SHC").query("`class` == '65-75'").insured.to_numpy()[:: -1 if shrinking else 1]
    insured, time = insured / insured.mean(), np.linspace(0, 1, len(insured))
    ends = np.log(insured[[0, -1]])
    # Fine near the data and coarse far off: a value near zero is unlikely, but has a long tail in logarithms.
    first, last, speed = np.meshgrid(
        np.linspace(-5, 3.5, 56), np.linspace(-5, 3.5, 57), np.linspace(-7, 3, 40)
    )
    stretch = np.cosh(first) * np.cosh(last)
    first, last = ends[0] + 0.1 * np.sinh(first), ends[1] + 0.1 * np.sinh(last)
    squares = 2 * 0.01**2 + sum(
        (y - equation_4(first, last, speed, t, POWERS[growth])) ** 2
        for y, t in zip(insured, time, strict=True)
    )
    weights = (
        stretch * squares ** (-(len(insured) + 2) / 2) * np.exp(-(first**2 + last**2) / 8 - speed**2 / 4.5)
    )

    options, rng = PremiumOptions(growth=growth), np.random.default_rng(1)
    posterior = GrowthPosterior(insured[None], insured[None] > 0, time[None], growth_of(options))
    points, log_likelihood = sample(posterior, 4, 5000, rng, silent)
    forecast = curve(points, np.array([[1.2]]), POWERS[growth]).ravel()
    assert agrees(forecast, equation_4(first, last, speed, 1.2, POWERS[growth]), weights)
    assert agrees(
        (forecast - forecast.mean()) ** 2,
        (equation_4(first, last, speed, 1.2, POWERS[growth]) - forecast.mean()) ** 2,
        weights,
    )
    assert agrees(np.minimum(points[2, 0], 3), speed, weights)
    assert agrees(posterior.noise(log_likelihood, rng)[0] ** 2, squares / len(insured), weights)


@pytest.mark.parametrize("of_size", [False, True])
def test_hierarchical_posterior_by_quadrature(of_size):
    claims, extent = np.array([1.0, 3, 40, 9, 120]), np.array([12.0, 30, 100, 80, 310])
    mean, spread = np.meshgrid(np.linspace(-7, 5, 400), np.linspace(-6, 4, 200))
    weight = np.exp(-2 * spread)[..., None]
    rate = weight / np.exp(mean)[..., None]
    if of_size:
        each = stats.betaprime.logpdf(extent, claims, weight + 1, scale=rate)
    else:
        each = stats.nbinom.logpmf(claims, weight, rate / (rate + extent))
    weights = (
        np.exp(each.sum(axis=2)) * stats.norm.pdf(mean, np.log(0.3), 2) * stats.norm.pdf(spread, np.log(0.5))
    )
    posterior = SharedPosterior(
        claims[None, :, None], extent[None, :, None], np.array([[0.3]]), 0.5, int(of_size)
    )
    points, _ = sample(posterior, 4, 5000, np.random.default_rng(2), silent)
    for draws, grid in zip(points[:, 0], (mean, spread), strict=True):
        assert agrees(draws, grid, weights) and agrees(draws**2, grid**2, weights)


def uniformity(truth, draws, name):
    """The smallest p-value of the ranks of the true values among 39 well-spaced draws, in 10 bins."""
    ranks = (draws[..., :: draws.shape[-1] // 39][..., :39] < truth).sum(axis=-1)
    chances = [stats.chisquare(np.bincount(row // 4, minlength=10)).pvalue for row in ranks]
    print(f"{name}: {ranks.shape[1]} data sets, p =", np.round(chances, 3))
    return min(chances)


def growth_calibration(growth, periods, fitted_speed=1.0):
    """Parameters from the default priors, data from the model, and then the posterior."""
    rng, count, options = np.random.default_rng(periods), 100 * TRIALS, PremiumOptions(growth=growth)
    truth = rng.standard_normal((3, count, 1)) * np.reshape([2, 2, 1.5], (3, 1, 1))
    noise = 0.01 * np.sqrt(2 / rng.chisquare(2, (count, 1)))
    time = np.tile(np.linspace(0, 1, periods), (count, 1))
    insured = rng.normal(curve(truth, time, POWERS[growth])[..., 0], noise)
    seen, options = np.ones(time.shape, dtype=bool), replace(options, prior_speed=fitted_speed)
    posterior = GrowthPosterior(insured, seen, time, growth_of(options))
    points, log_likelihood = sample(posterior, 2, 200, rng, silent)
    truths = np.concatenate([truth, [noise, posterior.log_likelihood(truth)]])
    draws = np.concatenate([points, [posterior.noise(log_likelihood, rng), log_likelihood]])
    return uniformity(truths, draws, f"{growth}, {periods} periods")


@pytest.mark.parametrize(
    ("growth", "periods"), [("logistic", 5), ("logistic", 15), ("gompertz", 8), ("modified-exponential", 12)]
)
def test_growth_by_simulation_based_calibration(growth, periods):
    assert growth_calibration(growth, periods) > 0.001


def test_that_calibration_catches_a_wrong_prior():
    assert growth_calibration("logistic", 3, fitted_speed=20) < 0.001


@pytest.mark.parametrize("of_size", [False, True])
def test_hierarchical_prior_by_simulation_based_calibration(of_size):
    rng, count = np.random.default_rng(4), 100 * TRIALS
    truth = rng.normal(np.reshape([0, np.log(0.5)], (2, 1, 1)), np.reshape([2, 1], (2, 1, 1)), (2, count, 1))
    weight = np.exp(-2 * truth[1])
    own = rng.gamma(weight + of_size, np.exp(truth[0]) / weight, (count, 6))
    known = np.tile([1.0, 3, 10, 30, 100, 300], (count, 1))
    claims, extent = (
        (known, rng.gamma(known, 1 / own)) if of_size else (rng.poisson(own * known) * 1.0, known)
    )
    posterior = SharedPosterior(claims[..., None], extent[..., None], np.ones((count, 1)), 0.5, int(of_size))
    points, _ = sample(posterior, 2, 200, rng, silent)
    prior = posterior.gamma(points)
    thinnest = rng.gamma(prior.shape[:, 0] + claims[:, :1], 1 / (prior.rate[:, 0] + extent[:, :1]))
    truths, draws = np.concatenate([truth, [own[:, :1]]]), np.concatenate([points, [thinnest]])
    assert uniformity(truths, draws, f"hierarchical, {'size' if of_size else 'frequency'}") > 0.001


@pytest.mark.parametrize("plan", ["NHC", "SHC"])
def test_the_default_run_converges_to_what_jags_finds(plan):
    report = default_report(plan)
    assert check(report, "convergence").status == check(report, "simulation-error").status == "pass"
    # Frequency, size and four of the curve for each of seven classes, and the plan's cost by two approaches.
    assert len(report.table("diagnostics")) == 7 * 6 + 2
    found = report.table("predictive").set_index("quantity")
    for quantity, expected in reference("jags.json")[plan]["predictive"].items():
        width = expected["upper"] - expected["lower"]
        assert found.loc[quantity, list(expected)].to_dict() == pytest.approx(expected, abs=0.03 * width)
