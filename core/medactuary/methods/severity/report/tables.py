"""The tables of intervals, fit, correction and limits."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import Column, Floats, Format, Ints, Table, show_level
from medactuary.methods.severity.model.averages import OWN_REPLICATES, GroupResult, Interval
from medactuary.methods.severity.model.fit_tests import MOST_SHAPIRO, MOST_SIMULATED
from medactuary.methods.severity.model.intervals import PROFILE, SPLICED
from medactuary.methods.severity.report.columns import GROUP, INTERVAL, each, money, share
from medactuary.methods.severity.report.limits import limits_table
from medactuary.methods.severity.report.privacy import fewest
from medactuary.methods.severity.report.results import Results
from medactuary.methods.severity.report.wording import best_family, interval_remark, reason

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
        yield limits_table(results)
    if any(one.own_coverage for one in results.groups):
        yield _own_coverage(results)
    if results.corrected:
        yield _corrected_costs(results)


def _people(results: Results, groups: Iterable[GroupResult]) -> Ints:
    return np.array([results.people_corrected(one) for one in groups])


def _verdict(results: Results) -> Column:
    sampled = any(one.group.capped_count or len(one.group) > MOST_SHAPIRO for one in results.groups)
    return Column("verdict", "Lognormal", Format.TEXT, simulated=sampled)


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
        (_verdict(results), [one.verdict for one in found]),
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
    if results.settings.spliced and results.capped:
        note += " Beside 'spliced' it is the corrected mean."
    return Table.of("averages", title, columns, note=note, people=_people(results, found))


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
    source = (
        "the unlimited policies only" if results.fit == "unlimited" else "every row, allowing for capping"
    )
    title, note = "The mean as recorded and as corrected", f"μ and σ are by maximum likelihood on {source}."
    if results.settings.spliced:
        note += " The corrected mean does not use them: its standard error includes the spread between tails."
    # The mean of the unlimited policies gives that of the others too.
    people = [
        fewest(results.people_corrected(one), len(costs), len(one.group) - len(costs))
        for one, costs in zip(results.groups, unlimited, strict=True)
    ]
    return Table.of(
        "correction", title, columns, note=note, detail=not results.capped, people=np.array(people)
    )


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
        (ignores, [one.group.capped_count > 0 and name not in (PROFILE, SPLICED) for one, name in rows]),
        (Column("remark", "Remark", Format.TEXT, simulated=True), remarks),
        *_errors(found),
    ]
    return Table.of(
        "intervals",
        f"Every {show_level(results.level)} interval",
        columns,
        people=_people(results, (one for one, _ in rows)),
    )


def _fit(results: Results) -> Table:
    groups, capped = results.groups, bool(results.capped)
    tests = [one.fitting and one.fitting.tests for one in groups]
    compared = [one.fitting if one.fitting and one.fitting.rivals else None for one in groups]
    largest = max(len(one.group) for one in groups)
    sampled = _verdict(results).simulated
    columns = [
        (GROUP, [one.group.label for one in groups]),
        (_verdict(results), [one.verdict for one in groups]),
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
    return Table.of("fit", "Is it lognormal?", columns, note=note, people=_people(results, groups))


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
    people = _people(results, (one for one, _ in rows))
    return Table.of("distributions", "Lognormal, gamma and Weibull", columns, note=note, people=people)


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
    people = np.minimum(_people(results, (one for one, _ in rows)), [fit.size for fit in fits])
    return Table.of("fits", "The correction by both fits", columns, note=note, people=people)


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
    people = _people(results, (one for one, _ in rows))
    return Table.of(
        "own_coverage", "Coverage on your own costs", columns, note=note, people=people, detail=True
    )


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
