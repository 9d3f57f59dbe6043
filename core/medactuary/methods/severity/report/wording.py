"""The reasons and remarks that go beside each group's figures."""

from collections.abc import Sequence

import numpy as np

from medactuary.analysis import Fix, listed, personal, show_money
from medactuary.methods.severity.data.costs import of_few
from medactuary.methods.severity.model.averages import FEW_COSTS, ROBUST, Fitting, GroupResult
from medactuary.methods.severity.model.group import Group
from medactuary.methods.severity.model.intervals import INTERVALS, PROFILE, SPLICED
from medactuary.methods.severity.model.lognormal import LARGEST_SIGMA, SMALLEST_SIGMA

TITLES = {name: name.replace("-", " ").capitalize() for name in INTERVALS} | {
    SPLICED: "Observed costs and tails",
    "land": "Land (exact)",
    "cox-t": "Cox with Student's t",
    "naive": "Naive (for the median)",
}
FAMILIES = {"lognormal": "lognormal", "gamma": "gamma", "weibull": "Weibull", "pareto": "Pareto"}
USE_TAILS = Fix.of("Use the observed costs and several tails", tail="spliced")


def names(groups: Sequence[GroupResult]) -> str:
    """The groups that a sentence is about."""
    named = all(one.group.named for one in groups)
    return listed(_label(one.group) for one in groups) if named else "these data"


def _label(group: Group) -> str:
    """That of a handful of costs may be one person's."""
    return personal(group.label) if len(group) < FEW_COSTS else group.label


def amount(value: float, one: GroupResult) -> str:
    return of_few(show_money(value), len(one.group))


def obstacle(group: Group) -> tuple[str, str]:
    """Why a group has no fit and no interval: a notice code, and a clause."""
    exact = np.log(group.costs[~group.capped])
    if not len(exact):
        return "all-capped", "every cost is capped, so the recorded mean is a floor"
    if len(group) == 1:
        return "single-cost", "there is only one cost"
    if exact.std() >= SMALLEST_SIGMA:
        return (
            "too-spread",
            f"the costs span too many powers of ten for a lognormal (σ above {LARGEST_SIGMA})",
        )
    if group.capped_count:
        return (
            "too-few-uncapped",
            "fewer than two different costs are uncapped, so the recorded mean is a floor",
        )
    return "identical-costs", "all the costs are identical, as under a fixed tariff"


def reason(one: GroupResult) -> str:
    """Why this interval is the recommended one."""
    if one.recommended is None:
        return f"No interval: {obstacle(one.group)[1]}."
    if one.recommended == SPLICED:
        return (
            "The costs are taken as observed up to the highest cap. The range covers several tails beyond it."
        )
    if one.verdict != "rejected" and not one.assumes_lognormal:
        return "Costs above a threshold are not lognormal, and this interval assumes no shape."
    if one.recommended == PROFILE:
        doubt = " It assumes a lognormal, which these costs reject." if one.verdict == "rejected" else ""
        return f"Only this interval allows for the capping.{doubt}"
    if one.recommended == ROBUST:
        return "The lognormal is rejected. Of the intervals that assume no shape, this covers best."
    if one.recommended == "large-sample":
        bootstrap = "has no bound here" if ROBUST in one.intervals else "was left out"
        return f"The lognormal is rejected, and this assumes no shape. The studentized bootstrap {bootstrap}."
    fit = {
        "fits": "The lognormal fits"
        if len(one.group) >= FEW_COSTS
        else "These few costs do not rule out a lognormal",
        "doubtful": "The lognormal is doubtful but not rejected",
    }.get(one.verdict, "The lognormal is assumed, with too few costs to test it")
    if one.recommended == "cox":
        return f"{fit}. At this n and σ Cox's interval holds its level on both sides."
    return f"{fit}. Land's interval is exact, while at this n and σ Cox's is too often too low."


def interval_remark(one: GroupResult, name: str) -> str:
    interval = one.intervals[name]
    assumes_lognormal = name not in ("large-sample", SPLICED) and not name.startswith("nonparametric")
    remarks = {
        "Ignores capping.": one.group.capped_count and name not in (PROFILE, SPLICED),
        "For the median, not the mean.": name == "naive",
        "Assumes the rejected lognormal.": assumes_lognormal
        and name != "naive"
        and one.verdict == "rejected",
        "Too few different costs to bound it.": not np.isfinite([interval.lower, interval.upper]).all(),
        "Reaches below zero.": -np.inf < interval.lower < 0,
    }
    return " ".join(remark for remark, applies in remarks.items() if applies)


def best_family(fitting: Fitting) -> str | None:
    best = fitting.best_rival
    if best is None:
        return None
    return best.name if fitting.aic_gap > 0 else "lognormal"


def rival_clause(one: GroupResult) -> str:
    """What the average would be under a distribution that fits better, if one does."""
    best = one.fitting.best_rival if one.fitting and one.fitting.aic_gap > 0 else None
    return (
        f" A {FAMILIES[best.name]} fits better, and puts the average at {amount(best.mean, one)}."
        if best
        else ""
    )
