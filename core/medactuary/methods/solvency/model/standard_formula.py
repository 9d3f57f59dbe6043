"""Premium and reserve risk for medical expense, on each basis that the user gives."""

from dataclasses import dataclass

from medactuary.numerics import Floats
from medactuary.regulation.premium_reserve import Charge, equalised, standard_charge, standard_sigmas
from medactuary.regulation.rule_sets import MEDICAL_EXPENSE, RuleSet
from medactuary.regulation.specific import SpecificSigma, specific_sigma


@dataclass(frozen=True)
class Volumes:
    """None is a figure that was left blank."""

    next_premium: float | None
    last_premium: float | None
    future_premium: float | None
    reserves: float | None
    diversification: float
    # The σ for premium and for reserve risk under an equalisation system.
    equalisation: tuple[float | None, float | None]


@dataclass(frozen=True, eq=False)
class History:
    years: tuple[str, ...]
    premium: Floats
    losses: Floats


@dataclass(frozen=True, eq=False)
class Formula:
    rules: RuleSet
    given: Volumes
    next_premium: float
    premium_volume: float
    # By basis, the standard one first.
    sigmas: dict[str, tuple[float, float]]
    specific: SpecificSigma | None

    def charge(self, basis: str = "standard", *, with_reserves: bool = True) -> Charge:
        reserves, spread = (self.given.reserves or 0.0) * with_reserves, self.given.diversification
        return standard_charge(self.rules, self.premium_volume, reserves, spread, self.sigmas[basis])

    def under(self, rules: RuleSet) -> Charge:
        """The standard charge for the same volumes under any rule set."""
        return formula_of(rules, self.given, None, self.next_premium).charge()


def formula_of(rules: RuleSet, given: Volumes, history: History | None, contributions: float) -> Formula:
    next_premium = contributions if given.next_premium is None else given.next_premium
    volume = max(next_premium, given.last_premium or 0) + (given.future_premium or 0)
    standard = standard_sigmas(rules, MEDICAL_EXPENSE)
    sigmas, specific = {"standard": standard}, None
    if given.equalisation != (None, None):
        premium, reserve = (
            equalised(rules, *pair) for pair in zip(given.equalisation, standard, strict=True)
        )
        sigmas["equalisation"] = (premium, reserve)
    if history:
        specific = specific_sigma(rules, MEDICAL_EXPENSE, history.premium, history.losses)
        sigmas["undertaking-specific"] = (specific.sigma, standard[1])
    return Formula(rules, given, next_premium, volume, sigmas, specific)
