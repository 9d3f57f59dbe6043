"""The settlement, and the schemes side by side."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from medactuary.analysis import ALL, CheckedTable, Column, Floats, Format, Ints, Table, ratio
from medactuary.methods.equalisation.declaration import SCHEMES
from medactuary.methods.equalisation.equalise import Equalisation, Year
from medactuary.methods.equalisation.market import label_column
from medactuary.methods.equalisation.schemes import components

YEAR = Column("year", "Year", Format.TEXT)
INSURER = Column("insurer", "Insurer", Format.TEXT)
CLASS = Column("class", "Class", Format.TEXT)
EXPOSURE = Column("exposure", "Exposure", help="Person-years.")
BENEFITS = Column("benefits", "Benefits", Format.MONEY)
_SCHEME = Column("scheme", "Scheme", Format.TEXT)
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


def labelled(labels: Sequence[str], codes: Ints | Sequence[int]) -> "pd.Categorical[str]":
    return pd.Categorical.from_codes(np.asarray(codes), pd.Index(labels), ordered=True)


def true_rates(result: Equalisation) -> str:
    """The drawing rates that residual arbitrage takes as true."""
    return "credibility" if result.design.credibility else "empirical"


def settlement_table(result: Equalisation) -> Table:
    own, outcome = result.settled.experience, result.outcome
    return Table.of(
        "settlement",
        f"Who pays and who receives{result.when}",
        [
            (INSURER, list(result.names)),
            (EXPOSURE, own.members),
            (Column("benefits", "Benefits", Format.CENTS), own.paid),
            (_TRANSFER, outcome.cents / 100),
            (Column("cost", "Cost after", Format.CENTS), own.paid + outcome.cents / 100),
            (_BEFORE, own.unit_costs),
            (_AFTER, outcome.unit_costs),
            (Column("change", "Change", Format.PERCENT), ratio(outcome.transfers, np.abs(own.paid))),
        ],
        note=f"Scheme: {SCHEMES[result.scheme]}. A positive transfer is paid in, a negative one received.",
    )


def unit_costs_table(result: Equalisation) -> Table:
    """The shape of the paper's Table 5.1."""
    costs = [(_column_of(name), outcome.unit_costs) for name, outcome in result.settled.outcomes.items()]
    title = f"Unit cost after each scheme{result.when}"
    return Table.of("unit_costs", title, [(INSURER, list(result.names)), *costs])


def residuals_by_scheme(result: Equalisation, measure: str = "pairwise") -> dict[str, Floats]:
    """Each scheme's residual arbitrage, year by year; NaN in a year that lacks it."""

    def residual(year: Year, name: str) -> float:
        return year.outcomes[name].residuals.get(measure, np.nan) if name in year.outcomes else np.nan

    names = [name for name in SCHEMES if any(name in year.outcomes for year in result.years)]
    return {name: np.array([residual(year, name) for year in result.years]) for name in names}


def arbitrage_tables(result: Equalisation) -> tuple[Table, Table]:
    """The shape of the paper's Table 5.2, and the same as a list with every measure."""
    note = (
        "The typical gap, per person-year, between what two insurers must charge and what they pay for the "
        f"same class. The {true_rates(result)} rates are taken as the true drawing rates."
    )
    wide = [(_column_of(name), values) for name, values in residuals_by_scheme(result).items()]
    years = (YEAR, list(result.design.market.years))
    rows = [(year.label, name, outcome) for year in result.years for name, outcome in year.outcomes.items()]
    measures = [
        (column, np.array([outcome.residuals.get(measure, np.nan) for *_, outcome in rows]))
        for measure, column in _RESIDUALS.items()
        if any(measure in outcome.residuals for *_, outcome in rows)
    ]
    rates = Column("rates", "Rates taken as true", Format.TEXT, "Between insurers and against the market.")
    moved = [outcome.cents.clip(0).sum() / 100 for *_, outcome in rows]
    listing = [
        (YEAR, [row[0] for row in rows]),
        (_SCHEME, [row[1] for row in rows]),
        *measures,
        (rates, true_rates(result)),
        (Column("moved", "Money moved", Format.MONEY), moved),
    ]
    return (
        Table.of("arbitrage_by_year", "Arbitrage left by each scheme", [years, *wide], note=note),
        Table.of("arbitrage", "Arbitrage under every measure", listing, note=note, detail=True),
    )


def schemes_table(result: Equalisation) -> Table:
    market, names = result.design.market, list(SCHEMES)
    blocks = [(at, year, name) for at, year in enumerate(result.years) for name in year.outcomes]
    sizes = [len(year.insurers) for _, year, _ in blocks]
    return Table.of(
        "schemes",
        "Every scheme in every year",
        [
            (YEAR, labelled(market.years, np.repeat([at for at, *_ in blocks], sizes))),
            (_SCHEME, labelled(names, np.repeat([names.index(name) for *_, name in blocks], sizes))),
            (INSURER, labelled(market.insurers, np.concatenate([year.insurers for _, year, _ in blocks]))),
            (_AFTER, _stacked(year.outcomes[name].unit_costs for _, year, name in blocks)),
            (_TRANSFER, _stacked(year.outcomes[name].cents for _, year, name in blocks) / 100),
        ],
        detail=True,
    )


def components_table(result: Equalisation) -> Table:
    market = result.design.market
    year, insurer = np.nonzero(market.present)
    benefit, profile = map(_stacked, zip(*(components(one.experience) for one in result.years), strict=True))
    benefit_help = "What the insurer pays above the market for the same classes."
    profile_help = "What its mix of members costs above the market's mix."
    return Table.of(
        "components",
        "What each insurer's cost is made of",
        [
            (YEAR, labelled(market.years, year)),
            (INSURER, labelled(market.insurers, insurer)),
            (_BEFORE, _stacked(one.experience.unit_costs for one in result.years)),
            (
                Column("average", "Market average", Format.MONEY),
                np.array([one.experience.average for one in result.years])[year],
            ),
            (Column("benefit", "Benefit component", Format.MONEY, benefit_help), benefit),
            (Column("profile", "Profile component", Format.MONEY, profile_help), profile),
        ],
        note="The last three columns add up to the unit cost before equalisation, as in (3.18).",
    )


def classes_table(result: Equalisation) -> Table:
    market = result.design.market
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


def rating_classes_table(result: Equalisation) -> Table | None:
    market = result.design.market
    if market.rated is None:
        return None
    years = [year.partial for year in result.years if year.partial]
    rows = np.concatenate([one.rows for one in years])
    rating = Column("rating_class", "Rating class", Format.TEXT)
    return Table.of(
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


def unequalised_table(source: CheckedTable) -> Table | None:
    rows = (source.numbers("exposure") == 0) & (source.numbers("benefits") != 0)
    if not rows.any():
        return None
    keys = [
        (column, label_column(source, column.name)[rows] if source.has(column.name) else ALL)
        for column in (YEAR, INSURER, CLASS)
    ]
    return Table.of(
        "unequalised",
        "Benefits with no exposure",
        [*keys, (Column("benefits", "Benefits", Format.CENTS), source.numbers("benefits")[rows])],
        note="These stay with the insurer that paid them, and are in no other table.",
    )


def _column_of(scheme: str) -> Column:
    return Column(scheme.replace("-", "_"), SCHEMES[scheme], Format.MONEY)


def _stacked(blocks: Iterable[Floats]) -> Floats:
    return np.concatenate(list(blocks))
