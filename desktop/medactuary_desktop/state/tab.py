"""The state of one tab and everything that can happen to it. No widget is known here."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from medactuary.analysis import InputError, Method, Notice, Options, Place, Progress
from medactuary.importing import ImportedTable, Recipe, SourceTable, check_source
from medactuary.workspace.examples import Example, load_example
from medactuary.workspace.workspace import Workspace
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.state.activity import Activity
from medactuary_desktop.state.history import History
from medactuary_desktop.state.reading import Reading, Unguessed
from medactuary_desktop.state.typing_in import begun_columns, blank_source, with_blank_column
from medactuary_desktop.user_profile import log

_EDITED = "edited-in-window"


class TabController(QObject):
    changed = Signal()
    # The user should now see this input table, or (with the empty name) the results.
    look_at = Signal(str)
    # With an Unguessed.
    needs_import_view = Signal(object)
    # The options were set as a whole, so that what is half typed in the form is void.
    reset = Signal()

    def __init__(self, method: Method, runner: JobRunner, parent: QObject) -> None:
        super().__init__(parent)
        self.method = method
        self.workspace = Workspace.empty(method)
        self.history = History()
        self.activity = Activity(runner, self)
        # Whether a quick method follows every change.
        self.automatic = True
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
            and not workspace.problem
            and self.method.quick(workspace.inputs, workspace.options)
        )

    def draft(self, name: str) -> tuple[SourceTable, Recipe]:
        """A table's cells and choices, with the latest edits."""
        table = self.workspace.tables[name]
        return self._drafts.get(name, (table.source, table.recipe))

    def was_edited(self, name: str) -> bool:
        return any(notice.code == _EDITED for notice in self.draft(name)[0].notices)

    def restore(self, workspace: Workspace) -> None:
        """From a saved workbook. Outdated results stay, marked, until the user runs again."""
        self.activity.cancel()
        self.history = History()
        self._replace_all(workspace)
        self.look_at.emit("")

    def open_example(self, example: Example) -> None:
        def done(workspace: Workspace) -> None:
            self.history.note("opening the example", self.workspace)
            self._replace_all(workspace)
            self.run()

        self._load("Opening the example", partial(load_example, self.method, example), done)

    def read(
        self, work: Callable[[Progress], Sequence[Reading]], *, afresh: bool = False, run: bool = False
    ) -> None:
        """Take the tables that `work` reads. With `afresh`, nothing of an example stays to be mixed in."""

        def done(found: Sequence[Reading]) -> None:
            tables = [table for table in found if isinstance(table, ImportedTable)]
            if tables:
                self.take(tables, afresh=afresh)
            if tables and run and not self.problem:
                self.run()
            for table in found:
                if isinstance(table, Unguessed):
                    self.failure = table.error
                    self.needs_import_view.emit(table)
                    return
                if table.problem and table.book and not any(table.recipe.mapping.values()):
                    self.needs_import_view.emit(
                        Unguessed(table.book, table.spec, table.recipe, table.problem)
                    )
                    return

        self._load("Reading the data", work, done)

    def take(self, tables: Sequence[ImportedTable], *, afresh: bool = False) -> None:
        workspace = self.workspace
        if afresh and workspace.credit and any(table.spec is self.method.tables[0] for table in tables):
            workspace = Workspace.empty(self.method)
            self._drop_drafts()
            self.rejected.clear()
        for table in tables:
            self._drop_draft(table.spec.name)
            before = workspace.imports.get(table.spec.name)
            if table.spec is self.method.tables[0] and not (
                before and before.record.file == table.record.file
            ):
                workspace = replace(workspace, credit="")
            workspace = workspace.with_table(table)
        self._change("the import", workspace)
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
            workspace if workspace.imports else Workspace(self.method, workspace.options),
        )

    def clear(self) -> None:
        self.activity.cancel()
        self.history.note("clearing the tab", self.workspace)
        self._replace_all(Workspace.empty(self.method))

    def edit(self, name: str, what: str, source: SourceTable) -> None:
        if source.file and not self.was_edited(name):
            text = (
                f"{self.method.table(name).title}: edited in MedActuary after being read from {source.file}."
            )
            source = replace(source, notices=(*source.notices, Notice(_EDITED, "info", text)))
        before, recipe = self.draft(name)
        begun = begun_columns(self.method.table(name), before, source, recipe)
        self._check(name, what, source, replace(recipe, mapping={**recipe.mapping, **begun}))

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

    def set_option(self, name: str, value: Any) -> None:
        try:
            options = self.workspace.options.updated({name: value})
        except InputError as error:
            self.reject_option(name, error)
            return
        was_rejected = self.rejected.pop(name, None)
        if options != self.workspace.options:
            self._drop_moot_rejections(options)
            self._change("the change of option", replace(self.workspace, options=options))
        elif was_rejected:
            self._adopt(self.workspace)
        else:
            self.changed.emit()

    def reject_option(self, name: str, error: InputError) -> None:
        self.rejected[name] = InputError(error.code, error.text, error.remedy, Place(option=name))
        self.activity.stop("run")
        self.changed.emit()

    def default_options(self) -> None:
        self.rejected.clear()
        self._change("resetting the options", replace(self.workspace, options=self.method.options()))
        self.reset.emit()

    def undo(self) -> None:
        if self._drafts:
            self._drop_drafts()
            self._adopt(self.workspace)
        else:
            self._travel(self.history.back(self.workspace))

    def redo(self) -> None:
        self._travel(self.history.forward(self.workspace))

    def run(self) -> None:
        """The user's Run. With edits still being checked, it starts once they have been."""
        self._run_wanted = bool(self._drafts)
        if not self._drafts and not self.problem:
            self._start_run()
            self.look_at.emit("")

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

    def _check(self, name: str, what: str, source: SourceTable, recipe: Recipe) -> None:
        before = self.workspace.tables[name]

        def done(table: ImportedTable) -> None:
            del self._drafts[name]
            mapping = table.recipe.mapping
            kept = {role for role in before.guessed if mapping.get(role) == before.recipe.mapping.get(role)}
            table = replace(table, book=before.book, guessed=table.guessed | kept)
            self._change(what, self.workspace.with_table(table))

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

    def _change(self, what: str, workspace: Workspace) -> None:
        self.history.note(what, self.workspace)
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
