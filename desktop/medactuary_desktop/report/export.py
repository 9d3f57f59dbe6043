"""Writes a report: its charts on the GUI thread, one per turn of the event loop, and the rest on a worker."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QObject, QTimer, Signal

from medactuary.analysis import Chart, InputError, Progress, portion, silent
from medactuary.workbook.privacy import without_members
from medactuary.workspace.filing import Filing
from medactuary.workspace.presentation import exhibit_key
from medactuary.workspace.workspace import Workspace
from medactuary_desktop.charts.pictures import image_of, picture_of
from medactuary_desktop.jobs import Job, JobRunner
from medactuary_desktop.report.blocks import Outline
from medactuary_desktop.report.outline import outline_of
from medactuary_desktop.report.pdf import write_pdf
from medactuary_desktop.report.pdf_pages import WIDTH

_CHART_HEIGHT = 370
_CHARTS_SHARE = 0.5  # of the progress bar


def write_report(filing: Filing, path: Path, *, member_rows: bool = True) -> None:
    """In one call, on the GUI thread. A name that ends in .docx gives Word, and any other a PDF."""
    outline = _outline(filing, member_rows)
    _write(outline, {chart: _picture(chart, path) for chart in outline.charts}, path, silent)


class ReportExport(QObject):
    progressed = Signal(float, str)
    done = Signal()
    failed = Signal(object)
    cancelled = Signal()

    def __init__(
        self,
        runner: JobRunner,
        filing: Filing,
        path: Path,
        parent: QObject | None = None,
        *,
        member_rows: bool = True,
    ) -> None:
        super().__init__(parent)
        self._runner = runner
        self._filing = filing
        self._path = path
        self._member_rows = member_rows
        self._outline: Outline | None = None
        self._pictures: dict[Chart, Any] = {}
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._draw_next)

    def start(self) -> None:
        filing, member_rows = self._filing, self._member_rows
        job = Job(
            lambda progress: _outline(filing, member_rows),
            self._outlined,
            self.failed.emit,
            self.cancelled.emit,
            self.progressed.emit,
        )
        self._runner.start(self, job)

    def cancel(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self.cancelled.emit()
        self._runner.cancel(self)

    def _outlined(self, outline: Outline) -> None:
        self._outline = outline
        self._timer.start()

    def _draw_next(self) -> None:
        assert self._outline is not None
        outline, pictures, path = self._outline, self._pictures, self._path
        try:
            if waiting := [chart for chart in outline.charts if chart not in pictures]:
                pictures[waiting[0]] = _picture(waiting[0], path)
                self.progressed.emit(
                    _CHARTS_SHARE * len(pictures) / len(outline.charts), "Drawing the charts"
                )
                return
        except Exception as error:
            self._timer.stop()
            self.failed.emit(error)
            return
        self._timer.stop()
        job = Job(
            lambda progress: _write(outline, pictures, path, portion(progress, _CHARTS_SHARE, 1)),
            lambda _: self.done.emit(),
            self.failed.emit,
            self.cancelled.emit,
            self.progressed.emit,
        )
        self._runner.start(self, job)


def _outline(filing: Filing, member_rows: bool) -> Outline:
    for workspace in filing.workspaces:
        if workspace.outdated:
            text = f"The {workspace.method.title} results are outdated: data or options have changed since."
            raise InputError("outdated", text, "Run that tab again, then export.")
    workspaces = [workspace for workspace in filing.workspaces if workspace.result]
    if not workspaces:
        raise InputError("no-results", "There are no results to report.", "Run a tab first.")
    shown = workspaces if member_rows else [without_members(item, filing.minimum_cell) for item in workspaces]
    withheld = {
        whole.method.name: [title for key, title in _chosen(whole).items() if key not in _chosen(screened)]
        for whole, screened in zip(workspaces, shown, strict=True)
    }
    # The sign-off is judged on the whole filing, before any tab is left out.
    filing = replace(filing, workspaces=tuple(shown), cover=filing.standing_cover, reviewed="")
    return outline_of(filing, withheld)


def _chosen(workspace: Workspace) -> dict[str, str]:
    body = workspace.presentation.body(workspace.result.report) if workspace.result else []
    return {exhibit_key(exhibit): exhibit.title for exhibit in body}


def _for_word(path: Path) -> bool:
    return path.suffix.lower() == ".docx"


def _picture(chart: Chart, path: Path) -> Any:
    if not _for_word(path):
        return picture_of(chart, int(WIDTH), _CHART_HEIGHT)
    png = QBuffer()
    image_of(chart).save(png, "PNG")  # type: ignore[call-overload]
    return bytes(png.data().data())


def _write(outline: Outline, pictures: dict[Chart, Any], path: Path, progress: Progress) -> None:
    if _for_word(path):
        from medactuary_desktop.report.word import write_word

        write_word(outline, pictures, path, progress)
    else:
        write_pdf(outline, pictures, path, progress)
