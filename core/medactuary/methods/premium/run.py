"""From checked tables to the report."""

import numpy as np

from medactuary.analysis import InputError, Inputs, Place, Progress, Report, portion
from medactuary.methods.premium.charts import charts
from medactuary.methods.premium.checks import checks
from medactuary.methods.premium.declaration import APPROACHES, PremiumOptions
from medactuary.methods.premium.details import detail_tables
from medactuary.methods.premium.future import as_planned, held_at_last
from medactuary.methods.premium.headlines import headlines
from medactuary.methods.premium.history import read_history
from medactuary.methods.premium.notices import notices, suspect_notices
from medactuary.methods.premium.pricing import work_out
from medactuary.methods.premium.priors import can_be_priced
from medactuary.methods.premium.suspects import find_suspects
from medactuary.methods.premium.tables import main_tables, suspect_tables
from medactuary.methods.premium.workings import workings


def run(inputs: Inputs, options: PremiumOptions, *, rng: np.random.Generator, progress: Progress) -> Report:
    table = inputs["history"]
    if not options.approaches:
        remedy = f"Choose at least one of {', '.join(APPROACHES)}."
        raise InputError("no-approach", "No approach is chosen.", remedy, Place(option="approaches"))
    history, of_history = read_history(table, options.leave_out)
    if not can_be_priced(history, options):
        text = "The history has no paid claims, so nothing says what a claim costs."
        remedy = "Check the columns mapped to claims and amount, or give a prior claim size (prior_size)."
        raise InputError("no-claims", text, remedy, table.place)
    timeline = table.timelines["period"]
    if "plan" in inputs:
        future, of_future = as_planned(history, timeline, inputs["plan"], options.horizon)
    else:
        future, of_future = held_at_last(history, timeline, options.horizon)

    suspects = find_suspects(history)
    pricing = work_out(history, future, "plan" in inputs, options, rng, portion(progress, 0.01, 0.97))
    progress(0.97, "Writing the report")
    verdicts = checks(pricing, suspects)
    sheets, of_workings = workings(pricing)
    return Report(
        headlines(pricing, suspects),
        verdicts,
        (*main_tables(pricing), *suspect_tables(suspects, history, table), *detail_tables(pricing)),
        charts(pricing, timeline),
        (
            *of_history,
            *of_future,
            *suspect_notices(suspects, history, table),
            *notices(pricing, verdicts),
            *of_workings,
        ),
        sheets,
    )
