"""Draw families' episodes and apply the benefit terms: the step that both engines share.

Several states of the world use the same draws, so that the differences between them are precise:
episodes come at the highest of their frequencies, and each state keeps its share of them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.plan import EpisodePlan, Plan, Rates
from medactuary.methods.solvency.model.terms import Terms
from medactuary.numerics import Floats, Ints

# The work of one batch, in episodes: a few hundredths of a second.
BATCH_WORK = 600_000
# In one member's year and branch. Only a fit to data heaped on one member comes near it.
_MOST_EPISODES = 100_000


@dataclass(frozen=True, eq=False)
class Lives:
    """The members of some family-years, one entry each. `family` counts the family-years from 0."""

    family: Ints
    cell: Ints
    exposure: Floats

    @classmethod
    def of(cls, plan: Plan, families: Ints) -> "Lives":
        size = plan.starts[families + 1] - plan.starts[families]
        shift = plan.starts[families] - (np.cumsum(size) - size)
        family = np.repeat(np.arange(len(families)), size)
        member = np.arange(len(family)) + shift[family]
        return cls(family, plan.cell[member], plan.exposure[member])

    @property
    def families(self) -> int:
        return int(self.family[-1]) + 1


@dataclass(frozen=True, eq=False)
class Episodes:
    """Those of one branch."""

    life: Ints
    family: Ints
    cell: Ints
    # Cost over mean cost.
    ratio: Floats
    # Uniform draws that decide which states of the world keep the episode; None if all do.
    chance: Floats | None


@dataclass(frozen=True, eq=False)
class Sample:
    """Some family-years: first the plain ones, year after year, and then any that were added for the tail."""

    families: Ints
    lives: Lives
    drawn: list[Episodes]
    weights: Floats
    # Under the member-year model, whose year each life is given.
    donor: Ints | None = None


@dataclass(frozen=True)
class Batch:
    """Some years of the families from `first` up to `last`. Batches with one `block` share their years."""

    first: int
    last: int
    years: int
    block: int

    @property
    def families(self) -> Ints:
        return np.tile(np.arange(self.first, self.last), self.years)


@dataclass(frozen=True, eq=False)
class Payments:
    """Each is [branch, member] or [branch, family]."""

    # After each episode's terms.
    claims: Floats
    # After the terms per member and family.
    paid: Floats
    # After specific stop-loss.
    retained: Floats


@dataclass(frozen=True, eq=False)
class States:
    """States of the world that are simulated together."""

    # The highest of their frequencies.
    frequency: Floats
    # The share of those episodes that each keeps; None for all of them.
    shares: tuple[Floats | None, ...]
    costs: tuple[Floats, ...]

    @classmethod
    def of(cls, states: Sequence[Rates]) -> "States":
        top = np.maximum.reduce([state.frequency for state in states])
        shares = tuple(
            None if np.array_equal(state.frequency, top) else state.frequency / np.where(top > 0, top, 1)
            for state in states
        )
        return cls(top, shares, tuple(state.cost for state in states))


def draw_episodes(
    plan: EpisodePlan, states: States, lives: Lives, rng: Generator, large: tuple[Ints, Ints] | None = None
) -> list[Episodes]:
    """A year's episodes for each life, by branch.

    A negative binomial count split by a multinomial is a Poisson count in each branch, given the
    member's gamma-distributed proneness. `large` gives lives and branches that get one more episode, drawn
    large, and with it the higher proneness of a member who is known to have had an episode.
    """
    size, everyone = len(lives.cell), np.arange(len(lives.cell))
    thinned, shared = any(share is not None for share in states.shares), len(plan.theta) == 1
    extra_lives, extra_branches = large or (everyone[:0], everyone[:0])
    drawn, prone = [], lives.exposure
    for branch, shape in enumerate(plan.shapes):
        extra = extra_lives[extra_branches == branch]
        if branch == 0 or not shared:
            prone = lives.exposure * _proneness(
                plan.theta[branch], size, extra_lives if shared else extra, rng
            )
        expected = np.minimum(states.frequency[branch][lives.cell] * prone, _MOST_EPISODES)
        life = np.repeat(everyone, rng.poisson(expected))
        ratio = shape.draw(rng, len(life))
        if len(extra):
            life, ratio = np.append(life, extra), np.append(ratio, shape.draw_large(rng, len(extra)))
        chance = rng.random(len(life)) if thinned else None
        drawn.append(Episodes(life, lives.family[life], lives.cell[life], ratio, chance))
    return drawn


def member_payments(plan: Plan, states: States, state: int, lives: Lives, drawn: list[Episodes]) -> Payments:
    claims, covered = _member_claims(plan.terms, states, state, lives, drawn)
    return Payments(claims, *plan.terms.settle(claims, lives.family, covered))


def family_payments(plan: Plan, states: States, state: int, lives: Lives, drawn: list[Episodes]) -> Payments:
    """Members are told apart only as far as the terms need it."""
    terms, by_family = plan.terms, partial(totals, owner=lives.family, owners=lives.families)
    if terms.annual.specific.retention < np.inf:
        members = member_payments(plan, states, state, lives, drawn)
        return Payments(by_family(members.claims), by_family(members.paid), by_family(members.retained))
    if terms.by_member:
        claims, covered = _member_claims(terms, states, state, lives, drawn)
        claims, owed = by_family(claims), by_family(terms.before_family_caps(claims, lives.family, covered))
    else:
        families = [episodes.family for episodes in drawn]
        claims = owed = _added(terms.claims, states, state, drawn, families, lives.families)
    paid = np.minimum(owed, terms.family_cap[:, None])
    return Payments(claims, paid, paid)


def totals(amounts: Floats, owner: Ints, owners: int) -> Floats:
    """Add up the columns of `amounts` by their owner."""
    return np.array([np.bincount(owner, row, owners) for row in amounts])


def batches_of(
    plan: Plan, years: int, most_years: int | None = None, *, effort: float = 1, block: int = 0
) -> list[Batch]:
    """Split some years of the plan into batches, whose blocks count on from `block`.

    `effort` is how many times the usual work is done on each episode.
    """
    work = effort * np.cumsum(plan.family_work)
    if work[-1] <= BATCH_WORK:
        step = min(int(BATCH_WORK // work[-1]), most_years or years)
        spans = [min(step, years - done) for done in range(0, years, step)]
        return [Batch(0, plan.families, span, at) for at, span in enumerate(spans, block)]
    parts = int(np.ceil(work[-1] / BATCH_WORK))
    inner = np.searchsorted(work, work[-1] * np.arange(1, parts) / parts)
    edges = np.unique([0, *inner, plan.families]).tolist()
    return [Batch(first, last, 1, block + year) for year in range(years) for first, last in pairwise(edges)]


def _proneness(theta: float, size: int, known: Ints, rng: Generator) -> Floats:
    if np.isinf(theta):
        return np.ones(size)
    gamma = rng.standard_gamma(theta, size)
    gamma[known] += rng.standard_exponential(len(known))
    return gamma / theta


def _member_claims(
    terms: Terms, states: States, state: int, lives: Lives, drawn: list[Episodes]
) -> tuple[Floats, Floats | None]:
    """The claims, and if an out-of-pocket maximum needs it, what they would be with no cost sharing."""
    by_member = states, state, drawn, [episodes.life for episodes in drawn], len(lives.cell)
    covered = _added(terms.covered, *by_member) if terms.annual.limits_sharing else None
    return _added(terms.claims, *by_member), covered


def _added(
    claim: Callable[[int, Floats], Floats],
    states: States,
    state: int,
    drawn: list[Episodes],
    owners: list[Ints],
    size: int,
) -> Floats:
    share, cost = states.shares[state], states.costs[state]
    claims = np.empty((len(drawn), size))
    for branch, episodes in enumerate(drawn):
        owed = claim(branch, cost[branch][episodes.cell] * episodes.ratio)
        if share is not None and episodes.chance is not None:
            owed *= episodes.chance < share[branch][episodes.cell]
        claims[branch] = np.bincount(owners[branch], owed, size)
    return claims
