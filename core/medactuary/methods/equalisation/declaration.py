"""The tables that risk equalisation reads, and its options."""

from dataclasses import dataclass, replace

from medactuary.analysis import Inputs, InputTable, Kind, Method, Options, Role, option
from medactuary.methods.equalisation.data.units import likely_unit
from medactuary.methods.equalisation.report.names import SCHEMES

_LARGEST = 1e15

_INSURER = Role(
    "insurer",
    Kind.LABEL,
    "The insurer or fund.",
    synonyms=("fund", "health_fund", "sickness_fund", "carrier", "company", "issuer", "insurer_name"),
)
_CLASS = Role(
    "class",
    Kind.LABEL,
    "The risk class that contributions may not depend on: one column, or several such as sex and age band.",
    synonyms=("risk_class", "age_class", "age_band", "age_group", "sex", "gender"),
    many=True,
)
_YEAR = Role(
    "year",
    Kind.PERIOD,
    "The year. Each is equalised on its own; two or more allow credibility rates.",
    required=False,
    synonyms=("period", "calendar_year", "financial_year"),
)
_BENEFITS = Role(
    "benefits",
    Kind.NUMBER,
    "The total of benefits paid or incurred.",
    synonyms=("benefits_paid", "claims_paid", "claim_amount", "spending", "amount", "paid"),
    minimum=-_LARGEST,
    maximum=_LARGEST,
    adds=True,
)

MARKET = InputTable(
    "market",
    "Market",
    "One row for each insurer, risk class and year.",
    (
        _INSURER,
        _CLASS,
        Role(
            "exposure",
            Kind.NUMBER,
            "The person-years covered, or the member months if that is the unit of exposure.",
            synonyms=("person_years", "member_years", "members", "enrollees", "insured", "persons", "lives"),
            minimum=0,
            maximum=_LARGEST,
        ),
        _BENEFITS,
        _YEAR,
        Role(
            "rating_class",
            Kind.LABEL,
            "What contributions may depend on, such as the region. It adds partial community rating.",
            required=False,
            synonyms=("rating_area", "rating_group"),
        ),
    ),
    repeats="add",
)

TREATMENTS = InputTable(
    "treatments",
    "Treatments",
    "One row for each insurer, risk class and treatment. It adds the usage and mixed schemes.",
    (
        _INSURER,
        replace(_CLASS, help="The risk class; without it, all classes are taken together.", required=False),
        Role("treatment", Kind.LABEL, "The treatment or diagnosis group.", synonyms=("drg", "procedure")),
        Role(
            "episodes",
            Kind.NUMBER,
            "The number of episodes paid for.",
            synonyms=("admissions", "separations", "cases"),
            minimum=0,
            maximum=_LARGEST,
        ),
        replace(_BENEFITS, help="The total paid for these episodes."),
        replace(_YEAR, help="The year; without it, the same treatments stand for every year."),
    ),
    required=False,
    repeats="add",
)

WEIGHTS = InputTable(
    "weights",
    "Weights",
    "How much each chance of arbitrage matters, where the paper's weights by membership will not do.",
    (
        _INSURER,
        Role(
            "other_insurer",
            Kind.LABEL,
            "The other insurer of a pair, for the pairwise schemes. One row serves both directions.",
            required=False,
            synonyms=("other_fund", "competitor"),
            blank="the market, for the market schemes",
        ),
        replace(_CLASS, help="The risk class that the row is for.", required=False, blank="every class"),
        replace(_YEAR, help="The year that the row is for.", blank="every year"),
        Role(
            "factor",
            Kind.NUMBER,
            "Multiplies the paper's weight; what is not listed keeps a factor of 1.",
            required=False,
            synonyms=("multiplier",),
            minimum=0,
            maximum=_LARGEST,
        ),
        Role(
            "weight",
            Kind.NUMBER,
            "Replaces the paper's weight; what is not listed has no weight.",
            required=False,
            minimum=0,
            maximum=_LARGEST,
        ),
    ),
    required=False,
    one_of=("factor", "weight"),
)

PARAMETERS = InputTable(
    "parameters",
    "Structural parameters",
    "Credibility parameters to use as given, one value a row. Any that are left out are estimated.",
    (
        Role("parameter", Kind.LABEL, "One of eta, phi, lambda and T."),
        replace(_CLASS, help="The risk class, named as in the market."),
        replace(
            _CLASS,
            name="other_class",
            help="For a covariance in lambda, the second class. A pair that is not listed has none.",
            required=False,
            synonyms=(),
            blank="the same class",
        ),
        replace(_YEAR, help="The year, for T only.", blank="not a row of T"),
        Role("value", Kind.NUMBER, "The value. Phi and lambda are variances.", minimum=-1e30, maximum=1e30),
    ),
    required=False,
)


@dataclass(frozen=True)
class EqualisationOptions(Options):
    scheme: str = option(
        "market-empirical",
        "Scheme that settles",
        "Every scheme that the data allow is computed. The settlement and the statements follow this one.",
        choices=SCHEMES,
    )
    settlement_year: str | None = option(
        None,
        "Year to settle",
        "Every year is computed. The settlement and the statements are for this one; blank is the latest.",
        labels_of=("market", "year"),
    )
    pooled_classes: tuple[str, ...] = option(
        (),
        "Pooled classes",
        "The classes whose benefits all insurers share, by total membership, in the pooled-classes scheme.",
        labels_of=("market", "class"),
    )
    closed_funds: tuple[str, ...] = option(
        (),
        "Closed funds",
        "Insurers that outsiders cannot join. Arbitrage between two of them carries no weight.",
        labels_of=("market", "insurer"),
    )
    usage_share: float = option(
        0.5,
        "Weight of usage in the mixed scheme",
        "The share of all weight that goes to cost per episode; the rest goes to cost per person. "
        "It matters only with a table of treatments.",
        unit="%",
        minimum=0,
        maximum=1,
        section="Treatments",
    )
    iterations: int = option(
        300,
        "Most iterations",
        "Where De Vylder's iteration for Λ gives up, and says so, if it has not converged.",
        minimum=1,
        maximum=10_000,
        section="Credibility",
    )
    later_years: bool = option(
        True,
        "Use the years after the one settled",
        "Without them, a year is settled as it could have been at the time, and stays so as years are added.",
        section="Data",
        recommended=False,
    )
    exposure_unit: str = option(
        "years",
        "Unit of exposure",
        "What the market's exposure counts. Results are per person-year either way.",
        choices={"years": "Person-years", "months": "Member months"},
        section="Data",
        recommended=lambda inputs, options: likely_unit(inputs["market"]),
        recommended_when="Months, if the column's header says so.",
    )
    confirmed_insurers: tuple[str, ...] = option(
        (),
        "Insurers whose figures are confirmed",
        "Their cells are not listed as suspect, however far they lie from last year and the market.",
        labels_of=("market", "insurer"),
        section="Data",
    )


def _quick(inputs: Inputs, options: EqualisationOptions) -> bool:
    return sum(map(len, inputs.values())) <= 20_000 and len(inputs["market"].labels("class")) <= 40


METHOD = Method(
    name="equalisation",
    title="Equalisation",
    question="Who pays whom, so that no insurer gains or loses by the mix of its members?",
    tables=(MARKET, TREATMENTS, WEIGHTS, PARAMETERS),
    options=EqualisationOptions,
    runner="medactuary.methods.equalisation.run",
    quick=_quick,
    assumptions=(
        "Contributions are community rated and follow each insurer's benefit cost after equalisation.",
        "Within a risk class, insurers differ in cost because of their benefits, not their members' risk.",
        "For credibility rates, an insurer's benefit level in each class is constant over the years, "
        "apart from the inflation of that class in the whole market.",
        "A positive transfer is paid into the scheme. Each year balances on its own.",
    ),
    limits=(
        "Risk that the classes do not capture stays unequalised.",
        "Expenses, investment income and members' response to prices are outside the model.",
        "Screening finds figures that are far out of line. It cannot find a small error, or one that all "
        "insurers make.",
        "These are the paper's schemes, not the statutory formula of any country.",
    ),
    reference="Neuhaus, W. (1995). Community rating and equalisation. ASTIN Bulletin.",
    exhibits=(
        "table:settlement",
        "chart:transfers",
        "chart:unit_costs",
        "table:suspects",
        "chart:arbitrage",
        "chart:payback",
    ),
)
