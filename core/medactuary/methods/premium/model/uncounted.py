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
    paid = np.maximum(history.amount, 0)
    by_class, by_period = paid.sum(axis=0), paid.sum(axis=(0, 1))
    size = max(
        _SHARE_OF_CHANGES * _size_from_changes(by_class, history.insured),
        _size_from_empty_periods(by_period),
        by_period.mean() / _MOST_CLAIMS_IN_A_PERIOD,
    )
    return replace(history, claims=ratio(paid, size, 0.0))


def _size_from_changes(amount: Floats, insured: Floats) -> float:
    """Poisson counts of exponential claims give an amount a variance of twice its mean times the size."""
    usual = insured * ratio(amount.sum(axis=1), insured.sum(axis=1), 0.0)[:, None]
    share = ratio(usual, usual.sum(axis=0), 0.0)
    expected = share * amount.sum(axis=0)
    relative, variance = ratio(amount, expected), ratio(2 * (1 - share), expected)
    change, per_size = np.diff(relative) ** 2, variance[:, 1:] + variance[:, :-1]
    usable = per_size > 0
    return float(np.mean(change[usable] / per_size[usable])) if usable.any() else 0.0


def _size_from_empty_periods(amount: Floats) -> float:
    """A Poisson count is zero with a chance of e^(-mean)."""
    empty = float(np.mean(amount == 0))
    return float(amount.mean()) / -math.log(empty) if 0 < empty < 1 else 0.0
