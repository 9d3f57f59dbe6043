"""Verify follows links from the extracts to the last tab, whatever of them the workbook leaves out."""

from dataclasses import replace

import pytest

from medactuary.commands.command_line import main
from medactuary.importing import Filter
from medactuary.methods import method_named
from medactuary.review.verify import verify_filing
from medactuary.workbook import cells
from medactuary.workbook.opening import open_filing
from medactuary.workbook.privacy import without_members
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from medactuary.workspace.links import linked
from medactuary.workspace.loading import load_workspace
from medactuary.workspace.workspace import Workspace
from reference.experience.invented import extracts
from support.toy import edited


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, made = tmp_path_factory.mktemp("extracts"), extracts(1500, 1, use=0.4)
    for name in ("claims", "eligibility"):
        getattr(made, name).to_csv(folder / f"{name}.csv", index=False)
    return {path.stem: path for path in folder.iterdir()}


@pytest.fixture(scope="module")
def filing(files):

    source = load_workspace(method_named("experience"), files).as_recommended().computed()
    return Filing((source, linked(Workspace.recommended(method_named("equalisation")), source).computed()))


@pytest.fixture(scope="module")
def _content(filing, tmp_path_factory):
    return save_filing(filing, tmp_path_factory.mktemp("chain") / "a.xlsx").path.read_bytes()


def outcome(report):
    return report.headlines[0].value, {check.code for check in report.checks if check.status != "pass"}


def test_a_link_comes_back_and_an_edit_to_the_extracts_outdates_the_last_tab(path, filing):
    assert open_filing(path).workspaces[1].links == filing.workspaces[1].links
    with edited(path) as workbook:
        workbook["Experience data - claims"].delete_rows(2)
    assert [item.outdated for item in open_filing(path).workspaces] == [True, True]


def test_a_linked_table_that_its_source_does_not_give_is_found_although_it_was_saved_so(filing, tmp_path):
    source, target = filing.workspaces
    other = linked(target, source.with_options({"valuation": "2025-06-30"}).computed()).computed()
    path = save_filing(Filing((source, replace(other, links=target.links))), tmp_path / "a.xlsx").path
    assert outcome(verify_filing(path)) == ("Differs", {"links"})


def test_extracts_too_large_for_a_sheet_go_by_fingerprint(filing, files, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cells, "MOST_ROWS", 2000)
    saved = save_filing(filing, tmp_path / "a.xlsx")
    assert {notice.code for notice in saved.notices} == {"filed-by-fingerprint"}
    source, target = open_filing(saved.path).workspaces
    assert (source.tables, bool(source.current), bool(target.current), target.problem) == (
        {},
        True,
        True,
        None,
    )
    assert source.withheld["claims"].record.totals == filing.workspaces[0].tables["claims"].record.totals
    alone = verify_filing(saved.path)
    assert (alone.status, *outcome(alone)) == ("caution", "Recomputes in part", {"needs-data"})
    assert outcome(verify_filing(saved.path, data=files)) == ("Recomputes", set())
    link = ["run", "severity", str(saved.path), "--from", "experience", "--set", "resamples=200"]
    assert (main(link), "(--input claims=FILE" in capsys.readouterr().err) == (2, True)
    assert main([*link, *(f"--input={name}={path}" for name, path in files.items())]) == 0


def test_without_member_rows_the_extracts_alone_verify_the_whole_chain(filing, files, tmp_path):
    saved = save_filing(replace(filing, minimum_cell=3), tmp_path / "a.xlsx", member_rows=False)
    assert [notice.code for notice in saved.notices] == ["small-cells"]
    assert "Give the data of Experience to verify it." in verify_filing(saved.path).verdict
    assert outcome(verify_filing(saved.path, data=files)) == ("Recomputes", set())


def test_small_linked_rows_leave_only_the_figures_of_whole_insurers(filing):
    target = filing.workspaces[1]
    link, market = target.links["market"], target.tables["market"]
    assert link.people == 1 < link.pooled_people

    def shown(workspace, minimum_cell):
        return {table.name for table in without_members(workspace, minimum_cell).current.report.tables}

    assert "settlement" in shown(target, link.pooled_people)
    assert not {"rates", "estimates", "statements"} & shown(target, link.pooled_people)
    assert shown(target, link.pooled_people + 1) == set()
    market = replace(market, recipe=replace(market.recipe, filters=(Filter("class", ("0-18",)),)))
    assert shown(replace(target, tables={"market": market}), link.pooled_people) == set()
