"""The standard formula and the undertaking-specific σ."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core.methods.solvency.plans import invented
from medactuary.analysis import InputError
from medactuary.methods.solvency import METHOD
from medactuary.methods.solvency.formula_report import formula_report, read_history
from medactuary.methods.solvency.options import SolvencyOptions
from medactuary.methods.solvency.rules import RULE_SETS
from medactuary.methods.solvency.standard_formula import specific_sigma
from medactuary.workspace.loading import load_workspace
from support.libreoffice import working_differences
from support.reports import notices, statuses

RULES = RULE_SETS["eu-2019"]
LOSSES = [80.0, 84, 78, 86, 82, 90]


def history_of(premium, losses, found=None, years=None):
    frame = pd.DataFrame(
        {"year": years or range(2015, 2015 + len(losses)), "premium": premium, "losses": losses}
    )
    inputs = load_workspace(METHOD, {**invented(50), "premium_history": frame}).inputs
    return read_history(inputs["premium_history"], RULES, [] if found is None else found)


def charges(**options):
    return (
        formula_report(SolvencyOptions(**options), None, 100, 15).table("standard_formula").set_index("basis")
    )


def test_premium_and_reserve_risk():
    # 3 × √(5² + 5 × 1.14 + 1.14²)
    assert charges(reserves=20).capital["standard"] == approx(16.970457, rel=1e-7)


def test_the_volume_is_the_larger_premium_with_future_ones_less_diversification():
    row = charges(next_premium=90, last_premium=110, future_premium=10, diversification=0.6).iloc[0]
    assert (row.premium_volume, row.volume, row.capital) == approx((120, 108, 16.2))


@pytest.mark.parametrize(("given", "used"), [(0.027, 0.027), (0.001, 0.05 / 3), (0.2, 0.05)])
def test_the_equalisation_sigma_stays_within_its_bounds(given, used):
    assert charges(equalisation_premium_sigma=given).capital["equalisation"] == approx(300 * used)


def test_the_specific_sigma_of_a_level_premium_has_a_closed_form():
    logs = np.log(np.array(LOSSES) / 100)
    estimate = np.exp(logs.mean() + logs.var() / 2) * np.sqrt(np.expm1(logs.var()))
    fit = history_of(100, LOSSES).fit
    assert fit.estimate == approx(estimate, rel=1e-6)
    assert fit.sigma == approx(0.04816405, rel=1e-6)


@pytest.mark.parametrize("delta", [0.0, 0.5, 1.0])
def test_the_specific_sigma_recovers_known_parameters(delta):
    rng = np.random.default_rng(1)
    premium = rng.lognormal(4, 1, 3000)
    variance = np.log1p(0.05**2 * ((1 - delta) * premium.mean() / premium + delta))
    fit = specific_sigma(RULES, premium, 0.8 * premium * rng.lognormal(-variance / 2, np.sqrt(variance)))
    assert fit.delta == approx(delta, abs=0.07)
    assert (fit.estimate, fit.credibility) == approx((0.04, 1), rel=0.05)


def test_odd_histories():
    found = []
    assert history_of(100, LOSSES[:4], found) is None
    assert history_of(100, [80] * 5, found, years=[2010, 2011, 2013, 2014, 2015]).fit.sigma == approx(0.033)
    assert [notice.code for notice in found] == ["short-history", "history-gap"]
    with pytest.raises(InputError, match="losses figure is 0"):
        history_of(100, [0, *LOSSES])


def test_a_model_far_below_the_formula_is_flagged():
    low, near = (formula_report(SolvencyOptions(), None, 100, capital) for capital in (1.5, 12))
    assert "10%" in notices(low)["below-standard-formula"].text
    assert (statuses(low), statuses(near)) == ({"standard-formula": "caution"}, {"standard-formula": "pass"})


def test_the_workings_recalculate_in_a_spreadsheet(tmp_path):
    options = SolvencyOptions(
        reserves=20, last_premium=120, diversification=0.8, equalisation_reserve_sigma=0.05
    )
    report = formula_report(options, history_of([70, 85, 80, 100, 95, 120], LOSSES), 100, 15)
    differences = working_differences(report, tmp_path)
    assert {"standard_formula.capital", "specific.sigma"} <= set(differences)
    assert max(differences.values()) < 1e-9
