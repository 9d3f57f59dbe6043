"""The answer in tables: the tree of the SCR, the MCR, own funds, and the two rule sets side by side."""

from collections.abc import Iterator
from math import nan
from typing import Any

from medactuary.analysis import Column, Format, Table, show
from medactuary.methods.scr.data.gaps import PARTS
from medactuary.methods.scr.model.capital import Capital
from medactuary.methods.scr.report.names import ARTICLES, ITEMS, RATIOS, article_of, title_of
from medactuary.methods.scr.report.results import Results
from medactuary.regulation.constants import meaning_of

_FIGURE = Column("figure", "Figure", Format.TEXT)
_AMOUNT = Column("amount", "Amount", Format.MONEY)
_STATUS = Column("status", "Status", Format.TEXT, "Blank where the figure is complete.")
_ARTICLE = Column("article", "Article", Format.TEXT, ARTICLES)
_MINIMUM = ("mcr_linear", "mcr_lower", "mcr_upper", "mcr_combined", "floor", "mcr")
_COMPARED = (
    *("premium_reserve", "health", "market", "default", "bscr", "operational", "adjustment_dt", "scr"),
    *("mcr_linear", "mcr", "eligible_for_scr", "eligible_for_mcr", "risk_margin"),
)


def tables(results: Results) -> Iterator[Table]:
    yield _tree(results)
    yield _minimum(results)
    if results.has("eligible_for_scr"):
        yield _own_funds(results)
    yield _rule_sets(results)
    yield _causes(results)
    yield _items(results)


def _branch(results: Results, item: str, depth: int) -> Iterator[tuple[str, float, str, str]]:
    """An item, then its parts. A module with nothing entered is one line."""
    yield "· " * depth + title_of(item), results.amount(item), results.status(item), article_of(item)
    if item in PARTS and results.has(item):
        for part in PARTS[item]:
            yield from _branch(results, part, depth + 1)
        if item != "scr":
            yield "· " * (depth + 1) + "Diversification", results.diversification(item), "", article_of(item)


def _tree(results: Results) -> Table:
    lines = zip(*_branch(results, "scr", 0), strict=True)
    columns = zip((_FIGURE, _AMOUNT, _STATUS, _ARTICLE), map(list, lines), strict=True)
    note = f"Each figure is the sum of those one step further in below it. {ARTICLES}"
    return Table.of("tree", "The SCR and its parts", columns, note=note)


def _described(results: Results, items: tuple[str, ...], amount: Column) -> list[tuple[Column, Any]]:
    return [
        (_FIGURE, [title_of(item) for item in items]),
        (amount, [results.amount(item) for item in items]),
        (_STATUS, [results.status(item) for item in items]),
        (_ARTICLE, [article_of(item) for item in items]),
    ]


def _minimum(results: Results) -> Table:
    note = "The linear MCR is held between the bounds. The absolute floor comes last: it can exceed the SCR."
    return Table.of("minimum", "The MCR", _described(results, _MINIMUM, _AMOUNT), note=note)


def _own_funds(results: Results) -> Table:
    capital, entered = results.capital, results.entered
    tier1 = [entered["tier1_unrestricted"], capital["restricted_used"]]
    available = [
        entered["tier1_unrestricted"],
        entered["tier1_restricted"],
        entered["tier2"] + entered["tier2_ancillary"],
        entered["tier3"],
    ]
    for_scr = [*tier1, capital["tier2_for_scr"], capital["tier3_for_scr"], capital["eligible_for_scr"]]
    for_mcr = [*tier1, capital["tier2_for_mcr"], 0.0, capital["eligible_for_mcr"]]
    tiers = [
        "Unrestricted tier 1",
        "Restricted tier 1",
        "Tier 2",
        "Tier 3",
        "All tiers",
        "Requirement",
        "Surplus",
    ]
    columns = [
        (Column("tier", "Tier", Format.TEXT), tiers),
        (Column("available", "Available", Format.MONEY), [*available, sum(available), nan, nan]),
        (
            Column("for_scr", "For the SCR", Format.MONEY),
            [*for_scr, capital["scr"], for_scr[-1] - capital["scr"]],
        ),
        (
            Column("for_mcr", "For the MCR", Format.MONEY),
            [*for_mcr, capital["mcr"], for_mcr[-1] - capital["mcr"]],
        ),
    ]
    note = "The limits of Art. 82. Restricted tier 1 beyond its limit counts as tier 2."
    return Table.of("own_funds", "Eligible own funds", columns, note=note)


def _rule_sets(results: Results) -> Table:
    sides = results.comparison.before, results.comparison.after
    items = [item for item in _COMPARED if results.has(item)]
    before, after = ([side[item] for item in items] for side in sides)
    first, second = (
        Column(side.rules.name.replace("-", "_"), side.rules.name, Format.MONEY) for side in sides
    )
    columns = [
        (_FIGURE, [title_of(item) for item in items]),
        (first, before),
        (second, after),
        (
            Column("change", "Change", Format.MONEY),
            [new - old for old, new in zip(before, after, strict=True)],
        ),
        (_ARTICLE, [article_of(item) for item in items]),
    ]
    ratios = [
        f"The {title_of(item)} goes from {_percents(sides, item)}." for item in RATIOS if results.has(item)
    ]
    note = (
        f"{' '.join(ratios)} Entered amounts are the same on both sides, although the interest and equity "
        "shocks change in 2027 and a lower risk margin raises own funds. The MCR of eu-2027 is provisional."
    )
    return Table.of("rule_sets", "Both rule sets", columns, note=note.strip())


def _percents(sides: tuple[Capital, Capital], item: str) -> str:
    return " to ".join(show(side[item], Format.PERCENT, 1) or "none" for side in sides)


def _causes(results: Results) -> Table:
    comparison = results.comparison
    changes = list(comparison.causes.values())

    def effect(item: str) -> tuple[Column, list[float]]:
        column = Column(item, title_of(item), Format.PERCENT if item in RATIOS else Format.MONEY)
        return column, [change[item] if results.has(item) else nan for change in changes]

    columns = [
        (
            Column("cause", "What changes", Format.TEXT),
            [meaning_of(name).title for name in comparison.causes],
        ),
        *map(effect, ("scr", "mcr", "risk_margin", *RATIOS)),
        (_ARTICLE, [meaning_of(name).article for name in comparison.causes]),
    ]
    note = (
        f"From {comparison.before.rules.name} to {comparison.after.rules.name}, one change after another, so "
        "each column adds up to the whole difference. Ratios move in percentage points."
    )
    return Table.of("causes", "Why the rule sets differ", columns, note=note)


def _items(results: Results) -> Table:
    amount = Column("amount", "Amount or ratio", Format.CENTS, "A ratio of 1.50 is 150%.")
    columns = [(Column("item", "Name", Format.TEXT), list(ITEMS)), *_described(results, tuple(ITEMS), amount)]
    return Table.of("items", "Every figure by name", columns, note=ARTICLES, detail=True)
