"""Episodes and their cost, for the usage and mixed schemes of section 6."""

from dataclasses import dataclass

import numpy as np

from medactuary.analysis import Bools, CheckedTable, Floats, InputError, Ints, Place
from medactuary.methods.equalisation.market import (
    MOST_CELLS,
    Experience,
    Market,
    label_column,
    laid_out,
    refuse_absurd_rates,
)
from medactuary.methods.equalisation.matching import BLANK, UNUSED, matched


@dataclass(frozen=True, eq=False)
class Treatments:
    """The rows of the table, by position; `cell` numbers each treatment within each class."""

    year: Ints
    insurer: Ints
    cell: Ints
    episodes: Floats
    benefits: Floats
    # The insurer has members in the row's year.
    in_market: Bools
    place: Place

    def of_year(self, year: int, insurers: Ints) -> Experience | None:
        """H_i(x, g) in the place of exposure, so that the rates are a_i(x, g)."""
        rows = np.isin(self.year, [BLANK, year]) & (self.episodes > 0) & np.isin(self.insurer, insurers)
        if not rows.any():
            return None
        cells, column = np.unique(self.cell[rows], return_inverse=True)
        shape = (len(insurers), len(cells))
        if shape[0] * shape[1] > MOST_CELLS:
            raise InputError(
                "too-many-treatments",
                f"{shape[0]:,} insurers and {shape[1]:,} treatments by class exceed {MOST_CELLS:,} cells.",
                "Group the treatments, or leave the class of this table unmapped.",
                self.place,
            )
        at = (np.searchsorted(insurers, self.insurer[rows]), column)
        return Experience(laid_out(self.episodes[rows], at, shape), laid_out(self.benefits[rows], at, shape))


def read_treatments(table: CheckedTable, source: CheckedTable, market: Market) -> Treatments:
    """`source` is the market's table, against which the labels are checked."""
    refuse_absurd_rates(table, "episodes")
    year = matched(table, "year", source, "year", market.years)
    insurer = matched(table, "insurer", source, "insurer", market.insurers)
    cell = table.codes("treatment")
    if table.has("class"):
        cell = cell + label_column(table, "class").cat.codes.to_numpy(dtype=np.int64) * (cell.max() + 1)
    present = (year == BLANK) | market.present[year.clip(0), insurer.clip(0)]
    in_market = (year != UNUSED) & (insurer != UNUSED) & present
    episodes, benefits = table.numbers("episodes"), table.numbers("benefits")
    return Treatments(year, insurer, cell, episodes, benefits, in_market, table.place)
