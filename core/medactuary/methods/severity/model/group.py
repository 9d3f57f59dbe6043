"""The costs that are analysed together."""

from dataclasses import dataclass

import numpy as np

from medactuary.numerics import Bools, Floats, Ints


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

    @property
    def view(self) -> str:
        """Its name among the views of a chart."""
        return self.label if self.named else ""

    @property
    def unlimited(self) -> Bools:
        """A cost marked as capped had a limit, even if none is given."""
        return np.isinf(self.limits) & ~self.capped
