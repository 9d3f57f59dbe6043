"""Credibility from checked experience to a report."""

import math

import numpy as np

from medactuary.analysis import Inputs, Progress, Report, idle_options, portion
from medactuary.methods.credibility.data.experience import experience_of
from medactuary.methods.credibility.data.refusals import nothing_rated, refuse_unsuited
from medactuary.methods.credibility.model.holdout import hold_out
from medactuary.methods.credibility.model.rating import Basis, rate
from medactuary.methods.credibility.options import CredibilityOptions
from medactuary.methods.credibility.report.charts import charts
from medactuary.methods.credibility.report.checks import checks
from medactuary.methods.credibility.report.headlines import headlines
from medactuary.methods.credibility.report.notices import notices
from medactuary.methods.credibility.report.results import Results
from medactuary.methods.credibility.report.tables import tables
from medactuary.methods.credibility.report.workings import workings


def run(
    inputs: Inputs, options: CredibilityOptions, *, rng: np.random.Generator, progress: Progress
) -> Report:
    table = inputs["experience"]
    experience = experience_of(table, portion(progress, 0, 0.25))
    basis = Basis(
        model=options.model,
        estimator=options.estimator,
        complement=options.complement,
        trending=options.trending,
        given_growth=math.log1p(options.trend_rate) / (experience.timeline.per_year or 1),
        periods_ahead=options.periods_ahead,
        level=options.level,
        full_exposure=options.full_exposure,
        probability=options.probability,
        tolerance=options.tolerance,
    )
    refuse_unsuited(table, experience, basis)

    rating = rate(experience.panel, experience.manual, basis, portion(progress, 0.25, 0.4))
    if not rating.rated.any():
        raise nothing_rated(table, rating, basis)
    holdout = hold_out(experience.panel, rating, basis, portion(progress, 0.4, 0.6))

    results = Results(table, experience, basis, rating, holdout)
    progress(0.65, "Making the tables")
    return Report.of(
        headlines(results),
        experience.notices,
        checks(results),
        tables(results),
        charts(results, portion(progress, 0.85, 1)),
        notices(results),
        idle_options(options),
        workings(results),
    )
