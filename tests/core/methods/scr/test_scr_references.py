"""The formula against outside answers, and against cases that the articles settle by hand."""

import numpy as np
import pytest

from core.methods.scr.insurers import CASES, COMPLETE, HISTORY, SMALL, known, random_insurer
from support.libreoffice import working_differences
from support.reports import notices


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("rules", ["eu-2019", "eu-2027"])
def test_the_answers_of_solvency2_and_a_separate_script(name, rules):
    expected, report = CASES[name]["answers"][rules], known(name).run(rules=rules)
    amounts = report.table("items").set_index("item")["amount"]
    assert amounts[list(expected)].to_dict() == pytest.approx(expected, rel=1e-10)
    assert "mixed-units" not in notices(report)
    sides = report.table("rule_sets").set_index("figure")
    for side, answers in CASES[name]["answers"].items():
        found = sides.loc[["SCR", "MCR", "Risk margin"], side.replace("-", "_")].tolist()
        assert found == pytest.approx([answers[item] for item in ("scr", "mcr", "risk_margin")], rel=1e-10)


@pytest.mark.parametrize(
    ("column", "standing", "p", "multiple"),
    [
        ("quality_step", 3, 0.0024, 3),
        ("category", "bank", 0.005, 5),  # 7.05% of the loss: just past the first limit
        ("solvency_ratio", "160%", 0.0008, 3),
        ("solvency_ratio", 3, 0.0001, 3),
        ("category", "sovereign", 0, 3),
        ("quality_step", 5, 0.042, None),  # 20.06%: all of it
    ],
)
def test_one_counterparty_is_a_coin_toss(column, standing, p, multiple):
    type1 = SMALL.having(counterparties=f"name,cash,{column} | A,10,{standing}").amounts()["type1"]
    assert type1 == pytest.approx(multiple * 10 * np.sqrt(p * (1 - p)) if multiple else 10)


def test_a_group_is_one_name_with_a_weighted_probability():
    rows = "name,cash,recoverables,risk_mitigation,collateral,quality_step | Re,6,,,,2 | RE,,6,4,4,4"
    (row,) = SMALL.having(counterparties=rows).run().table("counterparties").itertuples()
    assert (row.loss, row.probability) == pytest.approx((6 + 2, (6 * 0.0005 + 2 * 0.012) / 8))


def test_the_absolute_floor_can_exceed_the_scr():
    report = SMALL.run(floor=30)
    assert report.headline("mcr").value == 30
    assert "above the SCR" in report.headline("mcr").sentence


def test_equalisation_cannot_cut_sigma_below_a_third():
    report = SMALL.having(segments="segment,premium,equalisation_premium_sigma | medical,100,1%").run()
    assert report.headline("scr").value == pytest.approx(3 * 0.05 / 3 * 100)
    assert notices(report)["equalisation-sigma"].level == "warning"


def test_a_specific_sigma_counts_only_when_chosen_and_ends_geographical_diversification():
    insurer = SMALL.having(segments="segment,premium,div | medical,100,0.6", premium_history=HISTORY)
    assert insurer.amounts()["scr"] == pytest.approx(3 * 0.05 * 90)
    report = insurer.run(specific_sigma=True)
    assert report.headline("scr").value == pytest.approx(3 * 0.04816405 * 100, rel=1e-6)
    assert notices(report)["div-not-allowed"].place.cell == "C2"


def test_tax_relief_is_at_most_the_tax_on_the_loss():
    report = SMALL.run(tax_rate=0.25, deferred_tax_liability=1, future_profit_relief=9)
    assert report.headline("scr").value == pytest.approx(0.75 * 16.970457)
    assert "tax-relief-capped" in notices(report)


def test_a_run_off_of_best_estimates_scales_the_first_scr():
    insurer = SMALL.having(run_off="year,best_estimate,spot_rate | 0,20,0 | 1,4,10%").entering(run_off_scr=10)
    assert insurer.amounts()["risk_margin"] == pytest.approx(0.06 * (10 + 2 / 1.1**2))
    assert insurer.amounts(rules="eu-2027")["risk_margin"] == pytest.approx(0.0475 * (10 + 0.96 * 2 / 1.1**2))


@pytest.mark.parametrize(
    "insurer",
    [
        SMALL,
        random_insurer(1).having(
            overrides="constant,value | taper,0.9 | step_default.1,1% | lapse_shock,0.3"
        ),
        random_insurer(2).entering(tier1_unrestricted=-5),
    ],
    ids=["one row", "overridden", "negative own funds"],
)
def test_libreoffice_gets_every_figure_from_the_live_formulas(insurer, tmp_path):
    found = working_differences(insurer.run(), tmp_path)
    assert {"scr.scr", "mcr.mcr", "own_funds.scr_ratio", "segments.capital"} <= set(found)
    assert found == pytest.approx(dict.fromkeys(found, 0), abs=1e-9)


def test_the_forms_pass_the_sums_that_the_templates_imply():
    report = COMPLETE.run(add_on=1e6)
    scr, health, mcr = (report.table(name).set_index("row") for name in ("s_25_01", "s_26_04", "s_28_01"))
    assert scr.loc["R0010":"R0070", "C0040"].sum() == pytest.approx(scr.loc["R0100", "C0040"])
    adjusted = scr.loc["R0100", "C0040"] + scr.loc["R0130":"R0150", "C0100"].sum()
    assert [adjusted, adjusted + 1e6] == pytest.approx(scr.loc[["R0200", "R0220"], "C0100"].tolist())
    assert health.loc["R1500":"R1530", "C0260"].sum() == pytest.approx(health.loc["R1540", "C0260"])
    parts = health.loc["R1400", "C0240"] + health.loc["R1540", "C0260"] + health.loc["R1600", "C0280"]
    assert parts == pytest.approx(scr.loc["R0040", "C0040"]) == health.loc["R1700", "C0280"]
    volumes = report.table("s_26_04_volumes").set_index("row")
    premium_reserve = 3 * volumes.loc["R1050", "C0100"] * volumes.loc["R1040", "C0170"]
    assert premium_reserve == pytest.approx(health.loc["R1100", "C0180"])
    assert 0.047 * mcr.loc["R0020", ["C0020", "C0030"]].sum() == pytest.approx(mcr.loc["R0300", "C0070"])
    bounds = mcr.loc["R0310":"R0330", "C0070"] / scr.loc["R0220", "C0100"]
    assert bounds.tolist() == pytest.approx([1, 0.45, 0.25])
    assert all("not the XBRL return" in each.note for each in report.tables if each.name.startswith("s_2"))
