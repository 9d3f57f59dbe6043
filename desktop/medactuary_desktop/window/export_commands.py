"""What leaves the window for other programs: the report, and a run as a script."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication

from medactuary.workspace import scripts
from medactuary.workspace.filing import Filing
from medactuary_desktop import dialogs
from medactuary_desktop.state.member_rows import member_titles
from medactuary_desktop.window.member_rows_dialog import ask_about_member_rows
from medactuary_desktop.window.shell import Shell

_KINDS = {".pdf": "PDF (*.pdf)", ".docx": "Word documents (*.docx)"}
_KEY = "export"


class ExportCommands(QObject):
    def __init__(self, window: Shell) -> None:
        super().__init__(window)
        self._window = window
        self._document = window.document
        self._activity = window.document.activity

    def export_pdf(self) -> None:
        self._window.when_entered(partial(self._export, ".pdf"))

    def export_word(self) -> None:
        self._window.when_entered(partial(self._export, ".docx"))

    def copy_script(self, *, python: bool) -> None:
        self._window.when_entered(partial(self._copy_script, python))

    def _export(self, suffix: str) -> None:
        window, document = self._window, self._document
        if self._activity.doing(_KEY) or window.refuses_outdated("exported"):
            return
        path = dialogs.file_to_write(window, "Export the report", window.suggestion(suffix), _KINDS[suffix])
        if path is None:
            return
        # A report has other readers than the workbook, so only a refusal carries over from one to the other.
        included = not (document.member_rows and not document.member_rows.included)
        if included and document.has_member_rows:
            if not (choice := ask_about_member_rows(window, document, "report")):
                return
            included = choice.included
        window.banner.hide()
        self._write(document.filing, path, member_rows=included)

    def _write(self, filing: Filing, path: Path, *, member_rows: bool) -> None:
        from medactuary_desktop.report import ReportExport  # not needed for the start

        window = self._window
        export = ReportExport(window.runner, filing, path, self, member_rows=member_rows)
        export.progressed.connect(partial(self._activity.advance, _KEY))
        export.done.connect(partial(window.say, f"Exported {path}"))
        if unrun := [item.method.title for item in filing.workspaces if not item.result]:
            text = f"The report leaves out what has not been run: {', '.join(unrun)}."
            export.done.connect(partial(window.tell, "caution", text))
        export.failed.connect(self._activity.failed)
        for ending in (export.done, export.failed, export.cancelled):
            ending.connect(lambda *_: self._activity.end(_KEY))
            ending.connect(export.deleteLater)
        self._activity.cancel_requested.connect(export.cancel)
        self._activity.advance(_KEY, 0.0, "Writing the report")
        export.start()

    def _copy_script(self, python: bool) -> None:
        """A script must give the figures on screen, so data that are in no file need the saved workbook."""
        window, document = self._window, self._document
        controller = window.tab.controller
        workspace = controller.workspace
        scenarios = workspace.scenarios
        from_workbook = (
            scripts.needs_workbook(workspace)
            or workspace.from_example
            or any(
                controller.was_edited(name) or not (table.book and table.book.path)
                for name, table in workspace.tables.items()
            )
            # A call in Python has no words for these.
            or (python and bool(scenarios.cases or scenarios.goal or not scenarios.crossed))
        )
        if from_workbook and (document.unsaved or not document.path):
            text = "Save the workbook first: the script reads from it what is in no file of yours."
            window.tell("info", text, until=lambda: document.path and not document.unsaved)
            return
        said = document.member_rows
        if from_workbook and said and not said.included and member_titles(Filing((workspace,))):
            text = "The script reads the workbook, which leaves out this tab's rows about single people."
            window.tell("info", f"{text} Include them (File menu) and save it first.")
            return
        write = scripts.as_python if python else scripts.as_command
        QApplication.clipboard().setText(write(workspace, document.path if from_workbook else None))
        window.say("Copied." if from_workbook else "Copied. Run it in the folder that holds the data.")
