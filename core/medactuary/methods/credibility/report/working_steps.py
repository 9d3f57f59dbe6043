"""What the workings of every model share: look-ups between sheets, and the way to a prepared cost."""

import numpy as np

from medactuary.analysis import Bools, Format, Step
from medactuary.methods.credibility.report.results import Results

_MONEY = Format.MONEY


def over_cells(step: str) -> str:
    return f"SUMIF({{cells.group_no}},{{group_no}},{{cells.{step}}})"


def over_groups(step: str) -> str:
    return f"SUMIF({{groups.segment_no}},{{segment_no}},{{groups.{step}}})"


def of_segment(step: str) -> str:
    return f"INDEX({{segments.{step}}},{{segment_no}})"


def cost_steps(results: Results, segments: Bools, groups: Bools) -> list[Step]:
    """For the cells of these segments and their groups."""
    experience, panel = results.experience, results.rating.panel
    kept = groups[panel.cells.owner]
    group, segment = panel.cells.owner[kept], panel.segments.owner[kept]
    exposure, amount = panel.exposure[kept], experience.amount[kept]
    steps = [
        Step("segment_no", "Segment number", Format.COUNT, np.cumsum(segments)[segment]),
        Step("group_no", "Group number", Format.COUNT, np.cumsum(groups)[group]),
        Step("group", "Group", Format.TEXT, results.names.of(group)),
        Step("period", "Period", Format.TEXT, experience.periods[kept].tolist()),
        Step("exposure", "Exposure w", values=exposure),
        Step("recorded", "Recorded cost", _MONEY, amount),
    ]
    cost = "{recorded}"
    if results.table.has("completion"):
        # Rows that were added up each had their own factor, so the addition is given, not one factor.
        steps.append(
            Step("completion", "Added by completion", _MONEY, exposure * experience.panel.rate[kept] - amount)
        )
        cost = "({recorded}+{completion})"
    if (market := results.rating.market) is not None:
        factor = market.factors(panel, results.basis.periods_ahead)[kept]
        steps.append(Step("trend_factor", "Trend factor, from the market's index", values=factor))
        cost += "*{trend_factor}"
    elif results.rating.growth is not None:
        ahead = (results.basis.periods_ahead - panel.time[kept]) / (experience.timeline.per_year or 1)
        unit = "Years" if experience.timeline.per_year else "Periods"
        steps += [
            Step("ahead", f"{unit} to the rating period", values=ahead),
            Step("trend_factor", "Trend factor", formula=f"(1+{of_segment('trend_rate')})^{{ahead}}"),
        ]
        cost += "*{trend_factor}"
    if panel.renewal is not None:
        cost += "/INDEX({groups.to_renewal},{group_no})"
    return [
        *steps,
        Step("cost", "Prepared cost", _MONEY, formula=cost),
        Step("rate", "Per unit x", _MONEY, panel.rate[kept], "{cost}/{exposure}"),
    ]
