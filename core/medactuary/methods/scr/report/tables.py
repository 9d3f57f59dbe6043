"""The answer in tables: the tree of the SCR, the MCR and own funds."""

from collections.abc import Iterator
from math import nan
from typing import Any

from medactuary.analysis import Column, Format, Table
from medactuary.methods.scr.data.gaps import PARTS, State
from medactuary.methods.scr.report.names import (
    ARTICLE,
    ARTICLES,
    FIGURE,
    ITEMS,
    STATUS,
    article_of,
    title_of,
)
from medactuary.methods.scr.report.results import Results

_AMOUNT = Column("amount", "Amount", Format.MONEY)
_MINIMUM = ("mcr_linear", "mcr_lower", "mcr_upper", "mcr_combined", "floor", "mcr")


def tables(results: Results) -> Iterator[Table]:
    yield _tree(results)
    yield _minimum(results)
    if results.has("eligible_for_scr"):
        yield _own_funds(results)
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
    columns = zip((FIGURE, _AMOUNT, STATUS, ARTICLE), map(list, lines), strict=True)
    note = f"Each figure is the sum of those one step further in below it. {ARTICLES}"
    return Table.of("tree", "The SCR and its parts", columns, note=note)


def _described(results: Results, items: tuple[str, ...], amount: Column) -> list[tuple[Column, Any]]:
    return [
        (FIGURE, [title_of(item) for item in items]),
        (amount, [results.amount(item) for item in items]),
        (STATUS, [results.status(item) for item in items]),
        (ARTICLE, [article_of(item) for item in items]),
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
    if results.gaps.states["mcr"] is not State.COMPLETE:
        note += " The requirements are incomplete."
    return Table.of("own_funds", "Eligible own funds", columns, note=note)


def _items(results: Results) -> Table:
    amount = Column("amount", "Amount or ratio", Format.CENTS, "A ratio of 1.50 is 150%.")
    columns = [(Column("item", "Name", Format.TEXT), list(ITEMS)), *_described(results, tuple(ITEMS), amount)]
    return Table.of("items", "Every figure by name", columns, note=ARTICLES, detail=True)
