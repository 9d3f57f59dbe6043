"""What if? The questions above, and below them a table, a chart against the base and a tornado."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from medactuary.analysis import Report
from medactuary_desktop.charts import ChartView
from medactuary_desktop.results.checks import TONES
from medactuary_desktop.results.report_view import NO_COPY, Veil
from medactuary_desktop.results.tables import ResultTables
from medactuary_desktop.scenarios.form import ScenariosForm
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.widgets import PAGE_MARGINS, Banner, column, ems, framed, label, scrolled

_HELP = (
    "Choose what to vary and give its values, or name scenarios one by one.\n"
    "Each is run with the same data and random draws, so that differences are not noise."
)


class ScenariosPage(QWidget):
    def __init__(self, controller: TabController) -> None:
        super().__init__()
        self._controller = controller
        self._shown: object = None
        self.form = ScenariosForm(controller)
        self.findings = Banner()
        self.table, self.goal = (ResultTables(controller.activity.runner) for _ in range(2))
        self.chart, self.tornado = ChartView(), ChartView()
        self.views = QTabWidget()
        self.views.tabBar().setAccessibleName("Views of the scenarios")
        self.views.setMinimumHeight(ems(self, 26))
        views = {"Table": self.table, "Chart": self.chart, "Tornado": self.tornado, "Goal": self.goal}
        for title, view in views.items():
            self.views.addTab(framed(column(view, margins=(0, 6, 0, 0))), title)
        self._help = label(_HELP, "lead")
        self._help.setAlignment(Qt.AlignmentFlag.AlignCenter)
        answers = framed(column(self.findings, self.views, self._help, spacing=4))
        self._veil = Veil(answers)
        layout = column(self.form, answers, spacing=6, margins=PAGE_MARGINS)
        layout.setStretchFactor(answers, 1)
        self.setLayout(column(scrolled(framed(layout))))
        controller.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        controller = self._controller
        if not self.isVisible():
            return
        result = controller.workspace.result
        if (result, controller.captions) != self._shown:
            self._shown = (result, controller.captions)
            self._fill(result.report if result else Report())
        self._veil.cover(controller.outdated and self._help.isHidden())
        for charts in (self.chart, self.tornado):
            charts.allow_export(not controller.outdated)
        for tables in (self.table, self.goal):
            tables.view.refuse_copying(NO_COPY if controller.outdated else "")

    def _fill(self, report: Report) -> None:
        captions = self._controller.captions
        figures, goal = (
            tuple(table for table in report.tables if table.name == name)
            for name in ("scenario_figures", "goal_seek")
        )
        bars, tornado = (
            tuple(chart for chart in report.charts if chart.name == name) for name in ("scenarios", "tornado")
        )
        self.table.show_tables(figures, captions)
        self.goal.show_tables(goal, captions)
        self.chart.show_charts(bars, captions)
        self.tornado.show_charts(tornado, captions)
        there = [bool(parts) for parts in (figures, bars, tornado, goal)]
        for number, wanted in enumerate(there):
            self.views.setTabVisible(number, wanted)
        if any(there) and not there[self.views.currentIndex()]:
            self.views.setCurrentIndex(there.index(True))
        self.views.setVisible(any(there))
        self._help.setVisible(not any(there))
        if notices := [each for each in report.notices if each.code.startswith(("scenario-", "goal-"))]:
            worst = max((notice.level for notice in notices), key=list(TONES).index)
            self.findings.say(TONES[worst], " ".join(notice.text for notice in notices))
        else:
            self.findings.hide()
