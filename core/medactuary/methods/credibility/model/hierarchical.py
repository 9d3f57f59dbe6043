"""Jewell's hierarchical model: each group leans on its parent, which leans on its own, to any depth."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.credibility.model.blending import Fit
from medactuary.methods.credibility.model.panel import Nesting, Panel
from medactuary.methods.credibility.model.variances import between_variance, credibility, own_experience
from medactuary.numerics import Floats, ratio


@dataclass(frozen=True, eq=False)
class Tier:
    """The members of one level of the hierarchy."""

    segments: Nesting
    # For each segment; NaN where no parent has two members. Both that and a negative one count as zero.
    between: Floats
    # For each member. A parent's mean is that of its members, weighted by their Z.
    mean: Floats
    z: Floats
    complement: Floats
    estimate: Floats
    error: Floats


@dataclass(frozen=True, eq=False)
class HierarchicalFit(Fit):
    # The levels above the groups, outermost first.
    tiers: tuple[Tier, ...]
    # Whether any parent has just one member with weight, and so says nothing of the variance below it.
    lone_member: bool


def hierarchical(panel: Panel, *, estimator: str = "unbiased") -> HierarchicalFit:
    """Gather means and variances from the groups upwards, then hand estimates down."""
    own = own_experience(panel)
    count = panel.groups.size
    segments = [Nesting(np.arange(count), count)]
    for level in reversed(panel.levels):
        segments.insert(0, level.within(segments[0]))

    # At each level, a member's mean varies about its truth by noise / weight.
    mean, weight, noise = own.mean, own.exposure, own.within
    climbed = []
    lone_member = False
    for level, members, parents in zip(panel.levels, segments, segments[1:], strict=False):
        between = between_variance(mean, weight, noise, level, parents, estimator)
        lone_member |= bool(np.any(level.total(weight > 0) == 1))
        a = np.fmax(between, 0)
        z = credibility(weight, noise[members.owner], a[members.owner])
        climbed.append((level, members, between, mean, z))
        # A level with no variance of its own passes its weights and its noise on unchanged.
        weight = np.where(a[members.owner] > 0, z, weight)
        mean, weight, noise = level.mean(mean, weight), level.total(weight), np.where(a > 0, a, noise)

    collective = np.where(weight > 0, mean, np.nan)
    estimate, square = collective, ratio(noise, weight)
    tiers = []
    for level, members, between, mean, z in reversed(climbed):
        complement = estimate[level.owner]
        estimate = z * mean + (1 - z) * complement
        square = (1 - z) * np.fmax(between, 0)[members.owner] + (1 - z) ** 2 * square[level.owner]
        tiers.append(Tier(members, between, mean, z, complement, estimate, np.sqrt(square)))
    *parent_tiers, last = tiers
    return HierarchicalFit(
        own,
        collective,
        own.within,
        last.between,
        last.z,
        last.complement,
        last.estimate,
        last.error,
        tuple(parent_tiers),
        lone_member,
    )
