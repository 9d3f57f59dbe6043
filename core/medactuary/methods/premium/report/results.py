"""Everything that one run works out, before it is put into tables and words."""

from collections.abc import Mapping
from dataclasses import dataclass

from medactuary.analysis import ALL, CheckedTable, Floats, Place
from medactuary.methods.premium.data.suspects import Suspect
from medactuary.methods.premium.model.approaches import Prices
from medactuary.methods.premium.model.backtest import Backtest
from medactuary.methods.premium.model.history import Future, History
from medactuary.methods.premium.model.monitor import Monitor
from medactuary.methods.premium.model.population import Fan
from medactuary.methods.premium.model.quote import Basis


@dataclass(frozen=True, eq=False)
class Results:
    table: CheckedTable
    history: History
    future: Future
    suspects: list[Suspect]
    basis: Basis
    curve: str
    prices: Prices
    # For each simulated approach, the simulation error of each premium.
    errors: Mapping[str, Floats]
    monitor: Monitor
    # None where the number insured is taken as known.
    fan: Fan | None
    backtest: Backtest
    export_draws: bool

    @property
    def classes(self) -> list[str]:
        """The rows of a quote."""
        return [*(self.history.classes[group] for group in self.future.priced), ALL]

    @property
    def leading(self) -> str:
        """The approach of the headline: the one that the backtest supports, or else the most complete."""
        return self.backtest.supported or list(self.prices.quotes)[-1]

    def place(self, suspect: Suspect) -> Place:
        row = self.history.rows[suspect.service, suspect.group, suspect.period]
        return self.table.locate(int(row), suspect.role) if row >= 0 else self.table.place
