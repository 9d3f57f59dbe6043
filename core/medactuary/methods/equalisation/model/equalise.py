"""Every scheme for one year, with its transfers and the arbitrage that it leaves."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from medactuary.methods.equalisation.model.arbitrage import Allocation, least_arbitrage
from medactuary.methods.equalisation.model.cents import in_cents
from medactuary.methods.equalisation.model.credibility import Credibility, balanced
from medactuary.methods.equalisation.model.market import Experience, Market, Treatments
from medactuary.methods.equalisation.model.schemes import market_residual, market_scheme, pooled_scheme
from medactuary.methods.equalisation.model.weighting import Weighting
from medactuary.numerics import Bools, Floats, Ints, Progress

# Schemes are kept in the order of the paper.
_ON_RATES = ("market-credibility", "market-empirical", "pairwise-credibility", "pairwise-empirical")
_ORDER = (*_ON_RATES, "pooled-classes", "full", "none", "usage", "mixed", "partial")


@dataclass(frozen=True, eq=False)
class Design:
    """All that the schemes are built from."""

    market: Market
    weighting: Weighting
    pooled: Bools
    credibility: Credibility | None
    treatments: Treatments | None
    usage_share: float


@dataclass(frozen=True, eq=False)
class Outcome:
    """One scheme in one year, by insurer."""

    unit_costs: Floats
    transfers: Floats
    cents: Floats
    # Under each measure that the data allow: pairwise, market, usage, mixed, partial.
    residuals: Mapping[str, float]
    # The insurers of each part, smallest part first, if the weights cut the market.
    parts: tuple[Ints, ...]


@dataclass(frozen=True, eq=False)
class PartialRating:
    """Section 7 in one year; `rows` are positions in the market's rating classes."""

    rows: Ints
    experience: Experience
    allocation: Allocation


@dataclass(frozen=True, eq=False)
class Year:
    label: str
    # Positions in the market of the insurers that have members.
    insurers: Ints
    experience: Experience
    market_weights: Floats
    # (A.20), and the same once balanced.
    credibility_rates: Floats | None
    balanced_rates: Floats | None
    outcomes: Mapping[str, Outcome]
    partial: PartialRating | None


def equalise(design: Design, year: int, progress: Progress) -> Year:
    market, weighting = design.market, design.weighting
    step = "Equalising"
    progress(0, step)
    insurers = np.flatnonzero(market.present[year])
    own = Experience(market.exposure[year, insurers], market.benefits[year, insurers])
    weights = weighting.market_weights(year, insurers, own.exposure)
    empirical = truth = weighting.measure(year, insurers, own.exposure, own.rates)
    schemes = {
        "market-empirical": market_scheme(own, own.rates, weights),
        "pairwise-empirical": least_arbitrage(own, [empirical]),
        "full": Allocation(np.full(len(insurers), own.average)),
        "none": Allocation(own.unit_costs),
    }
    if design.pooled.any():
        schemes["pooled-classes"] = pooled_scheme(own, design.pooled)

    estimated = rates = None
    if design.credibility:
        progress(0.1, step)
        estimated = design.credibility.inflation[year] * design.credibility.estimates[insurers]
        rates = balanced(estimated, own)
        truth = weighting.measure(year, insurers, own.exposure, rates)
        schemes["market-credibility"] = market_scheme(own, rates, weights)
        schemes["pairwise-credibility"] = least_arbitrage(own, [truth])

    usage = None
    if design.treatments and (episodes := design.treatments.of_year(year, insurers)):
        progress(0.2, step)
        usage = weighting.usage_measure(insurers, episodes.exposure, episodes.rates)
        schemes["usage"] = least_arbitrage(own, [usage])
        blended = [empirical.worth(1 - design.usage_share), usage.worth(design.usage_share)]
        schemes["mixed"] = least_arbitrage(own, blended)

    partial = None
    if market.rated:
        progress(0.3, step)
        rows = np.flatnonzero(market.rated.exposure[year].any(axis=1))
        rated = Experience(market.rated.exposure[year, rows], market.rated.benefits[year, rows])
        by_rating = weighting.measure(year, market.rated.insurer[rows], rated.exposure, rated.rates)
        partial = PartialRating(rows, rated, least_arbitrage(rated, [by_rating]))
        owner = np.searchsorted(insurers, market.rated.insurer[rows])
        cost = np.bincount(owner, rated.members * partial.allocation.unit_costs)
        schemes["partial"] = Allocation(cost / own.members)

    outcomes = {}
    for done, name in enumerate(sorted(schemes, key=_ORDER.index)):
        progress(0.4 + 0.6 * done / len(schemes), step)
        costs = schemes[name].unit_costs
        residuals = {
            "pairwise": truth.residual(costs),
            "market": market_residual(own, truth.rates, weights, costs),
        }
        parts = _groups(schemes[name], insurers)
        if usage:
            residuals["usage"] = usage.residual(costs)
            residuals["mixed"] = np.sqrt(sum(part.total(costs) for part in blended))
        if partial:
            # Under the other schemes each rating class bears its own cost and an even share of the transfer.
            charged = rated.unit_costs + (costs - own.unit_costs)[owner]
            if name == "partial":
                charged, parts = partial.allocation.unit_costs, _groups(partial.allocation, insurers[owner])
            residuals["partial"] = by_rating.residual(charged)
        transfers = own.members * (costs - own.unit_costs)
        outcomes[name] = Outcome(costs, transfers, in_cents(transfers, 0), residuals, parts)
    return Year(market.years[year], insurers, own, weights, estimated, rates, outcomes, partial)


def _groups(allocation: Allocation, insurers: Ints) -> tuple[Ints, ...]:
    if allocation.parts is None or not allocation.parts.any():
        return ()
    order = np.argsort(allocation.parts, kind="stable")
    groups = np.split(insurers[order], np.cumsum(np.bincount(allocation.parts))[:-1])
    return tuple(sorted(map(np.unique, groups), key=len))
