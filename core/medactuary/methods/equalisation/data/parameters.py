"""Structural parameters that the user gives in place of estimates."""

import numpy as np

from medactuary.analysis import Bools, CheckedTable, Floats, InputError, Ints, listed
from medactuary.methods.equalisation.data.matching import UNUSED, cell_of, matched
from medactuary.methods.equalisation.model.credibility import Given
from medactuary.methods.equalisation.model.market import BLANK, Market

_SPELLINGS = {
    "eta": ("eta", "η", "collective"),
    "phi": ("phi", "φ", "within"),
    "lambda": ("lambda", "λ", "between"),
    "T": ("t", "inflation"),
}


def read_given(table: CheckedTable, source: CheckedTable, market: Market) -> Given:
    """`source` is the market's table, against which the labels are checked."""
    spelt = table.frame["parameter"].astype(str).str.lower()
    rows_of = {name: spelt.isin(spellings).to_numpy() for name, spellings in _SPELLINGS.items()}
    one = matched(table, "class", source, "class", market.classes)
    other = matched(table, "other_class", source, "class", market.classes)
    other = np.where(other == BLANK, one, other)
    year = matched(table, "year", source, "year", market.years)
    values = table.numbers("value")

    def refuse(rows: Bools, role: str, text: str, remedy: str) -> None:
        if rows.any():
            raise InputError("bad-parameter", text, remedy, cell_of(table, rows, role))

    unknown = ~np.logical_or.reduce(list(rows_of.values()))
    refuse(unknown, "parameter", "This is not a parameter of the model.", "Write eta, phi, lambda or T.")
    refuse(~rows_of["lambda"] & (one != other), "other_class", "Only lambda has two classes.", "Clear it.")
    refuse(~rows_of["T"] & (year != BLANK), "year", "Only T depends on the year.", "Clear it.")
    if len(market.years) == 1:
        year = np.where(year == BLANK, 0, year)
    refuse(rows_of["T"] & (year == BLANK), "parameter", "T needs a year.", "Give the year in its own column.")
    refuse(rows_of["T"] & (values < 1e-9), "value", "T must be above 0.", "Give an index, such as 0.95.")
    variances = rows_of["phi"] | (rows_of["lambda"] & (one == other))
    refuse(variances & (values < 0), "value", "A variance cannot be negative.", "Correct the value.")
    used = (one != UNUSED) & (other != UNUSED) & (year != UNUSED)

    def grid(name: str, first: Ints, second: Ints, height: int) -> Floats:
        rows = rows_of[name] & used
        found = np.full((height, len(market.classes)), np.nan)
        found[first[rows], second[rows]] = values[rows]
        clash = rows & (found[first.clip(0), second.clip(0)] != values)
        refuse(clash, "value", f"Another row gives a different value for this {name}.", "Keep one of them.")
        return found

    def require(name: str, lacking: Bools) -> None:
        if lacking.any():
            classes = listed(np.array(market.classes, dtype=object)[lacking])
            when = " in every year" if name == "T" else ""
            remedy = f"Give it for every class{when}, or for none to have it estimated."
            refuse(rows_of[name], "parameter", f"The parameter {name} is missing for {classes}.", remedy)

    found: dict[str, Floats] = {}
    for name in ("eta", "phi"):
        if rows_of[name].any():
            found[name] = grid(name, np.zeros_like(one), one, 1)[0]
            require(name, np.isnan(found[name]))
    if rows_of["T"].any():
        index = grid("T", year, one, len(market.years))
        require("T", (np.isnan(index) * market.exposure.sum(axis=1)).sum(axis=0) > 0)
        found["T"] = np.nan_to_num(index)
    if rows_of["lambda"].any():
        upper = grid("lambda", np.minimum(one, other), np.maximum(one, other), len(market.classes))
        require("lambda", np.isnan(upper.diagonal()))
        between = _covariance(np.nan_to_num(upper) + np.triu(np.nan_to_num(upper), 1).T)
        if between is None:
            text = "Lambda is not a covariance matrix: its covariances are too large for its variances."
            remedy = "Check the values, and give variances, not standard deviations."
            raise InputError("bad-parameter", text, remedy, table.first(rows_of["lambda"], "value"))
        found["lambda"] = between
    return Given(found.get("T"), found.get("eta"), found.get("phi"), found.get("lambda"))


def _covariance(matrix: Floats) -> Floats | None:
    """The matrix, if no direction has a negative variance. Printed digits may leave a trace of one."""
    scale = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1e-30))
    variances, axes = np.linalg.eigh(matrix / np.outer(scale, scale))
    if variances[0] >= 0:
        return matrix
    return (axes * variances.clip(0)) @ axes.T * np.outer(scale, scale) if variances[0] > -1e-3 else None
