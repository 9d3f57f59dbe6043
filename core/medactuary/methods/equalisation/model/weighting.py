"""The weights of Theorems 3.1 and 4.1: the paper's own, changed by a table of weights and closed funds."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from medactuary.methods.equalisation.model.arbitrage import Factors, Measure, by_membership
from medactuary.methods.equalisation.model.market import BLANK
from medactuary.numerics import Bools, Floats, Ints, ratio

KEY = ["first", "second", "class", "year"]


@dataclass(frozen=True, eq=False)
class Weighting:
    """Rows (first, second, class, year, value) by position, the more particular last."""

    closed: Bools
    against_market: pd.DataFrame
    by_pair: pd.DataFrame
    # The values are the weights themselves, and not factors on the paper's.
    absolute: bool = False
    unused_rows: int = 0

    def market_weights(self, year: int, insurers: Ints, exposure: Floats) -> Floats:
        """v_i(x) for these insurers. Where one has nobody it has no rate, and so no weight."""
        if self.against_market.empty:
            return exposure
        first, _, risk_class, values = _of_year(self.against_market, year)
        weights = np.full((len(self.closed), exposure.shape[1]), 0.0 if self.absolute else 1.0)
        every = risk_class == BLANK
        weights[first[every]] = values[every, None]
        weights[first[~every], risk_class[~every]] = values[~every]
        return weights[insurers] * (exposure > 0 if self.absolute else exposure)

    def measure(self, year: int, insurers: Ints, exposure: Floats, rates: Floats) -> Measure:
        """The measure (4.3), or (7.3) when an insurer has several rows, one for each rating class."""
        if self.by_pair.empty:
            return self.usage_measure(insurers, exposure, rates)
        first, second, risk_class, values = _of_year(self.by_pair, year)
        shared = np.full((len(self.closed), len(self.closed)), 0.0 if self.absolute else 1.0)
        every = risk_class == BLANK
        shared[first[every], second[every]] = shared[second[every], first[every]] = values[every]
        values = np.where(self.closed[first] & self.closed[second] & (first != second), 0, values)
        by_class = {
            int(x): (first[rows], second[rows], values[rows])
            for x in np.unique(risk_class[~every])
            for rows in [risk_class == x]
        }
        factors = Factors(shared * self._open_pairs(), by_class, insurers)
        if not self.absolute:
            return Measure(by_membership(exposure), rates, factors)
        whole = np.zeros((len(self.closed), exposure.shape[1]))
        np.add.at(whole, insurers, exposure)
        return Measure(ratio(exposure, whole[insurers], 0.0), rates, factors)

    def usage_measure(self, insurers: Ints, counts: Floats, rates: Floats) -> Measure:
        """A measure with the weights of (5.3) on these counts, but none between closed funds."""
        measure = Measure(by_membership(counts), rates)
        if self.closed.sum() < 2:
            return measure
        return replace(measure, factors=Factors(self._open_pairs(), {}, insurers))

    def _open_pairs(self) -> Floats:
        """Remark 4.5: 0 between two closed funds, otherwise 1."""
        return np.maximum(1.0 - np.outer(self.closed, self.closed), np.eye(len(self.closed)))


def _of_year(rows: pd.DataFrame, year: int) -> tuple[Ints, Ints, Ints, Floats]:
    """The rows that hold in a year: one for that year wins over one for every year."""
    rows = rows[rows["year"].isin([BLANK, year])].drop_duplicates(KEY[:3], keep="last")
    first, second, risk_class = (rows[name].to_numpy() for name in KEY[:3])
    return first, second, risk_class, rows["value"].to_numpy()
