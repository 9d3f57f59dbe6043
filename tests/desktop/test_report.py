"""The PDF is read back by Poppler, and the Word document by python-docx and the Open XML SDK."""

import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import docx
import numpy as np
import pytest

from medactuary.analysis import Column, Format, Headline, InputError, Report, Table
from medactuary.methods import NAMES, method_named
from medactuary.workspace.examples import examples_of, load_example, window_examples
from medactuary.workspace.filing import EXAMPLE_MARK, Cover, Filing
from medactuary.workspace.presentation import Presentation, exhibits_of
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.report import ReportExport, write_report
from support import missing, toy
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


def pages_of(path):
    return [" ".join(page.split()) for page in poppler("pdftotext", path, "-").split("\f")[:-1]]


def text_of(filing, path, **choices):
    write_report(filing, path, **choices)
    if path.suffix == ".pdf":
        return " ".join(pages_of(path))
    return " ".join(" ".join(docx.Document(path).element.xpath("//w:t/text()")).split())


@pytest.mark.parametrize("name", NAMES)
def test_a_recommended_report_is_short_and_says_what_to_do(qapp, name, tmp_path):
    method = method_named(name)
    workspace = load_example(method, window_examples(method)[0], recommended=True).computed()
    report = workspace.result.report
    names = [headline.name for headline in report.headlines]
    assert all(names) and len(set(names)) == len(names)
    assert len(set(method.exhibits) & set(exhibits_of(report))) >= 2
    assert all(check.advice for check in report.checks if check.decisive and check.status != "pass")
    assert report.status != "fail"

    write_report(Filing((workspace,), Cover("Fund", currency="EUR")), tmp_path / "a.pdf")
    pages = pages_of(tmp_path / "a.pdf")
    assert len(pages) <= 12
    assert all(EXAMPLE_MARK in page and "EUR" in page for page in pages)
    assert not re.search(r"\bmoney\)", " ".join(pages))


@pytest.mark.parametrize("name", ["a.pdf", "a.docx"])
def test_the_actuary_chooses_the_exhibits_and_adds_words(qapp, name, tmp_path):
    (workspace,) = toy.filing().workspaces
    commentary = {"": "Costs <b>rose</b>.", "table:groups": "North & South lead."}
    cover = Cover(
        "Fund",
        currency="EUR",
        unit="thousands",
        intended_users="The board",
        subsequent_events="None known",
        qualification="FIA",
    )

    def written(**choice):
        chosen = replace(workspace, presentation=Presentation(commentary, ("table:groups",), **choice))
        return text_of(Filing((chosen,), cover), tmp_path / name)

    short = written(appendix=False)
    for words in (*commentary.values(), "The board", "None known", "FIA", "Signature", "EUR thousands"):
        assert words in short
    assert "Loadings" in short and "0.1" in short  # the small input table, in full
    assert "Audit record" not in short and "Audit record" in written(appendix=True)


@pytest.mark.parametrize("name", ["a.pdf", "a.docx"])
def test_a_report_without_member_rows_names_no_member(qapp, name, tmp_path):
    filing = toy.filing()
    assert "M-7" in text_of(filing, tmp_path / name)
    assert "M-7" not in text_of(filing, tmp_path / name, member_rows=False)


def test_a_sign_off_lapses_in_the_report_when_a_setting_changes(qapp, tmp_path):
    signed = toy.filing().with_cover(Cover(status="Final", signed_on="2026-01-31"))
    assert "2026-01-31" in text_of(signed, tmp_path / "a.pdf")
    changed = signed.with_workspaces([signed.workspaces[0].with_options({"margin": 0.1}).computed()])
    text = text_of(changed, tmp_path / "a.pdf")
    assert "2026-01-31" not in text and "changed since the sign-off" in text


def test_word_has_real_tables_and_labels_stay_text(qapp, filing, tmp_path):
    text = text_of(filing, tmp_path / "a.docx")
    assert all(words in text for words in (*LABELS[:5], "Fund <b>A</b>", "So <i>much</i>.", "1,234,567"))
    document = docx.Document(tmp_path / "a.docx")
    long = max(document.tables, key=lambda table: len(table.rows))
    assert [cell.text for cell in long.rows[7].cells] == ["row 6", "6,000"]
    assert len(document.inline_shapes) and "M-4711" not in text
    if validator := os.environ.get("OOXML_VALIDATOR"):
        done = subprocess.run([validator, tmp_path / "a.docx"], capture_output=True, text=True, check=False)
        assert json.loads(done.stdout)["errors"] == []


def test_a_chosen_exhibit_that_is_withheld_is_named(qapp, tmp_path):
    workspace = replace(toy.filing().workspaces[0], presentation=Presentation({}, ("chart:costs",), False))
    text = text_of(Filing((workspace,)), tmp_path / "a.pdf", member_rows=False)
    assert "too few people: 'Costs'" in text
