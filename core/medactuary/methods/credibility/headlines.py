"""The answer in two or three figures."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    Format,
    Headline,
    show_money,
)
from medactuary.methods.credibility.checks import compared
from medactuary.methods.credibility.study import Study, spanned
from medactuary.methods.credibility.tables import complement_name


def headlines_of(study: Study) -> Iterator[Headline]:
    fit, rated = study.fit, study.rating.rated
    segment = study.costliest(1, rated)[0]
    lead = "Per unit of exposure"
    if study.options.projects:
        lead += f"{',' if study.options.periods_ahead % 1 else ' in'} {study.rating_period}"
    else:
        lead += ", at the cost levels of the past"
    if rated.sum() > 1:
        lead += f", in the costliest of {rated.sum():,} segments"
    groups = study.groups.members(segment)
    low, high = (
        f"{show_money(fit.estimate[group])} ({study.names.group(group)})"
        for group in groups[[fit.estimate[groups].argmin(), fit.estimate[groups].argmax()]]
    )
    label, value = "Collective cost", fit.collective[segment]
    if len(groups) == 1:
        label, value = "Credible cost", fit.estimate[groups[0]]
        own, manual = (show_money(part[groups[0]]) for part in (study.observed, fit.complement))
        sentence = f"{lead}; it blends the group's own {own} with the manual's {manual}."
    elif np.ptp(fit.estimate[groups]) > 0:
        sentence = f"{lead}; credible costs run from {low} to {high}."
    else:
        sentence = f"{lead}; every credible cost is {show_money(fit.estimate[groups[0]])}."
    if study.table.has("segment"):
        label += f", {study.names.segments[segment]}"
    yield Headline(label, float(value), Format.MONEY, sentence)

    z = fit.z[(fit.own.exposure > 0) & ~np.isnan(fit.z)]
    sentence = (
        f"The weight of a typical group's own experience (all groups: {spanned(z, Format.PERCENT)}); the "
        "rest goes to the "
        f"{complement_name(study) if z.any() or study.options.uses_manual else 'collective'}."
    )
    yield Headline("Median credibility", float(np.median(z)), Format.PERCENT, sentence)

    if study.holdout.groups.any() and np.isfinite(relative := study.holdout.against("own")):
        sentence = (
            f"Predicting the last period, credibility's error is {compared(relative)} that of own "
            f"experience and {compared(study.holdout.against('collective'))} that of the collective."
        )
        yield Headline("Hold-out error against own experience", relative, Format.PERCENT, sentence)
