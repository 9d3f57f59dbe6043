"""One method with its data, options and result: a tab of the window, and a section of a saved workbook."""

import hashlib
import json
import platform
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np

from medactuary.analysis import (
    Fix,
    InputError,
    Inputs,
    Method,
    Notice,
    Options,
    Place,
    Progress,
    Report,
    portion,
    silent,
)
from medactuary.importing import (
    ImportedTable,
    ImportRecord,
    Recipe,
    check_source,
    check_together,
    import_table,
)
from medactuary.version import __version__
from medactuary.workspace.presentation import Presentation
from medactuary.workspace.scenarios import Scenarios


@dataclass(frozen=True, eq=False)
class Result:
    """A report, and what it was computed from."""

    report: Report
    settings: Mapping[str, str]
    # Of each input table's checked data.
    fingerprints: Mapping[str, str]
    # ISO 8601, in UTC.
    computed_at: str
    environment: Mapping[str, str]
    scenarios: Scenarios = field(default_factory=Scenarios)
    # False for one read from format 1, which has no marks of personal values.
    marked: bool = True
    # Set once the report has been through `without_members`, so that verify can screen a new run alike.
    minimum_cell: int | None = None


@dataclass(frozen=True, eq=False)
class Withheld:
    """What a filing keeps of a member-level table whose rows it leaves out."""

    recipe: Recipe
    record: ImportRecord
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class Linked:
    """Where a linked input table came from."""

    source: str
    table: str
    # The source's `basis` when its result gave the table.
    digest: str
    # The fewest people behind a row of the table, if it comes from member-level data.
    people: int | None = None
    # The same for the rows that agree in the link's `pooled_by`, taken together.
    pooled_people: int | None = None
    # Whether the source has changed since. It is never stored: `links.marked` derives it.
    stale: bool = False


@dataclass(frozen=True, eq=False)
class Workspace:
    """Immutable, so that a worker can hold one while the user goes on."""

    method: Method
    options: Options
    tables: Mapping[str, ImportedTable] = field(default_factory=dict)
    result: Result | None = None
    # Where an example's data come from.
    credit: str = ""
    # Tables that the result rests on but that were left out of the workbook it was opened from.
    withheld: Mapping[str, Withheld] = field(default_factory=dict)
    scenarios: Scenarios = field(default_factory=Scenarios)
    # By input table.
    links: Mapping[str, Linked] = field(default_factory=dict)
    presentation: Presentation = field(default_factory=Presentation)
    # The options that follow their recommended values as the data change. A workbook keeps only the values.
    following: frozenset[str] = frozenset()

    @classmethod
    def empty(cls, method: Method) -> "Workspace":
        return cls(method, method.options())

    @classmethod
    def recommended(cls, method: Method) -> "Workspace":
        return cls.empty(method).as_recommended()

    def as_recommended(self, *, keeping: Collection[str] = ()) -> "Workspace":
        """With the short report, and every option but these at its recommended value."""
        following = self.options.recommendable() - set(keeping)
        presentation = self.presentation.shortened(self.method)
        return replace(self, following=following, presentation=presentation)._following()

    def with_options(self, changes: Mapping[str, Any]) -> "Workspace":
        """A value that is set outright wins over the recommended one, also when the data change."""
        options = self.options.updated(changes)
        return replace(self, options=options, following=self.following - set(changes))._following()

    def _following(self) -> "Workspace":
        if not self.following:
            return self
        inputs = None if self.problem else self.inputs
        return replace(self, options=self.options.as_recommended(inputs, self.following))

    def with_fix(self, fix: Fix, progress: Progress = silent) -> "Workspace":
        """An import choice reads its table again, which can take a while."""
        workspace = self
        choices: dict[str, dict[str, str]] = {}
        for name, text in fix.settings:
            owner, _, key = name.partition(":") if ":" in name else ("", "", name)
            choices.setdefault(owner, {})[key] = text
        options = choices.pop("", {})
        for name, settings in choices.items():
            if (table := self.tables.get(name)) is None:
                text = f"{self.method.table(name).title} is not here to be read again."
                raise InputError("missing-table", text, "Open its file first.", Place(table=name))
            workspace = workspace.with_table(_read_again(table, table.recipe.updated(settings), progress))
        return workspace.with_options(options)

    def with_table(self, table: ImportedTable) -> "Workspace":
        name = table.spec.name
        for notice in self.withheld[name].notices if name in self.withheld else ():
            if notice.code == "filter-withheld":
                text = f"{notice.text} It does not apply to these rows unless it is given again."
                lost = Notice("filter-not-applied", "warning", text, Place(table=name))
                table = replace(table, notices=(lost, *table.notices))
        # A new mapping or filter leaves a link standing; other cells end it.
        same = name in self.withheld or (name in self.tables and self.tables[name].source is table.source)
        rest = self._without(name)
        links = self.links if same else rest.links
        return replace(rest, tables={**self.tables, name: table}, links=links)._following()

    def without_table(self, name: str) -> "Workspace":
        return self._without(name)._following()

    def _without(self, name: str) -> "Workspace":
        tables = {key: table for key, table in self.tables.items() if key != name}
        withheld = {key: table for key, table in self.withheld.items() if key != name}
        links = {key: link for key, link in self.links.items() if key != name}
        return replace(self, tables=tables, withheld=withheld, links=links)

    @property
    def from_example(self) -> bool:
        """Whether any of the data are an example's, also by way of a link."""
        return bool(self.credit)

    @property
    def changed_settings(self) -> dict[str, str]:
        """The options that differ from their released defaults, as text."""
        defaults = self.method.options().settings()
        return {name: text for name, text in self.options.settings().items() if text != defaults[name]}

    @cached_property
    def basis(self) -> str:
        """A digest of the data and settings, which a later release's further options leave as it is."""
        content = json.dumps([self.changed_settings, self.fingerprints], sort_keys=True)
        return hashlib.sha256(content.encode()).hexdigest()

    @property
    def stale(self) -> bool:
        """Whether the source of a linked table has changed since it gave the table."""
        return any(link.stale for link in self.links.values())

    @property
    def imports(self) -> dict[str, ImportedTable | Withheld]:
        """The recipe, record and notices of every table, with or without its rows."""
        every: dict[str, ImportedTable | Withheld] = {**self.withheld, **self.tables}
        return {spec.name: every[spec.name] for spec in self.method.tables if spec.name in every}

    @property
    def fingerprints(self) -> dict[str, str]:
        return {name: table.record.fingerprint for name, table in self.imports.items()}

    @property
    def outdated(self) -> bool:
        """Derived, never flagged: no change can leave an old figure looking current."""
        return self.result is not None and (
            self.result.settings != self.options.settings()
            or self.result.fingerprints != self.fingerprints
            or self.result.scenarios != self.scenarios
            or self.stale
        )

    @property
    def current(self) -> Result | None:
        """The result, if it may be filed."""
        return None if self.outdated else self.result

    @property
    def problem(self) -> InputError | None:
        """What stands in the way of a run."""
        for spec in self.method.tables:
            table = self.tables.get(spec.name)
            if table is None and (spec.required or spec.name in self.withheld):
                state = "was left out of this filing" if spec.name in self.withheld else "is missing"
                remedy = f"Open a file for it (--input {spec.name}=FILE)."
                return InputError("missing-table", f"{spec.title} {state}.", remedy, Place(table=spec.name))
            if table is not None and table.problem is not None:
                return table.problem
        return None

    @property
    def inputs(self) -> Inputs:
        if problem := self.problem:
            raise problem
        return {name: table.checked for name, table in self.tables.items() if table.checked is not None}

    def computed(self, progress: Progress = silent) -> "Workspace":
        """Run the method. The notices of the import go into the report, ahead of the method's own."""
        # Imported here because scenarios are runs of workspaces.
        from medactuary.workspace.scenario_report import scenario_parts
        from medactuary.workspace.scenario_runs import ScenarioRuns

        inputs, runs = self.inputs, ScenarioRuns(self)
        first = 1 / (1 + runs.expected / 2)  # later runs reuse the fit
        together = check_together(self.tables.values())
        report = self.method.run(inputs, self.options, portion(progress, 0, first))
        imported = [notice for table in self.tables.values() for notice in table.notices]
        scenarios = scenario_parts(runs.done(report, portion(progress, first, 1))) if self.scenarios else ()
        report = Report.of(imported, together, report.parts(), scenarios)
        now = datetime.now(UTC).isoformat(timespec="seconds")
        settings = self.options.settings()
        return replace(
            self, result=Result(report, settings, self.fingerprints, now, environment(), self.scenarios)
        )


def _read_again(table: ImportedTable, recipe: Recipe, progress: Progress) -> ImportedTable:
    def cut(choices: Recipe) -> dict[str, str]:
        return {
            key: text
            for key, text in choices.settings().items()
            if key not in choices.for_values().settings()
        }

    if cut(recipe) == cut(table.recipe):
        return replace(check_source(table.source, table.spec, recipe, progress=progress), book=table.book)
    if table.book is None:
        text = f"The {table.spec.title} table is already cut out of its file."
        raise InputError("bad-setting", text, "Open the file again.", Place(table=table.spec.name))
    return import_table(table.book, table.spec, recipe, progress=progress)


def environment() -> dict[str, str]:
    """The versions and the kind of machine on which the last digits of a result depend."""
    libraries = {name: import_module(name.lower()).__version__ for name in ("NumPy", "SciPy", "pandas")}
    system = f"{platform.system()} {platform.machine()}"
    versions = {"MedActuary": __version__, "Python": platform.python_version(), **libraries}
    return versions | {"System": system, "Arithmetic": _arithmetic()}


def _arithmetic() -> str:
    """A digest of how this machine rounds, which follows the instructions that its libraries use."""
    numbers = np.arange(1, 1601).reshape(40, 40) / 1601
    product = np.exp(numbers) @ np.log(numbers)
    results = (product, numbers**numbers, np.linalg.solve(product + np.eye(40), numbers))
    return hashlib.sha256(np.concatenate(results).tobytes()).hexdigest()[:8]
