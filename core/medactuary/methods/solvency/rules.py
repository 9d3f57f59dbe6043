"""The dated rule sets of the standard formula. A filing names one, so it recomputes whatever the date."""

import tomllib
from dataclasses import dataclass
from datetime import date

from medactuary_resources import RULES


@dataclass(frozen=True)
class RuleSet:
    title: str
    first_day: date
    last_day: date
    source: str
    unconfirmed: str
    multiple: float
    premium_sigma: float
    reserve_sigma: float
    correlation: float
    diversifiable: float
    equalisation_divisor: float
    fewest_years: int
    credibility: list[float]


RULE_SETS = {
    path.stem: RuleSet(**tomllib.loads(path.read_text(encoding="utf-8")))
    for path in sorted(RULES.glob("*.toml"))
}
