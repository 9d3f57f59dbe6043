"""Input tables after they have been read and checked: all that a method sees of the user's files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from medactuary.analysis.arrays import Bools, Floats, Ints
from medactuary.analysis.notices import Place


@dataclass(frozen=True, eq=False)
class Timeline:
    """Where the periods of a column lie in time.

    `steps` has one whole number per period label. The next period is one step on, so a gap shows as a jump.
    Calendar periods count from year 0 (March 2020 is 2020 * 12 + 2), so two tables can be compared.
    """

    steps: Ints
    # 1, 2, 4, 12 or 52; None where the labels do not say (periods numbered 1, 2, 3).
    per_year: int | None
    # The label of any step, also one beyond the data.
    label: Callable[[int], str]


@dataclass(frozen=True, eq=False)
class CheckedTable:
    """A table whose columns have the declared kinds and bounds. It has at least one row.

    Every label of a Categorical occurs in some row. Never change a frame in place: runs share it.
    """

    name: str
    # One column per mapped role, named as the role, indexed from 0. Roles with `many` are in `several`.
    frame: pd.DataFrame
    # The cell behind a row of `frame` and a role (or, for a role with `many`, a column's header).
    locate: Callable[[int, str], Place]
    # The table as a whole.
    place: Place
    # Which of some rows equal an earlier one of them in every column of the source, used or not.
    copies: Callable[[Ints], Bools]
    # For each mapped role with `many`: its columns under the user's headers, row for row with `frame`.
    several: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    timelines: Mapping[str, Timeline] = field(default_factory=dict)
    # The user's headers for each mapped role.
    headers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # See `remembered`.
    memory: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.frame)

    def has(self, role: str) -> bool:
        return role in self.frame or role in self.several

    def numbers(self, role: str) -> Floats:
        return self.frame[role].to_numpy(dtype=np.float64)

    def dates(self, role: str) -> NDArray[np.datetime64]:
        """In days; NaT for a blank."""
        return self.frame[role].to_numpy().astype("datetime64[D]")

    def codes(self, role: str) -> Ints:
        """Each row's position in `labels(role)`; -1 for a blank."""
        return np.asarray(self.frame[role].cat.codes, dtype=np.int64)

    def labels(self, role: str) -> tuple[str, ...]:
        """The distinct labels of a role, in order. Those of several columns are joined by ' / '."""
        column = joined(self.several[role]) if role in self.several else self.frame[role]
        return tuple(column.cat.categories.tolist())

    def first(self, rows: Bools, role: str) -> Place:
        """The cell of the first of these rows, for an error or a notice."""
        return self.locate(int(np.argmax(rows)), role)


def categorical(codes: Any, labels: "pd.Index[str]", *, ordered: bool = True) -> "pd.Categorical[Any]":
    """Of labels that are known to differ."""
    # The public way proves that again, and keeps a Python object for each label to do so.
    kind = pd.CategoricalDtype._from_fastpath(labels, ordered=ordered)  # type: ignore[attr-defined]
    return pd.Categorical.from_codes(codes, dtype=kind, validate=False)


def joined(columns: pd.DataFrame) -> "pd.Series[str]":
    """Several label columns as one, such as 'F / 18-34', in the order of the first, then the second."""
    codes = np.zeros(len(columns), dtype=np.int64)
    for name in columns:
        column = columns[name].cat
        codes = codes * (len(column.categories) + 1) + column.codes.to_numpy() + 1
        _, first, codes = np.unique(codes, return_index=True, return_inverse=True)
    parts = columns.iloc[first].astype(object).fillna("").to_numpy().tolist()
    labels = [" / ".join(row) for row in parts]
    if len(set(labels)) < len(labels):  # ('a / b', 'c') is not ('a', 'b / c')
        labels = [" / ".join(map(repr, row)) for row in parts]
    return pd.Series(pd.Categorical.from_codes(codes, pd.Index(labels), ordered=True))


# By table name; an optional table that was not given is absent.
Inputs = Mapping[str, CheckedTable]
