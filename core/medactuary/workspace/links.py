"""One method's result tables as another's input, and keeping such a chain up to date."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from medactuary.analysis import InputError, InputTable, Notice, Place, Progress, Table, portion, silent
from medactuary.importing import ImportedTable, Recipe, SourceTable, check_source
from medactuary.methods import LINKS, NAMES, Link, method_named
from medactuary.workspace.workspace import Linked, Workspace


def offers(source: Workspace) -> list[Link]:
    """The links for which this workspace's current result has the tables."""
    tables = _result_tables(source)
    return [
        link
        for link in LINKS
        if link.source == source.method.name and all(name in tables for name in link.tables.values())
    ]


def link_between(source: str, target: str) -> Link:
    for link in LINKS:
        if (link.source, link.target) == (source, target):
            return link
    sources = " or ".join(link.source for link in LINKS if link.target == target)
    remedy = f"It takes them from {sources}." if sources else "Give its tables as files."
    raise InputError("no-link", f"{method_named(target).title} takes no tables from '{source}'.", remedy)


def linked(target: Workspace, source: Workspace, progress: Progress = silent) -> Workspace:
    """The target with the source's tables, mapped. Filters on tables that were linked before still apply."""
    link = link_between(source.method.name, target.method.name)
    source = _with_every_table(source, link, portion(progress, 0, 0))
    new = not any(item.source == link.source for item in target.links.values())
    if new and target.from_example and not target.links and target.method.tables[0].name in link.tables:
        # An example's further tables do not belong with other data.
        target = replace(target, tables={}, withheld={}, credit="")
    links = dict(target.links)
    for number, (name, offered) in enumerate(link.tables.items()):
        share = portion(progress, number / len(link.tables), (number + 1) / len(link.tables))
        before = target.imports[name].recipe if name in target.links and name in target.imports else None
        target = target.with_table(linked_table(source, offered, target.method.table(name), before, share))
        table = _result_tables(source)[offered]
        people = _fewest_people(table), _fewest_pooled(table, link.pooled_by)
        links[name] = Linked(link.source, offered, source.basis, *people)
    # An example's mark stays while a table that this link does not feed may be the example's.
    other_credit = target.credit if set(target.imports) - set(link.tables) else ""
    target = replace(target, links=links, credit=source.credit or other_credit)
    return target.with_options(link.options) if new else target


def linked_table(
    source: Workspace,
    offered: str,
    spec: InputTable,
    before: Recipe | None = None,
    progress: Progress = silent,
) -> ImportedTable:
    """What the source's current result gives for one input table."""
    title, table = source.method.title, _result_tables(source).get(offered)
    if source.current is None:
        raise InputError("link-outdated", f"{title} has no current result.", f"Run {title} first.")
    if table is None:
        text = f"The result of {title} has no table for {spec.title} ('{offered}')."
        remedy = f"Read the notices of {title}."
        if give := " ".join(f"--input {name}=FILE" for name in source.withheld):
            remedy = f"The workbook leaves out the data of {title}: open them again ({give})."
        raise InputError("link-empty", text, remedy, Place(table=spec.name))
    status = source.current.report.status
    text = f"{spec.title} comes from the result of {title}"
    text += {"pass": ".", "caution": ", which asks for care.", "fail": ", which fails a check."}[status]
    notice = Notice("linked", "warning" if status == "fail" else "info", text, Place(table=spec.name))
    cells = replace(SourceTable.from_frame(table.frame, f"{title}: {table.title}"), notices=(notice,))
    cells.make_cells()
    # A role with several columns is guessed; any other is its namesake or nothing.
    mapping = {
        role.name: (role.name,) if role.name in cells.headers else ()
        for role in spec.roles
        if role.name in cells.headers or not role.many
    }
    recipe = Recipe(mapping=mapping)
    if before and all(header in cells.headers for headers in before.mapping.values() for header in headers):
        recipe = before.for_values()
    return check_source(cells, spec, recipe, progress=progress)


def _fewest_people(table: Table) -> int | None:
    if table.member_level:
        return 1
    counts = np.empty(0) if table.people is None else table.people[table.people > 0]
    return int(min(counts)) if len(counts) else None


def _fewest_pooled(table: Table, by: tuple[str, ...]) -> int | None:
    """A person may be in several rows, so a pool counts as its largest row."""
    if not by or table.people is None:
        return None
    pools = table.frame.assign(people=table.people).groupby(list(by), observed=True)["people"].max()
    return min(pools[pools > 0].tolist(), default=None)


def _result_tables(source: Workspace) -> dict[str, Table]:
    tables = source.current.report.tables if source.current else ()
    return {table.name: table for table in tables if len(table.frame)}


def in_order(workspaces: Iterable[Workspace]) -> tuple[Workspace, ...]:
    """The last of each method, in the order of the tabs, which puts a source before its targets."""
    held = {item.method.name: item for item in workspaces}
    return tuple(sorted(held.values(), key=lambda item: (*NAMES, item.method.name).index(item.method.name)))


def marked(workspaces: Iterable[Workspace]) -> tuple[Workspace, ...]:
    """Each link says whether its source has changed. A workspace that needs no change is the same object."""
    given = tuple(workspaces)
    held: dict[str, Workspace] = {}
    for item in in_order(given):
        links = {name: replace(link, stale=_is_stale(link, held)) for name, link in item.links.items()}
        held[item.method.name] = item if links == item.links else replace(item, links=links)
    return tuple(held[item.method.name] for item in given)


def _is_stale(link: Linked, held: Mapping[str, Workspace]) -> bool:
    source = held.get(link.source)
    return source is not None and (source.stale or source.basis != link.digest)


def run_all(
    workspaces: Iterable[Workspace], progress: Progress = silent, *, only: str = ""
) -> tuple[Workspace, ...]:
    """Bring links and results up to date, sources first: all of them, or one method and what it rests on."""
    held = {item.method.name: item for item in in_order(marked(workspaces))}
    wanted = [name for name in held if not only or name in _chain(only, held)]
    for number, name in enumerate(wanted):
        share = portion(progress, number / len(wanted), (number + 1) / len(wanted))
        workspace = held[name]
        try:
            for source in dict.fromkeys(link.source for link in workspace.links.values() if link.stale):
                workspace = linked(workspace, held[source], portion(share, 0, 0.2))
            if workspace.current is None and (workspace.imports or only):
                workspace = workspace.computed(portion(share, 0.2, 1))
        except InputError as error:
            text = f"{workspace.method.title}: {error.text}"
            raise InputError(error.code, text, error.remedy, error.place, error.fix) from error
        held[name] = workspace
    return marked(held.values())


def _with_every_table(source: Workspace, link: Link, progress: Progress) -> Workspace:
    """A result that was opened from a short workbook may lack the table that a link needs."""
    lacking = source.current and any(name not in _result_tables(source) for name in link.tables.values())
    return source.computed(progress) if lacking and not source.problem else source


def _chain(name: str, held: Mapping[str, Workspace]) -> set[str]:
    sources = {link.source for link in held[name].links.values() if link.stale}
    return {name}.union(*(_chain(source, held) for source in sources))
