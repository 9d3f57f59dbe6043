"""One invented claim, taken through the terms by the code that prices the plan."""

from dataclasses import replace
from math import inf

import numpy as np

from medactuary.methods.solvency.model.terms import Terms

# In the order in which they act.
STEPS = (
    "copay",
    "deductible",
    "coinsurance",
    "episode_cap",
    "member_deductible",
    "member_cap",
    "annual_deductible",
    "family_deductible",
    "annual_coinsurance",
    "member_out_of_pocket",
    "family_out_of_pocket",
    "annual_cap",
    "family_cap",
    "specific",
)


def usual_claim(terms: Terms, branch: int, mean_cost: float) -> float:
    """A power of ten that is well above the mean cost and the deductibles."""
    annual = terms.annual
    least = terms.copay[branch] + terms.deductible[branch] + terms.member_deductible[branch]
    least += annual.deductible or annual.family_deductible or 0
    return float(10 ** np.ceil(np.log10(2 * max(least, mean_cost))))


def worked_claim(terms: Terms, branch: int, cost: float) -> dict[str, float]:
    """What the plan bears after each term that is set, for a member alone who has no other claim."""
    none, unlimited = np.zeros(len(terms.copay)), np.full(len(terms.copay), inf)
    so_far = Terms(none, none, unlimited, none, unlimited, unlimited, none, in_turn=terms.in_turn)
    found = {}
    for step in STEPS:
        if hasattr(terms, step):
            value = getattr(terms, step)
            is_set, so_far = value[branch] != getattr(so_far, step)[branch], replace(so_far, **{step: value})
        else:
            name = step.removeprefix("annual_")
            annual = replace(so_far.annual, **{name: getattr(terms.annual, name)})
            is_set, so_far = annual != so_far.annual, replace(so_far, annual=annual)
        if is_set:
            claims, covered = np.zeros((2, len(none), 1))
            claims[branch], covered[branch] = (
                each(branch, np.array([cost])) for each in (so_far.claims, so_far.covered)
            )
            found[step] = float(so_far.settle(claims, np.zeros(1, dtype=np.int64), covered)[1].sum())
    return found
