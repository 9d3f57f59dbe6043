"""Which method's result tables can be another's input. Methods themselves know nothing of each other."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, eq=False)
class Link:
    source: str
    target: str
    # For each input table of the target, the source's result table. Its columns are named as the roles.
    tables: Mapping[str, str]
    # Options of the target that these tables call for.
    options: Mapping[str, str] = field(default_factory=dict)


LINKS = (
    Link("experience", "credibility", {"experience": "group_experience"}),
    Link("experience", "premium", {"history": "class_history"}),
    Link("experience", "severity", {"costs": "claim_costs"}),
    Link("experience", "solvency", {"members": "member_years", "episodes": "member_episodes"}),
    Link("experience", "equalisation", {"market": "insurer_classes"}),
    Link("experience", "scr", {"experience": "provision"}),
    Link("solvency", "scr", {"own_model": "capital"}),
)
