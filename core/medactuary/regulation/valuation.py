"""The valuation date and the choice of rule set, worded once for every method that offers them."""

import re
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from medactuary.analysis import Fix, InputError, Inputs, Notice, Place, option
from medactuary.regulation.rule_sets import RULE_SETS, RuleSet, in_force

_YEAR_LAST = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4})")


def valuation_option(section: str = "") -> str:
    """The field `valuation`. Declare it before `rules`."""
    words = "Such as 2026-12-31. It shows which rule set is in force. Blank: not checked."
    return option("", "Valuation date", words, section=section)


def rules_option(section: str = "") -> str:
    """The field `rules`."""
    return option(
        "eu-2019",
        "Rule set",
        "The dated constants of the standard formula.",
        choices={name: rules.title for name, rules in RULE_SETS.items()},
        section=section,
        recommended=_recommended,
        recommended_when="the rule set in force on the valuation date",
    )


def valuation_day(text: str) -> date | None:
    """The date in the option `valuation`; None if it is blank."""
    if not text:
        return None
    if day := _day(text):
        return day
    problem = f"The valuation date '{text}' is not a date, or can be read in two ways."
    raise InputError("bad-option", problem, "Write it as in 2026-12-31.", Place(option="valuation"))


def rule_set_notices(rules: RuleSet, day: date | None) -> Iterator[Notice]:
    """What the rule set is, and a warning if it is not the one in force on that day."""
    place = Place(option="rules")
    span = f"for {rules.first_day} to {rules.last_day}" if rules.last_day else f"from {rules.first_day}"
    yield Notice("rule-set", "info", f"The rule set {rules.name} is {span}. {rules.unconfirmed}", place)
    if day is None:
        return
    proper = in_force(day)
    if proper is None:
        text = f"No rule set on offer was in force on {day}: the standard σ were different then."
        yield Notice("rule-set-date", "warning", text, Place(option="valuation"))
    elif proper.name != rules.name:
        text = f"The rule set {rules.name} is not in force on {day}. The recommended one is {proper.name}."
        yield Notice("rule-set-date", "warning", text, place, Fix.of(f"Use {proper.name}", rules=proper.name))


def _recommended(inputs: Inputs, options: Any) -> str | None:
    day = _day(options.valuation)
    rules = in_force(day) if day else None
    return rules.name if rules else None


def _day(text: str) -> date | None:
    try:
        if not (found := _YEAR_LAST.fullmatch(text)):
            return datetime.fromisoformat(text).date()
        first, second = int(found[1]), int(found[3])
        if found[2] == ".":  # nobody writes the month first with points
            return date(int(found[4]), second, first)
        month, day = sorted((first, second))
        return date(int(found[4]), month, day) if day > 12 or day == month else None
    except ValueError:
        return None
