"""The notices that say what was done and what could not be."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Format, Notice, Place, counted, show_level
from medactuary.methods.credibility.data.refusals import too_short
from medactuary.methods.credibility.model.blending import LimitedFit
from medactuary.methods.credibility.model.hachemeister import TrendFit
from medactuary.methods.credibility.model.hierarchical import HierarchicalFit
from medactuary.methods.credibility.report.estimates import complement_name, level_variances
from medactuary.methods.credibility.report.names import ESTIMATORS, MODELS
from medactuary.methods.credibility.report.results import Results, spanned

_NOTABLE = 0.002


def notices(results: Results) -> Iterator[Notice]:
    for topic in (_unrated, _no_variance, _manual, _treatment, _periods, _departures, _unused):
        yield from topic(results)


def _unrated(results: Results) -> Iterator[Notice]:
    rating, seen = results.rating, results.fit.own.exposure > 0
    if rating.lone.any():
        text = (
            f"Only one group has experience{results.in_segments(rating.lone)}, so there is no collective and "
            "no Z. That group's estimate is its own experience, and any new group there has none."
        )
        yield Notice("one-group", "warning", text)
    if (empty := results.groups.total(seen) == 0).any():
        yield Notice(
            "empty-segment",
            "warning",
            f"There is no exposure{results.in_segments(empty)}, and so no estimate.",
        )
    if (short := ~rating.rated & ~rating.lone & ~empty).any():
        text = (
            f"There are no estimates{results.in_segments(short)}: {too_short(results.basis)}. The other "
            "segments stand."
        )
        yield Notice("too-few-periods", "error", text)
    if (new := ~seen & rating.rated[results.groups.owner]).any():
        text = (
            f"With no experience, Z is 0 and the estimate is the complement for {results.some_groups(new)}."
        )
        yield Notice("new-groups", "info", text)


def _no_variance(results: Results) -> Iterator[Notice]:
    fit, rated = results.fit, results.rating.rated
    if isinstance(fit, HierarchicalFit):
        for header, between in level_variances(results, fit):
            for code, which, finding in (
                ("no-difference", between <= 0, "is estimated as negative or zero"),
                (
                    "level-unknown",
                    np.isnan(between),
                    "cannot be estimated, as no two of its members share a parent",
                ),
            ):
                if (which := which & rated).any():
                    text = (
                        f"The variance at level '{header}'{results.in_segments(which)} {finding}. Z is 0 at "
                        "that level."
                    )
                    yield Notice(code, "warning", text)
    elif isinstance(fit, TrendFit):
        for part, between in (("level", fit.between), ("slope", fit.between_slope)):
            if (which := rated & (between <= 0)).any():
                text = (
                    f"The variance between the groups' {part}s{results.in_segments(which)} is estimated as "
                    f"negative or zero, so every group has the collective's {part}."
                )
                yield Notice("no-difference", "warning" if part == "level" else "info", text)
    elif not isinstance(fit, LimitedFit) and (which := rated & (fit.between <= 0)).any():
        given = "its manual rate" if results.basis.uses_manual else "the exposure-weighted mean"
        text = (
            f"The variance between groups{results.in_segments(which)} is estimated as negative or zero "
            f"({spanned(fit.between[which], Format.NUMBER)}): they differ no more than chance would make "
            f"them. Z is 0, and every group gets {given}."
        )
        yield Notice("no-difference", "warning", text)


def _manual(results: Results) -> Iterator[Notice]:
    manual = results.rating.manual
    if manual is None:
        return
    if (missing := np.isnan(manual) & results.rating.rated[results.groups.owner]).any():
        text = f"There is no manual rate for {results.some_groups(missing)}. The collective takes its place."
        place = results.table.locate(int(results.names.row[missing.argmax()]), "manual_rate")
        yield Notice("no-manual-rate", "warning", text, place)
    if results.experience.manual_varies:
        text = (
            "Manual rates differ between a group's rows. The one in its latest period is used, and is not "
            "trended."
        )
        yield Notice("manual-rate-varies", "info", text)


def _treatment(results: Results) -> Iterator[Notice]:
    basis, fit, growth = results.basis, results.fit, results.rating.growth
    text = f"Model: {MODELS[basis.model]}. Complement: the {complement_name(results)}."
    if isinstance(fit, LimitedFit):
        text += (
            " Full credibility takes an exposure of "
            f"{spanned(fit.standard[results.rating.rated], Format.NUMBER)}"
        )
        if basis.full_exposure is None:
            text += (
                f", for a mean within {show_level(basis.tolerance)} of the truth with probability "
                f"{show_level(basis.probability)}."
            )
        else:
            text += ", as given."
    elif basis.model == "evolutionary":
        text += " Variances by restricted maximum likelihood."
    else:
        text += f" Variance estimator: {ESTIMATORS[basis.estimator]}."
    yield Notice("basis", "info", text)
    if growth is None:
        return
    if (fitted := ~np.isnan(growth)).any():
        rates = spanned(results.trend_rates(growth[fitted]), Format.PERCENT)
        text = (
            f"Costs are trended to {results.rating_period} {results.how_trended} of {rates} "
            f"{results.trend_unit}."
        )
        yield Notice("trended", "info", text)
    market = results.rating.market
    if market is not None and (lucky := results.rating.rated & (np.abs(market.chance) > _NOTABLE)).any():
        text = (
            f"The book{results.in_segments(lucky)} is small enough for chance to move its total. The latest "
            f"year's level is adjusted by {spanned(np.expm1(-market.chance[lucky]), Format.PERCENT)} towards "
            "what the years before it suggest. That is part of the trend factors."
        )
        yield Notice("market-smoothed", "info", text)
    if (failed := ~fitted & (results.rating.rated | results.rating.lone)).any():
        text = (
            f"No trend can be fitted{results.in_segments(failed)}, for want of costs in enough periods. "
            "Those costs are not trended; give a rate instead."
        )
        yield Notice("trend-not-fitted", "warning", text, Place(option="trending"))


def _periods(results: Results) -> Iterator[Notice]:
    experience, window = results.experience, results.basis.window
    if experience.too_old.any() and window:
        text = f"Only the latest {counted(window, 'period')}, from {experience.period(1 - window)}, count."
        yield Notice("window", "info", f"{text} Earlier ones serve only in the hold-out tests.")
    if results.has_left.any():
        text = (
            f"There is no exposure in the last period for {results.some_groups(results.has_left)}, marked as "
            "left. Their past counts in the collective, and their estimates rest on old experience."
        )
        yield Notice("groups-left", "info", text)
    if experience.policy_years is not None:
        text = "The periods are policy years that start at each group's own renewal."
        if results.basis.projects:
            text += " Groups are compared at one date, and each is then trended to its own next renewal."
        yield Notice("policy-years", "info", text)


def _departures(results: Results) -> Iterator[Notice]:
    """A reviewer who checks the figures in R should know beforehand where they will differ."""
    fit = results.fit
    if isinstance(fit, HierarchicalFit) and fit.lone_member and results.basis.estimator == "unbiased":
        text = (
            "A parent with a single member says nothing about the variance below it, and is left out of that "
            "estimate. R's actuar counts it as zero, and so gives a lower variance."
        )
        yield Notice("differs-from-actuar", "info", text)
    if isinstance(fit, TrendFit) and fit.off_centre.any():
        text = (
            f"The history of {results.some_groups(fit.off_centre)} lies far from the centre of time, so "
            "level and slope are weighed together. R's actuar weighs them apart, and gives other figures."
        )
        yield Notice("differs-from-actuar", "info", text)


def _unused(results: Results) -> Iterator[Notice]:
    basis = results.basis
    if results.table.has("parent") and basis.model != "hierarchical":
        yield Notice(
            "idle-parents",
            "info",
            "Parents only tell groups apart here; the hierarchical model would use them.",
        )
    if results.table.has("manual_rate") and not basis.uses_manual:
        yield Notice("idle-manual", "info", "The manual rates are not used, as they are not the complement.")
