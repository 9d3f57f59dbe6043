"""What is not entered, overridden, provisional or linked is said wherever it matters."""

from math import isnan

import pytest

import medactuary
from core.methods.scr.insurers import COMPLETE, SMALL, amounts_in
from medactuary.api.running import Computed
from medactuary.methods import method_named
from medactuary.workspace.examples import example_named, load_example
from medactuary_resources import EXAMPLES
from support.reports import check, notices


def statuses(report):
    return report.table("items").set_index("item")["status"]


def test_a_complete_insurer_passes_and_every_figure_has_its_article():
    report = COMPLETE.run(valuation="2026-12-31")
    assert report.status == "pass"
    assert report.table("items")["article"].str.contains(r"Art\. \d").all()
    assert all("Art. " in headline.sentence for headline in report.headlines)


def test_one_row_gives_a_ratio_that_is_marked_incomplete():
    report = SMALL.run()
    ratio = report.ranked_headlines[0]
    assert (ratio.label, ratio.value) == ("SCR ratio (incomplete)", pytest.approx(40 / 16.970457))
    assert "The SCR is incomplete" in report.verdict
    assert "floor is not entered" in report.headline("mcr").sentence
    assert check(report, "covered").status == "caution"
    empty = ["lapse", "catastrophe", "market", "default", "operational", "risk_margin"]
    assert amounts_in(report)[empty].isna().all()
    assert set(statuses(report)[empty]) == {"not entered"}
    assert isnan(report.table("s_25_01").set_index("row").loc["R0010", "C0040"])
    assert "Market (not entered)" in report.charts[0].x.labels


def test_without_own_funds_there_is_no_ratio():
    assert SMALL.run(tier1_unrestricted=None).headline("scr_ratio").value == "not entered"


@pytest.mark.parametrize(
    ("tables", "options", "named"),
    [
        ({"lapse": None}, {"lapse_reinsurance": 0}, "lapse risk"),
        ({"lapse": None}, {"lapse_reinsurance": 1e6}, "policy groups"),
        ({"pandemic": None}, {"pandemic_income": 0}, "pandemic risk"),
        ({"accidents": None}, {}, "mass accident risk"),
        ({"counterparties": None}, {}, "type 1"),
        ({"segments": "segment,premium | medical,6e8"}, {}, "the provision"),
        ({}, {"interest_down": None}, "Interest rates down"),
        ({}, {"gross_earned_year_before": None}, "year before"),
        ({}, {"other_receivables": None}, "Other receivables"),
    ],
)
def test_any_one_gap_leaves_the_scr_incomplete(tables, options, named):
    report = COMPLETE.having(**tables).run(**options)
    assert named in check(report, "scr-complete").text
    assert statuses(report)["scr"] == "incomplete"


def test_a_risk_that_does_not_arise_is_no_gap_unless_it_has_data():
    assert COMPLETE.having(lapse=None).run(nil="lapse").status == "pass"
    report = COMPLETE.run(nil="lapse")
    assert (amounts_in(report)["lapse"], notices(report)["nil-with-data"].level) == (8.2e6, "warning")


def test_each_fix_settles_what_it_is_offered_for():
    report = COMPLETE.run(life=None, intangible_assets=None, floor=None, valuation="2027-03-31")
    fixes = [each.fix for each in (*report.checks, *report.notices) if each.fix]
    fixed = COMPLETE.run(valuation="2027-03-31", **dict(pair for fix in fixes for pair in fix.settings))
    assert len(fixes) == 3
    assert [each.code for each in fixed.checks if each.status != "pass"] == ["one-source"]
    assert all(each.level == "info" for each in fixed.notices)


def test_the_valuation_date_recommends_the_rule_set():
    options = {"valuation": "2027-01-30"}
    assert (
        "eu-2027"
        in medactuary.run("scr", SMALL.tables, options=options, recommended=True).headline("scr").sentence
    )


def test_only_the_constants_that_move_this_result_are_named():
    report = SMALL.run(rules="eu-2027")
    constants = report.table("constants")
    moving = constants["constant"][constants["status"].str.contains("moves")]
    assert moving.tolist() == ["mcr_alpha.medical-expense", "mcr_beta.medical-expense"]
    assert "provisional" in report.headline("mcr").label and "provisional" in report.verdict
    assert "provisional" not in SMALL.run().headline("mcr").label


def test_an_override_acts_and_is_shown_everywhere():
    report = SMALL.having(overrides="constant,value,reason | mcr_alpha.medical-expense,6%,Asked").run(
        rules="eu-2027"
    )
    assert amounts_in(report)["mcr_linear"] == pytest.approx(0.06 * 20 + 0.047 * 100)
    assert report.table("overrides").iloc[0].tolist()[1:4] == [0.054, 0.06, "Asked"]
    assert "overridden" in report.verdict and "overridden" in report.headline("scr").sentence
    assert all("Overridden" in each.note for each in report.tables if each.name.startswith("s_2"))
    assert report.table("causes")["values"].tolist() == ["4.7% to 6%"]


def test_a_shortfall_is_in_the_verdict():
    assert "do not cover the SCR:" in COMPLETE.run(tier1_unrestricted=6e7).verdict


def test_linked_figures_fill_blanks_and_entered_ones_win():
    linked = SMALL.having(experience="provision,insured | 30,1000")
    pandemic = "country,persons,hospital,consultation | IE,,1,0 | MT,200,0,0"
    filled = linked.having(segments="segment,premium | medical,100", pandemic=pandemic).run()
    assert filled.table("segments")["reserve_volume"].tolist() == [30]
    assert amounts_in(filled)["pandemic"] == pytest.approx(0.4 * 800 * 0.01)
    overruled = linked.run()
    assert overruled.table("segments")["reserve_volume"].tolist() == [20]
    assert notices(overruled)["entered-wins"].level == "warning"


def test_the_experience_tab_gives_the_provision_and_the_persons():
    study = medactuary.experience(
        EXAMPLES / "invented_triangle.csv", enrolment=EXAMPLES / "invented_enrolment.csv"
    )
    provision, insured = study.table("provision").iloc[0]
    pandemic = "country,hospital,consultation | IE,5000,0"
    report = SMALL.having(segments="segment,premium | medical,1e7", pandemic=pandemic, experience=study).run()
    assert amounts_in(report)["pandemic"] == pytest.approx(0.4 * insured * 50)
    assert report.table("segments")["reserve_volume"].tolist() == pytest.approx([provision])


def test_the_solvency_tab_stands_beside_premium_risk_and_changes_nothing():
    method = method_named("solvency")
    plan = load_example(method, example_named(method, "small-plan")).with_options({"years": 2000})
    own = Computed.from_work(plan.computed())
    capital = own.table("capital").query("measure == 'VaR' and level == 0.995")["capital"].item()
    report = SMALL.having(own_model=own).run()
    assert report.table("own_model")["capital"].tolist() == pytest.approx([15, capital])
    assert amounts_in(report).equals(SMALL.amounts())
