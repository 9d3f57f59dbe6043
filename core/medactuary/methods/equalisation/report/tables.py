"""The settlement, and the schemes side by side."""

from collections.abc import Iterable, Iterator

import numpy as np

from medactuary.analysis import ALL, Column, Floats, Format, Table, ratio
from medactuary.methods.equalisation.data.market import label_column
from medactuary.methods.equalisation.model.schemes import components
from medactuary.methods.equalisation.report.columns import (
    BENEFITS,
    CLASS,
    EXPOSURE,
    INSURER,
    SCHEME,
    YEAR,
    labelled,
)
from medactuary.methods.equalisation.report.credibility_tables import credibility_tables, rates_table
from medactuary.methods.equalisation.report.names import SCHEMES
from medactuary.methods.equalisation.report.results import Results
from medactuary.methods.equalisation.report.statements import statements_table

_BEFORE = Column("before", "Unit cost before", Format.MONEY, "Benefits per person-year.")
_AFTER = Column("unit_cost", "Unit cost after", Format.MONEY, "Benefits and transfer, per person-year.")
_TRANSFER = Column("transfer", "Transfer", Format.CENTS, "Positive for an insurer that pays in.")
_RESIDUALS = {
    "pairwise": Column("residual", "Between insurers", Format.MONEY, "S of section 5, from (4.3)."),
    "market": Column("residual_market", "Against the market", Format.MONEY, "The same, from (3.6)."),
    "usage": Column("residual_usage", "By cost per episode", Format.MONEY, "The same, from (6.6)."),
    "mixed": Column("residual_mixed", "Per person and episode", Format.MONEY, "The same, from (6.8)."),
    "partial": Column("residual_partial", "Between rating classes", Format.MONEY, "The same, from (7.3)."),
}


def tables(results: Results) -> Iterator[Table]:
    arbitrage_by_year, arbitrage = _arbitrage(results)
    yield _settlement(results)
    yield from _rating_classes(results)
    yield _unit_costs(results)
    yield arbitrage_by_year
    yield statements_table(results)
    yield from _unequalised(results)
    yield _components(results)
    yield _classes(results)
    yield from credibility_tables(results)
    yield _schemes(results)
    yield arbitrage
    yield rates_table(results)


def _settlement(results: Results) -> Table:
    own, outcome = results.settled.experience, results.outcome
    return Table.of(
        "settlement",
        f"Who pays and who receives{results.when}",
        [
            (INSURER, list(results.names)),
            (EXPOSURE, own.members),
            (Column("benefits", "Benefits", Format.CENTS), own.paid),
            (_TRANSFER, outcome.cents / 100),
            (Column("cost", "Cost after", Format.CENTS), own.paid + outcome.cents / 100),
            (_BEFORE, own.unit_costs),
            (_AFTER, outcome.unit_costs),
            (Column("change", "Change", Format.PERCENT), ratio(outcome.transfers, np.abs(own.paid))),
        ],
        note=f"Scheme: {SCHEMES[results.scheme]}. A positive transfer is paid in, a negative one received.",
    )


def _unit_costs(results: Results) -> Table:
    """The shape of the paper's Table 5.1."""
    costs = [(_column_of(name), outcome.unit_costs) for name, outcome in results.settled.outcomes.items()]
    title = f"Unit cost after each scheme{results.when}"
    return Table.of("unit_costs", title, [(INSURER, list(results.names)), *costs])


def _arbitrage(results: Results) -> tuple[Table, Table]:
    """The shape of the paper's Table 5.2, and the same as a list with every measure."""
    note = (
        "The typical gap, per person-year, between what two insurers must charge and what they pay for the "
        f"same class. The {results.true_rates} rates are taken as the true drawing rates."
    )
    wide = [(_column_of(name), values) for name, values in results.residuals().items()]
    years = (YEAR, list(results.design.market.years))
    rows = [(year.label, name, outcome) for year in results.years for name, outcome in year.outcomes.items()]
    measures = [
        (column, np.array([outcome.residuals.get(measure, np.nan) for *_, outcome in rows]))
        for measure, column in _RESIDUALS.items()
        if any(measure in outcome.residuals for *_, outcome in rows)
    ]
    rates = Column("rates", "Rates taken as true", Format.TEXT, "Between insurers and against the market.")
    moved = [outcome.cents.clip(0).sum() / 100 for *_, outcome in rows]
    listing = [
        (YEAR, [row[0] for row in rows]),
        (SCHEME, [row[1] for row in rows]),
        *measures,
        (rates, results.true_rates),
        (Column("moved", "Money moved", Format.MONEY), moved),
    ]
    return (
        Table.of("arbitrage_by_year", "Arbitrage left by each scheme", [years, *wide], note=note),
        Table.of("arbitrage", "Arbitrage under every measure", listing, note=note, detail=True),
    )


def _schemes(results: Results) -> Table:
    market, names = results.design.market, list(SCHEMES)
    blocks = [(at, year, name) for at, year in enumerate(results.years) for name in year.outcomes]
    sizes = [len(year.insurers) for _, year, _ in blocks]
    return Table.of(
        "schemes",
        "Every scheme in every year",
        [
            (YEAR, labelled(market.years, np.repeat([at for at, *_ in blocks], sizes))),
            (SCHEME, labelled(names, np.repeat([names.index(name) for *_, name in blocks], sizes))),
            (INSURER, labelled(market.insurers, np.concatenate([year.insurers for _, year, _ in blocks]))),
            (_AFTER, _stacked(year.outcomes[name].unit_costs for _, year, name in blocks)),
            (_TRANSFER, _stacked(year.outcomes[name].cents for _, year, name in blocks) / 100),
        ],
        detail=True,
    )


def _components(results: Results) -> Table:
    market = results.design.market
    year, insurer = np.nonzero(market.present)
    benefit, profile = map(_stacked, zip(*(components(one.experience) for one in results.years), strict=True))
    benefit_help = "What the insurer pays above the market for the same classes."
    profile_help = "What its mix of members costs above the market's mix."
    return Table.of(
        "components",
        "What each insurer's cost is made of",
        [
            (YEAR, labelled(market.years, year)),
            (INSURER, labelled(market.insurers, insurer)),
            (_BEFORE, _stacked(one.experience.unit_costs for one in results.years)),
            (
                Column("average", "Market average", Format.MONEY),
                np.array([one.experience.average for one in results.years])[year],
            ),
            (Column("benefit", "Benefit component", Format.MONEY, benefit_help), benefit),
            (Column("profile", "Profile component", Format.MONEY, profile_help), profile),
        ],
        note="The last three columns add up to the unit cost before equalisation, as in (3.18).",
    )


def _classes(results: Results) -> Table:
    market = results.design.market
    exposure, benefits = market.exposure.sum(axis=1), market.benefits.sum(axis=1)
    year, risk_class = cells = np.nonzero(exposure)
    return Table.of(
        "classes",
        "Cost by class in the whole market",
        [
            (YEAR, labelled(market.years, year)),
            (CLASS, labelled(market.classes, risk_class)),
            (Column("insurers", "Insurers", Format.COUNT), (market.exposure > 0).sum(axis=1)[cells]),
            (EXPOSURE, exposure[cells]),
            (BENEFITS, benefits[cells]),
            (Column("rate", "Drawing rate", Format.MONEY), benefits[cells] / exposure[cells]),
        ],
    )


def _rating_classes(results: Results) -> Iterator[Table]:
    market = results.design.market
    if market.rated is None:
        return
    years = [year.partial for year in results.years if year.partial]
    rows = np.concatenate([one.rows for one in years])
    rating = Column("rating_class", "Rating class", Format.TEXT)
    yield Table.of(
        "rating_classes",
        "Unit cost by rating class under partial community rating",
        [
            (YEAR, labelled(market.years, np.repeat(range(len(years)), [len(one.rows) for one in years]))),
            (INSURER, labelled(market.insurers, market.rated.insurer[rows])),
            (rating, labelled(market.rated.labels, market.rated.rating_class[rows])),
            (EXPOSURE, _stacked(one.experience.members for one in years)),
            (_BEFORE, _stacked(one.experience.unit_costs for one in years)),
            (_AFTER, _stacked(one.allocation.unit_costs for one in years)),
        ],
        note="An insurer's unit cost under this scheme is the average of these, weighted by exposure.",
    )


def _unequalised(results: Results) -> Iterator[Table]:
    source = results.inputs["market"]
    rows = results.rows_used & (source.numbers("exposure") == 0) & (source.numbers("benefits") != 0)
    if not rows.any():
        return
    keys = [
        (column, label_column(source, column.name)[rows] if source.has(column.name) else ALL)
        for column in (YEAR, INSURER, CLASS)
    ]
    yield Table.of(
        "unequalised",
        "Benefits with no exposure",
        [*keys, (Column("benefits", "Benefits", Format.CENTS), source.numbers("benefits")[rows])],
        note="These stay with the insurer that paid them, and are in no other table.",
    )


def _column_of(scheme: str) -> Column:
    return Column(scheme.replace("-", "_"), SCHEMES[scheme], Format.MONEY)


def _stacked(blocks: Iterable[Floats]) -> Floats:
    return np.concatenate(list(blocks))
