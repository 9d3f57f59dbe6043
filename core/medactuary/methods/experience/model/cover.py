"""Who was covered when: spans that may overlap become stretches that do not."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from medactuary.methods.experience.model.days import first_day, last_day
from medactuary.numerics import Bools, Floats, Ints

# A member and a day make one sortable number. Every day of the years 1 to 9999 fits between two members.
_DAYS_APART, _DAY_ZERO = 1 << 23, 1 << 20


def _key(member: Ints, day: Ints) -> Ints:
    return member.astype(np.int64) * _DAYS_APART + (day + _DAY_ZERO)


@dataclass(frozen=True, eq=False)
class Cover:
    """Stretches of days, both ends included, in the order of member and time."""

    members: int
    member: Ints
    start: Ints
    end: Ints
    # What the member belongs to during the stretch: a number for each group and class of the user's.
    plan: Ints

    @cached_property
    def _bounds(self) -> Ints:
        return np.searchsorted(self.member, np.arange(self.members + 1))

    @cached_property
    def _stretches(self) -> Ints:
        return np.diff(self._bounds)

    def stretch(self, member: Ints, first: Ints, last: Ints) -> Ints:
        """Each member's latest stretch that has a day from `first` to `last`, or -1."""
        own = self._bounds[member]
        count = self._stretches[member]
        found = np.where(count > 0, own, 0)
        # Most members have one stretch, and need no search.
        several = np.flatnonzero(count > 1)
        found[several] = self._last_begun(own[several], count[several], last[several])
        return np.where((count > 0) & (self.start[found] <= last) & (self.end[found] >= first), found, -1)

    def _last_begun(self, first: Ints, count: Ints, day: Ints) -> Ints:
        """By halving each member's own stretches, which lie together. The first, if none has begun."""
        for _ in range(int(count.max(initial=1) - 1).bit_length()):
            half = count >> 1
            first, count = first + half * (self.start[first + half] <= day), count - half
        return first

    def counted(self, month: int, counting: str) -> tuple[Ints, Floats]:
        """The stretches that count in a month, and for how much of it."""
        first, last = _days_that_count(np.array(month), counting)
        found = np.flatnonzero((self.start <= last) & (self.end >= first))
        if counting == "days":
            days = np.minimum(self.end[found], last) - np.maximum(self.start[found], first) + 1
            return found, days / (last - first + 1)
        # A member has the month once, under the later plan.
        found = found[np.diff(self.member[found], append=-1) != 0]
        return found, np.ones(len(found))

    def plan_of_month(self, stretch: Ints, month: Ints, counting: str) -> Ints:
        """For claims in these stretches, the plan that has their member month, where another one does."""
        plan = self.plan[stretch]
        if counting != "days":
            member = self.member[stretch]
            several = np.flatnonzero(self._stretches[member] > 1)
            months, each = np.unique(month[several], return_inverse=True)
            first, last = _days_that_count(months, counting)
            holder = self.stretch(member[several], first[each], last[each])
            plan[several] = np.where(holder >= 0, self.plan[holder], plan[several])
        return plan


def _days_that_count(month: Ints, counting: str) -> tuple[Ints, Ints]:
    first, last = first_day(month), last_day(month)
    day = {"first": first, "fifteenth": first + 14, "last": last}.get(counting)
    return (first, last) if day is None else (day, day)


@dataclass(frozen=True, eq=False)
class Overlaps:
    """Of each span: whether it starts within an earlier one of its member, and of another plan."""

    any: Bools
    other_plan: Bools


def cover_of(members: int, member: Ints, start: Ints, end: Ints, plan: Ints) -> tuple[Cover, Overlaps]:
    """A day in several spans goes to the one that starts last; after a tie, to the later row."""
    order = np.argsort(_key(member, start), kind="stable")
    opens, closes, plan = _key(member, start)[order], _key(member, end + 1)[order], plan[order]
    reach = np.maximum.accumulate(closes)

    def holder(day: Ints, latest: Ints) -> Ints:
        """The last span up to `latest` that has the day, or -1."""
        found = np.where((latest >= 0) & (reach[latest] > day), latest, -1)
        ended = np.flatnonzero((found >= 0) & (closes[found] <= day))
        while len(ended):
            found[ended] -= 1
            ended = ended[closes[found[ended]] <= day[ended]]
        return found

    # Nothing changes between two neighbouring edges.
    edges = np.sort(np.concatenate([opens, closes]))
    edges = edges[np.diff(edges, prepend=-1) > 0]
    span = holder(edges, np.searchsorted(opens, edges, side="right") - 1)
    held = np.where(span >= 0, plan[span], -1)
    changes = np.diff(held, prepend=-2) != 0
    edges, held = edges[changes], held[changes]
    covered = np.flatnonzero(held >= 0)
    who, day = np.divmod(edges, _DAYS_APART)
    cover = Cover(
        members, who[covered], day[covered] - _DAY_ZERO, day[covered + 1] - _DAY_ZERO - 1, held[covered]
    )

    back = np.argsort(order)
    earlier = holder(opens, np.arange(len(opens)) - 1)
    return cover, Overlaps((earlier >= 0)[back], ((earlier >= 0) & (plan[earlier] != plan))[back])
