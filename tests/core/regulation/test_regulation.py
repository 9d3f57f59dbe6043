"""The rule sets, and the formulas that two methods share."""

from datetime import date

import numpy as np
import pytest

from medactuary.analysis import InputError
from medactuary.regulation.premium_reserve import combined_charge, equalised, standard_charge, standard_sigmas
from medactuary.regulation.rule_sets import MEDICAL_EXPENSE, RULE_SETS, SEGMENTS, in_force
from medactuary.regulation.specific import specific_sigma
from medactuary.regulation.valuation import rule_set_notices, valuation_day

OLD, NEW = RULE_SETS["eu-2019"], RULE_SETS["eu-2027"]


def test_each_day_has_the_rule_set_of_the_amending_regulations():
    days = [date(2019, 12, 31), date(2020, 1, 1), date(2027, 1, 29), date(2027, 1, 30), date(2040, 1, 1)]
    assert [in_force(day) for day in days] == [None, OLD, OLD, NEW, NEW]


def test_an_amendment_keeps_what_it_does_not_name():
    assert list(NEW.constants) == list(OLD.constants)
    assert (OLD["cost_of_capital"], NEW["cost_of_capital"]) == (0.06, 0.0475)
    assert NEW.family("rates_down_correlation.interest") == {"equity": 0.5, "property": 0.5, "spread": 0.25}
    assert NEW.rests_on_one_source("taper") and not NEW.rests_on_one_source("taper_floor")


@pytest.mark.parametrize("rules", [OLD, NEW], ids=RULE_SETS)
def test_worked_figures(rules):
    charge = standard_charge(rules, 100, 20, 1, standard_sigmas(rules, MEDICAL_EXPENSE))
    assert charge.capital == pytest.approx(3 * (5**2 + 5 * 1.14 + 1.14**2) ** 0.5)
    assert [equalised(rules, given, 0.06) for given in (None, 0.01, 0.03, 0.09)] == [0.06, 0.02, 0.03, 0.06]
    fit = specific_sigma(rules, MEDICAL_EXPENSE, np.full(6, 100.0), np.array([80.0, 84, 78, 86, 82, 90]))
    assert fit.sigma == pytest.approx(0.04816405, rel=1e-6)


def test_segments_combine_as_the_matrix_of_annex_xv():
    volumes = np.random.default_rng(1).uniform(1, 100, (4, 2))
    charges = [
        standard_charge(OLD, *pair, 0.7, standard_sigmas(OLD, segment))
        for pair, segment in zip(volumes, SEGMENTS, strict=True)
    ]
    alone = np.array([charge.capital for charge in charges])
    matrix = (np.ones((4, 4)) + np.eye(4)) / 2
    assert combined_charge(OLD, charges).capital == pytest.approx(np.sqrt(alone @ matrix @ alone))


@pytest.mark.parametrize(
    "text", ["2027-03-31", "31.3.2027", "31/03/2027", "3/31/2027", "2027-03-31 00:00:00"]
)
def test_a_date_is_read(text):
    assert valuation_day(text) == date(2027, 3, 31)


@pytest.mark.parametrize("text", ["01/02/2027", "2027", "2027-02-30", "year end"])
def test_a_doubtful_date_is_refused(text):
    with pytest.raises(InputError, match="2026-12-31"):
        valuation_day(text)


def test_the_wrong_rule_set_for_the_date_is_a_warning_with_its_remedy():
    assert [notice.level for notice in rule_set_notices(OLD, date(2026, 12, 31))] == ["info"]
    _, warning = rule_set_notices(OLD, date(2027, 3, 31))
    assert (warning.level, warning.fix.settings) == ("warning", (("rules", "eu-2027"),))
