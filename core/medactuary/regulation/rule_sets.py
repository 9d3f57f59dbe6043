"""The dated rule sets of the standard formula. A filing names one, so it recomputes whatever the date."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from medactuary_resources import RULES

# The segments of health insurance that is not similar to life insurance, in the order of Annex XIV.
SEGMENTS = ("medical-expense", "income-protection", "workers-compensation", "non-proportional")
MEDICAL_EXPENSE = SEGMENTS[0]


@dataclass(frozen=True, eq=False)
class RuleSet:
    """`rules["multiple"]` is a constant. Those of a family have dotted names: `mcr_alpha.medical-expense`."""

    name: str
    title: str
    first_day: date
    last_day: date | None
    source: str
    # What was not read in the legal text.
    unconfirmed: str
    # The constants, or families of them, that rest on one secondary source.
    single_source: tuple[str, ...]
    fewest_years: int
    credibility: tuple[float, ...]
    unrated_insurers: tuple[tuple[float, float], ...]
    constants: Mapping[str, float]

    def __getitem__(self, name: str) -> float:
        return self.constants[name]

    def family(self, name: str) -> dict[str, float]:
        """The constants of one family, by the rest of their names."""
        start = f"{name}."
        return {key[len(start) :]: value for key, value in self.constants.items() if key.startswith(start)}

    def rests_on_one_source(self, constant: str) -> bool:
        return constant in self.single_source or constant.partition(".")[0] in self.single_source

    def with_constants(self, changes: Mapping[str, float]) -> "RuleSet":
        return replace(self, constants={**self.constants, **changes})


def _flattened(tree: Mapping[str, Any], start: str = "") -> Iterator[tuple[str, float]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{start}{key}.")
        else:
            yield start + key, float(value)


def _read(name: str) -> RuleSet:
    own = tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
    earlier = vars(_read(own["amends"])) if "amends" in own else {"constants": {}}
    facts = earlier | own
    return RuleSet(
        name=name,
        title=own["title"],
        first_day=own["first_day"],
        last_day=own.get("last_day"),
        source=own["source"],
        unconfirmed=own["unconfirmed"],
        single_source=tuple(own["single_source"]),
        fewest_years=facts["fewest_years"],
        credibility=tuple(facts["credibility"]),
        unrated_insurers=tuple((ratio, default) for ratio, default in facts["unrated_insurers"]),
        constants=earlier["constants"] | dict(_flattened(own["constants"])),
    )


_FOLDER = RULES / "solvency-ii"
RULE_SETS = {path.stem: _read(path.stem) for path in sorted(_FOLDER.glob("*.toml"))}


def in_force(day: date) -> RuleSet | None:
    """None for a day before the earliest rule set."""
    covering = (rules for rules in RULE_SETS.values() if rules.first_day <= day <= (rules.last_day or day))
    return next(covering, None)
