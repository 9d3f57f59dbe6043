"""One method with its data, options and result: a tab of the window, and a section of a saved workbook."""

import platform
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from importlib import import_module

from medactuary.analysis import InputError, Inputs, Method, Notice, Options, Place, Progress, Report, silent
from medactuary.importing import ImportedTable, ImportRecord, Recipe
from medactuary.version import __version__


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


@dataclass(frozen=True, eq=False)
class Withheld:
    """What a filing keeps of a member-level table whose rows it leaves out."""

    recipe: Recipe
    record: ImportRecord
    notices: tuple[Notice, ...]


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

    @classmethod
    def empty(cls, method: Method) -> "Workspace":
        return cls(method, method.options())

    def with_table(self, table: ImportedTable) -> "Workspace":
        name = table.spec.name
        for notice in self.withheld[name].notices if name in self.withheld else ():
            if notice.code == "filter-withheld":
                text = f"{notice.text} It does not apply to these rows unless it is given again."
                lost = Notice("filter-not-applied", "warning", text, Place(table=name))
                table = replace(table, notices=(lost, *table.notices))
        return replace(self.without_table(name), tables={**self.tables, name: table})

    def without_table(self, name: str) -> "Workspace":
        tables = {key: table for key, table in self.tables.items() if key != name}
        withheld = {key: table for key, table in self.withheld.items() if key != name}
        return replace(self, tables=tables, withheld=withheld)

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
            self.result.settings != self.options.settings() or self.result.fingerprints != self.fingerprints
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
                remedy = f"Open a file for it, or give --input {spec.name}=FILE."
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
        report = self.method.run(self.inputs, self.options, progress)
        imported = tuple(notice for table in self.tables.values() for notice in table.notices)
        report = replace(report, notices=imported + report.notices)
        now = datetime.now(UTC).isoformat(timespec="seconds")
        result = Result(report, self.options.settings(), self.fingerprints, now, environment())
        return replace(self, result=result)


def environment() -> dict[str, str]:
    """The versions and the kind of machine on which the last digits of a result depend."""
    libraries = {name: import_module(name.lower()).__version__ for name in ("NumPy", "SciPy", "pandas")}
    system = f"{platform.system()} {platform.machine()}"
    return {"MedActuary": __version__, "Python": platform.python_version(), **libraries, "System": system}
