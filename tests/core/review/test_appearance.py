"""Verify finds what changes the look of a filing while its values stay, and lets a plain re-save pass."""

import shutil
from dataclasses import replace

import pytest
from openpyxl import load_workbook
from openpyxl.comments import Comment
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font, PatternFill
from openpyxl.styles.colors import Color

from core.workbook.frozen import WORKBOOKS
from core.workbook.parts import rewrite
from medactuary.analysis import InputError, Step, Working, silent
from medactuary.review.verify import verify_filing
from medactuary.workbook.opening import open_filing
from medactuary.workbook.reading.appearance import appearance_changes
from medactuary.workbook.reading.saved import SavedBook
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from support.toy import edited

CHART, GROUPS, CALC = "xl/charts/chart4.xml", "Toy groups", "Toy calc - premiums"


def found(path):
    return [
        (row.sheet, row.cell, row.remark) for row in verify_filing(path).table("differences").itertuples()
    ]


@pytest.mark.parametrize(
    ("part", "pattern", "replacement", "cell", "words"),
    [
        (CHART, "<a:t>West", "<a:t>East", "", "filed as 'West', has other 'title'"),
        (CHART, "<a:t>Cost", "<a:t>Profit", "", "'axis titles'"),
        (CHART, r'(<val>.*?<pt idx="1"><v>)[\d.]+', r"\g<1>7", "", "'points'"),
        (CHART, "<lineChart>.*</lineChart>", "", "", "'series'"),
        (CHART, '<min val="0', '<min val="50', "", "'axes'"),
        (CHART, "<val>", "<dLbls><dLbl><tx/></dLbl></dLbls><val>", "", "'added lines or text'"),
        (CALC, r"\(1\+0.05\)", "(1+0.5)", "B5", "The formula was changed."),
        (GROUPS, '(<c r="C6"[^>]*>)', r"\1<f>1+1</f>", "C6", "A formula stands"),
        (GROUPS, '<row r="6"', '<row r="6" hidden="1"', "6:6", "Hidden: 1 row."),
        (GROUPS, '<col width="[^"]*"', '<col width="0.1"', "A:A", "Hidden: 1 column."),
        (GROUPS, "<mergeCell ", '<mergeCell ref="B6:C6"/><mergeCell ', "B6:C6", "Merged"),
        ("Toy chart - heat", "FF6BAED6", "FF000000", "", "colour scale"),
        ("xl/workbook.xml", '(name="Toy summary"[^>]*state=)"visible"', r'\1"hidden"', "", "sheet is hidden"),
    ],
)
def test_a_change_inside_the_file_is_named(path, part, pattern, replacement, cell, words):
    rewrite(path, part, pattern, replacement)
    ((_, place, remark),) = found(path)
    assert (place, words in remark) == (cell, True), remark


def test_a_working_of_one_row_runs_downwards_and_its_formulas_are_checked(filing, tmp_path):
    steps = (Step("a", "Given", values=[2.0]), Step("b", "Twice", values=[4.0], formula="2*{a}"))
    uses = Step("c", "Shared", values=[2.0, 2.0], formula="SUM({one.b})/2")
    (workspace,) = filing.workspaces
    report = replace(
        workspace.result.report, workings=(Working("one", "", steps), Working("two", "", (uses,)))
    )
    workspace = replace(workspace, result=replace(workspace.result, report=report))
    path = save_filing(Filing((workspace,)), tmp_path / "a.xlsx").path
    workbook = load_workbook(path)
    assert [cell.value for cell in workbook["Toy calc - one"][6][:3]] == ["Twice", "=2*$B$5", 4]
    assert workbook["Toy calc - two"]["A5"].value == "=SUM('Toy calc - one'!$B$6:$B$6)/2"
    rewrite(path, "Toy calc - one", r"2\*\$B", "3*$B")
    assert found(path) == [("Toy calc - one", "B6", "The formula was changed.")]


def test_formats_that_mislead_are_named_and_decoration_is_not(path):
    workbook = load_workbook(path)
    sheet = workbook[GROUPS]
    sheet["C5"].number_format, sheet["C6"].number_format, sheet["D7"].number_format = (
        '"1,000"',
        '"1,000"',
        "0",
    )
    sheet["F5"].number_format, sheet["B8"].font = ';;;"yes"', Font(color=Color(theme=0))
    sheet.conditional_formatting.add("E5:E9", CellIsRule("lessThan", ["9"], font=Font(color="FFFFFFFF")))
    workbook["Cover"]["B21"].number_format = "#,##0.00,"
    sheet["A5"].font, sheet["C9"].fill = (
        Font(bold=True, color="FFC00000"),
        PatternFill("solid", fgColor="FFFFFF00"),
    )
    workbook.save(path)
    assert {cell for _, cell, _ in found(path)} == {"C5", "D7", "F5", "B8", "E5:E9", "B21"}


def test_a_reviewers_note_is_a_difference_only_while_it_covers_the_cells(path):
    workbook = load_workbook(path)
    workbook[GROUPS]["C5"].comment = Comment("Checked.", "R. Viewer")
    workbook.save(path)
    assert found(path) == []
    rewrite(path, "xl/drawings/commentsDrawing1.vml", "visibility:hidden", "visibility:visible")
    assert [(sheet, "open note" in remark) for sheet, _, remark in found(path)] == [(GROUPS, True)]


def test_a_formula_as_excel_shares_and_respells_it_is_the_same(path):
    rewrite(path, CALC, r"<f>A5\*\(1\+0.05\)", '<f t="shared" ref="B5:B6" si="0">A5 * (1+5E-2)')
    rewrite(path, CALC, r"<f>A6\*\(1\+0.05\)</f>", '<f t="shared" si="0"/><v>1</v>')
    assert found(path) == []


@pytest.mark.parametrize(("sheet", "top"), [(GROUPS, 5), ("Toy data - loadings", 2)])
def test_a_table_that_was_only_sorted_is_called_so(path, sheet, top):
    workbook = load_workbook(path)
    rows = list(workbook[sheet].iter_rows(min_row=top))
    for row, values in zip(rows, [[cell.value for cell in row] for row in reversed(rows)], strict=True):
        for cell, value in zip(row, values, strict=True):
            cell.value = value
    workbook.save(path)
    ((name, _, remark),) = found(path)
    assert (name, "was sorted" in remark) == (sheet, True)


def test_the_document_inspector_finds_nothing_to_remove_and_a_lost_record_is_explained(path):
    with edited(path) as workbook:
        assert {sheet.sheet_state for sheet in workbook.worksheets} == {"visible"}
        del workbook["_MedActuary"]
    for command in (open_filing, verify_filing):
        with pytest.raises(InputError, match="Document Inspector"):
            command(path)


def test_format_1_is_checked_too(tmp_path):
    path = shutil.copy(WORKBOOKS[1], tmp_path / "old.xlsx")
    rewrite(path, "xl/charts/chart1.xml", "<a:t>", "<a:t>Not ")
    rewrite(path, "xl/styles.xml", 'formatCode="#,##0.0%"', 'formatCode="&quot;1,000&quot;"')
    saved = SavedBook(path, silent)
    remarks = [item.remark for sheet in saved.sheets for item in appearance_changes(saved, sheet)]
    others = [remark for remark in remarks if not remark.startswith("The number format was changed")]
    assert (len(others), "has other 'title'" in others[0], len(remarks) > 1) == (1, True, True)
