"""Completed costs by group and class."""

import numpy as np

from medactuary.numerics import Floats, ratio


def spread(final: Floats, exposure: Floats, by_cell: Floats, by_class: Floats) -> Floats:
    """The final cost by period, group and class.

    `final` is by period and branch, `by_class` is what is paid by period, class and branch, and `exposure`
    and `by_cell` (also paid) are by period, group and class. What is not yet paid goes where cost is to be
    expected. To scale each cell up instead would multiply the luck of its first few payments.
    """
    class_exposure = exposure.sum(axis=1)
    rates = ratio(np.maximum(by_class.sum(axis=0), 0), class_exposure.sum(axis=0)[:, None], 0.0)
    expected = class_exposure[:, :, None] * rates
    to_come = final - by_class.sum(axis=1)
    class_to_come = (to_come[:, None, :] * _shares(expected, class_exposure[:, :, None])).sum(axis=2)

    usual = exposure * rates.sum(axis=1)
    relativity = ratio(np.maximum(by_cell.sum(axis=(0, 2)), 0), usual.sum(axis=(0, 2)), 0.0)
    return by_cell + class_to_come[:, None, :] * _shares(exposure * relativity[:, None], exposure)


def _shares(weights: Floats, otherwise: Floats) -> Floats:
    """Along the second axis."""
    for fallback in (otherwise, 1.0):
        weights = np.where(weights.sum(axis=1, keepdims=True) > 0, weights, fallback)
    return weights / weights.sum(axis=1, keepdims=True)


def scaled_to(totals: Floats, by_class: Floats) -> Floats:
    """Cells by period, class and branch, scaled to add up to totals by period and branch."""
    return by_class * ratio(totals, by_class.sum(axis=1), 0.0)[:, None, :]
