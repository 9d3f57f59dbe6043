"""From checked tables to the report."""

import numpy as np

from medactuary.analysis import Column, Format, Headline, Inputs, Progress, Report, Table
from medactuary.methods.premium.closed_forms import normal, semi_predictive
from medactuary.methods.premium.declaration import PremiumOptions
from medactuary.methods.premium.future import as_planned, held_at_last
from medactuary.methods.premium.history import ALL, read_history


def run(inputs: Inputs, options: PremiumOptions, *, rng: np.random.Generator, progress: Progress) -> Report:
    history, notices = read_history(inputs["history"], options.leave_out)
    timeline = inputs["history"].timelines["period"]
    if "plan" in inputs:
        future, more = as_planned(history, timeline, inputs["plan"], options.horizon)
    else:
        future, more = held_at_last(history, timeline, options.horizon)
    quotes = {
        "normal": normal(history, future, options),
        "semi-predictive": semi_predictive(history, future, options, progress),
    }
    classes = [*(history.classes[group] for group in future.priced), ALL]
    columns = [
        (Column("class", "Class", Format.TEXT), classes * len(quotes)),
        (Column("approach", "Approach", Format.TEXT), [name for name in quotes for _ in classes]),
        (Column("mean", "Expected cost", Format.MONEY), np.concatenate([q.mean for q in quotes.values()])),
        (Column("premium", "Premium", Format.MONEY), np.concatenate([q.premium for q in quotes.values()])),
    ]
    premium = float(quotes["normal"].premium[-1])
    return Report(
        headlines=(Headline("Premium", premium, Format.MONEY, "Per insured per period, normal approach."),),
        tables=(Table.of("premiums", "Premiums", columns),),
        notices=(*notices, *more),
    )
