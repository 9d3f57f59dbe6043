"""The credibility model as tables: its parameters, its estimates and the drawing rates."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import ALL, Column, Floats, Format, Ints, Table
from medactuary.methods.equalisation.model.credibility import Credibility
from medactuary.methods.equalisation.model.market import Market
from medactuary.methods.equalisation.report.columns import BENEFITS, CLASS, EXPOSURE, INSURER, YEAR, labelled
from medactuary.methods.equalisation.report.results import Results


def credibility_tables(results: Results) -> Iterator[Table]:
    market, model = results.design.market, results.design.credibility
    if model is None:
        return
    yield _estimates(market, model)
    yield _parameters(market, model)
    if model.iteration:
        changes = model.iteration.changes
        help = "The most that one more step of (A.14) would change in Λ, as a share of the total variance."
        columns = [
            (Column("iteration", "Iteration", Format.COUNT), np.arange(1, len(changes) + 1)),
            (Column("change", "Change in Λ", help=help), changes),
        ]
        yield Table.of("convergence", "De Vylder's iteration", columns, detail=True)


def _estimates(market: Market, model: Credibility) -> Table:
    """The shape of the paper's Table A.1."""
    insurer, risk_class = cells = np.nonzero(model.exposure)
    z_help = "The diagonal of Z. The estimate also draws on the insurer's other classes."
    return Table.of(
        "estimates",
        "Credibility estimates of each insurer's benefit level",
        [
            (INSURER, labelled(market.insurers, insurer)),
            (CLASS, labelled(market.classes, risk_class)),
            (EXPOSURE, model.exposure[cells]),
            (Column("observed", "Observed", Format.MONEY, "Θ̂ of (A.8)."), model.observed[cells]),
            (Column("z", "Credibility", Format.PERCENT, z_help), model.z[cells]),
            (Column("estimate", "Estimate", Format.MONEY, "Θ̄ of (A.7)."), model.estimates[cells]),
        ],
        note="All years together, at the price level at which T is 1.",
    )


def _parameters(market: Market, model: Credibility) -> Table:
    """In the layout of the input table, so that one study's parameters can be given to the next."""
    classes = np.arange(len(market.classes))
    first, second = np.triu_indices(len(classes))
    dated_class, year = np.nonzero(model.inflation.T)
    given, known = model.given, np.flatnonzero(~np.isnan(model.within))
    blocks: list[tuple[str, bool, Ints, Ints | int, Ints | int, Floats]] = [
        ("eta", given.collective is not None, classes, -1, -1, model.collective),
        ("phi", given.within is not None, known, -1, -1, model.within[known]),
        ("lambda", given.between is not None, first, second, -1, model.between[first, second]),
        ("T", given.inflation is not None, dated_class, -1, year, model.inflation[year, dated_class]),
    ]
    names, supplied, ones, others, years, values = zip(*blocks, strict=True)
    sizes = list(map(len, values))

    def spread(parts: tuple[Ints | int, ...]) -> Ints:
        return np.concatenate([np.broadcast_to(part, size) for part, size in zip(parts, sizes, strict=True)])

    dated = market.years != (ALL,)
    return Table.of(
        "parameters",
        "Structural parameters",
        [
            (Column("parameter", "Parameter", Format.TEXT), np.repeat(names, sizes).tolist()),
            (CLASS, labelled(market.classes, spread(ones))),
            (Column("other_class", "Other class", Format.TEXT), labelled(market.classes, spread(others))),
            (YEAR, labelled(market.years, np.where(dated, spread(years), -1))),
            (Column("value", "Value"), np.concatenate(values)),
            (Column("given", "Given", Format.FLAG), np.repeat(supplied, sizes)),
        ],
        note="Eta (η) is the mean benefit level, phi (Φ) the variance of one person-year, lambda (Λ) the "
        "covariance of benefit levels between insurers, and T the index of inflation.",
    )


def rates_table(results: Results) -> Table:
    year, own = results.settled, results.settled.experience
    insurer, risk_class = cells = np.nonzero(own.exposure)
    columns = [
        (INSURER, labelled(results.names, insurer)),
        (CLASS, labelled(results.design.market.classes, risk_class)),
        (EXPOSURE, own.exposure[cells]),
        (BENEFITS, own.benefits[cells]),
        (Column("empirical", "Empirical rate", Format.MONEY), own.rates[cells]),
    ]
    if year.credibility_rates is not None and year.balanced_rates is not None:
        help = "Moved by one amount in each class, to give back its actual cost. No scheme changes by it."
        columns += [
            (
                Column("credibility", "Credibility rate", Format.MONEY, "(A.20)"),
                year.credibility_rates[cells],
            ),
            (Column("balanced", "Balanced rate", Format.MONEY, help), year.balanced_rates[cells]),
        ]
    return Table.of("rates", f"Drawing rates{results.when}", columns, detail=True)
