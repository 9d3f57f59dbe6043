"""The chosen approaches side by side, for the premium itself and for each test of the backtest."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from medactuary.methods.premium.model.calibrated import CalibratedResult, calibrated
from medactuary.methods.premium.model.closed_forms import normal, semi_predictive
from medactuary.methods.premium.model.diagnostics import quantile_error
from medactuary.methods.premium.model.full import FullResult, full
from medactuary.methods.premium.model.hierarchical import hierarchical_priors
from medactuary.methods.premium.model.history import Future, History
from medactuary.methods.premium.model.monitor import Monitor
from medactuary.methods.premium.model.population import Population
from medactuary.methods.premium.model.priors import independent_priors
from medactuary.methods.premium.model.quote import Basis, Quote
from medactuary.methods.premium.model.uncounted import with_implied_counts
from medactuary.numerics import Floats, Progress, portion

_CHEAP_DRAWS = 1_200_000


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
    basis: Basis,
    rng: np.random.Generator,
    progress: Progress,
    monitor: Monitor | None = None,
    repeats: int = 1,
) -> Prices:
    """Each part has a generator of its own, so leaving one approach out does not move another."""
    for_priors, for_full, for_calibrated = rng.spawn(3)
    history, quotes = with_implied_counts(history.without_credits()), {}
    if "normal" in basis.approaches:
        quotes["normal"] = normal(history, future, basis)
    if "semi-predictive" in basis.approaches:
        quotes["semi-predictive"] = semi_predictive(history, future, basis, portion(progress, 0, 0.1))
    if basis.prior.hierarchical:
        priors = hierarchical_priors(history, basis, for_priors, portion(progress, 0.1, 0.3), monitor)
    else:
        priors = independent_priors(history, basis.prior)
    paper, ours, given = None, None, (history, future, priors, population, basis)
    if "full" in basis.approaches:
        paper = full(*given, for_full, portion(progress, 0.3, 0.8), monitor)
        quotes["full"] = paper.quote
    if "calibrated" in basis.approaches:
        ours = calibrated(*given, repeats, for_calibrated, portion(progress, 0.8, 1))
        quotes["calibrated"] = ours.quote
    return Prices(quotes, paper, ours)


def repeats_for(future: Future, basis: Basis) -> int:
    """The calibrated costs have long tails and are cheap to draw, so a small plan gets more."""
    return int(
        np.clip(_CHEAP_DRAWS // (basis.count * max(future.covered.sum(), len(future.steps) // 2)), 1, 8)
    )


def simulation_errors(prices: Prices, monitor: Monitor, progress: Progress) -> dict[str, Floats]:
    """For each simulated approach, the simulation error of each premium."""
    errors = {}
    for name, quantity in (("full", "cost"), ("calibrated", "calibrated_cost")):
        if name in prices.quotes and (draws := prices.quotes[name].draws) is not None:
            monitor.watch(quantity, draws[-1])
            errors[name] = np.empty(len(draws))
            for row, cost in enumerate(draws):
                progress((len(errors) - 1 + row / len(draws)) / 2, "Measuring the simulation error")
                errors[name][row] = quantile_error(cost.reshape(monitor.chains, -1), monitor.level)
    return errors
