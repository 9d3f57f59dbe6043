"""The calibrated approach: the paper's model, with costs that may move as much as the history shows they do.

    cost of a class in a period = its long-run cost × the plan's factor × its own drift, plus noise

The plan's factor comes from plan_level; the drift and the noise from class_shares. Both filters run forwards
on the history they are given, so a backtest sees nothing of the period it forecasts.
"""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.premium.model.class_shares import ClassShares, draw_shares, filter_shares
from medactuary.methods.premium.model.full import MOST_EXPECTED
from medactuary.methods.premium.model.history import Future, History
from medactuary.methods.premium.model.plan_level import PlanLevel, Series, draw_factors, filter_level
from medactuary.methods.premium.model.population import Population
from medactuary.methods.premium.model.priors import ClaimPriors, Totals
from medactuary.methods.premium.model.quote import Basis, Quote, quote_of_draws
from medactuary.numerics import Floats, Progress, portion

# The filters read this many of the latest periods.
_MEMORY = 120
# A period that is a share c complete has an error of this times (1 - c)/√c, as a real plan's triangle shows.
_COMPLETION_ERROR = 0.45


@dataclass(frozen=True, eq=False)
class CalibratedResult:
    quote: Quote
    plan: PlanLevel
    shares: ClassShares


@dataclass(frozen=True, eq=False)
class _LongRun:
    """[service, class, 1]: posterior means, and the squared coefficient of variation of their product."""

    frequency: Floats
    size: Floats
    uncertainty: Floats


def calibrated(
    history: History,
    future: Future,
    priors: ClaimPriors,
    population: Population,
    basis: Basis,
    repeats: int,
    rng: np.random.Generator,
    progress: Progress,
) -> CalibratedResult:
    """Draws the costs `repeats` times for each draw of the number insured."""
    count, priced = basis.count * repeats, future.priced
    exposure = (
        population.exposure.repeat(repeats, axis=1)
        if population.exposure.shape[1] > 1
        else population.exposure
    )
    history = history.without_negative_periods().without_credits()
    long_run = _long_run(history, priors)
    progress(0, "Calibrated approach")
    series, shares = _series(history, long_run, basis.seasons, lone_drift=basis.lone_drift)
    plan = filter_level(series)
    progress(0.2, "Calibrated approach")

    cost = (long_run.frequency * long_run.size)[..., 0]
    past, latest = cost * history.exposure.sum(axis=2), (cost * history.exposure[..., -1]).sum(axis=0)
    gaps = np.diff(future.steps, prepend=history.steps[-1])
    dispersion, drifts = draw_shares(shares, gaps, count, rng)
    weights = population.expected / population.expected.sum(axis=1, keepdims=True)
    insured = draw_factors(plan, future.steps, weights, count, rng, portion(progress, 0.2, 0.4))
    insured *= exposure
    # The plan's factor holds all that is unsure about the total, so the classes' errors must cancel in it.
    insured /= np.maximum(latest @ drifts / latest.sum(), 1e-9)
    insured *= drifts[priced]
    del drifts
    # Drawn twice from the same seed, first for that total, so that no array of all pairs is held.
    seed = int(rng.integers(2**63))

    def errors(service: int, group: int) -> Floats:
        spread = np.minimum(dispersion * long_run.uncertainty[service, group, 0], 4)
        return np.random.default_rng([seed, service, group]).standard_gamma(1 / spread) * spread

    total, pairs = np.zeros(count), np.argwhere(history.observed)
    for done, (service, group) in enumerate(pairs):
        progress(0.4 + 0.1 * done / len(pairs), "Calibrated approach")
        total += past[service, group] / past.sum() * errors(service, group)

    amount, pairs = np.zeros((len(priced), count)), np.argwhere(future.covered[:, priced])
    for done, (service, row) in enumerate(pairs):
        progress(0.5 + 0.5 * done / len(pairs), "Calibrated approach")
        pair = service, priced[row]
        expected = long_run.frequency[pair] * errors(*pair) / total * insured[row]
        # Fewer and larger claims, by the factor φ, keep the mean and multiply the variance by φ.
        number = rng.poisson(np.minimum(expected / dispersion, MOST_EXPECTED))
        amount[row] += rng.standard_gamma(number) * long_run.size[pair] * dispersion
    return CalibratedResult(quote_of_draws(amount, exposure, basis.level), plan, shares)


def plan_series(history: History, priors: ClaimPriors, seasons: int) -> Series:
    return _series(history, _long_run(history, priors), seasons)[0]


def _long_run(history: History, priors: ClaimPriors) -> _LongRun:
    """Each period's exposure counts at that period's level, so a class that joined late is not misjudged."""
    totals, priors = Totals.of(history), priors.typical()
    inverse_size = priors.inverse_size.given(totals.claims, totals.amount)
    size = inverse_size.rate / (inverse_size.shape - 1)
    frequency = priors.frequency.given(totals.claims, totals.exposure)
    half_a_claim = (totals.amount.sum() + size.mean()) / (totals.claims.sum() + 1) / 2
    for _ in range(4):
        expected = (frequency.shape / frequency.rate * size * history.exposure).sum(axis=(0, 1))
        index = (history.amount.sum(axis=(0, 1)) + half_a_claim) / (expected + half_a_claim)
        index /= np.average(index, weights=expected)
        frequency = priors.frequency.given(totals.claims, (history.exposure @ index)[..., None])
    return _LongRun(frequency.shape / frequency.rate, size, 1 / frequency.shape + 1 / inverse_size.shape)


def _series(
    history: History, long_run: _LongRun, seasons: int, *, lone_drift: bool = False
) -> tuple[Series, ClassShares]:
    """A lone class cannot drift against the plan; `lone_drift` gives it the prior's drift all the same."""
    recent = np.s_[..., -_MEMORY:]
    claims = long_run.frequency * history.exposure[recent]
    # [class, period] under the paper's model: the mean and variance of the amount.
    expected, variance = (claims * long_run.size).sum(axis=0), (2 * claims * long_run.size**2).sum(axis=0)
    amount, steps = history.amount[recent].sum(axis=0), history.steps[recent]
    plan_expected, plan_variance, plan_amount = expected.sum(axis=0), variance.sum(axis=0), amount.sum(axis=0)

    share = expected / plan_expected
    seen = (share > 0) & (share < 0.999) & (plan_amount > 0)
    relative = np.divide(amount, share * plan_amount, out=np.ones_like(share), where=seen)
    # The variance of a class's share, given the number of claims that the plan had in the period.
    given_claims = claims.sum(axis=(0, 1)) / (history.claims[recent].sum(axis=(0, 1)) + 1)
    of_share = (variance * (1 - 2 * share) + share**2 * plan_variance) * given_claims
    noise = np.divide(of_share, expected**2, out=np.ones_like(share), where=seen)
    # A class with few claims is far from normal, and the shares of a period are tied by their sum.
    effective = np.divide(2 * expected**2, variance, out=np.zeros_like(share), where=seen)
    trust = effective / (effective + 3) * (1 - 1 / np.maximum(seen.sum(axis=0), 2))
    shares = filter_shares(relative, noise, trust, steps)

    # Half a claim keeps the logarithm finite in a period without claims; the last term removes its bias.
    precision = plan_expected**2 / (shares.dispersion * plan_variance)
    observed = np.log((precision * plan_amount / plan_expected + 0.5) / (precision + 0.5))
    observed += precision / (2 * (precision + 0.5) ** 2)
    known = np.ones(len(steps)) if history.completion is None else history.completion[recent]
    unsure = 1 / precision + (_COMPLETION_ERROR * (1 - known)) ** 2 / known
    class_drift = shares.drift * float(np.linalg.norm(share[:, -1])) if seen.any() or lone_drift else 0.0
    return Series(observed, unsure, steps, class_drift, seasons), shares
