"""What the reader must be told about the costs and about what was done with them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtr

from medactuary.analysis import (
    CheckedTable,
    Fix,
    Floats,
    Notice,
    Place,
    counted,
    personal,
    show_level,
    show_money,
)
from medactuary.methods.severity.model.averages import (
    MOST_BOOTSTRAPPED_COSTS,
    MOST_BOOTSTRAPPED_GROUPS,
    ROBUST,
    GroupResult,
    Settings,
)
from medactuary.methods.severity.model.bootstrap import enough_resamples
from medactuary.methods.severity.model.coverage import MOST_DRAWS
from medactuary.methods.severity.model.intervals import SPLICED
from medactuary.methods.severity.model.study import Study
from medactuary.methods.severity.report.results import Results
from medactuary.methods.severity.report.wording import USE_TAILS, amount, names, obstacle, rival_clause

# Under a lognormal, about one cost is expected below the smallest seen; five or more has a chance under 1%.
_MISSING_BELOW = 5


def notices(results: Results) -> Iterator[Notice]:
    table, fitted = results.table, results.fitted
    yield from _without_interval(table, [one for one in results.groups if not one.fitting])
    if results.settings.threshold is None:
        yield from _cut_off(table, fitted)
    yield from _piled_up(table, fitted)
    yield from _rejected(fitted, results.settings.spliced)
    yield from _capping(table, results.groups, results.fit)
    yield from _bootstrap(fitted, results.settings)
    if results.study:
        yield from _study(results.study)


def _place(table: CheckedTable, one: GroupResult, position: int) -> Place:
    return table.locate(int(one.group.rows[position]), "cost")


def _without_interval(table: CheckedTable, unfitted: Sequence[GroupResult]) -> Iterator[Notice]:
    by_obstacle: dict[tuple[str, str], list[GroupResult]] = {}
    for one in unfitted:
        by_obstacle.setdefault(obstacle(one.group), []).append(one)
    for (code, clause), groups in by_obstacle.items():
        text = f"No interval for {names(groups)}: {clause}. A broader grouping may give one."
        yield Notice(code, "warning", text, _place(table, groups[0], 0))


def _cut_off(table: CheckedTable, fitted: Sequence[GroupResult]) -> Iterator[Notice]:
    """Tried on all groups together, which finds a common threshold, and then on each."""
    if not fitted:
        return
    fits = [one.corrections["censored"].fit for one in fitted]
    size, mu, sigma = np.array([[fit.size, fit.mu, fit.sigma] for fit in fits]).T
    logs = [np.log(one.group.costs) for one in fitted]
    lowest, bar = np.array([values[0] for values in logs]), _MISSING_BELOW + math.log(len(fitted))
    missing = size * ndtr((lowest - mu) / sigma)
    cut = [
        one
        for one, count, values in zip(fitted, missing, logs, strict=True)
        if count > bar and _starts_abruptly(values)
    ]
    together = (size * ndtr((lowest.min() - mu) / sigma)).sum() > _MISSING_BELOW
    if together and _starts_abruptly(np.concatenate(logs)):
        cut, whose = list(fitted), "The costs"
    else:
        whose = f"The costs in {names(cut)}"
    if cut:
        first = min(cut, key=lambda one: one.group.costs[0])
        unit = 10.0 ** (math.floor(math.log10(first.group.costs[0])) - 1)
        edge = math.floor(first.group.costs[0] / unit + 1e-9) * unit
        # Among this many costs, one rounded down to two digits is nobody's.
        common = len(cut) == len(fitted) and len(first.group) >= 100
        yield Notice(
            "cut-off-below",
            "warning",
            f"{whose} look cut off from below, near {personal(show_money(edge))}, as in a "
            "file of large claims or one with a threshold. If so, the averages describe only costs above "
            "it, and the lognormal's intervals and corrections do not hold. Use every cost, or give the "
            "threshold.",
            _place(table, first, 0),
            Fix.of("Allow for the threshold", threshold=f"{edge:.2g}") if common else None,
        )


def _starts_abruptly(logs: Floats) -> bool:
    """Whether costs are as dense at their lower edge as a normal's are at its 5% point."""
    nearest = min(max(3, round(len(logs) ** 0.5 / 2)), len(logs) - 1)
    gap = np.partition(logs, nearest)[nearest] - logs.min()
    return bool(nearest / len(logs) * logs.std() > 0.1 * gap)


def _piled_up(table: CheckedTable, fitted: Sequence[GroupResult]) -> Iterator[Notice]:
    """A largest cost that is also the commonest is the mark of a limit that nobody mapped."""
    piled = []
    for one in fitted:
        exact = one.group.costs[~one.group.capped]
        if len(exact) > 3 and exact[-3] == exact[-1]:
            _, repeats = np.unique(exact, return_counts=True)
            piled += [one] if repeats[-1] > 2 * np.quantile(repeats[:-1], 0.9) else []
    if piled:
        yield Notice(
            "looks-capped",
            "warning",
            f"In {names(piled)} several costs that are not taken as capped share the largest value. If that "
            "is a policy limit, map a limit or capped column; otherwise the averages are too low.",
            _place(table, piled[0], int(np.flatnonzero(~piled[0].group.capped)[-1])),
        )


def _rejected(fitted: Sequence[GroupResult], spliced: bool) -> Iterator[Notice]:
    """With the observed costs in its place, no answer rests on a rejected lognormal."""
    rejected = [one for one in fitted if one.verdict == "rejected"]
    if plain := [one for one in rejected if not one.group.capped_count]:
        worst = max(plain, key=lambda one: abs(np.log(one.intervals["cox"].estimate / one.answer.estimate)))
        yield Notice(
            "not-lognormal",
            "info" if spliced else "warning",
            f"The lognormal is rejected for {names(plain)}, so the recommended interval assumes no shape. "
            f"Do not use Cox's or Land's there: for {names([worst])} Cox's centres on "
            f"{amount(worst.intervals['cox'].estimate, worst)}, against a recorded mean of "
            f"{amount(worst.answer.estimate, worst)}.",
        )
    if capped := [one for one in rejected if one.group.capped_count and not spliced]:
        worst = max(capped, key=lambda one: len(one.group))
        where = f" for {names([worst])}" if len(capped) > 1 else ""
        yield Notice(
            "correction-not-lognormal",
            "warning",
            f"The lognormal is rejected for {names(capped)}, yet the interval and the correction rest on "
            f"it. Its mean{where} is {amount(worst.answer.estimate, worst)}.{rival_clause(worst)}",
            fix=USE_TAILS,
        )


def _capping(table: CheckedTable, groups: Sequence[GroupResult], fit: str) -> Iterator[Notice]:
    if count := sum(one.group.capped_count for one in groups):
        which = "the profile-likelihood interval allows"
        if fit == SPLICED:
            which = "the spliced range and the profile-likelihood interval allow"
        yield Notice(
            "capped-costs",
            "info",
            f"{counted(count, 'cost')} capped. In a group with any, only {which} "
            "for it: the others ignore the capping, and the resampling check cannot be made.",
        )
    if fit != "unlimited":
        return
    if unfitted := [one for one in groups if one.fitting and fit not in one.corrections]:
        yield Notice(
            "too-few-unlimited",
            "warning",
            f"No correction and no price of limits for {names(unfitted)}: the fit needs two different costs "
            "on unlimited policies. Fit the lognormal to every row.",
            Place(option="fit"),
            Fix.of("Fit to every row", fit="censored"),
        )
    unstated = [one for one in groups if (one.group.capped & np.isinf(one.group.limits)).any()]
    if unstated and table.has("limit"):
        yield Notice(
            "capped-without-limit",
            "warning",
            f"In {names(unstated)} some costs are marked as capped but have no limit. They are kept out of "
            "the unlimited policies, whose fit is too low if other blank limits are only missing.",
        )


def _bootstrap(fitted: Sequence[GroupResult], settings: Settings) -> Iterator[Notice]:
    without = [one for one in fitted if ROBUST not in one.intervals]
    if without and settings.bootstrap == "auto":
        yield Notice(
            "bootstrap-left-out",
            "info",
            f"With more than {MOST_BOOTSTRAPPED_COSTS:,} costs or {MOST_BOOTSTRAPPED_GROUPS} groups, the "
            f"bootstrap intervals and the resampling check are left out for {names(without)}.",
            Place(option="bootstrap"),
            Fix.of("Always bootstrap", bootstrap="always"),
        )
    needed = enough_resamples(settings.resamples, settings.level)
    if needed > settings.resamples and len(without) < len(fitted):
        text = f"A level of {show_level(settings.level)} needs {needed:,} resamples, so that many were drawn."
        yield Notice("more-resamples", "info", text, Place(option="resamples"))


def _study(study: Study) -> Iterator[Notice]:
    if study.asked > len(study.records):
        text = f"The study covers the {len(study.records)} largest of {counted(study.asked, 'group')}."
        yield Notice("study-groups", "info", text)
    if short := [cell.size for cell, record in study.records.items() if "parametric-basic" not in record]:
        text = (
            f"From n = {min(short):,} the study leaves out the bootstrap intervals: each sample would take "
            f"more than {MOST_DRAWS:,} draws."
        )
        yield Notice("study-without-bootstrap", "info", text)
