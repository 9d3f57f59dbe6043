"""How the classes move against the plan: more noise than the paper's model allows, and a drift of their own.

Each class's cost relative to the plan's is a random walk seen through noise of φ times the paper's variance.
The classes share φ and the size of the drift, which are weighed on a grid as in plan_level.
"""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.premium.model.plan_level import with_zero
from medactuary.numerics import Floats, Ints

# φ is below 1 where claim sizes vary less than exponential ones, as with fixed fees.
_DISPERSIONS = 1.25 ** np.arange(-3, 36)
_DRIFTS, _DRIFT_PRIOR = with_zero(np.geomspace(0.0025, 0.16, 7), 0.5)
_DISPERSION_PRIOR = 1 / np.maximum(_DISPERSIONS, 1)
_DISPERSION_PRIOR = _DISPERSION_PRIOR / _DISPERSION_PRIOR.sum() / 2 + (_DISPERSIONS == 1) / 2
_DISPERSION = np.repeat(_DISPERSIONS, len(_DRIFTS))
_DRIFT = np.tile(_DRIFTS, len(_DISPERSIONS))
_UNKNOWN = 1e4  # the variance of a class's relative cost before anything is seen


@dataclass(frozen=True, eq=False)
class ClassShares:
    # For each filter.
    chance: Floats
    # [class, filter]: what the drift adds to the relative cost at the last period, and to its variance.
    shift: Floats
    variance: Floats

    @property
    def dispersion(self) -> float:
        return float(self.chance @ _DISPERSION)

    @property
    def drift(self) -> float:
        return float(self.chance @ _DRIFT)


def filter_shares(relative: Floats, noise_variance: Floats, trust: Floats, steps: Ints) -> ClassShares:
    """From [class, period] arrays. `trust` weighs each term of the normal likelihood; 0 is no observation."""
    mean = np.ones((len(relative), len(_DRIFT)))
    variance = np.full_like(mean, _UNKNOWN)
    log_weight = np.log(np.outer(_DISPERSION_PRIOR, _DRIFT_PRIOR).ravel())
    begun = np.zeros(len(relative), dtype=bool)
    for period, gap in enumerate(np.diff(steps, prepend=steps[0])):
        seen = trust[:, period] > 0
        variance += gap * _DRIFT**2
        surprise = relative[seen, period, None] - mean[seen]
        noise = noise_variance[seen, period, None] * _DISPERSION
        total = variance[seen] + noise
        log_weight -= (trust[:, period] * begun)[seen] @ (np.log(total) + surprise**2 / total) / 2
        gain = variance[seen] / total
        mean[seen] += gain * surprise
        variance[seen] = gain * noise
        begun |= seen
    chance = np.exp(log_weight - log_weight.max())
    without_drift = np.arange(len(_DRIFT)) // len(_DRIFTS) * len(_DRIFTS)
    return ClassShares(
        chance / chance.sum(), mean - mean[:, without_drift], variance - variance[:, without_drift]
    )


def draw_shares(
    found: ClassShares, gaps: Ints, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """φ for each draw, and [class, draw] factors for each class's drift up to and over the future periods."""
    picked = rng.choice(len(found.chance), count, p=found.chance)
    # The variance of a random walk's average: each step counts for the share of the periods that follow it.
    walked = gaps @ (np.arange(len(gaps), 0, -1) / len(gaps)) ** 2
    factors = np.empty((len(found.shift), count))
    for row, (shift, variance) in enumerate(zip(found.shift, found.variance, strict=True)):
        mean = np.maximum(1 + shift, 0.05)[picked]
        spread = np.maximum(variance + walked * _DRIFT**2, 1e-12)[picked]
        factors[row] = rng.standard_gamma(mean**2 / spread) * spread / mean
    return _DISPERSION[picked], factors
