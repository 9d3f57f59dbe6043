"""Experience as arrays, laid out so that every segment is fitted in the same pass."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from medactuary.numerics import Bools, Floats, Ints, ratio

# A spread below this share of the values themselves is rounding, not variation.
_ROUNDING = 1e-12


def beyond_rounding(squares: Floats, weight: Floats, mean: Floats) -> Floats:
    """Weighted sums of squares about these means, with those that are only rounding set to zero."""
    return np.where(squares > weight * (_ROUNDING * mean) ** 2, squares, 0.0)


@dataclass(frozen=True, eq=False)
class Nesting:
    """Which of `size` owners each member has: the groups of cells, say, or the segments of groups."""

    # An owner may have no members. `members` needs these in ascending order.
    owner: Ints
    size: int

    def total(self, values: Floats | Bools) -> Floats:
        return np.bincount(self.owner, values, self.size).astype(np.float64, copy=False)

    def mean(self, values: Floats, weights: Floats) -> Floats:
        """Zero for an owner with no weight."""
        return ratio(self.total(weights * values), self.total(weights), 0.0)

    def highest(self, values: Floats) -> Floats:
        """Minus infinity for an owner with no members."""
        found = np.full(self.size, -np.inf)
        np.maximum.at(found, self.owner, values)
        return found

    def members(self, owner: int) -> Ints:
        return np.arange(*np.searchsorted(self.owner, [owner, owner + 1]), dtype=np.int64)

    def within(self, outer: "Nesting") -> "Nesting":
        """The same members by their owners' owners."""
        return Nesting(outer.owner[self.owner], outer.size)


@dataclass(frozen=True, eq=False)
class Panel:
    """One cell for each group and period with exposure, by group and then by time."""

    # The group of each cell. A new group has no cells.
    cells: Nesting
    # Groups in their parents, those in theirs, and so on; the last owners are the segments.
    levels: tuple[Nesting, ...]
    # In periods; the last period of experience is 0.
    time: Floats
    exposure: Floats
    rate: Floats
    # Where periods are policy years: how many years after the latest renewal each group's own falls (≤ 0).
    renewal: Floats | None = None

    @cached_property
    def latest(self) -> Bools:
        """The last cell of each group."""
        return np.diff(self.cells.owner, append=self.cells.size) > 0

    @cached_property
    def current(self) -> Bools:
        """The cells of each segment's last period."""
        return self.time == self.segments.highest(self.time)[self.segments.owner]

    @cached_property
    def groups(self) -> Nesting:
        """The segment of each group."""
        nesting = self.levels[0]
        for outer in self.levels[1:]:
            nesting = nesting.within(outer)
        return nesting

    @cached_property
    def segments(self) -> Nesting:
        """The segment of each cell."""
        return self.cells.within(self.groups)

    def only(self, kept: Bools) -> "Panel":
        """The same groups with fewer cells."""
        cells = Nesting(self.cells.owner[kept], self.cells.size)
        return replace(
            self, cells=cells, time=self.time[kept], exposure=self.exposure[kept], rate=self.rate[kept]
        )
