"""Risk equalisation, from checked tables to a report."""

from dataclasses import replace

import numpy as np

from medactuary.analysis import Fix, InputError, Inputs, Place, Progress, Report, portion, remembered
from medactuary.methods.equalisation.data.market import read_market
from medactuary.methods.equalisation.data.matching import chosen, year_to_settle
from medactuary.methods.equalisation.data.parameters import read_given
from medactuary.methods.equalisation.data.treatments import read_treatments
from medactuary.methods.equalisation.data.units import unit_notices
from medactuary.methods.equalisation.data.weights import read_weights
from medactuary.methods.equalisation.declaration import EqualisationOptions
from medactuary.methods.equalisation.model.credibility import Credibility, Given, fit_credibility, too_large
from medactuary.methods.equalisation.model.equalise import Design, equalise
from medactuary.methods.equalisation.model.market import Market
from medactuary.methods.equalisation.model.screening import screen
from medactuary.methods.equalisation.model.sensitivity import payback, stakes, uses_credibility
from medactuary.methods.equalisation.report.charts import charts
from medactuary.methods.equalisation.report.checks import checks
from medactuary.methods.equalisation.report.headlines import headlines
from medactuary.methods.equalisation.report.notices import needs, notices
from medactuary.methods.equalisation.report.payback import payback_parts
from medactuary.methods.equalisation.report.results import Results
from medactuary.methods.equalisation.report.screening import screening
from medactuary.methods.equalisation.report.tables import tables
from medactuary.methods.equalisation.report.workings import workings


def run(
    inputs: Inputs, options: EqualisationOptions, *, rng: np.random.Generator, progress: Progress
) -> Report:
    source = inputs["market"]
    whole = read_market(source, options.exposure_unit)
    settled = year_to_settle(options.settlement_year, source, whole.years)
    market = whole if options.later_years else whole.first_years(settled + 1)
    confirmed = chosen("confirmed_insurers", options.confirmed_insurers, source, "insurer", whole.insurers)
    design = _design(inputs, options, whole, market, portion(progress, 0.02, 0.5))

    marks = np.linspace(0.5, 0.65, len(market.years) + 1)
    years = tuple(
        equalise(design, at, portion(progress, *marks[at : at + 2])) for at in range(len(market.years))
    )
    if options.scheme not in years[settled].outcomes:
        text = f"The scheme {options.scheme} cannot settle: {needs(options.scheme, market)}."
        place = Place(option="pooled_classes" if options.scheme == "pooled-classes" else "scheme")
        too_early = uses_credibility(options.scheme) and not settled and len(years) < len(whole.years)
        fix = Fix.of("Use the later years too", later_years="yes") if too_early else None
        raise InputError("scheme-unavailable", text, "Supply that, or choose another scheme.", place, fix)

    suspects = screen(market, portion(progress, 0.65, 0.7))
    suspects = suspects.taken(~confirmed[suspects.insurer])
    weighing = portion(progress, 0.7, 0.8)
    results = Results(
        inputs=inputs,
        design=design,
        years=years,
        scheme=options.scheme,
        settled=years[settled],
        years_left_out=whole.years[len(years) :],
        confirmed=confirmed,
        stakes=stakes(design, settled, options.scheme, suspects, options.iterations, weighing),
        payback=payback(design, settled, portion(progress, 0.8, 0.95)),
    )
    progress(0.95, "Drawing up the statements")
    sections = (headlines, checks, tables, charts, notices, workings, screening, payback_parts)
    return Report.of(*(part(results) for part in sections), unit_notices(source, options.exposure_unit))


def _design(
    inputs: Inputs, options: EqualisationOptions, whole: Market, market: Market, progress: Progress
) -> Design:
    """The other tables are matched with the `whole` market, so that their later years are no fault."""
    source = inputs["market"]
    pooled = chosen("pooled_classes", options.pooled_classes, source, "class", whole.classes)
    closed = chosen("closed_funds", options.closed_funds, source, "insurer", whole.insurers)
    weighting = read_weights(inputs.get("weights"), source, whole, closed)
    treatments = read_treatments(inputs["treatments"], source, whole) if "treatments" in inputs else None

    def fitted() -> Credibility | None:
        if too_large(len(market.insurers), len(market.classes)):
            return None
        given = read_given(inputs["parameters"], source, whole) if "parameters" in inputs else Given()
        if given.inflation is not None:
            given = replace(given, inflation=given.inflation[: len(market.years)])
        return fit_credibility(market.exposure, market.benefits, given, options.iterations, progress)

    fitted_to = [inputs[name] for name in ("market", "parameters") if name in inputs]
    settings = (options.exposure_unit, len(market.years), options.iterations)
    credibility = remembered("equalisation credibility", fitted_to, settings, fitted)
    return Design(market, weighting, pooled, credibility, treatments, options.usage_share)
