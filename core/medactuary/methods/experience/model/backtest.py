"""Each method's reserve at earlier valuations, from what was known then, against what came of it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from medactuary.methods.experience.model.chain_ladder import as_it_stood
from medactuary.methods.experience.model.reserving import CHAIN_LADDER, Basis, Reserves, Triangle, reserves_of
from medactuary.numerics import Floats, Ints, normal_quantile

# Fewer valuations than this neither choose a method nor give a range.
FEWEST_VALUATIONS = 6
# A method that misses by more than this on average is to be used with care.
FAIR_MISS = 0.2
_MOST_VALUATIONS = 24
# A valuation is tested once this share of its reserve has been paid.
_SETTLED = 0.9
# It must have had this many periods before the recent ones.
_HISTORY = 6


@dataclass(frozen=True, eq=False)
class Backtest:
    # The last period of each valuation.
    period: Ints
    # Paid since on the periods up to then, and today's estimate of the little that is left.
    outcome: Floats
    estimates: dict[str, Floats]

    def __len__(self) -> int:
        return len(self.period)

    def errors(self, method: str) -> Floats:
        return self.estimates[method] / self.outcome - 1

    def mean_error(self, method: str) -> float:
        return float(np.abs(self.errors(method)).mean())

    def tells(self, method: str) -> bool:
        """Whether there are enough valuations, and the method gave a reserve at each."""
        return len(self) >= FEWEST_VALUATIONS and bool((self.estimates[method] > 0).all())

    def clearly_beats(self, method: str, other: str) -> bool:
        miss = self.mean_error(method)
        return self.mean_error(other) > max(1.5 * miss, miss + 0.03)

    def reach(self, method: str, level: float) -> float:
        """The factor by which the outcome may lie above or below the estimate.

        Log errors are taken as normal about zero, so that a bias widens the range. Neighbouring valuations
        share most of their unpaid claims, so two count as one.
        """
        logs = np.log1p(self.errors(method))
        return float(np.exp(stdtrit(len(self) / 2, (1 + level) / 2) * np.sqrt((logs**2).mean())))


def backtest_of(triangle: Triangle, basis: Basis, today: Reserves) -> Backtest:
    # Factors that the user chose were chosen with hindsight.
    blind = replace(basis, averaging=replace(basis.averaging, overrides=()))
    amounts, exposure = triangle.amounts, triangle.exposure
    # An earlier triangle must have been long enough to show nearly all of the run-off.
    shortest = max(
        max(basis.recent, triangle.run_out) + _HISTORY, int(np.count_nonzero(today.completion < 0.95)) + 1
    )
    lasts: list[int] = []
    outcomes, found = [], []
    for periods in range(len(amounts) - 1, shortest - 1, -1):
        # Each earlier valuation has the same run-out as today's.
        served = np.arange(periods) < periods - triangle.run_out
        earlier = as_it_stood(amounts, periods) * served[:, None]
        outcome = today.ultimates[CHAIN_LADDER][:periods] @ served - earlier.sum()
        still_unpaid = abs(today.unpaid(CHAIN_LADDER)[:periods] @ served)
        if outcome > 1e-9 * np.abs(earlier).sum() and still_unpaid <= (1 - _SETTLED) * outcome:
            members = None if exposure is None else exposure[:periods] * served
            found.append(reserves_of(replace(triangle, amounts=earlier, exposure=members), blind))
            lasts.append(periods - 1)
            outcomes.append(outcome)
        if len(lasts) == _MOST_VALUATIONS:
            break
    estimates = {
        method: np.array([then.total(method) if method in then.ultimates else np.nan for then in found[::-1]])
        for method in today.ultimates
    }
    return Backtest(np.array(lasts[::-1], dtype=np.int64), np.array(outcomes[::-1]), estimates)


def lognormal_range(mean: float, error: float, level: float) -> tuple[float, float]:
    """Mack's suggestion for a range from a standard error."""
    variance = np.log1p((error / mean) ** 2)
    reach = normal_quantile(level) * np.sqrt(variance)
    return float(mean * np.exp(-variance / 2 - reach)), float(mean * np.exp(-variance / 2 + reach))
