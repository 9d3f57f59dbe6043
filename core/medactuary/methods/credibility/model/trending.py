"""Bringing costs to the level of the rating period at a constant rate of growth."""

import math
from dataclasses import replace

import numpy as np

from medactuary.methods.credibility.model.panel import Panel
from medactuary.numerics import Floats, Progress, ratio, silent

# No trend may change a cost by more than this factor between the first period and the rating period.
LARGEST_FACTOR = 1e6
_MOST_STEPS = 60


def trended(panel: Panel, growth: Floats, ahead: float) -> Panel:
    """`growth` is each segment's logarithmic growth in one period; NaN leaves a segment as it is."""
    factor = np.exp(np.nan_to_num(growth)[panel.segments.owner] * (ahead - panel.time))
    return replace(panel, rate=panel.rate * factor)


def fitted_growth(panel: Panel, ahead: float, progress: Progress = silent) -> Floats:
    """For each segment, the b in: cost = exposure × the group's own level × exp(b t). NaN if there is none.

    This is a Poisson regression with a level for each group, so a shift of members towards costly groups
    is not taken for trend, and periods with no claims count. Its b makes the cost-weighted mean of time
    the same in the fit as in the data.
    """
    cells, groups, segment = panel.cells, panel.groups, panel.segments.owner
    time = panel.time - cells.mean(panel.time, panel.exposure)[cells.owner]
    amount = panel.exposure * panel.rate
    informative = (cells.total(amount) > 0) & (np.bincount(cells.owner, minlength=cells.size) > 1)
    cost = cells.total(amount) * informative
    actual = groups.total(cells.total(amount * time) * informative)

    def shortfall(growth: Floats) -> tuple[Floats, Floats]:
        """Actual less fitted Σ cost × time, and how fast that falls as the growth rises."""
        weight = panel.exposure * np.exp(growth[segment] * time)
        total = cells.total(weight)
        first = ratio(cells.total(weight * time), total, 0.0)
        second = ratio(cells.total(weight * time**2), total, 0.0)
        return actual - groups.total(cost * first), groups.total(cost * (second - first**2))

    high = math.log(LARGEST_FACTOR) / np.maximum(panel.segments.highest(ahead - panel.time), 1)
    low, precision = -high, 1e-11 * high
    solvable = shortfall(low)[0] > 0
    progress(0.1, "Fitting the trend")
    solvable &= shortfall(high)[0] < 0
    growth = np.zeros(groups.size)
    for done in range(_MOST_STEPS):
        progress(1 - 0.8 / (done + 1), "Fitting the trend")
        gap, slope = shortfall(growth)
        low, high = np.where(gap > 0, growth, low), np.where(gap < 0, growth, high)
        step = ratio(gap, slope, 0.0) * solvable
        moved = growth + step
        growth = np.where((moved >= low) & (moved <= high), moved, (low + high) / 2)
        if np.all(np.abs(step) <= precision):
            break
    return np.where(solvable, growth, np.nan)
