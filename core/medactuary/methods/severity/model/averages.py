"""Everything that is worked out for each group, before any of it is put into words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from medactuary.methods.severity.model.bootstrap import (
    RESAMPLERS,
    bootstrap_limits,
    enough_resamples,
    simulation_errors,
)
from medactuary.methods.severity.model.correction import Correction, correct
from medactuary.methods.severity.model.coverage import Coverage, Design, on_own_costs
from medactuary.methods.severity.model.fit_tests import FEWEST_TESTED, FitTests, capped_tests, complete_tests
from medactuary.methods.severity.model.group import Group
from medactuary.methods.severity.model.intervals import (
    INTERVALS,
    PROFILE,
    SPLICED,
    Limits,
    Moments,
    closed_form,
    cox_misses,
    unlog,
)
from medactuary.methods.severity.model.land import unbiased_factor
from medactuary.methods.severity.model.lognormal import Lognormal, fit_lognormal, profile_limits
from medactuary.methods.severity.model.rivals import SMALLEST_COMPARED_SIGMA, Rival, fit_gamma, fit_weibull
from medactuary.methods.severity.model.splice import Splice, splice
from medactuary.methods.severity.model.threshold import Threshold, TruncatedFit, truncated_fits
from medactuary.numerics import Floats, Progress, portion

MOST_BOOTSTRAPPED_COSTS = 25_000
MOST_BOOTSTRAPPED_GROUPS = 100
# In larger data, groups up to this size are still bootstrapped if together they keep within those bounds.
SMALL_GROUP = 1000
OWN_REPLICATES = 500
# Below this the tests seldom notice that costs are not lognormal, and large-sample results are rough.
FEW_COSTS = 30
ROBUST = "nonparametric-studentized"

Verdict = Literal["fits", "doubtful", "rejected", "not tested"]


@dataclass(frozen=True)
class Settings:
    level: float
    bootstrap: str
    resamples: int
    # The kinds of bootstrap that are tried on a group's own costs.
    tried: tuple[str, ...] = ("nonparametric",)
    # Whether costs are taken as observed up to the cap, with a model only beyond it.
    spliced: bool = False
    threshold: Threshold | None = None


@dataclass(frozen=True)
class Interval:
    estimate: float
    lower: float
    upper: float
    # From simulation.
    lower_error: float = np.nan
    upper_error: float = np.nan


@dataclass(frozen=True, eq=False)
class Fitting:
    """The lognormal fitted to every row of a group, and how well it does."""

    lognormal: Lognormal
    tests: FitTests | None
    rivals: tuple[Rival, ...]

    @property
    def families(self) -> tuple[Rival, ...]:
        own = self.lognormal
        return Rival(
            "lognormal", own.sigma, float(np.exp(own.mu)), own.mean, own.log_likelihood
        ), *self.rivals

    @property
    def best_rival(self) -> Rival | None:
        return max(self.rivals, key=lambda rival: rival.log_likelihood, default=None)

    @property
    def aic_gap(self) -> float:
        """How much lower the best rival's AIC is. Each has two parameters."""
        best = self.best_rival
        return 2 * (best.log_likelihood - self.lognormal.log_likelihood) if best else 0

    @property
    def verdict(self) -> Verdict:
        """Each test is held to 2.5%, so that together they reject a true lognormal about one time in 20."""
        chance = min(self.tests.shapiro_wilk_p, self.tests.lilliefors_p) if self.tests else 1
        if chance <= 0.025 or self.aic_gap > 10:
            return "rejected"
        if chance <= 0.05 or self.aic_gap > 4:
            return "doubtful"
        return "fits" if self.tests else "not tested"


@dataclass(frozen=True, eq=False)
class GroupResult:
    group: Group
    # None where the costs do not allow a fit; there are then no intervals either.
    fitting: Fitting | None
    # By choice of the option `fit`, where that fit can be made.
    corrections: dict[str, Correction]
    intervals: dict[str, Interval]
    recommended: str | None
    # Each interval's record on resamples of the group's own costs; empty if that was not tried.
    own_coverage: dict[str, Coverage]
    # Twice the log-likelihood gained by fitting limited and unlimited policies apart, if both are plentiful.
    unlikeness: float | None = None
    splice: Splice | None = None
    truncated: tuple[TruncatedFit, ...] = ()

    @property
    def verdict(self) -> Verdict:
        return self.fitting.verdict if self.fitting else "not tested"

    @property
    def assumes_lognormal(self) -> bool:
        return self.recommended in ("land", "cox", PROFILE)

    @property
    def answer(self) -> Interval:
        """The recommended interval. Without one, the mean of costs that are not capped, and no limits."""
        if self.recommended:
            return self.intervals[self.recommended]
        return Interval(np.nan if self.group.capped_count else self.group.costs.mean(), np.nan, np.nan)


def bootstrapped(groups: Sequence[Group], choice: str) -> set[str]:
    """The labels of the groups that get the bootstrap intervals and the resampling check."""
    if choice != "auto":
        return {group.label for group in groups if choice == "always"}
    several = [group for group in groups if len(group) > 1]
    for chosen in (several, [group for group in several if len(group) <= SMALL_GROUP]):
        if len(chosen) <= MOST_BOOTSTRAPPED_GROUPS and sum(map(len, chosen)) <= MOST_BOOTSTRAPPED_COSTS:
            return {group.label for group in chosen}
    return set()


def analyse_groups(
    groups: Sequence[Group], settings: Settings, *, rng: np.random.Generator, progress: Progress
) -> tuple[GroupResult, ...]:
    resampled = bootstrapped(groups, settings.bootstrap)
    # Either number lets a test of exactly 2.5% or 5% be made, or very nearly.
    simulations = 199 if sum(group.capped_count > 0 for group in groups) > 20 else 599
    work = np.cumsum([0, *((len(group) + 200) * (20 if group.label in resampled else 1) for group in groups)])
    closed = _closed_forms(groups, settings.level, portion(progress, 0, 0.05))
    found = []
    for number, (group, stream) in enumerate(zip(groups, rng.spawn(len(groups)), strict=True)):
        share = portion(progress, *(0.05 + 0.95 * work[number : number + 2] / work[-1]).tolist())
        intervals, resample = closed.get(group.label, {}), group.label in resampled
        found.append(_analyse(group, intervals, settings, resample, simulations, stream, share))
    return tuple(found)


def recommend(group: Group, fitting: Fitting, settings: Settings, *, with_bootstrap: bool) -> str:
    """The rule that the coverage study supports; the help page gives its figures."""
    if group.capped_count:
        return SPLICED if settings.spliced else PROFILE
    level = settings.level
    if fitting.verdict == "rejected" or settings.threshold:
        return ROBUST if with_bootstrap else "large-sample"
    # Cox's total can look right while it misses far more often by being too low, the side that loses money.
    if len(group) >= 50 and max(cox_misses(len(group), fitting.lognormal.sigma, level)) <= 0.65 * (1 - level):
        return "cox"
    return "land"


def _analyse(
    group: Group,
    closed: dict[str, Interval],
    settings: Settings,
    resample: bool,
    simulations: int,
    rng: np.random.Generator,
    progress: Progress,
) -> GroupResult:
    progress(0, "Fitting the lognormal")
    logs = np.log(group.costs)
    lognormal = fit_lognormal(logs, group.capped)
    if lognormal is None:
        return GroupResult(group, None, {}, {}, None, {})
    test_rng, bootstrap_rng, own_rng = rng.spawn(3)
    fitting = _fitting(group, lognormal, simulations, test_rng, portion(progress, 0, 0.2))

    intervals = dict(closed)
    if group.capped_count:
        intervals[PROFILE] = Interval(
            lognormal.mean, *profile_limits(lognormal, logs, group.capped, settings.level)
        )
    own: dict[str, Coverage] = {}
    if resample:
        intervals |= _bootstrap(group.costs, settings, bootstrap_rng, portion(progress, 0.2, 0.6))
    if resample and not group.capped_count:
        design = Design(settings.level, OWN_REPLICATES, settings.tried)
        own = on_own_costs(group.costs, design, rng=own_rng, progress=portion(progress, 0.6, 1))

    progress(1, "Correcting capped costs")
    corrections = {"censored": correct(lognormal, group.costs, group.capped, np.ones(len(group), dtype=bool))}
    unlimited = group.unlimited
    if unlimited.all():
        corrections["unlimited"] = corrections["censored"]
    elif from_unlimited := fit_lognormal(logs[unlimited], group.capped[unlimited]):
        corrections["unlimited"] = correct(from_unlimited, group.costs, group.capped, unlimited)

    spliced = splice(group, lognormal, settings.level) if settings.spliced else None
    if spliced:
        corrections[SPLICED] = spliced.correction() if group.capped_count else corrections["censored"]
    if spliced and group.capped_count:
        mean = spliced.unlimited_mean
        intervals[SPLICED] = Interval(mean.median[0], *(side[0] for side in mean.range))
    truncated = truncated_fits(group, settings.threshold) if settings.threshold else ()

    bounded = ROBUST in intervals and np.isfinite([intervals[ROBUST].lower, intervals[ROBUST].upper]).all()
    choice = recommend(group, fitting, settings, with_bootstrap=bool(bounded))
    ordered = {name: intervals[name] for name in INTERVALS if name in intervals}
    unlikeness = _unlikeness(group, corrections)
    return GroupResult(group, fitting, corrections, ordered, choice, own, unlikeness, spliced, truncated)


def _unlikeness(group: Group, corrections: dict[str, Correction]) -> float | None:
    limited = ~group.unlimited
    if "unlimited" not in corrections or min((limited & ~group.capped).sum(), (~limited).sum()) < FEW_COSTS:
        return None
    apart = fit_lognormal(np.log(group.costs[limited]), group.capped[limited])
    together, unlimited = (corrections[name].fit.log_likelihood for name in ("censored", "unlimited"))
    return 2 * (apart.log_likelihood + unlimited - together) if apart else None


def _fitting(
    group: Group, lognormal: Lognormal, simulations: int, rng: np.random.Generator, progress: Progress
) -> Fitting:
    logs, tests = np.log(group.costs), None
    if group.capped_count:
        limits = np.log(group.limits)
        tests = capped_tests(
            lognormal, logs, group.capped, limits, simulations=simulations, rng=rng, progress=progress
        )
    elif len(group) >= FEWEST_TESTED:
        tests = complete_tests(logs, rng)
    rivals = []
    for fit_rival in (fit_gamma, fit_weibull) if lognormal.sigma >= SMALLEST_COMPARED_SIGMA else ():
        progress(1, "Fitting other distributions")
        rivals.append(fit_rival(logs, group.capped))
    return Fitting(lognormal, tests, tuple(rivals))


def _closed_forms(
    groups: Sequence[Group], level: float, progress: Progress
) -> dict[str, dict[str, Interval]]:
    """By group. Many groups are solved together, which is far quicker than one by one."""
    several = [group for group in groups if len(group) > 1]
    found = {}
    for start in range(0, len(several), 250):
        progress(start / len(several), "Working out intervals")
        batch = several[start : start + 250]
        moments = Moments.joined([Moments.of(group.costs[None]) for group in batch])
        limits = closed_form(moments, level)
        estimates = dict.fromkeys(limits, unlog(moments.log_mean + moments.log_sd**2 / 2))
        median = unlog(moments.log_mean)
        unbiased = median * unbiased_factor(moments.size, moments.log_sd)
        estimates |= {"land": unbiased, "large-sample": moments.mean, "naive": median}
        for at, group in enumerate(batch):
            found[group.label] = {
                name: Interval(estimates[name][at], *limits[name][:, at]) for name in limits
            }
    return found


def _bootstrap(
    costs: Floats, settings: Settings, rng: np.random.Generator, progress: Progress
) -> dict[str, Interval]:
    resamples, mean = enough_resamples(settings.resamples, settings.level), costs.mean(keepdims=True)
    limits: Limits = {}
    errors: Limits = {}
    for turn, (kind, resampler) in enumerate(RESAMPLERS.items()):
        resampled = resampler(costs[None], resamples, rng, portion(progress, turn / 2, (turn + 1) / 2))
        limits |= bootstrap_limits(kind, mean, resampled, settings.level)
        errors |= simulation_errors(kind, resampled, settings.level, rng)
    return {name: Interval(mean[0], *limits[name][:, 0], *errors[name]) for name in limits}
