"""Episodes and their cost, for the usage and mixed schemes of section 6."""

import numpy as np

from medactuary.analysis import CheckedTable, InputError
from medactuary.methods.equalisation.data.market import MOST_CELLS, label_column, refuse_absurd_rates
from medactuary.methods.equalisation.data.matching import UNUSED, matched
from medactuary.methods.equalisation.model.market import BLANK, Market, Treatments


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
    for at, insurers in enumerate(market.present.sum(axis=1)):
        cells = len(np.unique(cell[in_market & np.isin(year, [BLANK, at]) & (episodes > 0)]))
        if insurers * cells > MOST_CELLS:
            text = f"{insurers:,} insurers and {cells:,} treatments by class exceed {MOST_CELLS:,} cells."
            remedy = "Group the treatments, or leave the class of this table unmapped."
            raise InputError("too-many-treatments", text, remedy, table.place)
    return Treatments(year, insurer, cell, episodes, benefits, in_market)
