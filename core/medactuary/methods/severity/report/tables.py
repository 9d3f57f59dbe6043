"""The tables of intervals, fit, correction and limits."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import Column, Floats, Format, Table, show_level, show_money
from medactuary.methods.severity.model.averages import OWN_REPLICATES, Interval
from medactuary.methods.severity.model.empirical import limited_means
from medactuary.methods.severity.model.fit_tests import MOST_SHAPIRO, MOST_SIMULATED
from medactuary.methods.severity.model.intervals import PROFILE
from medactuary.methods.severity.model.limits import price
from medactuary.methods.severity.report.columns import GROUP, INTERVAL, bounded, each, money, share
from medactuary.methods.severity.report.results import Results
from medactuary.methods.severity.report.wording import best_family, interval_remark, reason

_VERDICT = Column("verdict", "Lognormal", Format.TEXT)
_MU, _SIGMA = Column("mu", "μ"), Column("sigma", "σ")
_CORRECTED = money("mean_corrected", "Corrected mean")
_ITS_ERROR = money("error_corrected", "Standard error, corrected", "Includes the uncertainty of μ and σ.")


def tables(results: Results) -> Iterator[Table]:
    yield from (_averages(results), _correction(results), _intervals(results), _fit(results))
    if results.fitted:
        yield _distributions(results)
    if results.capped and results.fitted:
        yield _fits(results)
    if results.priced:
        yield _limits(results)
    if any(one.own_coverage for one in results.groups):
        yield _own_coverage(results)
    if results.corrected:
        yield _corrected_costs(results)


def _range(intervals: Sequence[Interval]) -> Iterator[tuple[Column, Any]]:
    yield money("estimate", "Average cost"), each(intervals, "estimate")
    for side in ("lower", "upper"):
        title = f"{side.capitalize()} limit"
        yield Column(side, title, Format.MONEY, simulated=True, error=f"{side}_error"), each(intervals, side)


def _errors(intervals: Sequence[Interval]) -> Iterator[tuple[Column, Any]]:
    for side in ("lower", "upper"):
        name, title = f"{side}_error", f"Simulation error, {side}"
        yield Column(name, title, Format.MONEY, "Blank for a formula.", simulated=True), each(intervals, name)


def _averages(results: Results) -> Table:
    found = results.groups
    groups, answers = [one.group for one in found], [one.answer for one in found]
    with_zeros = [group.costs.sum() / (len(group) + group.zeros) for group in groups]
    columns = [
        (GROUP, [group.label for group in groups]),
        (Column("costs", "Costs", Format.COUNT), [len(group) for group in groups]),
        *_range(answers),
        (INTERVAL, [one.recommended for one in found]),
        (_VERDICT, [one.verdict for one in found]),
        (Column("reason", "Why this interval", Format.TEXT), [reason(one) for one in found]),
        (money("mean_recorded", "Recorded mean"), [group.costs.mean() for group in groups]),
        (Column("zeros", "Zeros left out", Format.COUNT), [group.zeros for group in groups]),
        (money("mean_with_zeros", "Recorded mean with zeros"), with_zeros),
        *_errors(answers),
    ]
    title = f"Average cost, with the recommended {show_level(results.level)} interval"
    note = (
        "The average is the lognormal's mean beside Land, Cox and the profile likelihood, else the "
        "recorded mean."
    )
    return Table.of("averages", title, columns, note=note)


def _mean_and_error(costs: Floats) -> tuple[float, float]:
    mean = costs.mean() if len(costs) else np.nan
    return mean, costs.std(ddof=1) / np.sqrt(len(costs)) if len(costs) > 1 else np.nan


def _correction(results: Results) -> Table:
    groups = [one.group for one in results.groups]
    found = [one.corrections.get(results.fit) for one in results.groups]
    fits = [one and one.fit for one in found]
    mean, error = np.transpose([_mean_and_error(group.costs) for group in groups])
    # With no fit and nothing capped, the recorded figures stand.
    stands = [not (one or group.capped_count) for one, group in zip(found, groups, strict=True)]
    unlimited = [group.costs[group.unlimited & results.limits_known] for group in groups]
    their_mean, their_error = np.transpose([_mean_and_error(costs) for costs in unlimited])
    simple = money("error_simple", "The same with μ and σ known", "Takes corrected costs as observed.")
    columns = [
        (GROUP, [group.label for group in groups]),
        (Column("costs", "Costs", Format.COUNT), [len(group) for group in groups]),
        (Column("capped", "Capped", Format.COUNT), [group.capped_count for group in groups]),
        (_MU, each(fits, "mu")),
        (_SIGMA, each(fits, "sigma")),
        (money("mean_recorded", "Recorded mean"), mean),
        (money("error_recorded", "Standard error, recorded"), error),
        (_CORRECTED, np.where(stands, mean, each(found, "mean"))),
        (_ITS_ERROR, np.where(stands, error, each(found, "mean_error"))),
        (simple, np.where(stands, error, each(found, "simple_error"))),
        (Column("unlimited", "Unlimited policies", Format.COUNT), [len(costs) for costs in unlimited]),
        (money("mean_unlimited", "Their mean"), their_mean),
        (money("error_unlimited", "Standard error, unlimited"), their_error),
    ]
    source = "every row, allowing for capping" if results.fit == "censored" else "the unlimited policies only"
    title, note = "The mean as recorded and as corrected", f"μ and σ are by maximum likelihood on {source}."
    return Table.of("correction", title, columns, note=note, detail=not results.capped)


def _intervals(results: Results) -> Table:
    rows = [(one, name) for one in results.groups for name in one.intervals or ["large-sample"]]
    found = [
        one.intervals.get(name) or Interval(one.group.costs.mean(), np.nan, np.nan) for one, name in rows
    ]
    remarks = [interval_remark(one, name) if one.intervals else reason(one) for one, name in rows]
    ignores = Column(
        "ignores_capping", "Ignores capping", Format.FLAG, "Takes capped costs as if they were complete."
    )
    columns = [
        (GROUP, [one.group.label for one, _ in rows]),
        (INTERVAL, [name for _, name in rows]),
        *_range(found),
        (Column("recommended", "Recommended", Format.FLAG), [name == one.recommended for one, name in rows]),
        (ignores, [one.group.capped_count > 0 and name != PROFILE for one, name in rows]),
        (Column("remark", "Remark", Format.TEXT), remarks),
        *_errors(found),
    ]
    return Table.of("intervals", f"Every {show_level(results.level)} interval", columns)


def _fit(results: Results) -> Table:
    groups, capped = results.groups, bool(results.capped)
    tests = [one.fitting and one.fitting.tests for one in groups]
    compared = [one.fitting if one.fitting and one.fitting.rivals else None for one in groups]
    largest = max(len(one.group) for one in groups)
    sampled = capped or largest > MOST_SHAPIRO
    columns = [
        (GROUP, [one.group.label for one in groups]),
        (_VERDICT, [one.verdict for one in groups]),
        (Column("shapiro_wilk", "Shapiro-Wilk W", simulated=sampled), each(tests, "shapiro_wilk")),
        (Column("shapiro_wilk_p", "p-value of W", simulated=sampled), each(tests, "shapiro_wilk_p")),
        (Column("lilliefors", "Lilliefors D"), each(tests, "lilliefors")),
        (Column("lilliefors_p", "p-value of D", simulated=capped), each(tests, "lilliefors_p")),
        (Column("best", "Best by AIC", Format.TEXT), [one and best_family(one) for one in compared]),
        (Column("aic_gap", "Lognormal's AIC less the better rival's"), each(compared, "aic_gap")),
    ]
    note = (
        "The lognormal is rejected if a p-value is 0.025 or less, or a rival's AIC is lower by more than 10."
    )
    if capped:
        note += " With capped costs W is the QQ plot's squared correlation, and both p-values are simulated."
    if largest > MOST_SIMULATED and sampled:
        note += (
            f" W is taken on at most {MOST_SHAPIRO:,} costs drawn at random, or {MOST_SIMULATED:,} with "
            "capping."
        )
    return Table.of("fit", "Is it lognormal?", columns, note=note)


def _distributions(results: Results) -> Table:
    rows = [(one, fit) for one in results.groups if one.fitting for fit in one.fitting.families]
    fits = [fit for _, fit in rows]
    height = each(fits, "log_likelihood")
    best = [max(fit.log_likelihood for fit in one.fitting.families) for one, _ in rows if one.fitting]
    columns = [
        (GROUP, [one.group.label for one, _ in rows]),
        (Column("distribution", "Distribution", Format.TEXT), [fit.name for fit in fits]),
        (Column("shape", "Shape", help="σ for the lognormal."), each(fits, "shape")),
        (money("scale", "Scale", "The median for the lognormal."), each(fits, "scale")),
        (money("mean", "Mean"), each(fits, "mean")),
        (Column("log_likelihood", "Log-likelihood"), height),
        (Column("aic", "AIC"), 4 - 2 * height),
        (Column("aic_above_best", "Above the best"), 2 * (np.array(best) - height)),
    ]
    note = (
        "Maximum likelihood on every row, allowing for capping. The means show how much the choice matters."
    )
    return Table.of("distributions", "Lognormal, gamma and Weibull", columns, note=note)


def _fits(results: Results) -> Table:
    shown = ("censored", "unlimited") if results.limits_known else ("censored",)
    rows = [(one, name) for one in results.groups for name in one.corrections if name in shown]
    found = [one.corrections[name] for one, name in rows]
    fits = [one.fit for one in found]
    mu_error, sigma_error = np.sqrt([fit.covariance.diagonal() for fit in fits]).T
    columns = [
        (GROUP, [one.group.label for one, _ in rows]),
        (Column("fit", "Fit", Format.TEXT), [name for _, name in rows]),
        (Column("costs", "Costs fitted", Format.COUNT), [fit.size for fit in fits]),
        (_MU, each(fits, "mu")),
        (Column("mu_error", "Standard error of μ"), mu_error),
        (_SIGMA, each(fits, "sigma")),
        (Column("sigma_error", "Standard error of σ"), sigma_error),
        (money("mean_fitted", "Lognormal's mean"), each(fits, "mean")),
        (_CORRECTED, each(found, "mean")),
        (_ITS_ERROR, each(found, "mean_error")),
    ]
    note = (
        "The censored fit uses every row. The unlimited fit, which is the paper's, uses only policies with "
        "no limit."
    )
    return Table.of("fits", "The correction by both fits", columns, note=note)


def _limits(results: Results) -> Table:
    limits, base, groups = results.ladder.limits, results.ladder.base, [one.group for one in results.priced]
    prices = [price(one.corrections[results.fit].fit, limits, base) for one in results.priced]
    seen = np.array([limited_means(group.costs, group.capped, limits) for group in groups])
    modelled = (
        money("limited_mean", "Limited expected value", "The average paid under this limit."),
        money("limited_mean_error", "Its standard error"),
        Column("factor", "Increased-limit factor", help="The average paid, over that under the base limit."),
        Column("factor_error", "Standard error of the factor"),
        Column("share_above", "Costs above the limit", Format.PERCENT),
    )
    beyond = Column(
        "extrapolated", "Beyond the data", Format.FLAG, "No recorded cost is as large as this limit."
    )
    columns = [
        (GROUP, [group.label for group in groups for _ in limits]),
        (money("limit", "Limit", "Blank is no limit."), bounded(np.tile(limits, len(groups)))),
        *((column, each(prices, column.name)) for column in modelled),
        (
            money("observed_mean", "Observed limited value", "With no model, allowing for capping."),
            seen.ravel(),
        ),
        (Column("observed_factor", "Observed factor"), (seen / seen[:, [base]]).ravel()),
        (beyond, np.ravel([limits > group.costs[-1] for group in groups])),
    ]
    note = (
        f"Factors are relative to a limit of {show_money(limits[base])}; a blank "
        "limit is no limit. The observed columns use no model. Where they differ much from the lognormal's "
        "within the data, prefer them."
    )
    return Table.of("limits", "What other limits would cost", columns, note=note)


def _own_coverage(results: Results) -> Table:
    rows = [(one, name) for one in results.groups for name in one.own_coverage]
    found = [one.own_coverage[name] for one, name in rows]
    columns = [
        (GROUP, [one.group.label for one, _ in rows]),
        (INTERVAL, [name for _, name in rows]),
        (share("coverage", "Held the mean", "std_error"), each(found, "held")),
        (share("std_error", "Simulation error"), each(found, "error")),
        (share("too_low", "Wholly below it"), each(found, "too_low")),
        (share("too_high", "Wholly above it"), each(found, "too_high")),
        (Column("median_width", "Median width over the mean", simulated=True), each(found, "median_width")),
    ]
    note = (
        f"Each group's costs stand as the population, and {OWN_REPLICATES} samples of the same size are "
        "drawn from them. Large costs that the data lack cannot be drawn, which flatters the nonparametric "
        "intervals."
    )
    return Table.of("own_coverage", "Coverage on your own costs", columns, note=note, detail=True)


def _corrected_costs(results: Results) -> Table:
    parts = [(one.group, one.corrections[results.fit]) for one in results.corrected]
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
        (money("recorded", "Recorded"), recorded),
        (money("corrected", "Corrected"), corrected),
        (money("error", "Error", "Root mean square, both parts together."), np.hypot(process, parameter)),
        (money("process_error", "From chance", "The paper's equation 4."), process),
        (money("parameter_error", "From μ and σ"), parameter),
    ]
    note = "Each is the average of all costs at least that large, so a single true cost can lie far from it."
    return Table.of(
        "corrected_costs", "Each capped cost, corrected", columns, note=note, detail=True, member_level=True
    )
