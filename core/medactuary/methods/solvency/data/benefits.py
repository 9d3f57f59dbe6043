"""The benefit terms of each branch, and what is odd about them."""

from collections.abc import Iterator
from math import inf

import numpy as np

from medactuary.analysis import CheckedTable, Floats, Notice, listed
from medactuary.methods.solvency.data.noting import Noting
from medactuary.methods.solvency.model.terms import AnnualTerms, Terms

HIGH_COINSURANCE = "Coinsurance is the member's share, and is above 50%. If it is the plan's, give the rest."


def read_terms(
    table: CheckedTable | None, branches: tuple[str, ...], annual: AnnualTerms, in_turn: bool
) -> Noting[Terms]:
    """A branch with no row is paid in full."""
    rows = {} if table is None else {label: row for row, label in enumerate(table.frame["branch"])}

    def column(role: str, blank: float) -> Floats:
        given = table.numbers(role) if table is not None and table.has(role) else np.full(len(rows), np.nan)
        values = np.append(given, np.nan)[[rows.get(branch, -1) for branch in branches]]
        return np.where(np.isnan(values), blank, values)

    yield from _mismatches(table, list(rows), branches)
    return Terms(
        column("deductible", 0),
        column("coinsurance", 0),
        column("episode_cap", inf),
        column("member_deductible", 0),
        column("member_cap", inf),
        column("family_cap", inf),
        column("copay", 0),
        annual,
        in_turn,
    )


def _mismatches(table: CheckedTable | None, labels: list[str], branches: tuple[str, ...]) -> Iterator[Notice]:
    if table is None:
        text = "There are no benefit terms by branch, so no episode has a deductible, coinsurance or cap."
        yield Notice("no-benefit-terms", "info", text)
        return
    if missing := [branch for branch in branches if branch not in labels]:
        text = f"There are no benefit terms for {listed(missing)}, whose episodes are paid in full."
        yield Notice("branch-without-terms", "warning", text, table.place)
    if unused := [label for label in labels if label not in branches]:
        text = f"There are terms for {listed(unused)} but no episodes, so nothing is paid there."
        place = table.locate(labels.index(unused[0]), "branch")
        yield Notice("terms-without-episodes", "warning", text, place)
    for role in ("episode_cap", "member_cap", "family_cap"):
        if table.has(role) and (zero := table.numbers(role) == 0).any():
            text = f"A {role} of 0 means that the branch pays nothing. For no cap, leave the cell blank."
            yield Notice("zero-cap", "warning", text, table.first(zero, role))
    shares = table.numbers("coinsurance") if table.has("coinsurance") else np.zeros(0)
    if (most := (shares > 0.5) & (shares < 1)).any():
        yield Notice("high-coinsurance", "warning", HIGH_COINSURANCE, table.first(most, "coinsurance"))
    if len(table.frame.columns) == 1:
        text = "No column of the benefit terms is mapped but the branch, so every episode is paid in full."
        yield Notice("no-benefit-terms", "warning", text, table.place)
