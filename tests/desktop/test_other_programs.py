"""The workbook changed in Excel, opened in two steps, and a run copied as a script."""

import json
import shlex
import threading

import openpyxl
import pytest
from PySide6.QtWidgets import QApplication

from medactuary.commands import main
from medactuary.workbook import opening
from medactuary.workspace.scenarios import Case, Scenarios
from medactuary_desktop.import_view import ImportDialog
from support.clicks import choose, dialog_of, in_view, keys, press, type_in_cell


@pytest.fixture
def path(loaded, user, tmp_path):
    user.files.append(tmp_path / "filing.xlsx")
    keys("Ctrl+S")
    loaded.settle()
    return tmp_path / "filing.xlsx"


def look(window):
    window.files.watch.look()
    window.settle()
    return window.banner.text


def test_a_change_in_excel_is_offered_and_our_own_save_is_not(loaded, user, path):
    assert not look(loaded)
    book = openpyxl.load_workbook(path)
    (sheet,) = (sheet for sheet in book if any(row[:1] == ("Employer",) for row in sheet.values))
    next(cell for row in sheet for cell in row if cell.value == 100).value = 111
    book.save(path)
    assert "changed in another program" in look(loaded)

    loaded.tab.controller.set_option("level", 0.9)
    user.answers += ["Cancel", "Reload"]
    for exposure in (100, 111):
        press(loaded.banner, "Reload")
        loaded.settle()
        assert loaded.tab.controller.workspace.inputs["experience"].numbers("exposure")[0] == exposure
    press(loaded.tab.guidance, "Run again")
    loaded.settle()
    assert not look(loaded)


@pytest.mark.parametrize("cancelled", [False, True])
def test_results_show_before_the_data_and_cannot_be_saved_alone(qtbot, loaded, path, monkeypatch, cancelled):
    released, whole = threading.Event(), opening._workspace
    monkeypatch.setattr(opening, "_workspace", lambda *given: released.wait(60) and whole(*given))
    sentence, content = loaded.tab.controller.workspace.result.report.headlines[0].sentence, path.read_bytes()
    choose(loaded, "File", "New")
    loaded.files.open([path])
    try:
        qtbot.waitUntil(lambda: loaded.document.arriving, timeout=60_000)
        assert sentence in in_view(loaded.tab)
        assert not loaded.tab.workbench.options.isEnabled()
        assert not loaded.save_button.isEnabled()
        if cancelled:
            keys("Esc")
    finally:
        released.set()
    loaded.settle()
    assert bool(loaded.tab.controller.workspace.tables) == loaded.tab.controller.in_use != cancelled
    assert not loaded.isWindowModified()
    assert path.read_bytes() == content


def copied_figures(window, capsys):
    choose(window, "Edit", "Copy as Python")
    names = {}
    exec(QApplication.clipboard().text(), names)
    capsys.readouterr()
    choose(window, "Edit", "Copy as command")
    assert main([*shlex.split(QApplication.clipboard().text())[1:], "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)["headlines"]
    return names["report"], [each["value"] for each in printed]


def test_copied_scripts_give_the_figures_on_screen(loaded, user, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    controller = loaded.tab.controller

    def assert_same():
        shown = controller.workspace.current.report
        report, printed = copied_figures(loaded, capsys)
        assert (
            [each.value for each in report.headlines] == [each.value for each in shown.headlines] == printed
        )
        assert [table.name for table in report.tables] == [table.name for table in shown.tables]

    controller.set_option("periods_ahead", 2)
    loaded.settle()
    assert_same()

    type_in_cell(loaded.tab.workbench.page("experience").editor.grid, 0, 3, "50000")
    controller.set_scenarios(Scenarios(cases=(Case("Later", (("periods_ahead", "3"),)),)))
    loaded.settle()
    choose(loaded, "Edit", "Copy as Python")
    assert "Save the workbook first" in loaded.banner.text
    user.files.append(tmp_path / "filing.xlsx")
    choose(loaded, "File", "Save")
    loaded.settle()
    assert_same()


def test_the_import_view_opens_on_a_reopened_table(loaded, path):
    choose(loaded, "File", "Reload")
    loaded.settle()
    before = loaded.tab.controller.workspace
    loaded.tab.workbench.look_at("experience")
    press(loaded.tab, "Import view…")
    loaded.settle()
    dialog = dialog_of(loaded, ImportDialog)
    press(dialog, "Import")
    loaded.settle()
    assert loaded.tab.controller.workspace is not before
    assert loaded.tab.controller.workspace.fingerprints == before.fingerprints
