"""Risk equalisation from checked tables to a report."""

import numpy as np

from medactuary.analysis import Column, Format, Headline, Inputs, Progress, Report, Table
from medactuary.methods.equalisation.declaration import EqualisationOptions
from medactuary.methods.equalisation.market import Experience, read_market


def run(
    inputs: Inputs, options: EqualisationOptions, *, rng: np.random.Generator, progress: Progress
) -> Report:
    market = read_market(inputs["market"])
    here = np.flatnonzero(market.present[-1])
    year = Experience(market.exposure[-1, here], market.benefits[-1, here])
    transfer = year.members * year.average - year.exposure @ year.class_rates
    columns = [
        (Column("year", "Year", Format.TEXT), market.years[-1]),
        (Column("scheme", "Scheme", Format.TEXT), "market-empirical"),
        (Column("insurer", "Insurer", Format.TEXT), list(market.names(here))),
        (Column("unit_cost", "Unit cost", Format.MONEY), (year.paid + transfer) / year.members),
        (Column("transfer", "Transfer", Format.CENTS), transfer),
    ]
    moved = Headline("Money moved", float(transfer.clip(0).sum()), Format.MONEY, "Paid in, and paid out.")
    return Report(headlines=(moved,), tables=(Table.of("schemes", "Every scheme", columns),))
