"""Scenarios, the choice of exhibits, commentary, currency, the example's mark and the sign-off."""

from dataclasses import replace

import pytest
from openpyxl import load_workbook

from medactuary.review.verify import verify_filing
from medactuary.workbook.opening import open_filing
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import EXAMPLE_MARK, Filing
from medactuary.workspace.presentation import Presentation
from medactuary.workspace.scenarios import Scenarios, Variation
from support import toy
from support.toy import beside, edited


def test_a_short_workbook_with_scenarios_reopens_whole_and_verifies(filing, tmp_path):
    presentation = Presentation({"": "=1+1 <b>\nMore", "table:groups": "Why."}, ("chart:bars",), False)
    scenarios = Scenarios((Variation("margin", ("0", "10%")),))
    workspace = replace(filing.workspaces[0], presentation=presentation, scenarios=scenarios).computed()
    path = save_filing(Filing((workspace,)), tmp_path / "a.xlsx").path
    workbook = load_workbook(path)
    results = [name for name in workbook.sheetnames if name.startswith("Toy") and " data" not in name]
    workings = [f"Toy calc - {name}" for name in ("premiums", "top", "means", "rows")]
    assert results == ["Toy summary", "Toy charts", *workings, "Toy settings"]
    first = beside(workbook["Toy summary"], "On the whole")
    assert (first.value, first.data_type, first.offset(row=1).value) == ("=1+1 <b>", "s", "More")
    assert beside(workbook["Toy summary"], "Cost by group").value == "Why."
    assert beside(workbook["Audit"], "Vary margin").value == "0; 10%"
    (back,) = open_filing(path).workspaces
    assert (back.presentation, back.scenarios) == (presentation, scenarios)
    toy.assert_same_report(back.current.report, workspace.result.report)
    report = verify_filing(path)
    assert report.status == "pass"
    assert int(report.headlines[0].sentence.split()[0]) > 123


def test_a_table_without_a_sheet_is_still_recomputed(filing, tmp_path, monkeypatch):
    short = replace(filing.workspaces[0], presentation=Presentation({}, (), False))
    path, run = save_filing(Filing((short,)), tmp_path / "a.xlsx").path, toy.run
    monkeypatch.setattr(
        toy, "run", lambda data, options, **more: run(data, replace(options, margin=0.051), **more)
    )
    assert verify_filing(path).table("differences")["item"].str.startswith("Premium: ").sum() == 5


def test_currency_rank_and_the_examples_mark_show(filing, tmp_path):
    (workspace,) = filing.workspaces
    report = workspace.result.report
    ranked = replace(report, headlines=(*report.headlines[:2], replace(report.headlines[2], rank=1)))
    workspace = replace(workspace, credit="Invented.", result=replace(workspace.result, report=ranked))
    cover = replace(filing.cover, currency="EUR", unit="thousands")
    path = save_filing(Filing((workspace,), cover), tmp_path / "a.xlsx").path
    workbook = load_workbook(path)
    assert [cell.value for cell in workbook["Toy summary"]["A"][2:5]] == [
        EXAMPLE_MARK,
        "Dearest group",
        "Average cost, in EUR thousands",
    ]
    assert [cell.value for cell in workbook["Toy groups"][4][1:3]] == ["Members", "Premium, in EUR thousands"]
    assert "<a:t>Cost, in EUR thousands</a:t>" in toy.unpacked(path)
    assert {sheet.oddHeader.center.text for sheet in workbook.worksheets[:-1]} == {EXAMPLE_MARK}
    assert workbook["Cover"]["A3"].value == EXAMPLE_MARK
    assert open_filing(path).workspaces[0].current.report.headlines == ranked.headlines
    assert verify_filing(path).status == "pass"


@pytest.fixture
def final(filing):
    return filing.with_cover(replace(filing.cover, reviewer="R. Viewer", status="Final"))


def test_a_sign_off_that_has_lapsed_is_not_shown_as_standing(final, tmp_path):
    path = save_filing(final, tmp_path / "a.xlsx").path
    assert (beside(load_workbook(path)["Cover"], "Status").value, open_filing(path).lapsed) == (
        "Final",
        False,
    )
    other = open_filing(path).with_workspaces(toy.filing(options={"margin": 0.2}).workspaces)
    save_filing(save_filing(other, path), path)
    assert beside(load_workbook(path)["Cover"], "Status").value.startswith("Draft")
    assert (open_filing(path).lapsed, open_filing(path).cover) == (True, final.cover)


@pytest.mark.parametrize("margin", [0.05, 0.2])
def test_a_sign_off_typed_in_a_spreadsheet_is_for_the_work_as_it_was_saved(path, margin):
    with edited(path) as workbook:
        beside(workbook["Cover"], "Status").value = "Final"
        beside(workbook["Toy settings"], "margin").value = margin
    assert open_filing(path).lapsed == (margin != 0.05)
