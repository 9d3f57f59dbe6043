"""The outcome of Verify, Compare or the self-test."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QTabWidget, QWidget

from medactuary.analysis import Report
from medactuary_desktop.dialogs import without_flags
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.results.answer import Headlines
from medactuary_desktop.results.checks import ChecksList
from medactuary_desktop.results.tables import ResultTables
from medactuary_desktop.widgets import Banner, Offer, button, column, framed, label, row, scrolled, size_to


class ReportDialog(QDialog):
    """Stays open beside the window, so that the reviewer can look things up."""

    def __init__(
        self, parent: QWidget, runner: JobRunner, title: str, report: Report, *offers: Offer
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.report = report
        headlines, verdict, checks = Headlines(), Banner(), ChecksList(jumps=False)
        self.tables = ResultTables(runner)
        headlines.show_headlines(report.ranked_headlines)
        checks.show_report(report)
        self.tables.show_tables(report.tables)

        pages, margins = QTabWidget(), (0, 10, 0, 0)
        pages.tabBar().setAccessibleName("Pages")
        if any(len(table.frame) for table in report.tables):
            pages.addTab(framed(column(self.tables, margins=margins)), "Tables")
        if report.checks or report.notices:
            pages.addTab(framed(column(scrolled(checks), margins=margins)), "Checks and notices")
        buttons = row(*(button(*offer) for offer in offers), None, button("Close", self.reject, "primary"))
        layout = column(label(title, "heading"), headlines, verdict, pages, buttons, margins=(16, 14, 16, 12))
        layout.setStretchFactor(pages, 1)
        self.setLayout(column(framed(layout, "page")))
        if report.verdict:
            verdict.say(report.status, without_flags(report.verdict))
        size_to(self, 102, 54)

    def done(self, result: int) -> None:
        self.tables.view.activity.cancel()
        super().done(result)
