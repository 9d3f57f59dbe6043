"""The state of one tab and everything that can happen to it. No widget is known here."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from medactuary.analysis import Fix, InputError, Method, Options, Place, Progress
from medactuary.importing import ImportedTable, Recipe, SourceTable, check_source
from medactuary.workspace.examples import Example, load_example
from medactuary.workspace.goal_seek import USUAL_RUNS
from medactuary.workspace.presentation import Presentation
from medactuary.workspace.scenarios import Scenarios
from medactuary.workspace.workspace import Workspace
from medactuary_desktop.captions import Captions
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.state.activity import Activity
from medactuary_desktop.state.example_data import linked_afresh, truly_marked, without_example
from medactuary_desktop.state.history import History, entered
from medactuary_desktop.state.reading import Reading, first_unguessed
from medactuary_desktop.state.typing_in import (
    EDITED,
    awaits_typing,
    begun_columns,
    blank_source,
    marked_as_edited,
    with_blank_column,
)
from medactuary_desktop.user_profile import log

# Stands for the scenarios among the fields that can be refused; no option can have this name.
SCENARIOS = "the scenarios"
_FEW_RUNS = 25  # of scenarios that still follow every change
_FEW_ROWS = 1000  # in all tables, for a run at each keystroke


class TabController(QObject):
    changed = Signal()
    # The user should now see this input table, or (with the empty name) the results.
    look_at = Signal(str)
    # With an Unguessed.
    needs_import_view = Signal(object)
    # The options were set as a whole, so that what is half typed in the form is void.
    reset = Signal()
    # Run was asked for, but linked tables must first be brought up to date.
    needs_sources = Signal()

    def __init__(self, method: Method, runner: JobRunner, parent: QObject) -> None:
        super().__init__(parent)
        self.method = method
        self.workspace = Workspace.recommended(method)
        self.history = History()
        self.activity = Activity(runner, self)
        # Whether a quick method follows every change.
        self.automatic = True
        # The workbook's data are still being read, so the results can only be looked at.
        self.arriving = False
        # The currency and unit of amounts.
        self._money = ""
        # Why the last load or run came to nothing.
        self.failure: Exception | None = None
        # Option fields whose text cannot be used.
        self.rejected: dict[str, InputError] = {}
        # Edited tables that a worker is still checking.
        self._drafts: dict[str, tuple[SourceTable, Recipe]] = {}
        self._run_wanted = False
        self.activity.changed.connect(self.changed)
        self.activity.failed.connect(self._fail)
        self.activity.cancel_requested.connect(self._drop_drafts)

    @property
    def in_use(self) -> bool:
        return bool(self.workspace.imports or self.workspace.result)

    @property
    def settled(self) -> bool:
        """The workspace holds all that the user has entered."""
        return not self._drafts

    @property
    def outdated(self) -> bool:
        """There is a result, but not of what is on screen."""
        unchecked = bool(self._drafts or self.rejected)
        return self.workspace.outdated or (self.workspace.result is not None and unchecked)

    @property
    def problem(self) -> InputError | None:
        return next(iter(self.rejected.values()), None) or self.workspace.problem

    @property
    def running(self) -> bool:
        return self.activity.doing("run")

    @property
    def follows_changes(self) -> bool:
        workspace = self.workspace
        return (
            self.automatic
            and not (workspace.problem or workspace.stale)
            and workspace.scenarios.count + USUAL_RUNS * bool(workspace.scenarios.goal) <= _FEW_RUNS
            and self.method.quick(workspace.inputs, workspace.options)
        )

    @property
    def follows_keystrokes(self) -> bool:
        """Half an entry may be refused, which must not stop the rest of it from being followed."""
        workspace = self.workspace
        few = sum(len(table.source) for table in workspace.tables.values()) <= _FEW_ROWS
        return few and self.automatic and (workspace.problem is not None or self.follows_changes)

    @property
    def standing(self) -> tuple[str, str]:
        """The tab's sign, and that in words."""
        problem = None if awaits_typing(self.workspace) and not self.rejected else self.problem
        if self.running and not self.follows_changes:
            return "running", "Running"
        if self.failure or (self.in_use and problem and problem.code != "missing-table"):
            return "fail", "Needs attention"
        if self.outdated and not self.activity.busy:
            return "caution", "Results are outdated"
        if (result := self.workspace.current) and result.report.status == "fail":
            return "fail", "Fails a check"
        return ("in-use", "In this filing") if self.in_use else ("", "")

    @property
    def captions(self) -> Captions:
        return Captions(self._money, self.workspace.from_example)

    def set_money(self, money: str) -> None:
        if money != self._money:
            self._money = money
            self.changed.emit()

    def draft(self, name: str) -> tuple[SourceTable, Recipe]:
        """A table's cells and choices, with the latest edits."""
        table = self.workspace.tables[name]
        return self._drafts.get(name, (table.source, table.recipe))

    def was_edited(self, name: str) -> bool:
        return any(notice.code == EDITED for notice in self.draft(name)[0].notices)

    def restore(self, workspace: Workspace, arriving: bool = False) -> None:
        """From a saved workbook. Outdated results stay, marked, until the user runs again."""
        self.activity.cancel()
        self.history, self.arriving = History(), arriving
        self._replace_all(workspace)
        self.look_at.emit("")

    def open_example(self, example: Example) -> None:
        def done(workspace: Workspace) -> None:
            self.history.note("opening the example", self.workspace)
            self._replace_all(workspace)
            self.run()

        self._load("Opening the example", partial(load_example, self.method, example, recommended=True), done)

    def read(
        self,
        work: Callable[[Progress], Sequence[Reading]],
        *,
        afresh: bool = False,
        run: bool = False,
        agreed: Callable[[Sequence[Reading]], bool] = lambda _: True,
    ) -> None:
        """Take the tables that `work` reads. With `afresh`, nothing of an example stays to be mixed in."""

        def done(found: Sequence[Reading]) -> None:
            if not agreed(found):
                return
            tables = [table for table in found if isinstance(table, ImportedTable)]
            if tables:
                self.take(tables, afresh=afresh)
            if tables and run and not self.problem:
                self.run()
            if unguessed := first_unguessed(found):
                self.failure = unguessed.error if unguessed in found else None
                self.needs_import_view.emit(unguessed)

        self._load("Reading the data", work, done)

    def take(self, tables: Sequence[ImportedTable], *, afresh: bool = False) -> None:
        workspace = self.workspace
        if afresh and workspace.from_example and any(table.spec.required for table in tables):
            workspace = without_example(workspace)
            self._drop_drafts()
            self.rejected.clear()
        for table in tables:
            self._drop_draft(table.spec.name)
            workspace = workspace.with_table(table)
        self._change("the import", truly_marked(workspace))
        self.reset.emit()
        self.look_at.emit(next((table for table in tables if table.problem), tables[0]).spec.name)

    def start_blank(self, name: str) -> None:
        spec = self.method.table(name)
        source = blank_source(spec, self.workspace)
        recipe = Recipe(mapping={name: (name,) for name in source.headers})  # a blank column is never guessed
        self.read(lambda progress: [check_source(source, spec, recipe, progress=progress)])

    def remove(self, name: str) -> None:
        self._drop_draft(name)
        workspace = self.workspace.without_table(name)
        self._change(
            "removing the table",
            truly_marked(workspace if workspace.imports else replace(workspace, result=None)),
        )

    def clear(self) -> None:
        self.activity.cancel()
        self.history.note("clearing the tab", self.workspace)
        self._replace_all(Workspace.recommended(self.method))

    def edit(self, name: str, what: str, source: SourceTable, entry: object = None) -> None:
        if not self.was_edited(name):
            source = marked_as_edited(source, self.method.table(name))
        before, recipe = self.draft(name)
        begun = begun_columns(self.method.table(name), before, source, recipe)
        self._check(name, what, source, replace(recipe, mapping={**recipe.mapping, **begun}), entry)

    def map_role(self, name: str, role: str, headers: tuple[str, ...]) -> None:
        """Of roles that exclude each other, the latest wins."""
        source, recipe = self.draft(name)
        spec = self.method.table(name)
        rivals = spec.one_of if headers and role in spec.one_of else ()
        mapping = {**recipe.mapping, **dict.fromkeys(rivals, ()), role: headers}
        self._check(name, "the choice of column", source, replace(recipe, mapping=mapping))

    def add_column(self, name: str, role: str) -> None:
        source = with_blank_column(self.draft(name)[0], self.method.table(name).role(role))
        self.edit(name, "adding the column", source)
        self.map_role(name, role, source.headers[-1:])

    def set_option(self, name: str, value: Any, entry: object = None) -> None:
        try:
            workspace = self.workspace.with_options({name: value})
        except InputError as error:
            self.reject_option(name, error)
            return
        self._enter(name, "the change of option", workspace, entry)

    def follow_recommendation(self, name: str) -> None:
        following = self.workspace.following | {name}
        self._enter(
            name, "the change of option", replace(self.workspace, following=following).with_options({})
        )

    def set_scenarios(self, scenarios: Scenarios) -> None:
        self._enter(SCENARIOS, "the change of scenarios", replace(self.workspace, scenarios=scenarios))

    def present(self, presentation: Presentation, entry: object = None) -> None:
        """No figure depends on it, so a run goes on."""
        if presentation != self.workspace.presentation:
            self.history.note("the change to the report", self.workspace, entry)
            self.workspace = replace(self.workspace, presentation=presentation)
            self.changed.emit()

    def _enter(self, field: str, what: str, workspace: Workspace, entry: object = None) -> None:
        was_rejected = self.rejected.pop(field, None)
        if (workspace.options, workspace.scenarios) != (self.workspace.options, self.workspace.scenarios):
            self._drop_moot_rejections(workspace.options)
            self._change(what, workspace, entry)
        elif was_rejected:
            self._adopt(self.workspace)
        else:
            self.changed.emit()

    def reject_option(self, name: str, error: InputError) -> None:
        self.rejected[name] = InputError(error.code, error.text, error.remedy, Place(option=name))
        self.activity.stop("run")
        self.changed.emit()

    def reset_options(self, *, recommended: bool = True) -> None:
        """To those of new work, or else to the released defaults, which a script has."""
        self.rejected.clear()
        start = (Workspace.recommended if recommended else Workspace.empty)(self.method)
        workspace = replace(self.workspace, options=start.options, following=start.following)
        self._change("resetting the options", workspace.with_options({}))
        self.reset.emit()

    def apply_fix(self, fix: Fix) -> None:
        """The user asked for the remedy, so its effect is computed without a further click."""

        def work(workspace: Workspace, progress: Progress) -> Workspace:
            return workspace.with_fix(fix, progress)

        self._rework("Applying the remedy", f"'{fix.label}'", work, self.catch_up)

    def catch_up(self) -> None:
        """Run, if that is needed and can be done."""
        hindered = self.running or self.problem or self.workspace.stale or self._drafts
        if not (hindered or self.workspace.current):
            self._start_run()

    def undo(self) -> None:
        if self._drafts:
            self._drop_drafts()
            self._adopt(self.workspace)
        else:
            self._travel(self.history.back(self.workspace))

    def take_back(self, entry: object) -> None:
        """All the keystrokes of an entry that the user has given up."""
        self._drop_drafts()
        if self.history.past and self.history.past[-1].entry is entry:
            self._travel(self.history.past.pop().workspace)
        else:
            self._adopt(self.workspace)

    def redo(self) -> None:
        self._travel(self.history.forward(self.workspace))

    def run(self) -> None:
        """The user's Run. With edits still being checked, it starts once they have been."""
        self._run_wanted = bool(self._drafts)
        if self._drafts:
            return
        if self.workspace.stale:
            self.needs_sources.emit()
        elif not self.problem:
            self._start_run()
            self.look_at.emit("")

    def link_to(self, source: Workspace, then: Callable[[], None] = lambda: None) -> None:
        """Take the tables that the source's result offers."""
        self._drop_drafts()
        what = f"the link to {source.method.title}"
        self._rework("Taking the tables", what, partial(linked_afresh, source), then)

    def mark_links(self, marked: Workspace) -> None:
        """A source has changed, or has changed back."""
        self.workspace = marked
        self.changed.emit()

    def dismiss_failure(self) -> None:
        self.failure = None
        self.changed.emit()

    def _start_run(self) -> None:
        def done(computed: Workspace) -> None:
            self.workspace = replace(self.workspace, result=computed.result)
            log.info("Ran %s", self.method.name)

        self.failure = None
        self.activity.start("run", "Running", self.workspace.computed, done)

    def _load(self, title: str, work: Callable[[Progress], Any], done: Callable[[Any], None]) -> None:
        self.failure = None
        self.activity.start("load", title, work, done)

    def _rework(
        self,
        title: str,
        what: str,
        work: Callable[[Workspace, Progress], Workspace],
        then: Callable[[], None],
    ) -> None:
        """A change that takes a while. It starts again if the user has made another meanwhile."""
        before = self.workspace

        def done(workspace: Workspace) -> None:
            if entered(before) != entered(self.workspace):
                self._rework(title, what, work, then)
                return
            self.rejected.clear()
            result = self.workspace.result if workspace.credit == before.credit else None
            self._change(what, replace(workspace, result=result))
            self.reset.emit()
            then()

        self._load(title, partial(work, before), done)

    def _check(self, name: str, what: str, source: SourceTable, recipe: Recipe, entry: object = None) -> None:
        before = self.workspace.tables[name]

        def done(table: ImportedTable) -> None:
            del self._drafts[name]
            mapping = table.recipe.mapping
            kept = {role for role in before.guessed if mapping.get(role) == before.recipe.mapping.get(role)}
            table = replace(table, book=before.book, guessed=table.guessed | kept)
            self._change(what, self.workspace.with_table(table), entry)

        def failed(error: Exception) -> None:
            del self._drafts[name]
            self._fail(error)

        self._drafts[name] = (source, recipe)
        self.activity.stop("run")
        self.activity.start(
            f"check {name}",
            "Checking the data",
            lambda progress: check_source(source, before.spec, recipe, progress=progress),
            done,
            failed,
        )

    def _drop_draft(self, name: str) -> None:
        self._drafts.pop(name, None)
        self.activity.stop(f"check {name}")

    def _drop_drafts(self) -> None:
        self._run_wanted = False
        for name in list(self._drafts):
            self._drop_draft(name)

    def _drop_moot_rejections(self, options: Options) -> None:
        """A field that is disabled can no longer be corrected."""
        for name, declared in options.declared().items():
            if declared.applies and not declared.applies(options):
                self.rejected.pop(name, None)

    def _travel(self, workspace: Workspace) -> None:
        self._drop_drafts()
        self.rejected.clear()
        # A slow result is not thrown away by stepping back to before it was run.
        latest = replace(workspace, result=self.workspace.result)
        keep = workspace.imports and (latest.current or (latest.result and not workspace.current))
        self._adopt(latest if keep and workspace.credit == self.workspace.credit else workspace)
        self.reset.emit()

    def _replace_all(self, workspace: Workspace) -> None:
        self._drop_drafts()
        self.activity.stop("run")
        self.rejected.clear()
        self.workspace, self.failure = workspace, None
        self.changed.emit()
        self.reset.emit()

    def _change(self, what: str, workspace: Workspace, entry: object = None) -> None:
        self.history.note(what, self.workspace, entry)
        self._adopt(workspace)

    def _adopt(self, workspace: Workspace) -> None:
        self.workspace, self.failure = workspace, None
        if self._run_wanted:
            self.activity.stop("run")
            self.run()
        elif not (workspace.current or self._drafts or self.rejected) and self.follows_changes:
            self._start_run()
        else:
            self.activity.stop("run")
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.failure = error
