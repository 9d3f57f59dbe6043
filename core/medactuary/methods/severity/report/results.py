"""Everything that one run works out, before it is put into words."""

from dataclasses import dataclass
from functools import cached_property

from medactuary.analysis import CheckedTable, Floats
from medactuary.methods.severity.model.averages import GroupResult, Settings
from medactuary.methods.severity.model.limits import Ladder, Prices, price
from medactuary.methods.severity.model.study import Study
from medactuary.methods.severity.report.privacy import fewest, own_caps, people_by_group

_MOST_GROUPS_DRAWN = 30


@dataclass(frozen=True, eq=False)
class Results:
    table: CheckedTable
    groups: tuple[GroupResult, ...]
    settings: Settings
    # Which of each group's corrections is the answer.
    fit: str
    limits_known: bool
    ladder: Ladder
    study: Study | None

    @property
    def level(self) -> float:
        return self.settings.level

    @property
    def fitted(self) -> list[GroupResult]:
        return [one for one in self.groups if one.fitting]

    @property
    def capped(self) -> list[GroupResult]:
        return [one for one in self.groups if one.group.capped_count]

    @property
    def priced(self) -> list[GroupResult]:
        return [one for one in self.groups if self.fit in one.corrections]

    @property
    def corrected(self) -> list[GroupResult]:
        return [one for one in self.capped if self.fit in one.corrections]

    @property
    def drawn(self) -> list[GroupResult]:
        return largest(self.fitted)

    @cached_property
    def people(self) -> dict[str, int]:
        """Behind the figures of each group, by its label."""
        return people_by_group([one.group for one in self.groups])

    def people_corrected(self, one: GroupResult) -> int:
        return fewest(self.people[one.group.label], own_caps(one.group))

    def prices(self, one: GroupResult, limits: Floats, base: int) -> Prices:
        if one.splice:
            return one.splice.prices(limits, base)
        return price(one.corrections[self.fit].fit, limits, base)


def largest(groups: list[GroupResult]) -> list[GroupResult]:
    """The groups to draw, in their own order."""
    kept = set(sorted(groups, key=lambda one: -len(one.group))[:_MOST_GROUPS_DRAWN])
    return [one for one in groups if one in kept]
