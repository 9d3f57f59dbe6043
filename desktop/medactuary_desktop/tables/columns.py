"""A column on screen: its values as they are, and how each is worded."""

import math
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from medactuary.analysis import Format, Table, decimals_for
from medactuary_desktop.captions import PLAIN, Captions, halves
from medactuary_desktop.entry import exact
from medactuary_desktop.numbers import local

_LONG_TITLE = 12  # characters


@dataclass(frozen=True, eq=False)
class ShownColumn:
    title: str
    # float64 with NaN for a blank, or objects.
    values: NDArray[Any]
    # None shows each value as it was entered.
    format: Format | None = None
    decimals: int = 0
    help: str = ""
    # An input column that no role uses.
    unused: bool = False
    # A second line of the header on screen.
    caption: str = ""

    @property
    def numeric(self) -> bool:
        return self.format.numeric if self.format else self.values.dtype != object

    @property
    def heading(self) -> str:
        """A long title takes two lines, so that more columns fit."""
        if self.caption:
            return f"{self.title}\n{self.caption}"
        return self.title if len(self.title) <= _LONG_TITLE else "\n".join(halves(self.title))

    def text(self, row: int) -> str:
        value = self.values[row]
        if self.format is None or isinstance(value, str | date):
            return as_entered(value)
        return local(value, self.format, self.decimals)


def is_blank(value: Any) -> bool:
    return (
        value is None or value is pd.NA or value is pd.NaT or (isinstance(value, float) and math.isnan(value))
    )


def is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool) and math.isfinite(value)


def as_entered(value: Any) -> str:
    """A value with all its digits, for an editor or the clipboard."""
    if isinstance(value, str):
        return value
    if is_blank(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return exact(value) if is_number(value) else str(value)


def result_columns(table: Table, captions: Captions = PLAIN) -> tuple[ShownColumn, ...]:
    shown = []
    for column in table.columns:
        series = table.frame[column.name]
        numeric = column.format.numeric
        values = series.to_numpy(np.float64, na_value=np.nan) if numeric else series.to_numpy(object)
        decimals = decimals_for(values, column.format)
        shown.append(
            ShownColumn(
                captions.title(column.title, column.format), values, column.format, decimals, column.help
            )
        )
    return tuple(shown)
