"""The weights of Theorems 3.1 and 4.1: the paper's own, changed by a table of weights and closed funds."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, CheckedTable, Floats, InputError, Ints, Place, ratio
from medactuary.methods.equalisation.arbitrage import Factors, Measure, by_membership
from medactuary.methods.equalisation.market import Market
from medactuary.methods.equalisation.matching import BLANK, UNUSED, matched

# Weights by pair need a matrix with a row and a column for each insurer.
MOST_WEIGHTED_INSURERS = 2_500
_KEY = ["first", "second", "class", "year"]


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


def read_weights(
    table: CheckedTable | None, source: CheckedTable, market: Market, closed: Bools
) -> Weighting:
    """`source` is the market's table, against which the labels are checked."""
    if table is None:
        weighting = Weighting(closed, pd.DataFrame(), pd.DataFrame())
    else:
        weighting = _read_rows(table, source, market, closed)
    rows = len(market.rated.insurer if market.rated else market.insurers)
    if rows > MOST_WEIGHTED_INSURERS and (closed.sum() > 1 or not weighting.by_pair.empty):
        what = "rating classes of insurers" if market.rated else "insurers"
        raise InputError(
            "too-many-insurers",
            f"Closed funds and weights by pair allow {MOST_WEIGHTED_INSURERS:,} {what}; there are {rows:,}.",
            "Do without them, or merge some.",
            Place(option="closed_funds") if table is None else table.place,
        )
    return weighting


def _read_rows(table: CheckedTable, source: CheckedTable, market: Market, closed: Bools) -> Weighting:
    role = "weight" if table.has("weight") else "factor"
    one = matched(table, "insurer", source, "insurer", market.insurers)
    other = matched(table, "other_insurer", source, "insurer", market.insurers)
    rows = pd.DataFrame(
        {
            "first": np.maximum(one, other),
            "second": np.minimum(one, other),
            "class": matched(table, "class", source, "class", market.classes),
            "year": matched(table, "year", source, "year", market.years),
            "value": table.numbers(role),
        }
    )
    rows = rows[(rows[_KEY] != UNUSED).all(axis=1)]
    unused = len(table) - len(rows)
    rows = rows.drop_duplicates()
    if (clash := rows.duplicated(_KEY)).any():
        raise InputError(
            "conflicting-weights",
            f"An earlier row gives a different {role} for the same insurers, class and year.",
            "A pair has one weight in both directions: keep one of the rows.",
            table.locate(int(rows.index[clash][0]), role),
        )
    rows = rows.sort_values("year", kind="stable")
    alone = rows["second"] == BLANK
    return Weighting(closed, rows[alone], rows[~alone], role == "weight", unused)


def _of_year(rows: pd.DataFrame, year: int) -> tuple[Ints, Ints, Ints, Floats]:
    """The rows that hold in a year: one for that year wins over one for every year."""
    rows = rows[rows["year"].isin([BLANK, year])].drop_duplicates(_KEY[:3], keep="last")
    first, second, risk_class = (rows[name].to_numpy() for name in _KEY[:3])
    return first, second, risk_class, rows["value"].to_numpy()
