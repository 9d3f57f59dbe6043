"""New, Open and Save: the commands that must never lose work."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal, Slot

from medactuary.analysis import InputError, Notice, Progress, listed
from medactuary.importing import Book, open_book
from medactuary.workspace.filing import Filing
from medactuary_desktop import dialogs
from medactuary_desktop.dialogs import without_flags
from medactuary_desktop.results.checks import TONES
from medactuary_desktop.state.document import same_work
from medactuary_desktop.state.file_watch import FileWatch
from medactuary_desktop.state.reading import best_method
from medactuary_desktop.state.safety_copy import SafetyCopy
from medactuary_desktop.tab.method_tab import MethodTab
from medactuary_desktop.window.cover_dialog import CoverDialog
from medactuary_desktop.window.member_rows_dialog import ask_about_member_rows
from medactuary_desktop.window.shell import Shell

_MOST_NOTICES = 4
_SOON_WHOLE = 150  # milliseconds; if the data follow within this, the results are not shown ahead of them
_ABOUT_RESULTS = ("input-edited", "setting-edited", "result-edited", "outdated-not-saved")


def read_filing(
    path: Path, progress: Progress, results_first: Callable[[Filing], object] | None = None
) -> Filing:
    from medactuary.workbook.opening import open_filing  # keeps openpyxl out of the start

    return open_filing(path, progress=progress, results_first=results_first)


def _read_copy(copy: Path, progress: Progress) -> Filing:
    from medactuary_desktop.state.recovery import recovered

    return recovered(copy, progress)


def _is_filing(path: Path) -> bool:
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        return False
    from medactuary.workbook.opening import is_filing

    return is_filing(path)


class FileCommands(QObject):
    # From the worker, with the work that the user gave up and the new filing without its data.
    _results_read = Signal(object, object)

    def __init__(self, window: Shell) -> None:
        super().__init__(window)
        self._window = window
        self._document = window.document
        self._activity = window.document.activity
        self.safety = SafetyCopy(window.document)
        self.watch = FileWatch(window.document)
        self.watch.changed_elsewhere.connect(self._offer_reload)
        self._given_up: Filing | None = None
        self._results_read.connect(self._show_results_first, Qt.ConnectionType.QueuedConnection)
        # What waits for the save in progress, such as closing the window.
        self._after_save: Callable[[], None] | None = None

    def start(self, path: Path | None) -> None:
        """Offer back what a crash left, or else open the file on the command line."""
        for copy in self.safety.abandoned():
            when = datetime.fromtimestamp(copy.stat().st_mtime).strftime("%d %B %Y at %H:%M")
            text = f"MedActuary did not close properly. It kept a copy of your work on {when}."
            answer = dialogs.ask(
                self._window, "Recover unsaved work?", text, "Recover", "Discard it", "Later", tone="info"
            )
            if answer == "Recover":
                self._activity.start(
                    "open", "Recovering", partial(_read_copy, copy), partial(self._recovered, copy)
                )
                return
            if answer == "Discard it":
                self.safety.discard(copy)
        if path:
            self.open([path])

    def new(self) -> None:
        self.unless_unsaved(lambda: self._show(Filing(())))

    def choose_and_open(self, path: Path | None = None) -> None:
        title, folder = "Open data or a saved workbook", self._window.settings.folder
        if paths := [path] if path else dialogs.files_to_open(self._window, title, folder):
            self.open(paths)

    def open(self, paths: Sequence[Path]) -> None:
        """A saved workbook takes the window; data go to the tab in view, or to the one that they suit."""
        tabs, current, any_tab = self._window.tabs, self._window.tab, self._window.at_start

        def sort_out(progress: Progress) -> tuple[MethodTab | None, list[Book]]:
            if _is_filing(paths[0]):
                return None, []
            if not any_tab:
                return current, []
            books = [open_book(path, progress=progress) for path in paths]
            if (best := best_method(books, [tab.controller.method for tab in tabs], progress)) is None:
                text = f"The headers of {listed(book.name for book in books)} do not say which tab is meant."
                raise InputError("which-method", text, "Choose your question first, and open the data there.")
            return tabs[best], books

        def done(found: tuple[MethodTab | None, list[Book]]) -> None:
            tab, books = found
            if tab is None:
                self.unless_unsaved(partial(self._open_filing, paths[0]))
            else:
                self._window.show_tab(tab)
                tab.data.open_files(paths, opened=books)

        self._window.banner.hide()
        self._activity.start("open", "Opening", sort_out, done)

    def unless_unsaved(self, then: Callable[[], None]) -> None:
        """Go on once the work is saved or the user has given it up."""
        self._window.finish_typing()
        if self._activity.doing("save"):
            self._after_save = partial(self.unless_unsaved, then)
        elif not self._document.unsaved:
            then()
        else:
            name = self._document.path.name if self._document.path else "your work"
            text = "The changes will be lost if you do not save them."
            answer = dialogs.ask(self._window, f"Save {name}?", text, "Save", "Don't save", "Cancel")
            if answer == "Save":
                self.save(then=partial(self.unless_unsaved, then))
            elif answer:
                then()

    def save(self, *, choose: bool = False, then: Callable[[], None] | None = None) -> None:
        self._window.when_entered(partial(self._save, choose, then))

    def save_as(self) -> None:
        self.save(choose=True)

    def edit_cover(self) -> None:
        def edit() -> None:
            dialog = CoverDialog(self._document, self._window)
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.open()

        self._window.when_entered(edit)

    def choose_member_rows(self) -> bool:
        """False if the user backs out."""
        if not self._document.has_member_rows:
            self._window.say("This filing has no rows about single people.")
            return True
        if choice := ask_about_member_rows(self._window, self._document, "workbook"):
            self._document.set_member_rows(choice)
        return choice is not None

    def reload(self) -> None:
        """Saving first would write over what was changed elsewhere, so that is not offered."""
        self._window.finish_typing()
        path = self._document.path
        text = "What you have changed here since the last save will be lost. To keep it, use Save as… first."
        if path and (
            not self._document.unsaved
            or dialogs.ask(self._window, f"Reload {path.name}?", text, "Cancel", "Reload")
        ):
            self._open_filing(path)

    def _offer_reload(self, path: Path) -> None:
        text = f"{path.name} was changed in another program. Reload it to take up those changes."
        self._window.tell("info", text, ("Reload", self.reload), until=lambda: self._document.path != path)

    def _open_filing(self, path: Path) -> None:
        self._given_up = given_up = self._document.filing

        def work(progress: Progress) -> Filing:
            return read_filing(path, progress, lambda early: self._results_read.emit(given_up, early))

        def done(filing: Filing) -> None:
            if self._document.arriving or same_work(given_up, self._document.filing):
                self._show(filing)
            else:  # the user went on working meanwhile
                self.unless_unsaved(partial(self._show, filing))

        self._activity.start("open", "Opening", work, done)

    @Slot(object, object)
    def _show_results_first(self, given_up: Filing, early: Filing) -> None:
        def show() -> None:
            same_job = given_up is self._given_up and self._activity.doing("open")
            if same_job and same_work(given_up, self._document.filing):
                self._document.adopt(early, arriving=True)
                self._turn_to_work()

        QTimer.singleShot(_SOON_WHOLE, self, show)

    def _turn_to_work(self) -> None:
        window = self._window
        if window.at_start or not window.tab.controller.in_use:
            window.show_tab(next((tab for tab in (window.tab, *window.tabs) if tab.controller.in_use), None))

    def _show(self, filing: Filing, *, saved: bool = True) -> None:
        self._activity.stop("open")
        self._document.adopt(filing, saved=saved)
        self._turn_to_work()
        if filing.path:
            self._window.settings.remember(filing.path)
        self._tell(filing.notices)

    def _recovered(self, copy: Path, filing: Filing) -> None:
        self._show(filing, saved=False)
        self.safety.take_over(copy)
        self._window.tell("info", "Your work has been recovered. It is not saved yet.", ("Save…", self.save))

    def _save(self, choose: bool, then: Callable[[], None] | None) -> None:
        document, window = self._document, self._window
        if self._activity.doing("save"):  # two saves must not race for one file
            self._after_save = partial(self.save, choose=choose, then=then)
            return
        path = None if choose else document.path
        path = path or dialogs.file_to_write(
            window, "Save the workbook", window.suggestion(".xlsx"), dialogs.WORKBOOKS
        )
        if path is None:
            return
        said = document.member_rows
        if (choose or not (said and said.covers(document.filing))) and not self.choose_member_rows():
            return
        self._after_save = then
        self._write(path, overwrite=False)

    def _write(self, path: Path, *, overwrite: bool) -> None:
        window = self._window

        def done(stored: Filing) -> None:
            window.settings.remember(path)
            window.say(f"Saved {path}")
            self._tell(stored.notices)
            then, self._after_save = self._after_save, None
            if then:
                then()

        def failed(error: Exception) -> None:
            if not (isinstance(error, InputError) and error.code == "would-overwrite"):
                window.report_failure(error, ("Save as…", self.save_as))
                return
            answer = dialogs.ask(
                window, f"Overwrite {path.name}?", error.text, "Save as…", "Overwrite", "Cancel"
            )
            if answer == "Overwrite":
                self._write(path, overwrite=True)
            elif answer:
                self._save(True, self._after_save)

        self._document.save(path, overwrite, done, failed)

    def _tell(self, notices: Sequence[Notice]) -> None:
        if not notices:
            self._window.banner.hide()
            return
        lines = [
            without_flags(str(notice))
            for notice in sorted(notices, key=lambda notice: notice.level == "info")
        ]
        if (more := len(lines) - _MOST_NOTICES) > 0:
            lines[_MOST_NOTICES:] = [f"And {more} more."]
        worst = max((notice.level for notice in notices), key=list(TONES).index)
        # What is said of an outdated or missing result is spent once that tab has been run again.
        waiting = [tab for tab in self._document.tabs if tab.in_use and not tab.workspace.current]
        about_results = waiting and all(notice.code in _ABOUT_RESULTS for notice in notices)
        until = (lambda: all(tab.workspace.current for tab in waiting)) if about_results else None
        self._window.tell(TONES[worst], "\n".join(lines), until=until)
