"""Which of a tab's tables are still an example's, so that its mark neither lingers nor goes too soon."""

from dataclasses import replace
from pathlib import PurePath

from medactuary.analysis import Progress
from medactuary.workspace.examples import examples_of
from medactuary.workspace.links import link_between, linked
from medactuary.workspace.workspace import Workspace


def example_tables(workspace: Workspace) -> set[str]:
    """A linked table counts, since the mark may have come along the link."""
    if not workspace.from_example:
        return set()
    entries = (entry for example in examples_of(workspace.method) for entry in example.tables.values())
    files = {PurePath(entry["file"]).name for entry in entries}
    return {
        name
        for name, table in workspace.imports.items()
        if table.record.file in files or name in workspace.links
    }


def truly_marked(workspace: Workspace) -> Workspace:
    """The mark goes with the example's last table, and takes the example's result along."""
    spent = workspace.from_example and not example_tables(workspace)
    return replace(workspace, credit="", result=None) if spent else workspace


def without_example(workspace: Workspace) -> Workspace:
    """New work, with the tables that the user had added to the example."""
    fresh, examples = Workspace.recommended(workspace.method), example_tables(workspace)
    for name, table in workspace.tables.items():
        if name not in examples and table.record.file:
            fresh = fresh.with_table(table)
    return fresh


def linked_afresh(source: Workspace, target: Workspace, progress: Progress) -> Workspace:
    """An example's options go with its main table."""
    fed = link_between(source.method.name, target.method.name).tables
    spent = target.from_example and not target.links and target.method.tables[0].name in fed
    return linked(without_example(target) if spent else target, source, progress)
