"""Numbers that stand for "not known" in a covariate, such as an age of 999."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, CheckedTable, Fix, Floats, Notice, counted, personal

_NINES = (999, 9999, 99_999, 999_999, 9_999_999)
_NEGATIVE = (-1, -9, -99, -999, -9999)
_OLDEST = 125
_MOST_VALUES = 5


def placeholders(table: CheckedTable, categorical: tuple[str, ...]) -> dict[str, Bools]:
    """For each numeric covariate that has any, the rows that hold one."""
    frame, codes = table.several.get("covariates", pd.DataFrame()), {name.casefold() for name in categorical}
    numeric = [str(name) for name in frame.select_dtypes("number") if str(name).casefold() not in codes]
    found = {name: _odd(name, frame[name].to_numpy(dtype=float)) for name in numeric}
    return {name: rows for name, rows in found.items() if rows.any()}


def placeholder_values(table: CheckedTable, categorical: tuple[str, ...]) -> tuple[float, ...]:
    """Empty if there are too many to be codes."""
    found = placeholders(table, categorical).items()
    values = {
        value for name, rows in found for value in table.several["covariates"][name][rows].unique().tolist()
    }
    return tuple(sorted(values)) if len(values) <= _MOST_VALUES else ()


def as_blanks(table: CheckedTable, unknown: tuple[float, ...]) -> CheckedTable:
    if not unknown or not table.has("covariates"):
        return table
    frame = table.several["covariates"].copy()
    for name in frame.select_dtypes("number"):
        frame[name] = frame[name].mask(frame[name].isin(unknown))
    return replace(table, several={**table.several, "covariates": frame})


def placeholder_notices(
    table: CheckedTable, categorical: tuple[str, ...], unknown: tuple[float, ...]
) -> Iterator[Notice]:
    values = placeholder_values(table, categorical)
    setting = ",".join(f"{value:.15g}" for value in (*unknown, *values))
    for name, rows in placeholders(table, categorical).items():
        first = float(table.several["covariates"][name][rows].iloc[0])
        shown = f"{first:.15g}" if first in _NINES + _NEGATIVE else personal(f"{first:.15g}")
        text = (
            f"'{name}' is {shown} or the like for {counted(int(rows.sum()), 'member')}, which looks like a "
            "code for 'not known'. As a number it bends the fitted curve, so it is better read as blank."
        )
        fix = Fix.of("Read it as not known", unknown_values=setting) if values else None
        yield Notice("placeholder-covariate", "warning", text, table.first(rows, name), fix)


def _odd(name: str, values: Floats) -> Bools:
    nines, negative = np.isin(values, _NINES), np.isin(values, _NEGATIVE)
    rest = values[~(nines | negative | np.isnan(values))]
    if not len(rest):
        return np.zeros(len(values), dtype=bool)
    odd = (nines & (values > 3 * rest.max())) | (negative & (rest.min() >= 0) & (rest.max() > 3))
    if "age" in re.split(r"[^a-z]+", name.casefold()) and np.mean((rest >= 0) & (rest <= _OLDEST)) > 0.8:
        odd |= (values < 0) | (values > _OLDEST)
    return odd
