"""Verify names what differs, and allows for simulation error only where the draws differ."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from medactuary.analysis import InputError
from medactuary.review import verify
from medactuary.review.verify import verify_filing
from medactuary.workbook.layout.digests import digests_of, edits_since, keys_of
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from support import toy
from support.toy import beside, edited


def differences(path, kind, **more):
    report = verify_filing(path, **more)
    assert report.status == "fail"
    frame = report.table("differences")
    return {(row.sheet, row.cell): row for row in frame[frame["kind"] == kind].itertuples()}


def test_an_untouched_workbook_recomputes(path):
    report = verify_filing(path)
    assert (report.status, len(report.table("differences"))) == ("pass", 0)
    assert report.headlines[0].sentence.startswith("123 filed cells")
    assert "not a signature" in report.notices[-1].text


def test_an_edited_input_is_named_with_the_results_that_it_moves(path):
    with edited(path) as workbook:
        was, workbook["Toy data - claims"]["C9"] = workbook["Toy data - claims"]["C9"].value, 5000
    (found,) = differences(path, "input").values()
    assert (found.sheet, found.cell, found.item, found.filed) == ("Toy data - claims", "C9", "cost", "5000")
    assert f"{was:.15g}" in found.remark
    results = differences(path, "result")
    assert results["Toy people", "B12"].recomputed == "5000"
    assert results["Toy groups", "C6"].item == "Premium: East"
    assert ("Toy groups", "C5") not in results


def test_several_edits_are_each_named(path):
    with edited(path) as workbook:
        sheet = workbook["Toy data - claims"]
        sheet["B3"], sheet["C20"], sheet["D41"], sheet["C30"] = "North", 1.0, "Z", None
    assert [cell for _, cell in differences(path, "input")] == ["B3", "C20", "C30", "D41"]


def test_rows_and_columns_that_came_or_went_are_named(path):
    with edited(path) as workbook:
        sheet = workbook["Toy data - claims"]
        sheet.delete_rows(10, 2)
        sheet.insert_cols(1)
        sheet["A1"], sheet["D30"] = "new", 1.0
        workbook["Toy data - loadings"].delete_cols(1)
    found = {key: row.remark for key, row in differences(path, "input").items()}
    assert found == {
        ("Toy data - claims", "10:10"): "2 rows removed here.",
        ("Toy data - claims", "D30"): "Edited.",
        ("Toy data - claims", "A1"): "Added.",
        ("Toy data - loadings", ""): "The column 'group' was removed.",
    }


@pytest.mark.parametrize("value", [0.1, "much"])
def test_an_edited_setting_is_named(path, value):
    with edited(path) as workbook:
        beside(workbook["Toy settings"], "margin").value = value
    (found,) = differences(path, "setting").values()
    assert (found.cell, found.item, found.filed) == ("C5", "margin", str(value))
    assert "'0.05'" in found.remark


def test_edited_results_headlines_and_records_are_named(path, filing):
    report = filing.workspaces[0].result.report
    with edited(path) as workbook:
        workbook["Toy groups"]["C7"].value *= 1 + 1e-12
        workbook["Toy groups"]["F5"], workbook["Cover"]["B21"] = "perhaps", 1
        beside(workbook["Audit"], "Random seed").value = "2"
        beside(workbook["Cover"], "Reviewer").value = "R. Viewer"
    found = differences(path, "result")
    assert set(found) == {("Toy groups", "C7"), ("Toy groups", "F5"), ("Cover", "B21")}
    assert float(found["Toy groups", "C7"].recomputed) == pytest.approx(
        report.table("groups")["premium"][2], 1e-14
    )
    assert (found["Cover", "B21"].filed, found["Cover", "B21"].item) == ("1", "Average cost")
    assert float(found["Cover", "B21"].recomputed) == pytest.approx(report.headlines[0].value)
    assert [sheet for sheet, _ in differences(path, "record")] == ["Audit"]


def misfiled(filing, path, column, change):
    """A workbook that nobody edited, but whose result is not what its data give."""
    (workspace,) = filing.workspaces
    groups, *rest = workspace.result.report.tables
    frame = groups.frame.copy()
    frame.loc[1, column] += change * frame.loc[1, "error"]
    report = replace(workspace.result.report, tables=(replace(groups, frame=frame), *rest))
    workspace = replace(workspace, result=replace(workspace.result, report=report))
    return save_filing(Filing((workspace,)), path).path


def test_a_simulated_figure_is_allowed_its_error_and_an_exact_one_is_not(filing, tmp_path):
    exact = misfiled(filing, tmp_path / "a.xlsx", "premium", 0.01)
    assert list(differences(exact, "result")) == [("Toy groups", "C6")]
    report = verify_filing(misfiled(filing, tmp_path / "b.xlsx", "drawn", 0.01))
    assert (report.status, report.table("allowed")["cell"].tolist()) == ("caution", ["D6"])


def test_only_on_another_processor_may_a_fit_stop_at_another_point(filing, tmp_path, monkeypatch):
    groups, here = filing.workspaces[0].result.report.table("groups"), verify.environment()
    errors = groups["premium"][1] / groups["error"][1]
    near, far = (misfiled(filing, tmp_path / f"{by}.xlsx", "premium", by * errors) for by in (1e-5, 2e-4))
    assert verify_filing(near).status == "fail"
    monkeypatch.setattr(verify, "environment", lambda: here | {"Arithmetic": "other"})
    report = verify_filing(near)
    assert (report.status, report.table("allowed")["cell"].tolist()) == ("pass", ["C6"])
    assert "rounded-otherwise" in {notice.code for notice in report.notices}
    assert verify_filing(far).status == "fail"


@pytest.fixture(params=["stated", "evident"])
def other_draws(request, monkeypatch):
    run, here = toy.run, verify.environment()
    monkeypatch.setattr(
        toy, "run", lambda *given, rng, progress: run(*given, rng=np.random.default_rng(9), progress=progress)
    )
    if request.param == "stated":
        monkeypatch.setattr(verify, "environment", lambda: here | {"NumPy": "99"})


def test_other_draws_pass_within_their_error_and_it_says_so(path, other_draws):
    report = verify_filing(path)
    assert (report.status, len(report.table("differences"))) == ("caution", 0)
    (check,) = (check for check in report.checks if check.code == "simulation")
    assert "5 standard errors of the difference. That covers 6 figures. For 5 figures with no" in check.text


def test_with_other_draws_an_edit_or_a_larger_gap_is_still_caught(path, filing, other_draws, tmp_path):
    with edited(path) as workbook:
        workbook["Toy groups"]["D5"].value += 0.01
    assert list(differences(path, "result")) == [("Toy groups", "D5")]
    assert list(differences(misfiled(filing, tmp_path / "a.xlsx", "drawn", 12), "result")) == [
        ("Toy groups", "D6")
    ]
    assert list(differences(misfiled(filing, tmp_path / "b.xlsx", "premium", 0.1), "result")) == [
        ("Toy groups", "C6")
    ]


def test_a_workbook_without_results_is_not_verified(tmp_path):
    report = verify_filing(save_filing(Filing((toy.workspace(),)), tmp_path / "a.xlsx").path)
    assert (report.status, report.headlines[0].value) == ("fail", "Not verified")


def test_left_out_rows_are_given_apart(path, filing, tmp_path):
    # Without its notice about single rows, which would withhold the control totals.
    (workspace,) = filing.workspaces
    quiet = replace(workspace.result, report=replace(workspace.result.report, notices=()))
    filing = Filing((replace(workspace, result=quiet),))
    lean = save_filing(filing, tmp_path / "lean.xlsx", member_rows=False).path
    assert "--input claims=FILE" in verify_filing(lean).checks[-3].text
    assert verify_filing(lean).status == "fail"
    toy.claims().to_csv(tmp_path / "claims.csv", index=False)
    assert verify_filing(lean, data={"claims": tmp_path / "claims.csv"}).status == "pass"
    assert verify_filing(lean, data={"claims": path}).status == "pass"
    toy.claims()[1:].to_csv(tmp_path / "fewer.csv", index=False)
    (found,) = differences(lean, "input", data={"claims": tmp_path / "fewer.csv"}).values()
    assert "39 rows used, against 40 filed. The totals of 'cost' differ." in found.remark
    with pytest.raises(InputError, match="does not leave out 'loadings'"):
        verify_filing(lean, data={"loadings": path})


@given(st.dictionaries(st.integers(0, 299), st.integers(0, 5), min_size=1, max_size=12))
def test_the_digests_find_exactly_the_edited_cells(columns_by_row):
    cells = np.random.default_rng(1).integers(0, 50, (6, 300)).astype(float)
    filed = digests_of([keys_of(column) for column in cells])
    for row, column in columns_by_row.items():
        cells[column, row] += 0.25
    edits = edits_since(filed, [keys_of(column) for column in cells])
    assert {(edit.row, edit.columns) for edit in edits} == {
        (row, (at,)) for row, at in columns_by_row.items()
    }
