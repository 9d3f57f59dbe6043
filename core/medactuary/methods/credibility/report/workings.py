"""Bühlmann-Straub and limited fluctuation in spreadsheet formulas, from recorded cost to standard error."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import MOST_WORKING_ROWS, NO_WORKINGS, Bools, Format, Notice, Step, Working
from medactuary.methods.credibility.model.blending import LimitedFit, manual_variance
from medactuary.methods.credibility.model.evolutionary import EvolutionaryFit
from medactuary.methods.credibility.report.filter_workings import filter_workings
from medactuary.methods.credibility.report.results import Results
from medactuary.methods.credibility.report.working_steps import (
    cost_steps,
    of_segment,
    over_cells,
    over_groups,
)

_MONEY = Format.MONEY


def workings(results: Results) -> Iterator[Working | Notice]:
    """For the segments that have a Z and both variances."""
    panel, segments = results.rating.panel, results.rating.rated & ~np.isnan(results.fit.between)
    if not segments.any() or not (results.basis.has_complement or isinstance(results.fit, EvolutionaryFit)):
        return
    if max(len(panel.rate), panel.cells.size) > MOST_WORKING_ROWS:
        yield NO_WORKINGS
        return
    if isinstance(results.fit, EvolutionaryFit):
        yield from filter_workings(results, results.fit, segments)
        return
    groups = segments[results.groups.owner]
    yield _segments(results, segments)
    yield _groups(results, segments, groups)
    yield _cells(results, segments, groups)


def _cells(results: Results, segments: Bools, groups: Bools) -> Working:
    square = Step("square", "w (x − x̄)²", formula="{exposure}*({rate}-INDEX({groups.observed},{group_no}))^2")
    return Working("cells", "Workings by group and period", (*cost_steps(results, segments, groups), square))


def _groups(results: Results, segments: Bools, kept: Bools) -> Working:
    fit, own, basis, manual = results.fit, results.fit.own, results.basis, results.rating.manual
    within, between = of_segment("within"), of_segment("between")
    if isinstance(fit, LimitedFit):
        z = f"IF({{exposure}}>0,SQRT({{exposure}}/MAX({{exposure}},{of_segment('standard')})),0)"
    else:
        z = f"IF({{exposure}}*{between}>0,{{exposure}}/({{exposure}}+{within}/{between}),0)"
    share = f"{{exposure}}/{of_segment('exposure')}"
    if basis.complement != "exposure-weighted":
        share = f"IF({of_segment('total_z')}>0,{{z}}/{of_segment('total_z')},{share})"
    complement = of_segment("collective")
    distance = f"{of_segment('collective_variance')}+{between}*(1-2*{{share}})"
    overlap = "2*{z}*(1-{z})*{share}*{noise}"
    about_manual = []
    if manual is not None:
        about_manual = [
            Step("has_manual", "Has a manual rate", Format.COUNT, np.isfinite(manual[kept]).astype(np.int64)),
            Step("manual", "Manual rate M", _MONEY, np.nan_to_num(manual[kept])),
            Step("manual_exposure", "w, if it has", formula="{has_manual}*{exposure}"),
            Step(
                "manual_excess",
                "w (x̄ − M)² − s²",
                formula=f"IF({{manual_exposure}}>0,{{exposure}}*({{observed}}-{{manual}})^2-{within},0)",
            ),
        ]
        complement = f"IF({{has_manual}}=1,{{manual}},{complement})"
        distance = f"IF({{has_manual}}=1,{of_segment('manual_variance')},{distance})"
        overlap += "*(1-{has_manual})"
    renewal, moved = [], ""
    if results.rating.panel.renewal is not None:
        renewal = [Step("to_renewal", "Trend to its own renewal", values=results.rating.to_renewal[kept])]
        moved = "*{to_renewal}"
    estimate = "{z}*{observed}+(1-{z})*{complement}"
    steps = [
        Step("segment_no", "Segment number", Format.COUNT, np.cumsum(segments)[results.groups.owner[kept]]),
        Step("group_no", "Group number", Format.COUNT, np.arange(1, kept.sum() + 1)),
        Step("group", "Group", Format.TEXT, results.names.of(np.flatnonzero(kept))),
        Step("periods", "Periods n", Format.COUNT, own.periods[kept], "COUNTIF({cells.group_no},{group_no})"),
        Step("seen", "Has experience", Format.COUNT, formula="MIN({periods},1)"),
        Step("exposure", "Exposure w", Format.NUMBER, own.exposure[kept], over_cells("exposure")),
        Step("cost", "Prepared cost", _MONEY, formula=over_cells("cost")),
        Step("observed", "Observed x̄", _MONEY, own.mean[kept], "IF({exposure}>0,{cost}/{exposure},0)"),
        Step("exposure_square", "w²", formula="{exposure}^2"),
        Step("square", "w (x̄ − mean)²", formula=f"{{exposure}}*({{observed}}-{of_segment('mean')})^2"),
        Step("z", "Z", Format.NUMBER, fit.z[kept], z),
        Step("share", "Share u in the collective", formula=share),
        Step("part", "u x̄", _MONEY, formula="{share}*{observed}"),
        *about_manual,
        Step("complement", "Complement", _MONEY, fit.complement[kept], complement),
        *renewal,
        Step(
            "estimate",
            "Credible cost",
            _MONEY,
            fit.estimate[kept],
            f"({estimate}){moved}" if moved else estimate,
        ),
        Step("noise", "s² / w", formula=f"IF({{exposure}}>0,{within}/{{exposure}},0)"),
        Step("part_variance", "u² (a + s²/w)", formula=f"{{share}}^2*({between}+{{noise}})"),
        Step("distance", "Squared error of the complement", formula=distance),
        Step(
            "std_error",
            "Standard error",
            _MONEY,
            fit.error[kept],
            f"SQRT(MAX({{z}}^2*{{noise}}+{overlap}+(1-{{z}})^2*{{distance}},0)){moved}",
        ),
    ]
    if _iterates(results):
        gap = f"{{observed}}-{of_segment('z_mean')}"
        steps += [
            Step("z_observed", "Z x̄", _MONEY, formula="{z}*{observed}"),
            Step("z_square", "Z (x̄ − x̄_Z)²", formula=f"{{z}}*({gap})^2"),
        ]
    return Working("groups", "Workings by group", tuple(steps))


def _iterates(results: Results) -> bool:
    return results.basis.model == "buhlmann-straub" and results.basis.estimator == "iterative"


def _segments(results: Results, kept: Bools) -> Working:
    fit, basis, rating = results.fit, results.basis, results.rating
    between = np.maximum(fit.between[kept], 0)
    squares = "SUMIF({cells.segment_no},{segment_no},{cells.square})"
    excess = f"{over_groups('square')}-({{groups}}-1)*{{within}}"
    unbiased = f"({excess})/({{exposure}}-{over_groups('exposure_square')}/{{exposure}})"
    steps = [
        Step("segment_no", "Segment number", Format.COUNT, np.arange(1, kept.sum() + 1)),
        Step("segment", "Segment", Format.TEXT, results.names.segments[kept].tolist()),
    ]
    if rating.growth is not None:
        rates = np.nan_to_num(results.trend_rates(rating.growth[kept]))
        steps.append(Step("trend_rate", f"Trend {results.trend_unit}", Format.PERCENT, rates))
    steps += [
        Step("groups", "Groups", Format.COUNT, formula=over_groups("seen")),
        Step("exposure", "Exposure", formula=over_groups("exposure")),
        Step("mean", "Exposure-weighted mean", _MONEY, formula=f"{over_groups('cost')}/{{exposure}}"),
        Step(
            "within",
            "Within variance s²",
            values=fit.within[kept],
            formula=f"{squares}/({over_groups('periods')}-{{groups}})",
        ),
        Step(
            "between",
            "Between variance a",
            values=between,
            formula="" if _iterates(results) else f"MAX({unbiased},0)",
        ),
    ]
    if isinstance(fit, LimitedFit) and basis.full_exposure is not None:
        steps.append(Step("standard", "Exposure for Z = 1", values=fit.standard[kept]))
    elif isinstance(fit, LimitedFit):
        derived = "IF({within}>0,(NORMSINV((1+{probability})/2)/{tolerance})^2*{within}/{mean}^2,0)"
        steps += [
            Step("probability", "Probability", Format.PERCENT, np.full(len(between), basis.probability)),
            Step("tolerance", "Tolerance", Format.PERCENT, np.full(len(between), basis.tolerance)),
            Step("standard", "Exposure for Z = 1", values=fit.standard[kept], formula=derived),
        ]
    steps += [
        Step("total_z", "Σ Z", formula=over_groups("z")),
        Step("collective", "Collective", _MONEY, fit.collective[kept], over_groups("part")),
        Step("collective_variance", "Variance of the collective", formula=over_groups("part_variance")),
    ]
    if rating.manual is not None:
        weight = over_groups("manual_exposure")
        about = np.nan_to_num(manual_variance(fit.own, results.groups, rating.manual)[kept])
        formula = f"IF({weight}>0,MAX({over_groups('manual_excess')}/{weight},0),0)"
        steps.append(Step("manual_variance", "Variance about the manual", values=about, formula=formula))
    note = ""
    if _iterates(results):
        steps += [
            Step(
                "z_mean",
                "Credibility-weighted mean",
                _MONEY,
                formula=f"IF({{total_z}}>0,{over_groups('z_observed')}/{{total_z}},0)",
            ),
            Step(
                "fixed_point",
                "a, recomputed from Z",
                values=between,
                formula=f"{over_groups('z_square')}/({{groups}}-1)",
            ),
        ]
        note = (
            "The iterative a has no formula. It is given, and the last column shows that it solves its "
            "equation."
        )
    return Working("segments", "Workings by segment", tuple(steps), note)
