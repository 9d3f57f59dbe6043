"""The costs that are analysed together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from medactuary.numerics import Bools, Floats, Ints

_ENOUGH_TO_SEE = 10


@dataclass(frozen=True, eq=False)
class Group:
    """One group's costs in rising order, so that no result depends on the order of the file."""

    label: str
    costs: Floats
    # Infinite for an unlimited policy.
    limits: Floats
    capped: Bools
    # Each cost's position in the checked table.
    rows: Ints
    zeros: int
    # False for the one group, `All`, of data with no group column.
    named: bool = True

    def __len__(self) -> int:
        return len(self.costs)

    @property
    def capped_count(self) -> int:
        return int(np.count_nonzero(self.capped))

    @cached_property
    def at_highest_cap(self) -> Bools:
        return self.capped & (self.costs >= self.costs[self.capped].max(initial=0) * (1 - 1e-9))

    @property
    def blind_beyond_cap(self) -> bool:
        """Whether the costs known in full beyond the highest cap are too few to stand for those at it."""
        seen = np.count_nonzero(self.costs > self.costs[self.capped].max(initial=0) * (1 + 1e-9))
        return bool(seen < min(self.at_highest_cap.sum(), _ENOUGH_TO_SEE))

    @property
    def view(self) -> str:
        """Its name among the views of a chart."""
        return self.label if self.named else ""

    @property
    def unlimited(self) -> Bools:
        """A cost marked as capped had a limit, even if none is given."""
        return np.isinf(self.limits) & ~self.capped
