"""The table of weights and the closed funds."""

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, CheckedTable, InputError, Place
from medactuary.methods.equalisation.data.matching import UNUSED, matched
from medactuary.methods.equalisation.model.market import BLANK, Market
from medactuary.methods.equalisation.model.weighting import KEY, Weighting

# Weights by pair need a matrix with a row and a column for each insurer.
MOST_WEIGHTED_INSURERS = 2_500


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
    rows = rows[(rows[KEY] != UNUSED).all(axis=1)]
    unused = len(table) - len(rows)
    rows = rows.drop_duplicates()
    if (clash := rows.duplicated(KEY)).any():
        raise InputError(
            "conflicting-weights",
            f"An earlier row gives a different {role} for the same insurers, class and year.",
            "A pair has one weight in both directions: keep one of the rows.",
            table.locate(int(rows.index[clash][0]), role),
        )
    rows = rows.sort_values("year", kind="stable")
    alone = rows["second"] == BLANK
    return Weighting(closed, rows[alone], rows[~alone], role == "weight", unused)
