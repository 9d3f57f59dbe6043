"""The answer in two to four figures."""

from collections.abc import Iterator, Sequence

import numpy as np

from medactuary.analysis import Format, Headline, counted, show, show_level
from medactuary.methods.severity.assessment import Assessment
from medactuary.methods.severity.declaration import SeverityOptions
from medactuary.methods.severity.empirical import limited_means
from medactuary.methods.severity.intervals import PROFILE, TITLES
from medactuary.methods.severity.pricing import Ladder
from medactuary.methods.severity.tail import price
from medactuary.methods.severity.wording import FEW_COSTS, money, reason, rival_clause


def headlines(
    assessments: Sequence[Assessment], ladder: Ladder, options: SeverityOptions
) -> Iterator[Headline]:
    fitted = [one for one in assessments if one.fitting]
    capped = any(one.group.capped_count for one in assessments)
    if capped:
        yield _corrected(assessments, options.fit)
    if len(assessments) == 1 and fitted:
        yield _average("Lognormal's mean" if capped else "Average cost", fitted[0], options.level)
    elif not capped:
        costs, mean = _pooled(assessments, [one.group.costs.mean() for one in assessments])
        sentence = (
            f"The mean of {counted(costs, 'cost')} above zero, in {counted(len(assessments), 'group')}."
        )
        yield Headline(
            "Average cost", mean, Format.MONEY, reason(assessments[0]) if len(assessments) == 1 else sentence
        )
    # The ends of a long list would otherwise be the smallest groups, whose averages say least.
    ranked = [one for one in fitted if len(one.group) >= FEW_COSTS]
    among = (
        f" of those with {FEW_COSTS} costs or more"
        if 1 < len(ranked) < len(fitted) and len(fitted) > 10
        else ""
    )
    ranked = sorted(ranked if among else fitted, key=lambda one: one.answer.estimate)
    if len(ranked) > 1:
        for label, word, one in (
            ("Highest group", "dearest", ranked[-1]),
            ("Lowest group", "cheapest", ranked[0]),
        ):
            yield _average(label, one, options.level, f"'{one.group.label}' is the {word}{among}. ")
    if len(assessments) == 1 and options.limits and options.fit in assessments[0].corrections:
        yield from _factor(assessments[0], ladder, options)
    yield _fit(fitted)


def _pooled(assessments: Sequence[Assessment], means: Sequence[float]) -> tuple[int, float]:
    sizes = [len(one.group) for one in assessments]
    return sum(sizes), float(np.average(means, weights=sizes))


def _average(label: str, one: Assessment, level: float, opening: str = "") -> Headline:
    answer = one.answer
    span = f"{money(answer.lower)} to {money(answer.upper)}"
    if not np.isfinite(answer.upper):
        span = f"{money(answer.lower)} upwards, since so few costs set no upper limit"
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
    _, recorded = _pooled(assessments, [one.group.costs.mean() for one in assessments])
    left = sum(one.group.capped_count for one in capped if fit not in one.corrections)
    if not any(fit in one.corrections for one in capped):
        sentence = f"The true average is higher: {count} could not be corrected."
        return Headline("Recorded mean", recorded, Format.MONEY, sentence)
    means = [
        one.corrections[fit].mean if fit in one.corrections else one.group.costs.mean() for one in assessments
    ]
    _, mean = _pooled(assessments, means)
    sentence = (
        f"Correcting {count} adds {show(mean / recorded - 1, Format.PERCENT)} to the recorded "
        f"{money(recorded)}"
    )
    if len(assessments) == 1:
        sentence += f" (standard error {money(capped[0].corrections[fit].mean_error)})"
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
    sentence = f"What a limit of {money(pair[1])} costs for each 1 under a limit of {money(pair[0])}"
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
