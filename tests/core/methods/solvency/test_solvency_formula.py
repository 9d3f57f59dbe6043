"""The standard formula and the undertaking-specific σ, as this tab shows them."""

import pandas as pd
import pytest
from pytest import approx

from core.methods.solvency.plans import basis_for, invented, run
from medactuary.analysis import InputError
from support.libreoffice import working_differences
from support.reports import notices, statuses

LOSSES = [80.0, 84, 78, 86, 82, 90]


def with_history(premium, losses, years=None):
    years = years or range(2015, 2015 + len(losses))
    return {
        **invented(50),
        "premium_history": pd.DataFrame({"year": years, "premium": premium, "losses": losses}),
    }


def quick(tables=None, **options):
    return run(tables or invented(50), **{"engine": "literal", "next_premium": 100} | options)


def charges(**options):
    return quick(**options).table("standard_formula").set_index("basis")


@pytest.mark.parametrize("rules", ["eu-2019", "eu-2027"])
def test_premium_and_reserve_risk(rules):
    row = charges(reserves=20, rules=rules).iloc[0]
    # 3 × √(5² + 5 × 1.14 + 1.14²)
    assert (row.capital, row.rules) == (approx(16.970457, rel=1e-7), rules)


def test_the_rule_sets_stand_side_by_side():
    both = quick(reserves=20, rules="eu-2027").table("rule_sets")
    assert (list(both.capital), list(both.used)) == (approx([16.970457] * 2), [False, True])


def test_a_rule_set_that_is_not_in_force_is_questioned():
    assert notices(quick(valuation="2027-12-31"))["rule-set-date"].fix.settings == (("rules", "eu-2027"),)


def test_the_volume_is_the_larger_premium_with_future_ones_less_diversification():
    row = charges(next_premium=90, last_premium=110, future_premium=10, diversification=0.6).iloc[0]
    assert (row.premium_volume, row.volume, row.capital) == approx((120, 108, 16.2))


@pytest.mark.parametrize(("given", "used"), [(0.027, 0.027), (0.001, 0.05 / 3)])
def test_the_equalisation_sigma_stays_within_its_bounds(given, used):
    report = quick(equalisation_premium_sigma=given)
    assert report.table("standard_formula").capital[1] == approx(300 * used)
    assert ("equalisation-sigma" in notices(report)) == (given != used)


def test_the_specific_sigma_of_a_level_premium_is_that_of_its_closed_form():
    assert quick(with_history(100, LOSSES)).table("specific_sigma").sigma.item() == approx(
        0.04816405, rel=1e-6
    )


def test_odd_histories():
    short = basis_for(with_history(100, LOSSES[:4]))
    assert (short.history, short.notices[-1].code) == (None, "short-history")
    broken = quick(with_history(100, [80] * 5, years=[2010, 2011, 2013, 2014, 2015]))
    assert broken.table("specific_sigma").sigma.item() == approx(0.033)
    assert "history-gap" in notices(broken)
    with pytest.raises(InputError, match="losses figure is 0"):
        basis_for(with_history(100, [0, *LOSSES]))


def test_a_model_far_below_the_formula_is_flagged():
    low, near = quick(next_premium=1e8), quick()
    assert "trend risk" in notices(low)["below-standard-formula"].text
    assert [statuses(report)["standard-formula"] for report in (low, near)] == ["caution", "pass"]


def test_the_workings_recalculate_in_a_spreadsheet(tmp_path):
    tables = with_history([70, 85, 80, 100, 95, 120], LOSSES)
    report = quick(
        tables, reserves=20, last_premium=120, diversification=0.8, equalisation_reserve_sigma=0.05
    )
    assert "specific-diversified" in notices(report)
    differences = working_differences(report, tmp_path)
    assert {"standard_formula.capital", "specific.sigma"} <= set(differences)
    assert max(differences.values()) < 1e-9
