"""The notices that say what was done and what could not be."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    Format,
    Notice,
    Place,
    idle_options,
    show_level,
)
from medactuary.methods.credibility.blending import LimitedFit
from medactuary.methods.credibility.declaration import CredibilityOptions
from medactuary.methods.credibility.hachemeister import TrendFit
from medactuary.methods.credibility.hierarchical import HierarchicalFit
from medactuary.methods.credibility.study import Study, spanned
from medactuary.methods.credibility.tables import complement_name, level_variances


def notices_of(study: Study) -> list[Notice]:
    return [
        *_unrated(study),
        *_no_variance(study),
        *_manual(study),
        *_treatment(study),
        *_departures(study),
        *_unused(study),
    ]


def too_short(options: CredibilityOptions) -> str:
    """What a segment with several groups lacks, when it cannot be rated."""
    if options.model == "trend":
        return "trend lines need a group with three periods of exposure, and a second with two"
    if options.model == "limited-fluctuation":
        return "deriving the standard needs a group with two periods of exposure, and a mean other than zero"
    return "the within variance needs a group with two periods of exposure"


def _unrated(study: Study) -> Iterator[Notice]:
    rating, seen = study.rating, study.fit.own.exposure > 0
    if rating.lone.any():
        text = (
            f"Only one group has experience{study.in_segments(rating.lone)}, so there is no collective and "
            "no Z. That group's estimate is its own experience, and any new group there has none."
        )
        yield Notice("one-group", "warning", text)
    if (empty := study.groups.total(seen) == 0).any():
        yield Notice(
            "empty-segment", "warning", f"There is no exposure{study.in_segments(empty)}, and so no estimate."
        )
    if (short := ~rating.rated & ~rating.lone & ~empty).any():
        text = (
            f"There are no estimates{study.in_segments(short)}: {too_short(study.options)}. The other "
            "segments stand."
        )
        yield Notice("too-few-periods", "error", text)
    if (new := ~seen & rating.rated[study.groups.owner]).any():
        text = f"With no experience, Z is 0 and the estimate is the complement for {study.some_groups(new)}."
        yield Notice("new-groups", "info", text)


def _no_variance(study: Study) -> Iterator[Notice]:
    fit, rated = study.fit, study.rating.rated
    if isinstance(fit, HierarchicalFit):
        for header, between in level_variances(study, fit):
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
                        f"The variance at level '{header}'{study.in_segments(which)} {finding}. Z is 0 at "
                        "that level."
                    )
                    yield Notice(code, "warning", text)
    elif isinstance(fit, TrendFit):
        for part, between in (("level", fit.between), ("slope", fit.between_slope)):
            if (which := rated & (between <= 0)).any():
                text = (
                    f"The variance between the groups' {part}s{study.in_segments(which)} is estimated as "
                    f"negative or zero, so every group has the collective's {part}."
                )
                yield Notice("no-difference", "warning" if part == "level" else "info", text)
    elif not isinstance(fit, LimitedFit) and (which := rated & (fit.between <= 0)).any():
        given = "its manual rate" if study.options.uses_manual else "the exposure-weighted mean"
        text = (
            f"The variance between groups{study.in_segments(which)} is estimated as negative or zero "
            f"({spanned(fit.between[which], Format.NUMBER)}): they differ no more than chance would make "
            f"them. Z is 0, and every group gets {given}."
        )
        yield Notice("no-difference", "warning", text)


def _manual(study: Study) -> Iterator[Notice]:
    manual = study.rating.manual
    if manual is None:
        return
    if (missing := np.isnan(manual) & study.rating.rated[study.groups.owner]).any():
        text = f"There is no manual rate for {study.some_groups(missing)}. The collective takes its place."
        place = study.table.locate(int(study.names.row[missing.argmax()]), "manual_rate")
        yield Notice("no-manual-rate", "warning", text, place)
    if study.experience.manual_varies:
        text = (
            "Manual rates differ between a group's rows. The one in its latest period is used, and is not "
            "trended."
        )
        yield Notice("manual-rate-varies", "info", text)


def _treatment(study: Study) -> Iterator[Notice]:
    options, fit, growth = study.options, study.fit, study.rating.growth
    choices = {name: option.choices for name, option in options.declared().items()}
    text = f"Model: {choices['model'][options.model]}. Complement: the {complement_name(study)}."
    if isinstance(fit, LimitedFit):
        text += (
            " Full credibility takes an exposure of "
            f"{spanned(fit.standard[study.rating.rated], Format.NUMBER)}"
        )
        if options.full_exposure is None:
            text += (
                f", for a mean within {show_level(options.tolerance)} of the truth with probability "
                f"{show_level(options.probability)}."
            )
        else:
            text += ", as given."
    else:
        text += f" Variance estimator: {choices['estimator'][options.estimator]}."
    yield Notice("basis", "info", text)
    if growth is None:
        return
    if (fitted := ~np.isnan(growth)).any():
        rates = spanned(study.trend_rates(growth[fitted]), Format.PERCENT)
        text = (
            f"Costs are trended to {study.rating_period} at a {options.trending} rate of {rates} "
            f"{study.trend_unit}."
        )
        yield Notice("trended", "info", text)
    if (failed := ~fitted & (study.rating.rated | study.rating.lone)).any():
        text = (
            f"No trend can be fitted{study.in_segments(failed)}, for want of costs in enough periods. Those "
            "costs are not trended; give a rate instead."
        )
        yield Notice("trend-not-fitted", "warning", text, Place(option="trending"))


def _departures(study: Study) -> Iterator[Notice]:
    """A reviewer who checks the figures in R should know beforehand where they will differ."""
    fit = study.fit
    if isinstance(fit, HierarchicalFit) and fit.lone_member and study.options.estimator == "unbiased":
        text = (
            "A parent with a single member says nothing about the variance below it, and is left out of that "
            "estimate. R's actuar counts it as zero, and so gives a lower variance."
        )
        yield Notice("differs-from-actuar", "info", text)
    if isinstance(fit, TrendFit) and fit.off_centre.any():
        text = (
            f"The history of {study.some_groups(fit.off_centre)} lies far from the centre of time, so level "
            "and slope are weighed together. R's actuar weighs them separately, and gives other figures."
        )
        yield Notice("differs-from-actuar", "info", text)


def _unused(study: Study) -> Iterator[Notice]:
    options = study.options
    yield from idle_options(options)
    if study.table.has("parent") and options.model != "hierarchical":
        yield Notice(
            "idle-parents",
            "info",
            "Parents only tell groups apart here; the hierarchical model would use them.",
        )
    if study.table.has("manual_rate") and not options.uses_manual:
        yield Notice("idle-manual", "info", "The manual rates are not used, as they are not the complement.")
