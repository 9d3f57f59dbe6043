"""The constants that the user replaces."""

from dataclasses import dataclass
from difflib import get_close_matches

from medactuary.analysis import CheckedTable, InputError, Place
from medactuary.methods.scr.data.cells import plain, rows_of
from medactuary.regulation.constants import meaning_of
from medactuary.regulation.rule_sets import RuleSet

_ORDERED = (("mcr_corridor.lower", "mcr_corridor.upper"), ("type1_limit.lower", "type1_limit.upper"))


@dataclass(frozen=True)
class Override:
    published: float
    value: float
    reason: str
    place: Place


def read_overrides(table: CheckedTable | None, rules: RuleSet) -> dict[str, Override]:
    """By constant."""
    if table is None:
        return {}
    names = {plain(name): name for name in rules.constants}
    overrides = {}
    for row in rows_of(table):
        name, value = names.get(plain(row["constant"])), row["value"]
        if name is None:
            near = get_close_matches(row["constant"], rules.constants, n=1, cutoff=0.4)
            remedy = (
                f"Did you mean {near[0]}?" if near else "The result table of constants lists their names."
            )
            raise row.refusal(
                "constant", "unknown-constant", f"There is no constant '{row['constant']}'.", remedy
            )
        if name in overrides:
            raise row.refusal("constant", "repeated-row", f"The constant {name} has two rows.", "Keep one.")
        meaning, switch = meaning_of(name), name == "cover_recognised"
        if not meaning.least <= value <= meaning.most or (switch and value % 1):
            allowed = "0 or 1" if switch else f"a value from {meaning.least:g} to {meaning.most:g}"
            remedy = f"Give {allowed}. The rule set has {rules[name]:g}."
            raise row.refusal("value", "out-of-range", f"The constant {name} cannot be {value:g}.", remedy)
        overrides[name] = Override(rules[name], value, row.get("reason", ""), row.place("value"))
    in_use = rules.with_constants({name: override.value for name, override in overrides.items()})
    for lower, upper in _ORDERED:
        if in_use[lower] > in_use[upper]:
            place = (overrides.get(lower) or overrides[upper]).place
            raise InputError("out-of-range", f"{lower} cannot exceed {upper}.", "Correct one of them.", place)
    return overrides
