"""The manual in the window, and its tutorial followed step by step."""

import re

from PySide6.QtCore import QUrl
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication

from medactuary.analysis import Check, Report
from medactuary.workbook.opening import open_filing
from medactuary_desktop.results.report_dialog import ReportDialog
from medactuary_desktop.window.cover_dialog import CoverDialog
from medactuary_resources import HELP
from support.clicks import choose, dialog_of, in_view, open_tab, pick, press, type_in


def test_links_lead_between_pages_and_never_out_of_the_manual(window):
    choose(window, "Help", "Tutorial")
    manual = window.menus.manual
    assert manual.browser.toPlainText().startswith("Five-minute tutorial")
    assert not manual.browser.openLinks()
    for link in ("https://example.invalid/window.md", "file:///window.md", "../window.md"):
        manual.browser.anchorClicked.emit(QUrl(link))
        assert manual.page == "tutorial"
    manual.browser.anchorClicked.emit(QUrl("window.md#keys"))
    assert manual.page == "window"
    assert manual.browser.verticalScrollBar().value() > 0
    press(manual, "Back")
    assert manual.page == "tutorial"
    type_in(manual.search, "leading apostrophe", finish=False)
    assert manual.page == "window"
    assert manual.browser.textCursor().selectedText() == "leading apostrophe"


def test_every_shortcut_of_the_menus_is_in_the_manual(window):
    page = (HELP / "window.md").read_text(encoding="utf-8")
    shortcuts = {action.shortcut().toString() for action in window.findChildren(QAction)}
    # Ranges such as Ctrl+1 to Ctrl+5, and keys that every program has.
    unlisted = {keys for keys in shortcuts if keys not in page and not re.fullmatch(r"\w+\+\d", keys)}
    assert unlisted == {"Ctrl+Q", "Ctrl+Shift+Tab"}


def test_help_runs_the_self_test_and_saves_its_record(window, user, monkeypatch, tmp_path):
    report = Report(checks=(Check("reference", "Reference answers", "fail", "One differs."),))
    monkeypatch.setattr(
        "medactuary.review.self_test.self_test", lambda progress: report
    )  # it has tests of its own
    monkeypatch.setattr(
        "medactuary.review.self_test.write_record", lambda shown, path: path.write_text(shown.verdict)
    )
    choose(window, "Help", "Self-test")
    window.settle()
    dialog = dialog_of(window, ReportDialog)
    assert "One differs." in in_view(dialog)
    user.files.append(tmp_path / "record.txt")
    press(dialog, "Save the record…")
    window.settle()
    assert (tmp_path / "record.txt").read_text() == "Failed. Read the check 'Reference answers'."


def test_the_tutorial(window, user, tmp_path):
    """Each step is done with the words that the page has in bold."""
    page = (HELP / "tutorial.md").read_text(encoding="utf-8")
    steps = [re.findall(r"\*\*(.+?)\*\*", step) for step in re.findall(r"^\d+\. .*(?:\n +\S.*)*", page, re.M)]
    (method, example), (checks,), (data,), (pin,), (option, choice), (compare,), (tables, copy), *rest = steps
    (cover, field, ok), (save, _), (verify,), (export,) = rest

    open_tab(window.bar, method)
    press(window, example)
    window.settle()
    bench = window.tab.workbench
    press(window, checks)
    assert "Hold-out ranges: use with care" in in_view(bench)
    open_tab(bench.results.tabBar(), data)
    assert "Control totals" in in_view(bench)

    choose(window, *pin.split(" > "))
    (changed,) = (each for each in bench.options.fields.values() if each.declared.label == option)
    pick(changed.editor, choice)
    window.settle()
    assert changed.changed
    press(window, compare)
    window.settle()
    comparison = dialog_of(window, ReportDialog)
    assert any(option in table.frame.to_string() for table in comparison.report.tables)
    press(comparison, "Close")
    open_tab(bench.results.tabBar(), tables)
    press(window, copy)
    window.settle()
    estimate = window.tab.controller.workspace.current.report.table("estimates")["estimate"].iloc[0]
    assert repr(float(estimate)) in QApplication.clipboard().text()

    press(window, cover)
    dialog = dialog_of(window, CoverDialog)
    type_in(dialog.fields[field.lower()], "Example Health", finish=False)
    press(dialog, ok)
    user.files += [tmp_path / "filing.xlsx", tmp_path / "filing.xlsx", tmp_path / "report.pdf"]
    press(window, save)
    window.settle()
    assert open_filing(tmp_path / "filing.xlsx").cover.entity == "Example Health"
    choose(window, *verify.split(" > "))
    window.settle()
    assert dialog_of(window, ReportDialog).report.status == "pass"
    choose(window, "File", export)
    window.settle()
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
