"""What the plan's cost shows whichever approach prices it: seasons, and latest periods that fall short."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from medactuary.methods.premium.model.calibrated import plan_series
from medactuary.methods.premium.model.history import History
from medactuary.methods.premium.model.plan_level import PlanLevel, filtered
from medactuary.methods.premium.model.priors import PriorSettings, independent_priors
from medactuary.methods.premium.model.uncounted import with_implied_counts

# This many of the last periods may still be waiting for claims.
LATELY = 3
_LEAST_BEFORE = 4
# The last period is short if it is this unlikely and this far down. One before it needs less evidence.
_LAST_CHANCE, _EARLIER_CHANCE = 0.01, 0.05
_MATERIAL = 0.02
_LIKELY_SEASONS = 0.95


@dataclass(frozen=True)
class Shortfall:
    step: int
    # The period's cost over its forecast from the periods before those that fall short.
    share: float


@dataclass(frozen=True, eq=False)
class Pattern:
    level: PlanLevel
    # The last period over its forecast; None if the history is too short to say.
    latest: float | None
    short: tuple[Shortfall, ...]

    @property
    def seasonal(self) -> bool:
        """Whether there are seasons beyond doubt, of a size that matters."""
        if self.level.chance_of_seasons < _LIKELY_SEASONS:
            return False
        return bool(np.ptp(self.level.season_effects()[0]) > _MATERIAL)


def find_pattern(history: History, prior: PriorSettings, seasons: int) -> Pattern:
    history = with_implied_counts(history.without_credits()).without_negative_periods().without_credits()
    series = plan_series(history, independent_priors(history, prior), seasons)
    *earlier, last = deque(filtered(series), maxlen=LATELY + 1)
    count, latest = len(series.steps), None
    for waiting in range(min(LATELY, count - _LEAST_BEFORE), 0, -1):
        periods = range(count - waiting, count)
        shares, chances = np.transpose([earlier[-waiting].against_forecast(period) for period in periods])
        latest = float(shares[-1])
        # Late claims leave each period shorter than the one before; a cost that has stepped down does not.
        deepens = bool((np.diff(shares) < 0).all())
        low = chances[-1] < _LAST_CHANCE and chances[0] < _EARLIER_CHANCE and shares[0] < 1 - _MATERIAL
        if low and deepens:
            found = zip(series.steps[-waiting:].tolist(), shares.tolist(), strict=True)
            return Pattern(earlier[-waiting], latest, tuple(Shortfall(*item) for item in found))
    return Pattern(last, latest, ())
