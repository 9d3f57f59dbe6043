"""The examples that ship with each method, and the outside answers that some of them carry."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from medactuary.analysis import InputError, Method, Progress, silent
from medactuary.workspace.loading import load_workspace
from medactuary.workspace.workspace import Workspace
from medactuary_resources import EXAMPLES


@dataclass(frozen=True)
class Answer:
    """One cell of a result as an outside source gives it; `tolerance` is relative."""

    table: str
    where: Mapping[str, Any]
    column: str
    value: float
    tolerance: float
    source: str


@dataclass(frozen=True, eq=False)
class Example:
    name: str
    title: str
    credit: str
    options: Mapping[str, Any]
    # For each input table: its file, and any mapping and filters.
    tables: Mapping[str, Mapping[str, Any]]
    answers: tuple[Answer, ...]
    # The window opens it first, although `--example` alone stands for an earlier one.
    window_first: bool = False


def examples_of(method: Method) -> tuple[Example, ...]:
    entries = tomllib.loads((EXAMPLES / f"{method.name}.toml").read_text(encoding="utf-8"))["example"]
    return tuple(
        Example(
            entry["name"],
            entry["title"],
            entry["credit"],
            entry.get("options", {}),
            entry["tables"],
            tuple(Answer(**{"where": {}, **answer}) for answer in entry.get("answer", ())),
            entry.get("window_first", False),
        )
        for entry in entries
    )


def window_examples(method: Method) -> list[Example]:
    return sorted(examples_of(method), key=lambda example: not example.window_first)


def example_named(method: Method, name: str) -> Example:
    """The empty name stands for the first example."""
    examples = examples_of(method)
    for example in examples:
        if name in ("", example.name):
            return example
    remedy = f"Choose one of {', '.join(example.name for example in examples)}."
    raise InputError("unknown-example", f"{method.title} has no example '{name}'.", remedy)


def load_example(
    method: Method, example: Example, progress: Progress = silent, *, recommended: bool = False
) -> Workspace:
    start = Workspace.recommended(method) if recommended else None
    files = {name: EXAMPLES / entry["file"] for name, entry in example.tables.items()}
    choices: dict[str, Any] = {
        kind: {
            f"{name}:{key}": value
            for name, entry in example.tables.items()
            for key, value in entry.get(kind, {}).items()
        }
        for kind in ("mapping", "filters", "read")
    }
    workspace = load_workspace(
        method, files, start=start, options=example.options, progress=progress, **choices
    )
    return replace(workspace, credit=example.credit)
