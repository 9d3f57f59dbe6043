"""Any Report on screen: the answer and the verdict first, then charts, tables and checks."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from medactuary.analysis import Report
from medactuary_desktop.captions import PLAIN, Captions
from medactuary_desktop.charts import ChartView
from medactuary_desktop.dialogs import without_flags
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.results.answer import Headlines
from medactuary_desktop.results.checks import ChecksList, first_fix
from medactuary_desktop.results.tables import ResultTables
from medactuary_desktop.theme import colours, icon
from medactuary_desktop.widgets import PAGE_MARGINS, Banner, column, ems, framed, label, scrolled

NO_COPY = "Outdated results cannot be copied. Run again first."
_UNNOTICED = 150  # milliseconds
_NEARLY_ALL = 1000  # of the spare height, against 1 for the space under a summary with no chart


class Veil(QWidget):
    """Fades the page under it, which can still be scrolled."""

    def __init__(self, page: QWidget) -> None:
        super().__init__(page)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        page.installEventFilter(self)
        self._delay = QTimer(self, singleShot=True, interval=_UNNOTICED)
        self._delay.timeout.connect(self.show)
        self.hide()

    def cover(self, covered: bool) -> None:
        """After a moment, or results that follow each keystroke would flicker."""
        self.raise_()
        if not covered:
            self._delay.stop()
            self.hide()
        elif not self._delay.isActive():
            self._delay.start()

    def eventFilter(self, page: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(page, QWidget):
            self.resize(page.size())
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = QColor(colours().surface)
        colour.setAlphaF(0.55)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour)


class ReportView(QTabWidget):
    """Its owner may add pages of its own."""

    # With a Place that the user wants to see.
    jump = Signal(object)
    # With a Fix that the user wants applied.
    fix = Signal(object)

    def __init__(self, runner: JobRunner) -> None:
        super().__init__()
        self.tabBar().setAccessibleName("Pages")
        self.report: Report | None = None
        self._captions = PLAIN
        self._empty = label(look="lead")
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._empty.setMinimumHeight(ems(self, 24))
        self.headlines = Headlines()
        self.verdict = Banner()
        self.charts = ChartView(self)
        self.tables = ResultTables(runner)
        self.checks = ChecksList(jumps=True)
        self.checks.jump.connect(self.jump)
        self.checks.fix.connect(self.fix)

        # The one chart view moves between the summary, where it shares the room, and a page of its own.
        self._summary = column(self._empty, self.verdict, self.headlines, spacing=10, margins=PAGE_MARGINS)
        self._summary.addWidget(self.charts, _NEARLY_ALL)
        self.charts.keep_legible(True)
        self._summary.addStretch(1)
        self._alone = column(margins=PAGE_MARGINS)
        self.summary_page = framed(column(scrolled(framed(self._summary))))
        self.charts_page = framed(self._alone)
        self.tables_page = framed(column(self.tables, margins=PAGE_MARGINS))
        checks = scrolled(self.checks)
        checks.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        checks.setAccessibleName("Checks and notices")
        self.checks_page = framed(column(checks, margins=PAGE_MARGINS))
        pages = {
            "Summary": self.summary_page,
            "Charts": self.charts_page,
            "Tables": self.tables_page,
            "Checks": self.checks_page,
        }
        for title, page in pages.items():
            self.addTab(page, title)
        self._veils = [Veil(page) for page in pages.values()]
        self.currentChanged.connect(self._move_charts)
        # Charts are drawn on a later turn of the event loop, so that a new result is two short pauses.
        self._drawing = QTimer(self, singleShot=True, interval=10)
        self._drawing.timeout.connect(self._draw)
        self._fill(Report())

    def show_report(self, report: Report | None, captions: Captions) -> None:
        if report is not self.report or captions != self._captions:
            self.report, self._captions = report, captions
            self._fill(report or Report())

    def say_why_empty(self, text: str) -> None:
        self._empty.setText(text)

    def mark_outdated(self, outdated: bool) -> None:
        """Outdated figures can be read, faded, but not copied or saved."""
        for veil in self._veils:
            veil.cover(outdated)
        self.headlines.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, outdated)
        self.charts.allow_export(not outdated)
        self.tables.view.refuse_copying(NO_COPY if outdated else "")

    def _fill(self, report: Report) -> None:
        self._empty.setVisible(self.report is None)
        self.headlines.show_headlines(report.ranked_headlines, self._captions)
        if report.verdict:
            fix = first_fix(report)
            remedy = [(fix.label, partial(self.fix.emit, fix))] if fix else []
            self.verdict.say(
                report.status, without_flags(report.verdict), *remedy, ("See the checks", self._show_checks)
            )
        else:
            self.verdict.hide()
        self._drawing.start()
        self.charts.setVisible(bool(report.charts))
        self.tables.show_tables(report.tables, self._captions)
        self.checks.show_report(report)
        checks = self.indexOf(self.checks_page)
        self.setTabIcon(checks, icon(report.status if report.verdict else "blank"))  # always, so no tab moves
        for page, wanted in (
            (self.charts_page, report.charts),
            (self.tables_page, report.tables),
            (self.checks_page, report.checks or report.notices),
        ):
            if not wanted and self.currentWidget() is page:
                self.setCurrentWidget(self.summary_page)
            self.setTabEnabled(self.indexOf(page), bool(wanted))

    def _draw(self) -> None:
        self.charts.show_charts(self.report.charts if self.report else (), self._captions)

    def _show_checks(self) -> None:
        self.setCurrentWidget(self.checks_page)

    def _move_charts(self) -> None:
        if self.currentWidget() is self.charts_page:
            self._alone.addWidget(self.charts)
            self.charts.keep_legible(False)
        elif self.currentWidget() is self.summary_page and self._summary.indexOf(self.charts) < 0:
            self._summary.insertWidget(3, self.charts, _NEARLY_ALL)
            self.charts.keep_legible(True)
        for veil in self._veils:
            veil.raise_()
