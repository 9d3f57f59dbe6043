"""Saving, closing, recovering, verifying and comparing: nothing is lost, and nothing old passes for new."""

import subprocess
import sys

import openpyxl
import pytest

from medactuary.workbook.opening import open_filing
from medactuary_desktop.results.report_dialog import ReportDialog
from medactuary_desktop.theme import DARK, colours
from support.clicks import choose, dialog_of, in_view, keys, open_tab, pick, press, type_in, type_in_cell


@pytest.fixture
def path(tmp_path):
    return tmp_path / "filing.xlsx"


@pytest.fixture
def saved(loaded, user, path):
    user.files.append(path)
    keys("Ctrl+S")
    loaded.settle()
    return loaded


@pytest.fixture
def crashed(experience):
    """Another program dies as soon as it has kept its unsaved work."""
    program = """
import os, sys
from PySide6.QtCore import QTimer
from medactuary_desktop import app, user_profile
def die():
    if list(user_profile.profile_folder().glob("recovery/*/Unsaved*.xlsx")):
        os._exit(9)
timer = QTimer(app._application(), interval=20, timeout=die)
timer.start()
app.main(sys.argv[1:])
"""
    assert subprocess.run([sys.executable, "-c", program, experience], timeout=120).returncode == 9


def test_closing_asks_about_unsaved_work_and_can_save_it(qtbot, loaded, user, path):
    assert loaded.isWindowModified()
    user.answers += ["Cancel", "Save", "Save"]
    user.files += [None, path]
    for _ in ("backs out of the question", "backs out of the file dialog"):
        loaded.close()
        loaded.settle()
        assert loaded.isVisible()
    loaded.close()
    qtbot.waitUntil(lambda: not loaded.isVisible(), timeout=60_000)
    assert open_filing(path).workspaces[0].current


def test_a_failed_save_keeps_the_window_and_the_work(loaded, user, tmp_path):
    user.answers.append("Save")
    user.files.append(tmp_path / "no such folder" / "filing.xlsx")
    loaded.close()
    loaded.settle()
    assert loaded.isVisible()
    assert loaded.isWindowModified()
    assert "filing.xlsx" in loaded.banner.text


def test_a_workbook_of_the_users_is_overwritten_only_when_they_say_so(loaded, user, path):
    book = openpyxl.Workbook()
    book.active["A1"] = "mine"
    book.save(path)
    mine = path.read_bytes()
    for answer in ("Cancel", "Overwrite"):
        assert path.read_bytes() == mine
        user.files.append(path)
        user.answers.append(answer)
        press(loaded, "Save workbook")
        loaded.settle()
    assert open_filing(path).workspaces


def test_what_is_half_typed_is_saved_too(saved, path):
    grid = saved.tab.workbench.data.currentWidget().editor.grid
    type_in_cell(grid, 0, 2, "123", finish=False)
    keys("Ctrl+S")
    saved.settle()
    assert open_filing(path).workspaces[0].inputs["experience"].numbers("exposure")[0] == 123
    type_in(saved.tab.workbench.options.reveal("level").editor, "90", finish=False)
    keys("Ctrl+S")
    saved.settle()
    assert open_filing(path).workspaces[0].options.level == 0.9


def test_an_outdated_result_is_not_saved_as_current(saved, path):
    choose(saved, "Run", "Run quick methods automatically")
    pick(saved.tab.workbench.options.fields["estimator"].editor, "Iterative")
    keys("Ctrl+S")
    saved.settle()
    assert "outdated" in saved.banner.text
    assert open_filing(path).workspaces[0].current is None


def test_member_rows_can_be_left_out_and_are_asked_for_again(window, user, path, tmp_path):
    costs = tmp_path / "costs.csv"
    costs.write_text("cost\n" + "\n".join(f"{100 * 1.07**number:.2f}" for number in range(40)))
    open_tab(window.bar, "Average cost")
    user.files += [costs, path, path, path, costs, costs]
    user.answers += ["Leave them out", "Choose the file…"]
    for command in ("Open…", "Save", "New", "Open…"):
        choose(window, "File", command)
        window.settle()
    workspace = window.tab.controller.workspace
    assert not workspace.tables
    assert workspace.current.report.headlines[0].sentence in in_view(window.tab)
    assert "left out" in window.tab.guidance.text

    choose(window, "Review", "Verify a workbook…")
    window.settle()
    verified = dialog_of(window, ReportDialog)
    assert verified.report.status == "pass"
    press(verified, "Close")
    press(window.tab.guidance, "Open the file…")
    window.settle()
    assert window.tab.controller.workspace.fingerprints == workspace.fingerprints
    assert window.tab.controller.problem is None


def test_the_pdf_can_be_cancelled_and_says_what_it_leaves_out(loaded, user, experience, tmp_path):
    loaded.tab_of("premium").data.open_files([experience])
    loaded.settle()
    user.files += [tmp_path / "report.pdf"] * 2
    choose(loaded.export_button.menu(), "PDF…")
    keys("Esc")
    loaded.settle()
    assert not (tmp_path / "report.pdf").exists()
    choose(loaded.export_button.menu(), "PDF…")
    loaded.settle()
    assert (tmp_path / "report.pdf").exists()
    assert "Premium" in loaded.banner.text


def test_two_workbooks_are_compared(saved, user, path, tmp_path):
    saved.tab.controller.set_option("estimator", "iterative")
    saved.settle()
    user.files += [tmp_path / "later.xlsx", path, tmp_path / "later.xlsx"]
    for command in (("File", "Save as…"), ("Review", "Compare two workbooks…")):
        choose(saved, *command)
        saved.settle()
    tables = dialog_of(saved, ReportDialog).report.tables
    assert any("iterative" in table.frame.to_string().lower() for table in tables)


def test_work_is_offered_back_after_a_crash_and_its_copy_goes_on_a_clean_exit(
    crashed, new_window, user, profile
):
    assert len(list(profile.glob("recovery/*/*.xlsx"))) == 1
    window = new_window()
    user.answers += ["Recover", "Don't save"]
    window.files.start(None)
    window.settle()
    assert window.tab.controller.workspace.tables
    assert window.isWindowModified()
    assert window.document.path is None
    assert len(list(profile.glob("recovery/*/*.xlsx"))) == 1
    assert window.close()
    assert not list(profile.glob("recovery/*"))


def test_the_look_and_recent_files_are_remembered(saved, new_window, path, experience):
    choose(saved, "View", "Appearance", "Dark")
    assert colours() is DARK
    assert saved.close()
    later = new_window()
    assert later.settings.text("theme") == "dark"
    assert later.at_start
    assert later.settings.recent == [path, experience]
    press(later.start_page, "filing.xlsx")
    later.settle()
    assert later.tab.controller.workspace.current


def test_a_pinned_run_is_compared_with_the_current_one(loaded):
    choose(loaded, "Review", "Pin this run")
    loaded.tab.controller.set_option("periods_ahead", 3)
    loaded.settle()
    press(loaded.banner, "Compare with the pinned run")
    loaded.settle()
    tables = dialog_of(loaded, ReportDialog).report.tables
    assert any("Rating period" in table.frame.to_string() for table in tables)
