"""Small sums that several methods need."""

from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from medactuary.analysis.arrays import Floats, Ints


def ratio(above: ArrayLike, below: ArrayLike, otherwise: float = np.nan) -> Floats:
    """A quotient, with `otherwise` where the divisor is zero."""
    result = np.full(np.broadcast_shapes(np.shape(above), np.shape(below)), otherwise, dtype=np.float64)
    return np.divide(above, below, out=result, where=np.not_equal(below, 0))


def normal_quantile(level: float) -> float:
    """The multiple of a standard deviation that holds this probability, on both sides together."""
    return NormalDist().inv_cdf((1 + level) / 2)


def places(count: int) -> Floats:
    """Where this many labels stand along a chart's axis."""
    return np.arange(count, dtype=np.float64)


def thinned(count: int, most: int) -> Ints:
    """At most `most` of the positions below `count`, evenly spread, with both ends."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)
