"""What-if questions, as the user puts them. A name is an option's, or `TABLE:COLUMN`; values are text."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from medactuary.analysis import InputError

MOST_SCENARIOS = 200

Changes = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Variation:
    name: str
    values: tuple[str, ...]


@dataclass(frozen=True)
class Case:
    """One scenario. The user names those that are given one by one."""

    title: str
    changes: Changes


@dataclass(frozen=True)
class Goal:
    """Find the value of `name` at which the headline is `target`. A blank bound is searched for."""

    headline: str
    target: float
    name: str
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Scenarios:
    variations: tuple[Variation, ...] = ()
    # Every combination of the variations, or else one change at a time.
    crossed: bool = True
    cases: tuple[Case, ...] = ()
    goal: Goal | None = None

    def __bool__(self) -> bool:
        return bool(self.variations or self.cases or self.goal)

    @property
    def names(self) -> tuple[str, ...]:
        named = (name for case in self.cases for name, _ in case.changes)
        return tuple(dict.fromkeys((*(item.name for item in self.variations), *named)))

    @property
    def count(self) -> int:
        sizes = [len(item.values) for item in self.variations]
        return (math.prod(sizes) if self.crossed and sizes else sum(sizes)) + len(self.cases)

    @property
    def worded(self) -> str:
        parts = [f"{item.name} = {', '.join(item.values)}" for item in self.variations]
        parts += [] if self.crossed else ["one at a time"]
        parts += [f"'{case.title}': {', '.join(map(' = '.join, case.changes))}" for case in self.cases]
        parts += (
            [f"seek {self.goal.headline} = {self.goal.target:g} by {self.goal.name}"] if self.goal else []
        )
        return "; ".join(parts) or "none"

    def every_case(self) -> list[Case]:
        if self.count > MOST_SCENARIOS:
            text = f"These are {self.count:,} scenarios, and {MOST_SCENARIOS} is the most."
            raise InputError("too-many-scenarios", text, "Give fewer values, or change one thing at a time.")
        pairs = [[(item.name, value) for value in item.values] for item in self.variations]
        singly = [(pair,) for values in pairs for pair in values]
        varied = list(product(*pairs)) if self.crossed and pairs else singly
        return [*(Case("", changes) for changes in varied), *self.cases]

    def content(self) -> dict[str, Any]:
        """As a workbook stores them. These keys are part of its format."""
        goal = self.goal
        content = {
            "vary": [[item.name, list(item.values)] for item in self.variations],
            "crossed": self.crossed,
            "cases": [[case.title, [list(change) for change in case.changes]] for case in self.cases],
            "goal": goal and [goal.headline, goal.target, goal.name, goal.low, goal.high],
        }
        return content if self != Scenarios() else {}

    @classmethod
    def from_content(cls, content: Mapping[str, Any]) -> "Scenarios":
        return cls(
            tuple(Variation(name, tuple(values)) for name, values in content.get("vary", ())),
            content.get("crossed", True),
            tuple(Case(title, tuple(map(tuple, changes))) for title, changes in content.get("cases", ())),
            Goal(*content["goal"]) if content.get("goal") else None,
        )


def variations_of(pairs: Iterable[tuple[str, str]]) -> tuple[Variation, ...]:
    """The values that were given for one name belong together."""
    values: dict[str, dict[str, None]] = {}
    for name, value in pairs:
        values.setdefault(name, {})[value.strip()] = None
    return tuple(Variation(name, tuple(given)) for name, given in values.items())
