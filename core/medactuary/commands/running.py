"""`medactuary run`: from its flags to a workspace, its result and the saved workbook."""

import argparse
from collections.abc import Sequence
from dataclasses import replace

from medactuary.analysis import InputError, Method, Option, Progress, Report, portion
from medactuary.importing import join_list, split_list
from medactuary.methods import method_named
from medactuary.workbook.atomic import check_workbook_name
from medactuary.workbook.reuse import load_or_reuse, saved_filing, workspace_in
from medactuary.workspace.examples import example_named, load_example
from medactuary.workspace.filing import Filing
from medactuary.workspace.links import link_between, linked, run_all
from medactuary.workspace.loading import report_of
from medactuary.workspace.scenarios import Case, Goal, Scenarios, variations_of
from medactuary.workspace.updating import with_new_data
from medactuary.workspace.workspace import Workspace


def run_method(given: argparse.Namespace, progress: Progress) -> Report:
    method = method_named(given.method)
    if given.file if given.example is not None else not (given.file or given.input):
        raise InputError(
            "no-file", "One source of data is needed.", "Give a FILE or --example, but not both."
        )
    if given.out:
        check_workbook_name(given.out)
    scenarios = _scenarios(given)
    opened = saved_filing(given.file, portion(progress, 0, 0.1))
    # Extracts that the workbook leaves out are given again, to make the tables of a new link.
    of_sources = {spec.name for name in given.sources for spec in method_named(name).tables}
    of_sources -= {spec.name for spec in method.tables}
    extracts = once("--input", [pair for pair in given.input if pair[0] in of_sources])
    whole = with_new_data(opened, extracts, portion(progress, 0.1, 0.1)) if opened and extracts else opened
    start, filing = _start(given, method, whole, portion(progress, 0.1, 0.15))
    first = [(method.tables[0].name, given.file)] if given.file and not opened else []
    workspace = load_or_reuse(
        method,
        once("--input", [*first, *(pair for pair in given.input if pair[0] not in extracts)]),
        start=start,
        mapping={role: split_list(columns) for role, columns in once("--map", given.map).items()},
        filters=_filters(given.filter),
        read=_import_choices(given.read),
        options=dict(given.set),
        progress=portion(progress, 0.15, 0.25),
    )
    if scenarios or given.no_scenarios:
        workspace = replace(workspace, scenarios=scenarios)
    if given.appendix:
        workspace = replace(workspace, presentation=replace(workspace.presentation, appendix=True))
    computed = 0.8 if given.out else 1.0
    workspace = workspace.computed(portion(progress, 0.25, computed))
    notices = opened.notices if opened else ()
    if given.out:
        # Imported here, so that a plain run does not wait for the workbook's writer.
        from medactuary.workbook.adding import save_into

        notices += save_into(
            given.out,
            [workspace],
            filing,
            member_rows=not given.no_member_rows,
            minimum_cell=given.minimum_cell,
            overwrite=given.replace,
            progress=portion(progress, computed, 1),
        )
    return Report.of(notices, report_of(workspace).parts())


def _start(
    given: argparse.Namespace, method: Method, filing: Filing | None, progress: Progress
) -> tuple[Workspace, Filing | None]:
    """The workspace that the other flags change, and the workbook with the sources of its links run."""
    if given.sources and not filing:
        remedy = f"Run {given.sources[0]} with --out FILING.xlsx, and give that workbook as FILE."
        raise InputError("not-a-filing", "--from needs a saved workbook.", remedy)
    if given.example is not None:
        example = example_named(method, given.example)
        return load_example(method, example, progress, recommended=given.recommended), None
    held = {item.method.name: item for item in filing.workspaces} if filing else {}
    start = Workspace.empty(method)
    if filing and (method.name in held or not given.sources):
        start = workspace_in(filing, method)
    if given.recommended:
        start = start.as_recommended(keeping=start.changed_settings)
    stale = (link.source for link in start.links.values() if link.stale)
    for name in dict.fromkeys((*given.sources, *stale)):
        assert filing is not None
        source = method_named(link_between(name, method.name).source)
        workspace_in(filing, source)
        filing = filing.with_workspaces(run_all(filing.workspaces, progress, only=name))
        start = linked(start, workspace_in(filing, source), portion(progress, 1, 1))
    return start, filing


def once(flag: str, pairs: Sequence[tuple[str, str]]) -> dict[str, str]:
    """Whoever names two files or columns expects both to count, and the last would win in silence."""
    found: dict[str, str] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            remedy = "Give one" + (
                ", or list several columns with commas." if flag == "--map" else " file for it."
            )
            raise InputError("given-twice", f"{key} is given twice: '{found[key]}' and '{value}'.", remedy)
    return found


def _filters(pairs: Sequence[tuple[str, str]]) -> dict[str, list[str]]:
    filters: dict[str, list[str]] = {}
    for column, value in pairs:
        spelling = next((known for known in filters if known.casefold() == column.casefold()), column)
        filters.setdefault(spelling, []).append(value)
    return filters


def _import_choices(pairs: Sequence[tuple[str, str]]) -> dict[str, str]:
    read: dict[str, str] = {}
    for key, text in pairs:
        adds = key in read and ("keep." in key or "drop." in key)
        read[key] = join_list((*split_list(read[key]), *split_list(text))) if adds else text
    return read


def _scenarios(given: argparse.Namespace) -> Scenarios:
    cases = []
    for title, *words in given.scenario:
        changes = [word.partition("=") for word in words]
        if not changes or not all(name and equals for name, equals, _ in changes):
            text = f"The scenario '{title}' needs its changes."
            raise InputError("bad-scenario", text, "Give --scenario TITLE NAME=VALUE [NAME=VALUE ...].")
        cases.append(Case(title, tuple((name.strip(), text.strip()) for name, _, text in changes)))
    return Scenarios(variations_of(given.vary), not given.one_at_a_time, tuple(cases), _goal(given))


def _goal(given: argparse.Namespace) -> Goal | None:
    if not (given.goal or given.by):
        return None
    name, _, bounds = (given.by or "").partition("=")
    if not (given.goal and name) or bounds.count(",") != bool(bounds):
        remedy = "Give --goal HEADLINE=VALUE and --by NAME or --by NAME=LOW,HIGH."
        raise InputError("bad-goal", "A goal seek needs a target and something to vary.", remedy)
    number = Option(None, "The goal's figure", "", unit="%", type=float)
    low, high = (number.parse(text) if text.strip() else None for text in (bounds or ",").split(","))
    return Goal(given.goal[0], number.parse(given.goal[1]), name.strip(), low, high)
