"""The questions of the Scenarios page. A line counts once it is complete."""

from contextlib import suppress
from typing import TypeVar

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from medactuary.analysis import InputError, counted
from medactuary.workspace.scenarios import Case, Goal, Scenarios, variations_of
from medactuary.workspace.varying import lever_named, levers
from medactuary_desktop.scenarios.rows import GoalLine, Line, Material, NamedCase, Setting
from medactuary_desktop.state.tab import SCENARIOS, TabController
from medactuary_desktop.widgets import OneLine, button, column, empty_out, row

L = TypeVar("L", bound=Line)


class ScenariosForm(QWidget):
    def __init__(self, controller: TabController) -> None:
        super().__init__()
        self._controller = controller
        self._material = Material({}, (), "")
        # Those that the lines stand for.
        self._shown: Scenarios | None = None
        self.variations: list[Setting] = []
        self.cases: list[NamedCase] = []
        self.goals: list[GoalLine] = []
        self._variation_lines, self._case_lines, self._goal_lines = (column(spacing=4) for _ in range(3))
        self.crossed = QCheckBox("Every combination")
        self.crossed.setToolTip("Otherwise one thing is changed at a time")
        self.crossed.clicked.connect(self._take)
        self.goal_button = button(
            "Seek a goal",
            lambda: self._add_goal(None).figure.setFocus(),
            tip="Find the value that gives a figure. Run once first.",
        )
        self._count = OneLine("muted")
        tools = row(
            button("Vary something", lambda: self._add_variation("", ()).lever.setFocus()),
            button("Name a scenario", lambda: self._add_case(Case("", ())).title.setFocus()),
            self.goal_button,
            self.crossed,
            self._count,
        )
        tools.setStretchFactor(self._count, 1)
        self.setLayout(column(tools, self._variation_lines, self._case_lines, self._goal_lines))
        controller.changed.connect(self._refresh)
        controller.reset.connect(self._start_over)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _start_over(self) -> None:
        if SCENARIOS not in self._controller.rejected:
            self._shown = None
            self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        workspace = self._controller.workspace
        scenarios = workspace.scenarios
        found = dict(sorted(levers(workspace).items(), key=lambda pair: ":" not in pair[0]))  # columns first
        for name in (*scenarios.names, *([scenarios.goal.name] if scenarios.goal else ())):
            with suppress(InputError):  # the command line also knows a column by its header
                found[name] = found.get(name) or lever_named(workspace, name)
        headlines = workspace.result.report.ranked_headlines if workspace.result else ()
        self._material = Material(found, headlines, self._controller.captions.money)
        if scenarios != self._shown:
            self._list(scenarios)
        lines: tuple[Setting | NamedCase | GoalLine, ...] = (*self.variations, *self.cases, *self.goals)
        for line in lines:
            line.show_material(self._material)
        self.goal_button.setEnabled(bool(headlines) and not self.goals)
        self.crossed.setVisible(len(scenarios.variations) > 1)
        self._count.setText(counted(scenarios.count, "scenario") if scenarios.count else "")

    def _list(self, scenarios: Scenarios) -> None:
        self._shown = scenarios
        for line in (*self.variations, *self.cases, *self.goals):
            line.blockSignals(True)  # or one that has the keyboard would hand in its text as it goes
        self.variations, self.cases, self.goals = [], [], []
        for layout in (self._variation_lines, self._case_lines, self._goal_lines):
            empty_out(layout)
        self.crossed.setChecked(scenarios.crossed)
        for variation in scenarios.variations:
            self._add_variation(variation.name, variation.values)
        for case in scenarios.cases:
            self._add_case(case)
        if scenarios.goal:
            self._add_goal(scenarios.goal)
        if not scenarios:
            self._add_variation("", ())

    def _add_variation(self, name: str, values: tuple[str, ...]) -> Setting:
        return self._add(
            Setting(self._material, name, values, several=True), self.variations, self._variation_lines
        )

    def _add_case(self, case: Case) -> NamedCase:
        return self._add(NamedCase(self._material, case), self.cases, self._case_lines)

    def _add_goal(self, goal: Goal | None) -> GoalLine:
        self.goal_button.setEnabled(False)
        return self._add(GoalLine(self._material, goal), self.goals, self._goal_lines)

    def _add(self, line: L, lines: list[L], layout: QVBoxLayout) -> L:
        def remove() -> None:
            lines.remove(line)
            line.hide()
            line.deleteLater()
            self._take()

        lines.append(line)
        layout.addWidget(line)
        line.show()
        line.edited.connect(self._take)
        line.removed.connect(remove)
        return line

    def _take(self) -> None:
        try:
            scenarios = self._entered()
        except InputError as error:
            self._controller.reject_option(SCENARIOS, error)
        else:
            self._shown = scenarios
            self._controller.set_scenarios(scenarios)

    def _entered(self) -> Scenarios:
        varied = filter(None, (line.variation() for line in self.variations))
        variations = variations_of((each.name, value) for each in varied for value in each.values)
        cases = tuple(filter(None, (line.case() for line in self.cases)))
        goal = self.goals[0].goal() if self.goals else None
        scenarios = Scenarios(variations, self.crossed.isChecked() or len(variations) < 2, cases, goal)
        scenarios.every_case()  # refuses too many
        return scenarios
