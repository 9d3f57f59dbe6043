"""The models against R's actuar, published figures and dense linear algebra."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from medactuary.methods.credibility.model.variances import credibility

ESTIMATORS = ("unbiased", "ohlsson", "iterative")


def assert_nested(report, answer):
    estimates = report.table("estimates").set_index("group").loc[answer["labels"][-1]]
    assert_allclose(estimates["z"], answer["z"][-1], rtol=1e-8)
    assert_allclose(estimates["estimate"], answer["estimates"][-1], rtol=1e-8)
    found = report.table("parameters").loc[0, ["collective", "between", "within"]].astype(float)
    assert_allclose(found, [answer["collective"], *answer["variances"][-2:]], rtol=1e-8)
    for depth, level in enumerate(answer["parents"]):
        parents = report.table("parents").set_index("level").loc[level]
        assert [label.split(" / ")[-1] for label in parents["parent"]] == answer["labels"][depth]
        assert_allclose(parents["z"], answer["z"][depth], rtol=1e-8)
        assert_allclose(parents["estimate"], answer["estimates"][depth], rtol=1e-8)
        assert_allclose(report.table("levels")["between"][depth], answer["variances"][depth], rtol=1e-8)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    ("panel", "parents"),
    [
        ("ragged", []),
        ("ragged", ["district"]),
        ("full", ["region", "district"]),
        ("ragged", ["region", "district"]),
        ("hachemeister", ["cohort"]),
        ("medicare_recent", ["region", "division"]),
    ],
)
def test_flat_and_hierarchical_models_match_actuar(rated, actuar, panels, panel, parents, estimator):
    key = (panel, parents, estimator)
    (answer,) = [
        case for case in actuar["nested"] if (case["panel"], case["parents"], case["estimator"]) == key
    ]
    model = "hierarchical" if parents else "buhlmann-straub"
    assert_nested(
        rated(panels[panel], {"parent": parents} if parents else None, model=model, estimator=estimator),
        answer,
    )


def test_fitted_trending_matches_glm_then_actuar(rated, actuar, panels):
    frame, answers = panels["medicare_recent"], actuar["trended"]
    flat = rated(frame, trending="fitted")
    assert flat.table("preparation")["trend_rate"][0] == pytest.approx(answers["rate"], rel=1e-9)
    assert_nested(flat, answers["flat"])
    assert_nested(
        rated(frame, {"parent": ["region", "division"]}, trending="fitted", model="hierarchical"),
        answers["nested"],
    )


@pytest.mark.parametrize("estimator", ["unbiased", "iterative"])
@pytest.mark.parametrize("panel", ["full", "hachemeister", "medicare"])
def test_trend_model_matches_actuar(rated, actuar, panels, panel, estimator):
    (answer,) = [case for case in actuar["trend"] if (case["panel"], case["estimator"]) == (panel, estimator)]
    report = rated(panels[panel], model="trend", estimator=estimator)
    estimates, lines = (
        report.table(name).set_index("group").loc[answer["labels"]] for name in ("estimates", "lines")
    )
    assert_allclose(estimates["estimate"], answer["estimates"], rtol=1e-8)
    assert_allclose(estimates["z"], answer["z"], rtol=1e-8)
    assert_allclose(lines["z_slope"], answer["z_slope"], rtol=1e-8)
    found = report.table("parameters").loc[0, ["between", "within"]].astype(float)
    assert_allclose(found, [answer["between"], answer["within"]], rtol=1e-8)


def test_hachemeisters_states_give_the_published_figures(rated, panels):
    motor = panels["hachemeister"]
    nested = rated(motor, {"parent": "cohort"}, model="hierarchical", estimator="iterative").table(
        "estimates"
    )
    assert nested.sort_values("group")["estimate"].round().tolist() == [2048, 1524, 1875, 1497, 1585]
    assert rated(motor, model="trend").table("estimates")["estimate"].round().tolist() == [
        2457,
        1651,
        2071,
        1597,
        1698,
    ]


@pytest.mark.parametrize(
    ("complement", "expected"),
    [("exposure-weighted", [0.9139, 0.3882]), ("credibility-weighted", [0.9214, 0.3944])],
)
def test_textbook_example(rated, textbook, complement, expected):
    report = rated(textbook, complement=complement)
    # The second Z is 0.811736; rounding the between variance to 0.1757 on the way gives the printed 0.8118.
    assert_allclose(report.table("estimates")["z"], [0.7703, 0.8118], atol=1e-4)
    assert_allclose(report.table("estimates")["estimate"], expected, atol=5e-5)
    assert report.table("parameters")["basis"][0] == f"{complement} mean"


def test_one_exposure_gives_a_whole_row_of_seinerovas_table_2():
    """Her Table 1, and the row for Prague; she prints no data. The exposure follows from transportation."""
    within = np.array([88176.6, 46144.7, 10505.2, 213.409, 2845.7, 978.475])
    between = np.array([33.2866, 1.70322, 0.61971, 0.0102, 0.00391, 0.10424])
    printed = np.array([0.99941, 0.99404, 0.99626, 0.99539, 0.86106, 0.99793])
    exposure = printed[4] / (1 - printed[4]) * within[4] / between[4]
    assert exposure == pytest.approx(4.52e6, rel=0.005)
    assert_allclose(credibility(np.full(6, exposure), within, between), printed, atol=2e-5)


def test_a_full_panel_follows_seinerovas_equations_7_to_12(rated, panels):
    wide = panels["full"].pivot(index="group", columns="period")
    p, x = wide["exposure"].to_numpy(float), wide["rate"].to_numpy(float)
    (groups, periods), p_i = p.shape, p.sum(axis=1)
    x_i, mean = (p * x).sum(axis=1) / p_i, np.average(x, weights=p)
    p_star = np.sum(p_i * (1 - p_i / p.sum())) / (p.size - 1)
    within = np.sum(p * (x - x_i[:, None]) ** 2) / (groups * (periods - 1))
    between = (np.sum(p * (x - mean) ** 2) / (p.size - 1) - within) / p_star
    z = p_i / (p_i + within / between)
    found = rated(panels["full"], complement="exposure-weighted").table("estimates")
    assert_allclose(found["estimate"], z * x_i + (1 - z) * mean, rtol=1e-12)


def test_groups_with_off_centre_histories_get_the_best_linear_prediction(rated, panels):
    """Henderson's mixed-model equations, with the same variances, on all the rows at once."""
    frame = panels["full"]
    number = frame["group"].str[1:].astype(int)
    frame = frame[np.where(number % 2, frame["period"] <= 1 + number % 3, frame["period"] >= 8 - number % 3)]
    report = rated(frame, model="trend", periods_ahead=2)
    found = report.table("parameters").iloc[0]
    centre = np.average(frame["period"], weights=frame["exposure"])
    fixed = np.column_stack([np.ones(len(frame)), frame["period"] - centre])
    member = pd.get_dummies(frame["group"]).to_numpy(float)
    design = np.hstack([fixed, member, member * fixed[:, 1:]])
    weighted = design.T * frame["exposure"].to_numpy() / found["within"]
    prior = np.repeat([0, 1 / found["between"], 1 / found["between_slopes"]], [2, 60, 60])
    covariance = np.linalg.inv(weighted @ design + np.diag(prior))
    at = np.hstack([np.tile([1, 10 - centre], (60, 1)), np.eye(60), np.eye(60) * (10 - centre)])
    estimates = report.table("estimates")
    assert_allclose(estimates["estimate"], at @ covariance @ weighted @ frame["rate"], rtol=1e-9)
    assert_allclose(estimates["std_error"], np.sqrt(np.diag(at @ covariance @ at.T)), rtol=1e-9)


def test_hierarchical_standard_errors_are_those_of_the_mixed_model(rated, panels):
    frame = panels["ragged"]
    report = rated(frame, {"parent": ["region", "district"]}, model="hierarchical")
    blocks = [pd.get_dummies(frame[level]).to_numpy(float) for level in ("region", "district", "group")]
    design = np.hstack([np.ones((len(frame), 1)), *blocks])
    prior = np.repeat([0, *1 / report.table("levels")["between"]], [1, *(block.shape[1] for block in blocks)])
    weights = frame["exposure"].to_numpy() / report.table("parameters")["within"][0]
    covariance = np.linalg.inv(design.T * weights @ design + np.diag(prior))
    at = design[~frame["group"].duplicated()]
    assert_allclose(
        report.table("estimates")["std_error"], np.sqrt(np.diag(at @ covariance @ at.T)), rtol=1e-9
    )


def test_fitted_trend_is_a_poisson_regression_even_with_claim_free_periods(rated, panels):
    frame = panels["ragged"].assign(rate=lambda rows: rows["rate"].where(np.arange(len(rows)) % 7 > 0, 0))
    frame = frame[frame.groupby("group")["rate"].transform("sum") > 0]
    design = pd.get_dummies(frame["group"], dtype=float).assign(time=frame["period"])
    fit = sm.GLM(frame["rate"], design, sm.families.Poisson(), var_weights=frame["exposure"]).fit(tol=1e-10)
    found = rated(frame, trending="fitted").table("preparation")["trend_rate"][0]
    assert found == pytest.approx(np.expm1(fit.params["time"]), rel=1e-8)


def test_limited_fluctuation_derives_the_classical_1082_claims(rated):
    """With a variance equal to the mean, 90% within 5% takes 1,082.2 expected claims."""
    # Each rate is 0.1 ± 0.01 on 500 units, so the within variance is 0.1 too.
    frame = pd.DataFrame(
        {"group": [*"AABB"], "period": [1, 2, 1, 2], "exposure": 500, "amount": [45, 55, 55, 45]}
    )
    report = rated(frame, model="limited-fluctuation")
    assert report.table("parameters")["full_exposure"][0] * 0.1 == pytest.approx(1082.2, abs=0.05)
    assert_allclose(report.table("estimates")["z"], np.sqrt(100 / 1082.2), rtol=1e-4)


def test_limited_fluctuation_with_a_stated_standard(rated, textbook):
    report = rated(textbook, model="limited-fluctuation", full_exposure=8, complement="exposure-weighted")
    z = np.sqrt(7 / 8)
    assert_allclose(report.table("estimates")["z"], [z, 1])
    assert_allclose(report.table("estimates")["estimate"], [z + (1 - z) * 10 / 16, 1 / 3])
    assert any("an exposure of 8, as given" in notice.text for notice in report.notices)
