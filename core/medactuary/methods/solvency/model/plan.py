"""A plan ready to simulate: its families, their fitted rates, its terms and its exact moments."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Self

import numpy as np

from medactuary.methods.solvency.model.cost_shapes import CostShape
from medactuary.methods.solvency.model.experience import Members
from medactuary.methods.solvency.model.terms import Terms
from medactuary.methods.solvency.model.three_part import CostModel, CountModel
from medactuary.numerics import Floats, Ints, Progress


@dataclass(frozen=True, eq=False)
class Rates:
    """One state of the world: episodes per member-year and the mean cost of each, [branch, cell]."""

    frequency: Floats
    cost: Floats

    def times(self, frequency: Floats | float = 1.0, cost: Floats | float = 1.0) -> "Rates":
        return Rates(self.frequency * frequency, self.cost * cost)


@dataclass(frozen=True, eq=False)
class Plan(ABC):
    """Members are in order of family: family h has those from `starts[h]` up to `starts[h + 1]`."""

    cell: Ints
    exposure: Floats
    starts: Ints
    rates: Rates
    terms: Terms

    @staticmethod
    def in_families(members: Members) -> tuple[Ints, Floats, Ints]:
        """The first three fields."""
        order = np.argsort(members.family, kind="stable")
        starts = np.append(0, np.cumsum(np.bincount(members.family)))
        return members.cell[order], members.exposure[order], starts

    @abstractmethod
    def mean_claims(self, cost: Floats) -> Floats:
        """E[L] of one episode's claim, [branch, cell]."""

    @property
    @abstractmethod
    def exact_moments(self) -> tuple[float, float]:
        """The mean and standard deviation of the year's claims, with process risk alone; NaN if unknown."""

    @property
    def families(self) -> int:
        return len(self.starts) - 1

    @property
    def branches(self) -> int:
        return len(self.rates.cost)

    @cached_property
    def cell_exposure(self) -> Floats:
        return np.asarray(np.bincount(self.cell, self.exposure, self.rates.cost.shape[1]), dtype=float)

    @property
    def episode_counts(self) -> Floats:
        """Expected in the year, [branch, cell]."""
        return self.rates.frequency * self.cell_exposure

    @property
    def expenditure(self) -> Floats:
        """What those episodes cost before any terms."""
        return self.episode_counts * self.rates.cost

    @cached_property
    def family_work(self) -> Floats:
        """What it takes to simulate a year of each family, counted in episodes."""
        return self.by_family(self.rates.frequency.sum(axis=0)) + np.diff(self.starts) * self.branches / 2

    def by_family(self, per_year: Floats) -> Floats:
        """Add up, for each family, something given per member-year in each cell."""
        return np.add.reduceat(per_year[self.cell] * self.exposure, self.starts[:-1])

    def expected_claims(self, rates: Rates) -> Floats:
        """The year's claims after each episode's terms alone, [branch, cell] (equation 12)."""
        means = self._fitted_claims if rates.cost is self.rates.cost else self.mean_claims(rates.cost)
        return rates.frequency * means * self.cell_exposure

    @cached_property
    def _fitted_claims(self) -> Floats:
        return self.mean_claims(self.rates.cost)

    def expected_in_each(self, states: Sequence[Rates], progress: Progress) -> Floats:
        """The expected claims, [state, branch, cell]."""
        expected = np.empty((len(states), *self.rates.cost.shape))
        for at, rates in enumerate(states):
            progress(at / len(states), "Finding the exact means")
            expected[at] = self.expected_claims(rates)
        return expected

    @cached_property
    def pays_nothing(self) -> bool:
        """Whether the terms leave less than a billionth of the expenditure to pay."""
        terms, annual = self.terms, self.terms.annual
        most = np.min([terms.episode_cap, terms.member_cap, terms.family_cap], axis=0).clip(max=annual.cap)
        if annual.limits_sharing or annual.coinsurance == 1:
            return not (annual.limits_sharing and most.any())
        return bool(self.expected_claims(self.rates)[most > 0].sum() < 1e-9 * self.expenditure.sum())


@dataclass(frozen=True, eq=False)
class EpisodePlan(Plan):
    """Under the paper's model, in which a member's episodes have independent branches and costs."""

    # One θ for all of a member's episodes, or one for each branch.
    theta: Floats
    shapes: tuple[CostShape, ...]

    @classmethod
    def of(cls, members: Members, counts: CountModel, costs: CostModel, terms: Terms, trend: float) -> Self:
        rates = Rates(counts.frequency(members.design), costs.cost(members.design) * (1 + trend))
        return cls(*cls.in_families(members), rates, terms, counts.theta, costs.shapes)

    def mean_claims(self, cost: Floats) -> Floats:
        return self.claim_moments(cost)[0]

    def claim_moments(self, cost: Floats, ceilings: Floats | None = None) -> tuple[Floats, Floats]:
        """E[L] and E[L²] of one episode's claim, [branch, cell]."""
        moments = [
            self.terms.claim_moments(j, shape, cost[j], inf if ceilings is None else ceilings[j])
            for j, shape in enumerate(self.shapes)
        ]
        return np.array([first for first, _ in moments]), np.array([second for _, second in moments])

    def claims_variance(self, first: Floats, second: Floats) -> float:
        """The variance of the year's total, if each episode adds an amount with these two moments."""
        means = self.rates.frequency * first
        streams = means.sum(axis=0, keepdims=True) if len(self.theta) == 1 else means
        squares = np.bincount(self.cell, self.exposure**2, means.shape[1])
        within = np.sum(self.rates.frequency * second @ self.cell_exposure)
        return float(within + np.sum(streams**2 @ squares / self.theta))

    @cached_property
    def exact_moments(self) -> tuple[float, float]:
        first, second = self.claim_moments(self.rates.cost)
        mean = np.sum(self.rates.frequency * first @ self.cell_exposure)
        return float(mean), float(np.sqrt(self.claims_variance(first, second)))
