"""From checked costs and options to the report."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np

from medactuary.analysis import Chart, InputError, Inputs, Place, Progress, Report, Table, portion
from medactuary.methods.severity import charts, correction_tables, tables
from medactuary.methods.severity.assessment import Assessment, assess
from medactuary.methods.severity.checks import checks
from medactuary.methods.severity.costs import read_groups
from medactuary.methods.severity.declaration import SeverityOptions
from medactuary.methods.severity.headlines import headlines
from medactuary.methods.severity.notices import notices
from medactuary.methods.severity.pricing import Ladder, ladder_for, limits_chart, limits_table
from medactuary.methods.severity.study import cells_to_study, coverage_chart, run_study
from medactuary.methods.severity.workings import workings

Part = TypeVar("Part")


def run(inputs: Inputs, options: SeverityOptions, *, rng: np.random.Generator, progress: Progress) -> Report:
    table = inputs["costs"]
    # The study has its own stream, so that turning it on changes no interval.
    assessment_rng, study_rng = rng.spawn(2)
    study_from = {"off": 1, "own": 0.4, "grid": 0.1}[options.study]
    own = portion(progress, 0, study_from)
    groups, left_out = read_groups(
        table, refuse_negatives=options.negatives == "refuse", progress=portion(own, 0, 0.05)
    )
    limits_known = table.has("limit") or not any(group.capped_count for group in groups)
    if options.fit == "unlimited" and not limits_known:
        raise InputError(
            "limits-unknown",
            "The fit to unlimited policies needs each row's limit: a cost that is not capped may still "
            "have had one.",
            "Map a limit column, blank where unlimited, or set the option fit to censored.",
            Place(option="fit"),
        )
    assessments = assess(groups, options, rng=assessment_rng, progress=portion(own, 0.05, 0.9))

    ladder = ladder_for(groups, options)
    priced = [one for one in assessments if options.fit in one.corrections]
    prices = limits_table(priced, ladder, options.fit, portion(own, 0.9, 0.96)) if priced else None
    found_tables = _gathered(_tables(assessments, prices, options, limits_known), own)
    found_charts = _gathered(_charts(assessments, ladder, options), own)
    fitted = [one for one in assessments if one.fitting]
    sheets = workings(fitted, options) if fitted else Report()

    study = Report()
    if options.study != "off":
        rest = portion(progress, study_from, 1)
        study = run_study(cells_to_study(assessments, options), options, rng=study_rng, progress=rest)
    return Report(
        headlines=tuple(headlines(assessments, ladder, options)),
        checks=tuple(checks(assessments, options)),
        tables=(*found_tables, *study.tables),
        charts=(*study.charts, *found_charts),
        notices=(*left_out, *notices(table, assessments, options), *study.notices, *sheets.notices),
        workings=sheets.workings,
    )


def _gathered(parts: Iterator[Part | None], progress: Progress) -> list[Part]:
    found = []
    for part in parts:
        progress(0.98, "Laying out the results")
        found += [part] if part else []
    return found


def _tables(
    assessments: Sequence[Assessment], prices: Table | None, options: SeverityOptions, limits_known: bool
) -> Iterator[Table | None]:
    yield tables.averages_table(assessments, options.level)
    yield correction_tables.correction_table(assessments, options.fit, limits_known=limits_known)
    yield tables.intervals_table(assessments, options.level)
    yield tables.fit_table(assessments)
    yield tables.distributions_table(assessments)
    if any(one.group.capped_count for one in assessments):
        yield correction_tables.fits_table(assessments, limits_known=limits_known)
    yield prices
    yield tables.own_coverage_table(assessments)
    yield correction_tables.corrected_costs_table(assessments, options.fit)


def _charts(assessments: Sequence[Assessment], ladder: Ladder, options: SeverityOptions) -> Iterator[Chart]:
    drawn = charts.largest(assessments)
    if len(drawn) > 1:
        yield charts.averages_chart(drawn, sum(one.fitting is not None for one in assessments), options.level)
    corrected = [one for one in assessments if one.group.capped_count and options.fit in one.corrections]
    for one in charts.largest(corrected):
        yield charts.correction_chart(one.group, one.corrections[options.fit])
    yield from (charts.intervals_chart(one, options.level) for one in drawn)
    for draw in (charts.histogram_chart, charts.qq_chart):
        yield from (draw(one.group, one.fitting) for one in drawn if one.fitting)
    yield from (limits_chart(one, ladder, options.fit) for one in drawn if options.fit in one.corrections)
    note = (
        "Samples are drawn from your own costs. Intervals that assume a lognormal fall short if they are not."
    )
    for one in drawn:
        if one.own_coverage:
            title = "Coverage on your own costs"
            yield coverage_chart("own_coverage", title, one.own_coverage, options.level, one.group.view, note)
