"""The constants in use, and those that the user replaced."""

from collections.abc import Iterator

from medactuary.analysis import Column, Format, Table
from medactuary.methods.scr.report.names import ARTICLE
from medactuary.methods.scr.report.results import Results
from medactuary.regulation.constants import meaning_of

_CONSTANT = Column("constant", "Constant", Format.TEXT)
_VALUE = Column("value", "Value used")


def constants(results: Results) -> Iterator[Table]:
    rules, overrides = results.rules, results.overrides
    if overrides:
        columns = [
            (_CONSTANT, list(overrides)),
            (Column("published", "In the rule set"), [each.published for each in overrides.values()]),
            (_VALUE, [each.value for each in overrides.values()]),
            (Column("reason", "Reason", Format.TEXT), [each.reason for each in overrides.values()]),
            (ARTICLE, [meaning_of(name).article for name in overrides]),
        ]
        yield Table.of("overrides", "Overridden constants", columns)
    names = list(rules.constants)
    columns = [
        (_CONSTANT, names),
        (Column("meaning", "Meaning", Format.TEXT), [meaning_of(name).title for name in names]),
        (_VALUE, list(rules.constants.values())),
        (Column("status", "Status", Format.TEXT), [_status(results, name) for name in names]),
        (ARTICLE, [meaning_of(name).article for name in names]),
    ]
    note = f"{rules.source} {rules.unconfirmed} To replace one, give its name in the table of overrides."
    yield Table.of("constants", f"Constants of {rules.name}", columns, note=note, detail=True)


def _status(results: Results, name: str) -> str:
    if name in results.overrides:
        return "overridden"
    if name in results.unconfirmed:
        return "one source; moves this result"
    return "one source" if results.rules.rests_on_one_source(name) else ""
