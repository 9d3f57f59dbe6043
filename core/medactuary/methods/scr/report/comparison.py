"""The two rule sets side by side, and what causes the difference."""

from collections.abc import Iterator
from math import nan

from medactuary.analysis import Column, Format, Table, show, show_level
from medactuary.methods.scr.data.gaps import State
from medactuary.methods.scr.model.comparison import Comparison
from medactuary.methods.scr.report.names import ARTICLE, FIGURE, RATIOS, STATUS, article_of, title_of
from medactuary.methods.scr.report.results import Results
from medactuary.regulation.constants import family_of, meaning_of
from medactuary.regulation.rule_sets import SEGMENTS

_COMPARED = (
    *("premium_reserve", "health", "market", "default", "bscr", "operational", "adjustment_dt", "scr"),
    *("mcr_linear", "mcr", "eligible_for_scr", "eligible_for_mcr", "risk_margin"),
)
_EFFECTS = ("scr", "mcr_linear", "mcr", "risk_margin", *RATIOS)


def comparison(results: Results) -> Iterator[Table]:
    yield _side_by_side(results)
    yield _causes(results)


def _side_by_side(results: Results) -> Table:
    before, after = results.comparison.before, results.comparison.after
    items = [item for item in _COMPARED if results.has(item)]
    states = [results.gaps.states[item] for item in items]
    columns = [
        (FIGURE, [title_of(item) for item in items]),
        *(
            (
                Column(side.rules.name.replace("-", "_"), side.rules.name, Format.MONEY),
                [side[item] for item in items],
            )
            for side in (before, after)
        ),
        (Column("change", "Change", Format.MONEY), [after[item] - before[item] for item in items]),
        (STATUS, ["" if state is State.COMPLETE else str(state) for state in states]),
        (ARTICLE, [article_of(item) for item in items]),
    ]
    sentences = [_ratio_moves(results.comparison, item) for item in RATIOS if results.has(item)]
    sentences += [
        "Entered amounts are the same on both sides, although the interest and equity shocks change in 2027 "
        "and a lower risk margin raises own funds.",
        f"The MCR of {after.rules.name} is provisional.",
    ]
    if results.overrides:
        sentences.append("An override holds on both sides only where the rule sets have the same value.")
    return Table.of("rule_sets", "Both rule sets", columns, note=" ".join(sentences))


def _ratio_moves(sides: Comparison, item: str) -> str:
    old, new = (show(side[item], Format.PERCENT, 1) or "none" for side in (sides.before, sides.after))
    return f"The {title_of(item)} {f'stays at {old}' if old == new else f'goes from {old} to {new}'}."


def _causes(results: Results) -> Table:
    sides = results.comparison
    items = [item for item in _EFFECTS if results.has(item)]
    causes = {
        family: change
        for family, change in sides.causes.items()
        if any(abs(change[item]) > 0 for item in items)
    }

    def effect(item: str) -> tuple[Column, list[float]]:
        column = Column(item, title_of(item), Format.PERCENT if item in RATIOS else Format.MONEY)
        return column, [change[item] if item in items else nan for change in causes.values()]

    columns = [
        (Column("cause", "What changes", Format.TEXT), [meaning_of(name).title for name in causes]),
        (Column("values", "From, to", Format.TEXT), [_values(results, name) for name in causes]),
        *map(effect, _EFFECTS),
        (ARTICLE, [meaning_of(name).article for name in causes]),
    ]
    note = (
        f"From {sides.before.rules.name} to {sides.after.rules.name}, one change after another, so each "
        "column adds up to the whole difference. Ratios move in percentage points. Changes that leave this "
        "insurer's figures as they are have no row."
    )
    return Table.of("causes", "Why the rule sets differ", columns, note=note)


def _values(results: Results, family: str) -> str:
    """Such as '6% to 4.75%'. Of a factor by segment, those that the insurer writes."""
    if family == "cover_recognised":
        return "no to yes"
    old, new = results.comparison.before.rules, results.comparison.after.rules
    unwritten = set(SEGMENTS) - set(results.data.written.rows)
    names = [name for name in new.constants if family_of(name) == family and old[name] != new[name]]
    return "; ".join(
        f"{show_level(old[name])} to {show_level(new[name])}"
        for name in names
        if name.partition(".")[2] not in unwritten
    )
