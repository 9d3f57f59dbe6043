"""Sorting, filtering and copying."""

import numpy as np
import pytest
from PySide6.QtCore import QLocale, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from medactuary.analysis import Format, silent
from medactuary_desktop.tables.arranging import Arrangement, arranged
from medactuary_desktop.tables.clipboard import clipboard_cells
from medactuary_desktop.tables.columns import ShownColumn
from medactuary_desktop.tables.model import ColumnsModel
from medactuary_desktop.tables.view import TableView
from support.clicks import LEFT, cells, press, type_in

LABELS = ["007", "=1+1", "<b>x</b>", "10-14", "5-9", None, "a\tb"]
COSTS = [1234.5678901234567, -0.1, 3.0, np.nan, 1e-12, 2500.0, 3.0]
COLUMNS = (
    ShownColumn("Group", np.array(LABELS, dtype=object), Format.TEXT),
    ShownColumn("Cost", np.array(COSTS), Format.MONEY, 2),
    ShownColumn("Z", np.linspace(0.1, 0.7, 7), Format.PERCENT, 1),
)


@pytest.fixture
def view(qtbot, runner):
    view = TableView(runner)
    qtbot.addWidget(view)
    view.resize(900, 500)
    view.show()
    view.show_columns("Costs", COLUMNS)
    return view


def click_header(view, number):
    header = view.grid.horizontalHeader()
    QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(number) + 15, 8))


@pytest.mark.parametrize(
    ("how", "rows"),
    [
        (Arrangement(sort_by=1), [1, 4, 2, 6, 0, 5, 3]),
        (Arrangement(sort_by=1, descending=True), [5, 0, 2, 6, 4, 1, 3]),
        (Arrangement(sort_by=0), [0, 4, 3, 2, 1, 6, 5]),
        (Arrangement(wanted="<B>"), [2]),
        (Arrangement(wanted="=007", wanted_in=0), [0]),
        (Arrangement(wanted="1,234.57"), [0]),
        (Arrangement(wanted="<>3", wanted_in=1), [0, 1, 4, 5]),
        (Arrangement(wanted=">55", wanted_in=2, sort_by=1), [6, 5]),
    ],
)
def test_rows_are_arranged(how, rows):
    assert arranged(COLUMNS, how, silent).tolist() == rows


def test_figures_follow_the_locale_and_markup_stays_text(view):
    QLocale.setDefault(QLocale("de_DE"))
    assert cells(view.grid)[0] == ["007", "1.234,57", "10,0%"]
    assert "&lt;b&gt;" in view.grid.cells.index(2, 0).data(Qt.ItemDataRole.ToolTipRole)
    press(view, "Copy table")
    assert "\t1234,5678901234567\t" in QApplication.clipboard().text()


def test_a_copy_has_every_digit_and_no_formula(view):
    press(view, "Copy table")
    data = QApplication.clipboard().mimeData()
    lines = [line.split("\t") for line in data.text().splitlines()]
    assert [line[0] for line in lines[:6]] == ["Group", "'007", "'=1+1", "<b>x</b>", "'10-14", "'5-9"]
    assert [float(line[1]) for line in lines[1:4]] == COSTS[:3]
    assert """mso-number-format:"\\@";white-space:pre' sdnum="1033;0;@">=1+1</td>""" in data.html()
    assert "<b>" not in data.html()
    assert [line[0] for line in clipboard_cells()[1:]] == [label or "" for label in LABELS]


def test_a_copy_takes_the_selection_as_it_is_sorted(view):
    click_header(view, 1)
    click_header(view, 1)
    view.grid.setCurrentIndex(view.grid.cells.index(0, 1))
    QTest.keyClick(view.grid, Qt.Key.Key_Down, Qt.KeyboardModifier.ShiftModifier)
    view.copy(headers=False)
    assert QApplication.clipboard().text().split() == ["2500", "1234.5678901234567"]
    click_header(view, 1)
    assert [line[0] for line in cells(view.grid)[:2]] == ["007", "=1+1"]


def test_a_million_rows_are_sorted_and_filtered_without_being_visited(qtbot, runner, view, monkeypatch):
    values = np.random.default_rng(1).permutation(1_000_000).astype(float)
    visits = []
    for name in ("data", "flags"):
        original = getattr(ColumnsModel, name)
        monkeypatch.setattr(
            ColumnsModel, name, lambda *given, original=original: visits.append(1) or original(*given)
        )
    view.show_columns("Large", (ShownColumn("Cost", values, Format.COUNT),))
    click_header(view, 0)
    qtbot.waitUntil(lambda: runner.idle, timeout=60_000)
    view.grid.selectAll()
    view.grid.scrollToBottom()
    view.grab()
    assert view.grid.cells.index(999_999, 0).data() == "999,999"
    type_in(view.filter, ">=999,998")
    qtbot.waitUntil(lambda: view.status.text() == "2 of 1,000,000 rows", timeout=60_000)
    assert cells(view.grid) == [["999,998"], ["999,999"]]
    assert 0 < len(visits) < 20_000
