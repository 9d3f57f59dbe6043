"""The answer in two or three figures."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Format, Headline, show_money
from medactuary.methods.credibility.report.checks import compared
from medactuary.methods.credibility.report.estimates import complement_name
from medactuary.methods.credibility.report.results import Results, spanned


def headlines(results: Results) -> Iterator[Headline]:
    fit, rated = results.fit, results.rating.rated
    segment = results.costliest(1, rated)[0]
    lead = "Per unit of exposure"
    if results.basis.projects:
        lead += f"{',' if results.basis.periods_ahead % 1 else ' in'} {results.rating_period}"
    else:
        lead += ", at the cost levels of the past"
    if rated.sum() > 1:
        lead += f", in the costliest of {rated.sum():,} segments"
    groups = results.groups.members(segment)
    low, high = (
        f"{show_money(fit.estimate[group])} ({results.names.group(group)})"
        for group in groups[[fit.estimate[groups].argmin(), fit.estimate[groups].argmax()]]
    )
    label, value = "Collective cost", fit.collective[segment]
    if len(groups) == 1:
        label, value = "Credible cost", fit.estimate[groups[0]]
        own, manual = (show_money(part[groups[0]]) for part in (results.observed, fit.complement))
        sentence = f"{lead}; it blends the group's own {own} with the manual's {manual}."
    elif np.ptp(fit.estimate[groups]) > 0:
        sentence = f"{lead}; credible costs run from {low} to {high}."
    else:
        sentence = f"{lead}; every credible cost is {show_money(fit.estimate[groups[0]])}."
    if results.table.has("segment"):
        label += f", {results.names.segments[segment]}"
    yield Headline(label, float(value), Format.MONEY, sentence, name="collective_cost", rank=1)

    z = fit.z[(fit.own.exposure > 0) & ~np.isnan(fit.z)]
    sentence = (
        f"The weight of a typical group's own experience (all groups: {spanned(z, Format.PERCENT)}); the "
        "rest goes to the "
        f"{complement_name(results) if z.any() or results.basis.uses_manual else 'collective'}."
    )
    yield Headline(
        "Median credibility", float(np.median(z)), Format.PERCENT, sentence, name="median_credibility", rank=3
    )

    if results.holdout.groups.any() and np.isfinite(relative := results.holdout.against("own")):
        sentence = (
            f"Predicting the last period, credibility's error is {compared(relative)} that of own "
            f"experience and {compared(results.holdout.against('collective'))} that of the collective."
        )
        label = "Hold-out error against own experience"
        yield Headline(label, relative, Format.PERCENT, sentence, name="holdout_against_own", rank=6)
