"""Everything that one run works out, before it is put into words."""

from dataclasses import dataclass

from medactuary.analysis import CheckedTable
from medactuary.methods.severity.model.averages import GroupResult, Settings
from medactuary.methods.severity.model.limits import Ladder
from medactuary.methods.severity.model.study import Study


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
