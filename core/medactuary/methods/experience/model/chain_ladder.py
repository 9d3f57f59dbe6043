"""The lag triangle, its development factors, and their errors by Mack (1993) and Merz and Wüthrich (2008).

A triangle is an array of amounts by period (oldest first) and lag. The last period is that of the valuation,
so period i is known up to lag `periods - 1 - i`. Cells beyond that hold 0, and so does an empty past cell.
"""

from dataclasses import dataclass

import numpy as np

from medactuary.numerics import Bools, Floats, Ints, ratio


@dataclass(frozen=True)
class Averaging:
    """How the factors are chosen."""

    average: str = "volume"
    # The number of latest periods behind each factor; None for all.
    window: int | None = None
    tail: float = 1.0
    # Lags with the factor that is to be used from each.
    overrides: tuple[tuple[int, float], ...] = ()


def known(triangle: Floats) -> Bools:
    periods, lags = triangle.shape
    return np.add.outer(np.arange(periods), np.arange(lags)) < periods


def latest_lag(triangle: Floats) -> Ints:
    """Where each period stands; the last lag stands for all later ones."""
    periods, lags = triangle.shape
    return np.minimum(np.arange(periods)[::-1], lags - 1)


def as_it_stood(triangle: Floats, periods: int) -> Floats:
    earlier = triangle[:periods, :periods]
    return np.where(known(earlier), earlier, 0.0)


def steps(triangle: Floats, window: int | None = None) -> tuple[Floats, Floats, Bools]:
    """For each period and lag but the last: the amounts to date before and after, and whether they count."""
    to_date = np.cumsum(triangle, axis=1)
    # What was paid and reversed leaves a speck, which must not be divided by.
    to_date[np.abs(to_date) <= 1e-12 * np.cumsum(np.abs(triangle), axis=1)] = 0.0
    counts = known(triangle)[:, 1:]
    if window is not None:
        counts = counts & (np.cumsum(counts[::-1], axis=0)[::-1] <= window)
    return to_date[:, :-1] * counts, to_date[:, 1:] * counts, counts


def averaged(triangle: Floats, average: str = "volume", window: int | None = None) -> Floats:
    """The factor from each lag to the next. It is infinite where payments came but none had come before."""
    before, after, _ = steps(triangle, window)
    below, above = before.sum(axis=0), after.sum(axis=0)
    volume = np.where(above <= 0, 1.0, np.where(below > 0, ratio(above, below), np.inf))
    if average == "volume":
        return volume
    usable = (before > 0) & (after > 0)
    each, count = ratio(after, before * usable, 0.0), usable.sum(axis=0)
    total = each.sum(axis=0)
    if average == "medial":
        ends = each.max(axis=0, initial=0) + each.min(axis=0, where=usable, initial=np.inf)
        total, count = np.where(count > 2, total - ends, total), np.where(count > 2, count - 2, count)
    return np.where(count > 0, ratio(total, count), volume)


def selected(triangle: Floats, averaging: Averaging) -> Floats:
    """One factor for each lag; the last is the tail."""
    factors = np.append(averaged(triangle, averaging.average, averaging.window), averaging.tail)
    for lag, factor in averaging.overrides:
        factors[lag] = factor
    return factors


def completion_of(factors: Floats) -> Floats:
    """The share of the final cost that is paid by each lag."""
    return np.cumprod(1 / factors[::-1], dtype=np.float64)[::-1]


@dataclass(frozen=True, eq=False)
class Errors:
    """Of the plain chain ladder: volume-weighted factors over all periods, and no tail."""

    reserve: float
    # Mack's σ² of each step.
    variances: Floats
    # Whether every step but the last was seen at least twice.
    full: bool
    by_period: Floats
    total: float
    # Of the change in the estimate over the next period.
    next_period: float


def errors_of(triangle: Floats) -> Errors | None:
    """None where the triangle is too small or too thin to tell."""
    factors, lag = averaged(triangle), latest_lag(triangle)
    before, after, _ = steps(triangle)
    variances = _variances(before, after, factors) if np.isfinite(factors).all() else None
    if variances is None:
        return None
    paid, completion = triangle.sum(axis=1), completion_of(np.append(factors, 1.0))
    ultimate = np.maximum(paid, 0) / completion[lag]
    at = np.arange(len(factors))
    ahead, next_step = at >= lag[:, None], at == lag[:, None]
    relative = variances / factors**2
    volume = np.maximum(before.sum(axis=0), 0)
    process = np.outer(ultimate, relative / completion[:-1])
    estimation = ratio(relative, volume, 0.0)
    by_period = (process * ahead).sum(axis=1) + ultimate**2 * (ahead @ estimation)
    total = (process * ahead).sum() + (ultimate @ ahead) ** 2 @ estimation

    # In the next period each factor gains one observation, and moves by that observation's weight.
    arriving = np.maximum(paid, 0) @ next_step
    weight = ratio(arriving, volume + arriving, 0.0)
    own, later = ultimate @ next_step, ultimate @ (ahead & ~next_step)
    moved = (own**2 + 2 * own * later + weight * later**2) @ estimation
    next_period = (process * next_step).sum() + moved
    reserve = float((paid / completion[lag] - paid).sum())
    full = bool(((before > 0).sum(axis=0)[:-1] > 1).all())
    return Errors(
        reserve, variances, full, np.sqrt(by_period), float(np.sqrt(total)), float(np.sqrt(next_period))
    )


def _variances(before: Floats, after: Floats, factors: Floats) -> Floats | None:
    usable = before > 0
    count = usable.sum(axis=0)
    squares = ratio((after - factors * before) ** 2, before * usable, 0.0).sum(axis=0)
    variances = ratio(squares, np.maximum(count - 1, 0))
    for lag in np.flatnonzero(count < 2):
        if lag < 2:
            return None
        # Mack's rule for a step that was seen only once.
        older, old = variances[lag - 2 : lag]
        variances[lag] = min(old**2 / older, older, old) if older > 0 else 0.0
    return variances if len(variances) else None
