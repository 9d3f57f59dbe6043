"""The donors: the observed member-years, each kept whole, in groups of like expected cost."""

from dataclasses import dataclass, replace

import numpy as np

from medactuary.methods.solvency.model.cost_shapes import Empirical
from medactuary.methods.solvency.model.experience import Experience
from medactuary.methods.solvency.model.member_years.groups import (
    Grouping,
    YearlyCosts,
    find_grouping,
    fit_yearly_costs,
)
from medactuary.methods.solvency.model.member_years.pareto import Tail, fit_tail
from medactuary.numerics import Bools, Floats, Ints, Progress, ratio


@dataclass(frozen=True, eq=False)
class Donors:
    """Group g has the donors from `starts[g]` up to `starts[g + 1]`, the cheapest first.

    Donor d has the episodes from `first_episode[d]` up to `first_episode[d + 1]`.
    """

    yearly: YearlyCosts
    grouping: Grouping
    starts: Ints
    first_episode: Ints
    branch: Ints
    # Each episode's cost, over the mean in its group and branch.
    ratio: Floats
    # [branch, group]: episodes a year, their mean cost, and the donors' mean of `yearly.relative`.
    frequency: Floats
    cost: Floats
    relative: Floats
    # Of the ratios, by branch and group, where there are episodes.
    shapes: dict[tuple[int, int], Empirical]
    # The costliest donor, and what that year cost in the data.
    top: int
    largest: float
    tail: Tail | None

    @property
    def sizes(self) -> Ints:
        return np.diff(self.starts)


def find_donors(experience: Experience, pareto: bool, progress: Progress) -> Donors:
    members = replace(experience.members, exposure=np.minimum(experience.members.exposure, 1))
    experience = replace(experience, members=members, amount=_filled(experience))
    yearly = fit_yearly_costs(experience, progress)
    relative = yearly.relative(members.design)
    exposure = np.asarray(np.bincount(members.cell, members.exposure), dtype=float)
    grouping = find_grouping(relative, exposure)
    cell_group = grouping.groups(relative)
    donor, starts = _whole_years(cell_group[members.cell], members.exposure)
    sizes, donor, amount = np.diff(starts), donor[experience.member], experience.amount
    group = np.repeat(np.arange(len(sizes)), sizes)

    totals, tail = np.asarray(np.bincount(donor, amount, starts[-1]), dtype=float), None
    falling = np.argsort(-totals, kind="stable")
    if pareto:
        tail, stretch = fit_tail(totals[falling]), np.ones(len(totals))
        costliest = falling[: len(tail.totals)]
        stretch[costliest] = tail.totals / totals[costliest]
        amount = amount * stretch[donor]
    # In order of cost within each group, so that an even deal is even in cost too.
    place = np.argsort(np.lexsort((totals, group)))
    order, top = np.argsort(place[donor], kind="stable"), int(place[falling[0]])
    donor, branch, amount = place[donor][order], experience.branch[order], amount[order]

    slot, shape = branch * len(sizes) + group[donor], (experience.branches, len(sizes))
    count, total = (np.bincount(slot, each, shape[0] * shape[1]).reshape(shape) for each in (None, amount))
    cost = ratio(total, count, 1)
    ratios = amount / cost.ravel()[slot]
    shapes = _shapes(slot, ratios, donor == top, tail)
    return Donors(
        yearly,
        grouping,
        starts,
        first_episode=np.append(0, np.cumsum(np.bincount(donor, minlength=starts[-1]))),
        branch=branch.astype(np.int8),
        ratio=ratios,
        frequency=count / sizes,
        cost=cost,
        relative=np.array([np.bincount(cell_group, row * exposure) for row in relative]) / sizes,
        shapes={divmod(at, len(sizes)): each for at, each in shapes.items()},
        top=top,
        largest=float(totals.max()),
        tail=tail,
    )


def _filled(experience: Experience) -> Floats:
    """Blank amounts take evenly spaced costs of their branch, in a fixed shuffle, scaled to its mean."""
    amount, priced = experience.amount.copy(), experience.priced
    for branch in np.unique(experience.branch[~priced]):
        own = experience.branch == branch
        known, blanks = amount[own & priced if (own & priced).any() else priced], int(np.sum(own & ~priced))
        costs = np.quantile(known, (np.arange(blanks) + 0.5) / blanks)
        amount[own & ~priced] = np.random.default_rng(0).permutation(costs * known.mean() / costs.mean())
    return amount


def _whole_years(group: Ints, exposure: Floats) -> tuple[Ints, Ints]:
    """Each member's donor, and where each group's donors start.

    A full year is a donor. Part years are laid end to end, long and short in turn, and those whose middles
    fall in the same year make one, so that every episode counts once and no member's year is split.
    """
    donor, starts = np.empty(len(group), dtype=np.int64), [0]
    for at in range(int(group.max()) + 1):
        own = np.flatnonzero(group == at)
        own = own[np.argsort(-exposure[own], kind="stable")]
        # Short stays are often the costliest by the month: a year made of them alone would be a false tail.
        part = own[exposure[own] < 1]
        own[len(own) - len(part) :] = np.column_stack([part, part[::-1]]).ravel()[: len(part)]
        ends = np.cumsum(exposure[own])
        # Nudged off the whole and half years on which sums of months fall, and which rounding would decide.
        size = max(int(ends[-1] + 0.5 + 1e-7), 1)
        donor[own] = starts[-1] + np.minimum((ends - exposure[own] / 2 + 1e-7).astype(np.int64), size - 1)
        starts.append(starts[-1] + size)
    return donor, np.array(starts)


def _shapes(slot: Ints, ratios: Floats, on_top: Bools, tail: Tail | None) -> dict[int, Empirical]:
    """With a tail, the costliest donor's episodes come once for each factor, weighted by its chance."""
    weights = np.ones(len(slot))
    if tail:
        slot = np.append(slot[~on_top], np.tile(slot[on_top], len(tail.factors)))
        ratios = np.append(ratios[~on_top], np.outer(tail.factors, ratios[on_top]))
        weights = np.append(weights[~on_top], np.repeat(tail.chances, on_top.sum()))
    shapes, by_slot = {}, np.argsort(slot.astype(np.int16), kind="stable")
    for at, own in enumerate(np.split(by_slot, np.cumsum(np.bincount(slot))[:-1])):
        if len(own):
            rising = own[np.argsort(ratios[own])]
            shapes[at] = Empirical(ratios[rising], weights[rising])
    return shapes
