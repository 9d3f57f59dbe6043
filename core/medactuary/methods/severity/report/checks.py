"""Whether to trust the answer."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import chdtrc

from medactuary.analysis import Check, Format, Status, counted, show, show_level
from medactuary.methods.severity.model.averages import FEW_COSTS, GroupResult
from medactuary.methods.severity.report.results import Results
from medactuary.methods.severity.report.wording import names

# Beyond this share of capped costs, or of the corrected mean, the answer is more model than data.
_MOSTLY_MODEL = 0.25


def checks(results: Results) -> Iterator[Check]:
    yield _enough_costs(results.groups)
    if fitted := results.fitted:
        yield _lognormal(fitted)
    if resampled := [one for one in fitted if one.own_coverage]:
        yield _own_coverage(resampled, results.level)
    if drawn := [one for one in fitted if np.isfinite(one.answer.upper_error)]:
        yield _simulation_error(drawn)
    if capped := results.capped:
        yield _correction(capped, results.fit)
        yield from _alike(fitted)


def _enough_costs(groups: Sequence[GroupResult]) -> Check:
    none = [one for one in groups if not one.fitting]
    few = [one for one in groups if one.fitting and len(one.group) - one.group.capped_count < FEW_COSTS]
    parts = [f"No interval can be given for {names(none)}."] if none else []
    if few:
        parts.append(
            f"With fewer than {FEW_COSTS} uncapped costs in {names(few)}, the tests can seldom tell a "
            "lognormal from other shapes, and the interval may hold less often than stated."
        )
    status: Status = "fail" if len(none) == len(groups) else "caution" if parts else "pass"
    text = " ".join(parts) or f"No average rests on fewer than {FEW_COSTS} uncapped costs."
    return Check("enough-costs", "Enough costs", status, text)


def _lognormal(fitted: Sequence[GroupResult]) -> Check:
    rejected = [one for one in fitted if one.verdict == "rejected"]
    relied_on = [one for one in rejected if one.group.capped_count]
    avoided = [one for one in rejected if not one.group.capped_count]
    findings = (
        (relied_on, "Rejected for {}, where the interval and the correction rest on it and may be far out."),
        (avoided, "Rejected for {}. The recommended interval does without it; the prices of limits do not."),
        ([one for one in fitted if one.verdict == "doubtful"], "Doubtful for {}."),
        ([one for one in fitted if one.verdict == "not tested"], "Too few costs to test in {}."),
    )
    parts = [text.format(names(groups)) for groups, text in findings if groups]
    if rejected and len(fitted) > 1 and len(rejected) <= 1 + len(fitted) / 5:
        parts.append(
            f"That is {len(rejected):,} of {len(fitted):,} groups; chance alone rejects about 1 in 20."
        )
    text = " ".join(parts) or "Shapiro-Wilk, Lilliefors and the comparison by AIC find nothing against it."
    return Check("lognormal", "Lognormal fit", "fail" if relied_on else "caution" if parts else "pass", text)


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
    return Check("own-coverage", "Coverage on your own costs", "caution" if short else "pass", text)


def _simulation_error(drawn: Sequence[GroupResult]) -> Check:
    answers = [one.answer for one in drawn]
    worst = max(np.fmax(a.lower_error, a.upper_error) / (a.upper - a.lower) for a in answers)
    text = (
        f"Another seed moves a recommended limit by up to about {show(worst, Format.PERCENT, 1)} of the "
        "interval's width."
    )
    if worst > 0.05:
        return Check(
            "simulation-error", "Simulation error", "caution", f"{text} Raise the number of resamples."
        )
    return Check("simulation-error", "Simulation error", "pass", text)


def _correction(capped: Sequence[GroupResult], fit: str) -> Check:
    title = "Correction of capped costs"
    if missing := [one for one in capped if fit not in one.corrections]:
        return Check(
            "correction", title, "fail", f"The capped costs in {names(missing)} could not be corrected."
        )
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
    return Check("correction", title, "caution" if heavy else "pass", text)


def _alike(fitted: Sequence[GroupResult]) -> Iterator[Check]:
    """A likelihood-ratio test of what both fits assume: one lognormal for limited and unlimited policies."""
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
        yield Check("limits-alike", "Limited and unlimited policies", "caution" if differ else "pass", text)
