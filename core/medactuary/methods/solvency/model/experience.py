"""The year of the data, as the models see it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from medactuary.numerics import Bools, Floats, Ints

# A leap year over 365 days is still one year.
ONE_YEAR = 1.01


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

    @cached_property
    def claimed(self) -> Bools:
        """Whether a member has an episode of known cost, [branch, member], and last in any branch."""
        claimed = np.zeros((self.branches + 1, len(self.members.cell)), dtype=bool)
        claimed[self.branch[self.priced], self.member[self.priced]] = True
        claimed[-1] = claimed.any(axis=0)
        return claimed

    @property
    def claimants(self) -> Ints:
        return np.count_nonzero(self.claimed, axis=1)

    @cached_property
    def by_branch(self) -> list[tuple[Ints, Floats]]:
        """The members and amounts of each branch's episodes of known cost."""
        known = self.of_known_cost()
        order = np.argsort(known.branch.astype(np.int8), kind="stable")
        ends = np.cumsum(np.bincount(known.branch, minlength=self.branches))
        return [(known.member[own], known.amount[own]) for own in np.split(order, ends[:-1])]

    def of_known_cost(self) -> "Experience":
        if (priced := self.priced).all():
            return self
        return replace(
            self, member=self.member[priced], branch=self.branch[priced], amount=self.amount[priced]
        )
