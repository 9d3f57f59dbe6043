"""Everything that the report is made from."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from math import nan

from medactuary.analysis import Notice
from medactuary.methods.scr.data.gaps import PARTS, Gaps, State
from medactuary.methods.scr.data.overrides import Override
from medactuary.methods.scr.data.reading import Data
from medactuary.methods.scr.model.capital import Capital
from medactuary.methods.scr.model.comparison import Comparison
from medactuary.methods.scr.model.insurer import Entered, Insurer
from medactuary.regulation.rule_sets import RuleSet

_LINEAR_MCR = ("mcr_linear", "mcr_combined", "mcr", "eligible_for_mcr", "mcr_ratio")


@dataclass(frozen=True, eq=False)
class Results:
    data: Data
    day: date | None
    # Of the entered figures, by name.
    labels: Mapping[str, str]
    overrides: Mapping[str, Override]
    capital: Capital
    comparison: Comparison
    # The constants that rest on one source and move this result.
    unconfirmed: tuple[str, ...]
    gaps: Gaps
    unit_doubts: tuple[Notice, ...]

    @property
    def insurer(self) -> Insurer:
        return self.data.insurer

    @property
    def entered(self) -> Entered:
        return self.data.insurer.entered

    @property
    def rules(self) -> RuleSet:
        return self.capital.rules

    @property
    def provisional_mcr(self) -> bool:
        return self.rules.rests_on_one_source("mcr_alpha")

    def has(self, item: str) -> bool:
        return self.gaps.states[item] is not State.NOT_ENTERED

    def amount(self, item: str, capital: Capital | None = None) -> float:
        """As it is shown: no value, and not 0, where nothing was entered."""
        return (capital or self.capital)[item] if self.has(item) else nan

    def status(self, item: str) -> str:
        """What a reader must know of the figure; empty if there is nothing."""
        state = self.gaps.states[item]
        words = [] if state is State.COMPLETE else [str(state)]
        if self.provisional_mcr and item in _LINEAR_MCR and self.has(item):
            words.append("provisional")
        return ", ".join(words)

    def diversification(self, total: str) -> float:
        """The total less the sum of its parts, so never above 0."""
        saved = self.capital[total] - sum(self.capital[part] for part in PARTS[total])
        if not self.has(total):
            return nan
        return saved if saved < -1e-12 * self.capital[total] else 0.0
