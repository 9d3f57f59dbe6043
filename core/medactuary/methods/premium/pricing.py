"""Everything that one run works out, before it is put into tables and words."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from medactuary.analysis import ALL, Floats, InputError, Place, Progress, portion
from medactuary.methods.premium.approaches import Prices, price
from medactuary.methods.premium.backtest import Backtest, backtest
from medactuary.methods.premium.declaration import PremiumOptions
from medactuary.methods.premium.diagnostics import quantile_error
from medactuary.methods.premium.future import Future
from medactuary.methods.premium.history import History
from medactuary.methods.premium.monitor import Monitor
from medactuary.methods.premium.population import Fan, forecast_population, known_population

_MOST_DRAWS_HELD = 10_000_000
_MOST_EXPORTED = 5_000_000
_CHEAP_DRAWS = 1_200_000


@dataclass(frozen=True, eq=False)
class Pricing:
    history: History
    future: Future
    options: PremiumOptions
    prices: Prices
    # For each simulated approach, the simulation error of each premium.
    errors: Mapping[str, Floats]
    monitor: Monitor
    # None where the number insured is taken as known.
    fan: Fan | None
    backtest: Backtest

    @property
    def classes(self) -> list[str]:
        """The rows of a quote."""
        return [*(self.history.classes[group] for group in self.future.priced), ALL]

    @property
    def leading(self) -> str:
        """The approach of the headline: the one that the backtest supports, or else the most complete."""
        return self.backtest.supported or list(self.prices.quotes)[-1]


def work_out(
    history: History,
    future: Future,
    planned: bool,
    options: PremiumOptions,
    rng: np.random.Generator,
    progress: Progress,
) -> Pricing:
    count, held = options.chains * options.draws, max(len(history.classes), len(history.services))
    if options.simulates and count * held > _MOST_DRAWS_HELD:
        text = f"{count:,} draws are too many to hold for a history of this size."
        remedy = f"Use at most {_MOST_DRAWS_HELD // held // options.chains:,} draws per chain."
        raise InputError("too-many-draws", text, remedy, Place(option="draws"))
    columns = 6 * len(future.priced) + 2 * int(future.covered.sum())
    monitor = Monitor(
        options.chains, options.level, options.export_draws and count * columns <= _MOST_EXPORTED
    )
    for_population, for_prices, for_backtest = rng.spawn(3)

    population, fan = known_population(future), None
    if options.simulates and not planned:
        share = portion(progress, 0, 0.35)
        population, fan = forecast_population(history, future, options, monitor, for_population, share)
    # The calibrated costs have long tails and are cheap to draw, so a small plan gets several times as many.
    repeats = int(np.clip(_CHEAP_DRAWS // (count * max(future.covered.sum(), len(future.steps) // 2)), 1, 8))
    prices = price(
        history, future, population, options, for_prices, portion(progress, 0.35, 0.5), monitor, repeats
    )

    errors = {}
    for name, quantity in (("full", "cost"), ("calibrated", "calibrated_cost")):
        if name in prices.quotes and (draws := prices.quotes[name].draws) is not None:
            monitor.watch(quantity, draws[-1])
            errors[name] = np.empty(len(draws))
            for row, cost in enumerate(draws):
                progress(0.5, "Measuring the simulation error")
                errors[name][row] = quantile_error(cost.reshape(options.chains, -1), options.level)
    tested = backtest(history, options, for_backtest, portion(progress, 0.5, 1))
    return Pricing(history, future, options, prices, errors, monitor, fan, tested)
