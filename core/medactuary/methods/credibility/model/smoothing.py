"""Credibility for the market itself. In a small book, much of a year's change in the total is chance.

The true yearly levels walk at random about a trend, and are seen with noise of known variance. All are
logarithms, with a row for each segment and the latest year last.
"""

from dataclasses import dataclass

import numpy as np

from medactuary.numerics import Floats, ratio

# However much of the scatter chance could explain, a market's true trend varies by this much in a year.
_LEAST_SHOCK = 0.015
# A history with fewer degrees of freedom is topped up with years of this true change. On its own, one
# degree of freedom would make a range thirteen standard errors wide on each side.
LEAST_FREEDOM, _USUAL_SHOCK = 3, 0.03


@dataclass(frozen=True, eq=False)
class Smoothing:
    """With no noise, the forecast is the latest level plus the mean change."""

    # The noise in the latest level, and what allowing for noise adds to the mean change.
    chance: Floats
    change: Floats
    # The variance of a year's true change, and that of the error in the latest level for a known trend.
    shock: Floats
    level_error: Floats
    # The variance of the trend's error, and how many years of that error the latest level has taken in.
    trend_error: Floats
    trend_in_level: Floats

    def variance(self, years: Floats) -> Floats:
        """Of the error in the level this far ahead."""
        return self.shock * years + self.level_error + (years + self.trend_in_level) ** 2 * self.trend_error


def smoothing(
    departures: Floats, noise: Floats, scatter: Floats, freedom: Floats, *, periods: int, trend_is_given: bool
) -> Smoothing:
    """Generalised least squares on the changes from year to year.

    `departures` are those changes less the trend, NaN where unknown. `scatter` is the variance of such a
    change in one of a year's `periods`, and has these degrees of freedom.
    """
    known = ~np.isnan(departures)
    count, departures = known.sum(axis=1), np.nan_to_num(departures)
    differences = np.diff(np.eye(noise.shape[1]), axis=0) * known[:, :, None]
    by_chance = (differences * noise[:, None, :]) @ differences.mT
    explained = ratio(np.trace(by_chance, axis1=1, axis2=2), count, 0.0)
    lacking = np.maximum(1 - freedom / LEAST_FREEDOM, 0)
    scatter = (1 - lacking) * scatter + lacking * (_USUAL_SHOCK**2 + periods * explained)
    # A little more than the noise is taken off, because a small book's scatter is often large by chance.
    shock = np.maximum(scatter - (periods + 0.5) * explained, np.minimum(scatter, _LEAST_SHOCK**2))
    least = 1e-9 * explained + 1e-24
    precision = np.linalg.inv(by_chance + (shock + least)[:, None, None] * np.eye(known.shape[1]))

    # The covariance of the latest year's noise with each change.
    latest = differences[:, :, -1] * noise[:, -1:]
    to_trend, to_noise = np.matvec(precision, 1.0 * known), np.matvec(precision, latest)
    trend_error = ratio(1, to_trend.sum(axis=1), 0.0)
    trend = np.vecdot(to_trend, departures) * trend_error * (not trend_is_given)
    return Smoothing(
        chance=np.vecdot(to_noise, departures - trend[:, None]),
        change=(trend - ratio(departures.sum(axis=1), count, 0.0)) * (not trend_is_given),
        shock=shock,
        level_error=np.maximum(noise[:, -1] - np.vecdot(to_noise, latest), 0),
        trend_error=np.where(count > 0, trend_error, scatter),
        trend_in_level=to_noise.sum(axis=1),
    )
