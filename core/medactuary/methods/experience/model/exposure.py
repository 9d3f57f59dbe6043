"""Member months by period, group and class."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from medactuary.methods.experience.model.cover import Cover
from medactuary.methods.experience.model.days import age_in
from medactuary.numerics import Bools, Floats, Ints, Progress


@dataclass(frozen=True, eq=False)
class Membership:
    """Cover with all that decides a member month's cell: (group × kinds + kind) × bands + age band."""

    cover: Cover
    counting: str
    # Of each plan.
    group: Ints
    # What the class holds but for age.
    kind: Ints
    groups: int
    kinds: int
    # Of each member.
    birth_month: Ints
    born_on_first: Ints
    birth_known: Bools
    age_basis: str
    # The lowest age of each band, from 0; none where age is no part of the class. Unknown ages come last.
    age_bands: tuple[int, ...]

    @property
    def bands(self) -> int:
        return len(self.age_bands) + 1

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of groups and of classes."""
        return self.groups, self.kinds * self.bands

    def age(self, member: Ints, month: ArrayLike) -> Ints:
        return age_in(month, self.birth_month[member], self.born_on_first[member], self.age_basis)

    def cell(self, member: Ints, plan: Ints, month: ArrayLike) -> Ints:
        cell = ((self.group * self.kinds + self.kind) * self.bands)[plan]
        if not self.age_bands:
            return cell
        band_of_age = np.searchsorted(self.age_bands, np.arange(self.age_bands[-1] + 1), side="right") - 1
        band = band_of_age[np.minimum(self.age(member, month), self.age_bands[-1])]
        return cell + np.where(self.birth_known[member], band, len(self.age_bands))

    def member_months(self, months: range, progress: Progress) -> Floats:
        """By month, group and class."""
        cover, (groups, classes) = self.cover, self.shape
        found = np.zeros((len(months), groups * classes))
        for at, month in enumerate(months):
            progress(at / len(months), "Counting member months")
            stretch, share = cover.counted(month, self.counting)
            cell = self.cell(cover.member[stretch], cover.plan[stretch], month)
            found[at] = np.bincount(cell, share, groups * classes)
        return found.reshape(len(months), groups, classes)

    def months_of_each(self, months: range) -> Floats:
        """Each member's months. Anyone whose few days the rule does not count has those days."""

        def counted_by(counting: str) -> Floats:
            total = np.zeros(len(self.cover.member))
            for month in months:
                stretch, share = self.cover.counted(month, counting)
                total[stretch] += share
            return np.bincount(self.cover.member, total, self.cover.members).astype(np.float64)

        found = counted_by(self.counting)
        return found if self.counting in ("any", "days") else np.where(found > 0, found, counted_by("days"))
