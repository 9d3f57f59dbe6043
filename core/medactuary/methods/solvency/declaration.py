"""What the solvency method reads, and what it assumes."""

from dataclasses import replace

from medactuary.analysis import InputTable, Kind, Method, Role
from medactuary.methods.solvency.options import SolvencyOptions


def _names(words: str) -> tuple[str, ...]:
    return tuple(words.split())


_MEMBER = Role(
    "member",
    Kind.LABEL,
    "Who is insured.",
    synonyms=("member_id", "member_no", "member_number", "person_id", "insured_id", "patient_id"),
    key=True,
)
_FAMILY = Role(
    "family",
    Kind.LABEL,
    "Members with the same label share the family terms.",
    required=False,
    synonyms=_names(
        "family_id family_no family_number household household_id subscriber subscriber_id subscriber_no "
        "subscriber_number policyholder policyholder_id principal_member main_member employee_id"
    ),
    blank="a family of one",
    key=True,
)
_EXPOSURE = Role(
    "exposure",
    Kind.NUMBER,
    "Time insured, in years unless another unit is chosen; a full year if there is no such column.",
    required=False,
    synonyms=_names(
        "member_years exposure_years years_insured member_months exposure_months months_insured "
        "months_covered months_enrolled enrolled_months exposure_days days_insured days_covered"
    ),
    minimum=0,
    maximum=36_600,
)
# Only age and sex are guessed: member files often hold outcomes too.
_COVARIATES = Role(
    "covariates",
    Kind.EITHER,
    "What is known of a member before the year, such as age and sex. Never an outcome of the year.",
    required=False,
    synonyms=("age", "sex", "gender"),
    usual=("age", "sex"),
    many=True,
    blank="unknown",
)
_BRANCH = Role(
    "branch",
    Kind.LABEL,
    "The kind of care, such as dental or inpatient.",
    synonyms=("service", "service_type", "benefit_type", "episode_type", "claim_type"),
)


def _term(name: str, help: str, blank: str, usual_names: str) -> Role:
    synonyms = _names(usual_names)
    return Role(
        name, Kind.NUMBER, help, required=False, synonyms=synonyms, blank=blank, minimum=0, maximum=1e15
    )


_TERMS = (
    _term(
        "deductible",
        "What the member pays first of each episode.",
        "none",
        "excess claim_deductible episode_deductible deductible_per_claim per_claim_deductible",
    ),
    replace(
        _term(
            "coinsurance",
            "The member's share of each episode: 0.2 or 20%.",
            "none",
            "member_coinsurance member_share coinsurance_rate coinsurance%",
        ),
        maximum=1,
        share=True,
    ),
    _term(
        "episode_cap",
        "The most that the plan pays for one episode.",
        "no cap",
        "episode_limit episode_maximum claim_cap claim_limit claim_maximum per_claim_limit maximum_per_claim",
    ),
    _term(
        "family_cap",
        "The most that the plan pays per family and year in the branch.",
        "no cap",
        "family_limit family_maximum family_max family_annual_maximum annual_family_maximum",
    ),
    _term(
        "member_deductible",
        "A deductible per member and year in the branch.",
        "none",
        "annual_deductible yearly_deductible individual_deductible annual_excess",
    ),
    _term(
        "member_cap",
        "The most that the plan pays per member and year in the branch.",
        "no cap",
        "member_limit member_maximum annual_cap annual_limit annual_maximum annual_max yearly_maximum "
        "yearly_limit annual_benefit_maximum calendar_year_maximum",
    ),
    _term(
        "copay",
        "A fixed amount that the member pays of each episode, before anything else.",
        "none",
        "copayment copay_amount",
    ),
)

_TABLES = (
    InputTable(
        "members",
        "Members",
        "One row for everyone insured in the year of the data, with or without episodes.",
        (_MEMBER, _FAMILY, _EXPOSURE, _COVARIATES),
        repeats="refuse",
        key=("member",),
        member_level=True,
    ),
    InputTable(
        "episodes",
        "Episodes",
        "One row for each episode of care of those members in that year.",
        (
            _MEMBER,
            _BRANCH,
            Role(
                "amount",
                Kind.NUMBER,
                "The full cost of the episode, before deductibles and caps.",
                synonyms=("cost", "expenditure", "allowed", "allowed_amount", "claim_amount"),
                blank="cost not known",
                adds=True,
                minimum=-1e15,
                maximum=1e15,
            ),
        ),
        member_level=True,
        whole_claims=True,
        one_year=True,
    ),
    InputTable(
        "benefits",
        "Benefit terms",
        "One row per branch. Without this table every episode is paid in full.",
        (_BRANCH, *_TERMS),
        required=False,
        repeats="refuse",
        terms=True,
    ),
    InputTable(
        "portfolio",
        "Next year's members",
        "The members whose year is simulated. Without this table they are the members of the data.",
        (_MEMBER, _FAMILY, _EXPOSURE, _COVARIATES),
        required=False,
        repeats="refuse",
        key=("member",),
        member_level=True,
    ),
    InputTable(
        "premium_history",
        "Premium history",
        "Five or more years of premium and losses, for the undertaking-specific σ of the standard formula.",
        (
            Role("year", Kind.PERIOD, "The accident year.", synonyms=("accident_year",)),
            Role(
                "premium",
                Kind.NUMBER,
                "Premium earned in the year.",
                synonyms=("premiums", "earned_premium"),
                minimum=0,
                maximum=1e15,
            ),
            Role(
                "losses",
                Kind.NUMBER,
                "Payments and the claims provision for the year, as they stood at its end.",
                synonyms=("loss", "incurred", "incurred_claims"),
                minimum=0,
                maximum=1e15,
            ),
        ),
        required=False,
        repeats="add",
    ),
)

METHOD = Method(
    name="solvency",
    title="Solvency",
    question="How much capital does the plan need to get through a bad year?",
    tables=_TABLES,
    options=SolvencyOptions,
    runner="medactuary.methods.solvency.run",
    quick=lambda inputs, options: False,
    assumptions=(
        "Given the parameters, members are independent.",
        "In the member-year model a member has the whole year of an observed member of like expected cost, "
        "rescaled by branch. Parameter risk is that these donors are only a sample.",
        "In the paper's model a member's episodes are negative binomial, and their branches and costs are "
        "independent. Parameter risk is the error of the coefficients; dispersions stay at their estimates.",
        "The episodes of the data are complete, and next year is like them but for the stated cost trend.",
        "Terms apply in this order: episode, member and branch, annual deductible and coinsurance, "
        "out-of-pocket maxima, annual cap, family cap, specific stop-loss, aggregate stop-loss.",
    ),
    limits=(
        "The model covers one year's reimbursements. It has no reserve, catastrophe, epidemic, expense, "
        "lapse, market, credit or operational risk, and is not an approved internal model.",
        "The standard formula shown is premium and reserve risk for medical expense alone, not the whole "
        "solvency capital requirement.",
        "Without a Pareto tail, the member-year model prices nothing far above the costliest observed year.",
        "Simulation errors measure the calculation, not whether the model is right.",
    ),
    reference=(
        "Baione, Biancalana and De Angelis, A Risk Based approach for the Solvency Capital requirement "
        "for Health Plans."
    ),
    exhibits=(
        "table:benefits",
        "table:annual_terms",
        "table:worked_claim",
        "chart:profit",
        "table:capital",
        "chart:risks",
        "table:stop_loss",
        "table:model_check",
    ),
)
