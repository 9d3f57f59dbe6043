"""The distribution of the costs with no model, allowing for capping (Kaplan and Meier).

Costs are in rising order along the last axis, and where two are equal the capped one comes later.
"""

import numpy as np
from scipy.special import ndtri

from medactuary.numerics import Bools, Floats


def survival(capped: Bools, offset: float = 0) -> Floats:
    """The share of true costs above each recorded one. A capped cost passes its share to those above it."""
    remaining = np.arange(capped.shape[-1], 0, -1) + offset
    return np.cumprod(1 - ~capped / remaining, axis=-1)


def normal_scores(capped: Bools) -> Floats:
    """Where each uncapped cost should lie on a normal QQ plot: Blom's positions, when nothing is capped."""
    size = capped.shape[-1]
    above = survival(capped, offset=5 / 8) * (size + 5 / 8) / (size + 1 / 4)
    return -ndtri(np.where(capped, 0.5, above))


def share_above(costs: Floats, capped: Bools, points: Floats) -> Floats:
    return np.concatenate([[1], survival(capped)])[np.searchsorted(costs, points, side="right")]


def limited_means(costs: Floats, capped: Bools, limits: Floats) -> Floats:
    """E min(X, limit). There is none past a largest cost that is capped, where the data say nothing."""
    knots = np.concatenate([[0], costs])
    areas = np.cumsum(np.diff(knots) * np.concatenate([[1], survival(capped)[:-1]]))
    return np.interp(limits, knots, np.concatenate([[0], areas]), right=np.nan if capped[-1] else areas[-1])
