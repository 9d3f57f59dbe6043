"""The tables on capped costs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import Column, Floats, Format, Table
from medactuary.methods.severity.assessment import Assessment
from medactuary.methods.severity.rows import table_of
from medactuary.methods.severity.tables import GROUP

_MU, _SIGMA = Column("mu", "μ"), Column("sigma", "σ")
_CORRECTED = (
    Column("mean_corrected", "Corrected mean", Format.MONEY),
    Column(
        "error_corrected", "Standard error, corrected", Format.MONEY, "Includes the uncertainty of μ and σ."
    ),
)


def _mean_and_error(costs: Floats) -> tuple[float, float]:
    mean = costs.mean() if len(costs) else np.nan
    return mean, costs.std(ddof=1) / np.sqrt(len(costs)) if len(costs) > 1 else np.nan


def correction_table(assessments: Sequence[Assessment], fit: str, *, limits_known: bool) -> Table:
    rows = []
    for one in assessments:
        group, found = one.group, one.corrections.get(fit)
        recorded = _mean_and_error(group.costs)
        corrected = (np.nan, np.nan) if group.capped_count else recorded
        parameters, simple = (np.nan, np.nan), corrected[1]
        if found:
            parameters, corrected = (found.fit.mu, found.fit.sigma), (found.mean, found.mean_error)
            simple = found.simple_error
        unlimited = group.costs[group.unlimited] if limits_known else group.costs[:0]
        counts = (len(group), group.capped_count)
        rows.append(
            (
                group.label,
                *counts,
                *parameters,
                *recorded,
                *corrected,
                simple,
                len(unlimited),
                *_mean_and_error(unlimited),
            )
        )
    columns = (
        GROUP,
        Column("costs", "Costs", Format.COUNT),
        Column("capped", "Capped", Format.COUNT),
        _MU,
        _SIGMA,
        Column("mean_recorded", "Recorded mean", Format.MONEY),
        Column("error_recorded", "Standard error, recorded", Format.MONEY),
        *_CORRECTED,
        Column(
            "error_simple", "The same with μ and σ known", Format.MONEY, "Takes corrected costs as observed."
        ),
        Column("unlimited", "Unlimited policies", Format.COUNT),
        Column("mean_unlimited", "Their mean", Format.MONEY),
        Column("error_unlimited", "Standard error, unlimited", Format.MONEY),
    )
    source = "every row, allowing for capping" if fit == "censored" else "the unlimited policies only"
    note = f"μ and σ are by maximum likelihood on {source}."
    detail = not any(one.group.capped_count for one in assessments)
    return table_of(
        "correction", "The mean as recorded and as corrected", columns, rows, note=note, detail=detail
    )


def fits_table(assessments: Sequence[Assessment], *, limits_known: bool) -> Table | None:
    rows: list[tuple[Any, ...]] = []
    for one in assessments:
        for name, found in one.corrections.items():
            if name == "censored" or limits_known:
                fit, errors = found.fit, np.sqrt(found.fit.covariance.diagonal())
                parameters = (fit.mu, errors[0], fit.sigma, errors[1], fit.mean)
                rows.append((one.group.label, name, fit.size, *parameters, found.mean, found.mean_error))
    columns = (
        GROUP,
        Column("fit", "Fit", Format.TEXT),
        Column("costs", "Costs fitted", Format.COUNT),
        _MU,
        Column("mu_error", "Standard error of μ"),
        _SIGMA,
        Column("sigma_error", "Standard error of σ"),
        Column("mean_fitted", "Lognormal's mean", Format.MONEY),
        *_CORRECTED,
    )
    note = (
        "The censored fit uses every row. The unlimited fit, which is the paper's, uses only policies with "
        "no limit."
    )
    return table_of("fits", "The correction by both fits", columns, rows, note=note) if rows else None


def corrected_costs_table(assessments: Sequence[Assessment], fit: str) -> Table | None:
    parts = [
        (one.group, one.corrections[fit])
        for one in assessments
        if fit in one.corrections and one.group.capped_count
    ]
    if not parts:
        return None
    rows = np.concatenate([group.rows[group.capped] for group, _ in parts])
    order = np.argsort(rows)
    codes = np.repeat(np.arange(len(parts)), [group.capped_count for group, _ in parts])
    recorded, corrected, process, parameter = np.concatenate(
        [[group.costs[group.capped], c.corrected, c.process_error, c.parameter_error] for group, c in parts],
        axis=1,
    )[:, order]
    columns = [
        (Column("row", "Row", Format.COUNT, "Counts the rows in use, from 1."), rows[order] + 1),
        (GROUP, pd.Categorical.from_codes(codes[order], pd.Index([group.label for group, _ in parts]))),
        (Column("recorded", "Recorded", Format.MONEY), recorded),
        (Column("corrected", "Corrected", Format.MONEY), corrected),
        (
            Column("error", "Error", Format.MONEY, "Root mean square, both parts together."),
            np.hypot(process, parameter),
        ),
        (Column("process_error", "From chance", Format.MONEY, "The paper's equation 4."), process),
        (Column("parameter_error", "From μ and σ", Format.MONEY), parameter),
    ]
    note = "Each is the average of all costs at least that large, so a single true cost can lie far from it."
    return Table.of(
        "corrected_costs", "Each capped cost, corrected", columns, note=note, detail=True, member_level=True
    )
