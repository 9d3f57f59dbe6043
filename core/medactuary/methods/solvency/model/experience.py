"""The year of the data, as the models see it."""

from dataclasses import dataclass

import numpy as np

from medactuary.numerics import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Members:
    # Numbered from 0, with no gaps.
    family: Ints
    exposure: Floats
    # Members with identical covariates share a cell, which is one row of the design.
    cell: Ints
    design: Floats


@dataclass(frozen=True, eq=False)
class Experience:
    """`member`, `branch` and `amount` have one entry per episode."""

    members: Members
    branches: int
    member: Ints
    branch: Ints
    # NaN where the cost is not known.
    amount: Floats

    @property
    def cell(self) -> Ints:
        return self.members.cell[self.member]

    @property
    def priced(self) -> Bools:
        return ~np.isnan(self.amount)
