"""Everything that one run works out, before it is put into tables and words."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from medactuary.analysis import ALL, CheckedTable, Floats, Place, Timeline
from medactuary.methods.premium.data.suspects import Suspect
from medactuary.methods.premium.model.approaches import Prices
from medactuary.methods.premium.model.backtest import Backtest
from medactuary.methods.premium.model.history import Future, History
from medactuary.methods.premium.model.monitor import Monitor
from medactuary.methods.premium.model.pattern import Pattern
from medactuary.methods.premium.model.population import Fan
from medactuary.methods.premium.model.quote import Basis


@dataclass(frozen=True, eq=False)
class Results:
    table: CheckedTable
    history: History
    future: Future
    suspects: list[Suspect]
    pattern: Pattern
    basis: Basis
    curve: str
    left_out: tuple[str, ...]
    prices: Prices
    # For each simulated approach, the simulation error of each premium.
    errors: Mapping[str, Floats]
    monitor: Monitor
    # None where the number insured is taken as known.
    fan: Fan | None
    backtest: Backtest
    export_draws: bool

    @property
    def timeline(self) -> Timeline:
        return self.table.timelines["period"]

    @property
    def shown(self) -> slice:
        """The rows of a quote that the reader sees: without classes, the one class is the plan."""
        return np.s_[:] if self.table.has("class") else np.s_[-1:]

    @property
    def classes(self) -> list[str]:
        """The labels of those rows."""
        return [*(self.history.classes[group] for group in self.future.priced), ALL][self.shown]

    @property
    def leading(self) -> str:
        """The approach of the headline: the one that the backtest supports, or else the most complete."""
        return self.backtest.supported or list(self.prices.quotes)[-1]

    @property
    def short_periods(self) -> list[str]:
        """The latest periods that look incomplete."""
        labels = dict(zip(self.history.steps.tolist(), self.history.periods, strict=True))
        return [labels[item.step] for item in self.pattern.short]

    def place(self, suspect: Suspect) -> Place:
        row = self.history.rows[suspect.service, suspect.group, suspect.period]
        return self.table.locate(int(row), suspect.role) if row >= 0 else self.table.place
