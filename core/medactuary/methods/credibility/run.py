"""Credibility from checked experience to a report."""

import math

import numpy as np

from medactuary.analysis import (
    MOST_WORKING_ROWS,
    NO_WORKINGS,
    Check,
    CheckedTable,
    InputError,
    Inputs,
    Notice,
    Place,
    Progress,
    Report,
    Working,
    portion,
)
from medactuary.methods.credibility.charts import charts_of
from medactuary.methods.credibility.checks import checks_of
from medactuary.methods.credibility.declaration import CredibilityOptions
from medactuary.methods.credibility.evidence import (
    balance_table,
    holdout_table,
    periods_table,
    preparation_table,
)
from medactuary.methods.credibility.experience import Experience, experience_of
from medactuary.methods.credibility.grids import grid_tables
from medactuary.methods.credibility.headlines import headlines_of
from medactuary.methods.credibility.holdout import hold_out
from medactuary.methods.credibility.notices import notices_of, too_short
from medactuary.methods.credibility.rating import Rating, given_growth, rate
from medactuary.methods.credibility.study import Study
from medactuary.methods.credibility.tables import estimates_table, model_tables, parameters_table
from medactuary.methods.credibility.trending import LARGEST_FACTOR
from medactuary.methods.credibility.workings import workings_of


def run(
    inputs: Inputs, options: CredibilityOptions, *, rng: np.random.Generator, progress: Progress
) -> Report:
    table = inputs["experience"]
    experience = experience_of(table, portion(progress, 0, 0.25))
    _check_options(table, experience, options)
    panel, per_year = experience.panel, experience.timeline.per_year
    rating = rate(panel, experience.manual, options, per_year, portion(progress, 0.25, 0.4))
    if not rating.rated.any():
        raise _nothing_rated(table, rating, options)
    progress(0.45, "Holding out the last period")
    holdout = hold_out(panel, rating, options, per_year, portion(progress, 0.45, 0.6))
    study = Study(table, experience, options, rating, holdout)

    progress(0.65, "Checking the fit")
    findings = checks_of(study)
    checks = [finding for finding in findings if isinstance(finding, Check)]
    progress(0.75, "Making the tables")
    tables = [estimates_table(study), parameters_table(study), *model_tables(study)]
    progress(0.8, "Making the tables")
    tables += [
        *grid_tables(study),
        preparation_table(study),
        balance_table(study),
        holdout_table(study),
        periods_table(study),
    ]
    charts = charts_of(study, portion(progress, 0.85, 1))
    notices = [
        *experience.notices,
        *(item for item in findings if isinstance(item, Notice)),
        *notices_of(study),
    ]
    workings: tuple[Working, ...] = ()
    if options.has_complement and max(len(panel.rate), panel.cells.size) <= MOST_WORKING_ROWS:
        workings = workings_of(study)
    elif options.has_complement:
        notices.append(NO_WORKINGS)
    return Report(tuple(headlines_of(study)), tuple(checks), tuple(tables), charts, tuple(notices), workings)


def _check_options(table: CheckedTable, experience: Experience, options: CredibilityOptions) -> None:
    if options.model == "hierarchical" and not table.has("parent"):
        remedy = "Map one or more columns to parent, outermost first, or choose another model."
        raise InputError(
            "no-parent", "The hierarchical model needs the groups' parents.", remedy, Place(option="model")
        )
    if options.uses_manual and np.isnan(experience.manual).all():
        remedy = "Map a column that holds them to manual_rate, or choose another complement."
        raise InputError("no-manual-rate", "There are no manual rates.", remedy, Place(option="complement"))
    if options.trends_first and options.trending == "given":
        span = options.periods_ahead - experience.panel.time.min()
        if abs(given_growth(options, experience.timeline.per_year)) * span > math.log(LARGEST_FACTOR):
            text = (
                f"Over {span:,g} periods, this trend would change costs more than {LARGEST_FACTOR:,.0f}-fold."
            )
            raise InputError(
                "trend-too-steep", text, "Check the rate and the periods.", Place(option="trend_rate")
            )


def _nothing_rated(table: CheckedTable, rating: Rating, options: CredibilityOptions) -> InputError:
    if (rating.panel.groups.total(rating.fit.own.exposure > 0) > 1).any():
        remedy = "Add earlier periods, or use limited fluctuation with a given full-credibility standard."
        text = f"There is too little experience: {too_short(options)}."
        return InputError("too-few-periods", text, remedy, table.locate(0, "period"))
    lead = "Each segment has" if rating.panel.groups.size > 1 else "There is"
    text = f"{lead} only one group with experience, so there is no collective to compare it with."
    remedy = (
        "Add the other groups, or use limited fluctuation with a manual rate and a full-credibility standard."
    )
    return InputError("one-group", text, remedy, table.locate(0, "group"))
