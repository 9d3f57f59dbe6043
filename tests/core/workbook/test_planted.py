"""Every method with member-level tables, with planted ids and amounts looked for in all of its workbook."""

from dataclasses import replace

import pytest

from core.workbook.frozen import QUICK
from core.workbook.planted import CASES, leaks, planted
from medactuary.methods import LINKS, all_methods, method_named
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from medactuary.workspace.links import linked
from medactuary.workspace.presentation import Presentation
from medactuary.workspace.workspace import Workspace
from support.toy import unpacked


def test_no_method_with_member_level_tables_is_left_unplanted():
    private = {item.name for item in all_methods() if any(table.member_level for table in item.tables)}
    assert private - {"toy"} == {case.partition(",")[0] for case in CASES}


@pytest.mark.parametrize("recommended", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_nothing_planted_is_in_a_filing_without_member_rows(case, recommended, tmp_path):
    workspace = planted(case, tmp_path, recommended=recommended)
    rows = "\n".join(path.read_text() for path in tmp_path.glob("*.csv"))
    assert len(leaks(rows)) >= 7
    filing = Filing((replace(workspace, presentation=Presentation()),))
    text = unpacked(save_filing(filing, tmp_path / "lean.xlsx", member_rows=False).path)
    assert leaks(text) == []
    assert workspace.result.report.headlines[0].label in text


def test_nothing_planted_comes_down_a_link(tmp_path):
    source = planted("experience", tmp_path)
    targets = [link.target for link in LINKS if link.source == "experience" and link.target != "scr"]
    empty = (Workspace.empty(method_named(name)).with_options(QUICK.get(name, {})) for name in targets)
    filing = Filing(tuple(linked(workspace, source).computed() for workspace in empty))
    assert leaks(unpacked(save_filing(filing, tmp_path / "lean.xlsx", member_rows=False).path)) == []
