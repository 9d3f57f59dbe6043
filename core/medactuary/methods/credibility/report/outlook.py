"""The renewal list: what a reader who sets prices needs of each group, and no more."""

import numpy as np

from medactuary.analysis import Column, Format, Table, ratio, show_level
from medactuary.methods.credibility.report.estimates import SEGMENT, Columns, group_columns
from medactuary.methods.credibility.report.results import Results

_MOST_ROWS = 200


def outlook_table(results: Results) -> Table:
    panel, estimate = results.experience.panel, results.fit.estimate
    last = ratio(panel.cells.total(panel.rate * panel.latest), results.latest_exposure > 0)
    current = np.flatnonzero(~results.has_left & ~np.isnan(estimate))
    groups = current[np.argsort(-(estimate * results.latest_exposure)[current], kind="stable")[:_MOST_ROWS]]

    columns: Columns = []
    if results.table.has("segment"):
        columns.append((SEGMENT, results.segment_labels(results.groups.owner[groups])))
    columns += group_columns(results, groups)
    if results.names.titles is not None:
        columns.append((Column("name", "Name", Format.TEXT), results.names.titles[groups]))
    change = ratio(estimate - last, np.abs(last))
    columns += [
        (Column("last", "Last period", Format.MONEY, "Completed, and not trended."), last[groups]),
        (Column("z", "Z", Format.PERCENT, "The weight of own experience."), results.fit.z[groups]),
        (Column("estimate", "Credible cost", Format.MONEY), estimate[groups]),
        (Column("change", "Change", Format.PERCENT), change[groups]),
        (Column("next_lower", "Actual, from", Format.MONEY), results.next_range[0][groups]),
        (Column("next_upper", "Actual, up to", Format.MONEY), results.next_range[1][groups]),
    ]
    note = (
        f"Per unit of exposure, with the {show_level(results.basis.level)} range of the actual cost. The "
        "groups with the most cost in total come first; those that have left are not listed."
    )
    if len(groups) < len(current):
        note += f" The table of credible costs has all {len(current):,}."
    return Table.of("outlook", "The next period, group by group", columns, note=note)
