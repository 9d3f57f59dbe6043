"""What other limits would cost."""

import numpy as np

from medactuary.analysis import (
    Axis,
    Band,
    Chart,
    Column,
    Format,
    Layer,
    Line,
    Points,
    Table,
    show_level,
    show_money,
)
from medactuary.methods.severity.model.averages import GroupResult
from medactuary.methods.severity.model.empirical import limited_means
from medactuary.methods.severity.report.columns import GROUP, bounded, each, money
from medactuary.methods.severity.report.privacy import people_by_limit
from medactuary.methods.severity.report.results import Results


def limits_table(results: Results) -> Table:
    limits, base, groups = results.ladder.limits, results.ladder.base, [one.group for one in results.priced]
    prices = [results.prices(one, limits, base) for one in results.priced]
    seen = np.array([limited_means(group.costs, group.capped, limits) for group in groups])
    modelled = (
        money("limited_mean", "Limited expected value", "The average paid under this limit."),
        money("limited_mean_error", "Its standard error"),
        Column("factor", "Increased-limit factor", help="The average paid, over that under the base limit."),
        Column("factor_error", "Standard error of the factor"),
        Column("share_above", "Costs above the limit", Format.PERCENT),
    )
    beyond = Column(
        "extrapolated", "Beyond the data", Format.FLAG, "No recorded cost is as large as this limit."
    )
    columns = [
        (GROUP, [group.label for group in groups for _ in limits]),
        (money("limit", "Limit", "Blank is no limit."), bounded(np.tile(limits, len(groups)))),
        *((column, each(prices, column.name)) for column in modelled),
        (
            money("observed_mean", "Observed limited value", "With no model, allowing for capping."),
            seen.ravel(),
        ),
        (Column("observed_factor", "Observed factor"), (seen / seen[:, [base]]).ravel()),
        (beyond, np.ravel([limits > group.costs[-1] for group in groups])),
    ]
    note = f"Factors are relative to a limit of {show_money(limits[base])}; a blank limit is no limit. "
    if results.settings.spliced:
        ranges = (
            money("lower", "Limited value, low"),
            money("upper", "Limited value, high"),
            Column("factor_lower", "Factor, low"),
            Column("factor_upper", "Factor, high"),
        )
        columns += [(column, each(prices, column.name)) for column in ranges]
        note += (
            f"Prices are observed up to the highest cap, and the {show_level(results.level)} ranges cover "
            "every tail beyond it. With nothing capped, a layer above the largest cost adds to the high end "
            "only."
        )
    else:
        note += (
            "The observed columns use no model. Where they differ much from the lognormal's within the data, "
            "prefer them."
        )
    people = [
        np.minimum(people_by_limit(one.group, limits, base), results.people_corrected(one))
        for one in results.priced
    ]
    return Table.of(
        "limits", "What other limits would cost", columns, note=note, people=np.concatenate(people)
    )


def limits_chart(results: Results, one: GroupResult) -> Chart:
    group, priced = one.group, results.ladder.limits[:-1]
    ends = min(priced[0], np.median(group.costs)) / 2, max(priced[-1], group.costs[-1]) * 2
    low, high = (float(f"{end:.1g}") for end in ends)
    grid = np.geomspace(low, high, 200)
    layers: list[Layer] = []
    if one.splice:
        grid = np.union1d(grid[::8], [*priced, high])
        curve = one.splice.limited_means(grid)
        layers += [
            Band(f"{show_level(results.level)} range", grid, *curve.range),
            Line("Average paid", grid, curve.median),
        ]
        points = curve.median[np.searchsorted(grid, priced)]
        note = "Up to the highest cap the curve is observed. Beyond it the band covers every tail."
    else:
        fitted, within = results.prices(one, grid, 0), grid[grid <= group.costs[-1]]
        mean, margin = fitted.limited_mean, 2 * fitted.limited_mean_error
        layers += [
            Band("Two standard errors", grid, np.maximum(mean - margin, 0), mean + margin),
            Line("Lognormal", grid, mean),
            Line("Observed", within, limited_means(group.costs, group.capped, within), colour=1),
        ]
        points = results.prices(one, priced, 0).limited_mean
        note = "Where the two curves part, the lognormal misprices the limit. Beyond the data it is alone."
    layers.insert(2, Points("Limits priced", priced, points))
    x, y = Axis("Limit", Format.MONEY, log=True), Axis("Average paid", Format.MONEY)
    # The observed curve bends at each cost.
    return Chart(
        "limits", "What other limits would cost", x, y, tuple(layers), group.view, note, member_level=True
    )
