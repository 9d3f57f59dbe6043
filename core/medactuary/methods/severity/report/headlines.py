"""The answer in two to four figures."""

from collections.abc import Iterator, Sequence

import numpy as np

from medactuary.analysis import Format, Headline, counted, show, show_level, show_money
from medactuary.methods.severity.model.averages import FEW_COSTS, GroupResult
from medactuary.methods.severity.model.empirical import limited_means
from medactuary.methods.severity.model.intervals import PROFILE
from medactuary.methods.severity.model.limits import Ladder, price
from medactuary.methods.severity.report.results import Results
from medactuary.methods.severity.report.wording import TITLES, reason, rival_clause


def headlines(results: Results) -> Iterator[Headline]:
    groups, fitted, capped = results.groups, results.fitted, results.capped
    if capped:
        yield _corrected(groups, results.fit)
    if len(groups) == 1 and fitted:
        (one,) = fitted
        modelled = one.recommended in ("land", "cox")
        opening = (
            f"The lognormal's mean; the recorded one is {show_money(one.group.costs.mean())}. "
            if modelled
            else ""
        )
        yield _average(
            "Lognormal's mean" if capped else "Average cost",
            "lognormal_mean" if capped else "average_cost",
            one,
            results.level,
            opening,
        )
    elif not capped:
        yield _overall(groups)
    if len(fitted) > 1:
        yield from _extremes(fitted, results.level)
    if len(groups) == 1 and results.ladder.highest_asked and results.priced:
        yield from _factor(groups[0], results.ladder, results.fit)
    verdict, sentence = _fit(fitted)
    yield Headline("Lognormal fit", verdict, Format.TEXT, sentence, name="lognormal_fit")


def _overall(groups: Sequence[GroupResult]) -> Headline:
    costs = np.concatenate([one.group.costs for one in groups])
    sentence = (
        f"The mean of {counted(len(costs), 'cost')} in {counted(len(groups), 'group')}, with a standard "
        f"error of {show_money(costs.std() / max(len(costs) - 1, 1) ** 0.5)}."
    )
    if len(groups) == 1:
        sentence = reason(groups[0])
    return Headline("Average cost", float(costs.mean()), Format.MONEY, sentence, name="average_cost")


def _extremes(fitted: Sequence[GroupResult], level: float) -> Iterator[Headline]:
    """The ends of a long list would be the smallest groups, whose averages say least, so those stay out."""
    sizeable = [one for one in fitted if len(one.group) >= FEW_COSTS]
    among = ""
    if len(fitted) > 10 and 1 < len(sizeable) < len(fitted):
        fitted, among = sizeable, f" of those with {FEW_COSTS} costs or more"
    cheapest, *_, dearest = sorted(fitted, key=lambda one: one.answer.estimate)
    yield _average(
        "Highest group", "highest_group", dearest, level, f"'{dearest.group.label}' is the dearest{among}. "
    )
    yield _average(
        "Lowest group", "lowest_group", cheapest, level, f"'{cheapest.group.label}' is the cheapest{among}. "
    )


def _average(label: str, name: str, one: GroupResult, level: float, opening: str = "") -> Headline:
    answer = one.answer
    span = f"{show_money(answer.lower)} to {show_money(answer.upper)}"
    if not np.isfinite(answer.upper):
        span = f"{show_money(answer.lower)} upwards, since so few costs set no upper limit"
    title = TITLES[one.recommended or ""].removesuffix(" (exact)")
    title = title if title in ("Cox", "Land") else title.lower()
    sentence = f"{opening}{show_level(level)} interval {span} ({title})"
    if one.verdict == "rejected":
        relies = one.recommended == PROFILE
        sentence += (
            ", but it assumes the lognormal, which is rejected" if relies else ", not assuming a lognormal"
        )
    return Headline(label, float(answer.estimate), Format.MONEY, f"{sentence}.", name=name)


def _corrected(groups: Sequence[GroupResult], fit: str) -> Headline:
    capped = [one for one in groups if one.group.capped_count]
    count = counted(sum(one.group.capped_count for one in capped), "capped cost")
    sizes = [len(one.group) for one in groups]
    recorded = float(np.average([one.group.costs.mean() for one in groups], weights=sizes))
    left = sum(one.group.capped_count for one in capped if fit not in one.corrections)
    if not any(fit in one.corrections for one in capped):
        sentence = f"The true average is higher: {count} could not be corrected."
        return Headline("Recorded mean", recorded, Format.MONEY, sentence, name="recorded_mean")
    means = [
        one.corrections[fit].mean if fit in one.corrections else one.group.costs.mean() for one in groups
    ]
    mean = float(np.average(means, weights=sizes))
    sentence = (
        f"The recorded {show_money(recorded)} plus {show(mean / recorded - 1, Format.PERCENT)} for {count}"
    )
    if len(groups) == 1:
        sentence += f", with a standard error of {show_money(capped[0].corrections[fit].mean_error)}"
    if left:
        sentence += f", with {left:,} of them left as recorded for want of a fit"
    if any(one.verdict == "rejected" for one in capped):
        sentence += "; this rests on a lognormal that the costs reject, and may be far out"
    return Headline("Corrected average cost", mean, Format.MONEY, f"{sentence}.", name="average_cost")


def _factor(one: GroupResult, ladder: Ladder, fit: str) -> Iterator[Headline]:
    pair = np.array([ladder.limits[ladder.base], ladder.highest_asked])
    if pair[0] == pair[1]:
        return
    factor = float(price(one.corrections[fit].fit, pair, 0).factor[1])
    sentence = (
        f"What a limit of {show_money(pair[1])} costs for each 1 under a limit of {show_money(pair[0])}"
    )
    if one.verdict == "rejected":
        seen = limited_means(one.group.costs, one.group.capped, pair)
        observed = f"; the costs alone give {show(seen[1] / seen[0])}" if np.isfinite(seen).all() else ""
        sentence += f", by the rejected lognormal{observed}"
    yield Headline("Increased-limit factor", factor, Format.NUMBER, f"{sentence}.", name="limit_factor")


def _fit(fitted: Sequence[GroupResult]) -> tuple[str, str]:
    tested = [one for one in fitted if one.verdict != "not tested"]
    if not tested:
        return "Not tested", "There are too few different costs to test it."
    rejected = sum(one.verdict == "rejected" for one in tested)
    if len(fitted) > 1:
        groups = counted(len(tested), "group")
        if rejected:
            sentence = "Cox's and Land's intervals, corrections and the price of limits are unreliable there."
            return f"Rejected in {rejected:,} of {groups}", sentence
        return "Not rejected", f"The tests do not rule it out in the {groups} tested."
    one = tested[0]
    if one.verdict == "fits":
        return "Not rejected", "The tests find nothing against it."
    fallback = "The QQ plot shows where the costs depart from it."
    return one.verdict.capitalize(), rival_clause(one).strip() or fallback
