"""A real window on a profile of its own, and a teardown that leaves no Qt object for a later collection."""

import gc
import threading
from collections import deque

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QLocale
from PySide6.QtWidgets import QApplication

from medactuary.analysis import Method
from medactuary_desktop import dialogs
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.theme import apply_theme
from medactuary_desktop.user_profile import Settings
from medactuary_desktop.window.main_window import MainWindow
from medactuary_desktop.window.member_rows_dialog import MemberRowsQuestion
from support.clicks import open_tab, press

PATIENCE = 120_000  # milliseconds; only a hang should reach it


@pytest.fixture(autouse=True)
def profile(tmp_path, monkeypatch, qapp):
    folder = tmp_path / "profile"
    monkeypatch.setenv("MEDACTUARY_PROFILE", str(folder))
    QLocale.setDefault(QLocale("en_GB"))
    yield folder
    QApplication.clipboard().clear()  # the offscreen platform crashes at exit on what Python put there
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()  # a JobRunner turns it off


@pytest.fixture
def runner(qapp):
    runner = JobRunner()
    yield runner
    runner.shut_down()


class User:
    """Answers the questions and file dialogs that would otherwise block a test."""

    def __init__(self):
        self.answers, self.files, self.asked = deque(), deque(), []

    def ask(self, parent, title, text, *answers, tone=""):
        self.asked.append(title)
        answer = self.answers.popleft()
        assert answer in answers
        return "" if answer == "Cancel" else answer

    def answer_about_member_rows(self, question):
        """An answer may be a function that first sets the dialog's controls."""
        answer = self.answers.popleft()
        question.show()
        self.asked.append(question.accessibleName())
        press(question, answer(question) if callable(answer) else answer)

    def choose(self, *_):
        return self.files.popleft()

    def choose_several(self, *_):
        chosen = self.choose()
        return chosen if isinstance(chosen, list) else [chosen]


@pytest.fixture
def user(monkeypatch):
    user = User()
    monkeypatch.setattr(dialogs, "ask", user.ask)
    monkeypatch.setattr(MemberRowsQuestion, "exec", lambda question: user.answer_about_member_rows(question))
    monkeypatch.setattr(dialogs, "file_to_open", user.choose)
    monkeypatch.setattr(dialogs, "files_to_open", user.choose_several)
    monkeypatch.setattr(dialogs, "file_to_write", user.choose)
    yield user
    assert not user.answers, "a question was expected but not asked"
    assert not user.files, "a file dialog was expected but not shown"


@pytest.fixture
def new_window(qtbot, user):
    """Opens a window; `window.settle()` waits for all its jobs."""
    windows = []

    def new_window():
        apply_theme("light")
        window = MainWindow(Settings())
        window.settle = lambda: qtbot.waitUntil(lambda: _at_rest(window), timeout=PATIENCE)
        windows.append(window)
        window.resize(1366, 700)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return window

    yield new_window
    for window in windows:
        window.document.activity.cancel()
        window.runner.shut_down()
        window.hide()
        window.deleteLater()


@pytest.fixture
def window(new_window):
    """On the Credibility tab."""
    window = new_window()
    open_tab(window.bar, "Credibility")
    return window


def _at_rest(window):
    return window.runner.idle and not window.document.activity.busy


@pytest.fixture
def held(monkeypatch):
    """Every run reports progress and waits, as a long one would, until this event is set."""
    released, run = threading.Event(), Method.run

    def held_run(method, inputs, options, progress):
        while not released.wait(0.005):
            progress(0.4, "Simulating")
        return run(method, inputs, options, progress)

    monkeypatch.setattr(Method, "run", held_run)
    return released


@pytest.fixture
def experience(tmp_path):
    """Six employers over four years, with labels that a spreadsheet or a label would misread."""
    names = ["007", "=1+1", "<b>x</b>", "Age <65 & more", "Acme", "Zenith"]
    lines = []
    for number, name in enumerate(names):
        members = 100 + 40 * number
        for year in range(4):
            cost = 300 + 25 * number + (7 * year + number) % 11
            lines.append(f"{name},{2020 + year},{members},{members * cost}")
    path = tmp_path / "own data.csv"
    path.write_text("\n".join(["Employer,Year,Members,Amount", *lines]), encoding="utf-8")
    return path


@pytest.fixture
def loaded(window, user, experience):
    """The window, with that file run in the Credibility tab."""
    user.files.append(experience)
    press(window, "Open a file…")
    window.settle()
    assert window.tab.controller.workspace.current
    return window
