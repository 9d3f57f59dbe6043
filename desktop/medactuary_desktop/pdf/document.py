"""What the PDF says, and in what order."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from PySide6.QtCore import QFile, QIODevice, QMarginsF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter, QPicture

from medactuary import __version__
from medactuary.analysis import Chart, Progress, Report, filed_charts, listed, portion
from medactuary.workbook.atomic import atomic_write
from medactuary.workbook.audit import audit_tables
from medactuary.workspace.filing import Filing
from medactuary.workspace.workspace import Workspace
from medactuary_desktop.numbers import local
from medactuary_desktop.pdf.pages import (
    ACCENT,
    BOTTOM,
    LEFT,
    MUTED,
    RESOLUTION,
    RULE,
    WIDTH,
    Pages,
    Style,
    fill_stroke,
    text_stroke,
)
from medactuary_desktop.pdf.tables import TableSetter

Section = tuple[Workspace, Report]

_COLOURS = {"pass": "#1b6e3c", "caution": "#8a5a00", "fail": "#b3261e"}
_COLOURS |= {"info": MUTED, "warning": _COLOURS["caution"], "error": _COLOURS["fail"]}
_CREATOR = f"MedActuary {__version__}"


def write_document(
    filing: Filing,
    sections: list[Section],
    pictures: Mapping[Chart, QPicture],
    path: Path,
    progress: Progress,
) -> None:
    """Touches no widget, so it can run on a worker."""
    body = _Writer()
    starts = []
    for number, (workspace, report) in enumerate(sections):
        if number:
            body.pages.new_page()
        starts.append(len(body.pages.pages))
        share = portion(progress, 0.5 * number / len(sections), 0.5 * (number + 1) / len(sections))
        body.section(workspace, report, pictures, share)
    # The cover gives page numbers, which depend on its own length.
    length = len(_Writer().cover(filing, sections, starts).pages)
    cover = _Writer().cover(filing, sections, [start + length for start in starts])
    cover.pages += body.pages.pages
    _paint(cover, filing.cover.entity, path, portion(progress, 0.5, 1))


class _Writer:
    def __init__(self) -> None:
        self.pages = Pages()
        self._tables = TableSetter(self.pages)
        self._body = Style(11)
        self._strong = Style(11, bold=True)
        self._muted = Style(11, MUTED)

    def cover(self, filing: Filing, sections: list[Section], starts: list[int]) -> Pages:
        pages = self.pages
        pages.y += 20
        pages.text(filing.cover.entity or "Actuarial report", Style(26, ACCENT, bold=True), after=8)
        pages.rule(ACCENT, 2, after=16)
        for name, text in asdict(filing.cover).items():
            if text and name != "entity":
                pages.labelled(name.replace("_", " ").capitalize(), self._muted, text, self._body, 120)
        for (workspace, report), start in zip(sections, starts, strict=True):
            pages.make_room(130)
            pages.y += 12
            pages.add(text_stroke(f"page {start}", self._muted, LEFT, pages.y + 4, WIDTH, right=True))
            pages.text(workspace.method.title, Style(15, ACCENT, bold=True), after=2)
            pages.rule(after=5)
            for headline in report.headlines:
                pages.text(f"{headline.label}: {local(headline.value, headline.format)}", self._body, after=1)
            pages.text(report.verdict, Style(11, _COLOURS[report.status], bold=True))
        return pages

    def section(
        self, workspace: Workspace, report: Report, pictures: Mapping[Chart, QPicture], progress: Progress
    ) -> None:
        pages = self.pages
        pages.text(workspace.method.title, Style(22, ACCENT, bold=True), after=0)
        pages.text(workspace.method.question, self._muted)
        pages.rule(ACCENT, 1.5, after=12)
        self._answer(report)
        if workspace.credit:
            pages.labelled("Data", self._muted, workspace.credit, self._body, 64)
        for chart in filed_charts(report.charts):
            pages.y += 10
            pages.picture(pictures[chart], keep_with=34)
            pages.text(chart.note, self._muted, indent=10)
        tables = [table for table in report.tables if len(table.frame)]
        shown = [table for table in tables if not (table.detail or table.member_level)]
        self._heading("Tables")
        for number, table in enumerate(shown):
            progress(number / len(shown), "Laying out the pages")
            self._tables.set(table)
        if rest := [table.title for table in tables if table not in shown]:
            pages.text(f"In the saved workbook only: {listed(rest, most=len(rest))}.", self._muted)
        self._heading("Audit record")
        for table in audit_tables(workspace):
            self._tables.set(table)

    def _answer(self, report: Report) -> None:
        pages = self.pages
        for headline in report.headlines:
            pages.make_room(70)
            pages.text(headline.label, self._muted, after=0)
            pages.text(local(headline.value, headline.format), Style(18, bold=True), after=0)
            error = f" Simulation error: {local(headline.error, headline.format)}." if headline.error else ""
            pages.text(headline.sentence + error, self._body, after=10)
        self._heading("Checks and notices")
        pages.text(report.verdict, Style(11, _COLOURS[report.status], bold=True), after=6)
        remarks: list[tuple[str, str]] = [
            (check.status, f"{check.title}. {check.text}") for check in report.checks
        ]
        for word, text in remarks + [(notice.level, str(notice)) for notice in report.notices]:
            pages.labelled(word.capitalize(), Style(11, _COLOURS[word], bold=True), text, self._body, 64)

    def _heading(self, text: str) -> None:
        self.pages.make_room(190)
        self.pages.y += 8
        self.pages.text(text, Style(15, ACCENT, bold=True), after=2)
        self.pages.rule()


def _paint(pages: Pages, title: str, path: Path, progress: Progress) -> None:
    small = Style(9, MUTED)
    footer = small.wrapped(" · ".join(filter(None, (_CREATOR, title))), WIDTH - 120)[0]
    with atomic_write(path) as temporary:
        file = QFile(str(temporary))
        if not file.open(QIODevice.OpenModeFlag.WriteOnly):
            raise OSError(file.errorString())
        writer = QPdfWriter(file)
        writer.setResolution(RESOLUTION)
        writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
        writer.setPageMargins(QMarginsF())
        writer.setTitle(title or "Actuarial report")
        writer.setCreator(_CREATOR)
        painter = QPainter(writer)
        try:
            for number, strokes in enumerate(pages.pages, 1):
                progress(number / len(pages.pages), f"Writing page {number}")
                if number > 1:
                    writer.newPage()
                count = f"Page {number} of {len(pages.pages)}"
                for stroke in (
                    *strokes,
                    fill_stroke(RULE, LEFT, BOTTOM + 16, WIDTH, 0.5),
                    text_stroke(footer, small, LEFT, BOTTOM + 22, WIDTH),
                    text_stroke(count, small, LEFT, BOTTOM + 22, WIDTH, right=True),
                ):
                    stroke(painter)
        finally:
            painter.end()
            # Qt does not raise when a disk fills up.
            whole = file.flush() and file.error() == QFile.FileError.NoError
            reason = file.errorString()
            file.close()
        if not whole:
            raise OSError(reason)
