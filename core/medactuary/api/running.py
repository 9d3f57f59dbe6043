"""Running a method from Python."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from medactuary.analysis import InputError, Report

if TYPE_CHECKING:
    from medactuary.workspace.workspace import Workspace

Data = pd.DataFrame | str | PathLike[str] | Report
Names = Mapping[str, str | Sequence[str]]
Varied = Mapping[str, Sequence[object]]

# The default of a keyword that was not given: the released default applies, or the recommended value.
UNSET: Any = ...


@dataclass(frozen=True, eq=False)
class Computed(Report):
    """A report that knows what it was computed from, so that it can be saved or linked."""

    # The sources of its links, then its own.
    work: tuple["Workspace", ...] = field(default=(), repr=False)

    @classmethod
    def from_work(cls, *work: "Workspace") -> "Computed":
        assert work[-1].current is not None
        return replace(cls(**vars(work[-1].current.report)), work=work)


def work_of(report: Report) -> tuple["Workspace", ...]:
    if not isinstance(report, Computed):
        raise InputError(
            "not-a-result", "This report is not a method's result.", "Give one that a run returned."
        )
    return report.work


def run(
    method: str,
    tables: Mapping[str, Data],
    *,
    mapping: Names | None = None,
    filters: Names | None = None,
    read: Mapping[str, str] | None = None,
    options: Mapping[str, Any] | None = None,
    recommended: bool = False,
    vary: Varied | None = None,
) -> Report:
    """Run one method, with the checks and the results of `medactuary run`.

    Parameters
    ----------
    method
        The name of one of the methods' own functions, such as `credibility`.
    tables
        For each input table, by name: a frame, a file (`FILE` or `FILE#SHEET`), or the report of a method
        that offers the table.
    mapping
        The column or columns of each role that is not named like its column.
    filters
        For a column, the value or values of the rows to keep.
    read
        Import choices, as `--read` takes them.
    options
        Values or text for the options that differ from their defaults.
    recommended
        Start from the recommended settings instead of the released defaults.
    vary
        Scenarios: the values to try for an option or a `TABLE:COLUMN`. Different names are crossed.

    Raises
    ------
    InputError
        For data or options that cannot be used; its text names the place and the remedy.
    """
    from medactuary.methods import method_named
    from medactuary.workbook.reuse import load_or_reuse, saved_filing, workspace_in
    from medactuary.workspace.links import linked, run_all
    from medactuary.workspace.scenarios import Scenarios, variations_of
    from medactuary.workspace.workspace import Workspace

    chosen = method_named(method)
    files = {chosen.table(name).name: data for name, data in tables.items() if not isinstance(data, Report)}
    start, upstream = Workspace.empty(chosen), list[Workspace]()
    if filing := saved_filing(files.get(chosen.tables[0].name)):
        start = workspace_in(filing, chosen)
        del files[chosen.tables[0].name]
        for source in dict.fromkeys(link.source for link in start.links.values() if link.stale):
            refreshed = {item.method.name: item for item in run_all(filing.workspaces, only=source)}
            start = linked(start, refreshed[source])
            upstream.append(refreshed[source])
    if recommended:
        start = start.as_recommended(keeping=start.changed_settings)
    for report in dict.fromkeys(data for data in tables.values() if isinstance(data, Report)):
        upstream += work_of(report)
        start = linked(start, upstream[-1])
    workspace = load_or_reuse(
        chosen, files, start=start, mapping=mapping, filters=filters, read=read, options=options
    )
    if vary is not None:
        pairs = ((name, _text(value)) for name, values in vary.items() for value in _each(values))
        workspace = replace(workspace, scenarios=Scenarios(variations_of(pairs)))
    return Computed.from_work(*upstream, workspace.computed())


def _each(values: Any) -> Sequence[object]:
    return list(values) if pd.api.types.is_list_like(values) else [values]


def _text(value: object) -> str:
    return "" if value is None else ",".join(map(str, _each(value)))


def given(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if value is not UNSET}
