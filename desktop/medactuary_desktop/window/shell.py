"""What the window's commands need of the window."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QApplication, QLineEdit, QMainWindow, QTabBar

from medactuary.analysis import InputError
from medactuary_desktop.dialogs import ErrorDialog, explanation
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.state.document import Document
from medactuary_desktop.tab.method_tab import MethodTab
from medactuary_desktop.user_profile import Settings
from medactuary_desktop.widgets import Banner, Offer

_SAID_FOR = 12_000  # milliseconds


class Shell(QMainWindow):
    """The filing, its tabs, and the two places where the window speaks."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.settings = settings
        self.runner = JobRunner(self)
        self.document = Document(self.runner, self)
        self.banner = Banner()
        self.banner.setProperty("look", "strip")
        self.tabs: list[MethodTab] = []
        self.bar = QTabBar(expanding=False)
        self.bar.setObjectName("methods")
        self.bar.setAccessibleName("Methods")
        self._last_seen = 0
        self._spent: Callable[[], object] | None = None
        self.bar.currentChanged.connect(self._note_tab)
        self.document.activity.failed.connect(self.report_failure)
        self.document.changed.connect(self._drop_spent_message)

    @property
    def at_start(self) -> bool:
        """The start page is in view. It comes first in the bar, ahead of the methods."""
        return self.bar.currentIndex() <= 0

    @property
    def tab(self) -> MethodTab:
        """The one in view, or on the start page the one last seen."""
        return self.tabs[self._last_seen]

    def show_tab(self, tab: MethodTab | None) -> None:
        """None is the start page."""
        self.bar.setCurrentIndex(self.tabs.index(tab) + 1 if tab else 0)

    def tab_of(self, method: str) -> MethodTab:
        return next(tab for tab in self.tabs if tab.controller.method.name == method)

    def suggestion(self, suffix: str) -> Path:
        """A name for a file that is made from the filing."""
        return (self.document.path or self.settings.folder / "Filing").with_suffix(suffix)

    def say(self, text: str) -> None:
        """In passing."""
        self.statusBar().showMessage(text, _SAID_FOR)

    def tell(self, tone: str, text: str, *offers: Offer, until: Callable[[], object] | None = None) -> None:
        """Until it is dismissed, or a change of the filing makes `until` true."""
        self._spent = until
        self.banner.say(tone, text, *offers, ("Dismiss", self.banner.hide))

    def report_failure(self, error: Exception, *offers: Offer) -> None:
        if not isinstance(error, InputError):
            offers = (*offers, ("Details…", lambda: ErrorDialog(self, error).open()))
        self.tell("fail", explanation(error), *offers)

    def when_entered(self, then: Callable[[], None]) -> None:
        """Once what is half typed in an option or a cell has been taken in and checked."""
        self.finish_typing()
        self.document.when_settled(then)

    def finish_typing(self) -> None:
        if isinstance(editor := QApplication.focusWidget(), QLineEdit):
            editor.clearFocus()
            if editor.isVisible():
                editor.setFocus()

    def refuses_outdated(self, what: str) -> bool:
        """Say so, if there are no results or some are outdated."""
        controllers = self.document.tabs
        if stale := [controller for controller in controllers if controller.outdated]:
            names = " and ".join(controller.method.title for controller in stale)

            def run() -> None:
                self.banner.hide()
                self.show_tab(self.tab_of(stale[0].method.name))
                self.document.run_all.start()

            self.tell(
                "caution",
                f"The results of {names} are outdated, so they cannot be {what}.",
                ("Run all", run),
                until=lambda: not any(controller.outdated for controller in stale),
            )
        elif not any(controller.workspace.result for controller in controllers):
            self.tell(
                "info",
                f"There are no results to be {what} yet. Open some data and run a method first.",
                until=lambda: any(controller.workspace.result for controller in controllers),
            )
        else:
            return False
        return True

    def _note_tab(self, number: int) -> None:
        if number > 0:
            self._last_seen = number - 1

    def _drop_spent_message(self) -> None:
        if self._spent and self._spent():
            self._spent = None
            self.banner.hide()
