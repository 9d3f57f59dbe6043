"""What the window's commands need of the window."""

from collections.abc import Callable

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
        self.document.activity.failed.connect(self.report_failure)

    @property
    def tab(self) -> MethodTab:
        return self.tabs[self.bar.currentIndex()]

    def say(self, text: str) -> None:
        """In passing."""
        self.statusBar().showMessage(text, _SAID_FOR)

    def tell(self, tone: str, text: str, *offers: Offer) -> None:
        """Until it is dismissed."""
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
                self.bar.setCurrentIndex(controllers.index(stale[0]))
                for controller in stale:
                    controller.run()

            self.tell(
                "caution",
                f"The results of {names} are outdated, so they cannot be {what}.",
                ("Run again", run),
            )
        elif not any(controller.workspace.result for controller in controllers):
            self.tell(
                "info", f"There are no results to be {what} yet. Open some data and run a method first."
            )
        else:
            return False
        return True
