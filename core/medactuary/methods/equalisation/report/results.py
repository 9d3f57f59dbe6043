"""One run's results, as the tables, charts, checks and workings see them."""

from dataclasses import dataclass

import numpy as np

from medactuary.analysis import ALL, Bools, Floats, Inputs
from medactuary.methods.equalisation.model.equalise import Design, Outcome, Year
from medactuary.methods.equalisation.model.sensitivity import Payback, Stakes
from medactuary.methods.equalisation.report.names import SCHEMES

# Sections 6 and 7: each has a measure of its own, under its own name.
EXTENSIONS = ("usage", "mixed", "partial")


def own_measure(scheme: str) -> str:
    """The measure of arbitrage by which a scheme should be judged."""
    return scheme if scheme in EXTENSIONS else "pairwise"


@dataclass(frozen=True, eq=False)
class Results:
    inputs: Inputs
    design: Design
    years: tuple[Year, ...]
    # The scheme and the year that are settled.
    scheme: str
    settled: Year
    # The years after it, if they are not used.
    years_left_out: tuple[str, ...]
    # The insurers that are not screened.
    confirmed: Bools
    stakes: Stakes
    payback: Payback

    @property
    def rows_used(self) -> Bools:
        """The rows of the market's table that are not of a year left out."""
        table = self.inputs["market"]
        if not self.years_left_out:
            return np.ones(len(table), dtype=bool)
        return table.codes("year") <= table.labels("year").index(self.settled.label)

    @property
    def credibility_counts(self) -> bool:
        """Whether any headline rests on the credibility rates."""
        return own_measure(self.scheme) == "pairwise"

    @property
    def outcome(self) -> Outcome:
        return self.settled.outcomes[self.scheme]

    @property
    def names(self) -> tuple[str, ...]:
        """The insurers of the year that is settled."""
        return self.design.market.names(self.settled.insurers)

    @property
    def when(self) -> str:
        """For the end of a title or a phrase."""
        return "" if self.settled.label == ALL else f" in {self.settled.label}"

    @property
    def true_rates(self) -> str:
        """The drawing rates that residual arbitrage takes as true."""
        return "credibility" if self.design.credibility else "empirical"

    def residuals(self, measure: str = "pairwise") -> dict[str, Floats]:
        """Each scheme's residual arbitrage, year by year; NaN in a year that lacks it."""

        def residual(year: Year, name: str) -> float:
            return year.outcomes[name].residuals.get(measure, np.nan) if name in year.outcomes else np.nan

        names = [name for name in SCHEMES if any(name in year.outcomes for year in self.years)]
        return {name: np.array([residual(year, name) for year in self.years]) for name in names}
