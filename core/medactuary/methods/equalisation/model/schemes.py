"""The schemes that have a closed form, and the split of an insurer's cost."""

import numpy as np

from medactuary.methods.equalisation.model.arbitrage import Allocation
from medactuary.methods.equalisation.model.market import Experience
from medactuary.numerics import Bools, Floats, ratio


def against_class(year: Experience, rates: Floats) -> Floats:
    """d_i(x) − d(x), with the class average of (3.2)."""
    return rates - ratio((year.exposure * rates).sum(axis=0), year.exposure.sum(axis=0), 0.0)


def market_scheme(year: Experience, rates: Floats, weights: Floats) -> Allocation:
    """Theorem 3.1, which is (3.14) when the weights v_i(x) are the exposures.

    It says nothing about an insurer with no weight at all: that one keeps its own cost.
    """
    total = weights.sum(axis=1)
    weighted = total > 0
    levels = year.average + ratio((weights * against_class(year, rates)).sum(axis=1), total, 0.0)  # (3.10)
    levels = np.where(weighted, levels, year.unit_costs)
    if weighted.any():
        share = ratio(year.members, total, 0.0)
        levels -= share * (year.members @ (levels - year.unit_costs)) / (year.members @ share)  # (3.12)
    parts = np.unique(np.where(weighted, 0, 1 + np.arange(len(total))), return_inverse=True)[1]
    return Allocation(levels, parts)


def market_residual(year: Experience, rates: Floats, weights: Floats, unit_costs: Floats) -> float:
    """The root of (3.6) per unit of weight; NaN if nothing has weight."""
    errors = unit_costs[:, None] - year.average - against_class(year, rates)
    return float(np.sqrt(ratio((weights * errors**2).sum(), weights.sum())))


def pooled_scheme(year: Experience, pooled: Bools) -> Allocation:
    """(5.4): each bears its own cost in the other classes, and the pool is shared by membership."""
    pool = year.benefits[:, pooled].sum() / year.members.sum()
    return Allocation(year.benefits[:, ~pooled].sum(axis=1) / year.members + pool)


def components(year: Experience) -> tuple[Floats, Floats]:
    """The benefit and the profile component of (3.18). With the average D they add up to D_k."""
    mix = year.exposure / year.members[:, None]
    market_mix = year.exposure.sum(axis=0) / year.members.sum()
    return (mix * (year.rates - year.class_rates)).sum(axis=1), (mix - market_mix) @ year.class_rates
