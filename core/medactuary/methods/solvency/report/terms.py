"""The benefit terms as they were understood, and one claim taken through them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from medactuary.analysis import Column, Format, Part, Table, show_money
from medactuary.methods.solvency.model.terms import AnnualTerms, Terms
from medactuary.methods.solvency.model.worked_claim import usual_claim, worked_claim
from medactuary.methods.solvency.report.names import EPISODE_SHARING
from medactuary.methods.solvency.report.results import Results

_BY_BRANCH = {
    "copay": "Copay",
    "deductible": "Deductible",
    "coinsurance": "Coinsurance",
    "episode_cap": "Cap per episode",
    "member_deductible": "Deductible per member",
    "member_cap": "Cap per member",
    "family_cap": "Cap per family",
}
_ANNUAL = {
    "annual_deductible": "Annual deductible",
    "family_deductible": "Family deductible",
    "annual_coinsurance": "Annual coinsurance",
    "member_out_of_pocket": "Out-of-pocket maximum, member",
    "family_out_of_pocket": "Out-of-pocket maximum, family",
    "annual_cap": "Annual cap",
}


def terms(results: Results) -> Iterator[Part]:
    yield _by_branch(results.records.branches, results.plan.terms)
    yield from _annual(results.plan.terms)
    yield _worked(results)


def _by_branch(branches: tuple[str, ...], given: Terms) -> Table:
    columns: list[tuple[Column, Any]] = [(Column("branch", "Branch", Format.TEXT), list(branches))]
    for name, title in _BY_BRANCH.items():
        values, format = getattr(given, name), Format.PERCENT if name == "coinsurance" else Format.MONEY
        unset = np.inf if name.endswith("cap") else 0
        columns.append((Column(name, title, format), np.where(values == unset, np.nan, values)))
    rule = EPISODE_SHARING["in-turn" if given.in_turn else "larger"].lower()
    note = f"The member pays any copay, and then this of each episode: {rule}. A blank is none."
    return Table.of("benefits", "Benefit terms by branch", columns, note=note)


def _annual(given: Terms) -> Iterator[Table]:
    annual, none = given.annual, AnnualTerms()
    fields = {name.removeprefix("annual_"): title for name, title in _ANNUAL.items()}
    values = {
        title: getattr(annual, name)
        for name, title in fields.items()
        if getattr(annual, name) != getattr(none, name)
    }
    for kind, cover in (("Specific", annual.specific), ("Aggregate", annual.aggregate)):
        if cover.retention < np.inf:
            values |= {f"{kind} stop-loss retention": cover.retention, f"{kind} stop-loss limit": cover.limit}
    values = {title: value for title, value in values.items() if value < np.inf}
    if not values:
        return
    figures = np.array(list(values.values()), dtype=float)
    is_share = np.array(list(values)) == fields["coinsurance"]
    columns = [
        (Column("term", "Term", Format.TEXT), list(values)),
        (Column("amount", "Amount", Format.MONEY), np.where(is_share, np.nan, figures)),
        (Column("share", "Member's share", Format.PERCENT), np.where(is_share, figures, np.nan)),
    ]
    note = "Over all branches together, in the order in which they act. Terms that are not set are left out."
    yield Table.of("annual_terms", "Annual terms and stop-loss", columns, note=note)


def _worked(results: Results) -> Table:
    plan, showing = results.plan, results.showing
    episodes, expenditure = plan.episode_counts.sum(axis=1), plan.expenditure.sum(axis=1)
    branch = int(np.argmax(expenditure)) if showing.worked_branch is None else showing.worked_branch
    cost = showing.worked_claim
    if cost is None:
        cost = usual_claim(plan.terms, branch, expenditure[branch] / max(episodes[branch], 1e-300))
    after = worked_claim(plan.terms, branch, cost)
    titles = _BY_BRANCH | _ANNUAL | {"specific": "Specific stop-loss"}
    plan_pays = np.array([cost, *after.values()])
    recovered = np.zeros(len(plan_pays))
    if "specific" in after:
        recovered[-1] = plan_pays[-2] - plan_pays[-1]
    columns = [
        (Column("step", "After", Format.TEXT), ["The claim", *(titles[step] for step in after)]),
        (Column("plan", "The plan pays", Format.CENTS), plan_pays),
        (Column("member", "The member pays", Format.CENTS), cost - plan_pays - recovered),
        (Column("reinsurer", "The reinsurer pays", Format.CENTS), recovered),
    ]
    note = f"An invented claim of {show_money(cost)} in '{results.records.branches[branch]}', by a "
    note += "member who has no family and no other claim that year. Each term that is set has a row."
    return Table.of("worked_claim", "The terms on one claim", columns, note=note)
