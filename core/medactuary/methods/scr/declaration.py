"""What the standard formula reads, and what it assumes."""

from typing import Any

from medactuary.analysis import InputTable, Kind, Method, Role
from medactuary.methods.scr.options import MOST_MONEY, ScrOptions
from medactuary.regulation.rule_sets import SEGMENTS


def _number(name: str, help: str, blank: str = "", **details: Any) -> Role:
    """It is optional if a blank has a meaning."""
    usual: dict[str, Any] = {"required": not blank, "minimum": 0, "maximum": MOST_MONEY}
    return Role(name, Kind.NUMBER, help, blank=blank, **usual | details)


def _optional(name: str, title: str, help: str, *roles: Role, **details: Any) -> InputTable:
    details.setdefault("terms", True)
    return InputTable(name, title, help, roles, required=False, **details)


_NOT_ENTERED = "not entered"
_ONE_OF_SEGMENTS = f"One of {', '.join(SEGMENTS)}."
_COUNTRY = Role("country", Kind.LABEL, "Its two-letter code, such as IE, or its English name.")

_SEGMENTS = InputTable(
    "segments",
    "Segments",
    f"One row for each segment that you write: {', '.join(SEGMENTS)}. Amounts are net of reinsurance.",
    (
        Role("segment", Kind.LABEL, _ONE_OF_SEGMENTS, synonyms=("line_of_business", "line", "lob")),
        _number(
            "premium",
            "The premium to be earned in the next 12 months.",
            synonyms=("premiums", "next_premium", "net_premium"),
        ),
        _number(
            "provision",
            "The best estimate of claims outstanding.",
            _NOT_ENTERED,
            synonyms=("claims_provision", "reserve", "reserves"),
        ),
        _number("last_premium", "The premium earned in the last 12 months.", "no more than next year's"),
        _number("future_premium", "The present value of premiums earned after next year.", "none"),
        _number("div", "The factor for geographical diversification.", "1, for one region", maximum=1),
        _number(
            "best_estimate",
            "For the MCR: the best estimate of claims and premium provisions.",
            "as the provision",
            minimum=-MOST_MONEY,
        ),
        _number(
            "written",
            "For the MCR: the premium written in the last 12 months.",
            "as the premium earned",
            minimum=-MOST_MONEY,
            synonyms=("written_premium",),
        ),
        *(
            _number(
                f"equalisation_{risk}_sigma",
                f"The σ for {risk} risk that an implementing act sets for a recognised equalisation system.",
                "the standard σ",
                maximum=1,
            )
            for risk in ("premium", "reserve")
        ),
        _number("cover_reserve", "Adverse development cover: the nominal net reserve covered.", "no cover"),
        _number("cover_attachment", "The claims at which that cover starts to pay.", "no cover"),
        _number("cover_size", "The size of its layer.", "no cover"),
        _number("cover_share", "The share of the layer that is ceded.", "all of it", maximum=1),
        _number("cover_premium", "The additional premium when it pays.", "none", minimum=-MOST_MONEY),
    ),
    repeats="refuse",
    terms=True,
)

_TABLES = (
    _SEGMENTS,
    _optional(
        "lapse",
        "Lapse",
        "One row for each group of policies.",
        Role("group", Kind.LABEL, "Policies that are alike in whether they make a profit."),
        _number(
            "rise",
            "The rise in provisions, without risk margin, if all of them end. Negative if they make a loss.",
            minimum=-MOST_MONEY,
        ),
        repeats="refuse",
    ),
    _optional(
        "accidents",
        "Accidents",
        "One row for each country and scenario: mass, with the benefits of all insured residents added up, "
        "or concentration, with the average benefits per person.",
        Role("scenario", Kind.LABEL, "Either mass or concentration."),
        _COUNTRY,
        _number("death", "The benefit on accidental death.", "none"),
        _number("permanent_disability", "The benefit on permanent disability.", "none"),
        _number("disability_12_months", "The benefit on a disability of 12 months.", "none"),
        _number("medical_treatment", "The cost of treating an accident.", "none"),
        _number("recovery", "From reinsurers, after reinstatement premiums.", "none"),
        _number(
            "persons", "For a concentration: the most insured persons in one building.", "a mass accident"
        ),
    ),
    _optional(
        "pandemic",
        "Pandemic",
        "One row for each country where you cover medical expenses.",
        _COUNTRY,
        _number("persons", "The persons with medical cover for an infection.", "taken from Experience"),
        _number("hospital", "The cost per person who goes to hospital. Without own data: one stay."),
        _number(
            "consultation", "The cost per person who sees a doctor. Without own data: two consultations."
        ),
        _number("no_formal_care", "The cost per person who seeks no formal care.", "none"),
        repeats="refuse",
    ),
    _optional(
        "counterparties",
        "Counterparties",
        "Banks, reinsurers and other type 1 exposures. Give the companies of one group the same name.",
        Role("name", Kind.LABEL, "The counterparty or its group.", synonyms=("counterparty",)),
        _number("cash", "Cash at this bank.", "none"),
        _number("recoverables", "The best estimate of what this reinsurer owes.", "none"),
        _number("risk_mitigation", "The underwriting capital that its treaties save.", "none"),
        _number("collateral", "The risk-adjusted value of its collateral.", "none"),
        Role(
            "collateral_in_full",
            Kind.FLAG,
            "Yes if the collateral does not reduce your claim on an insolvent reinsurer's estate.",
            required=False,
            blank="no",
        ),
        _number(
            "other_loss", "Any other loss given default, such as on derivatives.", "none", synonyms=("lgd",)
        ),
        _number("quality_step", "Its credit quality step, 0 to 6.", "unrated", maximum=6, synonyms=("cqs",)),
        _number(
            "solvency_ratio",
            "For an unrated insurer: such as 1.6 or 160%.",
            "not known",
            maximum=20,
            share=True,
        ),
        Role(
            "category",
            Kind.LABEL,
            "One of sovereign, mcr-breached or, if unrated, bank, equivalent (an insurer in an equivalent "
            "regime) and other.",
            required=False,
            blank="other",
        ),
    ),
    _optional(
        "run_off",
        "Run-off",
        "For the risk margin: one row for each year until the business has run off.",
        _number("year", "0 for the valuation date, then 1, 2 and so on.", maximum=200),
        _number("scr", "The SCR of an undertaking that takes over the business.", required=False),
        _number(
            "best_estimate",
            "In place of the SCR: the net best estimate, by which that of year 0 is scaled.",
            required=False,
            minimum=-MOST_MONEY,
        ),
        _number(
            "spot_rate",
            "The basic risk-free spot rate for that year plus one.",
            minimum=-0.1,
            maximum=0.5,
            share=True,
        ),
        one_of=("scr", "best_estimate"),
    ),
    _optional(
        "premium_history",
        "Premium history",
        "Five or more years of premium and losses, for an undertaking-specific σ.",
        Role("year", Kind.PERIOD, "The accident year.", synonyms=("accident_year",)),
        Role("segment", Kind.LABEL, f"{_ONE_OF_SEGMENTS} Not needed with one segment.", required=False),
        _number("premium", "Premium earned in the year.", synonyms=("premiums", "earned_premium")),
        _number(
            "losses",
            "Payments and the claims provision for the year, as they stood at its end.",
            synonyms=("loss", "incurred", "incurred_claims"),
        ),
        repeats="refuse",
        terms=False,
    ),
    _optional(
        "overrides",
        "Overrides",
        "Constants of the rule set that you replace. The result lists each of them.",
        Role("constant", Kind.LABEL, "Its name in the result table of constants, such as taper."),
        _number("value", "The value to use: 0.05 or 5% for five per cent."),
        Role("reason", Kind.LABEL, "Why, for the reviewer.", required=False, blank="none given"),
        repeats="refuse",
        key=("constant",),
    ),
    _optional(
        "experience",
        "Provision and insured",
        "One row, linked from the Experience tab. It fills blanks; an entered figure wins.",
        _number("provision", "Claims outstanding, for medical expense.", "not known", minimum=-MOST_MONEY),
        _number("insured", "The persons insured, for a pandemic.", "not known"),
        terms=False,
    ),
    _optional(
        "own_model",
        "Own-model capital",
        "Capital, linked from the Solvency tab. It is shown beside premium risk and changes nothing.",
        Role("measure", Kind.LABEL, "VaR or ES."),
        _number("level", "The level of the measure. VaR at 99.5% is the row used.", maximum=1),
        _number("capital", "The measure less the mean.", minimum=-MOST_MONEY),
        _number("std_error", "Its standard error from simulation.", "not known"),
        terms=False,
    ),
)

METHOD = Method(
    name="scr",
    title="SCR",
    question="What are the SCR and MCR under the Solvency II standard formula, and do own funds cover them?",
    tables=_TABLES,
    options=ScrOptions,
    runner="medactuary.methods.scr.run",
    quick=lambda inputs, options: True,
    assumptions=(
        "The business is health insurance that is not similar to life insurance (NSLT).",
        "All amounts are in one currency and one unit.",
        "Market risk, and any SLT health, life and non-life risk, are entered as amounts of capital.",
        "Tax relief is limited to the net deferred tax liability, plus what is entered for future profits.",
        "An equalisation σ applies to the whole of its segment.",
    ),
    limits=(
        "The terms for life and SLT health business in operational risk and in the MCR are left out, as is "
        "the MCR of non-life lines.",
        "No market shock is calculated, and amounts entered for one rule set do not carry over to the other.",
        "There are no ring-fenced funds, matching adjustment, groups or transitional measures.",
        "The forms support a filing. They are not the XBRL return.",
        "The MCR under eu-2027 is provisional: its factors rest on one secondary source.",
    ),
    reference=(
        "Directive 2009/138/EC; Delegated Regulation (EU) 2015/35, as amended by Regulations (EU) 2019/981 "
        "and 2026/269."
    ),
    exhibits=(
        "chart:waterfall",
        *("table:tree", "table:minimum", "table:own_funds", "table:overrides"),
        *("table:rule_sets", "table:causes", "table:own_model"),
        *("table:s_25_01", "table:s_26_04_volumes", "table:s_26_04", "table:s_28_01"),
    ),
)
