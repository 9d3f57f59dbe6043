"""The `medactuary` command. Exit status: 0 done, 1 a difference was found, 2 bad input."""

import argparse
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from time import monotonic

from medactuary import __version__
from medactuary.analysis import InputError, Notice, Place, Progress, Report, listed, portion, silent
from medactuary.commands.json_output import report_json
from medactuary.commands.text_output import printable, report_text
from medactuary.importing import join_list, split_list
from medactuary.methods import NAMES, method_named
from medactuary.workbook.atomic import check_workbook_name
from medactuary.workbook.reuse import load_or_reuse, saved_filing, workspace_in
from medactuary.workspace.description import description_text
from medactuary.workspace.examples import example_named, load_example
from medactuary.workspace.filing import Filing
from medactuary.workspace.loading import report_of
from medactuary.workspace.workspace import Workspace

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    given = _parser().parse_args(arguments)
    try:
        with _terminal_progress() as progress:
            text, status = given.command(given, progress)
        print(text, flush=True)
        return status
    except InputError as error:
        print(printable(f"medactuary: {error}"), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("medactuary: stopped.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="medactuary", description="An offline workbench for health actuaries.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"MedActuary {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, work: object, help: str, *, method: bool = False) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help, description=help, allow_abbrev=False)
        added.set_defaults(command=work)
        if method:
            added.add_argument("method", choices=NAMES, metavar="METHOD", help=", ".join(NAMES))
        return added

    def pairs(to: argparse.ArgumentParser, flag: str, form: str, help: str) -> None:
        to.add_argument(flag, action="append", default=[], type=_pair, metavar=form, help=help)

    run = command("run", _run, "Run one method.", method=True)
    run.add_argument(
        "file",
        nargs="?",
        metavar="FILE[#SHEET]",
        help="the first table, a workbook of tables, or a saved workbook",
    )
    run.add_argument(
        "--example", nargs="?", const="", metavar="NAME", help="start from an example instead of FILE"
    )
    pairs(run, "--input", "TABLE=FILE[#SHEET]", "a further table; nothing after = leaves the table out")
    pairs(run, "--map", "ROLE=COLUMN[,COLUMN]", "the column of a role; nothing after = leaves the role out")
    pairs(run, "--filter", "COLUMN=VALUE", "keep these rows only; repeat it to keep several values")
    pairs(run, "--read", "KEY=VALUE", "an import choice, such as range=B4:F or decimal=comma")
    pairs(run, "--set", "OPTION=VALUE", "an option; `medactuary describe METHOD` lists them")
    run.add_argument("--out", type=Path, metavar="OUT.xlsx", help="save the workbook")
    run.add_argument(
        "--no-member-rows", action="store_true", help="leave member-level rows out of the workbook"
    )
    run.add_argument("--replace", action="store_true", help="overwrite OUT even if it holds other work")

    verify = command("verify", _verify, "Recompute a saved workbook and name what differs.")
    verify.add_argument("filing", type=Path, metavar="FILING.xlsx")
    pairs(verify, "--input", "TABLE=FILE[#SHEET]", "a member-level table that the workbook leaves out")

    compare = command("compare", _compare, "Show what changed between two saved workbooks.")
    compare.add_argument("before", type=Path, metavar="BEFORE.xlsx")
    compare.add_argument("after", type=Path, metavar="AFTER.xlsx")
    for reporting in (run, verify, compare):
        reporting.add_argument("--json", action="store_true", help="print every table, at full precision")

    template = command("template", _template, "Write an empty workbook for a method's data.", method=True)
    template.add_argument("out", type=Path, metavar="OUT.xlsx")
    template.add_argument("--replace", action="store_true", help="overwrite OUT if it exists")
    command("describe", _describe, "List a method's tables, options and examples.", method=True)
    self_test = command("self-test", _self_test, "Check every method against outside answers.")
    self_test.add_argument("--out", type=Path, metavar="RECORD.txt", help="also write the record to a file")
    return parser


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (equals and key.strip()):
        raise argparse.ArgumentTypeError(f"'{text}' needs the form NAME=VALUE")
    return key.strip(), value


# The commands import the workbook's reader and writer themselves, so that a plain run does not wait for them.


def _run(given: argparse.Namespace, progress: Progress) -> tuple[str, int]:
    method = method_named(given.method)
    if given.file if given.example is not None else not (given.file or given.input):
        raise InputError(
            "no-file", "One source of data is needed.", "Give a FILE or --example, but not both."
        )
    if given.out:
        check_workbook_name(given.out)
    start = None if given.example is None else load_example(method, example_named(method, given.example))
    sources = _once("--input", given.input)
    if filing := saved_filing(given.file, portion(progress, 0, 0.1)):
        start = workspace_in(filing, method)
    elif given.file:
        sources = _once("--input", [(method.tables[0].name, given.file), *given.input])
    filters: dict[str, list[str]] = {}
    for column, value in given.filter:
        spelling = next((known for known in filters if known.casefold() == column.casefold()), column)
        filters.setdefault(spelling, []).append(value)
    read: dict[str, str] = {}
    for key, text in given.read:
        adds = key in read and ("keep." in key or "drop." in key)
        read[key] = join_list((*split_list(read[key]), *split_list(text))) if adds else text
    computed = 0.8 if given.out else 1.0
    workspace = load_or_reuse(
        method,
        sources,
        start=start,
        mapping={role: split_list(columns) for role, columns in _once("--map", given.map).items()},
        filters=filters,
        read=read,
        options=dict(given.set),
        progress=portion(progress, 0.1, 0.2),
    ).computed(portion(progress, 0.2, computed))
    notices = filing.notices if filing else ()
    if given.out:
        notices += _save(given, workspace, filing, portion(progress, computed, 1))
    report = report_of(workspace)
    return _shown(given, method.name, replace(report, notices=notices + report.notices)), 0


def _once(flag: str, pairs: Sequence[tuple[str, str]]) -> dict[str, str]:
    """Whoever names two files or columns expects both to count, and the last would win in silence."""
    found: dict[str, str] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            remedy = "Give one" + (
                ", or list several columns with commas." if flag == "--map" else " file for it."
            )
            raise InputError("given-twice", f"{key} is given twice: '{found[key]}' and '{value}'.", remedy)
    return found


def _save(
    given: argparse.Namespace, workspace: Workspace, opened: Filing | None, progress: Progress
) -> tuple[Notice, ...]:
    """The cover and the other methods of the workbook that was read, or else of OUT, are kept."""
    from medactuary.workbook.reading.losses import without_edits
    from medactuary.workbook.saving import save_filing

    there = None if opened or given.replace else saved_filing(given.out)
    filing = opened or there or Filing(())
    notices: tuple[Notice, ...] = ()
    for old in (item for item in there.workspaces if item.method is workspace.method) if there else ():
        # The run did not start from this work, so edits that were made to it in Excel are not taken over.
        filing = replace(filing, seen=without_edits(filing.seen, old.method.name))
        if old.fingerprints != workspace.fingerprints:
            files = listed(dict.fromkeys(table.record.file for table in old.imports.values()))
            text = f"Its earlier {old.method.name} work, on other data ({files}), was replaced."
            notices += (Notice("work-replaced", "info", text, Place(given.out.name)),)
    held = {item.method.name: item for item in (*filing.workspaces, workspace)}
    filing = replace(filing, workspaces=tuple(held[name] for name in NAMES if name in held), notices=())
    member_rows = not given.no_member_rows
    return (
        notices
        + save_filing(
            filing, given.out, member_rows=member_rows, replace=given.replace, progress=progress
        ).notices
    )


def _verify(given: argparse.Namespace, progress: Progress) -> tuple[str, int]:
    from medactuary.review.verify import verify_filing

    report = verify_filing(
        given.filing, data={name: Path(file) for name, file in given.input}, progress=progress
    )
    return _shown(given, "verify", report, most_rows=200), int(report.status == "fail")


def _compare(given: argparse.Namespace, progress: Progress) -> tuple[str, int]:
    from medactuary.review.compare import compare_filings
    from medactuary.workbook.opening import open_filing

    before = open_filing(given.before, progress=portion(progress, 0, 0.5))
    after = open_filing(given.after, progress=portion(progress, 0.5, 1))
    return _shown(given, "compare", compare_filings(before, after), most_rows=50), 0


def _template(given: argparse.Namespace, progress: Progress) -> tuple[str, int]:
    from medactuary.workbook.template import write_template

    check_workbook_name(given.out)
    if os.path.lexists(given.out) and not given.replace:
        remedy = "Choose another name, or add --replace."
        raise InputError("would-overwrite", "This file exists.", remedy, Place(given.out.name))
    write_template(method_named(given.method), given.out)
    return f"Wrote {given.out}", 0


def _describe(given: argparse.Namespace, progress: Progress) -> tuple[str, int]:
    return description_text(method_named(given.method)), 0


def _self_test(given: argparse.Namespace, progress: Progress) -> tuple[str, int]:
    from medactuary.review.self_test import record_text, self_test, write_record

    report = self_test(progress)
    if given.out:
        write_record(report, given.out)
    return record_text(report).rstrip(), int(report.status == "fail")


def _shown(given: argparse.Namespace, name: str, report: Report, most_rows: int = 20) -> str:
    return report_json(name, report) if given.json else report_text(report, most_rows)


@contextmanager
def _terminal_progress() -> Iterator[Progress]:
    """One line that rewrites itself, on a terminal only and only once the work has taken a moment."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield silent
        return
    due, width = monotonic() + 0.5, 72

    def progress(fraction: float, step: str) -> None:
        nonlocal due
        if monotonic() >= due:
            due = monotonic() + 0.1
            line = f"[{'#' * round(20 * fraction):<20}] {fraction:4.0%} {printable(step)}"
            print(f"\r{line:<{width}.{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield progress
    finally:
        print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)
