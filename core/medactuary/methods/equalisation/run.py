"""Risk equalisation, from checked tables to a report."""

import numpy as np

from medactuary.analysis import InputError, Inputs, Place, Progress, Report, portion
from medactuary.methods.equalisation.data.market import read_market
from medactuary.methods.equalisation.data.matching import chosen, year_to_settle
from medactuary.methods.equalisation.data.parameters import read_given
from medactuary.methods.equalisation.data.treatments import read_treatments
from medactuary.methods.equalisation.data.weights import read_weights
from medactuary.methods.equalisation.declaration import EqualisationOptions
from medactuary.methods.equalisation.model.credibility import Given, fit_credibility, too_large
from medactuary.methods.equalisation.model.equalise import Design, equalise
from medactuary.methods.equalisation.report.charts import charts
from medactuary.methods.equalisation.report.checks import checks
from medactuary.methods.equalisation.report.headlines import headlines
from medactuary.methods.equalisation.report.notices import needs, notices
from medactuary.methods.equalisation.report.results import Results
from medactuary.methods.equalisation.report.tables import tables
from medactuary.methods.equalisation.report.workings import workings


def run(
    inputs: Inputs, options: EqualisationOptions, *, rng: np.random.Generator, progress: Progress
) -> Report:
    source = inputs["market"]
    market = read_market(source)
    settled = year_to_settle(options.settlement_year, source, market.years)
    pooled = chosen("pooled_classes", options.pooled_classes, source, "class", market.classes)
    closed = chosen("closed_funds", options.closed_funds, source, "insurer", market.insurers)
    weighting = read_weights(inputs.get("weights"), source, market, closed)
    treatments = read_treatments(inputs["treatments"], source, market) if "treatments" in inputs else None

    credibility = None
    if not too_large(len(market.insurers), len(market.classes)):
        given = read_given(inputs["parameters"], source, market) if "parameters" in inputs else Given()
        fitting = portion(progress, 0.02, 0.7)
        credibility = fit_credibility(market.exposure, market.benefits, given, options.iterations, fitting)
    design = Design(market, weighting, pooled, credibility, treatments, options.usage_share)
    marks = np.linspace(0.7, 0.9, len(market.years) + 1)
    years = tuple(
        equalise(design, at, portion(progress, *marks[at : at + 2])) for at in range(len(market.years))
    )
    if options.scheme not in years[settled].outcomes:
        text = f"The scheme {options.scheme} cannot settle: {needs(options.scheme, market)}."
        place = Place(option="pooled_classes" if options.scheme == "pooled-classes" else "scheme")
        raise InputError("scheme-unavailable", text, "Supply that, or choose another scheme.", place)

    results = Results(inputs, design, years, options.scheme, years[settled])
    progress(0.9, "Drawing up the statements")
    return Report.of(*(part(results) for part in (headlines, checks, tables, charts, notices, workings)))
