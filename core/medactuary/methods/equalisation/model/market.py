"""The market as arrays: n_i(x) and B_i(x) for each year, and its treatments."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from medactuary.numerics import Bools, Floats, Ints, ratio

# In place of a position, for a row that names no year, class or insurer and so holds for every one.
BLANK = -1


def laid_out(values: Floats, at: tuple[Ints, ...], shape: tuple[int, ...]) -> Floats:
    """An array holding the total of the values at each position."""
    totals = np.bincount(np.ravel_multi_index(at, shape), values, math.prod(shape))
    return np.asarray(totals, dtype=np.float64).reshape(shape)


@dataclass(frozen=True, eq=False)
class Experience:
    """One year: a row for each insurer that has members, a column for each class."""

    exposure: Floats  # n_i(x)
    benefits: Floats  # B_i(x)

    @cached_property
    def members(self) -> Floats:
        """n_i"""
        return self.exposure.sum(axis=1)

    @cached_property
    def paid(self) -> Floats:
        """B_i"""
        return self.benefits.sum(axis=1)

    @cached_property
    def rates(self) -> Floats:
        """D_i(x), with 0 where an insurer has nobody; no scheme gives such a cell any weight."""
        return ratio(self.benefits, self.exposure, 0.0)

    @cached_property
    def class_rates(self) -> Floats:
        """D(x)"""
        return ratio(self.benefits.sum(axis=0), self.exposure.sum(axis=0), 0.0)

    @property
    def unit_costs(self) -> Floats:
        """D_i"""
        return self.paid / self.members

    @property
    def average(self) -> float:
        """D"""
        return float(self.paid.sum() / self.members.sum())


@dataclass(frozen=True, eq=False)
class RatingClasses:
    """The market before rating classes are added up: a row for each rating class of each insurer."""

    labels: tuple[str, ...]
    insurer: Ints
    rating_class: Ints
    exposure: Floats
    benefits: Floats


@dataclass(frozen=True, eq=False)
class Market:
    """Arrays run over year, insurer and class. Benefits with no exposure are not in them."""

    years: tuple[str, ...]
    insurers: tuple[str, ...]
    classes: tuple[str, ...]
    exposure: Floats
    benefits: Floats
    rated: RatingClasses | None

    @cached_property
    def present(self) -> Bools:
        """Which insurers have members in each year."""
        return self.exposure.sum(axis=2) > 0

    def names(self, insurers: Ints) -> tuple[str, ...]:
        return tuple(self.insurers[insurer] for insurer in insurers)

    def first_years(self, count: int) -> "Market":
        """Insurers and classes keep their positions, also those that come only later."""
        rated = self.rated and replace(
            self.rated, exposure=self.rated.exposure[:count], benefits=self.rated.benefits[:count]
        )
        exposure, benefits = self.exposure[:count], self.benefits[:count]
        return Market(self.years[:count], self.insurers, self.classes, exposure, benefits, rated)

    def restated(self, exposure: Floats, benefits: Floats) -> "Market":
        """Other figures. Rating classes keep their shares of a cell, or take their shares of the insurer."""
        if (rated := self.rated) is None:
            return replace(self, exposure=exposure, benefits=benefits)
        owner = rated.insurer
        overall = ratio(rated.exposure.sum(axis=(0, 2)), self.exposure.sum(axis=(0, 2))[owner], 0.0)
        members = np.where(
            self.exposure[:, owner] > 0, ratio(rated.exposure, self.exposure[:, owner]), overall[:, None]
        )
        cost = np.where(self.benefits[:, owner] != 0, ratio(rated.benefits, self.benefits[:, owner]), members)
        rated = replace(rated, exposure=members * exposure[:, owner], benefits=cost * benefits[:, owner])
        return replace(self, exposure=exposure, benefits=benefits, rated=rated)


@dataclass(frozen=True, eq=False)
class Treatments:
    """The rows of the table, by position; `cell` numbers each treatment within each class."""

    year: Ints
    insurer: Ints
    cell: Ints
    episodes: Floats
    benefits: Floats
    # The insurer has members in the row's year.
    in_market: Bools

    def of_year(self, year: int, insurers: Ints) -> Experience | None:
        """H_i(x, g) in the place of exposure, so that the rates are a_i(x, g)."""
        rows = np.isin(self.year, [BLANK, year]) & (self.episodes > 0) & np.isin(self.insurer, insurers)
        if not rows.any():
            return None
        cells, column = np.unique(self.cell[rows], return_inverse=True)
        shape = (len(insurers), len(cells))
        at = (np.searchsorted(insurers, self.insurer[rows]), column)
        return Experience(laid_out(self.episodes[rows], at, shape), laid_out(self.benefits[rows], at, shape))
