"""Running the scenarios and the goal seek. Each run has the base's seed, so differences are not noise."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from medactuary.analysis import Headline, InputError, Progress, Report, Status, portion
from medactuary.workspace.goal_seek import USUAL_RUNS, Sought, check_goal, seek
from medactuary.workspace.scenarios import Case, Changes, Scenarios
from medactuary.workspace.varying import Lever, lever_named, varied

if TYPE_CHECKING:
    from medactuary.workspace.workspace import Workspace


@dataclass(frozen=True, eq=False)
class Outcome:
    case: Case
    # By name; none if the method refused the scenario.
    headlines: Mapping[str, Headline]
    status: Status
    # The verdict, or why the scenario was refused.
    remark: str

    @classmethod
    def of(cls, case: Case, report: Report) -> "Outcome":
        return cls(case, {item.name: item for item in report.ranked_headlines}, report.status, report.verdict)


@dataclass(frozen=True, eq=False)
class Outcomes:
    scenarios: Scenarios
    # By the name that the user gave.
    levers: Mapping[str, Lever]
    base: Outcome
    cases: list[Outcome]
    sought: Sought | None
    # Whether a scenario repeats all the checks of the base.
    fully_checked: bool


class ScenarioRuns:
    """Every scenario is checked when this is made, so that a slip does not wait for a long run."""

    def __init__(self, workspace: "Workspace") -> None:
        self._workspace, self._goal = workspace, workspace.scenarios.goal
        self._cases = [(case, varied(workspace, case.changes)) for case in workspace.scenarios.every_case()]
        names = (*workspace.scenarios.names, *([self._goal.name] if self._goal else ()))
        self._levers = {name: lever_named(workspace, name) for name in names}
        for case, _ in self._cases:
            if len({self._levers[name].name for name, _ in case.changes}) < len(case.changes):
                raise InputError("bad-scenario", "A scenario changes the same thing twice.", "Name it once.")
        if self._goal:
            check_goal(self._goal, self._levers[self._goal.name])

    @property
    def expected(self) -> int:
        """About how many runs there will be."""
        return len(self._cases) + USUAL_RUNS * bool(self._goal)

    def done(self, report: Report, progress: Progress) -> Outcomes:
        base, each = Outcome.of(Case("Base", ()), report), 1 / self.expected
        cases = []
        for number, (case, workspace) in enumerate(self._cases):
            step = f"Scenario {number + 1} of {len(self._cases)}"
            cases.append(self._outcome(case, workspace, base, _saying(step, progress, number * each, each)))
        sought = None
        if goal := self._goal:
            runs = len(cases)

            def headlines_at(changes: Changes) -> tuple[Mapping[str, Headline], Status, str]:
                nonlocal runs
                share = _saying("Seeking the goal", progress, min(runs * each, 1 - each), each)
                runs += 1
                outcome = self._outcome(Case("", changes), varied(self._workspace, changes), base, share)
                return outcome.headlines, outcome.status, outcome.remark

            sought = seek(goal, self._levers[goal.name], base.headlines, headlines_at)
        return Outcomes(
            self._workspace.scenarios,
            self._levers,
            base,
            cases,
            sought,
            not self._workspace.method.answers_briefly,
        )

    def _outcome(self, case: Case, workspace: "Workspace", base: Outcome, progress: Progress) -> Outcome:
        if workspace.basis == self._workspace.basis:
            return Outcome(case, base.headlines, base.status, base.remark)
        try:
            return Outcome.of(case, workspace.method.answer(workspace.inputs, workspace.options, progress))
        except InputError as error:
            # Its words may quote a member's row, and they are not marked.
            private = any(table.spec.member_level for table in workspace.tables.values())
            return Outcome(case, {}, "fail", "Run it alone to see why." if private else error.text)


def _saying(step: str, progress: Progress, start: float, share: float) -> Progress:
    part = portion(progress, start, start + share)
    return lambda fraction, _: part(fraction, step)
