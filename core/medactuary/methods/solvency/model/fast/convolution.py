"""Step 2: the plan's total from its families' distributions, by Fourier transform.

The transform of a sum of independent amounts is the product of theirs. Amounts so large and rare that a
year holds at most one are kept out of it, and put back as that amount on top of an average year.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from medactuary.methods.solvency.model.fast.doubts import Doubt, Inaccurate
from medactuary.numerics import Floats, Ints

# A distribution is held as its quantiles at these normal scores.
SCORES = np.linspace(-5.5, 5.5, 441)
# Points of the grid for each wave.
_FINENESS = 16
_FIRST_WAVES, _MOST_WAVES = 64, 2048
# Waves are added until the upper half of them are this small, and are then tapered off.
_VANISHED = 3e-4
# The grid's margin each side, in standard deviations.
_MARGIN = 12
# Beyond this score the branches' shares are too small a ratio to compute, and are held.
_SHARES_TO = 4.5


def variance(chances: Floats, knots: Floats, sizes: Floats) -> float:
    """Of the total of `sizes[stratum]` families, each with `chances[knot, stratum]`."""
    knots = knots[: len(chances)]
    return max(float((knots**2 @ chances - (knots @ chances) ** 2) @ sizes), 0.0)


class Convolution:
    """A grid that suits one distribution of families, and so serves for others close to it."""

    def __init__(self, chances: Floats, knots: Floats, sizes: Floats, excess: float, rarity: float) -> None:
        """`excess` is variance to take out; amounts beyond the grid come fewer than `rarity` times a year."""
        self._knots, self._sizes, self._excess = knots[: len(chances)], sizes, excess
        usual = int(np.count_nonzero(np.cumsum((chances @ sizes)[::-1]) > rarity))
        sd = np.sqrt(variance(_rescaled(chances[:usual]), knots, sizes))
        if not sd:
            raise Inaccurate(Doubt.NO_SPREAD)
        self._cut = max(usual, int(np.searchsorted(self._knots, _MARGIN * sd)))
        body, near = _rescaled(chances[: self._cut]), self._knots[: self._cut]
        mean, spread = near @ body @ sizes, variance(body, knots, sizes)
        if abs(excess) > 0.05 * spread:
            raise Inaccurate(Doubt.UNLIKE_FAMILIES)
        low = mean - _MARGIN * np.sqrt(spread)
        width = 2 * (mean - low) + 2 * near[-1]
        self._low = low
        self._waves = np.zeros((len(near), 0), dtype=complex)
        self._t = np.zeros(0)
        while True:
            more = 2 * np.pi / width * np.arange(len(self._t), max(2 * len(self._t), _FIRST_WAVES))
            self._t = np.append(self._t, more)
            self._waves = np.hstack([self._waves, np.exp(-1j * np.outer(near, more))])
            whole = self._transforms(body)[1]
            if np.abs(whole[len(whole) // 2 :]).max() < _VANISHED:
                break
            if len(self._t) >= _MOST_WAVES:
                raise Inaccurate(Doubt.NOT_SMOOTH)
        self._grid = np.linspace(low, low + width, _FINENESS * max(len(self._t), 128), endpoint=False)
        masses = self._invert(whole)
        if abs(masses @ (self._grid - mean) ** 2 / (spread - excess) - 1) > 2e-3:
            raise Inaccurate(Doubt.LOST_VARIANCE)

    def quantiles(self, chances: Floats) -> Floats:
        """The quantiles of the total at `SCORES`, less its mean."""
        body = _rescaled(chances[: self._cut])
        values, masses, order = self._with_rare(chances, self._invert(self._transforms(body)[1]))
        masses = masses[order]
        below = np.maximum.accumulate(np.cumsum(masses) - masses / 2)
        inside = (below > 1e-10) & (below < 1 - 1e-10)
        mean = self._knots @ chances @ self._sizes
        return np.interp(SCORES, ndtri(below[inside]), values[order][inside]) - mean

    def branch_amounts(self, chances: Floats, branch_weights: Floats) -> Floats:
        """Each branch's mean amount in years whose total is at each score, [branch, score].

        `branch_weights[branch, knot, stratum]` share out each knot's amount among the branches.
        """
        shares = branch_weights[:, : len(chances)]
        total = shares.sum(axis=0)
        amounts = shares / np.where(total > 0, total, 1) * chances * self._knots[:, None]
        near = amounts[:, : self._cut] / chances[: self._cut].sum(axis=0)
        families, whole = self._transforms(_rescaled(chances[: self._cut]))
        # E[branch amount; total = x]: one family's amount, convolved with all the other families.
        others = self._sizes[:, None] * whole / families
        inside = self._invert(np.array([np.sum(self._apply(one) * others, axis=0) for one in near]))
        _, masses, order = self._with_rare(chances, self._invert(whole))
        rare = amounts[:, self._cut :] @ self._sizes
        rare += np.outer(near.sum(axis=1) @ self._sizes, masses[len(self._grid) :])
        parts = np.cumsum(np.hstack([inside * masses[: len(self._grid)].sum(), rare])[:, order], axis=1)
        below = np.maximum.accumulate(np.cumsum(masses[order]))
        scores = np.clip(SCORES, -_SHARES_TO, _SHARES_TO)
        lower, upper = ndtr(scores - 0.05), ndtr(scores + 0.05)
        sums = np.array([np.interp(upper, below, part) - np.interp(lower, below, part) for part in parts])
        return np.maximum(sums / (upper - lower), 0)

    def _apply(self, by_knot: Floats) -> Floats:
        """Transform each stratum's column; as real numbers it is half the work."""
        return (by_knot.T @ self._waves.view(float)).view(complex)

    def _transforms(self, body: Floats) -> tuple[Floats, Floats]:
        """Of one family of each stratum, and of the plan, measured from the start of the grid."""
        families = self._apply(body)
        families[families == 0] = 1e-300
        # Size and angle apart: the complex logarithm is several times slower.
        size, angle = self._sizes @ np.log(np.abs(families)), self._sizes @ np.angle(families)
        whole = np.exp(size + 1j * (angle + self._t * self._low))
        return families, whole * (1 + self._excess * self._t**2 / 2)

    def _invert(self, transform: Floats) -> Floats:
        # A taper this flat at 0 leaves the first seven moments as they are.
        return np.fft.irfft(transform * np.exp(-30 * (self._t / self._t[-1]) ** 8), len(self._grid))

    def _with_rare(self, chances: Floats, masses: Floats) -> tuple[Floats, Floats, Ints]:
        """The values and masses of the grid and then of the rare amounts, and the order that sorts them."""
        rare = chances[self._cut :] @ self._sizes
        values = np.concatenate([self._grid, self._knots[self._cut :] + masses @ self._grid])
        return values, np.concatenate([masses * (1 - rare.sum()), rare]), np.argsort(values, kind="stable")


def _rescaled(chances: Floats) -> Floats:
    return chances / np.maximum(chances.sum(axis=0), 1e-300)
