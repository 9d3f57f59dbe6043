"""The appendix: De Vylder's iteration, and parameters that are given."""

import numpy as np
import pandas as pd
import pytest

from core.methods.equalisation.markets import arrays, column, frame, run
from medactuary import InputError
from medactuary.analysis import silent
from medactuary.methods.equalisation.model.credibility import Given, fit_credibility
from medactuary.methods.equalisation.model.de_vylder import de_vylder
from support.reports import notices, statuses


def levels(seed, insurers, classes, rank):
    """Observed levels and their precision, with Λ of this rank."""
    rng = np.random.default_rng(seed)
    precision = rng.lognormal(0, 1.2, (insurers, 1)) * rng.lognormal(0, 0.5, (insurers, classes))
    true = rng.normal(size=(insurers, rank)) @ rng.normal(size=(rank, classes))
    return true + rng.normal(size=precision.shape) / np.sqrt(precision), precision


def plain_iteration(observed, precision):
    """(A.14) to (A.16) as printed, symmetrised and kept free of negative variances; and its steps."""
    between = np.eye(observed.shape[1])
    for step in range(20_000):
        inverses = np.linalg.inv(between + np.eye(len(between)) / precision[:, None])
        gaps = observed - np.linalg.solve(inverses.sum(axis=0), np.matvec(inverses, observed).sum(axis=0))
        new = np.matvec(between @ inverses, gaps).T @ gaps / (len(gaps) - 1)
        variances, axes = np.linalg.eigh((new + new.T) / 2)
        before, between = between, (axes * variances.clip(0)) @ axes.T
        if np.abs(between - before).max() < 1e-11:
            return between, step
    raise AssertionError("no limit")


@pytest.mark.parametrize("shape", [(12, 2, 2), (5, 12, 3), (30, 8, 1), (40, 10, 0), (3, 3, 0), (60, 1, 0)])
@pytest.mark.parametrize("seed", range(3))
def test_the_accelerated_iteration_reaches_the_limit_of_the_plain_one(shape, seed):
    observed, precision = levels(seed, *shape)
    expected, steps = plain_iteration(observed, precision)
    found = de_vylder(observed, precision, None, 300, silent)
    assert found.outcome == "converged"
    assert found.between == pytest.approx(expected, abs=1e-6)
    assert len(found.changes) <= max(steps / 2, 40)


@pytest.mark.parametrize("empty", [0, 0.35])
def test_known_parameters_are_recovered_with_and_without_empty_cells(empty):
    rng = np.random.default_rng(4)
    mean, within, between = np.array([100, 500]), np.array([4e4, 9e5]), np.array([[100, 300], [300, 2500]])
    index = np.array([[0.8, 0.7], [0.9, 0.85], [0.95, 0.9], [1, 1]])
    exposure = rng.lognormal(5, 0.7, (4, 8000, 2)) * (rng.random((8000, 2)) >= empty)
    exposure *= rng.random((4, 8000, 1)) > 0.2
    true = rng.multivariate_normal(mean, between, 8000)
    benefits = index[:, None] * rng.normal(exposure * true, np.sqrt(exposure * within))
    model = fit_credibility(exposure, benefits, Given(), 300, silent)
    assert model.inflation == pytest.approx(index, rel=0.01)
    assert model.collective == pytest.approx(mean, rel=0.01)
    assert model.within == pytest.approx(within, rel=0.05)
    assert model.between == pytest.approx(between, rel=0.1)
    seen = model.exposure > 0
    assert ((model.estimates - true)[seen] ** 2).mean() < 0.6 * ((model.observed - true)[seen] ** 2).mean()


def test_rates_balance_to_the_actual_cost_of_each_class():
    rates = run(frame(*arrays(2, years=3, empty=0.2))).table("rates")
    by_class = rates[["credibility", "balanced"]].mul(rates["exposure"], axis=0).groupby(rates["class"]).sum()
    actual = rates.groupby("class")["benefits"].sum().to_numpy()
    assert by_class["balanced"].to_numpy() == pytest.approx(actual, rel=1e-12)
    assert by_class["credibility"].to_numpy() != pytest.approx(actual, rel=1e-5)


def test_the_currency_does_not_matter():
    exposure, benefits = arrays(5, years=3)
    one, other = (run(frame(exposure, benefits * unit)) for unit in (1, 1e-6))
    assert column(other, "market-credibility") * 1e6 == pytest.approx(column(one, "market-credibility"))


def test_the_number_of_threads_does_not_matter(monkeypatch):
    observed, precision = levels(1, 400, 20, 20)
    found = []
    for threads in "13":
        monkeypatch.setenv("MEDACTUARY_THREADS", threads)
        found.append(de_vylder(observed, precision, None, 300, silent).between)
    assert np.array_equal(*found)


def test_more_classes_than_insurers_is_named():
    report = run(frame(*arrays(1, years=4, insurers=4, classes=15)))
    assert statuses(report)["convergence"] == "pass"
    assert "rank 3 for 15 classes: 4 insurers are too few" in notices(report)["singular-lambda"].text


def test_insurers_that_differ_by_chance_alone_are_equalised_in_full():
    swing = np.array([[[1], [-1], [0.2]], [[-1], [1.1], [0]]])
    report = run(frame(np.full((2, 3, 1), 100), 10_000 + 900 * swing))
    assert "no-credibility" in notices(report)
    assert column(report, "market-credibility") == pytest.approx(column(report, "full"))


def test_experience_without_chance_is_believed():
    exposure, benefits = arrays(1, insurers=3, classes=6)
    report = run(frame(np.r_[exposure, exposure], np.r_[benefits, benefits * 1.05]))
    assert statuses(report)["convergence"] == "pass"
    assert column(report, "market-credibility") == pytest.approx(column(report, "market-empirical"), rel=1e-5)


def test_an_iteration_that_is_cut_short_says_so_and_fails_only_the_scheme_that_needs_it():
    market = frame(*arrays(1, years=3))
    for scheme, status in (("market-credibility", "fail"), ("market-empirical", "caution")):
        report = run(market, {"iterations": 2, "scheme": scheme})
        assert statuses(report)["convergence"] == status
        assert "provisional" in notices(report)["not-converged"].text


def test_without_a_joint_limit_each_class_is_estimated_on_its_own():
    market = frame(*arrays(2, years=2, insurers=6, classes=12, empty=0.5))
    report = run(market, {"iterations": 40})
    assert "diagonal" in notices(report)["not-converged"].text
    assert statuses(report)["convergence"] == "caution"
    together, alone = report.table("estimates"), run(market[market["class"] == "c0"]).table("estimates")
    assert together.loc[together["class"] == "c0", "estimate"].tolist() == pytest.approx(
        alone["estimate"].tolist()
    )


def test_a_class_seen_in_one_year_keeps_its_empirical_rates():
    exposure, benefits = arrays(1, years=3)
    exposure[:2, :, 2] = benefits[:2, :, 2] = 0
    report = run(frame(exposure, benefits))
    assert "'c2'" in notices(report)["class-without-credibility"].text
    rates = report.table("rates").query("`class` == 'c2'")
    assert rates["credibility"].tolist() == pytest.approx(rates["empirical"].tolist())


@pytest.mark.parametrize(
    "names", [("eta", "phi", "lambda", "T"), ("phi",), ("lambda", "T"), ("eta", "lambda")]
)
def test_the_table_of_parameters_can_be_given_back(names):
    market = frame(*arrays(7, years=3, insurers=8))
    first = run(market)
    parameters = first.table("parameters").astype(object)
    second = run(market, parameters=parameters[parameters["parameter"].isin(names)])
    assert column(second, "pairwise-credibility") == pytest.approx(column(first, "pairwise-credibility"))
    used = second.table("parameters")
    assert set(used.loc[used["given"], "parameter"]) == set(names)


def test_given_parameters_make_one_year_enough():
    rows = [("η", 100), ("Phi", 300), ("lambda", 1)]
    parameters = pd.DataFrame(rows, columns=["parameter", "value"]).assign(**{"class": "c0"})
    report = run(frame([[[100], [900]]], [[[12_000], [82_800]]]), parameters=parameters)
    # Z = n / (n + 300)
    assert report.table("estimates")["z"].tolist() == pytest.approx([0.25, 0.75])
    assert report.table("estimates")["estimate"].tolist() == pytest.approx([105, 94])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("gamma", "c0", None, None, 1)], "not a parameter"),
        ([("phi", "c0", None, None, 1)], "missing for 'c1'"),
        ([("phi", "c0", None, None, -1)], "cannot be negative"),
        ([("phi", "c9", None, None, 1)], "no class 'c9'"),
        ([("phi", "c0", "c1", None, 1)], "Only lambda"),
        ([("eta", "c0", None, 2001, 1)], "Only T"),
        ([("T", "c0", None, None, 1)], "needs a year"),
        ([("T", "c0", None, 2001, 0)], "above 0"),
        ([("T", "c0", None, 2001, 1), ("T", "c1", None, 2001, 1)], "in every year"),
        ([("lambda", "c0", "c1", None, 1), ("lambda", "c1", "c0", None, 2)], "different value"),
        (
            [("lambda", a, b, None, 1 + (a != b)) for a in ("c0", "c1") for b in ("c0", "c1")],
            "not a covariance",
        ),
    ],
)
def test_bad_parameters_are_refused_at_their_cell(rows, words):
    parameters = pd.DataFrame(
        rows, columns=["parameter", "class", "other_class", "year", "value"], dtype=object
    )
    with pytest.raises(InputError, match=words) as refusal:
        run(frame(*arrays(1, years=2, classes=2)), parameters=parameters)
    assert refusal.value.place.table == "parameters"
    assert refusal.value.place.row is not None
