"""Cells of a submission that fit neither the insurer's own last year nor the market.

Every yardstick is a median, so that a wrong figure cannot hide by moving what it is measured against.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from medactuary.methods.equalisation.model.market import Experience, Market
from medactuary.numerics import Bools, Floats, Ints, Progress, ratio

# A suspect is out by at least this factor, and by this many standard deviations.
FACTOR_ON_LAST_YEAR, FACTOR_ON_MARKET = 1.5, 3.0
DEVIATIONS = 6
# The least standard deviations of a large cell's logarithm.
_YEARLY_CHANGE, _BENEFIT_LEVEL = 0.05, 0.15
# In person-years: a cell that should hold fewer may well be empty.
_TOO_MANY_TO_MISS = 30
_FEWEST_FOR_A_MARKET = 3
_FEWEST_PEERS, _FEWEST_CELLS = 5, 15
# The median of a squared standard normal variable.
_MEDIAN_SQUARE = 0.455


@dataclass(frozen=True, eq=False)
class Suspects:
    """Cells of the market, each with the figures expected there; one that is not in doubt is as submitted."""

    year: Ints
    insurer: Ints
    risk_class: Ints
    exposure: Floats
    benefits: Floats
    # What they are expected from: the insurer's last year, or else the market.
    by_last_year: Bools

    def __len__(self) -> int:
        return len(self.year)

    @property
    def cells(self) -> tuple[Ints, Ints, Ints]:
        return self.year, self.insurer, self.risk_class

    def taken(self, which: Ints | Bools) -> "Suspects":
        return Suspects(*(getattr(self, field.name)[which] for field in fields(self)))

    def replaced_in(self, market: Market) -> Market:
        exposure, benefits = market.exposure.copy(), market.benefits.copy()
        exposure[self.cells], benefits[self.cells] = self.exposure, self.benefits
        return market.restated(exposure, benefits)


@dataclass(frozen=True, eq=False)
class _Yardstick:
    """What is expected of each cell, and the logarithm of the submission over it; NaN where none is."""

    exposure: Floats
    rate: Floats
    exposure_gap: Floats
    rate_gap: Floats

    @classmethod
    def sized(cls, now: Experience, exposure: Floats, rate: Floats, usual_size: float) -> "_Yardstick":
        """Scaled to the size that most of an insurer's figures show, so that a merger is no fault."""
        votes = np.hstack([_log(now.exposure, exposure), _log(now.benefits, exposure * rate)])
        size = _median(np.hstack([votes, np.full((len(votes), 1), usual_size)]).T)
        exposure = exposure * np.exp(size)[:, None]
        rates = np.where(now.exposure > 0, now.rates, np.nan)
        return cls(exposure, rate, _log(now.exposure, exposure), _gap(rates, rate))


class _Finding(NamedTuple):
    """For every cell of a year: whether it is suspect, and if so the last three fields of Suspects."""

    suspect: Bools
    exposure: Floats
    benefits: Floats
    by_last_year: Bools


def can_screen(market: Market, year: int) -> bool:
    has_last_year = year > 0 and bool((market.present[year] & market.present[year - 1]).any())
    return has_last_year or market.present[year].sum() >= _FEWEST_FOR_A_MARKET


def screen(market: Market, progress: Progress) -> Suspects:
    nobody = np.zeros_like(market.exposure[0])
    before = Experience(nobody, nobody)
    market_before, found = _like_the_market(before), []
    for year in range(len(market.years)):
        progress(year / len(market.years), "Screening the submissions")
        now = Experience(market.exposure[year], market.benefits[year])
        market_now = _like_the_market(now)
        cells, units = (
            _wrong_cells(now, before, market_now, market_before),
            _wrong_units(now, before, market_now),
        )
        suspect, *expected = (np.where(units.suspect, *pair) for pair in zip(units, cells, strict=True))
        insurer, risk_class = np.nonzero(suspect)
        found.append(
            [np.full(len(insurer), year), insurer, risk_class, *(part[suspect] for part in expected)]
        )
        before, market_before = now, market_now
    return Suspects(*map(np.concatenate, zip(*found, strict=True)))


def _wrong_cells(
    now: Experience, before: Experience, market: _Yardstick, market_before: _Yardstick
) -> _Finding:
    own = _like_last_year(now, before)
    # A move towards the market is last year's fault put right.
    rate_moved = _outlying(own.rate_gap, own.exposure, _YEARLY_CHANGE, FACTOR_ON_LAST_YEAR)
    rate_moved &= ~(np.abs(market.rate_gap) < np.abs(market_before.rate_gap))
    exposure_moved = _outlying(own.exposure_gap, own.exposure, _YEARLY_CHANGE, FACTOR_ON_LAST_YEAR)
    exposure_moved &= ~(np.abs(market.exposure_gap) < np.abs(market_before.exposure_gap))
    rate_is_odd = _outlying(market.rate_gap, now.exposure, _BENEFIT_LEVEL, FACTOR_ON_MARKET)

    empty = (now.exposure == 0) & now.exposure.any(axis=0)
    submitted = (now.members > 0)[:, None] | _lost_insurers(now, before)[:, None]
    vanished = empty & submitted & (own.exposure >= _TOO_MANY_TO_MISS)
    due = (market.exposure >= _TOO_MANY_TO_MISS) & (now.members > 0)[:, None]
    # The insurer's own last year knows better than the market how few it has in a class.
    lacking = empty & due & (before.exposure == 0) & (3 * (empty & due).sum(axis=0) <= due.sum(axis=0))

    by_last_year = rate_moved | exposure_moved | vanished
    exposure = np.where(by_last_year, own.exposure, market.exposure)
    rate = np.where(by_last_year, own.rate, market.rate)
    exposure_off, benefits_off = np.abs([_gap(now.exposure, exposure), _gap(now.benefits, exposure * rate)])
    # The mix of members differs too much between insurers for the market to put both figures in doubt.
    lead = np.where(by_last_year, 0.5, 1.0)
    doubt_exposure = empty | (exposure_off > lead * benefits_off) | (by_last_year & ~(benefits_off >= 0))
    doubt_benefits = empty | ~doubt_exposure | (benefits_off > lead * exposure_off)
    exposure = np.where(by_last_year | empty, exposure, ratio(now.benefits, rate))
    exposure = np.where(doubt_exposure, exposure, now.exposure)
    benefits = np.where(doubt_benefits, exposure * rate, now.benefits)
    suspect = (by_last_year | rate_is_odd | lacking) & (exposure > 0) & np.isfinite(benefits)
    return _Finding(suspect, exposure, benefits, by_last_year)


def _wrong_units(now: Experience, before: Experience, market: _Yardstick) -> _Finding:
    """Whole submissions that are far out, also where no single cell is large enough to show it."""
    priced = ~np.isnan(market.rate_gap)
    paid, due = (
        (part * priced).sum(axis=1) for part in (now.benefits, now.exposure * np.nan_to_num(market.rate))
    )
    wrong = _outlying(_gap(paid, due), now.members, _BENEFIT_LEVEL, FACTOR_ON_MARKET) & (paid > 0)
    wrong &= _beyond(_median(market.rate_gap.T), FACTOR_ON_MARKET) & (priced.sum(axis=1) > 2)
    wrong &= now.members >= _TOO_MANY_TO_MISS
    times = np.where(wrong, ratio(paid, due), 1.0)
    growth = np.abs([_log(now.members, before.members), _log(now.paid, before.paid)])
    in_exposure = np.where(np.isnan(growth).any(axis=0), in_months(times), growth[0] > growth[1])
    return _Finding(
        wrong[:, None] & (now.exposure > 0),
        now.exposure * np.where(in_exposure, times, 1)[:, None],
        now.benefits / np.where(in_exposure, 1, times)[:, None],
        np.zeros_like(priced),
    )


def in_months(times: Floats) -> Bools:
    """Whether rates that are this multiple of those expected look like rates for a month."""
    return (times > 1 / 20) & (times < 1 / 7)


def _like_last_year(now: Experience, before: Experience) -> _Yardstick:
    """Last year's cells, moved as each class has moved."""
    peers = _peers(np.minimum(before.exposure, now.exposure))

    def moved(new: Floats, old: Floats) -> Floats:
        changes = np.where(peers, _log(new, old), np.nan)
        overall = np.full((1, changes.shape[1]), np.nan_to_num(_median(changes.ravel())))
        return old * np.exp(_median(np.vstack([changes, overall])))

    return _Yardstick.sized(now, moved(now.exposure, before.exposure), moved(now.rates, before.rates), 0.0)


def _like_the_market(now: Experience) -> _Yardstick:
    """The typical mix of members and the typical rates."""
    peers = _peers(now.exposure)
    enough = peers.sum(axis=0) >= _FEWEST_FOR_A_MARKET
    rate = np.where(enough, _median(np.where(peers, now.rates, np.nan)), np.nan)
    mix = _median(np.where(peers, ratio(now.exposure, now.members[:, None]), np.nan))
    return _Yardstick.sized(now, np.broadcast_to(mix, now.exposure.shape), rate, np.nan)


def _peers(exposure: Floats) -> Bools:
    """The larger half of the insurers in each class: the others' rates are mostly chance."""
    size = np.where(exposure > 0, exposure.sum(axis=1, keepdims=True), 0)
    rank = np.argsort(np.argsort(-size, axis=0, kind="stable"), axis=0)
    return (exposure > 0) & (rank < np.maximum((exposure > 0).sum(axis=0) / 2, _FEWEST_PEERS))


def _lost_insurers(now: Experience, before: Experience) -> Bools:
    """Those that are gone, if most of their members have not turned up elsewhere."""
    gone = (now.members == 0) & (before.members > 0)
    shrinkage = np.exp(np.fmin(_median(_log(now.members, before.members)), 0))
    return gone & (now.members.sum() < shrinkage * (before.members.sum() - before.members[gone].sum() / 2))


def _outlying(gap: Floats, exposure: Floats, least: float, factor: float) -> Bools:
    """A gap's variance has a part that all cells share, seen in the largest, and one that falls with size."""
    known = ~np.isnan(gap) & (exposure > 0)
    if not known.any():
        return known
    order = np.argsort(exposure[known], kind="stable")
    squares, size = gap[known][order] ** 2 / _MEDIAN_SQUARE, exposure[known][order]
    large, small = np.s_[-max(len(size) // 4, _FEWEST_CELLS) :], np.s_[: max(len(size) // 2, _FEWEST_CELLS)]
    shared = 0.0
    for _ in range(3):
        by_chance = max(float(np.median(((squares - shared) * size)[small])), 0)
        shared = max(float(np.median((squares - by_chance / size)[large])), 0)
    shared = max(shared, least**2)
    # Only chance can take a cost to zero, so the shared part is set against the logarithm on both sides.
    logarithm = np.where(gap > 0, gap, 3 * np.log(np.maximum(1 + gap / 3, 1e-9)))
    beyond_chance = ratio(shared, logarithm**2) + ratio(by_chance, exposure * gap**2) < DEVIATIONS**-2
    return known & beyond_chance & _beyond(gap, factor)


def _beyond(gap: Floats, factor: float) -> Bools:
    return (gap > np.log(factor)) | (gap < 3 * (np.cbrt(1 / factor) - 1))


def _log(values: Floats, expected: Floats) -> Floats:
    return np.log(np.where((values > 0) & (expected > 0), ratio(values, expected), np.nan))


def _gap(values: Floats, expected: Floats) -> Floats:
    """The logarithm of the ratio; below 1 a cube root, since chance can take a small cell's cost to zero."""
    times = np.where(expected > 0, ratio(values, expected), np.nan).clip(0)
    return np.where(times > 1, np.log(np.maximum(times, 1)), 3 * (np.cbrt(times) - 1))


def _median(values: Floats) -> Floats:
    """Of the known values along the first axis; NaN if there are none."""
    ordered, count = np.sort(values, axis=0), np.sum(~np.isnan(values), axis=0, keepdims=True)
    middle = (np.take_along_axis(ordered, at, axis=0)[0] for at in ((count - 1) // 2, count // 2))
    return np.add(*middle) / 2
