"""Cox's interval and the correction of capped costs, as live formulas."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from medactuary.analysis import MOST_WORKING_ROWS, Format, Notice, Step, Working
from medactuary.methods.severity.model.averages import GroupResult
from medactuary.methods.severity.report.results import Results

# Spreadsheets lose the normal tail beyond this.
_FARTHEST_Z = 30
_GROUP_NO = "Group number"


def workings(results: Results) -> Iterator[Working | Notice]:
    if not (fitted := results.fitted):
        return
    with_rows = sum(len(one.group) for one in fitted) <= MOST_WORKING_ROWS
    people = min(results.people_corrected(one) for one in fitted)
    yield from (replace(sheet, people=people) for sheet in _cox(fitted, results.level, with_rows))
    missing = [] if with_rows else ["list the costs behind Cox's interval"]
    if (capped := results.corrected) and not results.settings.spliced:
        fits = [one.corrections[results.fit].fit for one in capped]
        tops = [one.group.costs[one.group.capped][-1] for one in capped]
        farthest = max((np.log(top) - fit.mu) / fit.sigma for top, fit in zip(tops, fits, strict=True))
        if sum(one.group.capped_count for one in capped) <= MOST_WORKING_ROWS and farthest < _FARTHEST_Z:
            yield from (replace(sheet, people=people) for sheet in _correction(capped, results.fit))
        else:
            missing.append("show the correction of capped costs")
    text = (
        f"The workings do not {' or '.join(missing)}: spreadsheet formulas cannot cope with more than "
        f"{MOST_WORKING_ROWS:,} rows, or with a cap over {_FARTHEST_Z} σ above μ."
    )
    if missing:
        yield Notice("no-workings", "info", text)


def _numbered(groups: Sequence[GroupResult]) -> tuple[Step, Step]:
    return (
        Step("group_no", _GROUP_NO, Format.COUNT, np.arange(1, len(groups) + 1)),
        Step("group", "Group", Format.TEXT, [one.group.label for one in groups]),
    )


def _cox(fitted: Sequence[GroupResult], level: float, with_rows: bool) -> Iterator[Working]:
    logs = [np.log(one.group.costs) for one in fitted]
    sizes = np.array([len(values) for values in logs])
    estimate, lower, upper = np.array(
        [[cox.estimate, cox.lower, cox.upper] for cox in (one.intervals["cox"] for one in fitted)]
    ).T

    def from_rows(formula: str) -> str:
        return formula if with_rows else ""

    def limit(sign: str) -> str:
        # A spreadsheet has no infinity for the upper limit of two or three wild costs.
        return f"EXP(MIN({{centre}}{sign}{{z}}*{{error}},709))"

    log_mean = "SUMIF({cox_costs.group_no},{group_no},{cox_costs.log})/{size}"
    variance = "SUMIF({cox_costs.group_no},{group_no},{cox_costs.square})/({size}-1)"
    yield Working(
        "cox",
        "Cox's interval",
        (
            *_numbered(fitted),
            Step("size", "n", Format.COUNT, sizes, from_rows("COUNTIF({cox_costs.group_no},{group_no})")),
            Step(
                "log_mean", "Mean of the logs", values=[y.mean() for y in logs], formula=from_rows(log_mean)
            ),
            Step(
                "variance",
                "Their variance s²",
                values=[y.var(ddof=1) for y in logs],
                formula=from_rows(variance),
            ),
            Step("level", "Level", Format.PERCENT, np.full(len(fitted), level)),
            Step("z", "Normal quantile", formula="NORMSINV((1+{level})/2)"),
            Step("centre", "Log of the mean", formula="{log_mean}+{variance}/2"),
            Step(
                "error", "Its standard error", formula="SQRT({variance}/{size}+{variance}^2/(2*({size}-1)))"
            ),
            Step("estimate", "Average cost", Format.MONEY, estimate, "EXP({centre})"),
            Step("lower", "Lower limit", Format.MONEY, lower, limit("-")),
            Step("upper", "Upper limit", Format.MONEY, np.minimum(upper, np.exp(709)), limit("+")),
        ),
        note="Cox's interval takes the costs as recorded: it assumes a lognormal and ignores any capping.",
    )
    if with_rows:
        yield Working(
            "cox_costs",
            "Costs behind Cox's interval",
            (
                Step("group_no", _GROUP_NO, Format.COUNT, np.repeat(np.arange(1, len(fitted) + 1), sizes)),
                Step("cost", "Cost", Format.MONEY, np.concatenate([one.group.costs for one in fitted])),
                Step("log", "Log of the cost", formula="LN({cost})"),
                Step("square", "Squared deviation", formula="({log}-INDEX({cox.log_mean},{group_no}))^2"),
            ),
            member_level=True,
        )


def _correction(capped: Sequence[GroupResult], fit: str) -> list[Working]:
    groups, found = [one.group for one in capped], [one.corrections[fit] for one in capped]
    added = "SUMIF({capped_costs.group_no},{group_no},{capped_costs.added})"
    by_group = (
        *_numbered(capped),
        Step("size", "Costs", Format.COUNT, [len(group) for group in groups]),
        Step("mu", "Fitted μ", values=[one.fit.mu for one in found]),
        Step("sigma", "Fitted σ", values=[one.fit.sigma for one in found]),
        Step("mean_recorded", "Recorded mean", Format.MONEY, [group.costs.mean() for group in groups]),
        Step("added", "Added by the correction", Format.MONEY, formula=added),
        Step(
            "mean_corrected",
            "Corrected mean",
            Format.MONEY,
            [one.mean for one in found],
            "{mean_recorded}+{added}/{size}",
        ),
    )
    numbers = np.repeat(np.arange(1, len(groups) + 1), [group.capped_count for group in groups])
    first = "EXP({mu}+{sigma}^2/2)*NORMSDIST({sigma}-{z})/NORMSDIST(-{z})"
    second = "EXP(2*{mu}+2*{sigma}^2)*NORMSDIST(2*{sigma}-{z})/NORMSDIST(-{z})"
    by_cost = (
        Step("group_no", _GROUP_NO, Format.COUNT, numbers),
        Step(
            "recorded",
            "Recorded",
            Format.MONEY,
            np.concatenate([group.costs[group.capped] for group in groups]),
        ),
        Step("mu", "μ", formula="INDEX({correction.mu},{group_no})"),
        Step("sigma", "σ", formula="INDEX({correction.sigma},{group_no})"),
        Step("z", "z", formula="(LN({recorded})-{mu})/{sigma}"),
        Step(
            "corrected",
            "Corrected (equation 3)",
            Format.MONEY,
            np.concatenate([one.corrected for one in found]),
            first,
        ),
        Step(
            "process_error",
            "Error from chance (equation 4)",
            Format.MONEY,
            np.concatenate([one.process_error for one in found]),
            f"SQRT({second}-{{corrected}}^2)",
        ),
        Step("added", "Added", Format.MONEY, formula="{corrected}-{recorded}"),
    )
    note = "μ and σ come from maximum likelihood, which has no closed form when costs are capped."
    return [
        Working("correction", "The corrected mean", by_group, note=note),
        Working("capped_costs", "Each capped cost", by_cost, member_level=True),
    ]
