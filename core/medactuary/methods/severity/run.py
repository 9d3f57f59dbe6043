"""From checked costs and options to the report."""

from functools import partial

import numpy as np

from medactuary.analysis import InputError, Inputs, Place, Progress, Report, idle_options, portion, remembered
from medactuary.methods.severity.data.costs import limits_known, read_groups
from medactuary.methods.severity.declaration import SeverityOptions
from medactuary.methods.severity.model.averages import GroupResult, Settings, analyse_groups
from medactuary.methods.severity.model.bootstrap import RESAMPLERS
from medactuary.methods.severity.model.coverage import Design
from medactuary.methods.severity.model.intervals import SPLICED
from medactuary.methods.severity.model.limits import ladder_for
from medactuary.methods.severity.model.study import GRID, Study, own_cells, run_study
from medactuary.methods.severity.model.threshold import Threshold
from medactuary.methods.severity.report.charts import charts
from medactuary.methods.severity.report.checks import checks
from medactuary.methods.severity.report.headlines import headlines
from medactuary.methods.severity.report.mean_excess import mean_excess
from medactuary.methods.severity.report.notices import notices
from medactuary.methods.severity.report.results import Results
from medactuary.methods.severity.report.study_charts import study_charts
from medactuary.methods.severity.report.study_tables import study_tables
from medactuary.methods.severity.report.tables import tables
from medactuary.methods.severity.report.tails import tails
from medactuary.methods.severity.report.workings import workings


def run(inputs: Inputs, options: SeverityOptions, *, rng: np.random.Generator, progress: Progress) -> Report:
    table = inputs["costs"]
    # The study has its own stream, so that turning it on changes no interval.
    for_groups, for_study = rng.spawn(2)
    study_from = {"off": 0.95, "own": 0.4, "grid": 0.1}[options.study]
    refuse = options.negatives == "refuse"
    threshold = Threshold(options.threshold, options.recorded == "net") if options.threshold else None
    least = threshold.amount - threshold.shift if threshold else 0
    groups, left_out = read_groups(table, least, refuse_negatives=refuse, progress=portion(progress, 0, 0.02))
    fit = SPLICED if options.spliced else options.fit
    known = limits_known(table, groups, needed=fit == "unlimited")

    # The parametric bootstrap is most of a study's work, so it is tried only when a study is asked for.
    tried = ("nonparametric",) if options.study == "off" else tuple(RESAMPLERS)
    settings = Settings(
        options.level, options.bootstrap, options.resamples, tried, options.spliced, threshold
    )
    share = portion(progress, 0.02, study_from)
    # Other limits to price, or a study, leave the fits and intervals as they are.
    analyse = partial(analyse_groups, groups, settings, rng=for_groups, progress=share)
    found = remembered("groups", [table], (settings, options.seed), analyse)
    ladder = ladder_for(groups, options.limits, options.base_limit)
    study = _study(found, options, for_study, portion(progress, study_from, 0.95))

    progress(0.95, "Laying out the results")
    results = Results(table, found, settings, fit, known, ladder, study)
    parts = (
        headlines,
        checks,
        tables,
        study_tables,
        study_charts,
        charts,
        notices,
        workings,
        tails,
        mean_excess,
    )
    return Report.of(left_out, *(part(results) for part in parts), idle_options(options))


def _study(
    groups: tuple[GroupResult, ...], options: SeverityOptions, rng: np.random.Generator, progress: Progress
) -> Study | None:
    if options.study == "off":
        return None
    cells = GRID if options.study == "grid" else own_cells(groups, options.study_size, options.study_sigma)
    if not cells:
        raise InputError(
            "nothing-to-study",
            "No group has two different uncapped costs from which to take n and σ.",
            "Give both the sample size n and the spread σ, or turn the study off.",
            Place(option="study"),
        )
    return run_study(cells, Design(options.level, options.replicates), rng, progress)
