"""The tables that let a reviewer follow the preparation and judge the fit."""

import numpy as np

from medactuary.analysis import Column, Floats, Format, Table, ratio, show_level
from medactuary.methods.credibility.experience import numbered
from medactuary.methods.credibility.study import Study
from medactuary.methods.credibility.tables import EXPOSURE, GROUPS, SEGMENT, Columns

_PREPARED = Column("prepared", "Prepared cost", Format.MONEY, "What the model is fitted to.")
_RIVALS = {
    "credibility": "credibility",
    "own": "own experience",
    "collective": "collective",
    "manual": "manual",
}


def _amounts(study: Study) -> tuple[Floats, Floats, Floats]:
    """Each cell's cost as recorded, completed and trended."""
    experience, prepared = study.experience, study.rating.panel
    completed = experience.panel.exposure * experience.panel.rate
    recorded = experience.amount if study.table.has("completion") else completed
    return recorded, completed, prepared.exposure * prepared.rate


def preparation_table(study: Study) -> Table:
    left_out, growth = study.experience.left_out, study.rating.growth
    recorded, completed, prepared = map(study.rating.panel.segments.total, _amounts(study))
    columns: Columns = [
        (SEGMENT, study.names.segments),
        (Column("recorded", "Recorded cost", Format.MONEY), recorded + left_out),
        (Column("left_out", "Less cost with no exposure", Format.MONEY), left_out),
        (Column("completion", "Plus completion", Format.MONEY), completed - recorded),
        (Column("trend", "Plus trend", Format.MONEY), prepared - completed),
        (_PREPARED, prepared),
    ]
    note = ""
    if growth is not None:
        title = f"Trend {study.trend_unit}"
        columns.append((Column("trend_rate", title, Format.PERCENT), study.trend_rates(growth)))
        note = f"Trended at a {study.options.trending} rate to {study.rating_period}."
    return Table.of("preparation", "Preparation", columns, note=note)


def periods_table(study: Study) -> Table:
    panel, table = study.rating.panel, study.table
    period = table.codes("period")[study.experience.row]
    number, first = numbered(panel.segments.owner, period)
    exposure, recorded, completed, prepared = (
        np.bincount(number, part) for part in (panel.exposure, *_amounts(study))
    )
    segment, growth = panel.segments.owner[first], study.rating.growth
    distance = study.options.periods_ahead - panel.time[first]
    trend = 1.0 if growth is None else np.exp(np.nan_to_num(growth)[segment] * distance)
    columns: Columns = [
        (SEGMENT, study.segment_labels(segment)),
        (
            Column("period", "Period", Format.TEXT),
            table.frame["period"].iloc[study.experience.row[first]],
        ),
        (EXPOSURE, exposure),
        (Column("recorded", "Recorded cost", Format.MONEY), recorded),
        (Column("completion_factor", "Completion factor"), ratio(recorded, completed, 1.0)),
        (Column("completed", "Completed cost", Format.MONEY), completed),
        (Column("trend_factor", "Trend factor"), trend),
        (_PREPARED, prepared),
        (Column("rate", "Per unit of exposure", Format.MONEY), ratio(prepared, exposure)),
    ]
    return Table.of("periods", "Preparation by period", columns, detail=True)


def balance_table(study: Study) -> Table:
    total, credible = study.balance
    factor = "Multiplying every credible cost by it would restore the total."
    columns: Columns = [
        (SEGMENT, study.names.segments),
        (_PREPARED, total),
        (Column("credible", "At credible costs", Format.MONEY, "For the same exposure."), credible),
        (
            Column("difference", "Difference", Format.PERCENT),
            np.round(ratio(credible - total, np.abs(total)), 12) + 0,
        ),
        (Column("factor", "Off-balance factor", help=factor), np.round(ratio(total, credible), 12)),
    ]
    return Table.of("balance", "Balance against total cost", columns)


def holdout_table(study: Study) -> Table:
    holdout = study.holdout
    tested = np.flatnonzero(holdout.groups)
    times, which = np.unique(holdout.time[tested], return_inverse=True)
    periods = np.array([study.experience.period(time) for time in times], dtype=object)[which]
    covered = f"Inside {show_level(study.options.level)} range"
    columns: Columns = [
        (SEGMENT, study.segment_labels(tested)),
        (Column("period", "Period held out", Format.TEXT), periods),
        (GROUPS, holdout.groups[tested].astype(np.int64)),
        *(
            (Column(f"{name}_error", f"Error of {_RIVALS[name]}", Format.MONEY), errors[tested])
            for name, errors in holdout.errors.items()
        ),
        (
            Column("actual_to_expected", "Actual to expected", Format.PERCENT),
            holdout.actual_to_expected[tested],
        ),
        (
            Column(
                "covered", covered, Format.PERCENT, "Groups whose cost fell in the range predicted for it."
            ),
            holdout.covered[tested],
        ),
    ]
    note = (
        "The last period, predicted from the earlier ones. Errors are root mean squares, weighted by "
        "exposure."
    )
    return Table.of("holdout", "Hold-out test", columns, note=note)
