"""Results that follow each keystroke, and the habits that users bring from Excel."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from medactuary_desktop.numbers import local
from support.clicks import cells, in_view, keys, open_tab, press, type_in, type_in_cell


@pytest.fixture
def scr(window):
    open_tab(window.bar, "SCR")
    press(window, "Try an example")
    window.settle()
    return window


def figure(window, name):
    window.settle()
    return window.tab.controller.workspace.current.report.headline(name)


def test_the_ratio_follows_each_keystroke_of_an_option_and_undo_takes_back_them_all(scr):
    line, before = (
        scr.tab.workbench.options.fields["tier1_unrestricted"].editor,
        figure(scr, "scr_ratio").value,
    )
    type_in(line, "3000000", finish=False)
    ratios = []
    for _ in range(3):
        ratios.append(figure(scr, "scr_ratio").value)
        QTest.keyClicks(line, "0")
    assert ratios[0] < ratios[1] < ratios[2]
    assert line.text() == "3000000000"
    scr.tab.controller.undo()
    assert figure(scr, "scr_ratio").value == before


def test_the_figures_under_a_table_follow_each_keystroke_and_escape_takes_them_back(scr):
    bench, before = scr.tab.workbench, figure(scr, "scr").value
    bench.look_at("segments")
    type_in_cell(bench.page("segments").editor.grid, 0, 1, "900000000", finish=False)
    now = figure(scr, "scr")
    assert now.value > before
    assert local(now.value, now.format) in in_view(bench.glance)
    assert QApplication.focusWidget().text() == "900000000"
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Escape)
    assert figure(scr, "scr").value == before


def test_ctrl_d_fills_down(loaded):
    grid = loaded.tab.workbench.page("experience").editor.grid
    type_in_cell(grid, 0, 2, "77")
    grid.setFocus()
    grid.setCurrentIndex(grid.cells.index(0, 2))
    for sequence in ("Shift+Down", "Shift+Down", "Ctrl+D"):
        keys(sequence)
    loaded.settle()
    assert [row[2] for row in cells(grid)[:4]] == ["77", "77", "77", "100"]


def test_a_share_is_typed_as_in_an_option(window):
    open_tab(window.bar, "Solvency")
    window.tab.data.open_text("branch\tcoinsurance\ndental\t0.1\noptical\t0.1\ndrugs\t0.1", "benefits")
    window.settle()
    grid = window.tab.workbench.page("benefits").editor.grid
    for row, typed in enumerate(("20", "20%", "0.2")):
        type_in_cell(grid, row, 1, typed)
        window.settle()
    checked = window.tab.controller.workspace.tables["benefits"].checked
    assert checked.numbers("coinsurance").tolist() == [0.2] * 3
    assert [row[1] for row in cells(grid)] == ["20%"] * 3


def test_a_blank_table_is_no_fault_and_one_row_gives_an_answer(window):
    open_tab(window.bar, "SCR")
    press(window, "Type it in")
    window.settle()
    assert window.tab.guidance.property("tone") == "info"
    for column, text in enumerate(("medical-expense", "1000000")):
        type_in_cell(window.tab.workbench.page("segments").editor.grid, 0, column, text)
        window.settle()
    assert figure(window, "scr").value == pytest.approx(3 * 0.05 * 1_000_000)  # Article 144, Annex XIV
