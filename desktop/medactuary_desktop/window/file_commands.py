"""New, Open, Save and the PDF report: the commands that must never lose work."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt

from medactuary.analysis import InputError, Notice, Progress
from medactuary.workspace.filing import Filing
from medactuary_desktop import dialogs
from medactuary_desktop.results.checks import TONES
from medactuary_desktop.state.document import same_work
from medactuary_desktop.state.reading import best_method
from medactuary_desktop.state.safety_copy import SafetyCopy
from medactuary_desktop.window.cover_dialog import WITHOUT_ROWS, CoverDialog
from medactuary_desktop.window.shell import Shell

_MOST_NOTICES = 4


def read_filing(path: Path, progress: Progress) -> Filing:
    from medactuary.workbook.opening import open_filing  # keeps openpyxl out of the start

    return open_filing(path, progress=progress)


def _is_filing(path: Path) -> bool:
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        return False
    from medactuary.workbook.opening import is_filing

    return is_filing(path)


class FileCommands(QObject):
    def __init__(self, window: Shell) -> None:
        super().__init__(window)
        self._window = window
        self._document = window.document
        self._activity = window.document.activity
        self.safety = SafetyCopy(window.document)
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
                    "open", "Recovering", partial(read_filing, copy), partial(self._recovered, copy)
                )
                return
            if answer == "Discard it":
                self.safety.discard(copy)
        if path:
            self.open([path], any_tab=True)

    def new(self) -> None:
        self.unless_unsaved(lambda: self._show(Filing(())))

    def choose_and_open(self, path: Path | None = None) -> None:
        title = "Open data or a saved workbook"
        if path := path or dialogs.file_to_open(self._window, title, self._window.settings.folder):
            self.open([path])

    def open(self, paths: Sequence[Path], *, any_tab: bool = False) -> None:
        """A saved workbook takes the window; data go to the tab in view, or to the one that they suit."""
        tabs, path = self._window.tabs, paths[0]
        current = self._window.tab

        def sort_out(progress: Progress) -> int | None:
            if _is_filing(path):
                return None
            return (
                best_method(path, [tab.controller.method for tab in tabs], progress)
                if any_tab
                else tabs.index(current)
            )

        def done(number: int | None) -> None:
            if number is None:
                self.unless_unsaved(partial(self._open_filing, path))
            else:
                self._window.bar.setCurrentIndex(number)
                tabs[number].data.open_files(paths)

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
        dialog = CoverDialog(self._document, self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()

    def export_pdf(self) -> None:
        self._window.when_entered(self._export_pdf)

    def _open_filing(self, path: Path) -> None:
        given_up = self._document.filing

        def done(filing: Filing) -> None:
            if same_work(given_up, self._document.filing):
                self._show(filing)
            else:  # the user went on working meanwhile
                self.unless_unsaved(partial(self._show, filing))

        self._activity.start("open", "Opening", partial(read_filing, path), done)

    def _show(self, filing: Filing, *, saved: bool = True) -> None:
        self._activity.stop("open")
        self._document.adopt(filing, saved=saved)
        window = self._window
        if not window.tab.controller.in_use:
            used = (number for number, tab in enumerate(window.tabs) if tab.controller.in_use)
            window.bar.setCurrentIndex(next(used, window.bar.currentIndex()))
        if filing.path:
            window.settings.remember(filing.path)
        self._tell(filing.notices)

    def _recovered(self, copy: Path, filing: Filing) -> None:
        self._show(replace(filing, path=None), saved=False)
        self.safety.take_over(copy)
        self._window.tell("info", "Your work has been recovered. It is not saved yet.", ("Save…", self.save))

    def _save(self, choose: bool, then: Callable[[], None] | None) -> None:
        document, window = self._document, self._window
        if self._activity.doing("save"):  # two saves must not race for one file
            self._after_save = partial(self.save, choose=choose, then=then)
            return
        path = None if choose else document.path
        path = path or dialogs.file_to_write(
            window, "Save the workbook", self._suggestion(".xlsx"), dialogs.WORKBOOKS
        )
        if path is None:
            return
        if document.has_member_rows and (choose or document.member_rows is None):
            text = f"With them, anyone who has the workbook can read them and run it again. {WITHOUT_ROWS}"
            title = "Include the rows about single people?"
            answer = dialogs.ask(window, title, text, "Include them", "Leave them out", "Cancel", tone="info")
            if not answer:
                return
            document.member_rows = answer == "Include them"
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

    def _export_pdf(self) -> None:
        from medactuary_desktop.pdf import PdfExport  # not needed for the start

        window = self._window
        if self._activity.doing("pdf") or window.refuses_outdated("exported"):
            return
        path = dialogs.file_to_write(window, "Export the report", self._suggestion(".pdf"), "PDF (*.pdf)")
        if path is None:
            return
        export = PdfExport(window.runner, self._document.filing, path, self)
        export.progressed.connect(partial(self._activity.advance, "pdf"))
        export.done.connect(partial(window.say, f"Exported {path}"))
        if unrun := [
            tab.method.title for tab in self._document.tabs if tab.in_use and not tab.workspace.result
        ]:
            text = f"The report leaves out what has not been run: {', '.join(unrun)}."
            export.done.connect(partial(window.tell, "caution", text))
        export.failed.connect(self._activity.failed)
        for ending in (export.done, export.failed, export.cancelled):
            ending.connect(lambda *_: self._activity.end("pdf"))
            ending.connect(export.deleteLater)
        self._activity.cancel_requested.connect(export.cancel)
        self._activity.advance("pdf", 0.0, "Writing the report")
        window.banner.hide()
        export.start()

    def _suggestion(self, suffix: str) -> Path:
        return (self._document.path or self._window.settings.folder / "Filing").with_suffix(suffix)

    def _tell(self, notices: Sequence[Notice]) -> None:
        if not notices:
            self._window.banner.hide()
            return
        lines = [str(notice) for notice in sorted(notices, key=lambda notice: notice.level == "info")]
        if (more := len(lines) - _MOST_NOTICES) > 0:
            lines[_MOST_NOTICES:] = [f"And {more} more."]
        worst = max((notice.level for notice in notices), key=list(TONES).index)
        self._window.tell(TONES[worst], "\n".join(lines))
