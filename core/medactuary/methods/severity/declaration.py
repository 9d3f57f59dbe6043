"""What the average-cost method reads, and what the user may choose."""

from dataclasses import dataclass

from medactuary.analysis import Inputs, InputTable, Kind, Method, Options, Role, option, seed_option

LARGEST_AMOUNT = 1e15

COSTS = InputTable(
    "costs",
    "Costs",
    "One row for each claim, stay or patient.",
    (
        Role(
            "cost",
            Kind.NUMBER,
            "The cost as it was recorded.",
            synonyms=("costs", "amount", "claim amount", "claim cost", "claim size", "loss", "severity"),
            blank="not known, so the row is left out",
            adds=True,
            maximum=LARGEST_AMOUNT,
        ),
        Role(
            "group",
            Kind.LABEL,
            "A diagnosis, stage, provider or age band. Each group is analysed on its own.",
            required=False,
            synonyms=("cost group", "diagnosis", "stage", "drg"),
        ),
        Role(
            "limit",
            Kind.NUMBER,
            "The most that the policy pays. A cost that reaches it is capped.",
            required=False,
            synonyms=("policy limit", "benefit limit", "sum insured"),
            blank="unlimited",
            minimum=0,
        ),
        Role(
            "capped",
            Kind.FLAG,
            "Yes where the true cost is more than the recorded one. It overrides the limit.",
            required=False,
            synonyms=("censored", "is capped", "limit reached"),
            blank="the limit decides",
        ),
    ),
    member_level=True,
    whole_claims=True,
)


@dataclass(frozen=True)
class SeverityOptions(Options):
    level: float = option(
        0.95,
        "Confidence level",
        "How often an interval is meant to hold the true average cost.",
        unit="%",
        minimum=0.5,
        maximum=0.9999,
    )
    tail: str = option(
        "lognormal",
        "Capped costs and limits",
        "The observed costs need no model up to the highest cap. Beyond it, five tails give a range.",
        choices={"lognormal": "One lognormal", "spliced": "Observed costs, then several tails"},
        applies=lambda options: options.threshold is None,
        recommended="spliced",
    )
    fit: str = option(
        "censored",
        "Fit the lognormal to",
        "The rows behind the correction of capped costs and the price of limits.",
        choices={"censored": "Every row, allowing for capping", "unlimited": "Unlimited policies only"},
        applies=lambda options: not options.spliced,
    )
    limits: tuple[float, ...] = option(
        (),
        "Limits to price",
        "Each gets a limited expected value and an increased-limit factor. Blank takes round amounts "
        "that span the costs.",
        unit="money",
        minimum=1e-6,
        maximum=LARGEST_AMOUNT,
    )
    base_limit: float | None = option(
        None,
        "Base limit",
        "The limit whose factor is 1. Blank takes the lowest limit priced.",
        unit="money",
        minimum=1e-6,
        maximum=LARGEST_AMOUNT,
    )
    study: str = option(
        "off",
        "Coverage study",
        "Simulate lognormal samples to see how often each interval really holds the mean, and how wide it "
        "is.",
        choices={"off": "Off", "own": "At my own n and σ", "grid": "The paper's whole grid"},
    )
    negatives: str = option(
        "refuse",
        "Negative costs",
        "A negative cost is usually a reversal. Leaving it out keeps the cost that it reversed.",
        choices={"refuse": "Stop and show the first", "leave-out": "Leave them out"},
        section="Data",
    )
    threshold: float | None = option(
        None,
        "Deductible or threshold",
        "Costs were recorded only above this amount. Averages and prices are then per recorded cost.",
        unit="money",
        minimum=1e-6,
        maximum=LARGEST_AMOUNT,
        section="Data",
    )
    recorded: str = option(
        "in-full",
        "Costs above it are recorded",
        "A file of large claims gives each in full. Payments under a deductible are net of it.",
        choices={"in-full": "In full", "net": "Less the deductible"},
        section="Data",
        applies=lambda options: options.threshold is not None,
    )
    study_size: int | None = option(
        None,
        "Sample size n",
        "The size of the simulated samples. Blank takes each group's own.",
        unit="costs",
        minimum=2,
        maximum=1_000_000,
        section="Coverage study",
        applies=lambda options: options.study == "own",
    )
    study_sigma: float | None = option(
        None,
        "Spread σ",
        "The standard deviation of the simulated log costs. Blank takes each group's own.",
        minimum=0.01,
        maximum=5,
        section="Coverage study",
        applies=lambda options: options.study == "own",
    )
    replicates: int = option(
        1000,
        "Replicates",
        "Samples simulated for each n and σ. With 1,000, a coverage of 95% is known to about 0.7 points.",
        unit="samples",
        minimum=100,
        maximum=100_000,
        section="Coverage study",
        applies=lambda options: options.study != "off",
    )
    bootstrap: str = option(
        "auto",
        "Bootstrap intervals",
        "Past 25,000 costs or 100 groups, the automatic choice leaves out the eight bootstrap intervals and "
        "the check that resamples your costs, so that the answer comes at once.",
        choices={"auto": "Unless the data are large", "always": "Always", "never": "Never"},
        section="Simulation",
    )
    resamples: int = option(
        5000,
        "Resamples",
        "Bootstrap resamples behind each interval. More make the limits steadier.",
        unit="resamples",
        minimum=200,
        maximum=200_000,
        section="Simulation",
        applies=lambda options: options.bootstrap != "never",
    )
    seed: int = seed_option()

    @property
    def spliced(self) -> bool:
        """Costs above a threshold are not lognormal, even if all costs are."""
        return self.tail == "spliced" or self.threshold is not None


def _quick(inputs: Inputs, options: SeverityOptions) -> bool:
    costs = inputs["costs"]
    groups = len(costs.labels("group")) if costs.has("group") else 1
    if options.study != "off" or groups > 20:
        return False
    if options.bootstrap == "never":
        return len(costs) <= 200_000
    return options.level <= 0.995 and (len(costs) + 200 * groups) * options.resamples <= 20_000_000


METHOD = Method(
    name="severity",
    title="Average cost",
    question="What does a case cost on average, how sure is that, and what do policy limits hide?",
    tables=(COSTS,),
    options=SeverityOptions,
    runner="medactuary.methods.severity.run",
    quick=_quick,
    assumptions=(
        "Within a group, costs are independent draws from one distribution, at one price level.",
        "The Cox, Land, parametric and profile-likelihood intervals take that distribution to be lognormal.",
        "The correction of capped costs and the price of limits rest on that lognormal, or on the observed "
        "costs up to the highest cap and the median of five tails beyond it, as the settings say.",
        "A policy's limit says nothing about how costly its claims are.",
        "A capped cost is known only to be at least the amount recorded.",
    ),
    limits=(
        "Averages are per cost above zero: zero, negative and blank costs are left out.",
        "Averages and prices leave out costs that never reached the file, such as those below a deductible.",
        "No method recovers an unlimited mean from one cap: beyond it, every figure is a model's.",
        "Standard errors and intervals do not cover trend, late claims or a tail unlike those fitted.",
    ),
    reference="Amorim, Fernandes and Alpuim (2019), Lognormal Distribution in Health Insurance: Interval "
    "Estimation Methods for the Average Cost and Correction of Truncated Values, "
    "doi:10.17706/ijapm.2019.9.2.101-110.",
    exhibits=("table:averages", "chart:averages", "chart:tails", "table:limits", "chart:mean_excess"),
)
