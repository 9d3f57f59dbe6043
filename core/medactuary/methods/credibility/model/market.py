"""The market: each segment's level of cost from period to period, and where that level is heading."""

from dataclasses import dataclass, replace

import numpy as np

from medactuary.methods.credibility.model.panel import Panel
from medactuary.methods.credibility.model.smoothing import LEAST_FREEDOM, Smoothing, smoothing
from medactuary.numerics import Floats, ratio

_MOST_PERIODS = 240
# Segments × periods.
_MOST_LEVELS = 5_000_000
# The trend is the mean of this many yearly changes, and its error is judged from twice as many.
TREND_YEARS = 5


@dataclass(frozen=True, eq=False)
class Market:
    """A row for each segment. Levels and growth are logarithms."""

    # The time of each segment's last period, which is the last column of `levels`.
    last: Floats
    levels: Floats
    # Changes are taken over this many periods: a year, or half of a history shorter than two.
    lag: int
    # In one period; NaN where the history shows no change to take it from.
    growth: Floats
    # The variance of one change about the trend, and the number of changes behind it.
    variance: Floats
    changes: Floats
    # The last change less the mean of those before it, and that in their standard deviations; else NaN.
    jump: Floats
    jump_score: Floats
    # The last column is the season of the last period.
    seasons: Floats
    # The part of the latest year's level that is put down to chance, and not carried forward.
    chance: Floats

    @property
    def freedom(self) -> Floats:
        return np.maximum(self.changes - 1, LEAST_FREEDOM)

    def level_at(self, time: float) -> Floats:
        """The latest year's mean level, moved on at the trend; for one whole period, in its season."""
        ahead, latest = time - self.last, self.levels[:, -self.lag :].mean(axis=1) - self.chance
        level = latest + np.nan_to_num(self.growth) * self.lag * self.years_to(time)
        if time % 1:
            return level
        return level + self.seasons[np.arange(len(level)), (ahead.astype(np.int64) - 1) % self.lag]

    def years_to(self, time: float) -> Floats:
        """From the middle of the latest year."""
        return (time - self.last + (self.lag - 1) / 2) / self.lag

    def smoothed(self, panel: Panel, within: Floats, *, trend_is_given: bool) -> tuple["Market", Smoothing]:
        """Allowing for chance in the levels. `within` is s² over the square of the mean cost."""
        size, periods = self.levels.shape
        segment = panel.segments.owner
        cell = segment * periods + (panel.time - self.last[segment]).astype(np.int64) + periods - 1
        by_period = np.bincount(cell, panel.exposure, size * periods).reshape(size, periods)
        count = min(periods // self.lag, TREND_YEARS + 1)
        exposure, levels = (
            part[:, -count * self.lag :].reshape(size, count, -1) for part in (by_period, self.levels)
        )
        seen = np.sum(exposure > 0, axis=2)
        noise = ratio(within[:, None] * ratio(1, exposure, 0.0).sum(axis=2), seen**2, 0.0)
        departures = (
            np.diff(np.where(seen > 0, levels.mean(axis=2), np.nan)) - self.growth[:, None] * self.lag
        )
        freedom = np.maximum(self.changes - 1, 1)
        found = smoothing(
            departures, noise, self.variance, freedom, periods=self.lag, trend_is_given=trend_is_given
        )
        return replace(self, growth=self.growth + found.change / self.lag, chance=found.chance), found

    def factors(self, panel: Panel, time: float) -> Floats:
        """For each cell, what brings its cost to the level of this time."""
        segment = panel.segments.owner
        column = (panel.time - self.last[segment]).astype(np.int64) - 1
        change = self.level_at(time)[segment] - self.levels[segment, column]
        return np.exp(np.minimum(change, 100))


def longest_history(segments: int) -> int:
    """The most periods that the market is followed through."""
    return max(min(_MOST_PERIODS, _MOST_LEVELS // segments), 2)


def market_of(panel: Panel, per_year: int, given_growth: float | None = None) -> Market:
    """The panel spans at most `longest_history` periods."""
    last = np.nan_to_num(panel.segments.highest(panel.time), neginf=0)
    observed = _chained(panel, last)
    levels = _interpolated(observed)
    lag = max(min(per_year, levels.shape[1] // 2), 1)
    growth = _mean((levels[:, lag:] - levels[:, :-lag])[:, -TREND_YEARS * lag :]) / lag
    used = growth if given_growth is None else np.full(len(last), given_growth)
    step = np.nan_to_num(used)[:, None]

    gaps = (observed[:, lag:] - observed[:, :-lag] - step * lag)[:, -2 * TREND_YEARS * lag :]
    changes = np.sum(~np.isnan(gaps), axis=1).astype(np.float64)
    # One change shows no scatter, so the trend is then taken to be as uncertain as it is large.
    lone = np.nan_to_num(growth * lag) ** 2 + np.nansum(gaps**2, axis=1)
    variance = np.where(changes > 1, ratio(np.nansum(gaps**2, axis=1), changes - 1), lone)

    line = step * np.arange(levels.shape[1])
    seasons = _seasons(observed - line, lag) if lag == per_year else np.zeros((len(last), lag))
    # Where a segment has no level yet, its own mean stands in, moved along the trend.
    levels = np.where(np.isnan(levels), line + np.nan_to_num(_mean(levels - line))[:, None], levels)
    return Market(last, levels, lag, used, variance, changes, *_jump(gaps), seasons, np.zeros(len(last)))


def _chained(panel: Panel, last: Floats) -> Floats:
    """Each period's level, linked by the groups seen before: a change in the mix of groups is no trend.

    NaN where a period has no cost. A group counts by the harmonic mean of its two exposures, so that
    neither of its two costs can bring much noise.
    """
    size = panel.groups.size
    back = (last[panel.segments.owner] - panel.time).astype(np.int16)
    order = np.argsort(-back, kind="stable")
    periods = np.split(order, np.cumsum(np.bincount(back, minlength=2)[::-1])[:-1])
    levels = np.full((size, len(periods)), np.nan)
    relative, exposure = np.zeros((2, panel.cells.size))
    mix = np.ones(size)
    for column, cells in enumerate(periods):
        group, segment = panel.cells.owner[cells], panel.segments.owner[cells]
        weight, rate = panel.exposure[cells], panel.rate[cells]
        link = weight * exposure[group] / (weight + exposure[group])
        now, before, cost, total = (
            np.bincount(segment, part, size)
            for part in (link * rate, link * relative[group], weight * rate, weight)
        )
        mean = ratio(cost, total, 0.0)
        level = np.where((now > 0) & (before > 0), ratio(now, before), mean / mix)
        level[mean <= 0] = np.nan
        known = ~np.isnan(level[segment])
        relative[group[known]], exposure[group[known]] = (rate / level[segment])[known], weight[known]
        mix = np.where(mean > 0, mean / level, mix)
        levels[:, column] = np.log(level)
    return levels


def _interpolated(levels: Floats) -> Floats:
    """Gaps filled by a straight line; NaN is left before the first level and after the last."""
    count, at = levels.shape[1], np.arange(levels.shape[1])
    before = np.maximum.accumulate(np.where(np.isnan(levels), 0, at), axis=1)
    after = np.minimum.accumulate(np.where(np.isnan(levels), count - 1, at)[:, ::-1], axis=1)[:, ::-1]
    left, right = (np.take_along_axis(levels, side, axis=1) for side in (before, after))
    return left + (right - left) * ratio(at - before, after - before, 0.0)


def _jump(changes: Floats) -> tuple[Floats, Floats]:
    earlier = changes[:, :-1]
    count, mean = np.sum(~np.isnan(earlier), axis=1), _mean(earlier)
    variance = ratio(np.nansum((earlier - mean[:, None]) ** 2, axis=1) * (count + 1), count * (count - 1))
    jump = changes[:, -1] - mean
    return jump, jump / np.sqrt(variance + 1e-12)


def _seasons(detrended: Floats, per_year: int) -> Floats:
    """Each season's mean departure from its year, with the credibility that the recent years give it."""
    count = min(detrended.shape[1] // per_year, TREND_YEARS)
    years = detrended[:, -count * per_year :].reshape(len(detrended), count, per_year)
    departures = years - years.mean(axis=2, keepdims=True)
    whole = np.sum(~np.isnan(departures[:, :, 0]), axis=1)
    pattern = ratio(np.nansum(departures, axis=1), whole[:, None], 0.0)
    noise = ratio(np.nansum((departures - pattern[:, None]) ** 2, axis=(1, 2)), whole * (whole - 1), np.inf)
    return pattern * np.maximum(1 - ratio(noise, np.sum(pattern**2, axis=1), 1.0), 0)[:, None]


def _mean(values: Floats) -> Floats:
    """Of each row's known values; NaN if it has none."""
    return ratio(np.nansum(values, axis=1), np.sum(~np.isnan(values), axis=1))
