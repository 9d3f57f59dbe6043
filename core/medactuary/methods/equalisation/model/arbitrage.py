"""Arbitrage between pairs of insurers: the measures (4.3), (6.6) and (7.3), and what minimises them.

All three have one form. Rows are insurers (in section 7, their rating classes) and columns are classes
(in section 6, treatments within classes). The weights are v_ij(x) = factor_ij(x) · size_i(x) · size_j(x),
so no array by insurer, insurer and class is ever built.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from medactuary.methods.equalisation.model.market import Experience
from medactuary.numerics import Bools, Floats, Ints, ratio


@dataclass(frozen=True, eq=False)
class Allocation:
    """Unit costs after equalisation."""

    unit_costs: Floats
    # Where the weights cut the market: each row's part, from 0. No money passes between parts.
    parts: Ints | None = None


@dataclass(frozen=True, eq=False)
class Factors:
    """A symmetric matrix over all insurers, and the entries (i, j, value) that differ in single classes."""

    shared: Floats
    by_class: Mapping[int, tuple[Ints, Ints, Floats]]
    # The insurer of each row of the measure.
    insurers: Ints

    def blocks(self, classes: int) -> Iterator[tuple[list[int], Floats]]:
        """Groups of classes, each with its matrix of factors."""
        rows = np.ix_(self.insurers, self.insurers)
        yield [x for x in range(classes) if x not in self.by_class], self.shared[rows]
        for x, (first, second, values) in self.by_class.items():
            matrix = self.shared.copy()
            matrix[first, second] = matrix[second, first] = values
            yield [x], matrix[rows]


@dataclass(frozen=True, eq=False)
class Measure:
    """Σ v_ij(x) · (d̃_i − d̃_j − rates_i(x) + rates_j(x))²"""

    size: Floats
    rates: Floats
    factors: Factors | None = None

    def across(self, values: Floats) -> Floats:
        """Σ_j v_ij(x) · values_j(x)"""
        weighted = self.size * values
        if self.factors is None:
            return self.size * weighted.sum(axis=0)
        for classes, matrix in self.factors.blocks(values.shape[1]):
            weighted[:, classes] = matrix @ weighted[:, classes]
        return self.size * weighted

    @cached_property
    def weights(self) -> Floats:
        """v_i(x) of (4.6)"""
        return self.across(np.ones_like(self.size))

    def pairs(self) -> Floats:
        """v_ij of (4.6)"""
        if self.factors is None:
            return self.size @ self.size.T
        total = np.zeros((len(self.size), len(self.size)))
        for classes, matrix in self.factors.blocks(self.size.shape[1]):
            total += matrix * (self.size[:, classes] @ self.size[:, classes].T)
        return total

    def centred(self, values: Floats) -> Floats:
        """Values less the mean of their class: the measure is the same, and no digits cancel."""
        return values - ratio((self.weights * values).sum(axis=0), self.weights.sum(axis=0), 0.0)

    def gaps(self, values: Floats) -> Floats:
        """Σ_j v_ij(x) · (values_i(x) − values_j(x))"""
        return self.weights * values - self.across(values)

    def total(self, unit_costs: Floats) -> float:
        """The value of the measure."""
        errors = self.centred(unit_costs[:, None] - self.rates)
        return max(2 * float((errors * self.gaps(errors)).sum()), 0)

    def residual(self, unit_costs: Floats) -> float:
        """S of section 5: the root of the measure per unit of weight; NaN if nothing has weight."""
        weight = float(self.weights.sum())
        return np.sqrt(self.total(unit_costs) / weight) if weight else np.nan

    def worth(self, share: float) -> "Measure":
        """The same measure, with weights that add up to `share`."""
        weight = float(self.weights.sum())
        return replace(self, size=self.size * np.sqrt(share / weight if weight else 0))


def by_membership(counts: Floats) -> Floats:
    """The sizes that give the weights of (5.3), n_i(x) · n_j(x) / n(x)."""
    return ratio(counts, np.sqrt(counts.sum(axis=0)), 0.0)


def least_arbitrage(year: Experience, measures: Sequence[Measure]) -> Allocation:
    """The balanced unit costs that minimise the sum of the measures: Theorems 4.1, 6.1 and 7.1."""
    pull = np.sum([measure.gaps(measure.centred(measure.rates)).sum(axis=1) for measure in measures], axis=0)
    size = np.hstack([measure.size for measure in measures])
    if size.shape[1] < len(size) and all(measure.factors is None for measure in measures):
        levels, parts = _through_classes(size, pull)
    else:
        levels, parts = _solve(np.sum([measure.pairs() for measure in measures], axis=0), pull)
    # The equations fix only differences within a part; the balance (4.14) fixes the level.
    # The second round takes up what rounding leaves when the first shift is large.
    for _ in range(2):
        shortfall = np.bincount(parts, year.paid - year.members * levels) / np.bincount(parts, year.members)
        levels = levels + shortfall[parts]
    return Allocation(levels, parts)


def _through_classes(size: Floats, pull: Floats) -> tuple[Floats, Ints]:
    """(4.13) as one equation per class in place of one per insurer, which weights with no factors allow."""
    mass = size * size.sum(axis=0)
    total = mass.sum(axis=1)
    mix = ratio(mass, total[:, None], 0.0)
    means, parts = _solve(mass.T @ mix, mix.T @ pull)
    own = np.where(total > 0, parts[mix.argmax(axis=1)], -1 - np.arange(len(size)))
    return ratio(pull, total, 0.0) + mix @ means, np.unique(own, return_inverse=True)[1]


def _solve(links: Floats, pull: Floats) -> tuple[Floats, Ints]:
    """Solve [diag(V·1) − V]·d = pull, holding the most strongly linked row of each part at 0."""
    np.fill_diagonal(links, 0)
    strength = links.sum(axis=1)
    # A link that rounding would lose at both of its ends is none.
    parts = _parts(links > 1e-13 * np.minimum.outer(strength, strength))
    order = np.argsort(-strength, kind="stable")
    free = np.ones(len(links), dtype=bool)
    free[order[np.unique(parts[order], return_index=True)[1]]] = False
    system = -links[np.ix_(free, free)] / strength[free, None]
    np.fill_diagonal(system, 1 + 1e-15)
    levels = np.zeros(len(links))
    levels[free] = np.linalg.solve(system, pull[free] / strength[free])
    return levels, parts


def _parts(linked: Bools) -> Ints:
    """Number the groups of rows that are linked, directly or through others."""
    parts = np.full(len(linked), -1)
    part = 0
    while (parts < 0).any():
        reached = np.array([parts.argmin()])
        while len(reached):
            parts[reached] = part
            reached = np.flatnonzero(linked[reached].any(axis=0) & (parts < 0))
        part += 1
    return parts
