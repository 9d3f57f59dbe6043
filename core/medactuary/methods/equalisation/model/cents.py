"""Rounding to cents so that amounts still add up."""

import numpy as np

from medactuary.numerics import Floats

# Excel keeps 15 digits, so it cannot show the cents of a larger amount.
LARGEST_TO_THE_CENT = 1e13


def in_cents(amounts: Floats, totals: Floats | float) -> Floats:
    """Whole cents that add up to `totals` (in cents) along the last axis, by largest remainder.

    Equal remainders are served in the order of the labels, so the order of the user's rows plays no part.
    """
    cents = np.round(amounts * 100)
    remainders = np.round(amounts * 100 - cents, 5)
    each, extra = np.divmod(totals - cents.sum(axis=-1), cents.shape[-1])
    rank = np.argsort(np.argsort(-remainders, axis=-1, kind="stable"), axis=-1)
    return cents + each[..., None] + (rank < extra[..., None]) + 0.0  # the last term clears -0.0
