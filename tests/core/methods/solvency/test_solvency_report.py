"""What the user is told: the answer, the model check, and odd data."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core.methods.solvency.plans import basis_for, invented, run, with_portfolio
from medactuary.analysis import InputError
from support.reports import notices, statuses


@pytest.fixture(scope="module")
def report():
    return run(invented(4000), level=0.9, contribution=440, own_funds=300_000, risks="trend,process")


def changed(table, **columns):
    tables = with_portfolio(invented(1000), 200)
    return {**tables, table: tables[table].assign(**columns)}


def codes(basis):
    return {notice.code for notice in basis.notices}


def test_the_figures_hang_together(report):
    capital, position = report.table("capital"), report.table("position").iloc[0]
    mean = report.table("distribution")["mean"].item()
    assert list(zip(capital.measure, capital.level, strict=True)) == [
        ("VaR", 0.9),
        ("ES", 0.9),
        ("VaR", 0.995),
        ("ES", 0.99),
    ]
    assert list(capital.shortfall) == approx(list(capital.capital + mean - 440 * 4000))
    assert position.solvency_ratio == approx(300_000 / capital.capital[0])
    assert report.table("branches").reimbursement.sum() == approx(mean)
    assert list(report.table("risks").risk) == ["process", "trend"]
    assert report.table("risks").added.sum() == approx(capital.capital[0])
    assert list(report.table("allocation").groupby("level").capital.sum()) == approx(
        list(capital.capital[[1, 3]])
    )


def test_the_contribution_needed_meets_its_target(report):
    needed = report.table("position").target_contribution.item()
    again = run(invented(4000), level=0.9, contribution=needed, risks="trend,process")
    assert again.table("position").loss_probability.item() == approx(0.05, rel=0.01)


def test_actual_and_expected_balance(report):
    by_sex = report.table("actual_expected").query("covariate == 'sex' and branch == 'All'")
    assert by_sex.episodes.sum() == len(invented(4000)["episodes"])
    assert list(by_sex.expected_episodes) == approx(list(by_sex.episodes), rel=0.03)
    assert "c by age" in {chart.view for chart in report.charts if chart.name == "fit_share"}


def test_the_model_check_passes_the_true_model(report):
    assert (statuses(report)["model-check"], statuses(report)["spread"]) == ("pass", "pass")
    assert report.table("model_choice").query("best").severity_model.item() != "lognormal"


def test_the_model_check_is_like_for_like_when_amounts_are_blank():
    tables = invented(6000)
    tables["episodes"].loc[::2, "amount"] = np.nan
    report = run(tables, trend=0.3, specific_retention=500)
    check, episodes = (
        report.table("model_check").set_index("branch"),
        tables["episodes"].query("branch == 'c'"),
    )
    by_hand = (episodes.amount - np.maximum(0.1 * episodes.amount, 300)).clip(lower=0).sum()
    assert check.actual["c"] == approx(by_hand)
    assert check.gap.abs().max() < 0.05
    assert report.table("branches").episodes.sum() == approx(len(tables["episodes"]), rel=0.01)


def test_a_branch_with_no_annual_terms_has_no_simulation_error_in_the_model_check():
    tables = invented(1000)
    episodes = tables["episodes"]
    # Many branches, as rounding often happens to cancel.
    episodes["branch"] = episodes.branch.where(episodes.branch == "a", (episodes.index % 12).astype(str))
    errors = run(with_portfolio(tables, 200)).table("model_check").set_index("branch").modelled_error
    assert errors["a"] > 0
    assert list(errors.drop(["a", "All"])) == [0] * 12


def test_the_model_check_finds_a_wrong_model_and_a_better_one():
    tables = invented(8000, sigma=1.5)
    tables["benefits"]["episode_cap"] = [100, 300, 3000]
    report = run(tables)
    assert statuses(report)["model-check"] != "pass"
    assert report.table("model_choice").query("best").severity_model.item() != "gamma"
    assert report.table("model_choice").sort_values("severity_aic").severity_model.iloc[0] == "lognormal"


def test_costs_that_cluster_in_members_are_flagged():
    tables = invented(6000)
    episodes = tables["episodes"].assign(branch="c")
    episodes["amount"] = np.random.default_rng(1).gamma(1, 1000, 6000)[episodes.member]
    assert statuses(run({**tables, "episodes": episodes}))["spread"] == "caution"


def test_blank_options_are_explained_and_a_branch_may_be_called_all():
    report = run(changed("episodes", branch=lambda e: e.branch.replace("a", "All")))
    assert {"no-contribution", "no-own-funds", "branch-without-terms", "terms-without-episodes"} <= set(
        notices(report)
    )
    assert report.table("model_check").branch.is_unique
    assert list(report.table("capital").shortfall) == list(report.table("capital").capital)


@pytest.mark.parametrize(
    ("tables", "options"),
    [
        (changed("episodes", amount=100.0), {"severity_model": "lognormal"}),
        (
            changed("episodes", amount=lambda e: e.amount.where(e.branch != "c")),
            {"risks": "process,parameter"},
        ),
        (invented(15), {"severity_model": "empirical", "risks": "process,parameter,trend"}),
        (with_portfolio(invented(), 1), {"aggregate_retention": 0}),
        (changed("episodes", member=3), {}),
        (with_portfolio(invented(), 50), {"specific_retention": 0, "risks": "process,parameter"}),
        (invented(), {"risks": "trend", "trend_sd": 0, "own_funds": 1}),
    ],
    ids=[
        "one tariff",
        "a branch with no amounts",
        "fifteen members",
        "all reinsured",
        "one claimant",
        "nothing kept",
        "no risk",
    ],
)
def test_odd_plans_get_figures(tables, options):
    report = run(tables, **options)
    for name in ("capital", "distribution", "branches", "risks", "standard_formula"):
        assert np.isfinite(report.table(name).select_dtypes("number")).all(axis=None), name
    assert np.isfinite([headline.value for headline in report.headlines]).all()
    assert not any(
        "nan" in item.text.split() or "nan%" in item.text for item in (*report.checks, *report.notices)
    )


@pytest.mark.parametrize(
    "terms", [{"coinsurance": 1}, {"episode_cap": 0}, {"family_cap": 0}, {"deductible": 1e6}], ids=str
)
def test_a_plan_that_pays_nothing_needs_no_capital(terms):
    report = run(changed("benefits", **terms), risks="parameter", own_funds=5, contribution=2)
    assert "nothing-paid" in notices(report)
    assert "fail" not in statuses(report).values()
    assert list(report.table("capital").capital) == [0, 0, 0]
    assert list(report.table("capital").shortfall) == [-400, -400, -400]


def test_a_year_that_is_fixed_by_stop_loss_has_no_capital_at_all():
    report = run(invented(), aggregate_retention=1000.1)
    assert list(report.table("capital").capital) == [0, 0, 0]
    assert "aggregate stop-loss" in notices(report)["below-standard-formula"].text


def test_a_var_below_the_mean_and_an_option_with_no_effect_are_pointed_out():
    found = notices(run(with_portfolio(invented(), 100), level=0.5, trend_sd=0.1))
    assert "negative-capital" in found
    assert "trend_sd" in found["idle-options"].text


def test_a_tariff_equal_to_the_deductible_does_not_fail_the_model():
    assert statuses(run(changed("episodes", amount=50.0)))["model-check"] == "pass"


def test_zero_amounts_and_unknown_members_are_left_out_by_name():
    tables = invented()
    odd = pd.DataFrame({"member": [1, 99999], "branch": "a", "amount": [0, 500]})
    basis = basis_for({**tables, "episodes": pd.concat([tables["episodes"], odd])})
    assert {"zero-amounts", "unknown-members"} <= codes(basis)
    assert basis.plan.exact_moments == approx(basis_for(tables).plan.exact_moments)


def test_negative_amounts_need_a_choice():
    tables = invented()
    episodes = tables["episodes"]
    reversed_ = {**tables, "episodes": pd.concat([episodes, episodes[:5].assign(amount=lambda e: -e.amount)])}
    with pytest.raises(InputError, match="negative_amounts"):
        basis_for(reversed_)
    for choice, left in (("leave-out", episodes), ("net", episodes[5:])):
        want = basis_for({**tables, "episodes": left}).plan.exact_moments
        assert basis_for(reversed_, negative_amounts=choice).plan.exact_moments == approx(want)


def test_a_level_seen_only_next_year_is_priced_as_the_most_common():
    common = invented(1000)["members"].sex.mode().item()
    basis = basis_for(changed("portfolio", sex="X"))
    assert "new-level" in codes(basis)
    assert basis.plan.exact_moments == approx(basis_for(changed("portfolio", sex=common)).plan.exact_moments)


@pytest.mark.parametrize(
    ("tables", "code"),
    [
        (changed("portfolio", age=999), "extrapolated"),
        (changed("members", age=lambda m: m.age.where(m.index > 99)), "blank-covariate"),
        (changed("members", sex="F"), "constant-covariate"),
        (changed("members", exposure=lambda m: 1.0 * (m.index > 9)), "uninsured-episodes"),
        (changed("members", exposure=12), "long-exposure"),
    ],
)
def test_odd_members_are_named(tables, code):
    basis = basis_for(tables)
    assert code in codes(basis)
    assert np.isfinite(basis.plan.exact_moments).all()


def test_the_order_of_rows_does_not_matter():
    tables = invented()
    shuffled = {name: frame.sample(frac=1, random_state=1) for name, frame in tables.items()}
    assert basis_for(shuffled).plan.exact_moments == approx(basis_for(tables).plan.exact_moments)


@pytest.mark.parametrize(
    ("tables", "options", "code"),
    [
        (changed("episodes", member=lambda e: e.member + 10**6), {}, "unknown-members"),
        (changed("episodes", amount=0), {}, "too-few-episodes"),
        (changed("episodes", branch=lambda e: e.index), {}, "too-many-branches"),
        (changed("members", sex=lambda m: "S" + m.member.astype(str)), {}, "too-many-levels"),
        (changed("members", exposure=0), {}, "no-exposure"),
        (changed("portfolio", age="old"), {}, "covariate-kind"),
        ({**invented(), "portfolio": pd.DataFrame({"member": [1, 2], "age": 40})}, {}, "missing-covariate"),
        (invented(), {"risks": ""}, "no-risks"),
        (invented(), {"categorical": "region"}, "unknown-covariate"),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_place(tables, options, code):
    with pytest.raises(InputError) as refusal:
        basis_for(tables, **options)
    assert refusal.value.code == code
    assert str(refusal.value.place)
