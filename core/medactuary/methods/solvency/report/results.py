"""All that a run has found."""

from collections.abc import Mapping
from dataclasses import dataclass

from medactuary.analysis import Notice
from medactuary.methods.solvency.data.records import Records
from medactuary.methods.solvency.model.engines import Effort, Simulation
from medactuary.methods.solvency.model.measures import Outcome, Questions
from medactuary.methods.solvency.model.model_check import ModelCheck
from medactuary.methods.solvency.model.plan import Plan
from medactuary.methods.solvency.model.risks import Risks
from medactuary.methods.solvency.model.standard_formula import Formula, History
from medactuary.methods.solvency.model.three_part import CostModel, CountModel

# The names of a count model and a cost model.
Choice = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Basis:
    """The data, the fits and the plan: all that an engine starts from."""

    records: Records
    used: Choice
    counts: CountModel
    costs: CostModel
    plan: Plan
    risks: Risks
    questions: Questions
    effort: Effort
    history: History | None
    notices: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class Results(Basis):
    simulation: Simulation
    formula: Formula
    model_checks: Mapping[Choice, ModelCheck]

    @property
    def outcome(self) -> Outcome:
        return self.simulation.outcome
