"""The chosen approaches side by side, for the premium itself and for each test of the backtest."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from medactuary.analysis import Progress, portion
from medactuary.methods.premium.calibrated import CalibratedResult, calibrated
from medactuary.methods.premium.closed_forms import normal, semi_predictive
from medactuary.methods.premium.declaration import PremiumOptions
from medactuary.methods.premium.full import FullResult, full
from medactuary.methods.premium.future import Future
from medactuary.methods.premium.history import History
from medactuary.methods.premium.monitor import Monitor
from medactuary.methods.premium.pooling import hierarchical_priors
from medactuary.methods.premium.population import Population
from medactuary.methods.premium.priors import independent_priors
from medactuary.methods.premium.quote import Quote


@dataclass(frozen=True, eq=False)
class Prices:
    # By approach, from the simplest to the most complete.
    quotes: Mapping[str, Quote]
    full: FullResult | None
    calibrated: CalibratedResult | None


def price(
    history: History,
    future: Future,
    population: Population,
    options: PremiumOptions,
    rng: np.random.Generator,
    progress: Progress,
    monitor: Monitor | None = None,
    repeats: int = 1,
) -> Prices:
    """Each part has a generator of its own, so leaving one approach out does not move another."""
    for_priors, for_full, for_calibrated = rng.spawn(3)
    quotes = {}
    if "normal" in options.approaches:
        quotes["normal"] = normal(history, future, options)
    if "semi-predictive" in options.approaches:
        quotes["semi-predictive"] = semi_predictive(history, future, options, portion(progress, 0, 0.1))
    if options.pools:
        priors = hierarchical_priors(history, options, for_priors, portion(progress, 0.1, 0.3), monitor)
    else:
        priors = independent_priors(history, options)
    paper, ours, given = None, None, (history, future, priors, population, options)
    if "full" in options.approaches:
        paper = full(*given, for_full, portion(progress, 0.3, 0.8), monitor)
        quotes["full"] = paper.quote
    if "calibrated" in options.approaches:
        ours = calibrated(*given, repeats, for_calibrated, portion(progress, 0.8, 1))
        quotes["calibrated"] = ours.quote
    return Prices(quotes, paper, ours)
