"""What can be chosen."""

from dataclasses import dataclass

from medactuary.analysis import Options, option
from medactuary.methods.credibility.report.names import ESTIMATORS, MODELS

_LIMITED = "Limited fluctuation"


def _derives_standard(options: "CredibilityOptions") -> bool:
    return options.model == "limited-fluctuation" and options.full_exposure is None


@dataclass(frozen=True)
class CredibilityOptions(Options):
    model: str = option(
        "buhlmann-straub", "Model", "How the weight of a group's own experience is set.", choices=MODELS
    )
    estimator: str = option(
        "unbiased",
        "Variance estimator",
        "How the variance between groups is estimated. Ohlsson's differs from the unbiased one only in a "
        "hierarchy, where it pools the parents instead of averaging them.",
        choices=ESTIMATORS,
        applies=lambda options: options.model != "limited-fluctuation",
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
        "each segment.",
        choices={"none": "None", "fitted": "At a fitted rate", "given": "At a given rate"},
        applies=lambda options: options.model != "trend",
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
        applies=lambda options: options.trending != "none" or options.model == "trend",
    )
    level: float = option(
        0.95,
        "Confidence level",
        "Of the interval around each estimate.",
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
