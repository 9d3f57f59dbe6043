"""A plan whose members live donors' years, and the ways in which donors are dealt to them."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.episodes import Batch, Episodes, Lives, Sample
from medactuary.methods.solvency.model.experience import Members
from medactuary.methods.solvency.model.member_years.donors import Donors
from medactuary.methods.solvency.model.plan import Plan, Rates
from medactuary.methods.solvency.model.terms import Terms
from medactuary.numerics import Floats, Ints


@dataclass(frozen=True, eq=False)
class DonorPlan(Plan):
    """A donor's costs in each branch are rescaled by the member's expected cost over that of the group."""

    donors: Donors
    # For each cell, and [branch, cell].
    group: Ints
    rescaling: Floats

    @classmethod
    def of(cls, members: Members, donors: Donors, terms: Terms, trend: float) -> Self:
        relative = donors.yearly.relative(members.design)
        group = donors.grouping.groups(relative)
        rescaling = relative / donors.relative[:, group]
        rates = Rates(donors.frequency[:, group], donors.cost[:, group] * rescaling * (1 + trend))
        members = replace(members, exposure=np.minimum(members.exposure, 1))
        return cls(*cls.in_families(members), rates, terms, donors, group, rescaling)

    def mean_claims(self, cost: Floats) -> Floats:
        cells = [np.flatnonzero(self.group == at) for at in range(len(self.donors.sizes))]
        means = np.zeros(cost.shape)
        for (branch, group), shape in self.donors.shapes.items():
            if len(own := cells[group]):
                means[branch, own] = self.terms.claim_moments(branch, shape, cost[branch, own])[0]
        return means

    @property
    def exact_moments(self) -> tuple[float, float]:
        return float(self.expected_claims(self.rates).sum()), np.nan

    @cached_property
    def grouped(self) -> list[Ints]:
        """The members of each group."""
        group = self.group[self.cell]
        return [np.flatnonzero(group == at) for at in range(len(self.donors.sizes))]

    def deal_evenly(self, years: int, rng: Generator) -> Ints:
        """Donors [year, member], each used as often as the next: a fair sample of families, not of years."""
        dealt = np.empty((years, len(self.cell)), dtype=np.int64)
        for own, start, size in zip(self.grouped, self.donors.starts, self.donors.sizes, strict=False):
            draws = years * len(own)
            picks = (rng.permutation(draws) * size + rng.integers(size)) // max(draws, 1)
            dealt[:, own] = start + picks.reshape(years, len(own))
        return dealt

    def deal(self, years: int, rng: Generator) -> tuple[Ints, Ints]:
        """Donors [year, member], drawn independently, and then with the donors taken as a sample.

        The second is Pólya's urn, which is the Bayesian bootstrap: a donor who is drawn is put back twice.
        """
        group, turn = self.group[self.cell], np.empty(len(self.cell), dtype=np.int64)
        for own in self.grouped:
            turn[own] = np.arange(len(own))
        shape, size, queue = (years, len(group)), self.donors.sizes[group], np.concatenate(self.grouped)
        fresh = self.donors.starts[group] + rng.integers(size, size=shape)
        earlier, head = rng.integers(size + turn, size=shape) - size, np.argsort(queue) - turn
        copied = queue[head + np.where(earlier < 0, turn, earlier)]
        while not np.array_equal(further := np.take_along_axis(copied, copied, axis=1), copied):
            copied = further
        return fresh, np.take_along_axis(fresh, copied, axis=1)

    def episodes(
        self, lives: Lives, donor: Ints, rng: Generator, factor: Floats | None = None
    ) -> list[Episodes]:
        """A member insured for part of the year has each episode with that chance.

        `factor` multiplies each life's costs; without it, that of a Pareto tail is drawn.
        """
        donors, first = self.donors, self.donors.first_episode[donor]
        count = donors.first_episode[donor + 1] - first
        life = np.repeat(np.arange(len(donor)), count)
        episode = np.arange(len(life)) + (first - np.cumsum(count) + count)[life]
        branch = donors.branch[episode]
        if len(part := np.flatnonzero((lives.exposure < 1)[life])):
            branch[part[rng.random(len(part)) >= lives.exposure[life[part]]]] = self.branches
        order = np.argsort(branch, kind="stable")
        life, ratio = life[order], donors.ratio[episode[order]]
        if factor is None and donors.tail:
            factor, on_top = np.ones(len(donor)), donor == donors.top
            factor[on_top] = rng.choice(donors.tail.factors, on_top.sum(), p=donors.tail.chances)
        if factor is not None:
            ratio *= factor[life]
        edges = np.append(0, np.cumsum(np.bincount(branch, minlength=self.branches)[: self.branches]))
        family, cell = lives.family[life], lives.cell[life]
        spans = (slice(*pair) for pair in pairwise(edges))
        return [Episodes(life[own], family[own], cell[own], ratio[own], chance=None) for own in spans]


class EvenDraws:
    """Family-years from even deals. What is drawn depends on neither the terms nor the trend."""

    def __init__(self, plan: DonorPlan, rng: Generator) -> None:
        self._plan, entropy = plan, int(rng.integers(2**63))
        self._dealt = lru_cache(4)(
            lambda block, years: plan.deal_evenly(years, np.random.default_rng([entropy, block]))
        )

    def plain(self, batch: Batch, rng: Generator) -> Sample:
        lives, donor = self._lives(batch)
        drawn = self._plan.episodes(lives, donor, rng)
        return Sample(batch.families, lives, drawn, np.ones(lives.families), donor)

    def draw(self, batch: Batch, rng: Generator) -> Sample:
        """Under a Pareto tail, a family with the costliest donor comes once for each factor."""
        if not (tail := self._plan.donors.tail):
            return self.plain(batch, rng)
        (lives, donor), top, more = self._lives(batch), self._plan.donors.top, len(tail.factors) - 1
        hit, weights = np.unique(lives.family[donor == top]), np.ones(lives.families)
        weights[hit] = tail.chances[0]
        weights = np.append(weights, np.repeat(tail.chances[1:], len(hit)))
        factors = np.append(np.full(lives.families, tail.factors[0]), np.repeat(tail.factors[1:], len(hit)))
        donor = np.append(donor, np.tile(donor[np.isin(lives.family, hit)], more))
        families = np.append(batch.families, np.tile(batch.families[hit], more))
        lives = Lives.of(self._plan, families)
        drawn = self._plan.episodes(lives, donor, rng, np.where(donor == top, factors[lives.family], 1))
        return Sample(families, lives, drawn, weights, donor)

    def _lives(self, batch: Batch) -> tuple[Lives, Ints]:
        members = slice(self._plan.starts[batch.first], self._plan.starts[batch.last])
        return Lives.of(self._plan, batch.families), self._dealt(batch.block, batch.years)[:, members].ravel()
