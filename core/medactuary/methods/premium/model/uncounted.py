"""A history without claim counts, as the calibrated approach needs it.

Counts serve that approach only to say how noisy a class's cost is. So one claim size is taken from the noise
itself, and the amounts are counted in it. The dispersion then corrects it, as it does for real counts.
"""

import math
from dataclasses import replace

import numpy as np

from medactuary.methods.premium.model.history import History
from medactuary.numerics import Floats, ratio

# The changes of a class hold its drift too, and the dispersion can rise much further than it can fall.
_SHARE_OF_CHANGES = 0.5
# With one class, noise cannot be told from the period effect, which is left to carry both.
_MOST_CLAIMS_IN_A_PERIOD = 1e8


def with_implied_counts(history: History) -> History:
    if history.counted:
        return history
    ordinary = history.without_negative_periods()
    by_class = np.maximum(ordinary.amount, 0).sum(axis=0)
    by_period = by_class.sum(axis=0)
    if not by_period.any():
        return history
    size = max(
        _SHARE_OF_CHANGES * _size_from_changes(by_class, ordinary.insured),
        _size_from_empty_periods(by_period, ordinary.insured.sum(axis=0)),
        by_period.mean() / _MOST_CLAIMS_IN_A_PERIOD,
    )
    return replace(history, claims=np.maximum(history.amount, 0) / size)


def _size_from_changes(amount: Floats, insured: Floats) -> float:
    """Poisson counts of exponential claims give an amount a variance of twice its mean times the size."""
    usual = insured * ratio(amount.sum(axis=1), insured.sum(axis=1), 0.0)[:, None]
    share = ratio(usual, usual.sum(axis=0), 0.0)
    expected = share * amount.sum(axis=0)
    relative, variance = ratio(amount, expected), ratio(2 * (1 - share), expected)
    change, per_size = np.diff(relative) ** 2, variance[:, 1:] + variance[:, :-1]
    usable = per_size > 0
    return float(np.mean(change[usable] / per_size[usable])) if usable.any() else 0.0


def _size_from_empty_periods(amount: Floats, insured: Floats) -> float:
    """A Poisson count is zero with a chance of e^(-mean). Among steady costs, though, a zero is a fault."""
    empty, others = float(np.mean(amount == 0)), (amount / insured)[amount > 0]
    if not empty:
        return 0.0
    unsteady = 2 * others.var(ddof=1) / others.mean() ** 2 if len(others) > 2 else math.inf
    return float(amount.mean() * min(-1 / math.log(empty), unsteady))
