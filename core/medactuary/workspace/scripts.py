"""A workspace as the command or the Python call that gives its result."""

import keyword
import os
import shlex
import subprocess
from collections.abc import Iterator
from pathlib import Path

from medactuary.analysis import Method
from medactuary.workspace.workspace import Workspace

# What each method's function takes beside its tables and options.
COMMON_KEYWORDS = ("mapping", "filters", "read", "recommended", "vary")


def table_keyword(method: Method, name: str) -> str:
    clashes = name in method.options.declared() or name in COMMON_KEYWORDS or keyword.iskeyword(name)
    return f"{name}_table" if clashes else name


def option_keyword(name: str) -> str:
    return f"{name}_" if name in COMMON_KEYWORDS or keyword.iskeyword(name) else name


def as_command(workspace: Workspace, workbook: Path | None = None) -> str:
    """With a saved workbook, the data and their mapping come from it; otherwise from the files, by name."""
    words = ["medactuary", "run", workspace.method.name]
    if workbook:
        words.append(os.fspath(workbook))
    else:
        words += [word for name, file in _files(workspace) for word in ("--input", f"{name}={file}")]
        words += [word for key, text in _choices(workspace) for word in ("--read", f"{key}={text}")]
    words += [word for name, text in _settings(workspace, workbook) for word in ("--set", f"{name}={text}")]
    scenarios = workspace.scenarios
    for variation in scenarios.variations:
        words += [word for value in variation.values for word in ("--vary", f"{variation.name}={value}")]
    words += [] if scenarios.crossed else ["--one-at-a-time"]
    for case in scenarios.cases:
        words += ["--scenario", case.title, *(f"{name}={text}" for name, text in case.changes)]
    if goal := scenarios.goal:
        ends = ",".join("" if end is None else f"{end:.15g}" for end in (goal.low, goal.high))
        words += ["--goal", f"{goal.headline}={goal.target:.15g}", "--by", f"{goal.name}={ends}"]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def as_python(workspace: Workspace, workbook: Path | None = None) -> str:
    method = workspace.method
    if workbook:
        arguments = [repr(os.fspath(workbook))]
    else:
        arguments = [f"{table_keyword(method, name)}={file!r}" for name, file in _files(workspace)]
        if choices := [f"        {key!r}: {text!r},\n" for key, text in _choices(workspace)]:
            arguments.append(f"read={{\n{''.join(choices)}    }}")
    for name, _ in _settings(workspace, workbook):
        arguments.append(f"{option_keyword(name)}={getattr(workspace.options, name)!r}")
    if workspace.scenarios.variations and workspace.scenarios.crossed:
        arguments.append(
            f"vary={ {item.name: list(item.values) for item in workspace.scenarios.variations} }"
        )
    call = "".join(f"    {argument},\n" for argument in arguments)
    return f"import medactuary\n\nreport = medactuary.{method.name}(\n{call})\nprint(report.verdict)\n"


def needs_workbook(workspace: Workspace) -> bool:
    """Whether some data are in no file of their own: typed, pasted, linked, or opened from a workbook."""
    return bool(workspace.withheld) or any(table.book is None for table in workspace.tables.values())


def _files(workspace: Workspace) -> Iterator[tuple[str, str]]:
    for name, table in workspace.imports.items():
        yield name, table.record.file or f"{name}.csv"


def _choices(workspace: Workspace) -> Iterator[tuple[str, str]]:
    for name, table in workspace.imports.items():
        for key, text in table.recipe.settings().items():
            if key != f"map.{text}":
                yield f"{name}:{key}", text


def _settings(workspace: Workspace, workbook: Path | None) -> Iterator[tuple[str, str]]:
    """A workbook may have been saved with other values than the defaults, so all are then spelt out."""
    return iter((workspace.options.settings() if workbook else workspace.changed_settings).items())
