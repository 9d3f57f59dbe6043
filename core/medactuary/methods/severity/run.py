"""From checked costs and options to the report."""

import numpy as np

from medactuary.analysis import Axis, Chart, Column, Format, Headline, Inputs, Points, Progress, Report, Table
from medactuary.methods.severity.declaration import SeverityOptions


def run(inputs: Inputs, options: SeverityOptions, *, rng: np.random.Generator, progress: Progress) -> Report:
    from scipy.special import ndtri

    frame = inputs["costs"].frame
    frame = frame[frame["cost"] > 0]
    logs = np.log(frame["cost"]).groupby(frame["group"] if "group" in frame else np.full(len(frame), "All"))
    n, variance = logs.size().to_numpy(), logs.var().to_numpy()
    centre = logs.mean().to_numpy() + variance / 2
    half = ndtri((1 + options.level) / 2) * np.sqrt(variance / n + variance**2 / (2 * (n - 1)))
    labels = tuple(map(str, logs.size().index))
    columns = [
        (Column("group", "Group", Format.TEXT), list(labels)),
        (Column("interval", "Interval", Format.TEXT), "cox"),
        (Column("estimate", "Estimate", Format.MONEY), np.exp(centre)),
        (Column("lower", "Lower limit", Format.MONEY), np.exp(centre - half)),
        (Column("upper", "Upper limit", Format.MONEY), np.exp(centre + half)),
        (Column("recommended", "Recommended", Format.FLAG), True),
    ]
    points = Points("Cox", np.arange(len(n), dtype=float), np.exp(centre))
    return Report(
        headlines=(Headline("Average cost", frame["cost"].mean(), Format.MONEY, "The mean of all costs."),),
        tables=(Table.of("intervals", "Intervals", columns),),
        charts=(Chart("averages", "Average cost", Axis("Group", labels=labels), Axis("Cost"), (points,)),),
    )
