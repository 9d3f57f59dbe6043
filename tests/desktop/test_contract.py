"""What every tab must do, in a real window."""

import pandas as pd
import pytest
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QComboBox, QLineEdit, QTabBar, QWidget

from medactuary.methods import all_methods
from medactuary_desktop.numbers import local
from medactuary_desktop.results.answer import Card
from support.clicks import choose, in_view, keys, open_tab, press

pytestmark = pytest.mark.parametrize("method", all_methods(), ids=lambda method: method.name)


@pytest.fixture
def tab(window, method):
    open_tab(window.bar, method.title)
    return window.tab


def start_example(qtbot, tab):
    press(tab, "Try an example")
    qtbot.waitUntil(lambda: tab.controller.running, timeout=60_000)


def unnamed_controls(window):
    controls = (QAbstractButton, QAbstractItemView, QComboBox, QLineEdit, QTabBar)
    return [
        control
        for control in window.findChildren(QWidget)
        if isinstance(control, controls) and control.isVisible() and control.focusPolicy().value
        if not (control.accessibleName() or (isinstance(control, QAbstractButton) and control.text()))
    ]


def test_opens_empty_with_its_question_and_its_page_of_the_manual(window, tab, method):
    shown = in_view(tab)
    assert method.question in shown
    assert all(table.title in shown and table.help in shown for table in method.tables)
    assert not window.save_button.isEnabled()
    keys("F1")
    assert window.menus.manual.isVisible()
    assert window.menus.manual.page == method.name


def test_its_template_opens_to_a_message_and_not_a_result(window, user, tab, tmp_path):
    user.files += [tmp_path / "template.xlsx"] * 2
    press(tab, "Save a template…")
    window.settle()
    press(tab, "Open a file…")
    window.settle()
    assert "template.xlsx" in tab.guidance.text
    assert tab.controller.workspace.result is None


def test_runs_its_example_saves_it_and_reopens_it(qtbot, window, new_window, user, tab, method, tmp_path):
    press(tab, "Try an example")
    window.settle()
    workspace = tab.controller.workspace
    report, results = workspace.current.report, tab.workbench.results
    shown = in_view(tab)
    assert all(
        local(each.value, each.format) in shown and each.sentence in shown for each in report.headlines
    )
    assert report.verdict in shown
    for card in results.headlines.findChildren(Card):
        assert card.width() >= card.least_width()
    side = tab.workbench.options.parentWidget()
    assert side.width() <= side.parentWidget().width()
    assert window.bar.width() >= window.bar.sizeHint().width()
    qtbot.waitUntil(lambda: results.charts.plot is not None and results.charts.plot.isVisible())
    for page in ("Data", "Charts", "Checks", "Scenarios", "Report", "Tables"):
        open_tab(results.tabBar(), page)
        assert not unnamed_controls(window)
    for number in range(results.tables.contents.count()):
        results.tables.contents.setCurrentRow(number)
        assert not results.tables.view.grab().isNull()
    # 1366x768 at 150%, less the taskbar and the title bar.
    assert window.minimumSizeHint().width() <= 910
    assert window.minimumSizeHint().height() <= 440

    path = tmp_path / "filing.xlsx"
    user.files += [path, path]
    user.answers += ["Include them"] * window.document.has_member_rows
    press(window, "Save workbook")
    window.settle()
    assert not window.isWindowModified()

    later = new_window()
    choose(later, "File", "Open…")
    later.settle()
    reopened = later.tab.controller.workspace
    assert reopened.method is method
    assert reopened.options == workspace.options
    assert reopened.fingerprints == workspace.fingerprints
    assert reopened.current.computed_at == workspace.current.computed_at
    before, after = (each.current.report.tables[0].frame for each in (workspace, reopened))
    pd.testing.assert_frame_equal(
        before.select_dtypes(float), after[before.select_dtypes(float).columns], check_dtype=False
    )
    assert report.headlines[0].sentence in in_view(later.tab)
    assert not later.isWindowModified()


def test_the_tab_key_reaches_every_control_in_reading_order(window, tab, held, qtbot):
    start_example(qtbot, tab)
    tab.controller.activity.cancel()
    bench = tab.workbench
    bench.look_at(tab.controller.method.tables[0].name)
    bench.options.sections[0].unfold(True)
    window.bar.setFocus()
    reached = []
    while len(reached) < 200 and window.bar not in reached:
        keys("Tab")
        reached.append(window.focusWidget())
    page = bench.data.currentWidget()
    fields = [field.editor for field in bench.options.fields.values() if field.isEnabled()]
    roles = [field.editor for field in page.mapping.fields.values() if field.isVisible()]
    expected = [
        window.save_button,
        *fields,
        bench.run_button,
        bench.results.tabBar(),
        *roles,
        page.editor.grid,
    ]
    assert [widget for widget in reached if widget in expected] == expected


def test_cancels_and_closes_in_mid_run(qtbot, window, user, tab, held):
    start_example(qtbot, tab)
    qtbot.waitUntil(lambda: "Simulating" in in_view(tab.workbench.progress))
    press(tab, "Cancel")
    window.settle()
    assert tab.controller.workspace.result is None
    assert tab.controller.failure is None

    press(tab.guidance, "Run")
    assert tab.controller.running
    user.answers.append("Don't save")
    assert window.close()
    qtbot.waitUntil(lambda: window.runner.idle)
    assert tab.controller.workspace.result is None
