"""The member-year model against observed years, closed forms and the literal engine.

benchmarks/solvency_trial.py tries it out of sample.
"""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core.methods.solvency.plans import basis_for, fast, invented, literal, meps, run, with_portfolio
from medactuary.methods.solvency import METHOD
from medactuary.methods.solvency.model.member_years.pareto import fit_tail
from medactuary.methods.solvency.options import SolvencyOptions
from support.reports import check, notices, statuses

DONORS = {"model": "member-years"}


def in_full(size=1000, **columns):
    tables = invented(size)
    return {"members": tables["members"].assign(**columns), "episodes": tables["episodes"]}


def on_meps(**options):
    """Every episode is paid in full."""
    inputs = {name: meps()[name] for name in ("members", "episodes")}
    return METHOD.run(inputs, SolvencyOptions(risks=("process",), precision=0.05, **options))


def observed_years():
    episodes = meps()["episodes"].frame
    return episodes.groupby("member", observed=True).amount.sum()


def test_it_recovers_what_stop_loss_would_have_where_the_papers_model_fails():
    paper = on_meps(specific_retention=100_000)
    failed = check(paper, "recovery")
    assert failed.status == "fail"
    assert "recommended" in failed.text
    report = on_meps(specific_retention=100_000, **dict(failed.fix.settings))
    assert {statuses(report)[code] for code in ("recovery", "tail", "spread", "model-check")} == {"pass"}

    above = (observed_years() - 100_000).clip(lower=0)
    layer = report.table("tail_check").iloc[-1]
    assert (layer.actual, layer.modelled) == (approx(above.sum()), approx(above.sum(), rel=0.05))
    cover = report.table("stop_loss").iloc[0]
    assert cover.sampling_error / cover.recovery == approx(np.linalg.norm(above) / above.sum(), rel=0.02)
    assert cover.sampling_error > 10 * cover.recovery_error
    assert "Nothing far above" in notices(report)["largest-year"].text


def test_without_covariates_it_is_the_bootstrap_and_its_parameter_risk_is_the_bayesian_one():
    tables = in_full()
    years = np.bincount(tables["episodes"].member, tables["episodes"].amount, 1000)
    figures = fast(basis_for(with_portfolio(tables, 500), {"covariates": []}, **DONORS)).figures
    # n draws from Pólya's urn of m have (m + n) / (m + 1) times the variance of independent draws.
    process = np.sqrt(500 * years.var())
    assert figures.mean == approx(500 * years.mean())
    assert figures.risk_sd == approx([process, process * np.sqrt(1500 / 1001)], rel=0.02)


def test_part_years_keep_every_episode_and_are_priced_by_their_time():
    tables = in_full(exposure=lambda m: np.where(m.index % 3, 1, (m.index % 11 + 1) / 12))
    plan = basis_for(tables, **DONORS).plan
    assert plan.exact_moments[0] == approx(tables["episodes"].amount.sum())
    assert plan.donors.starts[-1] == approx(tables["members"].exposure.sum(), abs=2)
    halved = {**tables, "portfolio": tables["members"].assign(exposure=lambda m: m.exposure / 2)}
    assert fast(basis_for(halved, **DONORS)).figures.claims_mean == approx(
        plan.exact_moments[0] / 2, rel=0.01
    )


def test_older_members_cost_what_the_model_that_made_the_data_says():
    tables = in_full(20_000)
    tables["portfolio"] = pd.DataFrame({"member": range(100), "age": 75, "sex": ["F", "M"] * 50})
    truth = 100 * np.exp(0.028 * 30) * (0.6 * 100 + 0.3 * 300 + 0.1 * 3000)
    assert basis_for(tables, **DONORS).plan.exact_moments[0] == approx(truth, rel=0.07)


def test_trend_acts_before_the_terms():
    tables = invented(1000)
    dearer = {**tables, "episodes": tables["episodes"].assign(amount=lambda e: e.amount * 1.2)}
    means = [
        basis_for(each, trend=trend, **DONORS).plan.exact_moments[0]
        for each, trend in ((tables, 0.2), (dearer, 0))
    ]
    assert means[0] == approx(means[1])


@pytest.mark.parametrize(
    "options",
    [
        {"risks": "process,parameter,trend", "trend_sd": 0.1, "annual_deductible": 300},
        {"tail": "pareto", "specific_retention": 8000},
    ],
    ids=["all risks", "Pareto tail"],
)
def test_the_engines_agree(options):
    tables = invented(600)
    tables["portfolio"] = tables["members"][:200].assign(exposure=lambda m: np.where(m.index % 4, 1, 0.5))
    basis = basis_for(tables, **DONORS, **options)
    one, other = fast(basis), literal(basis, 8000)
    for name in ("mean", "capital", "risk_sd", "paid", "specific_recovery"):
        gap = getattr(one.figures, name) - getattr(other.figures, name)
        assert np.all(
            np.abs(gap) <= 3.5 * np.hypot(getattr(one.errors, name), getattr(other.errors, name))
        ), name
    assert one.allocation[0].sum() == approx(one.figures.capital[2])
    assert one.allocation[0] / one.allocation[0].sum() == approx(
        other.allocation[0] / other.allocation[0].sum(), abs=0.04
    )


def test_the_pareto_tail_is_that_of_scipy_where_the_data_agree_with_its_prior():
    from scipy.stats import genpareto

    law = genpareto(0.3, scale=1000)
    tail = fit_tail(law.isf((np.arange(40_000) + 0.5) / 40_000))
    assert tail.shape == approx(0.3, abs=0.02)
    assert tail.totals.mean() == approx(law.expect(lb=law.isf(300 / 40_000), conditional=True), rel=0.02)
    assert (tail.chances.sum(), tail.factors @ tail.chances) == approx((1, 1))


@pytest.mark.parametrize("tables", [in_full(300), in_full(exposure=2)], ids=["few", "two years"])
def test_without_donors_it_says_so_and_uses_the_papers_model(tables):
    basis = basis_for(tables, **DONORS)
    assert "paper's model is used" in notices(basis)["too-few-donors"].text
    assert basis.plan.exact_moments == basis_for(tables).plan.exact_moments


def test_donors_who_were_seen_briefly_or_one_who_dwarfs_the_rest_are_questioned():
    brief, giant = in_full(1500, exposure=0.5), in_full()
    giant["episodes"].loc[0, "amount"] = 200_000
    assert "nine months" in check(run(brief, **DONORS), "donors").text
    assert "One member's year" in check(run(giant, **DONORS), "donors").text
