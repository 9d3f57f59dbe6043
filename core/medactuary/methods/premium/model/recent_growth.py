"""The number insured as a damped trend from its last value, which may rise, fall or turn.

    change in log insured(t) = damping × pace(t - 1) + error(t)
    pace(t) = damping × pace(t - 1) + learning × error(t)

The classes share the damping and learning that would have forecast them best. Their errors are drawn
together, as they came together in the past.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from medactuary.methods.premium.model.growth import GrowthSettings
from medactuary.numerics import Floats, Ints

# At 0 the forecast is the last value.
_DAMPINGS = (0.0, 0.5, 0.8, 0.9, 0.97)
_LEARNINGS = (0.5, 1.0)
_ERRORS_KEPT = 24
_FARTHEST = math.log(100)


@dataclass(frozen=True, eq=False)
class _Trend:
    damping: float
    learning: float
    # [class]
    pace: Floats
    # [class, change]; 0 where the class was not seen.
    errors: Floats


def draw_insured(
    insured: Floats, steps: Ints, ahead: Ints, prior: GrowthSettings, count: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """[class, draw] for each step ahead, from a [class, period] history whose last period has every class."""
    gaps = np.diff(steps)
    changes = np.diff(np.log(np.where(insured > 0, insured, np.nan)))
    trends = [_followed(changes, gaps, damping, learning) for damping in _DAMPINGS for learning in _LEARNINGS]
    trend = min(trends, key=lambda found: float(insured[:, -1] @ np.abs(found.errors).sum(axis=1)))

    errors, seen = trend.errors[:, -_ERRORS_KEPT:], np.isfinite(changes[:, -_ERRORS_KEPT:])
    periods = seen.sum(axis=1, keepdims=True) + prior.noise_weight
    # Student's t: the size of the errors is itself unsure.
    degrees = errors.shape[1] + prior.noise_weight
    scale = np.sqrt(degrees / rng.chisquare(degrees, count) / periods)
    own = prior.noise * math.sqrt(prior.noise_weight)

    moved, pace = np.zeros((len(insured), count)), trend.pace[:, None]
    for gap in np.diff(ahead, prepend=steps[-1]):
        error = errors @ rng.standard_normal((errors.shape[1], count))
        error += own * rng.standard_normal(moved.shape)
        error *= scale
        moved += pace * _reach(trend.damping, gap) + math.sqrt(gap) * error
        pace = trend.damping**gap * pace + trend.learning * error
        yield insured[:, -1:] * np.exp(np.clip(moved, -_FARTHEST, _FARTHEST))


def _followed(changes: Floats, gaps: Ints, damping: float, learning: float) -> _Trend:
    pace, errors = np.zeros(len(changes)), np.zeros_like(changes)
    for place, gap in enumerate(gaps):
        missed = np.nan_to_num(changes[:, place] - pace * _reach(damping, gap))
        errors[:, place] = missed / math.sqrt(gap)
        pace = damping**gap * pace + learning * missed / gap
    return _Trend(damping, learning, pace, errors)


def _reach(damping: float, gap: int) -> float:
    """How many times today's pace is added over this many periods."""
    return damping * (1 - damping**gap) / (1 - damping)
