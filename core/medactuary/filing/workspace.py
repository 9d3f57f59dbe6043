"""One method with its data, options and result: a tab of the window, and a section of a saved workbook."""

import platform
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from importlib import import_module

from medactuary.analysis import InputError, Inputs, Method, Options, Place, Progress, Report, silent
from medactuary.importing import ImportedTable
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
class Workspace:
    """Immutable, so that a worker can hold one while the user goes on."""

    method: Method
    options: Options
    tables: Mapping[str, ImportedTable] = field(default_factory=dict)
    result: Result | None = None
    # Where an example's data come from.
    credit: str = ""

    @classmethod
    def empty(cls, method: Method) -> "Workspace":
        return cls(method, method.options())

    def with_table(self, table: ImportedTable) -> "Workspace":
        return replace(self, tables={**self.tables, table.spec.name: table})

    def without_table(self, name: str) -> "Workspace":
        return replace(self, tables={key: table for key, table in self.tables.items() if key != name})

    @property
    def fingerprints(self) -> dict[str, str]:
        return {name: table.record.fingerprint for name, table in self.tables.items()}

    @property
    def outdated(self) -> bool:
        """Derived, never flagged: no change can leave an old figure looking current."""
        return self.result is not None and (
            self.result.settings != self.options.settings() or self.result.fingerprints != self.fingerprints
        )

    @property
    def problem(self) -> InputError | None:
        """What stands in the way of a run."""
        for spec in self.method.tables:
            table = self.tables.get(spec.name)
            if table is None and spec.required:
                remedy = f"Open a file for it, or give --input {spec.name}=FILE."
                return InputError(
                    "missing-table", f"{spec.title} is missing.", remedy, Place(table=spec.name)
                )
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
