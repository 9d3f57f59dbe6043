"""What credibility reads, assumes and cannot do."""

from medactuary.analysis import InputTable, Kind, Method, Role
from medactuary.methods.credibility.options import CredibilityOptions

_QUICK_ROWS = 1_000_000
_QUICK_EVOLUTIONARY_ROWS = 200_000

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
            "The weight of the row: members, member months or a number of claims. Without it, all rows "
            "weigh the same.",
            required=False,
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
            adds=True,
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
            synonyms=("completion_factor", "% complete", "percent complete", "pct complete", "complete %"),
            blank="complete",
            minimum=0,
            maximum=2,
            share=True,
        ),
        Role(
            "name",
            Kind.LABEL,
            "The group's name, where the group itself is an id. The latest one given is shown.",
            required=False,
            synonyms=("group_name", "employer_name", "scheme_name"),
            blank="no name in this row",
        ),
    ),
    # The method adds repeats itself: each row must be divided by its own completion factor first.
    repeats="keep",
    one_of=("amount", "rate"),
)

METHOD = Method(
    name="credibility",
    title="Credibility",
    question="How far can each group's own experience be trusted, and what should it be expected to cost?",
    tables=(EXPERIENCE,),
    options=CredibilityOptions,
    runner="medactuary.methods.credibility.run",
    quick=lambda inputs, options: (
        len(inputs["experience"])
        <= (_QUICK_EVOLUTIONARY_ROWS if options.model == "evolutionary" else _QUICK_ROWS)
    ),
    assumptions=(
        "After completion and trending, each group's expected cost per unit of exposure is the same in "
        "every period; in the trend model it follows a straight line. In the evolutionary model it moves "
        "with the market, and drifts about a lasting level of its own.",
        "A period's cost per unit varies about that expectation independently of other periods and groups, "
        "with a variance inversely proportional to its exposure.",
        "The groups of a segment (in a hierarchy, of a parent) are alike before their experience is seen.",
        "Each segment is fitted on its own.",
    ),
    limits=(
        "Standard errors take the variances and the completion factors as known, so they are too small when "
        "there are few groups. Only the evolutionary model allows for error in the trend.",
        "The range for next period's actual cost is for the group's latest exposure. It is symmetric, so it "
        "understates what one very large claim can do to a small group.",
        "Large claims are not pooled. Changes in benefits or in a group's members are not adjusted for.",
    ),
    reference="Seinerová, K. Segment-specific Bayesian analysis of health insurance costs; the model of "
    "Bühlmann and Straub (1970), as quoted there.",
    exhibits=("table:outlook", "chart:moves", "chart:weights", "table:ranking"),
)
