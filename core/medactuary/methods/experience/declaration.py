"""What the experience study reads, and what it assumes."""

from dataclasses import replace

from medactuary.analysis import InputTable, Kind, Method, Role
from medactuary.methods.experience.options import ExperienceOptions

_QUICK_ROWS = 200_000

_MEMBER = Role(
    "member",
    Kind.LABEL,
    "Who is insured.",
    synonyms=("member_id", "member_no", "member_number", "person_id", "insured_id", "patient_id"),
    key=True,
)

CLAIMS = InputTable(
    "claims",
    "Claims",
    "One row for each payment on a claim line, reversals included; or for each cell of a ready triangle.",
    (
        Role(
            "incurred",
            Kind.DATE,
            "The day of service, or the first day of a stay. In a triangle, the month, quarter or year.",
            synonyms=(
                *("incurred_date", "service_date", "date_of_service", "claim_start_date", "from_date"),
                *("treatment_date", "incurred_month", "service_month", "origin", "accident_year"),
            ),
            blank="not known, so the row is shown apart",
            or_period=True,
        ),
        Role(
            "amount",
            Kind.NUMBER,
            "What was paid. A reversal is negative.",
            synonyms=("paid_amount", "amount_paid", "paid", "net_paid", "benefit_paid", "claim_amount"),
            blank="nothing paid",
            minimum=-1e15,
            maximum=1e15,
            adds=True,
        ),
        Role(
            "paid_date",
            Kind.DATE,
            "When it was paid. Without this or the lag, costs are not completed.",
            required=False,
            synonyms=("payment_date", "date_paid", "paid_on", "paid_month", "payment_month", "check_date"),
            blank="not yet paid",
            or_period=True,
        ),
        Role(
            "lag",
            Kind.NUMBER,
            "In a triangle, the number of periods from service to payment.",
            required=False,
            synonyms=("development", "development_period", "dev", "delay"),
            minimum=0,
            maximum=9999,
        ),
        replace(_MEMBER, help="Who was treated, as in the eligibility.", required=False, blank="not known"),
        Role(
            "claim",
            Kind.LABEL,
            "The claim's id. Its lines and reversals are netted, and count as one claim.",
            required=False,
            synonyms=("claim_id", "claim_no", "claim_number"),
            blank="a claim of one line",
            key=True,
        ),
        Role(
            "line",
            Kind.LABEL,
            "The line's number within the claim. With the claim's id, it tells copies from real repeats.",
            required=False,
            synonyms=("line_no", "line_number", "line_id", "claim_line", "claim_line_number"),
            blank="not known",
        ),
        Role(
            "branch",
            Kind.LABEL,
            "The kind of care, such as inpatient or pharmacy. Each has its own triangle.",
            required=False,
            synonyms=("service", "service_type", "service_category", "benefit_type", "claim_type"),
            blank="not known",
        ),
    ),
    member_level=True,
)
ELIGIBILITY = InputTable(
    "eligibility",
    "Eligibility",
    "One row for each span of a member's cover, with or without claims. Spans may overlap.",
    (
        _MEMBER,
        Role(
            "start",
            Kind.DATE,
            "The first day of cover.",
            synonyms=(
                *("start_date", "effective_date", "cover_start", "coverage_start", "enrollment_start_date"),
                *("enrolment_start_date", "eligibility_start", "year_month"),
            ),
            or_period=True,
        ),
        Role(
            "end",
            Kind.DATE,
            "The last day of cover.",
            required=False,
            synonyms=(
                *("end_date", "termination_date", "term_date", "cover_end", "coverage_end"),
                *("enrollment_end_date", "enrolment_end_date", "eligibility_end"),
            ),
            blank="still covered",
            or_period=True,
        ),
        Role(
            "birth",
            Kind.DATE,
            "The date of birth, for age bands.",
            required=False,
            synonyms=("birth_date", "date_of_birth", "dob", "birth_year", "year_of_birth"),
            blank="not known",
            or_period=True,
        ),
        Role("sex", Kind.LABEL, "For rating classes.", False, ("gender",), blank="not known"),
        Role(
            "family",
            Kind.LABEL,
            "The policy or household, for family caps in Solvency.",
            required=False,
            synonyms=("family_id", "subscriber_id", "household_id", "policy_id"),
            blank="a family of one",
            key=True,
        ),
        Role(
            "group",
            Kind.LABEL,
            "The employer or scheme, for Credibility; the insurer, for Equalisation.",
            required=False,
            synonyms=("group_id", "group_name", "employer", "scheme", "insurer", "fund", "payer"),
            blank="not known",
        ),
        Role(
            "class",
            Kind.LABEL,
            "Your own parts of the rating class, such as the plan or the region.",
            required=False,
            synonyms=("rating_class", "risk_class", "plan"),
            many=True,
            blank="not known",
        ),
    ),
    required=False,
    member_level=True,
)
ENROLMENT = InputTable(
    "enrolment",
    "Enrolment",
    "In place of the eligibility: one row for each period, with its number of members.",
    (
        Role(
            "period",
            Kind.PERIOD,
            "The month, quarter or year.",
            synonyms=("month", "quarter", "year", "origin", "incurred"),
        ),
        Role(
            "members",
            Kind.NUMBER,
            "The average number of members in the period.",
            synonyms=("insured", "lives", "enrollees", "enrolment", "enrollment"),
            minimum=0,
            maximum=1e10,
        ),
    ),
    required=False,
    repeats="add",
)

METHOD = Method(
    name="experience",
    title="Experience",
    question="What did the members cost, and how much of it is still to be paid?",
    tables=(CLAIMS, ELIGIBILITY, ENROLMENT),
    options=ExperienceOptions,
    runner="medactuary.methods.experience.run",
    quick=lambda inputs, options: sum(map(len, inputs.values())) <= _QUICK_ROWS,
    assumptions=(
        "The extracts hold all cover and all payments from the start of the study to the valuation date.",
        "Claims will be paid as fast as they were in the periods behind the factors.",
        "The latest periods cost what the ones before them did per member, but for trend and seasons.",
        "Nothing is paid after the triangle's last lag, but for the tail factor.",
    ),
    limits=(
        "The reserve is not discounted, and holds no margin, claims handling expense or reinsurance.",
        "Mack's and the one-year error are the chain ladder's alone. On months, the second is for one month.",
        "The trend is that of cost per member, so it includes changes in the mix of members and in benefits.",
        "Single claims and members' costs are as paid so far, and are not completed.",
    ),
    reference=(
        "Mack (1993), Distribution-free calculation of the standard error of chain ladder reserve estimates; "
        "Merz and Wüthrich (2008), Modelling the claims development result for solvency purposes; "
        "Bornhuetter and Ferguson (1972), The actuary and IBNR."
    ),
    exhibits=("chart:cost", "table:reserves", "chart:backtest", "table:by_branch", "table:reconciliation"),
)
