"""Every method: as it is saved today, and as each format was saved when it was released."""

import json
import re

import pytest

from core.workbook.frozen import WORKBOOKS, small_filing, summary
from medactuary.analysis import silent
from medactuary.methods import NAMES
from medactuary.review.verify import verify_filing
from medactuary.workbook.opening import open_filing
from medactuary.workbook.privacy import private_tables
from medactuary.workbook.reading.saved import SavedBook
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from support import toy
from support.libreoffice import converted, differences_in


@pytest.fixture(scope="module", autouse=True)
def _toy_is_a_method():
    """Not here."""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return save_filing(small_filing(), tmp_path_factory.mktemp("all") / "all.xlsx")


@pytest.fixture(scope="module")
def resaved(saved):
    """By method: a workbook of its own, as LibreOffice is slow over a hundred sheets, and that re-saved."""
    folder = saved.path.parent
    paths = [
        save_filing(Filing((item,)), folder / f"{item.method.name}.xlsx").path for item in saved.workspaces
    ]
    return dict(zip(NAMES, zip(paths, converted(paths, folder / "resaved"), strict=True), strict=True))


@pytest.mark.parametrize("version", WORKBOOKS)
def test_a_frozen_workbook_opens_whole(version):
    filing = open_filing(WORKBOOKS[version])
    expected = json.loads(WORKBOOKS[version].with_suffix(".json").read_text(encoding="utf-8"))
    found = summary(filing)
    assert (filing.notices, filing.lapsed) == ((), False)
    for key, value in expected.items():
        assert found[key] == (value if isinstance(value, str) else pytest.approx(value, rel=1e-12)), key


def test_all_methods_in_one_workbook_come_back_whole(saved):
    back = open_filing(saved.path)
    assert back.notices == ()
    for mine, theirs in zip(back.workspaces, saved.workspaces, strict=True):
        toy.assert_same_report(mine.current.report, theirs.result.report)
    toy.assert_sound_package(saved.path)


@pytest.mark.parametrize("name", NAMES)
def test_a_method_opens_and_verifies_after_libreoffice_has_saved_it(name, saved, resaved):
    (back,) = open_filing(resaved[name][1]).workspaces
    toy.assert_same_report(back.current.report, saved.workspaces[NAMES.index(name)].result.report)
    report = verify_filing(resaved[name][1])
    assert report.status == "pass", report.table("differences")


@pytest.mark.parametrize("name", NAMES)
def test_libreoffice_gets_the_filed_values_from_every_formula(name, resaved):
    ours, calculated = resaved[name]
    found = differences_in(
        calculated, [item.content for item in SavedBook(ours, silent).find("working", name)]
    )
    assert found
    assert found == pytest.approx(dict.fromkeys(found, 0), abs=1e-9)


def test_no_real_member_of_format_1_reaches_a_filing_without_member_rows(tmp_path):
    severity, solvency = private = [
        item for item in open_filing(WORKBOOKS[1]).workspaces if private_tables(item, 5)
    ]
    path = save_filing(Filing(tuple(private)), tmp_path / "lean.xlsx", member_rows=False).path
    text = toy.unpacked(path)
    members = solvency.inputs["members"].labels("member")
    assert not [member for member in members if len(member) > 4 and re.search(f"[>\"']{member}[<\"']", text)]
    largest = (
        severity.inputs["costs"].frame["cost"].max(),
        solvency.inputs["episodes"].frame["amount"].max(),
    )
    assert not [cost for cost in largest if f">{cost:.15g}<" in text or f"{cost:,.0f}" in text]
    assert all(item.current.marked and item.withheld for item in open_filing(path).workspaces)
