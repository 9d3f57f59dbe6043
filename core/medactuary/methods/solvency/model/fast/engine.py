"""The fast engine: simulate families, convolve them into the plan, and mix over parameter and trend risk.

The sample of families grows until the errors meet their target.
"""

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.fast.doubts import Doubt, Inaccurate
from medactuary.methods.solvency.model.fast.estimate import Estimate
from medactuary.methods.solvency.model.fast.family_years import FamilyYears
from medactuary.methods.solvency.model.fast.large_episodes import LargeEpisodes
from medactuary.methods.solvency.model.fast.mixture import Mixture, states_of
from medactuary.methods.solvency.model.fast.sensitivity import find_sensitivity
from medactuary.methods.solvency.model.measures import Figures, Outcome, Questions
from medactuary.methods.solvency.model.member_years.plan import DonorPlan, EvenDraws
from medactuary.methods.solvency.model.plan import EpisodePlan, Plan
from medactuary.methods.solvency.model.risks import Risks
from medactuary.numerics import Progress, portion

# Work is counted in episodes, and is for an error of 0.5%; other targets scale it.
_USUAL_PRECISION = 0.005
_FIRST_WORK, _LEAST_WORK, _MOST_WORK = 4e6, 5e5, 2e8
# Each has at least a year of every family. Even deals to a large plan are so precise that fewer will do.
_REPLICATES, _FEWER_REPLICATES = 20, 8
# The mean's standard error is to be this share of the mean, for the usual precision.
_MEAN_PRECISION = 1.5e-4
# Standard errors by which a simulated moment may miss the exact one.
_MOST_DEVIATION = 5.0


def simulate_fast(
    plan: Plan, risks: Risks, questions: Questions, precision: float, *, rng: Generator, progress: Progress
) -> tuple[Outcome, Doubt | None]:
    """The outcome, and any doubt of it. Raises Inaccurate instead if the literal engine can take over."""
    family_years, mixture = _start(plan, risks, rng, portion(progress, 0, 0.1))
    scale, round_work = (_USUAL_PRECISION / precision) ** 2, family_years.replicates * plan.family_work.sum()
    wanted = int(np.ceil(max(_FIRST_WORK * scale, _LEAST_WORK) / round_work))
    for start, end in [(0.1, 0.5), (0.5, 0.9), (0.9, 1.0)]:
        middle = start + 0.8 * (end - start)
        _grow(family_years, wanted, rng, portion(progress, start, middle))
        estimate = Estimate(family_years, mixture, questions.level, portion(progress, middle, middle))
        if estimate.doubt and "process" in risks.names:
            raise Inaccurate(estimate.doubt)
        outcome, sampling = estimate.outcome(questions, portion(progress, middle, end))
        if (behind := _behind(outcome.figures, sampling, precision)) <= 1:
            break
        # With a margin, so that the stop seldom hangs on an error that happened to come out small.
        wanted = min(int(np.ceil(1.4 * family_years.years * behind**2)), int(_MOST_WORK * scale / round_work))
        if wanted <= family_years.years:
            break
    figures, errors = outcome.figures, outcome.errors
    simulated = [(figures.claims_mean, errors.claims_mean), (figures.claims_sd, errors.claims_sd)]
    for (value, error), exact in zip(simulated, plan.exact_moments, strict=True):
        if abs(value - exact) > _MOST_DEVIATION * error + 1e-3 * exact and "process" in risks.names:
            raise Inaccurate(Doubt.MISSED_MOMENTS)
    return outcome, estimate.doubt


def _start(plan: Plan, risks: Risks, rng: Generator, progress: Progress) -> tuple[FamilyYears, Mixture]:
    uncertain, at_end = "parameter" in risks.names, portion(progress, 1, 1)
    if isinstance(plan, DonorPlan):
        states, donors = states_of(plan.rates, risks, None), uncertain * int(plan.donors.starts[-1])
        is_large = _FEWER_REPLICATES * plan.family_work.sum() > _FIRST_WORK
        replicates, draw = _FEWER_REPLICATES if is_large else _REPLICATES, EvenDraws(plan, rng).draw
        return FamilyYears(plan, states, draw, replicates, donors, at_end), Mixture(risks.names, None)
    assert isinstance(plan, EpisodePlan)
    sensitivity = find_sensitivity(plan, risks.parameter, rng, progress) if uncertain else None
    states = states_of(plan.rates, risks, sensitivity)
    draw = LargeEpisodes(plan, states).draw
    return FamilyYears(plan, states, draw, _REPLICATES, 0, at_end), Mixture(risks.names, sensitivity)


def _grow(family_years: FamilyYears, wanted: int, rng: Generator, progress: Progress) -> None:
    """Even deals grow by doubling, so that scenarios which need about as many years have the same ones."""
    done = family_years.years
    if not (done and isinstance(family_years.plan, DonorPlan)):
        family_years.grow(wanted - done, rng, progress)
        return
    last = done * 2 ** int(np.ceil(np.log2(wanted / done)))
    while (years := family_years.years) < last:
        family_years.grow(years, rng, portion(progress, years / last, 2 * years / last))


def _behind(figures: Figures, sampling: Figures, precision: float) -> float:
    """The largest ratio of an error to its target."""
    targets = precision * np.maximum(np.abs(figures.capital), max(figures.sd, 1e-6 * figures.mean))
    for_mean = max(_MEAN_PRECISION * precision / _USUAL_PRECISION * figures.mean, 2 * targets[0])
    return float(max(np.max(sampling.capital / (0.9 * targets)), sampling.mean / for_mean))
