"""A real window on a profile of its own, and a teardown that leaves no Qt object for a later collection."""

import gc
from collections import deque

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QLocale
from PySide6.QtWidgets import QApplication

from medactuary_desktop import dialogs
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.theme import apply_theme
from medactuary_desktop.user_profile import Settings
from medactuary_desktop.window.main_window import MainWindow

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

    def choose(self, *_):
        return self.files.popleft()


@pytest.fixture
def user(monkeypatch):
    user = User()
    monkeypatch.setattr(dialogs, "ask", user.ask)
    monkeypatch.setattr(dialogs, "file_to_open", user.choose)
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
    return new_window()


def _at_rest(window):
    return window.runner.idle and not window.document.activity.busy
