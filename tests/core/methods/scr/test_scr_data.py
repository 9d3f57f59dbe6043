"""Impossible input is refused at its cell, and doubtful input is questioned."""

import pandas as pd
import pytest

from core.methods.scr.insurers import COMPLETE, HISTORY, SMALL, known
from medactuary import InputError
from support.reports import check, notices

COVER = "segment,premium,cover_reserve,cover_attachment,cover_size | medical,100,"
ACCIDENTS = "scenario,country,medical_treatment,persons | "


@pytest.mark.parametrize(
    ("name", "text", "code", "cell"),
    [
        ("segments", "segment,premium | medical,1 | motor,1", "unknown-segment", "A3"),
        ("segments", "segment,premium | medical,1 | Medical expense,1", "repeated-row", "A3"),
        ("segments", "segment,premium | medical,0", "no-volume", "B2"),
        ("segments", "segment,premium,div | medical,1,0.01", "low-div", "C2"),
        ("segments", "segment,premium,div | non-proportional,1,0.8", "div-not-allowed", "C2"),
        ("segments", COVER + "20,22,5", "cover-attachment", "D2"),
        ("segments", COVER + "20,,5 | income,9,2,2,1", "cover-incomplete", "D2"),
        ("accidents", ACCIDENTS + "flood,IE,1,", "unknown-scenario", "A2"),
        ("accidents", ACCIDENTS + "mass,IE,1, | mass,Ireland,1,", "repeated-row", "B3"),
        ("accidents", ACCIDENTS + "mass,IE,1,500", "mass-persons", "D2"),
        ("accidents", ACCIDENTS + "concentration,IE,1, | concentration,MT,1,9", "no-persons", "D2"),
        ("pandemic", "country,persons,hospital,consultation | IE,,1,1 | MT,9,1,1", "no-persons", "B2"),
        ("counterparties", "name,cash,quality_step | A,1,2.5", "quality-step", "C2"),
        ("counterparties", "name,cash,category | A,1,shop", "unknown-category", "C2"),
        ("counterparties", "name,cash | A,1 | B,", "no-exposure", "B3"),
        ("run_off", "year,scr,spot_rate | 0,9,0 | 2,1,0", "run-off-years", "A3"),
        ("run_off", "year,best_estimate,spot_rate | 0,9,0 | 1,-1,0", "run-off-scale", "B3"),
        ("premium_history", "year,premium,losses | 2020,9,0", "history-zero", "C2"),
        ("overrides", "constant,value | tapir,0.9", "unknown-constant", "A2"),
        ("overrides", "constant,value | taper,96", "out-of-range", "B2"),
        ("overrides", "constant,value | mcr_corridor.lower,0.5", "out-of-range", "B2"),
    ],
)
def test_a_refusal_names_its_cell(name, text, code, cell):
    with pytest.raises(InputError) as refusal:
        SMALL.having(**{name: text}).run(rules="eu-2027")
    assert (refusal.value.code, refusal.value.place.table, refusal.value.place.cell) == (code, name, cell)
    assert refusal.value.remedy


@pytest.mark.parametrize(
    "options",
    [{"equity": -1}, {"tax_rate": 25}, {"absorbed": 99}, {"specific_sigma": True}, {"valuation": "soon"}],
)
def test_a_refusal_names_its_option(options):
    with pytest.raises(InputError) as refusal:
        SMALL.run(**options)
    assert [refusal.value.place.option] == list(options)


def test_too_many_rows_are_refused():
    with pytest.raises(InputError, match="limit is 1,000"):
        SMALL.having(lapse=pd.DataFrame({"group": range(1001), "rise": 1})).run()


@pytest.mark.parametrize(
    ("tables", "code"),
    [
        ({"segments": "segment,premium,written | medical,100,130"}, "last-premium"),
        ({"accidents": ACCIDENTS + "mass,Irland,900,"}, "country-unlisted"),
        (
            {
                "accidents": ACCIDENTS + "mass,IE,900,",
                "pandemic": "country,persons,hospital,consultation | Malta,9,9,1",
            },
            "country-left-out",
        ),
        ({"counterparties": "name,cash | A,9"}, "unrated"),
        ({"counterparties": "name,cash,collateral,quality_step | A,9,5,2"}, "collateral-unused"),
        ({"run_off": "year,scr,spot_rate | 0,9,0 | 1,8,0"}, "run-off-unfinished"),
        ({"run_off": "year,scr,spot_rate | 0,9,0.4 | 1,0,0.4"}, "high-rate"),
        ({"premium_history": HISTORY[:4]}, "short-history"),
        ({"premium_history": HISTORY.assign(losses=HISTORY["losses"] / 1000)}, "mixed-units"),
    ],
)
def test_doubtful_tables_get_a_warning(tables, code):
    assert [each.code for each in SMALL.having(**tables).run().notices if each.level != "info"] == [code]


@pytest.mark.parametrize(
    "name", ["deferred_tax_liability", "pandemic_recovery", "run_off_scr", "defaulted_loans"]
)
def test_a_figure_without_effect_gets_a_warning(name):
    assert notices(SMALL.run(**{name: 2}))["no-effect"].place.option == name


@pytest.mark.parametrize("factor", [1000, 0.001])
@pytest.mark.parametrize(
    "what",
    [
        *("tier1_unrestricted", "tier2", "floor", "gross_earned", "equity", "deferred_tax_liability"),
        *(("segments", "provision"), ("lapse", "rise"), ("pandemic", "hospital"), ("run_off", "scr")),
    ],
    ids=str,
)
def test_an_amount_in_another_unit_is_questioned(what, factor):
    report = COMPLETE.scaled(factor, only=what).run()
    assert check(report, "units").status == "caution"
    assert what in [each.place.option for each in report.notices] or what[0] in [
        each.place.table for each in report.notices
    ]


@pytest.mark.parametrize(
    "insurer",
    [
        COMPLETE.scaled(1e-6),
        known("four_segments").entering(tier1_unrestricted=8e6, tier1_restricted=0, tier2=0, tier3=0),
        SMALL.having(segments="segment,premium,provision | medical,400000,30000").entering(
            tier1_unrestricted=5e6, floor=2.7e6, equity=9e5, gross_earned=1.5e5, gross_earned_year_before=2e4
        ),
    ],
    ids=["in millions", "in distress", "a start-up"],
)
def test_an_unusual_insurer_in_one_unit_is_not(insurer):
    assert check(insurer.run(), "units").status == "pass"
