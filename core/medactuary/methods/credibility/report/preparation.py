"""The tables that let a reviewer follow the preparation."""

import numpy as np

from medactuary.analysis import Column, Floats, Format, Table, ratio
from medactuary.methods.credibility.data.groups import numbered
from medactuary.methods.credibility.report.estimates import EXPOSURE, PERIOD, SEGMENT, Columns
from medactuary.methods.credibility.report.results import Results

_PREPARED = Column("prepared", "Prepared cost", Format.MONEY, "What the model is fitted to.")


def _amounts(results: Results) -> tuple[Floats, Floats, Floats]:
    """Each cell's cost as recorded, completed and trended."""
    experience, prepared = results.experience, results.rating.panel
    completed = experience.panel.exposure * experience.panel.rate
    recorded = experience.amount if results.table.has("completion") else completed
    return recorded, completed, prepared.exposure * prepared.rate


def preparation_table(results: Results) -> Table:
    left_out, growth = results.experience.left_out, results.rating.growth
    too_old = results.experience.too_old
    recorded, completed, prepared = map(results.rating.panel.segments.total, _amounts(results))
    columns: Columns = [
        (SEGMENT, results.names.segments),
        (Column("recorded", "Recorded cost", Format.MONEY), recorded + left_out + too_old),
        (Column("left_out", "Less cost with no exposure", Format.MONEY), left_out),
        (Column("completion", "Plus completion", Format.MONEY), completed - recorded),
        (Column("trend", "Plus trend", Format.MONEY), prepared - completed),
        (_PREPARED, prepared),
    ]
    note = ""
    if growth is not None:
        title = f"Trend {results.trend_unit}"
        columns.append((Column("trend_rate", title, Format.PERCENT), results.trend_rates(growth)))
        note = f"Trended {results.how_trended} to {results.rating_period}."
    if results.basis.window:
        help = "It is part of the recorded cost, and of none of the other columns."
        columns.append((Column("too_old", "Less cost before the periods used", Format.MONEY, help), too_old))
    return Table.of("preparation", "Preparation", columns, note=note)


def periods_table(results: Results) -> Table:
    panel, periods = results.rating.panel, results.experience.periods
    number, first = numbered(panel.segments.owner, periods.codes.astype(np.int64))
    exposure, recorded, completed, prepared = (
        np.bincount(number, part) for part in (panel.exposure, *_amounts(results))
    )
    segment, growth = panel.segments.owner[first], results.rating.growth
    distance = results.basis.periods_ahead - panel.time[first]
    trend = 1.0 if growth is None else np.exp(np.nan_to_num(growth)[segment] * distance)
    if results.rating.market is not None or panel.renewal is not None:
        trend = ratio(prepared, completed)
    columns: Columns = [
        (SEGMENT, results.segment_labels(segment)),
        (PERIOD, periods[first]),
        (EXPOSURE, exposure),
        (Column("recorded", "Recorded cost", Format.MONEY), recorded),
        (Column("completion_factor", "Completion factor"), ratio(recorded, completed, 1.0)),
        (Column("completed", "Completed cost", Format.MONEY), completed),
        (Column("trend_factor", "Trend factor"), trend),
        (_PREPARED, prepared),
        (Column("rate", "Per unit of exposure", Format.MONEY), ratio(prepared, exposure)),
    ]
    return Table.of("periods", "Preparation by period", columns, detail=True)


def balance_table(results: Results) -> Table:
    total, credible = results.balance
    factor = "Multiplying every credible cost by it would restore the total."
    columns: Columns = [
        (SEGMENT, results.names.segments),
        (_PREPARED, total),
        (Column("credible", "At credible costs", Format.MONEY, "For the same exposure."), credible),
        (
            Column("difference", "Difference", Format.PERCENT),
            np.round(ratio(credible - total, np.abs(total)), 12) + 0,
        ),
        (Column("factor", "Off-balance factor", help=factor), np.round(ratio(total, credible), 12)),
    ]
    note = (
        ""
        if results.rating.market is None
        else "For the last period. The credible costs already include this factor."
    )
    return Table.of("balance", "Balance against total cost", columns, note=note)
