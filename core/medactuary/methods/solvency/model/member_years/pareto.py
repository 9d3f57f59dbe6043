"""A generalised Pareto tail in place of the costliest years that were observed."""

from dataclasses import dataclass

import numpy as np

from medactuary.numerics import Floats

# So few years say little of the shape: it has a normal prior, and is kept where the variance is finite.
_SHAPES = np.linspace(0.01, 0.45, 45)
_PRIOR_MEAN, _PRIOR_SD = 0.3, 0.1
# The costliest year stands for the tail's last slice, which is halved this many times.
_HALVINGS = 10


@dataclass(frozen=True, eq=False)
class Tail:
    shape: float
    # What the costliest years become, the costliest first: each is the mean of its slice of the tail.
    totals: Floats
    # The costliest is further multiplied by one of these factors, whose mean is 1.
    factors: Floats
    chances: Floats


def fit_tail(totals: Floats) -> Tail:
    """From every donor's total, in falling order."""
    count = min(int(1.5 * np.sqrt(len(totals))), int(np.count_nonzero(totals)) - 1)
    start = totals[count]
    excess = np.maximum(totals[:count] - start, 1e-9 * start)
    shapes, scales = _SHAPES[:, None], np.full((len(_SHAPES), 1), excess.mean())
    for _ in range(100):  # the likelihood equation of the scale, as a fixed point
        scales = np.mean((1 + shapes) * excess / (1 + shapes * excess / scales), axis=1, keepdims=True)
    likelihood = np.sum(-np.log(scales) - (1 + 1 / shapes) * np.log1p(shapes * excess / scales), axis=1)
    best = np.argmax(likelihood - ((_SHAPES - _PRIOR_MEAN) / _PRIOR_SD) ** 2 / 2)
    shape, scale = float(_SHAPES[best]), float(scales[best, 0])

    def means(edges: Floats) -> Floats:
        """Between these chances of being exceeded."""
        return start + scale / shape * (np.diff(edges ** (1 - shape)) / np.diff(edges) / (1 - shape) - 1)

    slices, parts = means(np.arange(count + 1) / count), np.append(0.5 ** np.arange(_HALVINGS + 1), 0)
    return Tail(shape, slices, means(parts / count) / slices[0], -np.diff(parts))
