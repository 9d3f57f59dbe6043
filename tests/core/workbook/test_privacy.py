"""A filing without member-level rows has nothing about single people, seen or hidden."""

from dataclasses import replace

import pytest

from medactuary.analysis import Notice, Place, personal
from medactuary.workbook.audit import audit_tables
from medactuary.workbook.opening import open_filing
from medactuary.workbook.privacy import without_members
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from medactuary.workspace.loading import load_workspace
from support import toy
from support.toy import edited


def leaks(path):
    """Any id, and any cost at full precision or as a sentence would show the largest and the first."""
    costs, text = toy.claims()["cost"], toy.unpacked(path)
    shown = (f"{costs.max():,.2f}", f"{costs.max():,.0f}", f"cost {costs[0]:,.0f}")
    return [secret for secret in ("M-70", *(f"{cost:.15g}"[:10] for cost in costs), *shown) if secret in text]


def test_no_member_reaches_the_file_and_the_results_stay(path, filing, tmp_path):
    assert len(leaks(path)) == 44
    saved = save_filing(filing, tmp_path / "lean.xlsx", member_rows=False)
    assert leaks(saved.path) == []
    assert saved.workspaces == filing.workspaces
    assert "Rows about single people are left out: 'Claims'" in toy.unpacked(saved.path)
    (back,) = open_filing(save_filing(open_filing(saved.path), saved.path).path).workspaces
    report = back.current.report
    assert back.fingerprints == filing.workspaces[0].fingerprints
    assert [table.name for table in report.tables] == ["groups"]
    assert [working.name for working in report.workings] == ["premiums"]
    assert "costs" not in {chart.name for chart in report.charts}
    assert (
        report.notices[-1].text
        == "Member '[withheld]' cost [withheld], and [withheld] cost [withheld], among 40 members."
    )
    assert "was left out of this filing" in back.problem.text
    assert not load_workspace(toy.METHOD, {"claims": toy.claims()}, start=back).outdated
    assert load_workspace(toy.METHOD, {"claims": toy.claims()[1:]}, start=back).outdated


def test_nothing_is_left_of_the_workbook_that_it_replaces(path, tmp_path):
    with edited(path) as workbook:
        workbook.create_sheet("Mine")["A1"] = "Kept"
    elsewhere = save_filing(open_filing(path), tmp_path / "lean.xlsx", member_rows=False)
    assert [notice.code for notice in elsewhere.notices] == ["own-sheets-not-copied"]
    assert [notice.code for notice in save_filing(open_filing(path), path, member_rows=False).notices] == [
        "own-sheets-kept"
    ]
    assert (leaks(path), "Kept" in toy.unpacked(path), "Kept" in toy.unpacked(elsewhere.path)) == (
        [],
        True,
        False,
    )


def test_neither_a_filter_on_an_amount_nor_a_note_in_the_file_gives_a_member_away(tmp_path):
    claims, source = toy.claims(), tmp_path / "claims.csv"
    source.write_text(
        f"Claims of Jones' firm, by Doe\n\n{claims.to_csv(index=False)}\nNote: one is Smith's\n"
    )
    cost = str(claims["cost"][3])
    workspace = load_workspace(toy.METHOD, {"claims": source}, read={"drop.cost": cost}).computed()
    path = save_filing(Filing((workspace,)), tmp_path / "a.xlsx", member_rows=False).path
    assert workspace.tables["claims"].record.rows_used == 39
    assert leaks(path) == []
    assert [name for name in ("Jones", "Doe", "Smith") if name in toy.unpacked(path)] == []


def test_neither_a_filter_nor_a_problem_names_a_member(tmp_path):
    filtered = toy.filing(read={"claims:drop.member": "M-7003", "claims:keep.plan": "A,B"})
    path = save_filing(filtered, tmp_path / "a.xlsx", member_rows=False).path
    assert leaks(path) == []
    assert [rule.column for rule in open_filing(path).workspaces[0].withheld["claims"].recipe.filters] == [
        "plan"
    ]
    assert "names single people and is not filed" in toy.unpacked(path)
    reloaded = open_filing(path).workspaces[0].with_table(toy.workspace(toy.claims()).tables["claims"])
    assert reloaded.tables["claims"].notices[0].code == "filter-not-applied"
    repeated = toy.workspace(toy.claims().iloc[[*range(40), 3]])
    assert "M-7004" in str(repeated.problem)
    assert leaks(save_filing(Filing((repeated,)), tmp_path / "b.xlsx", member_rows=False).path) == []


@pytest.mark.parametrize(("table", "kept"), [("claims", False), ("loadings", True)])
def test_control_totals_go_where_the_method_may_have_left_out_single_rows(filing, table, kept):
    (workspace,) = filing.workspaces
    reversal = Notice("reversal", "info", f"Left out: {personal(-12.5)}.", Place(table=table))
    report = replace(workspace.result.report, notices=(reversal,))
    lean = without_members(replace(workspace, result=replace(workspace.result, report=report)))
    assert bool(lean.withheld["claims"].record.totals) == kept
    assert ("control totals are not filed" in audit_tables(lean)[2].frame.to_csv()) != kept


@pytest.mark.parametrize(
    ("key", "value", "filed"),
    [
        ("keep.cost", "10..2000", True),
        ("blank.plan", "n/a", True),
        ("drop.plan", "B", True),
        ("blank.member", "M-7003", False),
        ("zero.cost", str(toy.claims()["cost"][3]), False),
    ],
)
def test_an_import_choice_is_filed_unless_it_picks_people(key, value, filed):
    workspace = load_workspace(toy.METHOD, {"claims": toy.claims()}, read={f"claims:{key}": value})
    assert (key in without_members(workspace).withheld["claims"].recipe.settings()) == filed
