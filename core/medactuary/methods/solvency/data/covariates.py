"""Members' covariates as cells of a standardised design, so that the unit of a covariate never matters."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from medactuary.analysis import (
    CheckedTable,
    Floats,
    InputError,
    Ints,
    Notice,
    Place,
    counted,
    listed,
    personal,
)
from medactuary.methods.solvency.data.noting import Noting

UNKNOWN = "(blank)"
_KNOTS = (0.05, 0.275, 0.5, 0.725, 0.95)
_MOST_LEVELS = 60
_MOST_BANDS = 15
# How far past the data a curve is followed, as a share of their range.
_REACH = 0.25


@dataclass(frozen=True, eq=False)
class Factor:
    """A covariate of labels. Its values are positions in `levels`, and the most common one is the base."""

    name: str
    levels: tuple[str, ...]
    base: int

    @property
    def terms(self) -> list[str]:
        others = (level for at, level in enumerate(self.levels) if at != self.base)
        return [f"{self.name}: {level} against {self.levels[self.base]}" for level in others]

    @property
    def units(self) -> Floats:
        return np.ones(len(self.levels) - 1)

    def columns(self, values: Floats) -> Floats:
        return (values[:, None] == np.delete(np.arange(len(self.levels)), self.base)).astype(float)

    def bands(self, values: Floats, rounded: bool) -> tuple[Ints, tuple[str, ...]]:
        return values.astype(np.int64), self.levels


@dataclass(frozen=True, eq=False)
class Curve:
    """A numeric covariate: a line, or a natural cubic spline whose coefficients are its heights at the knots.

    Either is 0 at `centre`. A blank stands there too, with a coefficient of its own.
    """

    name: str
    centre: float
    spread: float
    low: float
    high: float
    knots: Floats
    blanks: bool
    # Small whole numbers, such as ages, of which a middling one says nothing of who has it.
    coarse: bool

    @property
    def terms(self) -> list[str]:
        heights = [f"{knot:.6g} against {self.centre:.6g}" for knot in self.knots if knot != self.centre]
        words = (heights or [f"per unit from {self.centre:.6g}"]) + [UNKNOWN] * self.blanks
        return [f"{self.name}: {word}" for word in words]

    @property
    def units(self) -> Floats:
        """What turns each standardised coefficient into the one that `terms` describes."""
        units = np.ones(len(self.terms))
        units[0] = 1 if len(self.knots) else 1 / self.spread
        return units

    def columns(self, values: Floats) -> Floats:
        reach = _REACH * (self.high - self.low)
        known = np.clip(np.nan_to_num(values, nan=self.centre), self.low - reach, self.high + reach)
        if len(self.knots):
            heights = self._cubics(known) @ np.linalg.inv(self._cubics(self.knots))
            curve = heights[:, self.knots != self.centre]
        else:
            curve = (known[:, None] - self.centre) / self.spread
        return np.column_stack([curve, np.isnan(values)]) if self.blanks else curve

    def bands(self, values: Floats, rounded: bool) -> tuple[Ints, tuple[str, ...]]:
        """Bands of about as many members each, with the blanks last."""
        blank = np.isnan(values)
        starts = distinct = np.unique(values[~blank])
        if len(distinct) > _MOST_BANDS:
            shares = np.arange(_MOST_BANDS) / _MOST_BANDS
            starts = np.unique(np.quantile(values[~blank], shares, method="lower"))
        ends = np.append(distinct[np.searchsorted(distinct, starts[1:]) - 1], distinct[-1])
        labels = [f"{a:.7g}" if a == b else f"{a:.7g} to {b:.7g}" for a, b in zip(starts, ends, strict=True)]
        if rounded and (len(distinct) > _MOST_BANDS or not self.coarse):
            starts, labels = _round_bands(starts)
        band = np.where(blank, len(starts), np.searchsorted(starts, values, side="right") - 1)
        return band, (*labels, *[UNKNOWN] * bool(blank.any()))

    def _cubics(self, values: Floats) -> Floats:
        """A basis of the splines that are straight outside the knots."""
        width = self.knots[-1] - self.knots[0]
        x, knots = (values - self.knots[0]) / width, (self.knots - self.knots[0]) / width
        powers = np.maximum(x[:, None] - knots, 0) ** 3
        bends = (powers[:, :-1] - powers[:, -1:]) / (1 - knots[:-1])
        return np.column_stack([np.ones(len(x)), x, bends[:, :-1] - bends[:, -1:]])


Covariate = Factor | Curve


def _round_bands(starts: Floats) -> tuple[Floats, list[str]]:
    """Round edges and open ends, so that no label is a member's own value."""
    gap = np.median(np.diff(starts)) if len(starts) > 1 else max(abs(starts[0]), 1)
    steps = 10 ** np.floor(np.log10(gap)) * np.array([1, 2, 5, 10])
    step = steps[np.argmin(np.abs(np.log(steps / gap)))]
    edges = np.unique(np.round(starts[min(1, len(starts) - 1) :] / step)) * step + 0.0
    inner = [f"{a:.12g} to under {b:.12g}" for a, b in pairwise(edges)]
    return np.append(-np.inf, edges), [f"under {edges[0]:.12g}", *inner, f"{edges[-1]:.12g} and over"]


def cells_of(covariates: tuple[Covariate, ...], values: Floats) -> tuple[Ints, Floats]:
    """Each member's cell and the design, from `values[covariate, member]`."""
    cell, first = np.zeros(values.shape[1], dtype=np.int64), np.zeros(1, dtype=np.int64)
    for row in values:
        distinct, codes = np.unique(row, return_inverse=True)
        _, first, cell = np.unique(cell * len(distinct) + codes, return_index=True, return_inverse=True)
    blocks = [covariate.columns(row[first]) for covariate, row in zip(covariates, values, strict=True)]
    return cell, np.column_stack([np.ones(len(first)), *blocks])


def describe_covariates(
    members: CheckedTable, codes: tuple[str, ...], splines: bool
) -> Noting[tuple[Covariate, ...]]:
    """Decide how each of the members' covariates enters the models."""
    frame = members.several.get("covariates", pd.DataFrame())
    headers = {name.casefold() for name in map(str, frame)}
    if strangers := [name for name in codes if name.casefold() not in headers]:
        remedy = f"Choose among {listed(frame)}." if headers else "Map some covariates first."
        text = f"{listed(strangers)} is not among the covariates."
        raise InputError("unknown-covariate", text, remedy, Place(option="categorical"))
    found: list[Covariate] = []
    for name in map(str, frame):
        column, place = frame[name], members.locate(0, name)
        if column.nunique(dropna=False) < 2:
            text = f"The covariate '{name}' is the same for every member, so it is left out."
            yield Notice("constant-covariate", "info", text, place)
            continue
        if (blank := column.isna().to_numpy()).any():
            text = (
                f"'{name}' is blank for {counted(int(blank.sum()), 'member')}, who form a class of their own."
            )
            yield Notice("blank-covariate", "info", text, members.first(blank, name))
        coded = name.casefold() in {code.casefold() for code in codes}
        if _is_numeric(column) and not coded and column.nunique() > 1:
            found.append(_curve(name, column.to_numpy(dtype=float), splines))
            continue
        positions, levels = _labels(column)
        if len(levels) > _MOST_LEVELS:
            text = f"The covariate '{name}' has {len(levels):,} different labels; the most is {_MOST_LEVELS}."
            raise InputError("too-many-levels", text, "Group its labels, or leave it out.", place)
        found.append(Factor(name, levels, int(np.argmax(np.bincount(positions)))))
    return tuple(found)


def covariate_values(covariates: tuple[Covariate, ...], table: CheckedTable) -> Noting[Floats]:
    """`values[covariate, member]` for the members of the data, or for next year's."""
    frame = table.several.get("covariates", pd.DataFrame())
    # An exact header wins over one that is only alike.
    headers = {_spelling(name): name for name in map(str, frame)} | {name: name for name in map(str, frame)}
    values = np.empty((len(covariates), len(table)))
    for row, covariate in zip(values, covariates, strict=True):
        header = headers.get(covariate.name) or headers.get(_spelling(covariate.name))
        if header is None:
            text = f"Next year's members have no covariate '{covariate.name}'."
            remedy = "Map a column with that header to their covariates, or take it out of the members'."
            raise InputError("missing-covariate", text, remedy, table.place)
        if isinstance(covariate, Factor):
            row[:] = yield from _factor_values(covariate, table, header)
        else:
            row[:] = yield from _curve_values(covariate, table, header)
    return values


def _spelling(header: str) -> str:
    return {"gender": "sex"}.get(header.casefold(), header.casefold())


def _is_numeric(column: "pd.Series[str]") -> bool:
    return not isinstance(column.dtype, pd.CategoricalDtype)


def _labels(column: "pd.Series[str]") -> tuple[Ints, tuple[str, ...]]:
    positions, distinct = pd.factorize(column, sort=True)
    labels = [f"{value:.15g}" if _is_numeric(column) else str(value) for value in distinct]
    blanks = bool((positions < 0).any())
    return np.where(positions < 0, len(labels), positions), (*labels, *[UNKNOWN] * blanks)


def _curve(name: str, values: Floats, spline: bool) -> Curve:
    known = values[~np.isnan(values)]
    knots = np.unique(np.quantile(known, _KNOTS, method="lower"))
    # Knots that all but coincide would make the basis singular.
    knots = knots[np.diff(knots, prepend=-np.inf) > 1e-3 * np.ptp(knots)]
    centre = knots[np.argmin(np.abs(knots - np.median(known)))]
    knots = knots if spline and len(knots) > 2 else knots[:0]
    blanks, coarse = len(known) < len(values), bool(np.all((known % 1 == 0) & (np.abs(known) <= 150)))
    return Curve(name, centre, float(known.std()), known.min(), known.max(), knots, blanks, coarse)


def _factor_values(factor: Factor, table: CheckedTable, header: str) -> Noting[Ints]:
    positions, labels = _labels(table.several["covariates"][header])
    known = {level: at for at, level in enumerate(factor.levels)}
    values = np.array([known.get(label, -1) for label in labels])[positions]
    if (new := values < 0).any():
        text = (
            f"'{header}' is {personal(listed(label for label in labels if label not in known))} for "
            f"{int(new.sum()):,} of next year's members and for nobody in the data. "
            f"They are priced as '{factor.levels[factor.base]}', the most common."
        )
        yield Notice("new-level", "warning", text, table.first(new, header))
    return np.where(new, factor.base, values)


def _curve_values(curve: Curve, table: CheckedTable, header: str) -> Noting[Floats]:
    column = table.several["covariates"][header]
    if not _is_numeric(column) and column.notna().any():
        words = (pd.to_numeric(column.astype(object), errors="coerce").isna() & column.notna()).to_numpy()
        text = f"'{header}' holds numbers for the members of the data, and text here."
        raise InputError("covariate-kind", text, "Give numbers in both tables.", table.first(words, header))
    values = column.to_numpy(dtype=float)
    if (blank := np.isnan(values)).any() and not curve.blanks:
        text = f"'{header}' is blank for {int(blank.sum()):,} of next year's members. "
        text += f"They are priced at {personal(f'{curve.centre:.6g}')}, the middle of the data."
        yield Notice("new-level", "warning", text, table.first(blank, header))
    if (outside := (values < curve.low) | (values > curve.high)).any():
        text = (
            f"'{header}' lies outside the data's {personal(f'{curve.low:.6g} to {curve.high:.6g}')} for "
            f"{int(outside.sum()):,} of next year's members. The curve goes straight on for a quarter "
            "of that range, and is flat beyond."
        )
        yield Notice("extrapolated", "warning", text, table.first(outside, header))
    return values
