"""Large claimants, and the charge for pooling them."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Axis, Bars, Chart, Column, Format, Part, Table, places, show, show_money
from medactuary.methods.experience.data.people import fewest
from medactuary.methods.experience.report.results import Results

_MOST_LISTED = 100


def large_claimants(results: Results) -> Iterator[Part]:
    found, periods, window = results.costs.claimants, results.costs.pooled_periods, results.window
    if found is None:
        return
    years = -(-len(periods) // window.year)
    share = found.excess / found.cost.sum()
    # Two rows' difference tells of the claimants between their thresholds, and a member may be in each year.
    between = -np.diff(found.above, append=0)
    people = np.minimum(found.above, np.where(between > 0, between, found.above))
    people = -(-people // years)
    months = results.member_months_in(periods)
    note = (
        f"Members' costs in {'years' if years > 1 else 'the year'} to {window.labels[periods[-1]]}, "
        "as paid so far and not trended."
    )
    if len(periods) < window.year:
        note += " The mature periods make less than a year, so the charge is too low."
    yield Table.of(
        "pooling",
        "Pooling of large claimants",
        (
            (Column("threshold", "Threshold", Format.MONEY), found.thresholds),
            (
                Column("claimants", "Claimants above it", Format.COUNT, "A member counts once in each year."),
                found.above,
            ),
            (Column("excess", "Cost above it", Format.MONEY), found.excess),
            (Column("share", "Share of the cost", Format.PERCENT), share),
            (Column("charge", "Charge per member month", Format.MONEY), found.excess / (months or np.nan)),
            (Column("used", "Used", Format.FLAG), found.thresholds == found.threshold),
        ),
        note=note,
        people=people,
    )
    shown = found.above > 0
    if shown.any():
        yield Chart(
            "pooling",
            "Cost above each threshold",
            Axis(
                "Threshold for a member's year",
                labels=tuple(show(value, Format.MONEY) for value in found.thresholds[shown]),
            ),
            Axis("Share of the cost", Format.PERCENT),
            (Bars("", places(int(shown.sum())), share[shown]),),
            people=fewest(people),
        )
    if listed := min(int(np.count_nonzero(found.cost > found.threshold)), _MOST_LISTED):
        members = results.ledger.table.frame["member"].cat.categories
        ends = [window.labels[periods[-1] - year * window.year] for year in found.year[:listed]]
        yield Table.of(
            "large_claimants",
            "Large claimants",
            (
                (Column("member", "Member", Format.TEXT), members[found.member[:listed]].tolist()),
                (Column("year_to", "In the year to", Format.TEXT), ends),
                (Column("claims", "Claims", Format.COUNT), found.claims[:listed]),
                (Column("paid", "Paid", Format.MONEY), found.cost[:listed]),
                (
                    Column("excess", "Above the threshold", Format.MONEY),
                    found.cost[:listed] - found.threshold,
                ),
            ),
            note=f"Those above {show_money(found.threshold)}, up to {_MOST_LISTED}.",
            detail=True,
            member_level=True,
        )
