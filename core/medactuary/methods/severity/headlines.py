"""The answer in two to four figures."""

from collections.abc import Iterator, Sequence

import numpy as np

from medactuary.analysis import Format, Headline, counted, show, show_level, show_money
from medactuary.methods.severity.assessment import FEW_COSTS, Assessment
from medactuary.methods.severity.declaration import SeverityOptions
from medactuary.methods.severity.empirical import limited_means
from medactuary.methods.severity.intervals import PROFILE, TITLES
from medactuary.methods.severity.pricing import Ladder
from medactuary.methods.severity.tail import price
from medactuary.methods.severity.wording import reason, rival_clause


def headlines(
    assessments: Sequence[Assessment], ladder: Ladder, options: SeverityOptions
) -> Iterator[Headline]:
    fitted = [one for one in assessments if one.fitting]
    capped = any(one.group.capped_count for one in assessments)
    if capped:
        yield _corrected(assessments, options.fit)
    if len(assessments) == 1 and fitted:
        (one,) = fitted
        modelled = one.recommended in ("land", "cox")
        opening = (
            f"The lognormal's mean; the recorded one is {show_money(one.group.costs.mean())}. "
            if modelled
            else ""
        )
        yield _average("Lognormal's mean" if capped else "Average cost", one, options.level, opening)
    elif not capped:
        yield _overall(assessments)
    if len(fitted) > 1:
        yield from _extremes(fitted, options.level)
    if len(assessments) == 1 and options.limits and options.fit in assessments[0].corrections:
        yield from _factor(assessments[0], ladder, options)
    yield _fit(fitted)


def _overall(assessments: Sequence[Assessment]) -> Headline:
    costs = np.concatenate([one.group.costs for one in assessments])
    if len(assessments) == 1:
        return Headline("Average cost", float(costs.mean()), Format.MONEY, reason(assessments[0]))
    sentence = (
        f"The mean of {counted(len(costs), 'cost')} in {counted(len(assessments), 'group')}, with a standard "
        f"error of {show_money(costs.std(ddof=1) / len(costs) ** 0.5)}."
    )
    return Headline("Average cost", float(costs.mean()), Format.MONEY, sentence)


def _extremes(fitted: Sequence[Assessment], level: float) -> Iterator[Headline]:
    """The ends of a long list would be the smallest groups, whose averages say least, so those stay out."""
    sizeable = [one for one in fitted if len(one.group) >= FEW_COSTS]
    among = ""
    if len(fitted) > 10 and 1 < len(sizeable) < len(fitted):
        fitted, among = sizeable, f" of those with {FEW_COSTS} costs or more"
    cheapest, *_, dearest = sorted(fitted, key=lambda one: one.answer.estimate)
    yield _average("Highest group", dearest, level, f"'{dearest.group.label}' is the dearest{among}. ")
    yield _average("Lowest group", cheapest, level, f"'{cheapest.group.label}' is the cheapest{among}. ")


def _average(label: str, one: Assessment, level: float, opening: str = "") -> Headline:
    answer = one.answer
    span = f"{show_money(answer.lower)} to {show_money(answer.upper)}"
    if not np.isfinite(answer.upper):
        span = f"{show_money(answer.lower)} upwards, since so few costs set no upper limit"
    name = TITLES[one.recommended or ""].removesuffix(" (exact)")
    sentence = (
        f"{opening}{show_level(level)} interval {span} ({name if name in ('Cox', 'Land') else name.lower()})"
    )
    if one.verdict == "rejected":
        relies = one.recommended == PROFILE
        sentence += (
            ", but it assumes the lognormal, which is rejected" if relies else ", not assuming a lognormal"
        )
    return Headline(label, float(answer.estimate), Format.MONEY, f"{sentence}.")


def _corrected(assessments: Sequence[Assessment], fit: str) -> Headline:
    capped = [one for one in assessments if one.group.capped_count]
    count = counted(sum(one.group.capped_count for one in capped), "capped cost")
    sizes = [len(one.group) for one in assessments]
    recorded = float(np.average([one.group.costs.mean() for one in assessments], weights=sizes))
    left = sum(one.group.capped_count for one in capped if fit not in one.corrections)
    if not any(fit in one.corrections for one in capped):
        sentence = f"The true average is higher: {count} could not be corrected."
        return Headline("Recorded mean", recorded, Format.MONEY, sentence)
    means = [
        one.corrections[fit].mean if fit in one.corrections else one.group.costs.mean() for one in assessments
    ]
    mean = float(np.average(means, weights=sizes))
    sentence = (
        f"The recorded {show_money(recorded)} plus {show(mean / recorded - 1, Format.PERCENT)} for {count}"
    )
    if len(assessments) == 1:
        sentence += f", with a standard error of {show_money(capped[0].corrections[fit].mean_error)}"
    if left:
        sentence += f", with {left:,} of them left as recorded for want of a fit"
    if any(one.verdict == "rejected" for one in capped):
        sentence += "; this rests on a lognormal that the costs reject, and may be far out"
    return Headline("Corrected average cost", mean, Format.MONEY, f"{sentence}.")


def _factor(one: Assessment, ladder: Ladder, options: SeverityOptions) -> Iterator[Headline]:
    pair = np.array([ladder.limits[ladder.base], max(options.limits)])
    if pair[0] == pair[1]:
        return
    factor = float(price(one.corrections[options.fit].fit, pair, 0).factor[1])
    sentence = (
        f"What a limit of {show_money(pair[1])} costs for each 1 under a limit of {show_money(pair[0])}"
    )
    if one.verdict == "rejected":
        seen = limited_means(one.group.costs, one.group.capped, pair)
        observed = f"; the costs alone give {show(seen[1] / seen[0])}" if np.isfinite(seen).all() else ""
        sentence += f", by the rejected lognormal{observed}"
    yield Headline("Increased-limit factor", factor, Format.NUMBER, f"{sentence}.")


def _fit(fitted: Sequence[Assessment]) -> Headline:
    label = "Lognormal fit"
    tested = [one for one in fitted if one.verdict != "not tested"]
    if not tested:
        return Headline(label, "Not tested", Format.TEXT, "There are too few different costs to test it.")
    rejected = sum(one.verdict == "rejected" for one in tested)
    if len(fitted) > 1:
        groups = counted(len(tested), "group")
        if rejected:
            sentence = "Cox's and Land's intervals, corrections and the price of limits are unreliable there."
            return Headline(label, f"Rejected in {rejected:,} of {groups}", Format.TEXT, sentence)
        return Headline(
            label, "Not rejected", Format.TEXT, f"The tests do not rule it out in the {groups} tested."
        )
    one = tested[0]
    if one.verdict == "fits":
        return Headline(label, "Not rejected", Format.TEXT, "The tests find nothing against it.")
    fallback = "The QQ plot shows where the costs depart from it."
    return Headline(label, one.verdict.capitalize(), Format.TEXT, rival_clause(one).strip() or fallback)
