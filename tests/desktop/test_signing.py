"""From a result to a signed report: exhibits, commentary, currency, the example's mark and the sign-off."""

import docx
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from medactuary.workbook.opening import open_filing
from medactuary_desktop.window.cover_dialog import CoverDialog
from support.clicks import choose, dialog_of, in_view, open_tab, press
from support.documents import words_in


def fill_cover(window, renew=False, **fields):
    press(window, "Cover…")
    dialog = dialog_of(window, CoverDialog)
    for name, text in fields.items():
        dialog.fields[name].setText(text)
    if renew:
        dialog.renewed.click()
    press(dialog, "OK")


def exported(window, user, path):
    user.files.append(path)
    choose(window.export_button.menu(), "Word…")
    window.settle()
    return words_in(path)


@pytest.fixture
def page(loaded):
    open_tab(loaded.tab.workbench.results.tabBar(), "Report")
    return loaded.tab.workbench.report


def test_the_chosen_exhibits_and_their_commentary_reach_word_and_the_workbook(loaded, page, user, tmp_path):
    controller, result = loaded.tab.controller, loaded.tab.controller.workspace.result
    assert not page.appendix.isChecked()
    QTest.keyClicks(page.commentary, "Costs <b>rose</b> & fell")
    items = [page.exhibits.item(number) for number in range(1, page.exhibits.count())]
    added = next(
        item for item in items if item.checkState() == Qt.CheckState.Unchecked and "(table" in item.text()
    )
    title, key = added.text().partition(" (table")[0], added.data(Qt.ItemDataRole.UserRole)
    added.setCheckState(Qt.CheckState.Checked)
    QTest.keyClicks(page.commentary, "On this table")
    while page.up.isEnabled():
        press(page, "Up")
    assert controller.workspace.presentation.exhibits[0] == key
    assert controller.workspace.current is result

    text = exported(loaded, user, tmp_path / "report.docx")
    assert all(words in text for words in ("Costs <b>rose</b> & fell", title, "On this table"))
    pictures = len(docx.Document(tmp_path / "report.docx").inline_shapes)
    assert 0 < pictures < len({chart.name for chart in result.report.charts})
    user.files.append(tmp_path / "filing.xlsx")
    press(loaded, "Save workbook")
    loaded.settle()
    assert (
        open_filing(tmp_path / "filing.xlsx").workspaces[0].presentation == controller.workspace.presentation
    )


def test_commentary_is_undone_as_one_entry(loaded, page):
    QTest.keyClicks(page.commentary, "Some words")
    choose(loaded, "Edit", "Undo the change to the report")
    assert not page.commentary.toPlainText()


def test_the_currency_stands_by_amounts_and_axes_but_not_by_shares(qtbot, loaded):
    results = loaded.tab.workbench.results
    fill_cover(loaded, currency="EUR", unit="thousands")
    open_tab(results.tabBar(), "Summary")
    assert "Average credible cost (EUR thousands)" in in_view(results)
    assert "Median credibility\n" in in_view(results)
    qtbot.waitUntil(lambda: results.charts.plot is not None and "EUR" in results.charts.plot.chart.y.title)
    open_tab(results.tabBar(), "Tables")
    titles = [column.title for column in results.tables.view.grid.cells.columns]
    assert 0 < sum(title.endswith("(EUR thousands)") for title in titles) < len(titles)


def test_the_sign_off_lapses_with_a_change_and_only_a_new_word_renews_it(loaded, user, tmp_path):
    fill_cover(loaded, reviewer="R. Viewer", status="Final")
    assert loaded.sign_off.text() == "Final"
    loaded.tab.controller.set_option("level", 0.9)
    loaded.settle()
    assert "lapsed" in loaded.banner.text
    choose(loaded, "Edit", "Undo the change of option")
    assert (loaded.banner.text, loaded.sign_off.text()) == ("", "Final")

    choose(loaded, "Edit", "Redo the change of option")
    loaded.settle()
    fill_cover(loaded, entity="Acme Health")
    assert "have changed since the sign-off" in exported(loaded, user, tmp_path / "lapsed.docx")
    fill_cover(loaded, renew=True)
    assert loaded.sign_off.text() == "Final"
    assert not loaded.document.filing.lapsed


def test_an_example_is_marked_in_all_that_leaves_the_tab(qtbot, window):
    open_tab(window.bar, "SCR")
    press(window, "Try an example")
    window.settle()
    bench = window.tab.workbench
    assert bench.example_mark.isVisible()
    qtbot.waitUntil(lambda: bench.results.charts.chart is not None)
    assert "(example data)" in bench.results.charts.chart.title
    open_tab(bench.results.tabBar(), "Tables")
    press(bench, "Copy table")
    window.settle()
    assert "Example data" in QApplication.clipboard().text()
    press(window, "Cover…")
    assert "example data in 'SCR'" in dialog_of(window, CoverDialog).warning.text
