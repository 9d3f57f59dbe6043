"""How many people stand behind a figure, so that a filing can withhold those of too few."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from medactuary.analysis import Floats, Ints
from medactuary.methods.experience.data.ledger import Ledger
from medactuary.methods.experience.model.batches import people_in


@dataclass(frozen=True, eq=False)
class People:
    """Claimants by period, branch and so on; None for a ready triangle, which is not about people."""

    ledger: Ledger

    def by(self, *parts: tuple[str, Ints], members: Floats | None = None) -> Ints | None:
        """Each part is "period", "branch", "group" or "class", with the row (or -1) of each of its values.

        A cell without claimants tells of its `members`.
        """
        claims, cells = self.ledger.claims, self.ledger.cells
        if claims is None:
            return None
        lookups = []
        for name, rows in parts:
            if name in ("group", "class") and cells:
                group, kind = np.divmod(np.arange(len(cells.groups) * len(cells.classes)), len(cells.classes))
                # The two negative cells, of claims without cover, are in no row.
                lookups.append((np.append(rows[group if name == "group" else kind], (-1, -1)), claims.cell))
            else:
                lookups.append((rows, claims.period if name == "period" else claims.branch))
        shape = tuple(int(rows.max()) + 1 for _, rows in parts)
        found = people_in(shape, lambda batch: [rows.take(of[batch]) for rows, of in lookups], claims.person)
        return found if members is None else np.where(found > 0, found, np.ceil(members).astype(np.int64))

    @cached_property
    def by_period_and_branch(self) -> Ints | None:
        ledger = self.ledger
        return self.by(("period", np.arange(len(ledger.window))), ("branch", np.arange(len(ledger.branches))))

    @cached_property
    def by_period(self) -> Ints | None:
        months = self.ledger.member_months
        members = None if months is None else months / self.ledger.window.clock.length
        return self.by(("period", np.arange(len(self.ledger.window))), members=members)

    @cached_property
    def by_branch(self) -> Ints | None:
        return self.by(("branch", np.arange(len(self.ledger.branches))))

    @property
    def all(self) -> int | None:
        return None if self.ledger.claims is None else self.ledger.account.reconciliation.item("used").people


def fewest(people: Ints | None) -> int | None:
    """For a chart or a working: the fewest behind any of its figures that has some."""
    return int(people[people > 0].min()) if people is not None and people.any() else None
