"""The tables of intervals and of fit."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

import numpy as np

from medactuary.analysis import Column, Format, Table, show_level
from medactuary.methods.severity.assessment import OWN_REPLICATES, Assessment
from medactuary.methods.severity.fit_tests import MOST_SHAPIRO, MOST_SIMULATED
from medactuary.methods.severity.intervals import PROFILE
from medactuary.methods.severity.rows import table_of
from medactuary.methods.severity.wording import best_family, interval_remark, reason

GROUP = Column("group", "Group", Format.TEXT)
_INTERVAL = Column("interval", "Interval", Format.TEXT)
_VERDICT = Column("verdict", "Lognormal", Format.TEXT)
_RANGE = (
    Column("estimate", "Average cost", Format.MONEY),
    Column("lower", "Lower limit", Format.MONEY, simulated=True, error="lower_error"),
    Column("upper", "Upper limit", Format.MONEY, simulated=True, error="upper_error"),
)
_ERRORS = (
    Column("lower_error", "Simulation error, lower", Format.MONEY, "Blank for a formula.", simulated=True),
    Column("upper_error", "Simulation error, upper", Format.MONEY, "Blank for a formula.", simulated=True),
)


def averages_table(assessments: Sequence[Assessment], level: float) -> Table:
    rows = []
    for one in assessments:
        group, answer = one.group, one.answer
        figures = (answer.estimate, answer.lower, answer.upper, one.recommended, one.verdict, reason(one))
        means = (group.costs.mean(), group.zeros, group.costs.sum() / (len(group) + group.zeros))
        rows.append((group.label, len(group), *figures, *means, answer.lower_error, answer.upper_error))
    columns = (
        GROUP,
        Column("costs", "Costs", Format.COUNT),
        *_RANGE,
        _INTERVAL,
        _VERDICT,
        Column("reason", "Why this interval", Format.TEXT),
        Column("mean_recorded", "Recorded mean", Format.MONEY),
        Column("zeros", "Zeros left out", Format.COUNT),
        Column("mean_with_zeros", "Recorded mean with zeros", Format.MONEY),
        *_ERRORS,
    )
    note = (
        "The average is the lognormal's mean beside Land, Cox and the profile likelihood, else the "
        "recorded mean."
    )
    return table_of(
        "averages",
        f"Average cost, with the recommended {show_level(level)} interval",
        columns,
        rows,
        note=note,
    )


def intervals_table(assessments: Sequence[Assessment], level: float) -> Table:
    rows: list[tuple[Any, ...]] = []
    for one in assessments:
        label, capped = one.group.label, one.group.capped_count > 0
        for name, found in one.intervals.items():
            flags = (name == one.recommended, capped and name != PROFILE)
            figures = (found.estimate, found.lower, found.upper, *flags, interval_remark(one, name))
            rows.append((label, name, *figures, found.lower_error, found.upper_error))
        if not one.intervals:
            figures = (one.group.costs.mean(), np.nan, np.nan, False, capped, reason(one))
            rows.append((label, "large-sample", *figures, np.nan, np.nan))
    columns = (
        GROUP,
        _INTERVAL,
        *_RANGE,
        Column("recommended", "Recommended", Format.FLAG),
        Column(
            "ignores_capping", "Ignores capping", Format.FLAG, "Takes capped costs as if they were complete."
        ),
        Column("remark", "Remark", Format.TEXT),
        *_ERRORS,
    )
    return table_of("intervals", f"Every {show_level(level)} interval", columns, rows)


def fit_table(assessments: Sequence[Assessment]) -> Table:
    rows = []
    for one in assessments:
        fitting = one.fitting
        tests = astuple(fitting.tests) if fitting and fitting.tests else (np.nan,) * 4
        rivals = (best_family(fitting), fitting.aic_gap) if fitting and fitting.rivals else (None, np.nan)
        rows.append((one.group.label, one.verdict, *tests, *rivals))
    capped = any(one.group.capped_count for one in assessments)
    sampled = capped or any(len(one.group) > MOST_SHAPIRO for one in assessments)
    columns = (
        GROUP,
        _VERDICT,
        Column("shapiro_wilk", "Shapiro-Wilk W", simulated=sampled),
        Column("shapiro_wilk_p", "p-value of W", simulated=sampled),
        Column("lilliefors", "Lilliefors D"),
        Column("lilliefors_p", "p-value of D", simulated=capped),
        Column("best", "Best by AIC", Format.TEXT),
        Column("aic_gap", "Lognormal's AIC less the better rival's"),
    )
    note = (
        "The lognormal is rejected if a p-value is 0.025 or less, or a rival's AIC is lower by more than 10."
    )
    if capped:
        note += " With capped costs W is the QQ plot's squared correlation, and both p-values are simulated."
    if any(len(one.group) > MOST_SIMULATED for one in assessments) and sampled:
        note += (
            f" W is taken on at most {MOST_SHAPIRO:,} costs drawn at random, or {MOST_SIMULATED:,} with "
            "capping."
        )
    return table_of("fit", "Is it lognormal?", columns, rows, note=note)


def distributions_table(assessments: Sequence[Assessment]) -> Table | None:
    rows = []
    for one in assessments:
        if one.fitting:
            own = one.fitting.lognormal
            fits = [("lognormal", own.sigma, np.exp(own.mu), own.mean, own.log_likelihood)]
            fits += [(r.name, r.shape, r.scale, r.mean, r.log_likelihood) for r in one.fitting.rivals]
            best = max(fit[-1] for fit in fits)
            rows += [(one.group.label, *fit, 4 - 2 * fit[-1], 2 * (best - fit[-1])) for fit in fits]
    columns = (
        GROUP,
        Column("distribution", "Distribution", Format.TEXT),
        Column("shape", "Shape", help="σ for the lognormal."),
        Column("scale", "Scale", Format.MONEY, "The median for the lognormal."),
        Column("mean", "Mean", Format.MONEY),
        Column("log_likelihood", "Log-likelihood"),
        Column("aic", "AIC"),
        Column("aic_above_best", "Above the best"),
    )
    note = (
        "Maximum likelihood on every row, allowing for capping. The means show how much the choice matters."
    )
    return (
        table_of("distributions", "Lognormal, gamma and Weibull", columns, rows, note=note) if rows else None
    )


def own_coverage_table(assessments: Sequence[Assessment]) -> Table | None:
    rows = [
        (one.group.label, name, found.held, found.error, found.too_low, found.too_high, found.median_width)
        for one in assessments
        for name, found in one.own_coverage.items()
    ]
    columns = (
        GROUP,
        _INTERVAL,
        Column("coverage", "Held the mean", Format.PERCENT, simulated=True, error="std_error"),
        Column("std_error", "Simulation error", Format.PERCENT, simulated=True),
        Column("too_low", "Wholly below it", Format.PERCENT, simulated=True),
        Column("too_high", "Wholly above it", Format.PERCENT, simulated=True),
        Column("median_width", "Median width over the mean", simulated=True),
    )
    note = (
        f"Each group's costs stand as the population, and {OWN_REPLICATES} samples of the same size are "
        "drawn from them. Large costs that the data lack cannot be drawn, which flatters the nonparametric "
        "intervals."
    )
    title = "Coverage on your own costs"
    return table_of("own_coverage", title, columns, rows, note=note, detail=True) if rows else None
