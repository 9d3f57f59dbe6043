"""Premium and reserve risk of health insurance that is not similar to life insurance."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

from medactuary.regulation.rule_sets import RuleSet


@dataclass(frozen=True)
class Charge:
    sigma: float
    volume: float
    capital: float


def standard_sigmas(rules: RuleSet, segment: str) -> tuple[float, float]:
    """Annex XIV: for premium risk and for reserve risk."""
    return rules[f"premium_sigma.{segment}"], rules[f"reserve_sigma.{segment}"]


def standard_charge(
    rules: RuleSet,
    premium_volume: float,
    reserve_volume: float,
    diversification: float,
    sigmas: tuple[float, float],
) -> Charge:
    """Articles 146 to 148, for one segment; `sigmas` are for premium and for reserve risk."""
    premium, reserve = sigmas[0] * premium_volume, sigmas[1] * reserve_volume
    whole, correlation = premium_volume + reserve_volume, rules["premium_reserve_correlation"]
    sigma = sqrt(premium**2 + 2 * correlation * premium * reserve + reserve**2) / whole if whole else 0
    volume = whole * (1 - rules["diversifiable"] * (1 - diversification))
    return Charge(sigma, volume, rules["multiple"] * sigma * volume)


def combined_charge(rules: RuleSet, segments: Sequence[Charge]) -> Charge:
    """Article 148(1), with the same correlation between any two segments (Annex XV)."""
    spreads = [segment.sigma * segment.volume for segment in segments]
    correlation = rules["segment_correlation"]
    spread = sqrt(correlation * sum(spreads) ** 2 + (1 - correlation) * sum(each**2 for each in spreads))
    volume = sum(segment.volume for segment in segments)
    return Charge(spread / volume if volume else 0, volume, rules["multiple"] * spread)


def equalised(rules: RuleSet, given: float | None, standard: float) -> float:
    """Article 149: the σ under a recognised equalisation system."""
    least = standard / rules["equalisation_divisor"]
    return standard if given is None else min(standard, max(least, given))
