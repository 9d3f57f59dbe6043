"""Writes the PDF: charts on the GUI thread, one per turn of the event loop, and the rest on a worker."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QPicture

from medactuary.analysis import Chart, InputError, filed_charts, portion, silent
from medactuary.workspace.filing import Filing
from medactuary_desktop.charts import picture_of
from medactuary_desktop.jobs import Job, JobRunner
from medactuary_desktop.pdf.document import Section, write_document
from medactuary_desktop.pdf.pages import WIDTH

_CHART_HEIGHT = 390
_CHARTS_SHARE = 0.5  # of the progress bar


def write_pdf(filing: Filing, path: Path) -> None:
    """In one call, on the GUI thread."""
    sections = _sections(filing)
    write_document(filing, sections, {chart: _picture(chart) for chart in _charts(sections)}, path, silent)


class PdfExport(QObject):
    progressed = Signal(float, str)
    done = Signal()
    failed = Signal(object)
    cancelled = Signal()

    def __init__(self, runner: JobRunner, filing: Filing, path: Path, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._runner = runner
        self._filing = filing
        self._path = path
        self._pictures: dict[Chart, QPicture] = {}
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._advance)

    def start(self) -> None:
        self._timer.start()

    def cancel(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self.cancelled.emit()
        self._runner.cancel(self)

    def _advance(self) -> None:
        try:
            sections = _sections(self._filing)
            charts = _charts(sections)
            if (drawn := len(self._pictures)) < len(charts):
                self._pictures[charts[drawn]] = _picture(charts[drawn])
                self.progressed.emit(_CHARTS_SHARE * drawn / len(charts), "Drawing the charts")
                return
        except Exception as error:
            self._timer.stop()
            self.failed.emit(error)
            return
        self._timer.stop()
        filing, pictures, path = self._filing, self._pictures, self._path
        job = Job(
            lambda progress: write_document(
                filing, sections, pictures, path, portion(progress, _CHARTS_SHARE, 1)
            ),
            lambda _: self.done.emit(),
            self.failed.emit,
            self.cancelled.emit,
            self.progressed.emit,
        )
        self._runner.start(self, job)


def _sections(filing: Filing) -> list[Section]:
    for workspace in filing.workspaces:
        if workspace.outdated:
            text = f"The {workspace.method.title} results are outdated: data or options have changed since."
            raise InputError("outdated", text, "Run that tab again, then export.")
    sections = [(workspace, workspace.result.report) for workspace in filing.workspaces if workspace.result]
    if not sections:
        raise InputError("no-results", "There are no results to report.", "Run a tab first.")
    return sections


def _charts(sections: list[Section]) -> list[Chart]:
    return [chart for _, report in sections for chart in filed_charts(report.charts)]


def _picture(chart: Chart) -> QPicture:
    return picture_of(chart, int(WIDTH), _CHART_HEIGHT)
