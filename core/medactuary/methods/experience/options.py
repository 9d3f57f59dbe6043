"""The options of the experience study."""

from dataclasses import dataclass

from medactuary.analysis import Options, option
from medactuary.methods.experience.report.names import AVERAGES, COUNTING, METHODS, PERIODS, PROJECTIONS

_LINES, _EXPOSURE, _FACTORS = "Claim lines", "Exposure", "Factors"
_LATEST, _STUDY, _ONWARD = "Latest periods", "Study", "For other tabs"


@dataclass(frozen=True)
class ExperienceOptions(Options):
    since: str = option(
        "",
        "Study from",
        "The first day or period of service, such as 2023-01-01. Leave it blank to start where cover and "
        "claims both do.",
    )
    valuation: str = option(
        "",
        "Valuation date",
        "The last day of cover and of payments that counts, such as 2025-12-31. Leave it blank to take the "
        "end of the last whole month of payments.",
    )
    until: str = option(
        "",
        "Services until",
        "The last day of service, where payments run on after it. "
        "Leave it blank to go as far as the claims do.",
        section=_LINES,
    )
    reserving: str = option(
        "backtest",
        "Reserve by",
        "The method that completes the costs. All three are shown. With too short a history for a backtest, "
        "months and quarters take Bornhuetter-Ferguson and years the chain ladder.",
        choices={"backtest": "What the backtest supports", **METHODS},
    )
    classes: tuple[str, ...] = option(
        ("age",),
        "Rating classes by",
        "What makes a class, besides the columns that have the role class.",
        choices={"age": "Age band", "sex": "Sex"},
    )
    age_bands: tuple[int, ...] = option(
        (0, 19, 30, 40, 50, 60),
        "Age bands from",
        "The lowest age of each band.",
        minimum=0,
        maximum=120,
        applies=lambda options: "age" in options.classes,
    )
    counting: str = option(
        "any",
        "A month counts",
        "How a month that is covered only in part is counted.",
        choices=COUNTING,
        section=_EXPOSURE,
    )
    age_at: str = option(
        "month",
        "Age on",
        "The day on which the age last birthday is taken. A claim has the age of its member month.",
        choices={
            "month": "The first of each month",
            "year-start": "1 January",
            "mid-year": "1 July",
            "year-end": "31 December",
        },
        section=_EXPOSURE,
    )
    amounts: str = option(
        "payments",
        "Amounts are",
        "Whether rows add up, or a later row replaces an earlier one.",
        choices={
            "payments": "Payments, which add up",
            "restated": "The latest total of a claim line",
            "cumulative": "Totals to date in a triangle",
        },
        section=_LINES,
    )
    duplicates: str = option(
        "identified",
        "Leave out copies",
        "Rows that equal an earlier one in every column. Without claim and line ids, they may be real.",
        choices={"identified": "If they have claim and line ids", "all": "Always", "none": "Never"},
        section=_LINES,
    )
    uncovered: str = option(
        "apart",
        "Claims without cover",
        "Those of unknown members or of days outside cover. If counted, they are reserved for too, and "
        "are spread over the groups and classes.",
        choices={"apart": "Show them apart", "counted": "Count them as costs"},
        section=_LINES,
    )
    first_lag: int | None = option(
        None,
        "Lags start at",
        "How the lag column writes the period of service itself. Leave it blank for its smallest value.",
        minimum=0,
        maximum=12,
        section=_LINES,
    )
    average: str = option(
        "volume", "Average", "How the periods' own factors become one.", choices=AVERAGES, section=_FACTORS
    )
    window: int | None = option(
        None,
        "Over the latest",
        "Leave it blank to average over all periods.",
        unit="periods",
        minimum=1,
        maximum=360,
        section=_FACTORS,
    )
    factors: tuple[str, ...] = option(
        (),
        "Own factors",
        "Factors that replace the averages, each with its lag: 2=1.25, 3=1.08.",
        section=_FACTORS,
    )
    tail: float = option(
        1.0,
        "Tail factor",
        "For what is paid after the triangle's last lag. It applies to every period.",
        minimum=0.5,
        maximum=10,
        section=_FACTORS,
    )
    recent: int = option(
        2,
        "Latest periods",
        "Those for which Bornhuetter-Ferguson and the cost per member replace the chain ladder.",
        unit="periods",
        minimum=1,
        maximum=24,
        section=_LATEST,
    )
    base: int = option(
        12,
        "Expected from",
        "The periods before the latest ones, whose completed cost per member is carried forward.",
        unit="periods",
        minimum=1,
        maximum=120,
        section=_LATEST,
    )
    projection: str = option(
        "seasonal",
        "Carried forward",
        "Trend and seasons act only as far as the history shows them beyond chance.",
        choices=PROJECTIONS,
        section=_LATEST,
    )
    level: float = option(
        0.9,
        "Level of ranges",
        "Of the reserve's range, and of the intervals for trend and seasons.",
        unit="%",
        minimum=0.5,
        maximum=0.99,
        section=_STUDY,
    )
    maturity: float = option(
        0.95,
        "Mature from",
        "The share that must be paid before a period counts for trend, large claimants and single claims.",
        unit="%",
        minimum=0,
        maximum=1,
        section=_STUDY,
    )
    threshold: float | None = option(
        None,
        "Pooling threshold",
        "A member's cost in a year above this is pooled. Leave it blank for a round amount that about one "
        "claimant in a hundred exceeds.",
        unit="money",
        minimum=0.01,
        maximum=1e15,
        section=_STUDY,
    )
    class_period: str = option(
        "month",
        "Periods for Premium",
        "Whole calendar periods, up to the last day of service.",
        choices=PERIODS,
        section=_ONWARD,
    )
    group_period: str = option(
        "year",
        "Periods for Credibility",
        "Years end with the last month of service. Months and quarters stop at the last mature month.",
        choices=PERIODS,
        section=_ONWARD,
    )
    pool_groups: bool = option(
        False,
        "Pool for Credibility",
        "Send each group's cost with its large claimants cut at the threshold and the charge added.",
        section=_ONWARD,
    )
