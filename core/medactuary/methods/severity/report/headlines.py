"""The answer in two to four figures."""

from collections.abc import Iterator, Sequence

import numpy as np

from medactuary.analysis import Format, Headline, counted, show, show_level, show_money
from medactuary.methods.severity.model.averages import FEW_COSTS, GroupResult
from medactuary.methods.severity.model.empirical import limited_means
from medactuary.methods.severity.model.intervals import PROFILE, SPLICED
from medactuary.methods.severity.report.privacy import fewest, own_caps, people_by_limit
from medactuary.methods.severity.report.results import Results
from medactuary.methods.severity.report.wording import TITLES, names, reason, rival_clause


def headlines(results: Results) -> Iterator[Headline]:
    groups, fitted = results.groups, results.fitted
    if results.capped:
        yield _corrected(results)
    elif len(groups) > 1 or not fitted:
        yield _overall(groups)
    if len(groups) == 1 and fitted and fitted[0].recommended != SPLICED:
        yield _only_group(results, fitted[0])
    if len(fitted) > 1:
        yield from _extremes(results)
    if len(groups) == 1 and results.priced:
        yield from _factor(results, groups[0])
    verdict, sentence = _fit(fitted, results.settings.spliced)
    yield Headline("Lognormal fit", verdict, Format.TEXT, sentence, name="lognormal_fit", rank=8)


def _only_group(results: Results, one: GroupResult) -> Headline:
    if results.capped:
        return _average(results, one, "Lognormal's mean", "lognormal_mean", 6)
    opening = "Per cost above the threshold. " if results.settings.threshold else ""
    if one.assumes_lognormal:
        opening = f"The lognormal's mean; the recorded one is {show_money(one.group.costs.mean())}. "
    return _average(results, one, "Average cost", "average_cost", 1, opening)


def _overall(groups: Sequence[GroupResult]) -> Headline:
    costs = np.concatenate([one.group.costs for one in groups])
    sentence = (
        f"The mean of {counted(len(costs), 'cost')} in {counted(len(groups), 'group')}, with a standard "
        f"error of {show_money(costs.std() / max(len(costs) - 1, 1) ** 0.5)}."
    )
    if len(groups) == 1:
        sentence = reason(groups[0])
    return Headline(
        "Average cost",
        float(costs.mean()),
        Format.MONEY,
        sentence,
        name="average_cost",
        rank=1,
        people=len(costs),
    )


def _extremes(results: Results) -> Iterator[Headline]:
    """The ends of a long list would be the smallest groups, whose averages say least, so those stay out."""
    fitted = results.fitted
    sizeable = [one for one in fitted if len(one.group) >= FEW_COSTS]
    among = ""
    if len(fitted) > 10 and 1 < len(sizeable) < len(fitted):
        fitted, among = sizeable, f" of those with {FEW_COSTS} costs or more"
    cheapest, *_, dearest = sorted(fitted, key=lambda one: one.answer.estimate)
    for one, end, word in ((dearest, "Highest", "dearest"), (cheapest, "Lowest", "cheapest")):
        opening = f"{names([one])} is the {word}{among}. "
        yield _average(results, one, f"{end} group", f"{end.lower()}_group", 3, opening)


def _average(
    results: Results, one: GroupResult, label: str, name: str, rank: int, opening: str = ""
) -> Headline:
    answer = one.answer
    span = f"{show_money(answer.lower)} to {show_money(answer.upper)}"
    if not np.isfinite(answer.upper):
        span = f"{show_money(answer.lower)} upwards, since so few costs set no upper limit"
    title = TITLES[one.recommended or ""].removesuffix(" (exact)")
    title = title if title in ("Cox", "Land") else title.lower()
    sentence = f"{opening}{show_level(results.level)} interval {span} ({title})"
    if one.verdict == "rejected":
        relies = one.recommended == PROFILE
        sentence += (
            ", but it assumes the lognormal, which is rejected" if relies else ", not assuming a lognormal"
        )
    value, people = float(answer.estimate), results.people_corrected(one)
    return Headline(label, value, Format.MONEY, f"{sentence}.", name=name, rank=rank, people=people)


def _corrected(results: Results) -> Headline:
    groups, capped, fit = results.groups, results.capped, results.fit
    count = counted(sum(one.group.capped_count for one in capped), "capped cost")
    sizes = [len(one.group) for one in groups]
    recorded = float(np.average([one.group.costs.mean() for one in groups], weights=sizes))
    left = sum(one.group.capped_count for one in capped if fit not in one.corrections)
    if not any(fit in one.corrections for one in capped):
        sentence = f"The true average is higher: {count} could not be corrected."
        return Headline(
            "Recorded mean", recorded, Format.MONEY, sentence, name="recorded_mean", rank=1, people=sum(sizes)
        )
    means = [
        one.corrections[fit].mean if fit in one.corrections else one.group.costs.mean() for one in groups
    ]
    mean = float(np.average(means, weights=sizes))
    sentence = (
        f"The recorded {show_money(recorded)} plus {show(mean / recorded - 1, Format.PERCENT)} for {count}"
    )
    if fit == SPLICED:
        sentence += _range_over_tails(results, mean)
    elif len(groups) == 1:
        sentence += f", with a standard error of {show_money(capped[0].corrections[fit].mean_error)}"
        sentence += " that leaves out the unseen tail" if capped[0].group.blind_beyond_cap else ""
    if left:
        sentence += f", with {left:,} of them left as recorded for want of a fit"
    if fit != SPLICED and any(one.verdict == "rejected" for one in capped):
        sentence += "; this rests on a lognormal that the costs reject, and may be far out"
    people = fewest(sum(sizes), sum(own_caps(one.group) for one in capped))
    return Headline(
        "Corrected average cost",
        mean,
        Format.MONEY,
        f"{sentence}.",
        name="average_cost",
        rank=1,
        people=people,
    )


def _range_over_tails(results: Results, mean: float) -> str:
    """A wrong tail would be wrong in every group at once, so the groups' margins add up."""
    answers = [one.answer for one in results.groups]
    margins = np.array([[x.lower - x.estimate, x.upper - x.estimate] for x in answers])
    weights = [len(one.group) for one in results.groups]
    lower, upper = mean + np.average(np.where(np.isfinite(margins), margins, 0), axis=0, weights=weights)
    span = f"{show_money(lower)} to {show_money(upper)}"
    return f"; over several tails, the {show_level(results.level)} range is {span}"


def _factor(results: Results, one: GroupResult) -> Iterator[Headline]:
    ladder = results.ladder
    if ladder.highest_asked in (None, ladder.limits[ladder.base]):
        return
    pair = np.array([ladder.limits[ladder.base], ladder.highest_asked])
    prices = results.prices(one, pair, 0)
    sentence = (
        f"What a limit of {show_money(pair[1])} costs for each 1 under a limit of {show_money(pair[0])}"
    )
    if prices.factor_lower is not None and prices.factor_upper is not None:
        span = f"{show(prices.factor_lower[1])} to {show(prices.factor_upper[1])}"
        sentence += f"; the {show_level(results.level)} range is {span}"
    elif one.verdict == "rejected":
        seen = limited_means(one.group.costs, one.group.capped, pair)
        observed = f"; the costs alone give {show(seen[1] / seen[0])}" if np.isfinite(seen).all() else ""
        sentence += f", by the rejected lognormal{observed}"
    # With the rows of the table that are shown, it gives the limited mean of one that is not.
    people = int(people_by_limit(one.group, ladder.limits, ladder.base)[np.isin(ladder.limits, pair)].min())
    label, factor = "Increased-limit factor", float(prices.factor[1])
    yield Headline(label, factor, Format.NUMBER, f"{sentence}.", name="limit_factor", rank=2, people=people)


def _fit(fitted: Sequence[GroupResult], spliced: bool) -> tuple[str, str]:
    tested = [one for one in fitted if one.verdict != "not tested"]
    if not tested:
        return "Not tested", "There are too few different costs to test it."
    rejected = sum(one.verdict == "rejected" for one in tested)
    unused = "The recommended interval and the prices of limits do not assume it there."
    if len(fitted) > 1:
        groups = counted(len(tested), "group")
        if rejected:
            sentence = "Cox's and Land's intervals, corrections and the price of limits are unreliable there."
            return f"Rejected in {rejected:,} of {groups}", unused if spliced else sentence
        return "Not rejected", f"The tests do not rule it out in the {groups} tested."
    one = tested[0]
    if one.verdict == "fits":
        return "Not rejected", "The tests find nothing against it."
    if spliced and not one.assumes_lognormal:
        return one.verdict.capitalize(), unused.replace(" there", "")
    fallback = "The QQ plot shows where the costs depart from it."
    return one.verdict.capitalize(), rival_clause(one).strip() or fallback
