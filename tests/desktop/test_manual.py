"""The manual in the window, and its tutorial followed step by step."""

import re

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction

from medactuary.analysis import Check, Report
from medactuary_desktop.results.report_dialog import ReportDialog
from medactuary_desktop.window.cover_dialog import CoverDialog
from medactuary_resources import HELP
from support.clicks import choose, dialog_of, in_view, keys, open_tab, pick, press, type_in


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
    (method, example), (data,), (tables, table), (charts, chart), (option, choice), *rest = steps
    (use, target), (_, section, flag), (run_all,), (what_if, lever, values), (report,), *rest = rest
    (cover, *fields, ok), (save, include), (verify,), (export, kind, leave_out) = rest

    def field_called(text):
        return next(each for each in bench.options.fields.values() if each.declared.label == text)

    open_tab(window.bar, method)
    press(window, example)
    window.settle()
    source, bench, results = window.tab, window.tab.workbench, window.tab.workbench.results
    assert source.controller.workspace.current.report.status == "pass"
    open_tab(results.tabBar(), data)
    assert "Control totals" in in_view(bench)
    open_tab(results.tabBar(), tables)
    assert results.tables.contents.findItems(table, Qt.MatchFlag.MatchExactly)
    open_tab(results.tabBar(), charts)
    pick(results.charts.charts, chart)
    pick(field_called(option).editor, choice)
    window.settle()
    assert results.verdict.text.startswith("Use with care")
    keys("Ctrl+Z")
    window.settle()

    assert bench.use_button.text() == use
    choose(bench.use_button.menu(), target)
    window.settle()
    linked = window.tab.controller
    assert linked.workspace.current
    open_tab(window.bar, method)
    press(bench, section)
    field_called(flag).editor.click()
    assert linked.outdated
    choose(window, *run_all.split(" > "))
    window.settle()

    open_tab(window.bar, target)
    bench = window.tab.workbench
    open_tab(bench.results.tabBar(), what_if)
    type_in(bench.scenarios.form.variations[0].lever.line, lever)
    type_in(bench.scenarios.form.variations[0].typed, values)
    window.settle()
    assert len(set(linked.workspace.current.report.table("scenario_figures")["average_cost"])) == 3
    open_tab(bench.results.tabBar(), report)
    bench.report.commentary.setPlainText("Costs are in line with the budget.")

    press(window, cover)
    dialog = dialog_of(window, CoverDialog)
    for field in fields:
        dialog.fields[field.lower().replace(" ", "_")].setText(f"My {field}")
    press(dialog, ok)
    user.files += [tmp_path / "filing.xlsx", tmp_path / "filing.xlsx", tmp_path / "report.pdf"]
    user.answers += [include, leave_out]
    press(window, save)
    window.settle()
    assert window.document.cover.signed_on == "My Signed on"
    choose(window, *verify.split(" > "))
    window.settle()
    assert dialog_of(window, ReportDialog).report.status == "pass"
    assert window.export_button.text() == export
    choose(window.export_button.menu(), kind)
    window.settle()
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
