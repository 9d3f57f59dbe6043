"""An unedited filing verifies on another processor and with a later version, and a real error does not."""

import os
import platform
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from numpy._core._multiarray_umath import __cpu_dispatch__

from core.workbook.frozen import WORKBOOKS
from medactuary.analysis import Check, Column, Format, Headline, Report, Table
from medactuary.methods import method_named
from medactuary.review import corrections
from medactuary.review.verify import verify_filing
from medactuary.workbook.saving import save_filing
from medactuary.workspace.examples import examples_of, load_example
from medactuary.workspace.filing import Filing
from support import toy

_VERIFY = """
import sys
from pathlib import Path
from medactuary.review.verify import verify_filing
for path in sys.argv[1:]:
    report = verify_filing(Path(path))
    print(report.headlines[0].value, *report.table("differences")["item"], sep="|")
"""


def with_report(workspace, report, **more):
    return replace(workspace, result=replace(workspace.result, report=report, **more))


def with_table(report, name, **columns):
    tables = (
        replace(item, frame=item.frame.assign(**columns)) if item.name == name else item
        for item in report.tables
    )
    return replace(report, tables=tuple(tables))


def test_with_the_oldest_instructions_filings_recompute_and_an_error_of_a_thousandth_does_not(tmp_path):
    method = method_named("premium")
    workspace = load_example(
        method, next(item for item in examples_of(method) if item.name == "nhc")
    ).computed()
    workspace = replace(workspace, presentation=workspace.presentation.shortened(method))
    report = workspace.result.report
    # An exact figure in a column whose other rows are simulated.
    frame = report.table("premiums")
    exact = frame.index == frame.index[frame["approach"] == "normal"][0]
    wrong = with_table(report, "premiums", premium=frame["premium"] * (1 + 0.001 * exact))
    paths = [
        save_filing(Filing((with_report(workspace, each),)), tmp_path / f"{at}.xlsx").path
        for at, each in enumerate((wrong, report))
    ]
    oldest = {
        "NPY_DISABLE_CPU_FEATURES": " ".join(__cpu_dispatch__),
        "OPENBLAS_CORETYPE": "Nehalem" if platform.machine().lower() in ("x86_64", "amd64") else "ARMV8",
    }
    command = [sys.executable, "-c", _VERIFY, *paths, *WORKBOOKS.values()]
    done = subprocess.run(command, env=os.environ | oldest, capture_output=True, text=True, check=True)
    first, *rest = done.stdout.splitlines()
    assert (first.split("|")[0], first.count("|"), "normal" in first) == ("Differs", 1, True)
    assert rest == ["Recomputes"] * (1 + len(WORKBOOKS))


@pytest.fixture
def released(filing, tmp_path):
    """As format 1 had it: without names or marks."""
    (workspace,) = filing.workspaces
    report = with_table(workspace.result.report, "groups", remark="As it was once worded.")
    report = replace(report, headlines=tuple(replace(item, name="") for item in report.headlines))
    return save_filing(Filing((with_report(workspace, report, marked=False),)), tmp_path / "a.xlsx").path


def later(monkeypatch, change):
    run = toy.run

    def changed(*given, **more):
        return change(with_table(run(*given, **more), "groups", remark="As it is worded today."))

    monkeypatch.setattr(toy, "run", changed)


def test_a_later_version_may_add_and_reword(released, monkeypatch):
    def grown(report):
        groups, people = report.tables
        wider = replace(groups, columns=(*groups.columns, Column("x", "X")), frame=groups.frame.assign(x=1.0))
        return Report.of(
            [replace(item, label=f"The {item.label}") for item in report.headlines],
            [Headline("More", 1.0, Format.COUNT, "", name="more"), Check("new", "New", "fail", "")],
            [
                replace(report.checks[0], status="caution"),
                wider,
                people,
                Table.of("more", "", [(Column("x", ""), 1.0)]),
            ],
        )

    later(monkeypatch, grown)
    report = verify_filing(released)
    assert report.status == "pass"
    assert [item.code for item in report.notices[:2]] == ["reworded", "checks-today"]
    assert "'Spread (caution)' and 'New (fail)'" in report.notices[1].text


def test_a_changed_figure_fails_unless_a_correction_is_declared(released, monkeypatch):
    later(
        monkeypatch,
        lambda report: with_table(report, "groups", premium=report.table("groups")["premium"] * 1.001),
    )
    assert len(verify_filing(released).table("differences")) == 5
    monkeypatch.setattr(
        corrections, "CORRECTIONS", (corrections.Correction("toy", "groups", ("premium",), "Why."),)
    )
    report = verify_filing(released)
    (check,) = (item for item in report.checks if item.status != "pass")
    assert (check.status, check.text) == (
        "caution",
        "A correction since this was filed changes 5 figures. Why.",
    )


def test_a_headline_or_column_that_has_gone_is_a_difference(released, monkeypatch):
    def shrunk(report):
        groups, people = report.tables
        narrow = replace(people, columns=people.columns[:1], frame=people.frame[["member"]])
        return replace(report, headlines=report.headlines[:2], tables=(groups, narrow))

    later(monkeypatch, shrunk)
    assert verify_filing(released).table("differences")["item"].tolist() == ["Dearest group", "Members"]


def test_data_that_the_first_release_misread_are_named_and_edits_are_still_found(tmp_path):
    """That release saved this workbook, taking SAS day numbers for a count of periods."""
    path = shutil.copyfile(Path(__file__).with_name("sas_days_1.xlsx"), tmp_path / "a.xlsx")
    report = verify_filing(path)
    (check,) = (item for item in report.checks if item.status != "pass")
    assert (report.headlines[0].value, check.status) == ("Unedited, but corrected since", "caution")
    assert "Day numbers" in check.text
    with toy.edited(path) as workbook:
        workbook["Credibility data - experience"]["D2"] = 1
        workbook["Credibility summary"]["B4"] = 1
    assert {"D2", "B4"} <= set(verify_filing(path).table("differences")["cell"])
