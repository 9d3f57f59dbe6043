"""What credibility reads and what can be chosen."""

from dataclasses import dataclass

from medactuary.analysis import InputTable, Kind, Method, Options, Role, option

_QUICK_ROWS = 1_000_000

EXPERIENCE = InputTable(
    "experience",
    "Experience",
    "One row for each group and period. Rows that share both are completed, then added up.",
    (
        Role(
            "group",
            Kind.LABEL,
            "What is rated: an employer, a region, a scheme.",
            synonyms=("group_name", "group_id", "employer", "state", "region", "scheme", "contract"),
        ),
        Role(
            "period",
            Kind.PERIOD,
            "The year, quarter or month of the experience.",
            synonyms=("year", "quarter", "month", "incurred_year", "incurred_month", "policy_year"),
        ),
        Role(
            "exposure",
            Kind.NUMBER,
            "The weight of the row: members, member months or a number of claims.",
            synonyms=("member_months", "member_years", "members", "enrollees", "insured", "lives", "persons"),
            blank="a new group, with no experience",
            minimum=0,
        ),
        Role(
            "amount",
            Kind.NUMBER,
            "The total cost of the row. Give this or the rate.",
            required=False,
            synonyms=("claim_amount", "claims_amount", "paid_amount", "incurred_claims", "spending"),
            blank="a new group, with no experience",
        ),
        Role(
            "rate",
            Kind.NUMBER,
            "The cost per unit of exposure. Give this or the amount.",
            required=False,
            synonyms=("pmpm", "cost_per_member"),
            blank="a new group, with no experience",
            weighted_by="exposure",
        ),
        Role(
            "segment",
            Kind.LABEL,
            "A part of the business that is fitted on its own, such as a type of care or a payer.",
            required=False,
            synonyms=("payer", "service_category", "line_of_business"),
        ),
        Role(
            "parent",
            Kind.LABEL,
            "The levels above the group, outermost first, for the hierarchical model.",
            required=False,
            many=True,
        ),
        Role(
            "manual_rate",
            Kind.NUMBER,
            "The group's rate from the manual, for the rating period. The latest one given is used.",
            required=False,
            synonyms=("manual", "manual_pmpm", "book_rate"),
            blank="none in this row",
            minimum=0,
            weighted_by="exposure",
        ),
        Role(
            "completion",
            Kind.NUMBER,
            "The share of the final cost that is known so far, such as 0.85. The cost is divided by it.",
            required=False,
            synonyms=("completion_factor",),
            blank="complete",
            minimum=0,
            maximum=2,
        ),
    ),
    # The method adds repeats itself: each row must be divided by its own completion factor first.
    repeats="keep",
    one_of=("amount", "rate"),
)

_LIMITED = "Limited fluctuation"


def _derives_standard(options: "CredibilityOptions") -> bool:
    return options.model == "limited-fluctuation" and options.full_exposure is None


@dataclass(frozen=True)
class CredibilityOptions(Options):
    model: str = option(
        "buhlmann-straub",
        "Model",
        "How the weight of a group's own experience is set.",
        choices={
            "buhlmann-straub": "Bühlmann-Straub",
            "hierarchical": "Hierarchical",
            "trend": "Trend lines (Hachemeister)",
            "limited-fluctuation": "Limited fluctuation",
        },
    )
    estimator: str = option(
        "unbiased",
        "Variance estimator",
        "How the variance between groups is estimated. Ohlsson's differs from the unbiased one only in a "
        "hierarchy, where it pools the parents instead of averaging them.",
        choices={"unbiased": "Unbiased", "iterative": "Iterative", "ohlsson": "Ohlsson"},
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
        applies=lambda options: options.has_complement,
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
        applies=lambda options: options.trends_first and options.trending == "given",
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
        applies=lambda options: options.projects,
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

    @property
    def trends_first(self) -> bool:
        """Whether costs are trended before the fit; the trend model takes them as they are."""
        return self.trending != "none" and self.model != "trend"

    @property
    def projects(self) -> bool:
        """Whether the estimates are at the cost level of the rating period."""
        return self.trending != "none" or self.model == "trend"

    @property
    def has_complement(self) -> bool:
        return self.model in ("buhlmann-straub", "limited-fluctuation")

    @property
    def uses_manual(self) -> bool:
        return self.has_complement and self.complement == "manual"


METHOD = Method(
    name="credibility",
    title="Credibility",
    question="How far can each group's own experience be trusted, and what should it be expected to cost?",
    tables=(EXPERIENCE,),
    options=CredibilityOptions,
    runner="medactuary.methods.credibility.run",
    quick=lambda inputs, options: len(inputs["experience"]) <= _QUICK_ROWS,
    assumptions=(
        "After completion and trending, each group's expected cost per unit of exposure is the same in "
        "every period; in the trend model it follows a straight line.",
        "A period's cost per unit varies about that expectation independently of other periods and groups, "
        "with a variance inversely proportional to its exposure.",
        "The groups of a segment (in a hierarchy, of a parent) are alike before their experience is seen.",
        "Each segment is fitted on its own.",
    ),
    limits=(
        "Standard errors take the variances, the completion factors and the trend rate as known, so they "
        "are too small when there are few groups.",
        "An interval is for a group's expected cost, not for the cost that one period will bring, and "
        "uses the normal distribution.",
        "Large claims are not pooled. Changes in benefits or in a group's members are not adjusted for.",
    ),
    reference="Seinerová, K. Segment-specific Bayesian analysis of health insurance costs; the model of "
    "Bühlmann and Straub (1970), as quoted there.",
)
