"""The fast engine: simulate families, convolve them into the plan, and mix over parameter and trend risk.

Step 6 gives its errors two parts: the jackknife over the replicates of family-years, which sees every random
step, and an allowance for what is approximated when parameter or trend risk is included.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.fast.convolution import SCORES, Convolution, variance
from medactuary.methods.solvency.model.fast.donor_error import DonorError, donor_errors
from medactuary.methods.solvency.model.fast.doubts import Doubt, Inaccurate
from medactuary.methods.solvency.model.fast.family_years import REPLICATES, FamilyYears
from medactuary.methods.solvency.model.fast.large_episodes import LargeEpisodes
from medactuary.methods.solvency.model.fast.mixture import NODE, Mixture, states_of
from medactuary.methods.solvency.model.fast.sensitivity import Sensitivity, find_sensitivity
from medactuary.methods.solvency.model.measures import (
    Distribution,
    Figures,
    Outcome,
    Questions,
    across,
    allocate,
    figures_of,
)
from medactuary.methods.solvency.model.member_years.plan import DonorPlan, EvenDraws
from medactuary.methods.solvency.model.plan import EpisodePlan, Plan
from medactuary.methods.solvency.model.risks import Risks
from medactuary.numerics import Floats, Progress, in_batches, portion, ratio

# Work is counted in episodes, and is for an error of 0.5%; other targets scale it.
_USUAL_PRECISION = 0.005
_FIRST_WORK, _LEAST_WORK, _MOST_WORK = 4e6, 5e5, 2e8
# The mean's standard error is to be this share of the mean, for the usual precision.
_MEAN_PRECISION = 1.5e-4
# Allowances are shares of the distance from the mean. The first is the lattice's error on normal
# quantiles, for each risk after the first; the second is the most, with that for the parabolas.
_LATTICE_ALLOWANCE, _MOST_ALLOWANCE = 0.001, 0.02
# The most that the other directions may add to the variance.
_MOST_CORRECTION = 0.06
# When process and parameter risk both exceed this share of the mean, it matters whether frequency or cost
# is off, which one direction cannot tell: plans of 20 to 40 members were out by four errors.
_MOST_OF_BOTH = 0.2
# The donors' error is known by three cumulants only. The allowance for that goes with its skewness squared.
_SKEW_ALLOWANCE = 0.02
# Standard errors by which a simulated moment may miss the exact one.
_MOST_DEVIATION = 5.0


@dataclass(frozen=True, eq=False)
class _Estimate:
    outcome: Outcome
    # The part of the errors that more simulation would reduce.
    sampling: Figures
    # Why the approximations are not good enough, if they are not.
    doubt: Doubt | None


def simulate_fast(
    plan: Plan, risks: Risks, questions: Questions, precision: float, *, rng: Generator, progress: Progress
) -> tuple[Outcome, Doubt | None]:
    """The outcome, and any doubt of it. Raises Inaccurate instead if the literal engine can take over."""
    sensitivity, family_years = _start(plan, risks, rng, portion(progress, 0, 0.1))
    mixture = Mixture(risks.names, sensitivity)
    scale, round_work = (_USUAL_PRECISION / precision) ** 2, REPLICATES * plan.family_work.sum()
    wanted = int(np.ceil(max(_FIRST_WORK * scale, _LEAST_WORK) / round_work))
    for start, end in [(0.1, 0.5), (0.5, 0.9), (0.9, 1.0)]:
        middle = start + 0.8 * (end - start)
        family_years.grow(wanted - family_years.years, rng, portion(progress, start, middle))
        found = _estimate(
            plan, family_years, mixture, sensitivity, risks, questions, portion(progress, middle, end)
        )
        if found.doubt and "process" in risks.names:
            raise Inaccurate(found.doubt)
        if (behind := _behind(found, precision)) <= 1:
            break
        # With a margin, so that the stop seldom hangs on an error that happened to come out small.
        wanted = min(int(np.ceil(1.4 * family_years.years * behind**2)), int(_MOST_WORK * scale / round_work))
        if wanted <= family_years.years:
            break
    figures, errors = found.outcome.figures, found.outcome.errors
    simulated = [(figures.claims_mean, errors.claims_mean), (figures.claims_sd, errors.claims_sd)]
    for (value, error), exact in zip(simulated, plan.exact_moments, strict=True):
        if abs(value - exact) > _MOST_DEVIATION * error + 1e-3 * exact and "process" in risks.names:
            raise Inaccurate(Doubt.MISSED_MOMENTS)
    return found.outcome, found.doubt


def _start(
    plan: Plan, risks: Risks, rng: Generator, progress: Progress
) -> tuple[Sensitivity | None, FamilyYears]:
    uncertain, at_end = "parameter" in risks.names, portion(progress, 1, 1)
    if isinstance(plan, DonorPlan):
        states, donors = states_of(plan.rates, risks, None), uncertain * int(plan.donors.starts[-1])
        return None, FamilyYears(plan, states, EvenDraws(plan, rng).draw, donors, at_end)
    assert isinstance(plan, EpisodePlan)
    sensitivity = find_sensitivity(plan, risks.parameter, rng, progress) if uncertain else None
    states = states_of(plan.rates, risks, sensitivity)
    return sensitivity, FamilyYears(plan, states, LargeEpisodes(plan, states).draw, 0, at_end)


def _behind(found: _Estimate, precision: float) -> float:
    """The largest ratio of an error to its target."""
    figures, sampling = found.outcome.figures, found.sampling
    targets = precision * np.maximum(np.abs(figures.capital), max(figures.sd, 1e-6 * figures.mean))
    for_mean = max(_MEAN_PRECISION * precision / _USUAL_PRECISION * figures.mean, 2 * targets[0])
    return float(max(np.max(sampling.capital / (0.9 * targets)), sampling.mean / for_mean))


def _estimate(
    plan: Plan,
    family_years: FamilyYears,
    mixture: Mixture,
    sensitivity: Sensitivity | None,
    risks: Risks,
    questions: Questions,
    progress: Progress,
) -> _Estimate:
    samples, branch_means, excess = (
        family_years.distributions(),
        family_years.branch_means(),
        family_years.excess_variances(),
    )
    means, cover, step = (
        branch_means[:, :, 2].sum(axis=2),
        plan.terms.annual.aggregate,
        "Combining the families",
    )
    if not np.all(means > 0):
        raise Inaccurate(Doubt.SELDOM_PAYS)
    donors: list[DonorError] | list[None] = [None] * len(samples)
    if isinstance(plan, DonorPlan) and "parameter" in risks.names:
        donors = donor_errors(plan, family_years.influence / family_years.years)
    process, states = "process" in risks.names, mixture.shaped
    rarity, convolutions = min(1e-4, (1 - questions.level) / 50), []
    for state in range(states if process else 0):
        progress(0.0, step)
        convolutions.append(
            Convolution(samples[0][state], family_years.knots, family_years.sizes, excess[state], rarity)
        )

    def deviations(sample: int) -> Floats:
        found = [
            each.quantiles(chances) for each, chances in zip(convolutions, samples[sample], strict=False)
        ]
        return np.array(found) if process else np.zeros((states, len(SCORES)))

    def figures(questions: Questions, sample: int, correction: float = 1, stretch: float = 0) -> Figures:
        years = mixture.by_risk(means[sample], deviations(sample), donors[sample], correction)
        by_risk = [each.ranked()[0] for each in years]
        if stretch:
            by_risk = [replace(d, values=d.values + stretch * (d.values - d.mean)) for d in by_risk]
        paid, retained = mixture.expected(branch_means[sample, :, 1:], correction)
        scale = by_risk[-1].mean / retained.sum()
        own, claims = (
            variance(samples[sample][at], family_years.knots, family_years.sizes) - excess[at]
            for at in (0, -1)
        )
        exact = branch_means[sample, 0, 0].sum(), np.sqrt(max(claims, 0))
        found = figures_of(
            by_risk, cover, questions, (np.maximum(paid, retained) * scale, retained * scale), exact
        )
        if not process or (np.isfinite(cover.retention) and np.isinf(cover.limit)):
            return found
        # Under a very heavy tail, part of the variance lies beyond the lattice's last year.
        risk_sd = np.sqrt(found.risk_sd**2 + max(own - by_risk[0].sd ** 2, 0))
        return replace(found, sd=risk_sd[-1], risk_sd=risk_sd)

    years = mixture.by_risk(means[0], deviations(0), donors[0])
    gross, order = years[-1].ranked()
    allowance, doubt = 0.0, None
    if risks.names != ("process",):
        allowance = _LATTICE_ALLOWANCE * max(len(risks.names) - 1, 1)
        allowance += 0.5 * mixture.bend(means[0]) / (NODE * gross.sd) if gross.sd else 0
        doubt = _doubt(sensitivity, gross, allowance, process)
        if process and sensitivity and not doubt:
            by_chance = years[0].ranked()[0].sd / means[0, 0]
            if min(by_chance, mixture.spread("parameter", means[0])) > _MOST_OF_BOTH:
                doubt = Doubt.SMALL_AND_UNCERTAIN
        if donors[0] and gross.sd:
            allowance += _SKEW_ALLOWANCE * (donors[0].skewness * donors[0].sd / gross.sd) ** 2
            doubt = doubt or (Doubt.FEW_LARGE_DONORS if allowance > _MOST_ALLOWANCE else None)

    def answers(questions: Questions, progress: Progress) -> tuple[Figures, Figures, Figures]:
        """The figures, their errors, and the part of those that is sampling."""
        left_out = list(in_batches(partial(figures, questions), range(1, len(samples)), progress, step))
        best = figures(questions, 0)
        sampling = across(left_out, lambda values: values.std(axis=0) * np.sqrt(REPLICATES - 1))
        if not allowance:
            return best, sampling, sampling
        others = [
            sampling,
            best,
            figures(questions, 0, correction=0.5),
            figures(questions, 0, stretch=allowance),
        ]
        return (
            best,
            across(others, lambda v: np.sqrt(v[0] ** 2 + np.sum((v[2:] - v[1]) ** 2, axis=0))),
            sampling,
        )

    best, errors, sampling = answers(questions, progress)
    amounts = np.tile(branch_means[0, 0, 2][:, None], len(SCORES))
    if process:
        amounts = convolutions[0].branch_amounts(samples[0][0], family_years.branch_histogram)
    by_branch = None
    if donors[0]:
        covariances = family_years.branch_covariances()
        by_branch = np.outer(
            ratio(covariances, covariances.sum(), 0), donors[0].sd * donors[0].scores(SCORES)
        )
    parts = mixture.parts(branch_means[0, :, 2], amounts, by_branch)[:, order]
    net = gross.net_of(cover)
    allocation = allocate(net, parts, questions.shortfall_levels)
    outcome = Outcome(
        best, errors, net, allocation, family_years.years * REPLICATES, lambda *asked: answers(*asked)[:2]
    )
    return _Estimate(outcome, sampling, doubt)


def _doubt(
    sensitivity: Sensitivity | None, gross: Distribution, allowance: float, process: bool
) -> Doubt | None:
    if allowance > _MOST_ALLOWANCE:
        return Doubt.SHARP_BEND
    if sensitivity and (
        sensitivity.scatter * gross.mean**2 > _MOST_CORRECTION * gross.sd**2
        or (process and abs(sensitivity.inflation) > _MOST_CORRECTION)
    ):
        return Doubt.MANY_DIRECTIONS
    return None
