"""The tables and options of the Bayesian premium."""

from dataclasses import dataclass
from operator import attrgetter

from medactuary.analysis import Inputs, InputTable, Kind, Method, Options, Role, option, seed_option
from medactuary.methods.premium.data.seasons import MOST_SEASONS, seasons_of
from medactuary.methods.premium.report.names import APPROACHES

CURVES = {
    "logistic": "Logistic",
    "gompertz": "Gompertz",
    "modified-exponential": "Modified exponential",
    "constant": "Constant",
    "recent": "Recent trend, damped",
}

_CLASS = Role(
    "class",
    Kind.LABEL,
    "The rating class, such as an age band. Without it, the plan is one class.",
    required=False,
    synonyms=("age class", "age band", "age group", "rating class", "risk class"),
)
_PERIOD = Role("period", Kind.PERIOD, "The month, quarter or year.", synonyms=("month", "quarter", "year"))
_INSURED = Role(
    "insured",
    Kind.NUMBER,
    "People insured in the class during the period.",
    synonyms=("insureds", "members", "persons", "lives", "enrollees", "population", "exposure"),
    minimum=0,
    maximum=1e10,
)

HISTORY = InputTable(
    "history",
    "Claims history",
    "One row for each period, and for each class and service if there are several.",
    (
        _CLASS,
        _PERIOD,
        _INSURED,
        Role(
            "claims",
            Kind.NUMBER,
            "The number of claims. Without it, only the calibrated approach is used.",
            required=False,
            synonyms=("claim count", "claims count", "number of claims", "number of losses"),
            minimum=0,
            maximum=1e11,
        ),
        Role(
            "amount",
            Kind.NUMBER,
            "What the claims cost in all. A correction may make it negative.",
            synonyms=(
                *("claim amount", "claims amount", "total amount", "total cost", "aggregate loss"),
                *("paid amount", "incurred claims", "spending"),
            ),
            adds=True,
            minimum=-1e18,
            maximum=1e18,
        ),
        Role(
            "service",
            Kind.LABEL,
            "The kind of care. The same people are insured for every service.",
            required=False,
            synonyms=("branch", "service type", "service category", "type of service"),
        ),
        Role(
            "completion",
            Kind.NUMBER,
            "The share of the final cost known so far, such as 85%. Amount and claims are divided by it.",
            required=False,
            synonyms=(
                *("completion factor", "completion ratio", "completion rate", "completeness"),
                *("% complete", "complete %", "percent complete", "percentage complete", "pct complete"),
                *("% completion", "completion %", "completion pct", "% developed", "percent developed"),
            ),
            blank="complete",
            minimum=0,
            maximum=2,
            weighted_by="amount",
            share=True,
        ),
    ),
    repeats="add",
    # Each row must be divided by its own completion factor, so the method adds those that differ in it.
    key=("class", "period", "service", "completion"),
)
PLAN = InputTable(
    "plan",
    "Membership plan",
    "The people you expect to insure in each class and future period. It replaces the growth curve.",
    (_CLASS, _PERIOD, _INSURED),
    required=False,
    repeats="add",
)


_SIMULATES = attrgetter("simulates")


def _grows(options: "PremiumOptions") -> bool:
    return options.simulates and options.growth not in ("constant", "recent")


def _yearly_horizon(inputs: Inputs, options: "PremiumOptions") -> int | None:
    return 1 if inputs["history"].timelines["period"].per_year == 1 else None


def _growth_without_plan(inputs: Inputs, options: "PremiumOptions") -> str | None:
    return "recent" if options.simulates and "plan" not in inputs else None


def _calendar_seasons(inputs: Inputs, options: "PremiumOptions") -> int | None:
    return seasons_of(inputs["history"].timelines["period"]) if "calibrated" in options.approaches else None


def _stands_alone(options: "PremiumOptions") -> bool:
    return options.simulates and not options.pools


@dataclass(frozen=True)
class PremiumOptions(Options):
    horizon: int = option(
        3,
        "Horizon",
        "How many future periods the premium covers.",
        unit="periods",
        minimum=1,
        maximum=600,
        recommended=_yearly_horizon,
        recommended_when="1 for yearly data",
    )
    level: float = option(
        0.975,
        "Level",
        "The chance that the premium covers the cost. Bands run from 100% less this level up to it.",
        unit="%",
        minimum=0.5,
        maximum=0.9999,
    )
    approaches: tuple[str, ...] = option(
        tuple(APPROACHES),
        "Approaches",
        "The paper's three, and the calibrated one, which lets costs move from period to period.",
        choices=APPROACHES,
        recommended=("calibrated",),
    )
    growth: str = option(
        "logistic",
        "Growth curve",
        "How the number insured in each class develops, unless a membership plan is given.",
        choices=CURVES,
        applies=_SIMULATES,
        recommended=_growth_without_plan,
        recommended_when="recent, unless a membership plan is given",
    )
    seasons: int = option(
        1,
        "Seasons in a year",
        "The calibrated approach learns an effect for each: 4 for quarters, 12 for months, 1 for none.",
        minimum=1,
        maximum=MOST_SEASONS,
        applies=lambda options: "calibrated" in options.approaches,
        recommended=_calendar_seasons,
        recommended_when="the periods in a year, for more than a year of months, quarters or half-years",
    )
    leave_out: tuple[str, ...] = option(
        (),
        "Periods left out",
        "Periods whose rows are not to be used, such as one that is incomplete.",
        labels_of=("history", "period"),
    )

    prior: str = option(
        "independent",
        "Prior for the classes",
        "Under the hierarchical prior, thin classes borrow frequency and claim size from the rest.",
        choices={"independent": "Independent", "hierarchical": "Hierarchical"},
        section="Priors for claims",
        applies=_SIMULATES,
    )
    prior_claims: float = option(
        0.5,
        "Prior claims",
        "Each class starts as if it had seen this many claims of each service in the prior exposure.",
        unit="claims",
        minimum=0.001,
        maximum=1e9,
        section="Priors for claims",
        applies=attrgetter("uses_frequency_prior"),
    )
    prior_exposure: float = option(
        0.001,
        "Prior exposure",
        "The exposure in which the prior claims were seen. The larger both are, the more the prior counts.",
        unit="insured-periods",
        minimum=1e-6,
        maximum=1e10,
        section="Priors for claims",
        applies=attrgetter("uses_frequency_prior"),
    )
    prior_size: float | None = option(
        None,
        "Prior claim size",
        "The average claim expected before a class's own are seen. Blank is the service's average.",
        unit="money",
        minimum=1e-6,
        maximum=1e15,
        section="Priors for claims",
    )
    prior_size_weight: float = option(
        1.0,
        "Weight of the prior claim size",
        "How many claims the prior claim size counts for.",
        unit="claims",
        minimum=0.001,
        maximum=1e9,
        section="Priors for claims",
        applies=_stands_alone,
    )
    prior_class_spread: float = option(
        0.5,
        "Prior spread between classes",
        "The coefficient of variation expected between classes. The data move it freely.",
        unit="%",
        minimum=0.01,
        maximum=2,
        section="Priors for claims",
        applies=lambda options: options.pools,
    )

    prior_insured_spread: float = option(
        2.0,
        "Prior spread of the number insured",
        "The standard deviation, in logarithms, of the curve's first and last value about the class average.",
        minimum=0.05,
        maximum=3,
        section="Priors for growth",
        applies=lambda options: options.simulates and options.growth != "recent",
    )
    prior_speed: float = option(
        1.0,
        "Prior speed of levelling off",
        "At 1, about 63% of all growth is over when the history ends; at 3, 95%; at 0.1, 10%.",
        minimum=0.01,
        maximum=20,
        section="Priors for growth",
        applies=_grows,
    )
    prior_speed_spread: float = option(
        1.5,
        "Prior spread of that speed",
        "The standard deviation of the logarithm of the speed.",
        minimum=0.05,
        maximum=3,
        section="Priors for growth",
        applies=_grows,
    )
    prior_noise: float = option(
        0.01,
        "Prior noise about the curve",
        "The standard deviation of the number insured about the curve, as a share of the class's average.",
        unit="%",
        minimum=0.0001,
        maximum=1,
        section="Priors for growth",
        applies=_SIMULATES,
    )
    prior_noise_weight: float = option(
        2.0,
        "Weight of the prior noise",
        "How many periods the prior noise counts for.",
        unit="periods",
        minimum=1,
        maximum=1000,
        section="Priors for growth",
        applies=_SIMULATES,
    )

    backtest_after: int | None = option(
        None,
        "Periods before the first test",
        "Blank is 6, or half of a history shorter than 12 periods.",
        unit="periods",
        minimum=2,
        maximum=1200,
        section="Backtest",
    )
    backtest_horizon: int = option(
        1,
        "Periods in each test",
        "Each test forecasts the cost per insured over this many periods.",
        unit="periods",
        minimum=1,
        maximum=60,
        section="Backtest",
    )
    backtest_most: int = option(
        36,
        "Most tests",
        "Only this many of the latest periods are tested; 0 leaves the backtest out.",
        unit="tests",
        minimum=0,
        maximum=1200,
        section="Backtest",
    )

    chains: int = option(
        4,
        "Chains",
        "Markov chains, each from a starting point of its own.",
        minimum=2,
        maximum=8,
        section="Simulation",
        applies=_SIMULATES,
    )
    draws: int = option(
        5000,
        "Draws per chain",
        "Four times as many halve the simulation error.",
        minimum=20,
        maximum=250_000,
        section="Simulation",
        applies=_SIMULATES,
    )
    export_draws: bool = option(
        False,
        "Export the draws",
        "Adds a table with every draw of the costs and the parameters.",
        section="Simulation",
        applies=_SIMULATES,
    )
    seed: int = seed_option()

    @property
    def simulates(self) -> bool:
        return "full" in self.approaches or "calibrated" in self.approaches

    @property
    def pools(self) -> bool:
        return self.simulates and self.prior == "hierarchical"

    @property
    def uses_frequency_prior(self) -> bool:
        return "semi-predictive" in self.approaches or _stands_alone(self)


METHOD = Method(
    name="premium",
    title="Premium",
    question="What premium per insured will cover the coming periods' claims, and how sure can we be?",
    tables=(HISTORY, PLAN),
    options=PremiumOptions,
    runner="medactuary.methods.premium.run",
    quick=lambda inputs, options: not options.simulates and len(inputs["history"]) <= 5000,
    assumptions=(
        "The premium is a quantile of claims cost per insured per period, before expenses and profit.",
        "Each period's claims are complete, or completed by the factors given.",
        "The same people are insured for every service.",
        "Normal, semi-predictive and full: claim counts are Poisson at a rate that never changes, and "
        "classes and services are independent. Claim sizes are exponential, or fixed if semi-predictive.",
        "Calibrated: all classes and services share a drifting level, a trend, a period effect and any "
        "seasons, and each class has a drift and extra noise of its own.",
        "Without a membership plan, the normal and semi-predictive approaches hold the number insured at its "
        "last value, and the other two follow the growth curve.",
    ),
    limits=(
        "Only the calibrated approach has a trend in cost, and seasons, which are the same for every class.",
        "The paper's growth curves take the classes as independent, so the total's band can be narrow.",
        "The backtest takes the number insured as known, so it tests costs and not the growth curve.",
        "At most 500 classes, 2,000 pairs of class and service, 1,200 periods and 1,000,000 cells in all.",
    ),
    reference=(
        "Migon, H. S. and Penna, E. M. O. (2006). Bayesian analysis of a health insurance model. "
        "Journal of Actuarial Practice."
    ),
    exhibits=(
        "table:premiums",
        "chart:cost",
        "table:seasons",
        "table:backtest",
        "chart:backtest",
        "table:suspects",
    ),
)
