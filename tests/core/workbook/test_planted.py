"""Every method with member-level tables, with planted ids and amounts looked for in all of its workbook."""

from dataclasses import replace

import pytest

from core.workbook.planted import CASES, leaks, planted
from medactuary.methods import NAMES, all_methods
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from medactuary.workspace.presentation import Presentation
from support.toy import unpacked


def test_no_method_with_member_level_tables_is_left_unplanted():
    private = {item.name for item in all_methods() if any(table.member_level for table in item.tables)}
    assert private - {"toy"} == {case.partition(",")[0] for case in CASES} & set(NAMES)


@pytest.mark.parametrize("recommended", [False, True])
@pytest.mark.parametrize("case", [case for case in CASES if case.partition(",")[0] in NAMES])
def test_nothing_planted_is_in_a_filing_without_member_rows(case, recommended, tmp_path):
    workspace = planted(case, tmp_path, recommended=recommended)
    rows = "\n".join(path.read_text() for path in tmp_path.glob("*.csv"))
    assert len(leaks(rows)) >= 7
    filing = Filing((replace(workspace, presentation=Presentation()),))
    text = unpacked(save_filing(filing, tmp_path / "lean.xlsx", member_rows=False).path)
    assert leaks(text) == []
    assert workspace.result.report.headlines[0].label in text
