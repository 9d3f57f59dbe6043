"""The import view, driven as a user drives it."""

import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QLabel, QLineEdit, QListWidget, QTableView, QWidget

from medactuary.analysis import Place
from medactuary.importing import Book, Recipe, book_from_text, import_table, open_book
from medactuary_desktop.import_view import ImportDialog
from support.clicks import LEFT, cells, in_view, pick, press, type_in
from support.tables import CLEAN, EXPERIENCE, HEADER, ROWS, lines, read, rows_of, workbook


class View:
    def __init__(self, dialog, settle):
        self.dialog, self.settle, self.imported = dialog, settle, []
        dialog.imported.connect(self.imported.append)

    def __getitem__(self, name):
        """By its accessible name, once the view has caught up."""
        self.settle()
        found = (each for each in self.dialog.findChildren(QWidget) if each.accessibleName() == name)
        return next(each for each in found if not each.isHidden() or isinstance(each, QTableView))

    def tick(self, name, *texts):
        several = self[name]
        several.showPopup()
        for text in texts:
            several.list.itemClicked.emit(several.list.findItems(text, Qt.MatchFlag.MatchExactly)[0])
        several.menu.close()

    def select(self, first, last):
        sheet = self["The sheet"]
        block = QItemSelection(sheet.model().index(*first), sheet.model().index(*last))
        sheet.selectionModel().select(block, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def words(self):
        self.settle()
        return in_view(self.dialog)

    def finish(self):
        press(self.dialog, "Import")
        self.settle()
        (table,) = self.imported
        assert not self.dialog.isVisible()
        return table


@pytest.fixture
def view(qtbot, runner):
    dialogs = []

    def view(source, **settings):
        book = book_from_text(source, "pasted") if isinstance(source, str) else source
        book = open_book(book) if isinstance(book, Path) else book
        dialogs.append(dialog := ImportDialog(runner, book, EXPERIENCE, Recipe().updated(settings), None))
        dialog.show()
        return View(dialog, lambda: qtbot.waitUntil(lambda: runner.idle, timeout=60_000))

    yield view
    for dialog in dialogs:
        dialog.reject()
        dialog.deleteLater()


def test_it_shows_its_guesses_and_leaves_them_as_guesses(view):
    shown = view(lines(["Claims"], [], ["State", *HEADER[1:]], *ROWS, ["Total", None, 8735, 12166041.15]))
    assert shown["Range"].placeholderText() == "Guess: A3:D10"
    assert shown["Header rows"].currentText() == "Guess: 1"
    assert shown["Column for Group"].currentText() == "State"
    model = shown["The sheet"].model()
    states = [model.index(row, 0).data(Qt.ItemDataRole.AccessibleDescriptionRole) for row in (0, 2, 3, 9)]
    assert states == ["outside the table", "header", "used", "left out"]
    assert "Rows read: 7 · used: 6 · total: 1 · sum of exposure: 8,735.00" in shown.words()
    table = shown.finish()
    assert (rows_of(table), table.recipe.range, table.book.name) == (CLEAN, "", "pasted")


def test_sheet_range_and_mapping_are_corrected_and_fit_the_next_file(view, tmp_path):
    def quarter(name, rows):
        body = [["memo", 1, *row] for row in rows]
        return workbook(
            tmp_path / name, First=[HEADER, ROWS[0]], Second=[["a", "b", "Wo", "Wann", "N", "Fr"], *body]
        )

    shown = view(quarter("q1.xlsx", ROWS[:4]), **{"map.group": "group"})
    pick(shown["Sheet"], "Second")
    assert "No column was found for group" in shown.words()
    shown.select((0, 2), (4, 5))
    press(shown.dialog, "Use as range")
    assert shown["Range"].text() == "C1:F"
    for role, header in zip(HEADER, ["Wo", "Wann", "N", "Fr"], strict=True):
        pick(shown[f"Column for {role.title()}"], header)
    table = shown.finish()
    assert rows_of(table) == CLEAN[:4]
    assert rows_of(import_table(open_book(quarter("q2.xlsx", ROWS)), EXPERIENCE, table.recipe)) == CLEAN


def test_columns_across(view):
    shown = view(lines(["year", "exposure", "North", "South"], [2021, 5, 10, 20], [2022, 6, 30, 40]))
    shown.select((0, 2), (0, 3))
    press(shown.dialog, "Use as columns across")
    assert cells(shown["The table"])[1] == ["2021", "5", "South", "20"]
    pick(shown["Column for Group"], "class")
    pick(shown["Column for Rate"], "value")
    assert shown.finish().recipe.unpivot == "C:"


def test_filters_are_added_turned_round_and_removed(view):
    shown = view(lines(HEADER, *ROWS))
    shown.settle()
    press(shown.dialog, "Add a filter or rule")
    pick(shown["Column to filter"], "group")
    shown.tick("Values to filter", "North", "West")
    assert "used: 4" in shown.words()
    pick(shown["Keep or leave out"], "Leave out")
    assert "used: 2" in shown.words()
    press(shown.dialog, "Remove")
    assert shown.finish().recipe.filters == ()


def test_a_column_of_many_dates_is_filtered_by_a_range(view):
    days = [f"2023-{month:02}-{day}" for month in range(1, 13) for day in range(10, 15)]
    shown = view(lines([*HEADER, "paid"], *([f"G{n}", 2020, 1, 2, day] for n, day in enumerate(days))))
    shown.settle()
    press(shown.dialog, "Add a filter or rule")
    pick(shown["Column to filter"], "paid")
    assert shown["Keep or leave out"].currentText() == "Keep a range"
    type_in(shown["From"], "2023-02-14")
    type_in(shown["To"], "2023-04")
    assert shown.finish().record.rows_used == 11


def test_remedies_are_buttons_and_their_rules_are_listed(view):
    shown = view(lines(HEADER, *ROWS, ROWS[0], ["East", 2021, "<11", 5]))
    assert "--" not in shown.words()
    press(shown.dialog, "Leave out the rows with '<11'")
    assert shown["Keep or leave out"].currentText() == "Read as blank"
    press(shown.dialog, "Drop the copies")
    assert rows_of(shown.finish()) == CLEAN


def test_a_table_without_its_file_can_still_be_filtered(view):
    source = read(lines(HEADER, *ROWS)).typed()
    shown = view(source, **{"keep.group": "North", "range": "B2"})
    assert "used: 2" in shown.words() and "Header rows" not in shown.words()
    shown.tick("Values to filter", "South")
    table = shown.finish()
    assert (rows_of(table), table.source, table.recipe.range) == (CLEAN[:4], source, "B2")


def test_a_filter_on_many_values_is_typed(view):
    shown = view(lines(HEADER, *([f"G{n}", 2020, 1, 2] for n in range(1200))), **{"keep.group": "G1"})
    type_in(shown["Typed values to filter"], "G5, G1100")
    assert shown.dialog.isVisible()
    assert shown.finish().checked.labels("group") == ("G5", "G1100")


def test_an_ambiguous_number_is_found_and_settled(view):
    shown = view(
        lines(HEADER, *([f"G{n}", 2020, 5, "1.081" if n == 300 else 400] for n in range(400)), separator=";")
    )
    assert "'1.081' in 'amount'" in shown.words()
    assert "Set 'Decimal mark'." in shown.words()
    press(shown.dialog, "Show cell D302")
    sheet = shown["The sheet"]
    assert sheet.currentIndex().data() == "1.081"
    assert sheet.viewport().rect().contains(sheet.visualRect(sheet.currentIndex()).center())
    pick(shown["Decimal mark"], "Comma: 1.234,5")
    assert shown.finish().record.totals["amount"] == 399 * 400 + 1081


def test_a_jump_waits_for_the_sheet_and_reaches_other_sheets_and_notices(view, tmp_path):
    path = workbook(tmp_path / "book.xlsx", A=[["Title"], HEADER, *ROWS[:2]], B=[HEADER, *ROWS[2:]])
    shown = view(path, stack="A,B")
    shown.dialog.jump_to(Place(sheet="B", cell="A4"))
    assert shown["The sheet"].currentIndex().data() == "West"
    notes = shown["Notices"]
    QTest.mouseClick(notes.viewport(), LEFT, pos=notes.visualItemRect(notes.item(0)).center())
    assert shown["The sheet"].currentIndex().data() == "Title"


def test_a_bad_range_leaves_the_sheet_in_view_and_nothing_to_import(view):
    shown = view(lines(HEADER, *ROWS))
    type_in(shown["Range"], "nowhere")
    shown.dialog.accept()
    assert "'nowhere' is not a range" in shown.words()
    assert (len(cells(shown["The sheet"])), shown.imported) == (7, [])
    type_in(shown["Range"], "A1:D3")
    assert rows_of(shown.finish()) == CLEAN[:2]


def test_reading_can_be_stopped_and_started_again(view, qtbot, monkeypatch):
    released, grid = threading.Event(), Book.grid

    def slow(book, *arguments, progress):
        while not released.wait(0.005):
            progress(0.5, "Reading")
        return grid(book, *arguments, progress=progress)

    monkeypatch.setattr(Book, "grid", slow)
    closed, shown = view(lines(HEADER, *ROWS)), view(lines(HEADER, *ROWS))
    closed.dialog.accept()
    closed.dialog.reject()
    qtbot.waitUntil(lambda: "Reading" in in_view(shown.dialog), timeout=60_000)
    press(shown.dialog, "Cancel")
    assert "stopped" in shown.words()
    released.set()
    press(shown.dialog, "Read again")
    assert (rows_of(shown.finish()), closed.imported) == (CLEAN, [])


def test_it_is_named_plain_and_fits_a_laptop(view):
    shown = view(lines(HEADER, ["<b>x</b>", 2020, "<i>y", 2]), **{"drop.group": "z"})
    assert "'<i>y'" in shown.words()
    dialog = shown.dialog
    assert all(each.textFormat() == Qt.TextFormat.PlainText for each in dialog.findChildren(QLabel))
    for kind in (QComboBox, QLineEdit, QTableView, QListWidget):
        assert all(each.accessibleName() for each in dialog.findChildren(kind))
    assert "&lt;b&gt;" in shown["The sheet"].model().index(1, 0).data(Qt.ItemDataRole.ToolTipRole)
    assert dialog.minimumSizeHint().width() < 1300
    assert dialog.minimumSizeHint().height() < 680
