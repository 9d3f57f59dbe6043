"""The minimum cell size, and what it does to tables, charts, headlines, links and older results."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from medactuary.analysis import WITHHELD, Axis, Chart, Column, Format, Headline, Report, Step, Table, Working
from medactuary.review.verify import verify_filing
from medactuary.workbook.opening import open_filing
from medactuary.workbook.privacy import screened, without_members
from medactuary.workbook.saving import save_filing
from medactuary.workbook.small_cells import withheld_rows
from medactuary.workspace.filing import Filing
from medactuary.workspace.workspace import Linked
from support import toy


def table(people, name="t", sets=0, **marks):
    columns = [
        (Column("group", "Group", Format.TEXT), [f"g{row}" for row in range(len(people))]),
        (Column("set", "Set", Format.COUNT), np.resize(sets, len(people))),
        (Column("largest", "Largest", personal=True), np.arange(len(people)) + 0.5),
    ]
    return Table.of(name, "", columns, people=np.array(people), **marks)


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 2)), min_size=1, max_size=14), st.integers(1, 8))
def test_what_is_missing_from_a_total_is_never_one_row_or_too_few_people(rows, minimum):
    people, sets = np.array(rows).T
    (gone,), _ = withheld_rows([table(people, sets=sets, totals_by=("set",))], minimum)
    assert not (~gone & (people > 0) & (people < minimum)).any()
    for each in set(sets):
        missing, there = gone & (sets == each), ~gone & (sets == each) & (people > 0)
        if not ((people > 0) & (people < minimum) & (sets == each)).any():
            assert not missing.any()
        elif there.any():
            assert missing.sum() >= 2 and people[missing].sum() >= minimum


def test_a_row_that_covers_another_is_not_shown_elsewhere(filing):
    def chart(people):
        return Chart(str(people), "", Axis(""), Axis(""), (), people=people)

    report = Report(
        headlines=tuple(
            Headline("", 1.5, Format.MONEY, "Of g0.", people=count) for count in (1, 7, 30, None)
        ),
        tables=(table([1, 30, 7, 0, 38], totals_by=()), table([1, 30, 7], "other")),
        charts=tuple(map(chart, (1, 7, 30))),
        workings=(Working("w", "", (Step("a", "", values=[1.0]),), people=4),),
    )
    shown = screened(filing.workspaces[0], report, 5)
    assert [item.frame["group"].tolist() for item in shown.tables] == [["g1", "g3", "g4"], ["g1"]]
    assert shown.table("t")["largest"].isna().all()
    assert "Withheld: 2 rows" in shown.tables[0].note
    assert [item.value for item in shown.headlines] == [WITHHELD, WITHHELD, 1.5, 1.5]
    assert ([item.name for item in shown.charts], shown.workings) == (["30"], ())


@pytest.fixture
def counting(monkeypatch):
    """The toy, with a head count for each group."""
    run = toy.run

    def marked(*given, **more):
        report = run(*given, **more)
        groups, *rest = report.tables
        groups = replace(groups, people=groups.frame["members"].to_numpy(), totals_by=())
        return replace(report, tables=(groups, *rest))

    monkeypatch.setattr(toy, "run", marked)


def test_a_screened_filing_keeps_its_cell_size_and_verifies_with_the_rows(counting, tmp_path):
    claims = toy.claims(["North", "South", "West"] * 12 + ["Centre"] * 4)
    claims.to_csv(tmp_path / "claims.csv", index=False)
    for size, groups in ((5, ["South", "West"]), (4, ["Centre", "North", "South", "West"])):
        filing = replace(toy.filing(claims), minimum_cell=size)
        path = save_filing(filing, tmp_path / f"{size}.xlsx", member_rows=False).path
        back = open_filing(path)
        assert back.minimum_cell == size
        assert back.workspaces[0].current.report.table("groups")["group"].tolist() == groups
        assert verify_filing(path, data={"claims": tmp_path / "claims.csv"}).status == "pass"


def test_a_result_without_marks_is_computed_again_or_dropped(filing, tmp_path):
    (workspace,) = filing.workspaces
    report = workspace.result.report
    bare = replace(report, notices=tuple(replace(item, public="") for item in report.notices))
    old = replace(workspace, result=replace(workspace.result, report=bare, marked=False))
    assert "M-70" not in without_members(old).current.report.notices[-1].text
    lean = replace(without_members(workspace), result=old.result)
    saved = save_filing(Filing((lean,)), tmp_path / "a.xlsx", member_rows=False)
    assert [notice.code for notice in saved.notices] == ["unmarked-not-saved"]
    assert "M-70" not in toy.unpacked(saved.path)


@pytest.mark.parametrize(("people", "kept"), [(5, True), (4, False)])
def test_a_linked_table_with_small_cells_goes_with_the_figures_that_rest_on_it(filing, people, kept):
    workspace = replace(filing.workspaces[0], links={"loadings": Linked("source", "sums", "", people)})
    lean = without_members(workspace, 5)
    report = lean.current.report
    assert ("loadings" in lean.tables, bool(report.tables), report.headlines[0].value != WITHHELD) == (
        kept,
    ) * 3


def test_unused_columns_can_be_left_out(tmp_path):
    claims = toy.claims().assign(born="1931-07-19", kind="row")
    claims.loc[len(claims)] = [None, None, claims["cost"].sum(), "A", None, "Total"]
    for read in ({"claims:keep.plan": "A"}, {}):
        saved = save_filing(toy.filing(claims, read=read), tmp_path / "a.xlsx", unused_columns=False)
        (back,) = open_filing(saved.path).workspaces
        assert back.tables["claims"].source.headers == ("member", "group", "cost", *["plan"] * bool(read))
        assert ("1931" in toy.unpacked(saved.path), saved.notices) == (False, ())
        assert verify_filing(saved.path).status == "pass"
