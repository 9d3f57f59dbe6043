"""Every scheme for one year, with its transfers and the arbitrage that it leaves."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from medactuary.methods.equalisation.model.arbitrage import Allocation, Measure, least_arbitrage
from medactuary.methods.equalisation.model.cents import in_cents
from medactuary.methods.equalisation.model.credibility import Credibility, balanced
from medactuary.methods.equalisation.model.market import Experience, Market, Treatments
from medactuary.methods.equalisation.model.schemes import market_residual, market_scheme, pooled_scheme
from medactuary.methods.equalisation.model.weighting import Weighting
from medactuary.numerics import Bools, Floats, Ints, Progress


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
    # The position of each row's insurer among those of the year.
    owner: Ints
    experience: Experience
    measure: Measure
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


class Schemes:
    """One year's schemes, each worked out only when it is asked for."""

    def __init__(self, design: Design, year: int) -> None:
        market = design.market
        self._design, self._year = design, year
        self.insurers = np.flatnonzero(market.present[year])
        self.own = Experience(market.exposure[year, self.insurers], market.benefits[year, self.insurers])
        self.weights = design.weighting.market_weights(year, self.insurers, self.own.exposure)

    @property
    def names(self) -> list[str]:
        """Those that the data allow, in the order of the paper."""
        design = self._design
        allowed = {
            "market-credibility": design.credibility,
            "market-empirical": True,
            "pairwise-credibility": design.credibility,
            "pairwise-empirical": True,
            "pooled-classes": design.pooled.any(),
            "full": True,
            "none": True,
            "usage": self.usage,
            "mixed": self.usage,
            "partial": design.market.rated,
        }
        return [name for name, possible in allowed.items() if possible]

    @cached_property
    def estimated(self) -> Floats | None:
        model = self._design.credibility
        return model.inflation[self._year] * model.estimates[self.insurers] if model else None

    @cached_property
    def empirical(self) -> Measure:
        return self._design.weighting.measure(self._year, self.insurers, self.own.exposure, self.own.rates)

    @cached_property
    def truth(self) -> Measure:
        """On the credibility rates, if there are any."""
        if self.estimated is None:
            return self.empirical
        return replace(self.empirical, rates=balanced(self.estimated, self.own))

    @cached_property
    def usage(self) -> Measure | None:
        treatments = self._design.treatments
        episodes = treatments.of_year(self._year, self.insurers) if treatments else None
        if episodes is None:
            return None
        return self._design.weighting.usage_measure(self.insurers, episodes.exposure, episodes.rates)

    @cached_property
    def blended(self) -> list[Measure]:
        share = self._design.usage_share
        return [self.empirical.worth(1 - share), self.usage.worth(share)] if self.usage else []

    @cached_property
    def partial(self) -> PartialRating | None:
        if (rated := self._design.market.rated) is None:
            return None
        rows = np.flatnonzero(rated.exposure[self._year].any(axis=1))
        own = Experience(rated.exposure[self._year, rows], rated.benefits[self._year, rows])
        measure = self._design.weighting.measure(self._year, rated.insurer[rows], own.exposure, own.rates)
        owner = np.searchsorted(self.insurers, rated.insurer[rows])
        return PartialRating(rows, owner, own, measure, least_arbitrage(own, [measure]))

    def allocation(self, name: str) -> Allocation:
        own = self.own
        match name:
            case "market-empirical":
                return market_scheme(own, own.rates, self.weights)
            case "market-credibility":
                return market_scheme(own, self.truth.rates, self.weights)
            case "pairwise-empirical":
                return least_arbitrage(own, [self.empirical])
            case "pairwise-credibility":
                return least_arbitrage(own, [self.truth])
            case "pooled-classes":
                return pooled_scheme(own, self._design.pooled)
            case "full":
                return Allocation(np.full(len(self.insurers), own.average))
            case "usage" if self.usage:
                return least_arbitrage(own, [self.usage])
            case "mixed":
                return least_arbitrage(own, self.blended)
            case "partial" if self.partial:
                cost = self.partial.experience.members * self.partial.allocation.unit_costs
                return Allocation(np.bincount(self.partial.owner, cost) / own.members)
        return Allocation(own.unit_costs)

    def transfers(self, name: str) -> Floats:
        """For every insurer of the market; 0 for one with no members in the year."""
        transfers = np.zeros(len(self._design.market.insurers))
        transfers[self.insurers] = self.own.members * (self.allocation(name).unit_costs - self.own.unit_costs)
        return transfers


def equalise(design: Design, year: int, progress: Progress) -> Year:
    schemes, outcomes = Schemes(design, year), {}
    for done, name in enumerate(names := schemes.names):
        progress(done / len(names), "Equalising")
        outcomes[name] = _outcome(schemes, name)
    return Year(
        label=design.market.years[year],
        insurers=schemes.insurers,
        experience=schemes.own,
        market_weights=schemes.weights,
        credibility_rates=schemes.estimated,
        balanced_rates=schemes.truth.rates if design.credibility else None,
        outcomes=outcomes,
        partial=schemes.partial,
    )


def _outcome(schemes: Schemes, name: str) -> Outcome:
    own, allocation = schemes.own, schemes.allocation(name)
    costs, parts = allocation.unit_costs, _groups(allocation, schemes.insurers)
    residuals = {
        "pairwise": schemes.truth.residual(costs),
        "market": market_residual(own, schemes.truth.rates, schemes.weights, costs),
    }
    if schemes.usage:
        residuals["usage"] = schemes.usage.residual(costs)
        residuals["mixed"] = np.sqrt(sum(part.total(costs) for part in schemes.blended))
    if partial := schemes.partial:
        # Under the other schemes each rating class bears its own cost and an even share of the transfer.
        charged = partial.experience.unit_costs + (costs - own.unit_costs)[partial.owner]
        if name == "partial":
            charged = partial.allocation.unit_costs
            parts = _groups(partial.allocation, schemes.insurers[partial.owner])
        residuals["partial"] = partial.measure.residual(charged)
    transfers = own.members * (costs - own.unit_costs)
    return Outcome(costs, transfers, in_cents(transfers, 0), residuals, parts)


def _groups(allocation: Allocation, insurers: Ints) -> tuple[Ints, ...]:
    if allocation.parts is None or not allocation.parts.any():
        return ()
    order = np.argsort(allocation.parts, kind="stable")
    groups = np.split(insurers[order], np.cumsum(np.bincount(allocation.parts))[:-1])
    return tuple(sorted(map(np.unique, groups), key=len))
