"""A method's result as plain data. The screen, the workbook, the PDF and JSON all show this one object."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from medactuary.analysis.arrays import Ints
from medactuary.analysis.charts import Chart
from medactuary.analysis.formats import Format, counted
from medactuary.analysis.notices import Fix, Notice
from medactuary.analysis.personal import split_marks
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
    # Stays the same whatever the data and the label: scripts and scenarios know the figure by it.
    name: str = ""
    # Readers see the lowest first. A report's own order is that of the JSON, to which figures are only added.
    rank: int = 5
    # The number of people whose rows make the value, where it comes from member-level data and may be few.
    people: int | None = None
    # The sentence without its `personal` values, if it has any.
    public: str = ""

    def __post_init__(self) -> None:
        split_marks(self, "sentence")


@dataclass(frozen=True)
class Check:
    """A test that the method makes of its own result: fit, convergence, simulation error, balance."""

    code: str
    title: str
    status: Status
    text: str
    # For the verdict of a check that does not pass: one short sentence on what to do, or not to use.
    advice: str = ""
    fix: Fix | None = None
    # False where the check is of a model that gives no headline: it then leaves the verdict alone.
    decisive: bool = True
    # The text without its `personal` values, if it has any.
    public: str = ""

    def __post_init__(self) -> None:
        split_marks(self, "text")


@dataclass(frozen=True)
class Column:
    name: str
    title: str
    format: Format = Format.NUMBER
    help: str = ""
    # Depends on random draws; `error` names the column with its standard error from simulation, if any.
    simulated: bool = False
    error: str = ""
    # Holds a value of one person, such as a group's largest cost, so it is left blank without member rows.
    personal: bool = False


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
    # For figures from member-level data: the fewest people that each row tells of, alone or set against
    # its neighbours. Rows under the minimum cell size are withheld with the member rows.
    people: Ints | None = None
    # Rows that agree in these columns add up to a total that is shown, so one is never withheld alone.
    # The empty tuple makes all rows one such set; None says that no total is shown.
    totals_by: tuple[str, ...] | None = None
    # The note without its `personal` values, if it has any.
    public: str = ""

    def __post_init__(self) -> None:
        split_marks(self, "note")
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


Part = Headline | Check | Table | Chart | Notice | Working


@dataclass(frozen=True, eq=False)
class Report:
    """The answer, whether to trust it, and the detail."""

    headlines: tuple[Headline, ...] = ()
    checks: tuple[Check, ...] = ()
    tables: tuple[Table, ...] = ()
    charts: tuple[Chart, ...] = ()
    notices: tuple[Notice, ...] = ()
    workings: tuple[Working, ...] = ()

    @classmethod
    def of(cls, *sections: Iterable[Part]) -> "Report":
        """A report from what the functions of a method's `report` yield. Each kind keeps its order."""
        parts = [part for section in sections for part in section]
        kinds = (Headline, Check, Table, Chart, Notice, Working)
        sorted_out: list[Any] = [tuple(part for part in parts if isinstance(part, kind)) for kind in kinds]
        return cls(*sorted_out)

    def parts(self) -> Iterator[Part]:
        for kind in (self.headlines, self.checks, self.tables, self.charts, self.notices, self.workings):
            yield from kind

    def headline(self, name: str) -> Headline:
        """The figure of the answer with this stable name."""
        return {headline.name: headline for headline in self.headlines}[name]

    @property
    def ranked_headlines(self) -> list[Headline]:
        """In the order of their use to a reader."""
        return sorted(self.headlines, key=lambda headline: headline.rank)

    def table(self, name: str) -> pd.DataFrame:
        """The rows of the table with this name."""
        return {table.name: table for table in self.tables}[name].frame

    @property
    def status(self) -> Status:
        """The worst of the decisive checks; a notice of level `error` fails too."""
        found = {check.status for check in self.checks if check.decisive}
        if "fail" in found or any(notice.level == "error" for notice in self.notices):
            return "fail"
        return "caution" if "caution" in found or self._warnings else "pass"

    @property
    def verdict(self) -> str:
        """Whether to trust the answer, and what to do if not."""
        decisive = [check for check in self.checks if check.decisive]
        parts = []
        for status, lead in (("fail", "Failed"), ("caution", "Use with care")):
            if found := [check for check in decisive if check.status == status]:
                advice = dict.fromkeys(check.advice or f"Read the check '{check.title}'." for check in found)
                parts += [f"{lead}.", *advice]
        if not parts and decisive:
            parts = [f"{counted(len(decisive), 'check')} made, none failed."]
        if self._warnings:
            parts.append(f"{counted(self._warnings, 'warning')} to read.")
        return " ".join(parts)

    @property
    def _warnings(self) -> int:
        return sum(notice.level != "info" for notice in self.notices)
