"""What can be chosen."""

from dataclasses import dataclass

from medactuary.analysis import Inputs, Options, option
from medactuary.methods.credibility.data.policy_years import policy_years_in
from medactuary.methods.credibility.report.names import ESTIMATORS, MODELS

_LIMITED = "Limited fluctuation"


def _derives_standard(options: "CredibilityOptions") -> bool:
    return options.model == "limited-fluctuation" and options.full_exposure is None


def _periods(inputs: Inputs) -> int:
    return len(inputs["experience"].timelines["period"].steps)


def _best_model(inputs: Inputs, options: "CredibilityOptions") -> str | None:
    periods = min(_periods(inputs), options.window or 3)
    return "evolutionary" if periods >= 3 and options.complement != "manual" else None


def _best_trending(inputs: Inputs, options: "CredibilityOptions") -> str | None:
    if options.model == "trend":
        return None
    return "given" if options.trend_rate else "fitted" if _periods(inputs) > 1 else None


@dataclass(frozen=True)
class CredibilityOptions(Options):
    model: str = option(
        "buhlmann-straub",
        "Model",
        "How the weight of a group's own experience is set. The evolutionary model gives recent periods "
        "more weight, as far as the data show that groups drift.",
        choices=MODELS,
        recommended=_best_model,
        recommended_when="Evolutionary, from three periods on, unless the complement is the manual rate.",
    )
    estimator: str = option(
        "unbiased",
        "Variance estimator",
        "How the variance between groups is estimated. Ohlsson's differs from the unbiased one only in a "
        "hierarchy, where it pools the parents instead of averaging them.",
        choices=ESTIMATORS,
        applies=lambda options: options.model not in ("limited-fluctuation", "evolutionary"),
    )
    complement: str = option(
        "credibility-weighted",
        "Complement",
        "What takes the weight that a group's own experience does not. With Bühlmann-Straub, the "
        "credibility-weighted mean keeps the total cost unchanged.",
        choices={
            "credibility-weighted": "Credibility-weighted mean",
            "exposure-weighted": "Exposure-weighted mean",
            "manual": "Manual rate",
        },
        applies=lambda options: options.model in ("buhlmann-straub", "limited-fluctuation"),
    )
    trending: str = option(
        "none",
        "Trending",
        "Bring each period's cost to the level of the rating period first. A fitted rate is found for "
        "each segment. The evolutionary model always trends: by the market's index through the past, and "
        "then at its recent rate unless one is given.",
        choices={"none": "None", "fitted": "At a fitted rate", "given": "At a given rate"},
        applies=lambda options: options.model != "trend",
        recommended=_best_trending,
        recommended_when="At a fitted rate, unless a trend rate has been entered.",
    )
    trend_rate: float = option(
        0.0,
        "Trend rate",
        "The growth in cost per unit of exposure in a year; in a period, if the periods are only numbered.",
        unit="%",
        minimum=-0.5,
        maximum=1,
        applies=lambda options: options.model != "trend" and options.trending == "given",
    )
    periods_ahead: float = option(
        1.0,
        "Rating period",
        "From the middle of the last period of experience to the middle of the rating period. To rate "
        "the twelve months that follow monthly data, give 6.5.",
        unit="periods ahead",
        minimum=0,
        maximum=120,
        section="Estimates",
        applies=lambda options: options.trending != "none" or options.model in ("trend", "evolutionary"),
    )
    level: float = option(
        0.95,
        "Confidence level",
        "Of the interval around each estimate, and of the range for the actual cost.",
        unit="%",
        minimum=0.5,
        maximum=0.999,
        section="Estimates",
    )
    full_exposure: float | None = option(
        None,
        "Full-credibility standard",
        "The exposure, over all periods, that earns Z = 1. Leave it blank to derive it from the data, "
        "the probability and the tolerance.",
        unit="units of exposure",
        minimum=0.001,
        maximum=1e15,
        section=_LIMITED,
        applies=lambda options: options.model == "limited-fluctuation",
    )
    probability: float = option(
        0.9,
        "Probability",
        "How likely a fully credible mean is to lie within the tolerance of the truth.",
        unit="%",
        minimum=0.5,
        maximum=0.999,
        section=_LIMITED,
        applies=_derives_standard,
    )
    tolerance: float = option(
        0.05,
        "Tolerance",
        "How far a fully credible mean may stray from the truth.",
        unit="%",
        minimum=0.001,
        maximum=0.5,
        section=_LIMITED,
        applies=_derives_standard,
    )
    window: int | None = option(
        None,
        "Latest periods to use",
        "Earlier periods are left out of the estimates. Leave it blank to use them all.",
        minimum=1,
        maximum=50_000,
        section="Periods",
    )
    policy_years: bool = option(
        False,
        "Periods are policy years",
        "Each group's periods are years that start at its own renewal. Each is trended to its next renewal.",
        section="Periods",
        recommended=lambda inputs, options: policy_years_in(inputs["experience"]) is not None,
        recommended_when="Yes, where each group's dates are a year apart but the groups' dates differ.",
    )
