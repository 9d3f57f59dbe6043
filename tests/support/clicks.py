"""Driving the window as a user does: by the words on screen, with mouse and keyboard events."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QMenu

LEFT = Qt.MouseButton.LeftButton


def press(within, text):
    QApplication.processEvents()
    found = [
        each for each in within.findChildren(QAbstractButton) if each.text() == text and each.isVisible()
    ]
    assert found, f"no button '{text}' is in view"
    assert found[0].isEnabled(), f"'{text}' is disabled"
    QTest.mouseClick(found[0], LEFT)


def choose(window, *path):
    """An entry of the menu bar, or of a menu, by its words."""
    menu = window if isinstance(window, QMenu) else window.menuBar()
    for text in path:
        if isinstance(menu, QMenu):
            menu.aboutToShow.emit()
        action = next(each for each in menu.actions() if each.text().replace("&", "") == text)
        assert action.isEnabled(), f"'{text}' is disabled"
        menu = _submenu(window, action)
    action.trigger()


def _submenu(window, action):
    return next((menu for menu in window.findChildren(QMenu) if menu.menuAction() is action), None)


def open_tab(bar, title):
    number = [bar.tabText(number) for number in range(bar.count())].index(title)
    QTest.mouseClick(bar, LEFT, pos=bar.tabRect(number).center())
    assert bar.currentIndex() == number


def pick(combo, text):
    number = combo.findText(text)
    assert number >= 0, f"'{text}' is not offered"
    combo.setCurrentIndex(number)
    combo.activated.emit(number)


def type_in(line, text, finish=True):
    line.setFocus()
    line.selectAll()
    QTest.keyClicks(line, text)
    if finish:
        QTest.keyClick(line, Qt.Key.Key_Return)


def type_in_cell(grid, row, column, text, finish=True):
    grid.setFocus()
    grid.setCurrentIndex(grid.model().index(row, column))
    QTest.keyClick(grid, Qt.Key.Key_F2)
    type_in(QApplication.focusWidget(), text, finish)
    QApplication.processEvents()


def keys(sequence):
    QTest.keySequence(QApplication.focusWidget() or QApplication.activeWindow(), sequence)


def in_view(within):
    """All the words that labels show."""
    QApplication.processEvents()
    return "\n".join(each.text() for each in within.findChildren(QLabel) if each.isVisible())


def dialog_of(window, kind):
    (dialog,) = (each for each in window.findChildren(kind) if each.isVisible())
    return dialog


def cells(grid):
    model = grid.model()
    return [
        [model.index(row, column).data() for column in range(model.columnCount())]
        for row in range(model.rowCount())
    ]
