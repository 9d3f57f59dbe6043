"""All that a run has found."""

from dataclasses import dataclass
from datetime import date

from medactuary.analysis import Notice
from medactuary.methods.solvency.data.records import Records
from medactuary.methods.solvency.model.comparison import (
    MEMBER_YEARS,
    Choice,
    Comparison,
    Models,
    SamplingErrors,
)
from medactuary.methods.solvency.model.engines import Effort, Simulation
from medactuary.methods.solvency.model.measures import Outcome, Questions
from medactuary.methods.solvency.model.member_years.plan import DonorPlan
from medactuary.methods.solvency.model.plan import Plan
from medactuary.methods.solvency.model.risks import Risks
from medactuary.methods.solvency.model.second_opinion import Opinion
from medactuary.methods.solvency.model.standard_formula import Formula, History
from medactuary.methods.solvency.model.three_part import CostModel, CountModel


@dataclass(frozen=True, eq=False)
class Basis:
    """The data, the fits and the plan: all that an engine starts from."""

    records: Records
    # The paper's model as chosen. It is always fitted, if only to be compared with.
    paper: Choice
    counts: CountModel
    costs: CostModel
    plan: Plan
    risks: Risks
    questions: Questions
    effort: Effort
    history: History | None
    valuation: date | None
    notices: tuple[Notice, ...]

    @property
    def used(self) -> Choice:
        return MEMBER_YEARS if isinstance(self.plan, DonorPlan) else self.paper


@dataclass(frozen=True, eq=False)
class Answer(Basis):
    """Enough for the headlines."""

    simulation: Simulation
    formula: Formula

    @property
    def outcome(self) -> Outcome:
        return self.simulation.outcome

    @property
    def premium_is_simulated(self) -> bool:
        """Without a premium or contribution of the user's, the formula's volume is the simulated mean."""
        return self.formula.given.next_premium is None and self.questions.contributions is None


@dataclass(frozen=True)
class Showing:
    """The user's choices that change no figure of the answer."""

    round_bands: bool
    worked_branch: int | None
    worked_claim: float | None


@dataclass(frozen=True, eq=False)
class Results(Answer):
    models: Models
    comparison: Comparison
    sampling: SamplingErrors
    opinions: tuple[Opinion, ...]
    showing: Showing
