"""Compare says what changed in data, settings and results."""

from dataclasses import replace

import pytest

from medactuary.review.compare import compare_filings
from medactuary.workbook.opening import open_filing
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from support import toy


def counts(report):
    return [headline.value for headline in report.headlines]


def rows(report, name, *columns):
    return list(report.table(name)[list(columns)].itertuples(index=False, name=None))


def test_a_run_and_its_saved_copy_are_the_same(path, filing):
    report = compare_filings(open_filing(path), filing)
    assert counts(report) == [0, 0, 0]
    assert [len(table.frame) for table in report.tables] == [3, 0, 0, 0, 0]


def test_a_changed_setting(filing):
    report = compare_filings(
        filing, replace(toy.filing(options={"margin": 0.575}), cover=replace(toy.COVER, status="Final"))
    )
    assert counts(report) == [0, 1, 5]
    assert rows(report, "settings", "option", "before", "after") == [("Margin (margin)", "5%", "57.5%")]
    assert report.table("results")["relative"].tolist() == pytest.approx([0.5] * 5)
    assert set(report.table("results")["column"]) == {"Premium"}
    assert rows(report, "others", "item", "before", "after") == [
        ("Check: Spread", "pass", "caution"),
        ("Cover: status", "", "Final"),
    ]


def test_a_changed_cell(filing):
    claims = toy.claims()
    claims.loc[4, "cost"] += 800
    report = compare_filings(filing, toy.filing(claims))
    assert rows(report, "data", "item") == [("Fingerprint",), ("Total cost",), ("cost in C6",)]
    changes = {
        (row, column): change for row, column, change in rows(report, "results", "row", "column", "change")
    }
    assert changes["Centre", "Premium"] == pytest.approx(800 / 8 * 1.05)
    assert changes["M-7005", "Cost"] == pytest.approx(800)


def test_rows_are_matched_by_label(filing):
    claims = toy.claims()
    report = compare_filings(filing, toy.filing(claims[claims["group"] != "East"]))
    assert ("Cost by group: rows in only one", "East", "") in rows(
        report, "others", "item", "before", "after"
    )
    assert ("Labels of group in only one", "1 label", "0 labels") in rows(
        report, "data", "item", "before", "after"
    )
    assert "Premium" not in set(report.table("results")["column"])


def test_outdated_results_and_missing_methods_are_not_compared(filing, tmp_path):
    (workspace,) = filing.workspaces
    outdated = Filing((workspace.without_table("loadings"),), toy.COVER)
    report = compare_filings(filing, outdated)
    assert (counts(report), report.notices[0].code) == ([1, 0, "Not compared"], "not-compared")
    assert "only in the earlier" in compare_filings(filing, Filing(())).notices[0].text
    lean = open_filing(save_filing(filing, tmp_path / "lean.xlsx", member_rows=False).path)
    assert counts(compare_filings(lean, filing)) == [0, 0, 0]
