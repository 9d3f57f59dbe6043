"""Credibility from checked experience to a report."""

import math

import numpy as np

from medactuary.analysis import Inputs, Progress, Report, idle_options, portion, remembered
from medactuary.methods.credibility.data.experience import Experience, experience_of
from medactuary.methods.credibility.data.exposure import exposure_notices
from medactuary.methods.credibility.data.policy_years import policy_years_in
from medactuary.methods.credibility.data.refusals import nothing_rated, refuse_unsuited
from medactuary.methods.credibility.model.holdout import hold_out
from medactuary.methods.credibility.model.market import longest_history
from medactuary.methods.credibility.model.rating import Basis, rate
from medactuary.methods.credibility.model.rolling import contest, rolling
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
    dated_by_renewal = policy_years_in(table)
    history = experience_of(
        table, dated_by_renewal if options.policy_years else None, portion(progress, 0, 0.2)
    )
    basis = _basis(options, history)
    experience = history.recent(basis.window)
    refuse_unsuited(table, experience, basis)

    rating = rate(experience.panel, experience.manual, basis, portion(progress, 0.2, 0.3))
    if not rating.rated.any():
        raise nothing_rated(table, rating, basis)
    holdout = hold_out(history.panel, history.manual, rating, basis, portion(progress, 0.3, 0.4))
    rivals = remembered(
        "credibility contest",
        [table],
        (history.policy_years, basis.window),
        lambda: contest(history.panel, basis, portion(progress, 0.4, 0.65)),
    )
    tests = rolling(rivals, history.manual, rating, basis, portion(progress, 0.65, 0.75))

    results = Results(table, experience, basis, rating, holdout, tests, dated_by_renewal is not None)
    progress(0.75, "Making the tables")
    return Report.of(
        headlines(results),
        experience.notices,
        checks(results),
        tables(results),
        charts(results, portion(progress, 0.85, 1)),
        notices(results),
        idle_options(options),
        workings(results),
        exposure_notices(table, history),
    )


def _basis(options: CredibilityOptions, history: Experience) -> Basis:
    per_year, window = history.timeline.per_year or 1, options.window
    longest = longest_history(history.panel.groups.size)
    if options.model == "evolutionary" and history.panel.time.min() <= -longest:
        window = min(window or longest, longest)
    return Basis(
        model=options.model,
        estimator=options.estimator,
        complement=options.complement,
        trending=options.trending,
        given_growth=math.log1p(options.trend_rate) / per_year,
        periods_ahead=options.periods_ahead,
        level=options.level,
        full_exposure=options.full_exposure,
        probability=options.probability,
        tolerance=options.tolerance,
        per_year=per_year,
        window=window,
    )
