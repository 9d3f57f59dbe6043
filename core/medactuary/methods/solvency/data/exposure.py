"""The time insured, in years, whatever unit it is given in."""

import numpy as np

from medactuary.analysis import CheckedTable, Fix, Floats, InputError, Notice, Place, counted
from medactuary.methods.solvency.data.noting import Noting
from medactuary.methods.solvency.model.experience import ONE_YEAR

IN_A_YEAR = {"years": 1, "months": 12, "days": 365}
_MOST_YEARS = 100


def likely_unit(table: CheckedTable) -> str | None:
    """The unit that the header and the figures point to, if they do."""
    if not table.has("exposure"):
        return None
    given = table.numbers("exposure")
    if given.max() <= ONE_YEAR:
        return "years"
    if named := _named_unit(table):
        return named
    if np.mean(given[given > 0] > ONE_YEAR) < 0.5:
        return None
    return "months" if 6 <= given.max() <= 12 * ONE_YEAR else "days" if given.max() > _MOST_YEARS else None


def years_insured(table: CheckedTable, unit: str, *, next_year: bool) -> Noting[Floats]:
    if not table.has("exposure"):
        if unit != "years" and not next_year:
            text = f"Exposure is said to be in {unit}, but no column of the members is mapped to it. "
            yield Notice("exposure-unit", "warning", text + "Everyone counts for a full year.", table.place)
        return np.ones(len(table))
    likely = likely_unit(table)
    if unit == "years" and likely and likely == _named_unit(table):
        unit, text = likely, f"Exposure is read in {likely}, as its header says."
        yield Notice("exposure-unit", "info", text, table.locate(0, "exposure"))
    years = table.numbers("exposure") / IN_A_YEAR[unit]
    if not years.any():
        raise InputError(
            "no-exposure", "Every exposure is 0.", "Give the time insured.", table.locate(0, "exposure")
        )
    fix = Fix.of(f"Read exposure in {likely}", exposure_unit=likely) if likely and likely != unit else None
    if (long := years > (ONE_YEAR if next_year else _MOST_YEARS)).any():
        text = f"Read in {unit}, exposure is above {'a year' if next_year else 'a century'} for "
        remedy = "Choose its unit, which must be the same in both tables of members, or correct it."
        text += f"{counted(int(long.sum()), 'member')}."
        raise InputError("long-exposure", text, remedy, table.first(long, "exposure"), fix)
    if (long := years > ONE_YEAR).any():
        text = f"Exposure is above one year for {counted(int(long.sum()), 'member')}; "
        text += "next year is one year at most. "
        if fix:
            text += f"It looks like {likely}, the recommended unit. In {unit}, the result is far too low."
        else:
            text += "If the column is in months or days, choose that unit, or the result is far too low."
        yield Notice("long-exposure", "warning", text, table.first(long, "exposure"), fix)
    elif fix:
        text = (
            f"The exposure of the {table.name} looks like {likely}, but it is read in {unit}, so nobody is "
            "insured for more than a small part of the year. Both tables of members need the same unit."
        )
        yield Notice("exposure-unit", "warning", text, Place(option="exposure_unit"), fix)
    return years


def _named_unit(table: CheckedTable) -> str | None:
    header = " ".join(table.headers.get("exposure", ())).casefold()
    return next((unit for unit in ("months", "days") if unit[:-1] in header), None)
