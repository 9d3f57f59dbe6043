"""The same insurer under other constants: the two rule sets, and which constants matter."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from medactuary.methods.scr.model.capital import Capital, capital_of
from medactuary.methods.scr.model.insurer import Insurer
from medactuary.regulation.constants import family_of
from medactuary.regulation.rule_sets import RULE_SETS, RuleSet


@dataclass(frozen=True, eq=False)
class Comparison:
    before: Capital
    after: Capital
    # By family of constants: what each amount gains when it changes, after the families ahead of it.
    causes: dict[str, dict[str, float]]


def compared(insurer: Insurer, chosen: str, overrides: Mapping[str, float]) -> Comparison:
    """From the last rule set but one to the last, changing one family of constants at a time."""
    old, new = (_overridden(rules, RULE_SETS[chosen], overrides) for rules in list(RULE_SETS.values())[-2:])
    changes: dict[str, dict[str, float]] = {}
    for name, value in new.constants.items():
        if value != old[name]:
            changes.setdefault(family_of(name), {})[name] = value
    before = so_far = capital_of(insurer, old)
    causes = {}
    for family, values in changes.items():
        further = capital_of(insurer, so_far.rules.with_constants(values))
        causes[family] = {item: amount - so_far[item] for item, amount in further.amounts.items()}
        so_far = further
    return Comparison(before, capital_of(insurer, new), causes)


def constants_that_matter(insurer: Insurer, capital: Capital, names: Iterable[str]) -> tuple[str, ...]:
    """Those without which some amount would differ."""

    def matters(name: str) -> bool:
        without = capital_of(insurer, capital.rules.with_constants({name: 0.0}))
        return any(abs(without[item] - amount) > 0 for item, amount in capital.amounts.items())

    return tuple(filter(matters, names))


def _overridden(rules: RuleSet, chosen: RuleSet, overrides: Mapping[str, float]) -> RuleSet:
    """An override is of the chosen rule set, and carries over where the other publishes the same value."""
    alike = {name: value for name, value in overrides.items() if rules[name] == chosen[name]}
    return rules.with_constants(alike)
