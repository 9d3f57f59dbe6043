"""The three models against R and statsmodels, and on data that trouble a fit."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core.methods.solvency.plans import THETA, basis_for, from_r, invented, meps
from medactuary.analysis import Report, silent
from medactuary.methods.solvency.options import SolvencyOptions
from medactuary.methods.solvency.report.fits import fits
from medactuary.methods.solvency.run import Steps
from medactuary.numerics import newton
from support.reports import notices, statuses


def report_of(basis):
    return Report.of(basis.notices, fits(basis))


@cache
def meps_report(**options):
    return report_of(Steps(meps(), SolvencyOptions(**options)).basis(silent))


def rows(report, table, part, branch):
    return report.table(table).query("part == @part and branch == @branch")


@pytest.mark.parametrize(
    ("answer", "part", "branch", "options"),
    [
        ("count", "count", "All", {}),
        ("branch", "branch", "dental", {}),
        ("gamma", "severity", "dental", {}),
        ("lognormal", "severity", "dental", {"severity_model": "lognormal"}),
        ("dental_count", "count", "dental", {"count_model": "per-branch"}),
    ],
)
def test_coefficients_errors_deviance_and_aic_are_those_of_r(answer, part, branch, options):
    report, want = meps_report(curves="linear", **options), from_r()[answer]
    slopes = rows(report, "coefficients", part, branch).iloc[1:]
    assert list(slopes.term.str[:8]) == ["age: per", "sex: M a"]
    assert list(slopes.estimate) == approx(want["coefficients"][1:], rel=1e-5)
    assert list(slopes.std_error) == approx(want["errors"][1:], rel=1e-5)
    fit = rows(report, "fit", part, "All" if part == "branch" else branch).iloc[0]
    assert (fit.deviance, fit.aic) == approx((want["deviance"], want["aic"]), rel=1e-7)
    if dispersion := want.get("theta", want.get("dispersion")):
        assert rows(report, "dispersion", part, branch).value.item() == approx(dispersion, rel=1e-6)


def test_the_spline_is_the_natural_spline_of_r():
    report, want = meps_report(), from_r()["spline"]
    assert rows(report, "dispersion", "count", "All").value.item() == approx(want["theta"], rel=1e-6)
    assert rows(report, "fit", "count", "All").aic.item() == approx(want["aic"], rel=1e-9)


def test_exposure_is_the_offset_of_statsmodels():
    from statsmodels.discrete.discrete_model import NegativeBinomial

    tables = invented()
    members = tables["members"].assign(exposure=np.random.default_rng(0).uniform(0.3, 1, 2000))
    basis = basis_for({**tables, "members": members}, curves="linear")
    design = np.column_stack([np.ones(2000), members.age / 50, members.sex == "M"])
    counts = np.bincount(tables["episodes"].member, minlength=2000)
    peer = NegativeBinomial(counts, design, exposure=members.exposure.to_numpy())
    peer = peer.fit(method="newton", disp=False)
    assert basis.counts.theta[0] == approx(1 / peer.params[-1], rel=1e-6)
    assert basis.counts.fits[0].log_likelihood == approx(peer.llf, rel=1e-10)
    expected = basis.plan.rates.frequency @ basis.plan.cell_exposure
    assert expected.sum() == approx(peer.predict().sum(), rel=1e-6)


def test_known_parameters_come_back_and_aic_prefers_the_true_count_model():
    tables = invented(10_000)
    basis = basis_for(tables, curves="linear")
    age = rows(report_of(basis), "coefficients", "count", "All").iloc[1]
    assert age.estimate == approx(0.02, abs=3 * age.std_error)
    assert basis.counts.theta[0] == approx(THETA, rel=0.06)
    assert basis.counts.aic < basis_for(tables, curves="linear", count_model="per-branch").counts.aic


def test_with_one_branch_both_count_models_have_one_aic():
    tables = invented()
    tables["episodes"]["branch"] = "a"
    assert basis_for(tables).counts.aic == approx(basis_for(tables, count_model="per-branch").counts.aic)


def test_counts_with_no_overdispersion_are_poisson():
    report = report_of(basis_for(invented(theta=None)))
    assert "poisson" in notices(report)
    assert rows(report, "dispersion", "count", "All").meaning.item() == "none: Poisson"


@pytest.mark.parametrize("curves", ["linear", "spline"])
@pytest.mark.parametrize(("unit", "origin"), [(1e6, 0), (1e-6, 0), (1, 1e8)])
def test_the_unit_of_a_covariate_does_not_matter(curves, unit, origin):
    tables = invented()
    scaled = {**tables, "members": tables["members"].assign(age=lambda m: m.age * unit + origin)}
    one, other = (basis_for(each, curves=curves).plan.rates for each in (tables, scaled))
    assert other.frequency == approx(one.frequency, rel=1e-7)
    assert other.cost == approx(one.cost, rel=1e-7)


def test_a_collinear_covariate_is_named_and_changes_nothing():
    tables = invented()
    plain = basis_for(tables)
    tables["members"]["months"] = 12 * tables["members"].age
    basis = basis_for(tables, {"covariates": ["age", "sex", "months"]})
    assert "months" in notices(report_of(basis))["collinear"].text
    assert basis.plan.exact_moments == approx(plain.plan.exact_moments)


@pytest.mark.parametrize("count_model", ["three-part", "per-branch"])
@pytest.mark.parametrize(("branch", "sex"), [("b", "M"), ("b", "F"), ("a", "M")])
def test_a_branch_for_one_sex_is_named_and_priced(count_model, branch, sex):
    tables = invented()
    episodes = tables["episodes"]
    barred = (episodes.branch == branch) & (tables["members"].sex.to_numpy()[episodes.member] == sex)
    basis = basis_for({**tables, "episodes": episodes[~barred]}, count_model=count_model)
    report = report_of(basis)
    assert {"separation", "empty-cells"} <= set(notices(report))
    assert statuses(report)["convergence"] == "pass"
    assert report.table("coefficients").std_error.max() < 6
    expected = basis.plan.rates.frequency @ basis.plan.cell_exposure
    assert expected == approx(episodes[~barred].branch.value_counts().sort_index().to_numpy(), rel=0.03)


@pytest.mark.parametrize("severity_model", ["gamma", "lognormal", "empirical"])
def test_a_thin_branch_keeps_its_level_and_borrows_its_spread(severity_model):
    tables = invented()
    rare = pd.DataFrame({"member": [1, 2, 3], "branch": "transplant", "amount": [8e4, 1e5, 1.2e5]})
    basis = basis_for(
        {**tables, "episodes": pd.concat([tables["episodes"], rare])}, severity_model=severity_model
    )
    assert "transplant" in notices(report_of(basis))["thin-branch"].text
    cells = basis.records.experience.members.cell[[1, 2, 3]]
    assert np.mean(rare.amount / basis.plan.rates.cost[-1, cells]) == approx(1)
    assert basis.costs.fits[-1].dispersion == np.median([fit.dispersion for fit in basis.costs.fits[:-1]])


def test_many_thin_branches_still_fit_the_covariates_together():
    tables = invented()
    tables["episodes"] = tables["episodes"].query("branch == 'a'").assign(branch="a")
    whole = basis_for(tables, curves="linear")
    tables["episodes"]["branch"] = np.random.default_rng(0).permutation(len(tables["episodes"])) % 70
    split = basis_for(tables, curves="linear")
    assert split.counts.thin.all()
    assert split.plan.rates.frequency.sum(axis=0) == approx(whole.plan.rates.frequency[0])
    assert split.costs.fits[0].coefficients[1] == approx(whole.costs.fits[0].coefficients[1], rel=0.15)


def test_too_few_episodes_for_covariates_is_not_called_collinearity():
    found = notices(report_of(basis_for(invented(20))))
    assert "frequency or cost" in found["covariates-unused"].text
    assert "collinear" not in found


def test_thin_branches_alone_share_an_unbiased_spread():
    amount = np.random.default_rng(0).lognormal(0, 1, 15)
    episodes = pd.DataFrame({"member": np.arange(15), "branch": np.arange(15) // 3, "amount": amount})
    basis = basis_for({"members": episodes[["member"]], "episodes": episodes}, severity_model="lognormal")
    logs = np.log(amount / episodes.groupby("branch").amount.transform("mean"))
    assert basis.costs.fits[0].dispersion == approx(np.sum((logs - logs.mean()) ** 2) / (15 - 5))


@pytest.mark.parametrize("count_model", ["three-part", "per-branch"])
def test_the_variances_of_the_rates_are_those_of_their_errors(count_model):
    risk = basis_for(invented(), count_model=count_model).risks.parameter
    for variance, errors in zip(risk.variances(silent), risk.errors(np.eye(risk.size)), strict=True):
        assert variance == approx(np.sum(errors**2, axis=1))


def test_a_fit_that_stops_short_fails_its_check(monkeypatch):
    monkeypatch.setattr(newton, "_MOST_STEPS", 1)
    report = report_of(basis_for(invented()))
    assert statuses(report)["convergence"] == "fail"
    assert notices(report)["not-converged"].level == "error"


def test_numbers_can_be_codes():
    tables = invented()
    tables["members"]["region"] = np.arange(2000) % 3
    report = report_of(basis_for(tables, {"covariates": "region"}, categorical="Region"))
    assert list(rows(report, "coefficients", "count", "All").term)[1:] == [
        "region: 1 against 0",
        "region: 2 against 0",
    ]
