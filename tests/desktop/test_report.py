"""The PDF is read back by Poppler."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from medactuary.analysis import Column, Format, Headline, InputError, Report, Table
from medactuary.methods import method_named
from medactuary.workspace.examples import examples_of, load_example
from medactuary.workspace.filing import Cover, Filing
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.report import ReportExport, write_report
from support import missing
from support.charts import AWKWARD, CHARTS

LABELS = [*AWKWARD[:3], "@x", "#N/A", "bell\x07", *(f"row {number}" for number in range(6, 250))]
LONG = Table.of(
    "long",
    "Long table",
    [
        (Column("a", "Who", Format.TEXT), LABELS),
        (Column("b", "Paid out", Format.MONEY), np.arange(250) * 1e3),
    ],
)
WIDE = Table.of(
    "wide",
    "Wide table",
    [
        (Column("a", "Who", Format.TEXT), ["me"]),
        *((Column(f"c{n}", f"Year{n}", Format.MONEY), [1e9 + n]) for n in range(15)),
    ],
)
PRIVATE = Table.of(
    "rows", "Single costs", [(Column("a", "Member", Format.TEXT), ["M-4711"])], member_level=True
)
REPORT = Report(
    (Headline("Capital", 1234567.0, Format.MONEY, "So <i>much</i>."),), (), (LONG, WIDE, PRIVATE), CHARTS
)


@pytest.fixture(scope="module")
def filing():
    method = method_named("credibility")
    workspace = load_example(method, examples_of(method)[0]).computed()
    return Filing(
        (replace(workspace, result=replace(workspace.result, report=REPORT)),),
        Cover("Fund <b>A</b>", author="=A1"),
    )


@pytest.fixture
def runner(qapp):
    runner = JobRunner()
    yield runner
    runner.shut_down()


def poppler(program, *words):
    if not shutil.which(program):
        missing("Poppler")
    return subprocess.check_output([program, *words], encoding="utf-8")


def test_pages_are_numbered_headers_repeat_and_labels_stay_text(qapp, filing, tmp_path):
    write_report(filing, tmp_path / "a.pdf")
    pages = poppler("pdftotext", "-layout", tmp_path / "a.pdf", "-").split("\f")[:-1]
    text = "".join(pages)
    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))
    with_rows = [page for page in pages if "row 1" in page or "row 7" in page]
    assert len(with_rows) > 2 and all("Paid out" in page for page in with_rows)
    for words in (
        *LABELS[:5],
        r"bell\x07",
        "Fund <b>A</b>",
        "=A1",
        "So <i>much</i>.",
        "1,234,567",
        "first 200 of 250",
    ):
        assert words in text
    assert all(f"{1e9 + n:,.0f}" in text for n in range(15))
    assert "M-4711" not in text
    assert (
        len(poppler("pdfimages", "-list", tmp_path / "a.pdf").splitlines()) == 2
    )  # headings only: all is vector


def test_outdated_results_are_refused(qapp, filing, tmp_path):
    (workspace,) = filing.workspaces
    changed = replace(workspace, options=workspace.options.updated({"estimator": "iterative"}))
    with pytest.raises(InputError, match="outdated"):
        write_report(Filing((changed,)), tmp_path / "a.pdf")


@pytest.mark.parametrize(("name", "signal"), [("a.pdf", "done"), ("absent/a.pdf", "failed")])
def test_export_runs_in_the_background(qtbot, runner, filing, tmp_path, name, signal):
    export = ReportExport(runner, filing, tmp_path / name)
    with qtbot.waitSignal(getattr(export, signal), timeout=60_000):
        export.start()
    assert (tmp_path / name).exists() == (signal == "done")


def test_cancel_leaves_the_old_file(qtbot, runner, filing, tmp_path):
    (tmp_path / "a.pdf").write_text("old")
    export = ReportExport(runner, filing, tmp_path / "a.pdf")
    with qtbot.waitSignal(export.progressed, timeout=60_000):
        export.start()
    with qtbot.waitSignal(export.cancelled):
        export.cancel()
    qtbot.waitUntil(lambda: runner.idle)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
