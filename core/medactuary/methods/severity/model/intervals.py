"""The intervals that need no resampling, for many samples at once."""

from dataclasses import astuple, dataclass

import numpy as np
from scipy.special import chdtri, ndtr, stdtrit

from medactuary.methods.severity.model.land import land_offsets
from medactuary.numerics import Floats, normal_quantile

PROFILE = "profile-likelihood"
SPLICED = "spliced"
_BOOTSTRAPS = ("normal", "studentized", "basic", "percentile")
INTERVALS = (
    *(PROFILE, "land", "cox", "cox-t", "large-sample", "naive"),
    *(f"{kind}-{form}" for kind in ("parametric", "nonparametric") for form in _BOOTSTRAPS),
    SPLICED,
)

# By interval: the lower limits, then the upper limits, of each sample.
Limits = dict[str, Floats]

SIDES = np.array([[-1.0], [1.0]])
_LAND_KNOTS = 97


@dataclass(frozen=True, eq=False)
class Moments:
    """Of each sample: its size, and the mean and standard deviation of its costs and of their logs."""

    size: Floats
    mean: Floats
    sd: Floats
    log_mean: Floats
    log_sd: Floats

    @classmethod
    def of(cls, samples: Floats) -> "Moments":
        """Each row is a sample of at least two costs."""
        logs = np.log(samples)
        return cls(
            np.full(len(samples), float(samples.shape[1])),
            samples.mean(axis=1),
            samples.std(axis=1, ddof=1),
            logs.mean(axis=1),
            # A resample can repeat one cost throughout.
            np.maximum(logs.std(axis=1, ddof=1), 1e-15),
        )

    @classmethod
    def joined(cls, parts: "list[Moments]") -> "Moments":
        return cls(*np.concatenate([astuple(part) for part in parts], axis=1))


def unlog(logs: Floats | float) -> Floats:
    """exp, where a limit from a handful of costs may pass the largest number and become infinite."""
    with np.errstate(over="ignore"):
        return np.exp(logs)


def cox_error(size: Floats | float, log_sd: Floats) -> Floats:
    """The standard error of ȳ + s²/2."""
    return np.sqrt(log_sd**2 / size + log_sd**4 / (2 * (size - 1)))


def closed_form(moments: Moments, level: float, *, interpolate: bool = False) -> Limits:
    """With `interpolate`, samples are all of one size and Land's limits are solved at a few spreads only."""
    n, log_mean, log_sd = moments.size, moments.log_mean, moments.log_sd
    z, t = SIDES * normal_quantile(level), SIDES * stdtrit(n - 1, (1 + level) / 2)
    centre = log_mean + log_sd**2 / 2
    land = _land_between_knots(n[0], log_sd, level) if interpolate else land_offsets(n, log_sd, level)
    return {
        "land": unlog(log_mean + land),
        "cox": unlog(centre + z * cox_error(n, log_sd)),
        "cox-t": unlog(centre + t * cox_error(n, log_sd)),
        "large-sample": moments.mean + z * moments.sd / np.sqrt(n),
        "naive": unlog(log_mean + t * log_sd / np.sqrt(n)),
    }


def _land_between_knots(size: float, log_sd: Floats, level: float) -> Floats:
    """Land's limits depend on the sample through s alone, and per unit of s they are nearly straight."""
    knots = np.unique(np.linspace(np.cbrt(log_sd.min()), np.cbrt(log_sd.max()), _LAND_KNOTS) ** 3)
    per_unit = land_offsets(np.full(len(knots), size), knots, level) / knots
    return np.stack([np.interp(log_sd, knots, side) for side in per_unit]) * log_sd


def cox_misses(size: int, sigma: float, level: float) -> tuple[float, float]:
    """How often Cox's interval lies wholly below, and wholly above, the mean of a lognormal.

    This is what the coverage study tends to: given s, ȳ is normal, which leaves one integral over s².
    """
    grid = np.linspace(-6, 6, 121)
    weights = np.exp(-(grid**2) / 2)
    log_sd = sigma * np.sqrt(chdtri(size - 1, ndtr(grid)) / (size - 1))
    shortfall, half = (sigma**2 - log_sd**2) / 2, normal_quantile(level) * cox_error(size, log_sd)
    below, above = np.average(ndtr((-SIDES * shortfall - half) * np.sqrt(size) / sigma), 1, weights)
    return float(below), float(above)
