"""The columns of a source table, each read once, and the messages that point at their cells."""

import re
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from medactuary.analysis import (
    Bools,
    Fix,
    InputError,
    InputTable,
    Ints,
    Kind,
    Level,
    Notice,
    Place,
    Progress,
    Role,
    Timeline,
    personal,
    side_by_side,
)
from medactuary.importing.cells import ERROR_MARK, ERRORS, FAILED_CELLS, UNSAVED, Cells, taken
from medactuary.importing.coded_columns import CodedColumn
from medactuary.importing.mapping import find_column
from medactuary.importing.recipe import Recipe, join_list, split_list
from medactuary.importing.source import SourceTable
from medactuary.importing.texts import holds_byte
from medactuary.importing.values.labels import Labels, read_labels
from medactuary.importing.values.numbers import Numbers, marks_shown, read_numbers
from medactuary.importing.words import DATABASE_BLANKS

Outcome = TypeVar("Outcome")

# Of a column that is only evidence, so many rows are looked at.
_SAMPLE = 2000
_OF_CODES = re.compile(r"diag|icd|dx|proc", re.IGNORECASE)


@dataclass(frozen=True)
class Use:
    """One column in one role."""

    role: Role
    column: int
    # Its position among the role's columns.
    index: int = 0

    @property
    def is_key(self) -> bool:
        return self.role.kind in (Kind.LABEL, Kind.PERIOD)


@dataclass(frozen=True, eq=False)
class Parsed:
    # For the rows in use: floats, dates, a Categorical or nullable booleans.
    values: Any
    # Gives the whole column in a form that reads the same again without the file's conventions.
    typed: Callable[[], Cells]
    timeline: Timeline | None = None


class Reader:
    def __init__(self, source: SourceTable, spec: InputTable, recipe: Recipe, progress: Progress) -> None:
        self.source, self.spec, self.recipe = source, spec, recipe
        self.whole = Place(source.file, source.sheet, table=spec.name)
        self.uses = [
            Use(role, source.headers.index(header), index)
            for role in spec.roles
            for index, header in enumerate(recipe.mapping.get(role.name, ()))
        ]
        self.unused = sorted(set(range(len(source.headers))) - {use.column for use in self.uses})
        self.notices: list[Notice] = []
        # By column: the rows whose words were read as blank or 0.
        self.overwritten: dict[int, Bools] = {}
        self._progress, self._done = progress, 0.0
        self._filled_down = {self.find(name) for name in recipe.fill_down}
        self._cut: dict[int, CodedColumn] = {}
        self._coded: dict[int, CodedColumn] = {}
        self._labels: dict[int, Labels] = {}
        self._numbers: dict[int, Numbers] = {}

    def progress(self, fraction: float, step: str) -> None:
        """The columns are read in no fixed order, so how many have been is the only measure."""
        self._done = max(self._done, (len(self._labels) + len(self._numbers)) / (len(self.uses) + 2))
        self._progress(min(self._done, 1.0), step)

    def side_by_side(self, steps: Sequence[Callable[["Reader"], Outcome]]) -> list[Outcome]:
        """Steps of which none changes what another reads. Their notices and errors keep their order."""
        readers = [copy(self) for _ in steps]

        def run(at: int, progress: Progress) -> Outcome:
            readers[at].notices, readers[at]._progress = [], progress
            return steps[at](readers[at])

        # A step may blank a column's words, so a column in two roles means no threads.
        shared = len({use.column for use in self.uses}) < len(self.uses)
        tasks = [partial(run, at) for at in range(len(steps))]
        outcomes = side_by_side(tasks, self.progress, "Checking", 0 if shared else len(self.source))
        self.notices += [notice for reader in readers for notice in reader.notices]
        return outcomes

    def find(self, name: str) -> int:
        return find_column(self.source.headers, name, self.whole)

    def header(self, column: int) -> str:
        return self.source.headers[column]

    @cached_property
    def blank_rows(self) -> Bools:
        blank = np.ones(len(self.source), dtype=bool)
        for column in range(len(self.source.headers)):
            if blank.any():
                blank &= ~self._as_cut(column).filled
        return blank

    def _as_cut(self, column: int) -> CodedColumn:
        if column not in self._cut:
            self._cut[column] = self.source.coded(column, self.progress)
        return self._cut[column]

    def written(self, column: int) -> CodedColumn:
        """Before any word was read as blank or 0."""
        coded = self._as_cut(column)
        if column not in self._filled_down:
            return coded
        own = np.arange(len(coded))
        above = np.maximum.accumulate(np.where(coded.filled, own, 0))
        return coded.taken(np.where(self.blank_rows, own, above))

    def coded(self, column: int) -> CodedColumn:
        self.progress(0, "Checking")
        if column not in self._coded:
            self._coded[column] = self.written(column)
        return self._coded[column]

    def overwrite(self, column: int, rows: Bools, number: float) -> None:
        self._coded[column] = self.coded(column).overwritten(rows, number)
        self.overwritten[column] = rows | self.overwritten.get(column, False)
        self._labels.pop(column, None)
        self._numbers.pop(column, None)

    def mask(self, rows: Ints) -> Bools:
        if len(rows) == len(self.source):
            return np.ones(len(rows), dtype=bool)
        chosen = np.zeros(len(self.source), dtype=bool)
        chosen[rows] = True
        return chosen

    def ids(self, column: int, rows: Ints) -> NDArray[Any]:
        """A number for each value of any column; -1 for a blank or NULL. Quicker than making labels."""
        if column in self._labels and self.is_id(column):
            return taken(self._labels[column].codes, rows)
        coded = self.coded(column).taken(slice(None) if len(rows) == len(self.source) else rows)
        codes = np.where(coded.named(DATABASE_BLANKS), -1, coded.codes)
        if not coded.has_numbers:
            return codes
        numbers = pd.factorize(coded.numbers)[0]
        return np.where(numbers < 0, codes, numbers + len(coded.values))

    def labels(self, column: int) -> Labels:
        if column not in self._labels:
            self._labels[column] = read_labels(self.coded(column), self.progress)
        return self._labels[column]

    def codes(self, column: int) -> Labels:
        """The labels, with 250 and 250.0 apart where they are codes."""
        labels = self.labels(column)
        if not labels.merged:
            return labels
        # A program that writes whole numbers as 250.0 never writes 250.00 too.
        several = len({text.partition(".")[2] for text in labels.merged}) > 1
        likely = (several or _OF_CODES.search(self.header(column))) and not self.is_id(column)
        if likely or column in map(self.find, self.recipe.labels):
            return read_labels(self.coded(column), self.progress, as_codes=True)
        return labels

    def is_id(self, column: int) -> bool:
        return any(use.role.key for use in self.uses if use.column == column)

    def is_summand(self, use: Use) -> bool:
        """Whether it is one of several columns that are added up."""
        return use.role.adds and len(self.recipe.mapping[use.role.name]) > 1

    def numbers(self, column: int) -> Numbers:
        if column not in self._numbers:
            coded = self.coded(column)
            self._numbers[column] = read_numbers(
                coded, self.recipe.decimal, lambda: self._mark, self.progress
            )
        return self._numbers[column]

    def sample(self, column: int) -> list[str]:
        """Some of a column's distinct texts."""
        if self.source.is_numeric(column):
            return []
        coded = self._as_cut(column)
        codes = pd.unique(coded.codes[:: len(coded) // _SAMPLE + 1])
        return [value for value in coded.values[codes[codes >= 0]].tolist() if isinstance(value, str)]

    def texts_beside(self, column: int) -> Iterator[str]:
        return (
            text
            for other in range(len(self.source.columns))
            if other != column
            for text in self.sample(other)
        )

    @cached_property
    def _mark(self) -> tuple[str, bool]:
        """The decimal mark of the number columns in use, or else that of the others or of the separator."""
        numeric = {use.column for use in self.uses if use.role.kind in (Kind.NUMBER, Kind.EITHER)}
        for columns in (numeric, self.unused):
            marks = {mark for column in columns for mark in self._marks(column)}
            if marks:
                return (marks.pop() if len(marks) == 1 else ""), columns is numeric
        return ("point" if self.source.dialect and self.source.dialect.separator == "," else ""), False

    def _marks(self, column: int) -> set[str]:
        coded = self._as_cut(column)
        written = coded.places is not None and not np.isnan(coded.numbers[coded.places > 0][:_SAMPLE]).all()
        return marks_shown(self.sample(column)) | ({"point"} if written else set())

    def place(self, row: int, column: int) -> Place:
        return replace(self.source.place(int(row), column), table=self.spec.name)

    def note(self, code: str, level: Level, text: str, row: int, column: int, fix: Fix | None = None) -> None:
        self.notices.append(Notice(code, level, text, self.place(row, column), fix))

    def private(self, value: object) -> str:
        """Something from the file for a notice, marked if the rows are about single people."""
        return personal(value) if self.spec.member_level else str(value)

    def fix(self, label: str, /, **settings: str) -> Fix:
        return Fix(label, tuple((f"{self.spec.name}:{key}", text) for key, text in settings.items()))

    def adding(self, label: str, key: str, *values: str) -> Fix:
        """A fix that adds to a setting which is a list."""
        held = split_list(self.recipe.settings().get(key, ""))
        return self.fix(label, **{key: join_list(dict.fromkeys((*held, *values)))})

    def fault(
        self, code: str, text: str, remedy: str, rows: Bools, column: int, fix: Fix | None = None
    ) -> InputError:
        """At the first of these rows."""
        if (more := int(rows.sum()) - 1) > 0:
            text += f" {more:,} more {'cell is' if more == 1 else 'cells are'} like it."
        return InputError(code, text, remedy, self.place(int(rows.argmax()), column), fix)

    def refuse_errors(self, column: int, rows: Bools, *, labels: bool = False) -> None:
        """Among labels, text that only reads like an error is a label, with a warning."""
        coded = self.coded(column)
        if not holds_byte(coded.texts, b"#"):
            return
        at = np.flatnonzero(coded.texts.isin(ERRORS))
        found = dict(zip(at.tolist(), coded.texts[at].tolist(), strict=True))
        if not found:
            return
        header = self.header(column)
        failed = [code for code, text in found.items() if text in FAILED_CELLS or not labels]
        if (bad := np.isin(coded.codes, failed) & rows).any():
            error = coded.text(int(bad.argmax())).removesuffix(ERROR_MARK)
            if error == UNSAVED:
                remedy = "Open the file in Excel, let it calculate, and save it."
                raise self.fault(
                    "unsaved-formula", f"'{header}' holds a formula with no saved value.", remedy, bad, column
                )
            text = f"'{header}' holds the Excel error {error}."
            raise self.fault("excel-error", text, "Correct the formula, or leave the row out.", bad, column)
        if (alike := np.isin(coded.codes, list(found)) & rows).any():
            row = int(alike.argmax())
            text = (
                f"'{header}' holds {coded.text(row)}, which is taken as a label. If it is what is left of a "
                "failed formula, correct it."
            )
            self.note("label-like-error", "warning", text, row, column)
