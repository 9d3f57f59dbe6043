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
    class_to_come = to_come(final, class_exposure, by_class).sum(axis=2)
    usual = exposure * _rates(class_exposure, by_class).sum(axis=1)
    relativity = ratio(np.maximum(by_cell.sum(axis=(0, 2)), 0), usual.sum(axis=(0, 2)), 0.0)
    return by_cell + class_to_come[:, None, :] * _shares(exposure * relativity[:, None], exposure)


def to_come(final: Floats, exposure: Floats, by_class: Floats) -> Floats:
    """What is not yet paid, by period, class and branch. Here `exposure` is by period and class."""
    expected = exposure[:, :, None] * _rates(exposure, by_class)
    return (final - by_class.sum(axis=1))[:, None, :] * _shares(expected, exposure[:, :, None])


def _rates(exposure: Floats, by_class: Floats) -> Floats:
    return ratio(np.maximum(by_class.sum(axis=0), 0), exposure.sum(axis=0)[:, None], 0.0)


def _shares(weights: Floats, otherwise: Floats) -> Floats:
    """Along the second axis."""
    for fallback in (otherwise, 1.0):
        weights = np.where(weights.sum(axis=1, keepdims=True) > 0, weights, fallback)
    return weights / weights.sum(axis=1, keepdims=True)


def scaled_to(totals: Floats, by_class: Floats) -> Floats:
    """Cells by period, class and branch, scaled to add up to totals by period and branch."""
    return by_class * ratio(totals, by_class.sum(axis=1), 0.0)[:, None, :]
