"""What other limits would cost: which limits to price, and the table and chart of their prices."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from medactuary.analysis import (
    Axis,
    Band,
    Chart,
    Column,
    Floats,
    Format,
    Line,
    Points,
    Progress,
    Table,
    show_money,
)
from medactuary.methods.severity.assessment import Assessment
from medactuary.methods.severity.costs import Group
from medactuary.methods.severity.declaration import SeverityOptions
from medactuary.methods.severity.empirical import limited_means
from medactuary.methods.severity.rows import table_of
from medactuary.methods.severity.tail import price

_MOST_DEFAULT_LIMITS = 6


@dataclass(frozen=True, eq=False)
class Ladder:
    """Rising limits, of which the last is infinite, and the position of the one whose factor is 1."""

    limits: Floats
    base: int


def ladder_for(groups: Sequence[Group], options: SeverityOptions) -> Ladder:
    chosen = options.limits or _round_limits(np.concatenate([group.costs for group in groups]))
    base = options.base_limit or min(chosen)
    limits = np.unique([*chosen, base, np.inf])
    return Ladder(limits, int(np.searchsorted(limits, base)))


def _round_limits(costs: Floats) -> tuple[float, ...]:
    """1, 2.5 and 5 times a power of ten, from the upper quartile to just past the largest cost."""
    rounded = np.array([float(f"{step}e{power}") for power in range(-9, 17) for step in (1, 2.5, 5)])
    first, last = np.searchsorted(rounded, np.quantile(costs, [0.75, 1]))
    return tuple(rounded[first : last + 2 : (last + 1 - first) // _MOST_DEFAULT_LIMITS + 1].tolist())


def limits_table(assessments: Sequence[Assessment], ladder: Ladder, fit: str, progress: Progress) -> Table:
    rows = []
    for number, one in enumerate(assessments):
        progress(number / len(assessments), "Pricing limits")
        group, limits = one.group, ladder.limits
        seen = limited_means(group.costs, group.capped, limits)
        found = price(one.corrections[fit].fit, limits, ladder.base)
        figures = (
            found.limited_mean,
            found.limited_mean_error,
            found.factor,
            found.factor_error,
            found.share_above,
        )
        beyond = (limits > group.costs[-1]).tolist()
        rows += [
            (group.label, *row)
            for row in zip(limits, *figures, seen, seen / seen[ladder.base], beyond, strict=True)
        ]
    columns = (
        Column("group", "Group", Format.TEXT),
        Column("limit", "Limit", Format.MONEY, "Blank is no limit."),
        Column("limited_mean", "Limited expected value", Format.MONEY, "The average paid under this limit."),
        Column("limited_mean_error", "Its standard error", Format.MONEY),
        Column("factor", "Increased-limit factor", help="The average paid, over that under the base limit."),
        Column("factor_error", "Standard error of the factor"),
        Column("share_above", "Costs above the limit", Format.PERCENT),
        Column(
            "observed_mean", "Observed limited value", Format.MONEY, "With no model, allowing for capping."
        ),
        Column("observed_factor", "Observed factor"),
        Column("extrapolated", "Beyond the data", Format.FLAG, "No recorded cost is as large as this limit."),
    )
    note = (
        f"Factors are relative to a limit of {show_money(ladder.limits[ladder.base])}; a blank "
        "limit is no limit. The observed columns use no model. Where they differ much from the lognormal's "
        "within the data, prefer them."
    )
    return table_of("limits", "What other limits would cost", columns, rows, note=note)


def limits_chart(one: Assessment, ladder: Ladder, fit: str) -> Chart:
    group, lognormal, priced = one.group, one.corrections[fit].fit, ladder.limits[:-1]
    ends = min(priced[0], np.median(group.costs)) / 2, max(priced[-1], group.costs[-1]) * 2
    low, high = (float(f"{end:.1g}") for end in ends)
    grid = np.geomspace(low, high, 200)
    curve = price(lognormal, grid, 0)
    margin = 2 * curve.limited_mean_error
    within = grid[grid <= group.costs[-1]]
    return Chart(
        "limits",
        "What other limits would cost",
        Axis("Limit", Format.MONEY, log=True),
        Axis("Average paid", Format.MONEY),
        (
            Band(
                "Two standard errors",
                grid,
                np.maximum(curve.limited_mean - margin, 0),
                curve.limited_mean + margin,
            ),
            Line("Lognormal", grid, curve.limited_mean),
            Points("Limits priced", priced, price(lognormal, priced, 0).limited_mean),
            Line("Observed", within, limited_means(group.costs, group.capped, within), colour=1),
        ),
        view=group.view,
        note="Where the two curves part, the lognormal misprices the limit. Beyond the data it is alone.",
    )
