"""A method's result as plain data. The screen, the workbook, the PDF and JSON all show this one object."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from medactuary.analysis.charts import Chart
from medactuary.analysis.formats import Format, counted
from medactuary.analysis.notices import Notice
from medactuary.analysis.workings import Working

Status = Literal["pass", "caution", "fail"]


@dataclass(frozen=True)
class Headline:
    """One figure of the answer, with one plain sentence on what it means."""

    label: str
    value: float | str
    format: Format
    sentence: str
    # The standard error from simulation, for a figure that depends on random draws.
    error: float | None = None


@dataclass(frozen=True)
class Check:
    """A test that the method makes of its own result: fit, convergence, simulation error, balance."""

    code: str
    title: str
    status: Status
    text: str


@dataclass(frozen=True)
class Column:
    name: str
    title: str
    format: Format = Format.NUMBER
    help: str = ""
    # Depends on random draws; `error` names the column with its standard error from simulation, if any.
    simulated: bool = False
    error: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    """`frame` has the columns in order: text as str or Categorical, no value as NaN or None."""

    name: str
    title: str
    columns: tuple[Column, ...]
    frame: pd.DataFrame
    note: str = ""
    # Supporting detail: listed after the main tables and left out of the PDF.
    detail: bool = False
    # Rows about single people, which a filing may leave out.
    member_level: bool = False

    def __post_init__(self) -> None:
        names = [column.name for column in self.columns]
        if len(set(names)) != len(names) or names != list(self.frame.columns):
            raise ValueError(f"Table {self.name}: the frame's columns are not {names}")

    @classmethod
    def of(cls, name: str, title: str, columns: Iterable[tuple[Column, Any]], **details: Any) -> "Table":
        """A table from pairs of a column and its values; a single value is repeated."""
        pairs = [(column, getattr(values, "array", values)) for column, values in columns]
        index = [0] if all(np.ndim(values) == 0 for _, values in pairs) else None
        frame = pd.DataFrame({column.name: values for column, values in pairs}, index=index)
        return cls(name, title, tuple(column for column, _ in pairs), frame, **details)


@dataclass(frozen=True, eq=False)
class Report:
    """The answer, whether to trust it, and the detail."""

    headlines: tuple[Headline, ...] = ()
    checks: tuple[Check, ...] = ()
    tables: tuple[Table, ...] = ()
    charts: tuple[Chart, ...] = ()
    notices: tuple[Notice, ...] = ()
    workings: tuple[Working, ...] = ()

    def table(self, name: str) -> pd.DataFrame:
        """The rows of the table with this name."""
        return {table.name: table for table in self.tables}[name].frame

    @property
    def status(self) -> Status:
        """The worst of the checks; a notice of level `error` fails too."""
        found = {check.status for check in self.checks}
        if "fail" in found or any(notice.level == "error" for notice in self.notices):
            return "fail"
        return "caution" if "caution" in found or self._warnings else "pass"

    @property
    def verdict(self) -> str:
        """One line on whether to trust the answer."""
        parts = [
            f"{words}: {', '.join(titles)}."
            for status, words in (("fail", "Failed"), ("caution", "Use with care"))
            if (titles := [check.title for check in self.checks if check.status == status])
        ]
        if not parts and self.checks:
            parts = [f"{counted(len(self.checks), 'check')} made, none failed."]
        if self._warnings:
            parts.append(f"{counted(self._warnings, 'warning')} to read.")
        return " ".join(parts)

    @property
    def _warnings(self) -> int:
        return sum(notice.level != "info" for notice in self.notices)
