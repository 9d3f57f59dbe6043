"""Figures from the Experience and Solvency tabs. An entered figure always wins over a linked one."""

from dataclasses import dataclass
from math import isclose, nan

from medactuary.analysis import CheckedTable, InputError, Notice, Place, show_money
from medactuary.methods.scr.data.cells import plain, rows_of

# An entered figure this far from the linked one is worth a warning.
_FAR = 1.25


@dataclass(frozen=True)
class Linked:
    value: float
    place: Place

    def overruled(self, what: str, entered: float) -> Notice:
        near = self.value / _FAR <= entered <= self.value * _FAR
        text = (
            f"For {what}, the entered {show_money(entered)} is used, not the {show_money(self.value)} from "
            f"Experience.{'' if near else ' The two are far apart.'} Leave it blank to follow the link."
        )
        return Notice("entered-wins", "info" if near else "warning", text, self.place)

    def unused(self, what: str, why: str) -> Notice:
        return Notice("link-unused", "warning", f"The {what} from Experience is not used: {why}.", self.place)


@dataclass(frozen=True)
class OwnModel:
    capital: float
    error: float


def read_experience(table: CheckedTable | None) -> dict[str, Linked]:
    """By role: provision and insured, as far as they are known."""
    if table is None:
        return {}
    if len(table) > 1 or table.frame.columns.empty:
        text = "The table from Experience must be one row, with a provision or the number insured."
        raise InputError(
            "experience-shape", text, "Link it from the Experience tab, or remove it.", table.place
        )
    (row,) = rows_of(table)
    return {role: Linked(value, row.place(role)) for role, value in row.values.items()}


def read_own_model(table: CheckedTable | None) -> OwnModel | None:
    if table is None:
        return None
    for row in rows_of(table):
        if plain(row["measure"]) == "var" and isclose(row["level"], 0.995):
            return OwnModel(row["capital"], row.get("std_error", nan))
    text = "The table from Solvency has no row for VaR at 99.5%, the measure of the SCR."
    raise InputError("own-model-measure", text, "Link it from the Solvency tab, or remove it.", table.place)
