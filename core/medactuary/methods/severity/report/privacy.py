"""How many people stand behind each figure, allowing for what subtraction reveals."""

from collections.abc import Sequence

import numpy as np

from medactuary.analysis import Floats, Ints
from medactuary.methods.severity.model.group import Group


def people_by_group(groups: Sequence[Group]) -> dict[str, int]:
    """The mean of all is shown, so a group also tells of all the smaller ones together."""
    people, smaller = {}, 0
    for group in sorted(groups, key=len):
        people[group.label] = min(len(group), smaller or len(group))
        smaller += len(group)
    return people


def fewest(*counts: int) -> int:
    """Of sets whose sums can be worked out; an empty one tells of nobody."""
    return min(count for count in counts if count)


def own_caps(group: Group) -> int:
    """Costs capped at an amount that is no stated limit. Their correction can be solved for that amount."""
    return int(np.count_nonzero(group.capped & ~np.isclose(group.costs, group.limits)))


def count_up_to(group: Group, limits: Floats) -> Ints:
    """A stated limit is known, so the costs capped at it hide nobody."""
    unknown = group.costs[~(group.capped & np.isclose(group.costs, group.limits))]
    return np.searchsorted(unknown, limits, side="right").astype(np.int64)


def people_by_limit(group: Group, limits: Floats, base: int) -> Ints:
    """Two limited means give the sum of the costs between their limits, and the mean is one of them.

    So each tells of the costs below it, and of those in the next band above that has any. With its factor it
    gives the base limit's too, even if that row is withheld.
    """
    below = count_up_to(group, np.append(limits, np.inf))
    next_band = below[np.minimum(np.searchsorted(below, below[:-1], side="right"), len(limits))] - below[:-1]
    of_base = fewest(len(group), below[base], below[-1] - below[base])
    bands = zip(below[:-1], next_band, np.abs(below[:-1] - below[base]), strict=True)
    return np.array([fewest(of_base, *counts) for counts in bands])
