"""Two versions of a result table set side by side, for verify and for compare."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, Column, Floats, Format, Ints, Table, show
from medactuary.importing import Cells
from medactuary.workbook.layout.columns import as_cells, numbers_in

_MOST_IN_NAME = 4


@dataclass(frozen=True, eq=False)
class Pair:
    """Row `old[i]` of `before` and row `new[i]` of `after` are about the same thing."""

    before: Table
    after: Table
    old: Ints
    new: Ints
    # The columns that tell the rows apart.
    key: tuple[Column, ...]

    @classmethod
    def of(cls, before: Table, after: Table) -> "Pair":
        """By their labels, or where those repeat also by the leading figures, such as a level."""
        shared = [column for column in before.columns if column.name in after.frame and not column.simulated]
        key = _key(before, after, shared)
        both = [_identities(table, key) for table in (before, after)]
        rows = both[0].reset_index().merge(both[1].reset_index(), on=list(both[0].columns))
        return cls(before, after, rows["index_x"].to_numpy(), rows["index_y"].to_numpy(), key)

    @classmethod
    def in_order(cls, before: Table, after: Table) -> "Pair":
        """Row for row, for tables of one length."""
        rows = np.arange(len(before.frame))
        shared = [column for column in before.columns if column.name in after.frame and not column.simulated]
        return cls(before, after, rows, rows, _key(after, after, shared))

    @property
    def columns(self) -> list[Column]:
        return [column for column in self.before.columns if column.name in self.after.frame]

    @property
    def removed(self) -> Ints:
        return np.setdiff1d(np.arange(len(self.before.frame)), self.old)

    @property
    def added(self) -> Ints:
        return np.setdiff1d(np.arange(len(self.after.frame)), self.new)

    def cells(self, column: Column) -> tuple[Cells, Cells]:
        """The paired rows of a column, as a workbook holds them."""
        return (
            as_cells(self.before.frame[column.name], column.format)[self.old],
            as_cells(self.after.frame[column.name], column.format)[self.new],
        )

    def names(self, table: Table, rows: Ints) -> list[str]:
        """What these rows of `before` or `after` are about."""
        parts = [
            [show(value, item.format) for value in table.frame[item.name].iloc[rows]]
            for item in self.key[:_MOST_IN_NAME]
        ]
        return [" / ".join(filter(None, words)) for words in zip(*parts, strict=True)] or [""] * len(rows)


def _key(before: Table, after: Table, shared: list[Column]) -> tuple[Column, ...]:
    """Text that comes after the rows are already told apart is a result, such as a verdict."""
    texts = [column for column in shared if column.format is Format.TEXT]
    key: list[Column] = []
    for column in texts + [column for column in shared if column.format.numeric][:2]:
        names = [item.name for item in key]
        if not any(
            table.frame.duplicated(names).any() if names else len(table.frame) > 1
            for table in (before, after)
        ):
            break
        key.append(column)
    return tuple(key or texts[:1])


def _identities(table: Table, key: tuple[Column, ...]) -> pd.DataFrame:
    frame = pd.DataFrame(index=pd.RangeIndex(len(table.frame)))
    for at, column in enumerate(key):
        cells = as_cells(table.frame[column.name], column.format)
        frame[f"key{at}"] = pd.Series(
            numbers_in(cells) if column.format.numeric else cells,
            dtype=float if column.format.numeric else object,
        )
    frame["turn"] = (
        frame.groupby(list(frame.columns), dropna=False, sort=False).cumcount() if key else frame.index
    )
    return frame


def unequal(old: Cells, new: Cells, tolerance: float, allowance: Floats | float = 0.0) -> Bools:
    """Numbers may differ by `tolerance` of their size (of 1, if they are smaller), plus `allowance`."""
    a, b = numbers_in(old), numbers_in(new)
    finite = np.isfinite(a) & np.isfinite(b)
    a, b = np.where(finite, a, 0), np.where(finite, b, 0)
    apart = np.abs(a - b) > tolerance * np.maximum(np.maximum(np.abs(a), np.abs(b)), 1) + allowance
    rest = np.flatnonzero(~finite & ~(pd.isna(old) & pd.isna(new)))
    rest = rest[old[rest] != new[rest]]
    # LibreOffice spells every line break alike.
    apart[rest] = [
        spelt(one).splitlines() != spelt(other).splitlines()
        for one, other in zip(old[rest], new[rest], strict=True)
    ]
    return apart


def spelt(value: Any) -> str:
    """A cell with all its digits."""
    return "" if pd.isna(value) else f"{value:.15g}" if isinstance(value, float) else str(value)
