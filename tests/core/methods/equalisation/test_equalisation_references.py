"""Against the paper's tables, and against R (tests/reference/equalisation/make_answers.R)."""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from core.methods.equalisation.markets import arrays, column, frame, run
from medactuary.methods import method_named
from medactuary.workspace.examples import example_named, load_example
from support.libreoffice import working_differences

R = json.loads(
    (Path(__file__).parents[3] / "reference/equalisation/answers.json").read_text(encoding="utf-8")
)

# Neuhaus (1995), funds 1 to 12: the last two columns of Table A.1, and columns a.1 and b.1 of Table 5.1.
UNDER_65 = [140.71, 138.35, 140.84, 134.94, 155.06, 159.36, 151.06, 143.35, 136.67, 126.35, 142.73, 147.51]
OVER_65 = [716.46, 700.57, 660.28, 665.50, 831.16, 885.49, 741.92, 726.99, 696.97, 676.33, 725.48, 737.24]
A1 = [204.68, 200.63, 184.37, 198.28, 224.39, 237.00, 206.64, 202.48, 197.14, 188.85, 207.14, 204.37]
B1 = [204.37, 200.38, 184.71, 197.94, 224.38, 237.17, 207.04, 202.53, 196.99, 188.57, 206.81, 204.66]


@cache
def example(name):
    method = method_named("equalisation")
    return load_example(method, example_named(method, name)).computed().result.report


def test_table_a1_follows_from_the_printed_parameters():
    estimates = example("australia").table("estimates").groupby("class")["estimate"]
    # The exposures are printed in thousands, which matters most in the small class.
    assert estimates.get_group("Under 65").tolist() == pytest.approx(UNDER_65, abs=0.1)
    assert estimates.get_group("65 and over").tolist() == pytest.approx(OVER_65, abs=1.1)


def test_table_5_1_is_near_although_the_exposures_of_1993_are_not_printed():
    report = example("australia")
    assert column(report, "market-credibility") == pytest.approx(A1, abs=1.3)
    assert column(report, "pairwise-credibility") == pytest.approx(B1, abs=1.3)


def test_residual_arbitrage_has_the_scale_and_the_order_of_table_5_2():
    printed = np.array([29.5880, 31.9841, 29.5869, 32.0562, 34.7802, 38.1619, 53.2510])
    ours = example("australia").table("arbitrage")["residual"].to_numpy()
    assert ours == pytest.approx(printed, rel=0.025)
    assert np.argsort(ours).tolist() == np.argsort(printed).tolist()


@pytest.mark.parametrize("scheme", R["cms"]["unit_cost"])
def test_optimal_schemes_match_r(scheme):
    report = example("cms-states")
    ours = dict(
        zip(column(report, scheme, "insurer", year="2020"), column(report, scheme, year="2020"), strict=True)
    )
    assert ours == pytest.approx(R["cms"]["unit_cost"][scheme], rel=1e-10)
    assert column(report, scheme, "residual", "arbitrage", "2020") == pytest.approx(
        [R["cms"]["residual"][scheme]]
    )


def test_structural_parameters_match_the_plain_iteration_in_r():
    values = example("cms-states").table("parameters").groupby("parameter")["value"]
    assert values.get_group("eta").tolist() == pytest.approx(R["cms"]["eta"], rel=1e-10)
    assert values.get_group("phi").tolist() == pytest.approx(R["cms"]["phi"], rel=1e-10)
    between = np.array(R["cms"]["lambda"])[np.triu_indices(3)]
    assert values.get_group("lambda").tolist() == pytest.approx(between, rel=1e-8)


def test_one_class_is_the_iterative_buhlmann_straub_model_of_actuar():
    data = pd.read_csv(files("medactuary_resources") / "examples/cms_market.csv").query("payer == 'Medicaid'")
    estimates = run(data, mapping={"insurer": "state", "class": "payer"}).table("estimates")
    ours = dict(zip(estimates["insurer"], estimates["estimate"], strict=True))
    assert ours == pytest.approx(R["medicaid"]["estimate"], rel=1e-9)


def test_usage_mixed_and_partial_schemes_match_r():
    for scheme in ("usage", "mixed"):
        assert column(example("treatments"), scheme) == pytest.approx(
            list(R["meps"][scheme].values()), rel=1e-10
        )
    rated = example("unisex").table("rating_classes")
    assert rated["unit_cost"].tolist() == pytest.approx(list(R["meps"]["partial"].values()), rel=1e-10)


@pytest.mark.parametrize("weighted", [False, True])
def test_libreoffice_reaches_the_filed_figures_from_the_workings(weighted, tmp_path):
    weights = pd.DataFrame(
        {"insurer": ["F1", "F2", "F3"], "class": ["c0", None, None], "factor": [4, 0.5, 0]}
    )
    report = run(frame(*arrays(1, years=2, empty=0.3)), **({"weights": weights} if weighted else {}))
    differences = working_differences(report, tmp_path)
    assert {"insurers.transfer", "insurers.unit_cost", "insurers.profile", "classes.rate"} <= set(differences)
    assert max(differences.values()) < 1e-9
