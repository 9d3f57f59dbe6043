"""Whether to trust the answer."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import chdtrc

from medactuary.analysis import Check, Fix, Format, Status, counted, show, show_level
from medactuary.methods.severity.model.averages import GroupResult
from medactuary.methods.severity.model.intervals import SPLICED
from medactuary.methods.severity.report.results import Results
from medactuary.methods.severity.report.wording import USE_TAILS, names

# Beyond this share of capped costs, or of the corrected mean, the answer is more model than data.
_MOSTLY_MODEL = 0.25
# On real costs the 95% interval held 89% of the time with 30 costs, and 93% with 100.
_ENOUGH_COSTS = 100
_NO_MEAN = "Do not rely on the corrected average or its standard error."
_QUOTE_RANGE = "Quote the range of the corrected average, not its single figure."
_BETTER = " The recommended setting takes the costs as observed, with several tails beyond the cap."


def checks(results: Results) -> Iterator[Check]:
    yield _enough_costs(results.groups)
    if fitted := results.fitted:
        yield _lognormal(fitted, results.settings.spliced)
    if resampled := [one for one in fitted if one.own_coverage]:
        yield _own_coverage(resampled, results.level)
    if drawn := [one for one in fitted if np.isfinite(one.answer.upper_error)]:
        yield _simulation_error(drawn, results.settings.resamples)
    if capped := results.capped:
        yield _correction(capped, results.fit)
        yield from _alike(fitted)
    if results.corrected:
        yield _beyond_the_cap(results.corrected, results.settings.spliced)


def _enough_costs(groups: Sequence[GroupResult]) -> Check:
    none = [one for one in groups if not one.fitting]
    few = [one for one in groups if one.fitting and len(one.group) - one.group.capped_count < _ENOUGH_COSTS]
    parts = [f"No interval can be given for {names(none)}."] if none else []
    if few:
        parts.append(
            f"With fewer than {_ENOUGH_COSTS} uncapped costs in {names(few)}, a sample often lacks the large "
            "costs that make the mean. On real costs a 95% interval from 30 held 89% of the time."
        )
    status: Status = "fail" if len(none) == len(groups) else "caution" if parts else "pass"
    text = " ".join(parts) or f"No average rests on fewer than {_ENOUGH_COSTS} uncapped costs."
    advice = (
        f"Take the upper limit of a group with under {_ENOUGH_COSTS} costs as too low, or join small groups."
    )
    if not few:
        advice = "Do not use the average of a group that has no interval."
    return Check("enough-costs", "Enough costs", status, text, advice)


def _lognormal(fitted: Sequence[GroupResult], spliced: bool) -> Check:
    rejected = [one for one in fitted if one.verdict == "rejected"]
    relied_on = [one for one in rejected if one.assumes_lognormal]
    avoided = [one for one in rejected if not one.assumes_lognormal]
    prices = ", as do the prices of limits" if spliced else "; the prices of limits do not"
    findings = (
        (relied_on, "Rejected for {}, where the interval and the correction rest on it and may be far out."),
        (avoided, f"Rejected for {{}}. The recommended interval does without it{prices}."),
        ([one for one in fitted if one.verdict == "doubtful"], "Doubtful for {}."),
        ([one for one in fitted if one.verdict == "not tested"], "Too few costs to test in {}."),
    )
    parts = [text.format(names(groups)) for groups, text in findings if groups]
    if rejected and len(fitted) > 1 and len(rejected) <= 1 + len(fitted) / 5:
        parts.append(
            f"That is {len(rejected):,} of {len(fitted):,} groups; chance alone rejects about 1 in 20."
        )
    text = " ".join(parts) or "Shapiro-Wilk, Lilliefors and the comparison by AIC find nothing against it."
    status: Status = "fail" if relied_on else "caution" if parts else "pass"
    advice = "Where the lognormal is in doubt, compare the answer with the recorded mean."
    if relied_on:
        advice = "Do not use the corrected average, its interval or the lognormal's prices of limits."
    elif avoided and not spliced:
        advice = "Where the lognormal is rejected, price limits from the observed columns."
    fix = USE_TAILS if rejected and not spliced else None
    decisive = not spliced or any(one.assumes_lognormal and one.verdict != "fits" for one in fitted)
    return Check("lognormal", "Lognormal fit", status, text + (_BETTER if fix else ""), advice, fix, decisive)


def _own_coverage(resampled: Sequence[GroupResult], level: float) -> Check:
    def held(one: GroupResult) -> float:
        # Groups too large to bootstrap over and over are judged by the interval that the bootstrap tends to.
        return (one.own_coverage.get(one.recommended or "") or one.own_coverage["large-sample"]).held

    def span(shares: list[float]) -> str:
        ends = dict.fromkeys(show(share, Format.PERCENT, 0) for share in (min(shares), max(shares)))
        return " to ".join(ends)

    error = math.sqrt(level * (1 - level) / resampled[0].own_coverage["cox"].replicates)
    short = [one for one in resampled if held(one) < level - 0.03 - 2 * error]
    text = (
        f"On samples drawn from your own costs, the recommended {show_level(level)} interval held their mean "
        f"{span([held(one) for one in resampled])} of the time, and Cox's "
        f"{span([one.own_coverage['cox'].held for one in resampled])}."
    )
    if short:
        text += f" It falls short in {names(short)}: compare the other intervals before relying on it."
    advice = "Take the interval as too narrow in the groups where it fell short on your own costs."
    return Check("own-coverage", "Coverage on your own costs", "caution" if short else "pass", text, advice)


def _simulation_error(drawn: Sequence[GroupResult], resamples: int) -> Check:
    answers = [one.answer for one in drawn]
    worst = max(np.fmax(a.lower_error, a.upper_error) / (a.upper - a.lower) for a in answers)
    text = (
        f"Another seed moves a recommended limit by up to about {show(worst, Format.PERCENT, 1)} of the "
        "interval's width."
    )
    if worst <= 0.05:
        return Check("simulation-error", "Simulation error", "pass", text)
    fix = Fix.of("Take more resamples", resamples=str(min(4 * resamples, 200_000)))
    return Check(
        "simulation-error", "Simulation error", "caution", text, "Raise the number of resamples.", fix
    )


def _correction(capped: Sequence[GroupResult], fit: str) -> Check:
    title = "Correction of capped costs"
    if missing := [one for one in capped if fit not in one.corrections]:
        text = f"The capped costs in {names(missing)} could not be corrected."
        return Check("correction", title, "fail", text, "Take the mean of uncorrected costs as a floor only.")
    added = [1 - one.group.costs.mean() / one.corrections[fit].mean for one in capped]
    text = (
        f"Up to {show(max(added), Format.PERCENT)} of a corrected mean comes from the model, not from the "
        "data."
    )
    heavy = [
        one
        for one, share in zip(capped, added, strict=True)
        if max(share, one.group.capped_count / len(one.group)) > _MOSTLY_MODEL
    ]
    if heavy:
        text += f" In {names(heavy)} over a quarter of the mean, or of the costs, lies beyond the limits."
    return Check(
        "correction",
        title,
        "caution" if heavy else "pass",
        text,
        _QUOTE_RANGE if fit == SPLICED else _NO_MEAN,
    )


def _beyond_the_cap(corrected: Sequence[GroupResult], spliced: bool) -> Check:
    """No test of fit can see the tail where nearly every cost that reaches it is capped."""
    code, title = "beyond-the-cap", "Costs beyond the cap"
    if not (blind := [one for one in corrected if one.group.blind_beyond_cap]):
        return Check(code, title, "pass", "Enough costs are known beyond the highest cap to see the tail.")
    text = (
        f"In {names(blind)} few costs or none are known beyond the highest cap. No method recovers an "
        "unlimited mean from one cap"
    )
    if spliced:
        text += (
            ": the range covers several tails, and the truth can still lie outside it. Prices up to twice "
            "the cap are far surer."
        )
        return Check(code, title, "caution", text, _QUOTE_RANGE)
    text += f", and the interval and standard error take the lognormal's tail on trust.{_BETTER}"
    return Check(code, title, "caution", text, _NO_MEAN, USE_TAILS)


def _alike(fitted: Sequence[GroupResult]) -> Iterator[Check]:
    """A test of what every correction assumes: that limited and unlimited policies are alike."""
    if statistics := [one.unlikeness for one in fitted if one.unlikeness is not None]:
        chance = chdtrc(2 * len(statistics), max(sum(statistics), 0))
        differ = chance < 0.01
        finding = (
            "differ by more than chance, though both fits take them to be alike" if differ else "look alike"
        )
        text = (
            f"The costs of limited and unlimited policies {finding} (p = {chance:.2g}, "
            f"{counted(len(statistics), 'group')} tested)."
        )
        advice = "Analyse limited and unlimited policies as groups of their own."
        yield Check(
            "limits-alike", "Limited and unlimited policies", "caution" if differ else "pass", text, advice
        )
