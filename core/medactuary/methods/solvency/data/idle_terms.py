"""Terms that are set but cannot act as the user will expect."""

from collections.abc import Iterator
from math import inf

import numpy as np

from medactuary.analysis import Inputs, Notice, Place, listed
from medactuary.methods.solvency.data.benefits import HIGH_COINSURANCE
from medactuary.methods.solvency.model.plan import Plan
from medactuary.methods.solvency.model.terms import Terms


def idle_terms(inputs: Inputs, plan: Plan, branches: tuple[str, ...]) -> Iterator[Notice]:
    terms, largest_family = plan.terms, int(np.diff(plan.starts).max())
    by_branch = inputs["benefits"].place if "benefits" in inputs else Place(option="annual_cap")
    if plan.pays_nothing:
        text = "Under these terms the plan pays nothing. Check the deductibles, coinsurance and caps."
        yield Notice("nothing-paid", "warning", text, by_branch)
        return
    for_families = {
        "family cap": np.isfinite(terms.family_cap).any(),
        "family deductible": terms.annual.family_deductible,
        "family's out-of-pocket maximum": terms.annual.family_out_of_pocket < inf,
    }
    if largest_family == 1 and (given := [name for name, is_set in for_families.items() if is_set]):
        table = inputs.get("portfolio", inputs["members"])
        why = "No two members share a family" if table.has("family") else "The members have no family column"
        text = f"{why}, so the {' and the '.join(given)} can act only on each member alone. "
        text += "Map the column that ties a family together."
        yield Notice("terms-without-families", "warning", text, table.place)
    beyond = np.isfinite(terms.family_cap) & (terms.family_cap >= largest_family * terms.member_cap)
    if beyond.any() and largest_family > 1:
        names = listed(branches[at] for at in np.flatnonzero(beyond))
        text = f"No family can reach the family cap of {names}: the cap per member stops it first."
        yield Notice("term-cannot-act", "warning", text, by_branch)
    for option, text in _idle_annual_terms(terms, largest_family):
        yield Notice("term-cannot-act", "warning", text, Place(option=option))
    if 0.5 < terms.annual.coinsurance < 1:
        yield Notice("high-coinsurance", "warning", HIGH_COINSURANCE, Place(option="annual_coinsurance"))


def _idle_annual_terms(terms: Terms, largest_family: int) -> Iterator[tuple[str, str]]:
    """Each option that cannot act, and why."""
    annual = terms.annual
    own, family = annual.member_out_of_pocket, annual.family_out_of_pocket
    by_branch = np.any([terms.copay, terms.deductible, terms.coinsurance, terms.member_deductible])
    if annual.limits_sharing and not (annual.shares_cost or by_branch):
        text = "The out-of-pocket maximum has no deductible, copay or coinsurance to limit. It lifts no cap."
        yield "member_out_of_pocket" if own < inf else "family_out_of_pocket", text
    if family <= own < inf:
        text = "The member's out-of-pocket maximum cannot act: the family's is no higher."
        yield "member_out_of_pocket", text
    if largest_family > 1 and largest_family * own <= family < inf:
        text = "The family's out-of-pocket maximum cannot act: no family's members' maxima add up to more."
        yield "family_out_of_pocket", text
    if annual.deductible > min(own, family):
        text = "The annual deductible cannot act in full: it is above the out-of-pocket maximum."
        yield "annual_deductible", text
    if largest_family > 1 and 0 < largest_family * annual.deductible <= (annual.family_deductible or 0):
        text = "The family deductible cannot act: no family's annual deductibles add up to more."
        yield "family_deductible", text
    capped = np.minimum(terms.member_cap, terms.family_cap).sum()
    if capped <= annual.cap < inf:
        yield "annual_cap", "The annual cap cannot act: the caps of the branches add up to no more."
    if min(capped, annual.cap) <= annual.specific.retention < inf:
        text = "The specific stop-loss can never pay: the caps keep every member within its retention."
        yield "specific_retention", text
