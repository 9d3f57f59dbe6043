"""A save leaves the old file whole if it fails, and never drops the user's own work unasked."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment
from openpyxl.formatting.rule import CellIsRule
from openpyxl.packaging.custom import StringProperty
from openpyxl.styles import Font, PatternFill
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.table import Table

from core.workbook.parts import rewrite
from medactuary.analysis import Cancelled, InputError
from medactuary.review.verify import verify_filing
from medactuary.workbook.atomic import atomic_write, explained
from medactuary.workbook.opening import open_filing
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Cover, Filing
from medactuary_desktop.state.recovery import Recovery, recovered
from support import toy
from support.libreoffice import converted
from support.toy import beside, edited


def refusal(filing, path, **more):
    """The error of a save, which must leave the folder as it was."""
    before = {file: file.read_bytes() for file in path.parent.glob("*") if file.is_file()}
    with pytest.raises(InputError) as raised:
        save_filing(filing, path, **more)
    assert {file: file.read_bytes() for file in path.parent.glob("*") if file.is_file()} == before
    return raised.value


def test_progress_rises_and_cancel_leaves_the_old_file(path, filing, tmp_path):
    fractions, before = [], path.read_bytes()
    save_filing(
        filing, tmp_path / "other.xlsx", progress=lambda fraction, step: fractions.append(fraction)
    ).path.unlink()
    assert fractions == pytest.approx(sorted(fractions))
    assert (fractions[0], fractions[-1]) == (pytest.approx(0, abs=0.11), pytest.approx(1))
    for stop in (0.0, 0.3, 0.6, 0.999):

        def progress(fraction, step, stop=stop):
            if fraction >= stop:
                raise Cancelled

        with pytest.raises(Cancelled):
            save_filing(filing, path, progress=progress)
        assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


@pytest.mark.skipif(os.name == "nt", reason="The limit on a file's size stands in for a full disk")
def test_a_full_disk(path, filing):
    import resource

    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size // 2, limits[1]))
    try:
        assert refusal(filing, path).code == "disk-full"
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_a_locked_or_read_only_file_and_a_bad_name(path, filing, monkeypatch):
    assert refusal(filing, path.parent / "none" / "a.xlsx").code == "no-folder"
    assert refusal(filing, path.with_suffix(".csv")).code == "not-xlsx"
    with path.open("rb"):
        path.with_name(f"~${path.name}").touch()
        assert refusal(filing, path).code == "file-locked"
    path.with_name(f"~${path.name}").unlink()
    path.chmod(0o444)
    assert refusal(filing, path).code == "read-only"


def test_a_file_that_is_held_for_a_moment_is_still_replaced(tmp_path, monkeypatch):
    failures, rename = [PermissionError(errno.EACCES, "held")], Path.replace

    def busy(self, target):
        if failures:
            raise failures.pop()
        return rename(self, target)

    monkeypatch.setattr(Path, "replace", busy)
    with atomic_write(tmp_path / "a.txt") as temporary:
        temporary.write_text("new")
    assert (tmp_path / "a.txt").read_text() == "new"


def test_a_kill_in_mid_save_leaves_the_old_file_and_a_copy_to_offer_back(path, tmp_path):
    program = """
import os, sys
from pathlib import Path
from medactuary.workspace.filing import Cover, Filing
from medactuary_desktop.state.recovery import Recovery
from medactuary.workbook.saving import save_filing
filing = Filing((), Cover("Unsaved"))
recovery = Recovery(Path(sys.argv[2]))
recovery.keep(filing)
print(flush=True)
input()
save_filing(filing, Path(sys.argv[1]), replace=True, progress=lambda done, step: done > 0.9 and os._exit(9))
"""
    before, folder = path.read_bytes(), tmp_path / "recovery"
    command = [sys.executable, "-c", program, path, folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        assert Recovery(folder).abandoned() == []
        child.communicate(b"\n")
    assert (child.returncode, path.read_bytes()) == (9, before)
    recovery = Recovery(folder)
    (copy,) = recovery.abandoned()
    assert Recovery(folder).abandoned() == []
    assert open_filing(copy).cover.entity == "Unsaved"
    recovery.discard(copy)
    assert list(folder.iterdir()) == []
    (left,) = tmp_path.glob("~*")
    os.utime(left, (0, 0))
    save_filing(open_filing(path), path)
    assert not left.exists()


def test_each_instance_removes_only_its_own_copy(filing, tmp_path):
    one, other = Recovery(tmp_path), Recovery(tmp_path)
    for recovery in (one, other, one):
        recovery.keep(Filing((), Cover("Work")))
    assert (one.abandoned(), len(list(tmp_path.rglob("*.xlsx")))) == ([], 2)
    one.discard()
    assert len(list(tmp_path.rglob("*.xlsx"))) == 1
    other.discard()
    assert list(tmp_path.iterdir()) == []


def test_a_source_workbook_is_not_overwritten_unasked(filing, tmp_path):
    Workbook().save(tmp_path / "source.xlsx")
    assert refusal(filing, tmp_path / "source.xlsx").code == "would-overwrite"
    assert open_filing(save_filing(filing, tmp_path / "source.xlsx", replace=True).path).cover == toy.COVER


def add_own_sheets(path):
    with edited(path) as workbook:
        sheet = workbook.create_sheet("My checks", 0)
        for row in (
            ["Name", "Value"],
            ["Ž & <b>", 2.5],
            ["Twice", "=2*'Toy groups'!C5"],
            ["Named", "=rate*B2"],
        ):
            sheet.append(row)
        sheet["B2"].font, sheet["B2"].number_format = Font(bold=True, color="FFFF0000"), "0.000%"
        sheet["A2"].comment = Comment("Mine", "Me")
        sheet.column_dimensions["A"].width = 33
        sheet.merge_cells("D1:E1")
        sheet.add_table(Table(displayName="Mine", ref="A1:B4"))
        sheet.conditional_formatting.add(
            "B2:B4", CellIsRule("greaterThan", ["2"], fill=PatternFill(bgColor="FF00FF00"))
        )
        workbook.defined_names["rate"] = DefinedName("rate", attr_text="'My checks'!$B$2")
        for target in (sheet, workbook.create_chartsheet("My chart")):
            chart = BarChart()
            chart.add_data(Reference(sheet, 2, 2, 2, 4))
            target.add_chart(chart)
        workbook.active = 0


def assert_own_sheets(path):
    workbook = load_workbook(path)
    sheet = workbook["My checks"]
    assert workbook.sheetnames[:2] == ["My checks", "Cover"]
    assert "My chart" in workbook.sheetnames
    assert [cell.value for cell in sheet["B"][:4]] == ["Value", 2.5, "=2*'Toy groups'!C5", "=rate*B2"]
    assert (sheet["A2"].value, sheet["A2"].comment.text, sheet["B2"].number_format) == (
        "Ž & <b>",
        "Mine",
        "0.000%",
    )
    assert (sheet["B2"].font.b, sheet["B2"].font.color.rgb) == (True, "FFFF0000")
    assert (round(sheet.column_dimensions["A"].width), str(sheet.merged_cells), list(sheet.tables)) == (
        33,
        "D1:E1",
        ["Mine"],
    )
    assert [rule.dxf.fill.bgColor.rgb for area in sheet.conditional_formatting for rule in area.rules] == [
        "FF00FF00"
    ]
    assert len(sheet._charts) == 1
    assert [each.title for each in workbook.worksheets if each.sheet_view.tabSelected] == ["Cover"]
    toy.assert_sound_package(path)


def test_own_sheets_survive_saving_and_follow_the_new_result(path, tmp_path):
    add_own_sheets(path)
    (resaved,) = converted([path], tmp_path / "resaved")
    lean = Path(shutil.copy(resaved, tmp_path / "lean.xlsx"))  # its shared strings hold the members' ids
    assert_own_sheets(save_filing(open_filing(lean), lean, member_rows=False).path)
    assert "M-70" not in toy.unpacked(lean)
    richer = toy.filing(options={"margin": 1.0})
    for each in (path, resaved):
        for _ in range(2):
            save_filing(replace(open_filing(each), workspaces=richer.workspaces), each)
        assert_own_sheets(each)
        assert verify_filing(each).status == "pass"
    copy = save_filing(open_filing(resaved), tmp_path / "copy.xlsx").path
    assert_own_sheets(copy)
    assert load_workbook(copy, data_only=True)["My checks"]["B3"].value is None
    (calculated,) = converted([copy], tmp_path / "calculated")
    values = [cell.value for cell in load_workbook(calculated, data_only=True)["My checks"]["B"][2:4]]
    assert values == pytest.approx(
        [2 * richer.workspaces[0].result.report.table("groups")["premium"][0], 6.25]
    )


LABEL = "MSIP_Label_0000_Name"


def add_workbook_parts(path):
    """Names, and a sensitivity label in both of the places where Office keeps one."""
    workbook = load_workbook(path)
    workbook.defined_names["first"] = DefinedName("first", attr_text="'Toy groups'!$C$5")
    workbook["Toy groups"].defined_names["local"] = DefinedName("local", attr_text="'Toy groups'!$C$6")
    workbook.custom_doc_props.append(StringProperty(LABEL, "Confidential"))
    workbook.save(path)
    kind = "http://schemas.microsoft.com/office/2020/02/relationships/classificationlabels"
    label = (
        '<labelList xmlns="http://schemas.microsoft.com/office/2020/mipLabelMetadata"><label id="secret" '
        'enabled="1" method="Standard" siteId="{00000000-0000-0000-0000-000000000000}" removed="0"/>'
        "</labelList>"
    )
    part = "docMetadata/LabelInfo.xml"
    relation = f'<Relationship Id="label" Type="{kind}" Target="{part}"/>'
    rewrite(path, "_rels/.rels", "(?=</Relationships>)", relation, {part: label})
    typed = f'<Override PartName="/{part}" ContentType="application/vnd.ms-office.classificationlabels+xml"/>'
    rewrite(path, "[Content_Types].xml", "(?=</Types>)", typed)


@pytest.mark.parametrize("own_sheets", [False, True])
def test_names_and_the_label_are_kept_and_the_label_goes_into_a_lean_copy_too(path, tmp_path, own_sheets):
    if own_sheets:
        add_own_sheets(path)
    add_workbook_parts(path)
    filing = save_filing(save_filing(open_filing(path), path), path)
    workbook = load_workbook(path)
    assert workbook.defined_names["first"].attr_text == "'Toy groups'!$C$5"
    assert list(workbook["Toy groups"].defined_names) == ["local"]
    for each in (path, save_filing(filing, tmp_path / "lean.xlsx", member_rows=False).path):
        assert load_workbook(each).custom_doc_props[LABEL].value == "Confidential"
        assert 'id="secret"' in toy.unpacked(each)
        toy.assert_sound_package(each)


def test_own_sheets_go_along_after_the_original_has_moved(path, tmp_path):
    add_own_sheets(path)
    filing = open_filing(path)
    for name in ("second.xlsx", "third.xlsx"):
        filing.path.unlink()
        filing = save_filing(filing, tmp_path / name)
    assert_own_sheets(filing.path)


def test_an_excel_table_on_a_data_sheet_is_asked_about_and_leaves_no_formula_pointing_at_nothing(
    path, tmp_path
):
    with edited(path) as workbook:
        workbook["Toy data - claims"].add_table(Table(displayName="Table1", ref="A1:D41"))
        workbook.create_sheet("Mine")["A1"] = "=SUM(Table1[cost])+ROWS(Table1)+SUM(Table12[[#All],[x]])"
    filing = open_filing(path)
    assert "the Excel table on sheet 'Toy data - claims'" in refusal(filing, path).text
    assert "that use the Excel table 'Table1'" in refusal(filing, tmp_path / "other.xlsx").text
    formula = load_workbook(save_filing(filing, path, replace=True).path)["Mine"]["A1"].value
    assert formula == "=SUM(#REF!)+ROWS(#REF!)+SUM(Table12[[#All],[x]])"


def test_whatever_we_do_not_know_how_to_carry_is_asked_about(path):
    with edited(path) as workbook:
        workbook["Toy data - claims"].add_data_validation(DataValidation("whole", "0", sqref="C2"))
    rewrite(path, "Toy groups", "(?=</worksheet>)", "<somethingNew/>")
    text = refusal(open_filing(path), path).text
    assert "addition (somethingNew) on sheet 'Toy groups'; the validation rules on sheet 'Toy data" in text
    save_filing(open_filing(path), path, replace=True)
    relation = '<Relationship Id="new" Type="urn:x/connections" Target="new.xml"/>'
    rewrite(path, "xl/_rels/workbook.xml.rels", "(?=</Relationships>)", relation, {"xl/new.xml": "<new/>"})
    assert "the workbook's data connections" in refusal(open_filing(path), path).text


def test_recovery_has_the_last_edits_the_result_the_name_and_the_own_sheets(path, tmp_path):
    add_own_sheets(path)
    filing, recovery = open_filing(path), Recovery(tmp_path / "recovery")

    def with_margin(margin):
        return replace(filing, workspaces=(filing.workspaces[0].with_options({"margin": margin}),))

    recovery.keep(with_margin(0.1))
    recovery.note(replace(with_margin(0.2), cover=Cover("Typed last")))
    back = recovered(next(tmp_path.glob("recovery/*/*.xlsx")))
    (workspace,) = back.workspaces
    assert (back.path, back.cover.entity, workspace.options.margin) == (path, "Typed last", 0.2)
    assert workspace.outdated
    toy.assert_same_report(workspace.result.report, filing.workspaces[0].result.report)
    recovery.discard()
    path.unlink()
    assert_own_sheets(save_filing(replace(back, workspaces=(workspace.computed(),)), path).path)


@pytest.mark.skipif(os.name == "nt", reason="Modes are not Windows' permissions")
def test_a_replaced_file_keeps_its_permissions(path, filing):
    path.chmod(0o640)
    if os.getuid() == 0:
        os.chown(path, 1234, 4321)
    before = path.stat()
    after = save_filing(filing, path).path.stat()
    assert (after.st_mode, after.st_uid, after.st_gid) == (before.st_mode, before.st_uid, before.st_gid)


def test_only_a_file_in_use_is_said_to_be_open_elsewhere(path):
    denied, in_use = PermissionError(errno.EACCES, "denied"), PermissionError(errno.EACCES, "in use")
    denied.winerror, in_use.winerror = 5, 32
    assert [explained(error, path).code for error in (denied, in_use)] == ["denied", "file-locked"]


def test_an_own_sheet_keeps_its_name(tmp_path, filing):
    path = save_filing(Filing(()), tmp_path / "a.xlsx").path
    with edited(path) as workbook:
        workbook.create_sheet("toy GROUPS")["A1"] = "Mine"
    save_filing(filing, path)
    assert load_workbook(path)["toy GROUPS"]["A1"].value == "Mine"
    assert verify_filing(path).status == "pass"


def test_formulas_that_would_break_are_asked_about(path):
    add_own_sheets(path)
    bare = replace(open_filing(path), workspaces=(toy.workspace(),))
    assert "formulas on your sheet 'My checks' that use 'Toy groups'" in refusal(bare, path).text
    assert load_workbook(save_filing(bare, path, replace=True).path)["My checks"]["B3"].value == "=2*#REF!"


@pytest.mark.parametrize(
    ("kind", "words", "stays"), [("pivotTable", "pivot table", True), ("slicer", "slicer", False)]
)
def test_what_cannot_be_carried_is_asked_about(path, filing, kind, words, stays):
    with edited(path) as workbook:
        workbook.create_sheet("Mine", 0)["A1"] = 5
    with ZipFile(path, "a") as archive:
        kind = f"http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"
        archive.writestr("xl/extra.xml", "<extra/>")
        archive.writestr(
            "xl/worksheets/_rels/sheet1.xml.rels",
            '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
            f'<Relationship Id="rId1" Type="{kind}" Target="../extra.xml"/></Relationships>',
        )
    assert words in refusal(filing, path).text
    assert ("Mine" in load_workbook(save_filing(filing, path, replace=True).path)) == stays
    toy.assert_sound_package(path)


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "words"),
    [
        ("Toy groups", "M5", "Seen", "the edit in M5 of sheet 'Toy groups'"),
        ("Toy settings", "G5", "Agreed", "G5 of sheet 'Toy settings'"),
        ("Toy data - claims", "E2", "=2*C2", "the formulas on sheet 'Toy data - claims'"),
        ("Toy summary", "B4", Comment("Why?", "Me"), "the comments on sheet 'Toy summary'"),
    ],
)
def test_work_on_our_sheets_that_a_save_cannot_keep_is_asked_about(path, sheet, cell, value, words):
    with edited(path) as workbook:
        setattr(workbook[sheet][cell], "comment" if isinstance(value, Comment) else "value", value)
    assert words in refusal(open_filing(path), path).text


@pytest.mark.parametrize(
    ("sheet", "label", "value"),
    [("Toy data - claims", "North", 5), ("Toy settings", "margin", 0.2), ("Cover", "Author", "B")],
)
def test_an_edit_made_since_opening_is_asked_about_and_one_made_before_is_not(path, sheet, label, value):
    earlier = open_filing(path)
    with edited(path) as workbook:
        beside(workbook[sheet], label).value = value
    assert refusal(earlier, path).code == "would-overwrite"
    later = replace(open_filing(path), workspaces=earlier.workspaces, cover=Cover())
    assert open_filing(save_filing(later, path).path).cover == Cover()


def test_another_filings_methods_and_cover_are_asked_about(path, filing):
    assert "its toy work; the cover's entity" in refusal(Filing(()), path).text
    assert save_filing(replace(filing, cover=replace(toy.COVER, entity="New")), path).notices == ()
    assert open_filing(save_filing(replace(open_filing(path), workspaces=()), path).path).workspaces == ()
