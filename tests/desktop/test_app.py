"""The command, its profile, and its behaviour when things go wrong."""

import os
import subprocess
import sys

import pytest
from PySide6.QtWidgets import QApplication

import medactuary
from medactuary.methods import method_named
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from medactuary.workspace.loading import load_workspace
from medactuary_desktop import app
from medactuary_desktop.dialogs import ErrorDialog
from medactuary_desktop.user_profile import log, start_log
from support.clicks import dialog_of, press

# Starts as a windowed program does, then closes with every tab in mid-run.
CLOSES_IN_MID_RUN = """
import sys, time
from PySide6.QtCore import QTimer
from medactuary.analysis import Method
from medactuary_desktop import app, dialogs

run, open_window, faults = Method.run, app.open_window, []

def endless(method, inputs, options, progress):
    run(method, inputs, options, progress)
    while True:
        progress(0.99, "Nearly done")
        time.sleep(0.01)

def driven():
    window = open_window()
    faults.extend(name for name in ("scipy", "openpyxl") if name in sys.modules)
    window.menus.manual.show()
    for tab in window.tabs:
        tab.data.open_first_example()
    def close():
        if all(tab.running or not tab.activity.busy for tab in window.document.tabs):
            faults.extend(tab.failure or tab.problem for tab in window.document.tabs if not tab.running)
            window.close()
    QTimer(window, interval=300, timeout=close).start()
    return window

Method.run, app.open_window, dialogs.ask = endless, driven, lambda *_: "Don't save"
app.show_unexpected = lambda *error: faults.append(error)
sys.stdout = sys.stderr = None
status = app.main([])
print(faults, file=sys.__stdout__)
sys.exit(status)
"""


def python(*arguments, **environment):
    given = {key: value for key, value in (os.environ | environment).items() if value}
    return subprocess.run(
        [sys.executable, *arguments], env=given, capture_output=True, text=True, timeout=170
    )


def test_it_starts_light_with_no_console_or_profile_and_closes_cleanly_in_mid_run(tmp_path):
    (tmp_path / "a file").touch()
    ended = python("-c", CLOSES_IN_MID_RUN, MEDACTUARY_PROFILE=str(tmp_path / "a file" / "profile"))
    assert (ended.returncode, ended.stdout.strip()) == (0, "[]"), ended.stderr


def test_pdf_needs_no_display_and_computes_what_is_missing(experience, tmp_path):
    workspace = load_workspace(method_named("credibility"), {"experience": experience})
    save_filing(Filing((workspace,)), tmp_path / "filing.xlsx")
    no_display = dict.fromkeys(("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"), "")
    ended = python(
        "-m", "medactuary_desktop", tmp_path / "filing.xlsx", "--pdf", tmp_path / "out.pdf", **no_display
    )
    assert ended.returncode == 0, ended.stderr
    assert (tmp_path / "out.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("file", "target", "words"),
    [
        ("absent.xlsx", "out.pdf", "no such file"),
        ("own data.csv", "out.pdf", "not a saved MedActuary workbook"),
        ("absent.xlsx", "own data.csv", "must end in .pdf"),
    ],
)
def test_pdf_refuses_bad_input_with_one_message(experience, tmp_path, capsys, file, target, words):
    assert app.main([str(tmp_path / file), "--pdf", str(tmp_path / target)]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert words in message
    assert not (tmp_path / "out.pdf").exists()


def test_data_on_the_command_line_open_in_the_tab_that_they_suit(new_window, tmp_path):
    window = new_window()
    (tmp_path / "unknown.csv").write_text("x,y\n1,2\n3,4\n")
    window.files.start(tmp_path / "unknown.csv")
    window.settle()
    assert window.at_start
    assert "Choose your question first" in window.banner.text
    (tmp_path / "market.csv").write_text("insurer,class,exposure,benefits\nA,young,10,100\nB,old,10,300\n")
    window.files.start(tmp_path / "market.csv")
    window.settle()
    assert window.tab.controller.method.name == "equalisation"
    assert window.tab.controller.in_use


def test_an_unexpected_error_gives_one_dialog_to_copy_from_and_a_log_without_data(window, profile):
    start_log()
    handler = log.handlers[-1]
    try:
        {}["Mrs Smith"]
    except KeyError:
        for _ in range(2):
            app.show_unexpected(*sys.exc_info())
    press(dialog_of(window, ErrorDialog), "Copy details")
    assert "Mrs Smith" in QApplication.clipboard().text()
    assert medactuary.__version__ in QApplication.clipboard().text()
    written = (profile / "medactuary.log").read_text()
    assert "KeyError at test_app.py" in written
    assert "Smith" not in written

    for _ in range(1000):
        log.info("x" * 1000)
    log.removeHandler(handler)
    handler.close()
    assert sum(file.stat().st_size for file in profile.glob("medactuary.log*")) <= 400_000
