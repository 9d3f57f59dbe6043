"""Whether each period's payments were as many as the pattern of lags would have them."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.experience.model.chain_ladder import known
from medactuary.methods.experience.model.reserving import CHAIN_LADDER, Basis, Triangle, reserves_of
from medactuary.numerics import Floats, ratio

_EARLIER = 24


@dataclass(frozen=True, eq=False)
class Pace:
    # By period of payment.
    paid: Floats
    expected: Floats
    # The standard deviation of their ratio before the last period; infinite with too few periods.
    scatter: float

    @property
    def against(self) -> Floats:
        return ratio(self.paid, self.expected, 1.0)


def pace_of(triangle: Triangle) -> Pace:
    """Of amounts or numbers of lines. Seasons and trend are taken out, as they would hide a backlog."""
    cells, found = triangle.amounts, reserves_of(triangle, Basis(projection="seasonal"))
    volume = (
        np.abs(found.ultimates[CHAIN_LADDER])
        if triangle.exposure is None
        else triangle.exposure * found.index
    )
    past = known(cells)
    pattern = ratio(cells.sum(axis=0), volume @ past, 0.0)
    when = np.add.outer(np.arange(len(cells)), np.arange(cells.shape[1]))[past]
    paid, expected = (
        np.bincount(when, each[past]).astype(np.float64) for each in (cells, np.outer(volume, pattern))
    )
    # The first period has only one cell.
    earlier = ratio(paid, expected, 1.0)[1:-1][-_EARLIER:]
    usual = abs(float(np.median(earlier[-12:]))) or 1.0
    return Pace(
        paid, expected * usual, float(np.std(earlier, ddof=1)) / usual if len(earlier) >= 6 else np.inf
    )
