"""What each constant of a rule set is, where the law fixes it, and how far an override may move it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Meaning:
    title: str
    # Of Regulation 2015/35, unless the Directive (2009/138) is named.
    article: str
    least: float = 0.0
    most: float = 1.0


_FAMILIES = {
    "multiple": Meaning("Standard deviations in premium and reserve risk", "Art. 146", 1, 10),
    "premium_reserve_correlation": Meaning("Correlation of premium and reserve risk", "Art. 148"),
    "segment_correlation": Meaning("Correlation of two segments", "Annex XV"),
    "diversifiable": Meaning("Share of volume that geography can diversify", "Art. 147"),
    "equalisation_divisor": Meaning("Standard σ over the least σ under equalisation", "Art. 149", 1, 10),
    "cover_recognised": Meaning("Adverse development cover counts", "Art. 148(4-5)"),
    "premium_sigma": Meaning("Standard σ for premium risk", "Annex XIV"),
    "reserve_sigma": Meaning("Standard σ for reserve risk", "Annex XIV"),
    "lapse_shock": Meaning("Share of policies that lapse", "Art. 150"),
    "event_share": Meaning("Share of an accident's victims", "Annex XVI"),
    "mass_accident_ratio": Meaning("Share of people in a mass accident", "Annex XVI"),
    "pandemic_income_rate": Meaning("Share of income benefits paid in a pandemic", "Art. 163"),
    "pandemic_infected": Meaning("Share of people who fall ill in a pandemic", "Art. 163"),
    "care_share": Meaning("Share of the ill who use this care", "Annex XVI"),
    "default_correlation": Meaning("Correlation of types 1 and 2", "Art. 189"),
    "reinsurance_loss": Meaning("Share lost when a reinsurer defaults", "Art. 192"),
    "mitigation_share": Meaning("Share of the risk mitigation at stake", "Art. 192"),
    "collateral_factor": Meaning("Share of collateral that counts", "Art. 197"),
    "step_default": Meaning("Probability of default by credit quality step", "Art. 199"),
    "category_default": Meaning("Probability of default by category", "Art. 199"),
    "type1_limit": Meaning("Limit of the standard deviation over the loss given default", "Art. 200"),
    "type1_multiple": Meaning("Standard deviations in type 1, up to that limit", "Art. 200", 1, 10),
    "type2_factor": Meaning("Share lost of type 2 exposures", "Art. 202"),
    "intangible_factor": Meaning("Share lost of intangible assets", "Art. 203"),
    "operational_cap": Meaning("Cap on operational risk, of the basic SCR", "Art. 204"),
    "operational_premium": Meaning("Operational risk on premiums", "Art. 204"),
    "operational_growth": Meaning("Growth factor beyond which premiums count twice", "Art. 204", 1, 10),
    "operational_provision": Meaning("Operational risk on provisions", "Art. 204"),
    "health_correlation": Meaning("Correlation within health", "Art. 144"),
    "market_correlation": Meaning("Correlation within market risk", "Art. 164"),
    "rates_down_correlation": Meaning("Correlation when falling rates cost most", "Art. 164"),
    "basic_correlation": Meaning("Correlation of modules", "Directive, Annex IV"),
    "mcr_alpha": Meaning("MCR factor on provisions", "Annex XIX"),
    "mcr_beta": Meaning("MCR factor on premiums", "Annex XIX"),
    "mcr_corridor": Meaning("Bound of the MCR, of the SCR", "Art. 248"),
    "tier_limit": Meaning("Limit on a tier of own funds", "Art. 82"),
    "cost_of_capital": Meaning("Cost of capital", "Art. 39"),
    "taper": Meaning("Yearly taper of the risk margin", "Art. 37"),
    "taper_floor": Meaning("Least weight of a year in the risk margin", "Art. 37"),
}


def family_of(constant: str) -> str:
    return constant.partition(".")[0]


def meaning_of(constant: str) -> Meaning:
    """Of a constant, or of its family."""
    return _FAMILIES[family_of(constant)]
