"""All five methods: as they are saved today, and as format 1 was saved when it was released."""

import json

import pytest

from core.workbook.make_version_1 import SUMMARY, WORKBOOK, small_filing, summary
from medactuary.analysis import silent
from medactuary.methods import NAMES
from medactuary.review.verify import verify_filing
from medactuary.workbook.opening import open_filing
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
    return save_filing(small_filing(), tmp_path_factory.mktemp("five") / "five.xlsx")


@pytest.fixture(scope="module")
def resaved(saved):
    """By method: a workbook of its own, as LibreOffice is slow over a hundred sheets, and that re-saved."""
    folder = saved.path.parent
    paths = [
        save_filing(Filing((item,)), folder / f"{item.method.name}.xlsx").path for item in saved.workspaces
    ]
    return dict(zip(NAMES, zip(paths, converted(paths, folder / "resaved"), strict=True), strict=True))


def test_format_1_opens_whole():
    filing = open_filing(WORKBOOK)
    expected, found = json.loads(SUMMARY.read_text(encoding="utf-8")), summary(filing)
    assert (len(filing.workspaces), filing.notices) == (5, ())
    for key, value in expected.items():
        assert found[key] == (value if isinstance(value, str) else pytest.approx(value, rel=1e-12)), key


def test_five_methods_in_one_workbook_come_back_whole(saved):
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


def test_no_real_member_reaches_a_filing_without_member_rows(saved, tmp_path):
    private = [item for item in saved.workspaces if any(spec.member_level for spec in item.method.tables)]
    path = save_filing(Filing(tuple(private)), tmp_path / "lean.xlsx", member_rows=False).path
    text, (severity, solvency) = toy.unpacked(path), private
    assert not [
        member
        for member in solvency.inputs["members"].labels("member")
        if f">{member}<" in text and len(member) > 4
    ]
    largest = (
        severity.inputs["costs"].numbers("cost").max(),
        solvency.inputs["episodes"].frame["amount"].max(),
    )
    assert not [cost for cost in largest if f">{cost:.15g}<" in text or f"{cost:,.0f}" in text]
    assert all(item.current and item.withheld for item in open_filing(path).workspaces)
