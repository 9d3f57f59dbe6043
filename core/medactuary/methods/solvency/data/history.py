"""The years of premium and losses behind an undertaking-specific σ."""

import numpy as np

from medactuary.analysis import CheckedTable, InputError, Notice, counted
from medactuary.methods.solvency.data.noting import Noting
from medactuary.methods.solvency.model.standard_formula import History


def read_history(table: CheckedTable | None, fewest_years: int) -> Noting[History | None]:
    if table is None:
        return None
    timeline = table.timelines["year"]
    if timeline.per_year not in (1, None):
        text = "The premium history is not by year."
        raise InputError("history-periods", text, "Add it up to whole years.", table.locate(0, "year"))
    for role in ("premium", "losses"):
        if (zero := table.numbers(role) == 0).any():
            text = f"The undertaking-specific σ cannot use a year whose {role} figure is 0."
            raise InputError(
                "history-zero", text, "Correct the year, or leave it out.", table.first(zero, role)
            )
    if len(table) < fewest_years:
        text = (
            f"The premium history has {counted(len(table), 'year')}. An undertaking-specific σ needs "
            f"{fewest_years}, so none is given."
        )
        yield Notice("short-history", "warning", text, table.place)
        return None
    if np.any(np.diff(timeline.steps) > 1):
        text = "The premium history has a gap. The undertaking-specific σ is meant for consecutive years."
        yield Notice("history-gap", "warning", text, table.place)
    order = np.argsort(table.codes("year"))
    premium, losses = table.numbers("premium")[order], table.numbers("losses")[order]
    return History(table.labels("year"), premium, losses)
