"""The number insured over the horizon: drawn from the growth curves, or known from a membership plan."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.premium.model.growth import (
    POWERS,
    RECENT,
    GrowthPosterior,
    GrowthSettings,
    curve,
    curve_time,
    has_curve,
)
from medactuary.methods.premium.model.history import Future, History
from medactuary.methods.premium.model.metropolis import sample
from medactuary.methods.premium.model.monitor import Monitor
from medactuary.methods.premium.model.quote import Basis, with_plan
from medactuary.methods.premium.model.recent_growth import draw_insured
from medactuary.numerics import Floats, Ints, Progress, portion, thinned

FAN = (0.025, 0.25, 0.5, 0.75, 0.975)
_CLASSES_AT_ONCE = 8
_FAN_DRAWS = 2000
_FAN_PAST = 60


@dataclass(frozen=True, eq=False)
class Population:
    # [priced class, draw]: insured-periods over the horizon. One draw stands for all where it is known.
    exposure: Floats
    # [priced class, future period]
    expected: Floats


@dataclass(frozen=True, eq=False)
class Fan:
    steps: Ints
    # [quantile of FAN, priced class or plan, step]; NaN before a class began.
    insured: Floats


def known_population(future: Future) -> Population:
    return Population(future.exposure[:, None], future.insured[future.priced])


def forecast_population(
    history: History,
    future: Future,
    growth: GrowthSettings,
    basis: Basis,
    monitor: Monitor,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[Population, Fan]:
    """Equation 3, with the uncertainty of the curve and the noise about it."""
    if growth.curve == RECENT:
        return _from_recent_growth(history, future, growth, basis.count, rng, progress)
    priced, count, horizon = future.priced, basis.count, len(future.steps)
    past = thinned(len(history.steps), _FAN_PAST)
    steps = np.concatenate([history.steps[past], future.steps])
    exposure, expected = np.zeros((len(priced), count)), np.empty((len(priced), horizon))
    fan = np.empty((len(FAN), len(priced) + 1, len(steps)))
    few = slice(None, None, -(-count // _FAN_DRAWS))
    plan = np.zeros((len(steps), len(range(count)[few])))

    for start in range(0, len(priced), _CLASSES_AT_ONCE):
        block = slice(start, min(start + _CLASSES_AT_ONCE, len(priced)))
        share = portion(progress, block.start / len(priced), block.stop / len(priced))
        points, noise, scale = _fit(
            history, priced[block], growth, basis, monitor, rng, portion(share, 0, 0.8)
        )
        seen = history.insured[priced[block]] > 0
        time = curve_time(seen, history.steps, steps, growth.curve)
        for place in range(len(steps)):
            share(0.8 + 0.2 * place / len(steps), "Forecasting the number insured")
            ahead = place - len(past)
            used = slice(None) if ahead >= 0 else few
            mean = curve(points[..., used], time[:, [place]], POWERS[growth.curve])[:, 0]
            # A normal draw can fall below zero when the history is erratic; it is reflected.
            insured = scale * np.abs(mean + noise[:, used] * rng.standard_normal(mean.shape))
            if ahead >= 0:
                exposure[block] += insured
                expected[block, ahead] = insured.mean(axis=1)
                insured = insured[:, few]
            present = seen[:, past[place]] if ahead < 0 else np.ones(len(seen), dtype=bool)
            fan[:, block, place] = np.where(present, np.quantile(np.sort(insured), FAN, axis=1), np.nan)
            plan[place] += insured[present].sum(axis=0)
    fan[:, -1] = np.quantile(plan, FAN, axis=1)
    return Population(exposure, expected), Fan(steps, fan)


def _from_recent_growth(
    history: History,
    future: Future,
    growth: GrowthSettings,
    count: int,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[Population, Fan]:
    """The fan starts with the last period as it would have been forecast, which tests the trend."""
    insured, steps = history.insured[future.priced], history.steps
    held_out = insured[:, -1:].repeat(_FAN_DRAWS, axis=1)
    if len(steps) > 1:
        known = insured[:, -2] > 0
        held_out[known] = next(
            draw_insured(insured[known, :-1], steps[:-1], steps[-1:], growth, _FAN_DRAWS, rng)
        )
    exposure, expected = np.zeros((len(insured), count)), np.empty((len(insured), len(future.steps)))
    quantiles = [np.quantile(with_plan(held_out), FAN, axis=1)]
    for ahead, drawn in enumerate(draw_insured(insured, steps, future.steps, growth, count, rng)):
        progress(ahead / len(future.steps), "Forecasting the number insured")
        exposure += drawn
        expected[:, ahead] = drawn.mean(axis=1)
        quantiles.append(np.quantile(with_plan(drawn[:, :_FAN_DRAWS]), FAN, axis=1))
    fan = Fan(np.append(steps[-1], future.steps), np.stack(quantiles, axis=2))
    return Population(exposure, expected), fan


def _fit(
    history: History,
    groups: Ints,
    growth: GrowthSettings,
    basis: Basis,
    monitor: Monitor,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[Floats, Floats, Floats]:
    """Draws of the curves and of σ, and the class averages that are their unit."""
    insured = history.insured[groups]
    seen = insured > 0
    scale = insured.sum(axis=1, keepdims=True) / seen.sum(axis=1, keepdims=True)
    time = curve_time(seen, history.steps, history.steps, growth.curve)
    posterior = GrowthPosterior(insured / scale, seen, time, growth)
    points, log_likelihood = sample(posterior, basis.chains, basis.draws, rng, portion(progress, 0, 0.6))
    noise = posterior.noise(log_likelihood, rng)
    for row, (group, curved) in enumerate(zip(groups, has_curve(seen, growth.curve), strict=True)):
        progress(0.6 + 0.4 * row / len(groups), "Checking the growth curves")
        first, last, speed = np.exp(points[:, row])
        watched = {"first_insured": first * scale[row], "speed": speed} if curved else {}
        for quantity, draws in {
            **watched,
            "last_insured": last * scale[row],
            "noise": noise[row] * scale[row],
        }.items():
            monitor.watch(quantity, draws, history.classes[group])
    return points, noise, scale
