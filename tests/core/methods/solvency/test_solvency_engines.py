"""The two engines against R, closed forms and each other. benchmarks/solvency_errors.py goes further."""

from dataclasses import fields

import numpy as np
import pytest
from pytest import approx
from scipy.special import gammainc, gammaln, ndtri

from core.methods.solvency.plans import basis_for, fast, from_r, invented, literal, meps, run, with_portfolio
from medactuary.analysis import Cancelled, InputError, silent
from medactuary.methods.solvency.model import cost_shapes
from medactuary.methods.solvency.model.engines import Effort, simulate
from medactuary.methods.solvency.model.fast.doubts import Doubt, Inaccurate
from medactuary.methods.solvency.options import SolvencyOptions
from medactuary.methods.solvency.run import Steps
from support.reports import notices, statuses

ALL = "process,parameter,trend"


def either(basis, effort, progress=silent):
    rng = np.random.default_rng(1)
    return simulate(basis.plan, basis.risks, basis.questions, effort, rng=rng, progress=progress)


def main(figures):
    """Mean, standard deviation, VaR 99.5% and ES 99%."""
    return np.array([figures.mean, figures.sd, figures.capital[0], figures.capital[2]])


@pytest.mark.parametrize("engine", [fast, lambda basis: literal(basis, 4000)], ids=["fast", "literal"])
def test_a_small_plan_with_every_term_agrees_with_a_simulation_in_r(engine):
    terms = {"annual_deductible": 300, "annual_cap": 1e5, "specific_retention": 2e4, "specific_limit": 5e4}
    outcome = engine(
        Steps(meps(), SolvencyOptions(curves="linear", risks=("process",), **terms)).basis(silent)
    )
    want, errors = (np.array(list(part.values())) for part in from_r()["small_plan"].values())
    assert np.all(np.abs(main(outcome.figures) - want) < 3 * np.hypot(errors, main(outcome.errors)))


@pytest.mark.parametrize("size", [40, 2000])
def test_the_fast_engine_finds_the_quantile_of_a_compound_negative_binomial(size):
    tables = with_portfolio(invented(), size)
    tables["episodes"] = tables["episodes"].query("branch != 'c'").assign(branch="a")
    del tables["benefits"]
    basis = basis_for(tables, {"covariates": []}, risks="process")
    outcome, plan = fast(basis), basis.plan
    # The members' counts add up to one negative binomial, and n gamma costs to one gamma.
    r, mean, n = size * plan.theta[0], size * plan.rates.frequency.item(), np.arange(1, 4000)
    chances = np.exp(
        gammaln(n + r) - gammaln(r) - gammaln(n + 1) - r * np.log1p(mean / r) - n * np.log1p(r / mean)
    )
    shape, expected = plan.shapes[0].shape, mean * plan.rates.cost.item()
    low, high = expected + outcome.figures.capital[0] + np.array([-3, 3]) * outcome.errors.capital[0]
    above = [chances @ (1 - gammainc(n * shape, x * shape / plan.rates.cost.item())) for x in (low, high)]
    assert above[0] > 0.005 > above[1]
    assert outcome.figures.mean == approx(expected, rel=1e-4)
    assert outcome.errors.capital[0] < 0.01 * outcome.figures.capital[0]


@pytest.mark.parametrize(
    ("tables", "options"),
    [
        (with_portfolio(invented(6000, sigma=1.6), 80), {"risks": "process", "severity_model": "lognormal"}),
        (with_portfolio(invented(4000), 100), {"risks": ALL, "trend_sd": 0.15, "specific_retention": 2000}),
        (with_portfolio(invented(4000), 100), {"count_model": "per-branch", "severity_model": "empirical"}),
    ],
    ids=["heavy tail", "stop-loss and trend", "per branch"],
)
def test_the_engines_agree(tables, options):
    basis = basis_for(tables, curves="linear", **options)
    one, other = fast(basis), literal(basis, 8000)
    for name in ("mean", "capital", "risk_capital", "paid", "specific_recovery", "loss_probability"):
        gap = getattr(one.figures, name) - getattr(other.figures, name)
        assert np.all(
            np.abs(gap) <= 3.5 * np.hypot(getattr(one.errors, name), getattr(other.errors, name))
        ), name
    for outcome in (one, other):
        assert outcome.allocation[0].sum() == approx(outcome.figures.capital[2])
    shares = [outcome.allocation[0] / outcome.figures.capital[2] for outcome in (one, other)]
    assert shares[0] == approx(shares[1], abs=0.03)


@pytest.mark.parametrize(
    "engine",
    [lambda r, seed: fast(r, seed, 0.05), lambda r, seed: literal(r, 3000, seed)],
    ids=["fast", "literal"],
)
def test_reported_errors_match_the_scatter_over_seeds(engine):
    basis = basis_for(with_portfolio(invented(), 60), risks="process", annual_cap=8000)
    outcomes = [engine(basis, seed) for seed in range(10)]
    scatter = np.std([main(outcome.figures) for outcome in outcomes], axis=0, ddof=1)
    reported = np.sqrt(np.mean([main(outcome.errors) ** 2 for outcome in outcomes], axis=0))
    assert np.all((scatter > 0.45 * reported) & (scatter < 1.6 * reported))


def test_trend_risk_alone_on_uncapped_costs_is_lognormal():
    tables = invented()
    del tables["benefits"]
    outcome, variance = fast(basis_for(tables, risks="trend", trend_sd=0.1)), np.log(1.01)
    want = np.expm1(ndtri(0.995) * np.sqrt(variance) - variance / 2) * outcome.figures.mean
    assert outcome.figures.capital[0] == approx(want, abs=outcome.errors.capital[0])


def test_parameter_risk_on_the_fitted_members_matches_their_process_risk():
    """The fit rests on one year of these members, so its error is one year's chance."""
    tables = invented(4000)
    del tables["benefits"]
    process, both = fast(basis_for(tables, {"covariates": []})).figures.risk_sd
    assert both == approx(process * np.sqrt(2), rel=0.02)


def test_trend_acts_before_the_terms():
    tables = invented()
    dearer = {**tables, "episodes": tables["episodes"].assign(amount=lambda e: e.amount * 1.2)}
    assert basis_for(tables, trend=0.2).plan.exact_moments == approx(basis_for(dearer).plan.exact_moments)


def test_an_unlimited_aggregate_stop_loss_caps_the_year():
    gross = fast(basis_for(invented(), risks="process")).figures
    net = fast(basis_for(invented(), risks="process", aggregate_retention=1.05 * gross.mean)).figures
    assert net.mean + net.capital == approx(np.full(3, 1.05 * gross.mean))
    assert net.mean + net.aggregate_recovery == approx(gross.mean)


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        (with_portfolio(invented(), 3), Doubt.NOT_SMOOTH),
        (with_portfolio(invented(900, sigma=1.8), 300), Doubt.MANY_DIRECTIONS),
    ],
    ids=["three members", "loose coefficients"],
)
def test_the_fast_engine_hands_over_and_says_why(tables, reason):
    simulation = either(basis_for(tables, severity_model="lognormal"), Effort("fast", 0.05, 100))
    assert simulation.doubt == reason
    assert simulation.engine == "literal"


def test_a_small_plan_fitted_on_its_own_data_is_handed_over():
    tables = invented(40)
    tables = {"members": tables["members"][["member"]], "episodes": tables["episodes"].assign(branch="a")}
    tables["episodes"]["amount"] = np.random.default_rng(0).gamma(2, 50, len(tables["episodes"]))
    with pytest.raises(Inaccurate, match="SMALL_AND"):
        fast(basis_for(tables))


def test_the_self_check_catches_wrong_draws(monkeypatch):
    monkeypatch.setattr(
        cost_shapes.Gamma, "draw", lambda self, rng, size: 1.1 * rng.gamma(self.shape, size=size) / self.shape
    )
    report = run(with_portfolio(invented(), 300))
    assert "exact" in notices(report)["handed-over"].text
    assert statuses(report)["exact-moments"] == "fail"


def test_the_literal_engine_needs_process_risk():
    with pytest.raises(InputError, match="Add process"):
        run(invented(), engine="literal", risks="trend")


@pytest.mark.parametrize("engine", ["fast", "literal"])
def test_threads_do_not_change_the_figures(engine, monkeypatch):
    basis, found = basis_for(invented(), curves="linear", risks="process,trend"), []
    for threads in "13":
        monkeypatch.setenv("MEDACTUARY_THREADS", threads)
        figures = either(basis, Effort(engine, 0.05, 200)).outcome.figures
        found.append(np.hstack([getattr(figures, field.name) for field in fields(figures)]))
    assert np.array_equal(*found)


def test_a_year_split_over_batches_shares_its_parameters_and_trend(monkeypatch):
    monkeypatch.setattr("medactuary.methods.solvency.model.episodes.BATCH_WORK", 2000)
    basis = basis_for(invented(), curves="linear", risks=ALL, trend_sd=0.1)
    split = literal(basis, 150)
    monkeypatch.undo()
    assert split.figures.risk_sd == approx(fast(basis).figures.risk_sd, rel=0.2)


def test_cancel_stops_the_simulation():
    def cancel(fraction, step):
        if fraction > 0.2:
            raise Cancelled

    basis = basis_for(invented(), risks="process")
    with pytest.raises(Cancelled):
        either(basis, basis.effort, cancel)


def test_parameter_and_trend_risk_leave_the_mean_of_uncapped_costs_alone():
    tables = with_portfolio(invented(), 200)
    del tables["benefits"]
    basis = basis_for(tables, curves="linear", risks="parameter,trend", trend_sd=0.2)
    figures, plan = fast(basis).figures, basis.plan
    assert figures.mean == approx(plan.exact_moments[0], rel=2e-4)
    assert figures.paid == approx(plan.expected_claims(plan.rates).sum(axis=1), rel=5e-4)


def test_too_few_years_in_the_tail_fail_the_check():
    plan = with_portfolio(invented(300), 20)
    found = [
        statuses(run(plan, engine="literal", years=years))["simulation-error"]
        for years in (500, 2000, 30_000)
    ]
    assert found == ["fail", "caution", "pass"]
