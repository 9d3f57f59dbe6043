"""Health underwriting risk: premium and reserve, lapse and catastrophe."""

from dataclasses import dataclass
from math import hypot

from medactuary.methods.scr.model.aggregation import HEALTH, aggregated, correlations
from medactuary.methods.scr.model.insurer import CARE, EVENTS, Accident, Insurer, Outbreak, Segment
from medactuary.regulation.premium_reserve import (
    Charge,
    combined_charge,
    equalised,
    standard_charge,
    standard_sigmas,
)
from medactuary.regulation.rule_sets import RuleSet


@dataclass(frozen=True)
class SegmentRisk:
    premium_sigma: float
    # After any adverse development cover.
    reserve_sigma: float
    cover_factor: float
    charge: Charge


@dataclass(frozen=True)
class AccidentLoss:
    # How many times the benefits of the row are at stake: the country's ratio, or the persons in a building.
    scale: float
    gross: float
    net: float


@dataclass(frozen=True, eq=False)
class HealthRisk:
    """The tuples follow those of the insurer."""

    segments: tuple[SegmentRisk, ...]
    premium_reserve: Charge
    accidents: tuple[AccidentLoss, ...]
    outbreaks: tuple[float, ...]
    amounts: dict[str, float]


def health_risk(insurer: Insurer, rules: RuleSet) -> HealthRisk:
    """Articles 144 to 163."""
    entered = insurer.entered
    segments = tuple(_segment_risk(segment, rules) for segment in insurer.segments)
    premium_reserve = combined_charge(rules, [segment.charge for segment in segments])
    profitable = sum(max(rise, 0) for rise in insurer.lapse_rises.values())
    lapse = rules["lapse_shock"] * profitable + entered["lapse_reinsurance"]

    accidents = tuple(_accident_loss(accident, rules) for accident in insurer.accidents)
    by_country = list(zip(insurer.accidents, accidents, strict=True))
    mass = hypot(*(loss.net for accident, loss in by_country if accident.persons is None))
    concentration = hypot(*(loss.net for accident, loss in by_country if accident.persons is not None))
    outbreaks = tuple(_outbreak_loss(outbreak, rules) for outbreak in insurer.outbreaks)
    gross_pandemic = rules["pandemic_income_rate"] * entered["pandemic_income"] + sum(outbreaks)
    pandemic = max(gross_pandemic - entered["pandemic_recovery"], 0.0)

    amounts = {
        "premium_reserve": premium_reserve.capital,
        "lapse": lapse,
        "nslt": hypot(premium_reserve.capital, lapse),
        "mass_accident": mass,
        "accident_concentration": concentration,
        "pandemic": pandemic,
        "catastrophe": hypot(mass, concentration, pandemic),
        "slt_health": entered["slt_health"],
    }
    amounts["health"] = aggregated(amounts, HEALTH, correlations(rules, "health_correlation", HEALTH))
    return HealthRisk(segments, premium_reserve, accidents, outbreaks, amounts)


def highest_attachment(segment: str, reserve: float, rules: RuleSet) -> float:
    """A cover that attaches above this does not count. The allowance is for rounding only."""
    return reserve * (1 + rules[f"reserve_sigma.{segment}"]) * (1 + 1e-12)


def _segment_risk(segment: Segment, rules: RuleSet) -> SegmentRisk:
    standard_premium, standard_reserve = standard_sigmas(rules, segment.name)
    premium_sigma = segment.specific_sigma
    if premium_sigma is None:
        premium_sigma = equalised(rules, segment.equalisation[0], standard_premium)
    factor = _cover_factor(segment, standard_reserve, rules)
    sigmas = premium_sigma, factor * equalised(rules, segment.equalisation[1], standard_reserve)
    charge = standard_charge(rules, segment.premium_volume, segment.provision, segment.div, sigmas)
    return SegmentRisk(*sigmas, factor, charge)


def _cover_factor(segment: Segment, sigma: float, rules: RuleSet) -> float:
    """Article 148(4-5): the share of the reserve shock that an adverse development cover leaves."""
    cover = segment.cover
    if cover is None or not rules["cover_recognised"]:
        return 1.0
    shock = rules["multiple"] * sigma * cover.reserve
    if not shock or cover.attachment > highest_attachment(segment.name, cover.reserve, rules):
        return 1.0
    recovery = min(cover.reserve + shock - cover.attachment, cover.size)
    return max(0.0, 1 - (recovery * cover.share - max(cover.premium, 0)) / shock)


def _accident_loss(accident: Accident, rules: RuleSet) -> AccidentLoss:
    scale = accident.persons
    if scale is None:
        scale = rules.constants.get(f"mass_accident_ratio.{accident.country}", 0.0)
    by_event = zip(EVENTS, accident.benefits, strict=True)
    gross = scale * sum(rules[f"event_share.{event}"] * benefit for event, benefit in by_event)
    return AccidentLoss(scale, gross, max(gross - accident.recovery, 0.0))


def _outbreak_loss(outbreak: Outbreak, rules: RuleSet) -> float:
    by_care = zip(CARE, outbreak.costs, strict=True)
    per_person = sum(rules[f"care_share.{care}"] * cost for care, cost in by_care)
    return rules["pandemic_infected"] * outbreak.persons * per_person
