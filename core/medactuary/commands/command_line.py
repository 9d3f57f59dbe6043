"""The `medactuary` command. Exit status: 0 done, 1 a difference was found, 2 bad input."""

import argparse
import errno
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from time import monotonic

from medactuary.analysis import InputError, Place, Progress, Report, portion, silent
from medactuary.commands.json_output import report_json
from medactuary.commands.running import once, run_method
from medactuary.commands.text_output import printable, report_text
from medactuary.methods import NAMES, method_named
from medactuary.version import __version__
from medactuary.workbook.atomic import check_workbook_name
from medactuary.workspace.description import description_text
from medactuary.workspace.updating import overview, updated

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    given = _parser().parse_args(arguments)
    try:
        with _terminal_progress() as progress:
            text, status = given.command(given, progress)
        _print(text)
        return status
    except InputError as error:
        print(printable(f"medactuary: {error}"), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("medactuary: stopped.", file=sys.stderr)
        return _INTERRUPTED


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        # The reader, such as `head`, has had enough. Windows calls that an invalid argument.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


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
    run.add_argument(
        "--recommended", action="store_true", help="the recommended settings, but for those that are --set"
    )
    run.add_argument("--appendix", action="store_true", help="keep every sheet with the short report")
    run.add_argument(
        "--from",
        dest="sources",
        action="append",
        default=[],
        choices=NAMES,
        metavar="METHOD",
        help="take the tables from this method's result in the workbook FILE",
    )
    pairs(run, "--vary", "NAME=VALUE", "a scenario's value of OPTION or TABLE:COLUMN; names are crossed")
    run.add_argument("--one-at-a-time", action="store_true", help="do not cross the varied names")
    run.add_argument(
        "--scenario",
        action="append",
        default=[],
        nargs="+",
        metavar=("TITLE", "NAME=VALUE"),
        help="one scenario with a title of its own",
    )
    run.add_argument("--goal", type=_pair, metavar="HEADLINE=VALUE", help="seek this value of a headline")
    run.add_argument("--by", metavar="NAME[=LOW,HIGH]", help="what the goal seek varies")
    run.add_argument("--no-scenarios", action="store_true", help="drop those of a saved workbook")

    update = command("update", _update, "Run all that is outdated in a saved workbook, and save it.")
    update.add_argument("filing", type=Path, metavar="FILING.xlsx")
    pairs(update, "--input", "[METHOD:]TABLE=FILE[#SHEET]", "new data for a table")
    for saving in (run, update):
        saving.add_argument("--out", type=Path, metavar="OUT.xlsx", help="save the workbook under this name")
        saving.add_argument(
            "--no-member-rows", action="store_true", help="leave member-level rows out of the workbook"
        )
        saving.add_argument(
            "--minimum-cell",
            type=_cell_size,
            metavar="N",
            help="then withhold figures of fewer than N people",
        )
        saving.add_argument(
            "--replace", action="store_true", help="overwrite OUT even if it holds other work"
        )

    verify = command("verify", _verify, "Recompute a saved workbook and name what differs.")
    verify.add_argument("filing", type=Path, metavar="FILING.xlsx")
    pairs(verify, "--input", "TABLE=FILE[#SHEET]", "a member-level table that the workbook leaves out")

    compare = command("compare", _compare, "Show what changed between two saved workbooks.")
    compare.add_argument("before", type=Path, metavar="BEFORE.xlsx")
    compare.add_argument("after", type=Path, metavar="AFTER.xlsx")
    for reporting in (run, update, verify, compare):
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


def _cell_size(text: str) -> int:
    if not (text.isascii() and text.isdigit() and 1 <= int(text) <= 1000):
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1 to 1000")
    return int(text)


# The commands import the workbook's reader and writer themselves, so that a plain run does not wait for them.


def _run(given: argparse.Namespace, progress: Progress) -> tuple[str, int]:
    return _shown(given, given.method, run_method(given, progress)), 0


def _update(given: argparse.Namespace, progress: Progress) -> tuple[str, int]:
    from medactuary.workbook.opening import open_filing
    from medactuary.workbook.saving import save_filing

    check_workbook_name(given.out or given.filing)
    opened = open_filing(given.filing, progress=portion(progress, 0, 0.1))
    filing = updated(opened, once("--input", given.input), portion(progress, 0.1, 0.8))
    saved = save_filing(
        replace(filing, minimum_cell=given.minimum_cell or filing.minimum_cell),
        given.out or given.filing,
        member_rows=not given.no_member_rows,
        replace=given.replace,
        progress=portion(progress, 0.8, 1),
    )
    return _shown(given, "update", overview(saved, (*opened.notices, *saved.notices))), 0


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
