"""Columns that several tables share."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from medactuary.analysis import Column, Floats, Format

GROUP = Column("group", "Group", Format.TEXT)
INTERVAL = Column("interval", "Interval", Format.TEXT)


def money(name: str, title: str, help: str = "") -> Column:
    return Column(name, title, Format.MONEY, help)


def share(name: str, title: str, error: str = "") -> Column:
    """Of simulated samples."""
    return Column(name, title, Format.PERCENT, simulated=True, error=error)


def bounded(values: ArrayLike) -> Floats:
    """A figure with no bound is left blank."""
    numbers = np.asarray(values, dtype=float).ravel()
    return np.where(np.isfinite(numbers), numbers, np.nan)


def each(items: Sequence[object], figure: str) -> Floats:
    """One figure of each item; blank where the item is None."""
    return bounded([np.nan if item is None else getattr(item, figure) for item in items])
