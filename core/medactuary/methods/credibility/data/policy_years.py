"""Policy years that are dated by each group's renewal, and so look like scattered months or quarters."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from medactuary.analysis import CheckedTable, Floats, Ints, Timeline, remembered
from medactuary.methods.credibility.data.groups import groups_of, numbered

_DAYS = 365.25
# In years: a leap day or a renewal on a weekend must not make another year.
_SLACK = 0.02
# Of the steps from one period of a group to its next, the share that must be whole years.
_MOSTLY = 0.8


@dataclass(frozen=True, eq=False)
class PolicyYears:
    """The latest policy year is made of those that start in the twelve months up to the latest start."""

    # The starts as they were read, and how many of their steps make a year.
    starts: Timeline
    length: float
    latest: int

    def since_latest(self, steps: Ints) -> Floats:
        return (steps - self.latest) / self.length

    def year(self, steps: Ints) -> Ints:
        return np.ceil(self.since_latest(steps) - _SLACK).astype(np.int64)

    @property
    def timeline(self) -> Timeline:
        """Step 0 is the latest policy year."""
        years = self.year(self.starts.steps)
        first, last = (
            self._calendar_year(int(step)) for step in (self.starts.steps[years == 0][0], self.latest)
        )

        def label(step: int) -> str:
            return f"policy year {first + step}" + (f"/{(last + step) % 100:02}" if first < last else "")

        return Timeline(years, 1, label)

    def renewal(self, step: int, year: int) -> str:
        """The start, in that policy year, of a group that once started at this step."""
        label = self.starts.label(step)
        calendar_year = self._calendar_year(step)
        return label.replace(
            str(calendar_year), str(calendar_year + year - self.year(np.array([step]))[0]), 1
        )

    def _calendar_year(self, step: int) -> int:
        found = re.search(r"\d{4}", self.starts.label(step))
        return int(found[0]) if found else 0


def policy_years_in(table: CheckedTable) -> PolicyYears | None:
    """If each group's periods are a year apart though the periods themselves are not years."""
    return remembered("credibility policy years", [table], (), lambda: _found(table))


def _found(table: CheckedTable) -> PolicyYears | None:
    timeline = table.timelines["period"]
    length = _steps_in_a_year(timeline)
    seen = table.numbers("exposure") > 0 if table.has("exposure") else np.ones(len(table), dtype=bool)
    if length is None or not seen.any():
        return None
    group, period = groups_of(table).of_row[seen], table.codes("period")[seen]
    _, first = numbered(group, period)
    steps = timeline.steps[period[first]]
    apart = (np.diff(steps) / length)[np.diff(group[first]) == 0]
    whole = (np.abs(apart - np.round(apart)) < _SLACK) & (apart > 0.5)
    if not len(apart) or whole.mean() < _MOSTLY:
        return None
    return PolicyYears(timeline, length, int(steps.max()))


def _steps_in_a_year(timeline: Timeline) -> float | None:
    if timeline.per_year is not None:
        return {1: None, 52: _DAYS / 7}.get(timeline.per_year, timeline.per_year)
    step = int(timeline.steps[0])
    is_day = 0 < step <= date.max.toordinal() and timeline.label(step) == date.fromordinal(step).isoformat()
    return _DAYS if is_day else None
