"""Draw families' episodes and apply the benefit terms: the step that both engines share.

Several states of the world use the same draws, so that the differences between them are precise:
episodes come at the highest of their frequencies, and each state keeps its share of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.plan import Plan, Rates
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
    plan: Plan, states: States, lives: Lives, rng: Generator, large: tuple[Ints, Ints] | None = None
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
    claims = _claims(plan, states, state, drawn, [episodes.life for episodes in drawn], len(lives.cell))
    return Payments(claims, *plan.terms.settle(claims, lives.family))


def family_payments(plan: Plan, states: States, state: int, lives: Lives, drawn: list[Episodes]) -> Payments:
    if not plan.terms.by_member:
        claims = _claims(plan, states, state, drawn, [episodes.family for episodes in drawn], lives.families)
        paid = np.minimum(claims, plan.terms.family_cap[:, None])
        return Payments(claims, paid, paid)
    members = member_payments(plan, states, state, lives, drawn)
    claims, paid = (
        totals(amounts, lives.family, lives.families) for amounts in (members.claims, members.paid)
    )
    insured = members.retained is not members.paid
    return Payments(claims, paid, totals(members.retained, lives.family, lives.families) if insured else paid)


def totals(amounts: Floats, owner: Ints, owners: int) -> Floats:
    """Add up the columns of `amounts` by their owner."""
    return np.array([np.bincount(owner, row, owners) for row in amounts])


def batches_of(
    plan: Plan, years: int, most_years: int | None = None, *, effort: float = 1
) -> list[tuple[int, int, int]]:
    """Split some years of the plan into batches: first family, the family after the last, and years.

    `effort` is how many times the usual work is done on each episode.
    """
    work = effort * np.cumsum(plan.family_work)
    if work[-1] <= BATCH_WORK:
        step = min(int(BATCH_WORK // work[-1]), most_years or years)
        return [(0, plan.families, min(step, years - done)) for done in range(0, years, step)]
    parts = int(np.ceil(work[-1] / BATCH_WORK))
    inner = np.searchsorted(work, work[-1] * np.arange(1, parts) / parts)
    edges = np.unique([0, *inner, plan.families]).tolist()
    return [(edges[part], edges[part + 1], 1) for part in range(len(edges) - 1)] * years


def _proneness(theta: float, size: int, known: Ints, rng: Generator) -> Floats:
    if np.isinf(theta):
        return np.ones(size)
    gamma = rng.standard_gamma(theta, size)
    gamma[known] += rng.standard_exponential(len(known))
    return gamma / theta


def _claims(
    plan: Plan, states: States, state: int, drawn: list[Episodes], owners: list[Ints], size: int
) -> Floats:
    share, cost = states.shares[state], states.costs[state]
    claims = np.empty((plan.branches, size))
    for branch, episodes in enumerate(drawn):
        owed = plan.terms.claims(branch, cost[branch][episodes.cell] * episodes.ratio)
        if share is not None and episodes.chance is not None:
            owed *= episodes.chance < share[branch][episodes.cell]
        claims[branch] = np.bincount(owners[branch], owed, size)
    return claims
