"""Evolutionary credibility in spreadsheet formulas: the filter forwards, then the weights backwards."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Bools, Format, Step, Working
from medactuary.methods.credibility.model.evolutionary import EvolutionaryFit
from medactuary.methods.credibility.report.results import Results
from medactuary.methods.credibility.report.working_steps import (
    cost_steps,
    of_segment,
    over_cells,
    over_groups,
)

_MONEY, _SHARE = Format.MONEY, Format.PERCENT


def filter_workings(results: Results, fit: EvolutionaryFit, segments: Bools) -> Iterator[Working]:
    groups = segments[results.groups.owner]
    yield _segments(results, fit, segments)
    yield _groups(results, fit, segments, groups)
    yield _cells(results, fit, segments, groups)


def _above(step: str, otherwise: str) -> str:
    return f"IF({{first}}=1,{otherwise},OFFSET({{{step}}},-1,0))"


def _cells(results: Results, fit: EvolutionaryFit, segments: Bools, groups: Bools) -> Working:
    panel = results.rating.panel
    kept = groups[panel.cells.owner]
    first = np.diff(panel.cells.owner, prepend=-1) > 0
    following = np.where(panel.latest, results.basis.periods_ahead, np.roll(panel.time, -1))
    drifting, persistence = of_segment("drifting"), of_segment("persistence")

    def below(step: str) -> str:
        return f"IF({{last}}=1,1,OFFSET({{{step}}},1,0))"

    # Each row ends with what is handed to the next: the errors after its cost, moved on in time.
    forwards = {
        "p_level": ("Variance of the level's error", _above("next_level", of_segment("between"))),
        "p_drift": ("Variance of the drift's error", _above("next_drift", drifting)),
        "p_both": ("Their covariance", _above("next_both", "0")),
        "variance": (
            "Variance of the surprise",
            f"{{p_level}}+2*{{p_both}}+{{p_drift}}+{of_segment('within')}/{{exposure}}",
        ),
        "to_level": ("Gain of the level", "({p_level}+{p_both})/{variance}"),
        "to_drift": ("Gain of the drift", "({p_drift}+{p_both})/{variance}"),
        "kept": ("Drift kept until then", f"{persistence}^{{gap}}"),
        "next_level": ("Next variance, level", "{p_level}-{to_level}^2*{variance}"),
        "next_drift": (
            "Next variance, drift",
            f"{drifting}-{{kept}}^2*({drifting}-{{p_drift}}+{{to_drift}}^2*{{variance}})",
        ),
        "next_both": ("Next covariance", "{kept}*({p_both}-{to_level}*{to_drift}*{variance})"),
        "of_level": ("The level's effect on the estimate", below("back_level")),
        "of_drift": ("The drift's effect on the estimate", f"{{kept}}*{below('back_drift')}"),
    }
    steps = [
        *cost_steps(results, segments, groups),
        Step("first", "First of its group", Format.COUNT, first[kept].astype(np.int64)),
        Step("last", "Last of its group", Format.COUNT, panel.latest[kept].astype(np.int64)),
        Step(
            "gap", "Periods to the next row, or to the rating period", values=(following - panel.time)[kept]
        ),
        *(Step(name, title, formula=formula) for name, (title, formula) in forwards.items()),
        Step("weight", "Weight", _SHARE, fit.weight[kept], "{of_level}*{to_level}+{of_drift}*{to_drift}"),
        Step("back_level", "Left for earlier periods, level", formula="{of_level}-{weight}"),
        Step("back_drift", "Left for earlier periods, drift", formula="{of_drift}-{weight}"),
        Step("part", "Weight × x", _MONEY, formula="{weight}*{rate}"),
        Step("latest_exposure", "w in the last period", values=(panel.exposure * panel.current)[kept]),
        Step("latest_cost", "w x in the last period", _MONEY, formula="{latest_exposure}*{rate}"),
    ]
    note = "Formulas with OFFSET take the row above or below, so keep the rows in this order."
    return Working("cells", "Workings by group and period", tuple(steps), note)


def _groups(results: Results, fit: EvolutionaryFit, segments: Bools, kept: Bools) -> Working:
    blend = f"{over_cells('part')}+(1-{{z}})*{of_segment('collective')}"
    estimate = f"{{blend}}*{of_segment('balancing')}*{{to_renewal}}"
    steps = (
        Step("segment_no", "Segment number", Format.COUNT, np.cumsum(segments)[results.groups.owner[kept]]),
        Step("group_no", "Group number", Format.COUNT, np.arange(1, kept.sum() + 1)),
        Step("group", "Group", Format.TEXT, results.names.of(np.flatnonzero(kept))),
        Step("z", "Z, the sum of the weights", Format.NUMBER, fit.z[kept], over_cells("weight")),
        Step("blend", "Σ weight × x + (1 − Z) × collective", _MONEY, formula=blend),
        Step(
            "latest",
            "At the last period's exposure",
            _MONEY,
            formula=f"{{blend}}*{over_cells('latest_exposure')}",
        ),
        Step("to_renewal", "Trend to its own renewal", values=results.rating.to_renewal[kept]),
        Step("estimate", "Credible cost", _MONEY, fit.estimate[kept], estimate),
    )
    return Working("groups", "Workings by group", steps)


def _segments(results: Results, fit: EvolutionaryFit, kept: Bools) -> Working:
    balancing = "IF(AND({cost}>0,{credible}>0),{cost}/{credible},1)"
    cost = "SUMIF({cells.segment_no},{segment_no},{cells.latest_cost})"
    steps = (
        Step("segment_no", "Segment number", Format.COUNT, np.arange(1, kept.sum() + 1)),
        Step("segment", "Segment", Format.TEXT, results.names.segments[kept].tolist()),
        Step("between", "Variance of the lasting level", values=fit.between[kept]),
        Step("drifting", "Variance of the drifting part", values=fit.drifting[kept]),
        Step("persistence", "Persistence", _SHARE, fit.persistence[kept]),
        Step("within", "Within variance s²", values=fit.within[kept]),
        Step("collective", "Collective", _MONEY, fit.collective[kept]),
        Step("cost", "Prepared cost of the last period", _MONEY, formula=cost),
        Step("credible", "The same at the blended costs", _MONEY, formula=over_groups("latest")),
        Step("balancing", "Balancing factor", values=results.rating.balancing[kept], formula=balancing),
    )
    note = "The variances, the persistence and the collective maximise the likelihood, and are given."
    return Working("segments", "Workings by segment", steps, note)
