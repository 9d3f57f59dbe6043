"""A quarter's update: new data for some tables, and every result brought up to date."""

from collections.abc import Iterable, Mapping

from medactuary.analysis import (
    Check,
    Column,
    Format,
    InputError,
    Notice,
    Progress,
    Report,
    Table,
    portion,
    show,
)
from medactuary.workspace.filing import Filing
from medactuary.workspace.links import run_all
from medactuary.workspace.loading import load_workspace
from medactuary.workspace.sources import Source


def updated(filing: Filing, sources: Mapping[str, Source], progress: Progress) -> Filing:
    filing = with_new_data(filing, sources, portion(progress, 0, 0.3))
    return filing.with_workspaces(run_all(filing.workspaces, portion(progress, 0.3, 1)))


def with_new_data(filing: Filing, sources: Mapping[str, Source], progress: Progress) -> Filing:
    """A key is `METHOD:TABLE`, or a table's name if only one method has read such a table."""
    new: dict[str, dict[str, Source]] = {}
    for key, source in sources.items():
        method, table = _owner(filing, key)
        new.setdefault(method, {})[table] = source
    return filing.with_workspaces(
        load_workspace(item.method, new[item.method.name], start=item, progress=progress)
        for item in filing.workspaces
        if item.method.name in new
    )


def _owner(filing: Filing, key: str) -> tuple[str, str]:
    method, _, table = key.rpartition(":")
    if method and any(item.method.name == method for item in filing.workspaces):
        return method, table
    read = [
        (item.method.name, name)
        for item in filing.workspaces
        for name in item.imports
        if name not in item.links
    ]
    if not method and len(owners := [pair for pair in read if pair[1] == table]) == 1:
        return owners[0]
    remedy = f"Name one of {', '.join(map(':'.join, read))}."
    raise InputError("unknown-table", f"'{key}' does not name one table of this workbook.", remedy)


def overview(filing: Filing, notices: Iterable[Notice]) -> Report:
    """Every method's verdict and headlines."""
    reports = {item.method: item.current.report for item in filing.workspaces if item.current}
    rows = [(method, item) for method, report in reports.items() for item in report.ranked_headlines]
    table = Table.of(
        "headlines",
        "Headline figures",
        [
            (Column("method", "Method", Format.TEXT), [method.name for method, _ in rows]),
            (Column("headline", "Figure", Format.TEXT), [item.name for _, item in rows]),
            (Column("shown", "Value", Format.TEXT), [show(item.value, item.format) for _, item in rows]),
        ],
    )
    checks = (
        Check(method.name, method.title, report.status, report.verdict) for method, report in reports.items()
    )
    return Report.of([table], checks, notices)
