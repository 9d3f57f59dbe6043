"""A saved workbook reopens whole, and what is edited in a spreadsheet takes effect or is set aside."""

from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np
import pytest
from openpyxl import Workbook

from medactuary.analysis import InputError, InputTable, Kind, Role, option
from medactuary.importing import Recipe, SourceTable, check_source, import_table, open_book
from medactuary.review.verify import verify_filing
from medactuary.workbook import cells
from medactuary.workbook.opening import is_filing, open_filing
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from medactuary.workspace.loading import load_workspace
from medactuary.workspace.workspace import Workspace
from support import toy
from support.libreoffice import converted
from support.toy import beside, edited

LABELS = (
    "=1+1",
    "@x",
    "+1",
    "Age <65 & more",
    "<b>x</b>",
    "bell\x07",
    "_x0041_",
    "007",
    "'quoted",
    "Žďár 😀",
    "a\nb",
)


def reopened(path):
    (workspace,) = open_filing(path).workspaces
    return workspace


def codes(path):
    return [notice.code for notice in open_filing(path).notices]


def assert_whole(path, filing):
    back = open_filing(path)
    assert (back.cover, back.notices, back.path) == (filing.cover, (), path)
    (mine,), (theirs,) = back.workspaces, filing.workspaces
    assert (mine.options, mine.credit, mine.outdated) == (theirs.options, theirs.credit, False)
    for name, table in theirs.tables.items():
        assert (mine.tables[name].record, mine.tables[name].notices) == (table.record, table.notices)
        assert mine.tables[name].recipe == table.recipe
        assert mine.tables[name].checked.frame.equals(table.checked.frame)
    assert vars(mine.result) | {"report": None} == vars(theirs.result) | {"report": None}
    toy.assert_same_report(mine.result.report, theirs.result.report)


def test_everything_comes_back_without_a_run(path, filing, monkeypatch):
    monkeypatch.delattr(toy, "run")
    assert_whole(path, filing)


def test_results_can_be_shown_before_the_data_are_read(path, filing):
    early = []
    open_filing(path, results_first=early.append)
    (workspace,) = early[0].workspaces
    assert (workspace.tables, early[0].path, early[0].cover) == ({}, None, filing.cover)
    toy.assert_same_report(workspace.current.report, filing.workspaces[0].result.report)
    with edited(path):
        pass
    assert_whole(path, filing)
    open_filing(path, results_first=early.append)
    assert len(early) == 1


def test_saving_again_loses_nothing(path, filing):
    assert_whole(save_filing(open_filing(path), path).path, filing)


def test_odd_labels_and_long_digits_survive_libreoffice(tmp_path):
    source = toy.claims(LABELS, rows=300)
    source["seen"] = np.resize(
        np.array([date(2020, 2, 29), datetime(2021, 3, 4, 5, 6, 7), True, "#N/A", None, 1e-7], dtype=object),
        300,
    )
    filing = toy.filing(source, options={"margin": 0.1 + 0.2 - 0.25, "skipped": ("007", "a,b"), "cap": 1e16})
    filing = replace(filing, cover=replace(toy.COVER, entity="=1+1 & <b>\x01", valuation_date="01/02/2025"))
    path = save_filing(filing, tmp_path / "odd.xlsx").path
    (again,) = converted([path], tmp_path / "again")
    for each in (path, again):
        assert_whole(each, filing)
        assert list(reopened(each).tables["claims"].source.columns[-1][:6]) == list(source["seen"][:6])
        assert verify_filing(each).status == "pass"
    assert "<f>1+1" not in toy.unpacked(path)
    assert_whole(save_filing(open_filing(again), again).path, filing)


def test_the_recipe_reads_next_quarters_file_and_unused_cells_are_kept(tmp_path):
    def write(name, costs):
        lines = [f"M{row};North;{cost};{'AB'[row % 2]};1.25{row}" for row, cost in enumerate(costs)]
        (tmp_path / name).write_text(
            "\n".join(["Extract", "", "id;group;paid;plan;spare", *lines, "Total;;9;;"])
        )
        return tmp_path / name

    choices = {
        "mapping": {"member": "id", "cost": "paid"},
        "filters": {"plan": "A"},
        "read": {"range": "A3", "decimal": "comma"},
    }
    filing = toy.filing(write("q1.csv", ["1.234", "5,5", "7,25", "8"]), **choices)
    path = save_filing(
        open_filing(save_filing(filing, tmp_path / "q1.xlsx").path), tmp_path / "copy.xlsx"
    ).path
    assert_whole(path, filing)
    back = reopened(path)
    table = import_table(
        open_book(write("q2.csv", ["2.000", "1", "3,5"])), toy.CLAIMS, back.tables["claims"].recipe
    )
    assert table.checked.numbers("cost").tolist() == [2000, 3.5]
    other = load_workspace(toy.METHOD, {}, start=back, mapping={"cost": "spare"}, filters={"plan": "B"})
    assert other.tables["claims"].checked.numbers("cost").tolist() == [1251, 1253]
    assert "first read from 'q1.csv'" in " ".join(notice.text for notice in other.tables["claims"].notices)


def test_a_table_with_a_problem_keeps_every_cell(tmp_path):
    source = toy.claims().astype({"cost": object})
    source.loc[[3, 5], "cost"] = ["n/a", "#REF!"]
    back = reopened(save_filing(Filing((toy.workspace(source),)), tmp_path / "a.xlsx").path)
    back = reopened(save_filing(Filing((back,)), tmp_path / "b.xlsx").path)
    assert back.result is None
    assert back.problem.place.sheet == "Toy data - claims"
    assert back.problem.place.cell in ("C5", "C7")
    assert list(back.tables["claims"].source.columns[2][[3, 5]]) == ["n/a", "#REF!"]


def test_empty_work_is_saved_too(tmp_path):
    empty = Workspace.empty(toy.METHOD)
    typing = empty.with_table(
        check_source(SourceTable.blank(toy.CLAIMS).with_rows(0, 3), toy.CLAIMS, Recipe())
    )
    assert open_filing(save_filing(Filing(()), tmp_path / "a.xlsx").path).workspaces == ()
    assert reopened(save_filing(Filing((empty,)), tmp_path / "b.xlsx").path).tables == {}
    assert (
        len(reopened(save_filing(Filing((typing,)), tmp_path / "c.xlsx").path).tables["claims"].source) == 3
    )


def test_an_outdated_result_is_not_written(filing, tmp_path):
    (workspace,) = filing.workspaces
    changed = replace(workspace, options=workspace.options.updated({"margin": 0.2}))
    saved = save_filing(Filing((changed,)), tmp_path / "a.xlsx")
    assert [notice.code for notice in saved.notices] == ["outdated-not-saved"]
    assert reopened(saved.path).result is None
    assert reopened(saved.path).options.margin == 0.2
    assert "Average cost" not in toy.unpacked(saved.path)


def test_long_tables_continue_on_the_next_sheet(filing, tmp_path, monkeypatch):
    monkeypatch.setattr(cells, "MOST_ROWS", 20)
    path = save_filing(filing, tmp_path / "long.xlsx").path
    assert_whole(path, filing)
    with edited(path) as workbook:
        assert [workbook[f"Toy people{part}"].max_row for part in ("", " (2)", " (3)")] == [20, 20, 12]
        workbook["Toy data - claims (2)"]["C3"] = -1
    place = reopened(path).problem.place
    assert (place.sheet, place.cell, place.row) == ("Toy data - claims (2)", "C3", 20)


def test_a_text_too_long_for_a_cell_is_not_cut_in_silence(tmp_path):
    saved = save_filing(toy.filing(toy.claims(("x" * 40_000, "x" * 40_001, "y"))), tmp_path / "a.xlsx")
    assert verify_filing(saved.path).status == "pass"
    assert reopened(saved.path).current is not None
    assert [notice.code for notice in saved.notices] == ["text-shortened"]
    assert codes(saved.path) == []


def test_edited_inputs_take_effect(path):
    with edited(path) as workbook:
        workbook["Toy data - claims"]["C2"] = 12345
        workbook["Toy data - claims"].append(["M-1", "North", 7, "A"])
    back = reopened(path)
    assert back.outdated
    assert back.inputs["claims"].numbers("cost")[[0, -1]].tolist() == [12345, 7]
    assert codes(path) == ["input-edited"]


@pytest.mark.parametrize(("value", "code"), [("#DIV/0!", "excel-error"), ("=1/3", "unsaved-formula")])
def test_an_error_typed_into_the_data_is_no_blank(path, value, code):
    with edited(path) as workbook:
        workbook["Toy data - loadings"]["B3"] = value
    problem = reopened(path).problem
    assert (problem.code, problem.place.cell) == (code, "B3")


def test_edited_settings_mapping_and_cover_take_effect(path):
    with edited(path) as workbook:
        settings = workbook["Toy settings"]
        beside(settings, "margin").value, beside(settings, "cap").value = 0.125, 800
        beside(settings, "claims:map.group").value = "plan"
        settings.append([None, "claims:drop.group", "North"])
        workbook["Cover"].insert_rows(2)
        beside(workbook["Cover"], "Reviewer").value = "R. Viewer"
        beside(workbook["Cover"], "Valuation date").value = date(2026, 6, 30)
        beside(workbook["Cover"], "Valuation date").number_format = "dd/mm/yyyy"
    filing = open_filing(path)
    (back,) = filing.workspaces
    assert (back.options.margin, back.options.cap, back.outdated) == (0.125, 800, True)
    assert (back.inputs["claims"].labels("group"), len(back.inputs["claims"])) == (("A", "B"), 32)
    assert (filing.cover.reviewer, filing.cover.valuation_date) == ("R. Viewer", "2026-06-30")


def test_a_setting_that_cannot_be_used_names_its_cell(path):
    with edited(path) as workbook:
        beside(workbook["Toy settings"], "margin").value = 5
    with pytest.raises(InputError, match=r"toy.xlsx, sheet 'Toy settings', cell C5: Margin cannot be '5'"):
        open_filing(path)


@pytest.mark.parametrize(
    ("sheet", "cell"),
    [
        ("Toy groups", "C5"),
        ("Toy groups", "A6"),
        ("Toy groups", "C4"),
        ("Toy summary", "B4"),
        ("Cover", "B21"),
        ("Toy calc - premiums", "C5"),
        ("Toy chart data", "B3"),
        ("_MedActuary", "C2"),
    ],
)
def test_an_edited_result_is_set_aside(path, sheet, cell):
    with edited(path) as workbook:
        assert workbook[sheet][cell].value is not None
        workbook[sheet][cell] = 1.5
    assert reopened(path).result is None
    assert codes(path) == ["result-edited"]


def test_notes_beside_a_result_leave_it_standing(path):
    with edited(path) as workbook:
        workbook["Toy groups"]["M5"] = "Seen"
        workbook["Toy groups"]["C12"] = "=SUM(C5:C9)"
    assert reopened(path).current is not None


def test_deleted_sheets_are_noticed(path):
    with edited(path) as workbook:
        del workbook["Toy data - loadings"], workbook["Toy settings"]
    back = reopened(path)
    assert (list(back.tables), back.outdated) == (["claims"], True)
    assert codes(path) == ["settings-missing", "input-edited"]


def test_a_newer_format_and_other_files_get_clear_messages(path, tmp_path):
    Workbook().save(tmp_path / "plain.xlsx")
    (tmp_path / "cut.xlsx").write_bytes(path.read_bytes()[:5000])
    assert is_filing(path)
    assert not any(is_filing(tmp_path / name) for name in ("plain.xlsx", "cut.xlsx", "none.xlsx", ""))
    with pytest.raises(InputError, match="did not save this file"):
        open_filing(tmp_path / "plain.xlsx")
    with edited(path) as workbook:
        workbook["_MedActuary"].delete_rows(3)
    with pytest.raises(InputError, match="record of this saved workbook is damaged"):
        open_filing(path)
    with edited(path) as workbook:
        workbook["_MedActuary"]["B1"] = 3
    with pytest.raises(InputError, match=r"newer MedActuary .* format 3"):
        open_filing(path)


@dataclass(frozen=True)
class LaterOptions(toy.ToyOptions):
    extra: int = option(1, "Extra", "Added in a later version.")


LATER = replace(
    toy.METHOD,
    options=LaterOptions,
    tables=(
        replace(
            toy.CLAIMS, roles=(*toy.CLAIMS.roles, Role("scheme", Kind.LABEL, "", False, synonyms=("plan",)))
        ),
        toy.LOADINGS,
        InputTable("more", "More", "", toy.LOADINGS.roles, required=False),
    ),
)


def test_a_later_version_opens_it_with_its_result_current(path, monkeypatch):
    monkeypatch.setattr(toy, "METHOD", LATER)
    back = reopened(path)
    assert (back.options.extra, back.current is not None, codes(path)) == (1, True, [])


def test_what_a_later_version_adds_is_named_and_not_dropped_unasked(tmp_path):
    plain = toy.claims().drop(columns="plan")
    unused = save_filing(toy.filing(plain, method=LATER), tmp_path / "unused.xlsx").path
    assert (reopened(unused).current is not None, codes(unused)) == (True, [])
    later = load_workspace(LATER, {"claims": toy.claims(), "more": toy.loadings()}, options={"extra": 2})
    other = replace(Workspace.empty(toy.METHOD), method=replace(toy.METHOD, name="sixth"))
    path = save_filing(Filing((later.computed(), other)), tmp_path / "used.xlsx").path
    assert (reopened(path).outdated, codes(path)) == (True, ["later-version"] * 4)
    with pytest.raises(InputError, match=r"sixth work.*'extra'.*'more'"):
        save_filing(open_filing(path), path)
