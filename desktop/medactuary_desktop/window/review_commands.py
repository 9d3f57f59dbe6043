"""Verify, Compare and the self-test: the commands whose outcome is a report of its own."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from medactuary.analysis import Progress, Report, listed, portion
from medactuary.workspace.filing import Filing
from medactuary_desktop import dialogs
from medactuary_desktop.results.report_dialog import ReportDialog
from medactuary_desktop.widgets import Offer
from medactuary_desktop.window.file_commands import read_filing
from medactuary_desktop.window.shell import Shell


class ReviewCommands(QObject):
    """Their modules are imported on the worker, which keeps openpyxl and SciPy out of the start."""

    def __init__(self, window: Shell) -> None:
        super().__init__(window)
        self._window = window
        self._document = window.document
        self.pinned: Filing | None = None

    def verify(self) -> None:
        if path := self._choose("Verify a saved workbook"):
            self._verify(path, {})

    def pin(self) -> None:
        def pin() -> None:
            if not self._window.refuses_outdated("pinned"):
                self.pinned = self._document.filing
                text = "This run is pinned. Change data or options, then compare."
                self._window.tell("info", text, ("Compare with the pinned run", self.compare_with_pinned))

        self._window.when_entered(pin)

    def compare_with_pinned(self) -> None:
        def compare() -> None:
            if self.pinned and not self._window.refuses_outdated("compared"):
                self._compare("The pinned run against the current one", self.pinned, self._document.filing)

        self._window.when_entered(compare)

    def compare_with_saved(self) -> None:
        def compare() -> None:
            if not self._window.refuses_outdated("compared") and (path := self._choose("Compare with")):
                self._compare(f"{path.name} against the current run", path, self._document.filing)

        self._window.when_entered(compare)

    def compare_two(self) -> None:
        if (before := self._choose("The earlier workbook")) and (after := self._choose("The later workbook")):
            self._compare(f"{before.name} against {after.name}", before, after)

    def self_test(self) -> None:
        def work(progress: Progress) -> Report:
            from medactuary.review.self_test import self_test

            return self_test(progress)

        def done(report: Report) -> None:
            self._show("Self-test", report, ("Save the record…", partial(self._save_record, report)))

        self._document.activity.start("review", "Testing", work, done)

    def _save_record(self, report: Report) -> None:
        from medactuary.review.self_test import write_record

        suggestion = self._window.settings.folder / "MedActuary self-test.txt"
        if path := dialogs.file_to_write(self._window, "Save the record", suggestion, "Text (*.txt)"):
            self._document.activity.start(
                "record",
                "Saving",
                lambda _: write_record(report, path),
                lambda _: self._window.say(f"Saved {path}"),
            )

    def _verify(self, path: Path, data: Mapping[str, Path]) -> None:
        def work(progress: Progress) -> tuple[Report, dict[str, str]]:
            from medactuary.review.verify import verify_filing

            report = verify_filing(path, data=data, progress=progress)
            if data or not any(check.code == "needs-data" for check in report.checks):
                return report, {}
            workspaces = read_filing(path, progress).workspaces
            return report, {
                name: table.record.file
                for each in workspaces
                for name, table in each.withheld.items()
                if name not in each.links  # those come from their source
            }

        def done(outcome: tuple[Report, dict[str, str]]) -> None:
            report, left_out = outcome
            if left_out and (supplied := self._ask_for_data(path, left_out)):
                self._verify(path, supplied)
            else:
                self._show(f"Verify {path.name}", report)

        self._document.activity.start("review", "Verifying", work, done)

    def _ask_for_data(self, path: Path, left_out: Mapping[str, str]) -> dict[str, Path]:
        """`left_out` has the name of the file that each table came from; each file is asked for once."""
        files = dict.fromkeys(left_out.values())
        text = f"{path.name} leaves out the rows about single people. They were read from {listed(files)}."
        if not dialogs.ask(
            self._window, "Where are the data?", text, "Choose the file…", "Cancel", tone="info"
        ):
            return {}
        supplied: dict[str, Path] = {}
        for file in files:
            names = [name for name in left_out if left_out[name] == file]
            chosen = dialogs.file_to_open(self._window, f"The file with {listed(names)}", path.parent / file)
            if chosen is None:
                return {}
            supplied |= dict.fromkeys(names, chosen)
        return supplied

    def _compare(self, title: str, *sides: Filing | Path) -> None:
        def work(progress: Progress) -> Report:
            from medactuary.review.compare import compare_filings

            before, after = (
                read_filing(side, portion(progress, number / 2, (number + 1) / 2))
                if isinstance(side, Path)
                else side
                for number, side in enumerate(sides)
            )
            return compare_filings(before, after)

        self._document.activity.start("review", "Comparing", work, partial(self._show, title))

    def _choose(self, title: str) -> Path | None:
        start = self._document.path or self._window.settings.folder
        return dialogs.file_to_open(self._window, title, start, dialogs.WORKBOOKS)

    def _show(self, title: str, report: Report, *offers: Offer) -> None:
        ReportDialog(self._window, self._window.runner, title, report, *offers).show()
