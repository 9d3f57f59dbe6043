"""The choices that an actuary makes for a solvency run."""

from dataclasses import dataclass
from typing import Any

from medactuary.analysis import Inputs, Options, option, seed_option
from medactuary.methods.solvency.data.exposure import IN_A_YEAR, likely_unit
from medactuary.methods.solvency.data.placeholders import placeholder_values
from medactuary.methods.solvency.report.names import (
    COUNT_MODELS,
    EPISODE_SHARING,
    MODELS,
    RISKS,
    SEVERITY_MODELS,
)
from medactuary.regulation.valuation import rules_option, valuation_option

_DATA = "Data"
_MODEL = "Model"
_RISK = "Trend and target"
_TERMS = "Benefit design and stop-loss"
_FORMULA = "Standard formula"
_SIMULATION = "Simulation"
_MOST_MONEY = 1e15


def _money(label: str, help: str, section: str = "", needs: str = "") -> float | None:
    """An amount that may be blank, and is moot while the option it `needs` is blank."""
    applies = (lambda options: getattr(options, needs) is not None) if needs else None
    return option(
        None, label, help, unit="money", minimum=0, maximum=_MOST_MONEY, section=section, applies=applies
    )


def _equalised_sigma(risk: str) -> float | None:
    words = (
        f"The σ for {risk} risk that an implementing act sets for a recognised equalisation system. "
        "It is held between a third of the standard σ and the standard σ. Blank: the standard σ."
    )
    return option(None, f"Equalisation σ, {risk}", words, unit="%", minimum=0, maximum=1, section=_FORMULA)


def _unit(inputs: Inputs, options: Any) -> str | None:
    tables = (inputs[name] for name in ("members", "portfolio") if name in inputs)
    return next((likely_unit(table) for table in tables if table.has("exposure")), None)


def _unknown(inputs: Inputs, options: Any) -> tuple[float, ...]:
    tables = (inputs[name] for name in ("members", "portfolio") if name in inputs)
    return tuple(value for table in tables for value in placeholder_values(table, options.categorical))


@dataclass(frozen=True)
class SolvencyOptions(Options):
    level: float = option(
        0.995,
        "Confidence level",
        "VaR and ES are given at this level. VaR 99.5% and ES 99% always appear as well.",
        unit="%",
        minimum=0.5,
        maximum=0.9999,
    )
    risks: tuple[str, ...] = option(
        ("process", "parameter"),
        "Risks",
        "Process: chance in the year's episodes. Parameter: error in the fitted coefficients. "
        "Trend: error in next year's level of costs.",
        choices=RISKS,
    )
    model: str = option(
        "episodes",
        "Model of a member's year",
        "The paper draws each episode independently. Whole member-years are drawn from the data, so the "
        "costs of one illness stay together, as annual terms and stop-loss need.",
        choices=MODELS,
        recommended="member-years",
    )
    contribution: float | None = _money(
        "Contribution per member",
        "For a full year, after expenses and any stop-loss premium. "
        "Blank: contributions equal the expected reimbursement, with no margin.",
    )
    own_funds: float | None = _money(
        "Own funds", "What the plan holds to absorb a loss. Blank: no probability of ruin is given."
    )

    tail: str = option(
        "observed",
        "Costliest member-years",
        "As observed, or from a Pareto tail that reaches beyond the data. Without caps the tail is unstable: "
        "use it as a stress test.",
        choices={"observed": "As observed", "pareto": "Pareto tail"},
        section=_MODEL,
        applies=lambda options: options.model == "member-years",
    )
    severity_model: str = option(
        "gamma",
        "Cost of an episode",
        "How costs vary in the paper's model. The model check shows which choice fits your data best.",
        choices=SEVERITY_MODELS,
        section=_MODEL,
    )
    count_model: str = option(
        "three-part",
        "Number of episodes",
        "The paper's one count per member, split into branches, or an independent count for each branch.",
        choices=COUNT_MODELS,
        section=_MODEL,
    )
    curves: str = option(
        "spline",
        "Numeric covariates",
        "A natural cubic spline with up to five knots, or a straight line, on the log scale.",
        choices={"spline": "Spline", "linear": "Linear"},
        section=_MODEL,
    )
    categorical: tuple[str, ...] = option(
        (),
        "Covariates that are codes",
        "The headers of covariates whose numbers stand for categories, such as a region code.",
        section=_MODEL,
    )
    second_opinion: bool = option(
        False,
        "Refit with statsmodels",
        "Fits the same regressions row by row with statsmodels, and compares. A large plan takes a minute.",
        section=_MODEL,
    )

    negative_amounts: str = option(
        "refuse",
        "Negative amounts",
        "A reversal can be left out, or netted against the same member's episodes in its branch.",
        choices={"refuse": "Stop and ask", "net": "Net them", "leave-out": "Leave them out"},
        section=_DATA,
    )
    exposure_unit: str = option(
        "years",
        "Unit of exposure",
        "What the column of time insured counts. A header that says months or days is believed anyway.",
        choices={unit: unit.capitalize() for unit in IN_A_YEAR},
        section=_DATA,
        recommended=_unit,
        recommended_when="months or days where the header or the figures point to them",
    )
    unknown_values: tuple[float, ...] = option(
        (),
        "Numbers that mean not known",
        "Codes such as 999 in a numeric covariate. They are read as blanks, which form a class of their own.",
        section=_DATA,
        recommended=_unknown,
        recommended_when="impossible ages, and codes such as 999 or -1 that stand far from the other values",
    )
    round_bands: bool = option(
        False,
        "Round the bands",
        "Shows actual against expected in bands with round edges, instead of edges at members' own values.",
        section=_DATA,
        recommended=True,
    )

    trend: float = option(
        0.0,
        "Expected cost trend",
        "The change in the cost of an episode from the data to next year, before deductibles and caps.",
        unit="%",
        minimum=-0.9,
        maximum=2,
        section=_RISK,
    )
    trend_sd: float = option(
        0.03,
        "Error in the trend",
        "The standard deviation of next year's cost level, shared by all branches. "
        "One year of data cannot tell it: the default is only an illustration.",
        unit="%",
        minimum=0,
        maximum=0.5,
        section=_RISK,
        applies=lambda options: "trend" in options.risks,
    )
    target_probability: float = option(
        0.05,
        "Target probability of a loss",
        "The report gives the contribution at which a loss is this likely.",
        unit="%",
        minimum=0.0001,
        maximum=0.5,
        section=_RISK,
    )

    episode_sharing: str = option(
        "larger",
        "Member's share of an episode",
        "How a branch's deductible and coinsurance combine. Any copay comes off first.",
        choices=EPISODE_SHARING,
        section=_TERMS,
    )
    annual_deductible: float | None = _money(
        "Annual deductible", "Per member and year, over all branches together. Blank: none.", _TERMS
    )
    family_deductible: float | None = _money(
        "Family deductible",
        "The most that a family bears of its members' annual deductibles; with no annual deductible, one "
        "deductible for the family's year. Blank: none.",
        _TERMS,
    )
    annual_coinsurance: float = option(
        0.0,
        "Annual coinsurance",
        "The member's share of the year's claims above the annual deductible.",
        unit="%",
        minimum=0,
        maximum=1,
        section=_TERMS,
    )
    member_out_of_pocket: float | None = _money(
        "Out-of-pocket maximum, member",
        "The most that a member pays in a year of deductibles, copays and coinsurance. Blank: no maximum.",
        _TERMS,
    )
    family_out_of_pocket: float | None = _money(
        "Out-of-pocket maximum, family", "The same for a family together. Blank: no maximum.", _TERMS
    )
    annual_cap: float | None = _money(
        "Annual cap", "The most paid per member and year, over all branches together. Blank: no cap.", _TERMS
    )
    specific_retention: float | None = _money(
        "Specific stop-loss retention",
        "The reinsurer pays what one member is reimbursed in the year above this. Blank: no cover.",
        _TERMS,
    )
    specific_limit: float | None = _money(
        "Specific stop-loss limit",
        "The most that the reinsurer pays for one member. Blank: no limit.",
        _TERMS,
        needs="specific_retention",
    )
    aggregate_retention: float | None = _money(
        "Aggregate stop-loss retention",
        "The reinsurer pays the plan's total for the year above this amount. Blank: no cover.",
        _TERMS,
    )
    aggregate_limit: float | None = _money(
        "Aggregate stop-loss limit",
        "The most that the reinsurer pays under the aggregate cover. Blank: no limit.",
        _TERMS,
        needs="aggregate_retention",
    )
    worked_claim: float | None = _money(
        "Cost of the worked claim",
        "One claim is taken through the terms, to show how they were understood. Blank: a round sum.",
        _TERMS,
    )
    worked_branch: str = option(
        "",
        "Branch of the worked claim",
        "Blank: the branch that costs most.",
        labels_of=("episodes", "branch"),
        section=_TERMS,
    )

    valuation: str = valuation_option(_FORMULA)
    rules: str = rules_option(_FORMULA)
    next_premium: float | None = _money(
        "Next year's premium", "Earned, net of reinsurance. Blank: the contributions.", _FORMULA
    )
    last_premium: float | None = _money(
        "Last year's premium", "Earned, net of reinsurance. Blank: no more than next year's.", _FORMULA
    )
    future_premium: float | None = _money(
        "Future premiums", "The present value of premiums earned after next year. Blank: none.", _FORMULA
    )
    reserves: float | None = _money(
        "Claims provision", "The best estimate of claims outstanding, net. Blank: none.", _FORMULA
    )
    diversification: float = option(
        1.0,
        "Geographical diversification",
        "The factor DIV of the standard formula; 1 for a plan in one region.",
        minimum=0,
        maximum=1,
        section=_FORMULA,
    )
    equalisation_premium_sigma: float | None = _equalised_sigma("premium")
    equalisation_reserve_sigma: float | None = _equalised_sigma("reserve")

    engine: str = option(
        "fast",
        "Engine",
        "Fast combines simulated families by transform, and hands over if its own checks fail. "
        "Literal simulates whole years, episode by episode.",
        choices={"fast": "Fast", "literal": "Literal simulation"},
        section=_SIMULATION,
    )
    precision: float = option(
        0.005,
        "Target simulation error",
        "The standard error that the fast engine aims for, as a share of the capital.",
        unit="%",
        minimum=0.002,
        maximum=0.05,
        section=_SIMULATION,
        applies=lambda options: options.engine == "fast",
    )
    years: int | None = option(
        None,
        "Years to simulate",
        "For the literal simulation, also after a hand-over. Blank: 2,000 to 200,000, by the plan's size.",
        unit="years",
        minimum=100,
        maximum=1_000_000,
        section=_SIMULATION,
    )
    seed: int = seed_option()
