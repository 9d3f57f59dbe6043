"""A report without member rows, searched for planted ids and amounts as a PDF and as a Word document."""

from zipfile import ZipFile

import pytest

from core.workbook.planted import CASES, leaks, planted
from desktop.test_report import poppler
from medactuary.workspace.filing import Filing
from medactuary_desktop.report import write_report


def pdf_text(path):
    return poppler("pdftotext", "-raw", path, "-")


def word_text(path):
    with ZipFile(path) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist() if name.endswith(".xml"))


@pytest.mark.parametrize(
    ("case", "name", "text_of"),
    [*((case, "a.pdf", pdf_text) for case in CASES if "," not in case), ("severity", "a.docx", word_text)],
)
def test_nothing_planted_is_in_a_report_without_member_rows(qapp, case, name, text_of, tmp_path):
    workspace = planted(case, tmp_path)
    write_report(Filing((workspace,)), tmp_path / name, member_rows=False)
    text = text_of(tmp_path / name)
    assert (leaks(text), workspace.result.report.headlines[0].label in text) == ([], True)
