"""The answer in two or three figures."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Format, Headline, counted, show_money
from medactuary.methods.credibility.model.rolling import CHOSEN
from medactuary.methods.credibility.report.estimates import complement_name
from medactuary.methods.credibility.report.results import Results, compared, spanned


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
    yield Headline(
        label,
        float(value),
        Format.MONEY,
        sentence,
        name="collective_cost",
        rank=3 if results.rating.market is None else 5,
    )

    z = fit.z[(fit.own.exposure > 0) & ~np.isnan(fit.z)]
    sentence = (
        f"The weight of a typical group's own experience (all groups: {spanned(z, Format.PERCENT)}); the "
        "rest goes to the "
        f"{complement_name(results) if z.any() or results.basis.uses_manual else 'collective'}."
    )
    yield Headline(
        "Median credibility", float(np.median(z)), Format.PERCENT, sentence, name="median_credibility", rank=4
    )

    if results.holdout.groups.any() and np.isfinite(relative := results.holdout.against("own")):
        sentence = (
            f"Predicting the last period, credibility's error is {compared(relative)} that of own "
            f"experience and {compared(results.holdout.against('collective'))} that of the collective."
        )
        label = "Hold-out error against own experience"
        yield Headline(label, relative, Format.PERCENT, sentence, name="holdout_against_own", rank=6)

    groups = groups[~results.has_left[groups] & (results.latest_exposure[groups] > 0)]
    exposure = results.latest_exposure[groups]
    label = "Average credible cost" + (f", {view}" if (view := results.view(segment)) else "")
    sentence = (
        f"{lead}; for the {counted(len(groups), 'group')} of the last period, at that period's exposure."
    )
    average = float(np.average(fit.estimate[groups], weights=exposure))
    yield Headline(label, average, Format.MONEY, sentence, name="average_cost", rank=1)

    if len(results.rolling) and np.isfinite(relative := results.rolling.against(CHOSEN)):
        sentence = (
            f"In the periods held out, credibility's error is {compared(relative)} that of taking each "
            "group's last period and adding the market's trend."
        )
        label = "Hold-out error against last period times trend"
        yield Headline(label, relative, Format.PERCENT, sentence, name="holdout_against_last_period", rank=3)
    yield _total(results)


def _total(results: Results) -> Headline:
    """Costs per unit cannot be added over segments, but money can."""
    counts = ~results.has_left & ~np.isnan(results.fit.estimate)
    when = f"For {results.rating_period}" if results.basis.projects else "For one period at past cost levels"
    sentence = f"{when}, if each group keeps the exposure of the last period."
    if results.groups.size > 1:
        segments = np.count_nonzero(results.groups.total(counts))
        of_all = "" if segments == results.groups.size else f" of the {results.groups.size:,}"
        sentence += f" It adds up {segments:,}{of_all} segments."
    total = float(results.fit.estimate[counts] @ results.latest_exposure[counts])
    return Headline("Total credible cost", total, Format.MONEY, sentence, name="total_cost", rank=2)
