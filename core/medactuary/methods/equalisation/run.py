"""Risk equalisation, from checked tables to a report."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    MOST_WORKING_ROWS,
    NO_WORKINGS,
    InputError,
    Inputs,
    Notice,
    Place,
    Progress,
    Report,
    portion,
)
from medactuary.methods.equalisation import tables
from medactuary.methods.equalisation.charts import charts
from medactuary.methods.equalisation.checks import checks
from medactuary.methods.equalisation.credibility import (
    MOST_CLASSES,
    MOST_MATRIX_CELLS,
    Given,
    fit_credibility,
)
from medactuary.methods.equalisation.credibility_tables import credibility_tables, rates_table
from medactuary.methods.equalisation.declaration import EqualisationOptions
from medactuary.methods.equalisation.equalise import Design, Equalisation, equalise
from medactuary.methods.equalisation.given import read_given
from medactuary.methods.equalisation.headlines import headlines
from medactuary.methods.equalisation.market import Market, read_market
from medactuary.methods.equalisation.matching import chosen
from medactuary.methods.equalisation.notices import notices
from medactuary.methods.equalisation.statements import statements_table
from medactuary.methods.equalisation.treatments import read_treatments
from medactuary.methods.equalisation.weights import read_weights
from medactuary.methods.equalisation.workings import workings


def run(
    inputs: Inputs, options: EqualisationOptions, *, rng: np.random.Generator, progress: Progress
) -> Report:
    market = read_market(inputs["market"])
    settled = _year_to_settle(inputs, options, market)
    design = _design(inputs, options, market, portion(progress, 0.02, 0.7))
    count = len(market.years)
    years = tuple(
        equalise(design, year, portion(progress, 0.7 + 0.2 * year / count, 0.7 + 0.2 * (year + 1) / count))
        for year in range(count)
    )
    if options.scheme not in years[settled].outcomes:
        raise InputError(
            "scheme-unavailable",
            f"The scheme {options.scheme} cannot settle: {_needs(options.scheme, market)}.",
            "Supply that, or choose another scheme.",
            Place(option="pooled_classes" if options.scheme == "pooled-classes" else "scheme"),
        )
    return _report(
        Equalisation(design, years, options.scheme, years[settled]), inputs, portion(progress, 0.9, 1)
    )


def _year_to_settle(inputs: Inputs, options: EqualisationOptions, market: Market) -> int:
    if options.settlement_year is None:
        return len(market.years) - 1
    year = chosen("settlement_year", [options.settlement_year], inputs["market"], "year", market.years)
    if not year.any():
        text = f"There is no exposure in '{options.settlement_year}'."
        raise InputError("empty-year", text, "Choose another year.", Place(option="settlement_year"))
    return int(year.argmax())


def _design(inputs: Inputs, options: EqualisationOptions, market: Market, progress: Progress) -> Design:
    source = inputs["market"]
    pooled = chosen("pooled_classes", options.pooled_classes, source, "class", market.classes)
    closed = chosen("closed_funds", options.closed_funds, source, "insurer", market.insurers)
    weighting = read_weights(inputs.get("weights"), source, market, closed)
    treatments = read_treatments(inputs["treatments"], source, market) if "treatments" in inputs else None
    credibility = None
    if not _too_large_for_credibility(market):
        given = read_given(inputs["parameters"], source, market) if "parameters" in inputs else Given()
        credibility = fit_credibility(market.exposure, market.benefits, given, options.iterations, progress)
    return Design(market, weighting, pooled, credibility, treatments, options.usage_share)


def _too_large_for_credibility(market: Market) -> bool:
    classes = len(market.classes)
    return classes > MOST_CLASSES or len(market.insurers) * classes**2 > MOST_MATRIX_CELLS


def _needs(scheme: str, market: Market) -> str:
    """What a scheme that could not be computed lacks."""
    if scheme == "pooled-classes":
        return "it needs a choice of classes to pool, with members in them"
    if scheme == "partial":
        return "it needs a column for the rating class"
    if scheme in ("usage", "mixed"):
        return "it needs a table of treatments with episodes in that year"
    if _too_large_for_credibility(market):
        limit = f"at most {MOST_CLASSES}, and {MOST_MATRIX_CELLS:,} for insurers × classes²"
        return f"credibility rates need fewer classes ({limit})"
    return (
        "credibility rates need two years of the same insurers, or a table of structural parameters with phi"
    )


def _left_out(result: Equalisation, inputs: Inputs) -> Iterator[Notice]:
    """Of the seven schemes of section 5."""
    design = result.design
    if design.credibility is None:
        text = f"The credibility schemes are left out: {_needs('market-credibility', design.market)}."
        expected = "parameters" in inputs or len(design.market.years) > 1
        yield Notice("no-credibility-rates", "warning" if expected else "info", text)
    if not design.pooled.any():
        text = f"The scheme pooled-classes is left out: {_needs('pooled-classes', design.market)}."
        yield Notice("no-pooled-classes", "info", text, Place(option="pooled_classes"))


def _report(result: Equalisation, inputs: Inputs, progress: Progress) -> Report:
    step = "Drawing up the statements"
    progress(0, step)
    arbitrage_by_year, arbitrage = tables.arbitrage_tables(result)
    found = [
        tables.settlement_table(result),
        tables.rating_classes_table(result),
        tables.unit_costs_table(result),
        arbitrage_by_year,
        statements_table(result),
        tables.unequalised_table(inputs["market"]),
    ]
    progress(0.3, step)
    found += [tables.components_table(result), tables.classes_table(result), *credibility_tables(result)]
    found += [tables.schemes_table(result), arbitrage, rates_table(result)]
    progress(0.6, step)
    told = [*_left_out(result, inputs), *notices(result, inputs)]
    fits = np.count_nonzero(result.settled.experience.exposure) <= MOST_WORKING_ROWS
    if not fits:
        told.append(NO_WORKINGS)
    progress(0.8, step)
    return Report(
        headlines=tuple(headlines(result)),
        checks=tuple(checks(result)),
        tables=tuple(table for table in found if table is not None),
        charts=tuple(charts(result)),
        notices=tuple(told),
        workings=workings(result) if fits else (),
    )
