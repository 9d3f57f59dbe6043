"""What the rest of the program knows of a method."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from medactuary.analysis.inputs import Inputs
from medactuary.analysis.notices import InputError
from medactuary.analysis.options import Options
from medactuary.analysis.progress import Progress, silent
from medactuary.analysis.report import Report
from medactuary.analysis.roles import InputTable


@dataclass(frozen=True, eq=False)
class Method:
    name: str
    # A word or two, for the tab.
    title: str
    # The question it answers, for an empty tab.
    question: str
    # The first is the one that a lone file stands for.
    tables: tuple[InputTable, ...]
    options: type[Options]
    # The module with `run(inputs, options, *, rng, progress) -> Report`. It is imported only when it runs,
    # which keeps SciPy out of the window's start.
    runner: str
    # Whether a run with these inputs and options is quick enough (about a second) to follow every change.
    quick: Callable[[Inputs, Any], bool]
    # For the audit record.
    assumptions: tuple[str, ...]
    limits: tuple[str, ...]
    reference: str
    # The few that matter, for a short report, as "table:NAME" or "chart:NAME" in the order of reading.
    exhibits: tuple[str, ...] = ()

    def table(self, name: str) -> InputTable:
        for table in self.tables:
            if table.name == name:
                return table
        names = ", ".join(table.name for table in self.tables)
        raise InputError("unknown-table", f"{self.title} has no table '{name}'.", f"Its tables are {names}.")

    def run(self, inputs: Inputs, options: Options, progress: Progress = silent) -> Report:
        return self._call("run", inputs, options, progress)

    @property
    def answers_briefly(self) -> bool:
        """Whether the runner has `answer`, which gives the headlines of `run` without checking the fit."""
        return hasattr(import_module(self.runner), "answer")

    def answer(self, inputs: Inputs, options: Options, progress: Progress = silent) -> Report:
        """At least the headlines, for a scenario."""
        return self._call("answer" if self.answers_briefly else "run", inputs, options, progress)

    def _call(self, function: str, inputs: Inputs, options: Options, progress: Progress) -> Report:
        progress(0.0, "Starting")
        rng = np.random.default_rng(getattr(options, "seed", 0))
        return getattr(import_module(self.runner), function)(inputs, options, rng=rng, progress=progress)
