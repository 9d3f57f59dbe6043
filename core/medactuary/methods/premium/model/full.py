"""The full approach: equations 1, 2 and 10 to 13, for each draw of the number insured."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.premium.model.history import Future, History
from medactuary.methods.premium.model.monitor import Monitor
from medactuary.methods.premium.model.population import Population
from medactuary.methods.premium.model.priors import ClaimPriors, Totals
from medactuary.methods.premium.model.quote import Basis, Quote, quote_of_draws
from medactuary.numerics import Floats, Progress

# NumPy draws no Poisson count beyond about 9e18.
MOST_EXPECTED = 1e18


@dataclass(frozen=True, eq=False)
class FullResult:
    quote: Quote
    # The plan's totals over the horizon, in each draw.
    claims: Floats
    amount: Floats
    insured: Floats


def full(
    history: History,
    future: Future,
    priors: ClaimPriors,
    population: Population,
    basis: Basis,
    rng: np.random.Generator,
    progress: Progress,
    monitor: Monitor | None = None,
) -> FullResult:
    """λ and θ have gamma posteriors, and the claims of the whole horizon are one Poisson count."""
    count, totals, priced = basis.count, Totals.of(history), future.priced
    claims, amount = np.zeros(count), np.zeros((len(priced), count))
    pairs = np.argwhere(future.covered[:, priced])
    for done, (service, row) in enumerate(pairs):
        progress(done / len(pairs), "Full approach")
        pair = service, priced[row]
        frequency = (
            priors.frequency.of(service).given(totals.claims[pair], totals.exposure[pair]).draw(count, rng)
        )
        size = 1 / priors.inverse_size.of(service).given(totals.claims[pair], totals.amount[pair]).draw(
            count, rng
        )
        number = rng.poisson(np.minimum(frequency * population.exposure[row], MOST_EXPECTED))
        claims += number
        amount[row] += rng.standard_gamma(number) * size
        if monitor:
            monitor.watch("frequency", frequency, history.classes[pair[1]], history.services[service])
            monitor.watch("size", size, history.classes[pair[1]], history.services[service])
    quote = quote_of_draws(amount, population.exposure, basis.level)
    return FullResult(quote, claims, amount.sum(axis=0), population.exposure.sum(axis=0) + np.zeros(count))
