"""All that a run found, for the report."""

from dataclasses import dataclass

import numpy as np

from medactuary.analysis import Floats
from medactuary.methods.experience.data.costs import Costs
from medactuary.methods.experience.data.ledger import Ledger
from medactuary.methods.experience.data.people import People
from medactuary.methods.experience.data.window import Window
from medactuary.methods.experience.model.completion import Completion


@dataclass(frozen=True, eq=False)
class Results:
    ledger: Ledger
    # None without paid dates.
    completion: Completion | None
    costs: Costs
    people: People
    level: float
    maturity: float
    count_uncovered: bool
    # For the other tabs: the months in a period of the groups, and in one of the classes.
    group_months: int
    class_months: int

    @property
    def window(self) -> Window:
        return self.ledger.window

    @property
    def periods(self) -> tuple[str, ...]:
        """Those with services."""
        return self.window.labels[: self.window.served]

    def member_months_in(self, periods: range) -> float:
        months = self.ledger.member_months
        return np.nan if months is None else float(months[periods].sum())

    def per_period(self, by_branch: Floats) -> Floats:
        return by_branch.sum(axis=1)[: self.window.served]
