"""What the member-year model rests on, and what it cannot price."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    Check,
    Column,
    Format,
    Notice,
    Part,
    Place,
    Status,
    Table,
    counted,
    personal,
    show_money,
)
from medactuary.methods.solvency.model.member_years.plan import DonorPlan
from medactuary.methods.solvency.report.parts import with_notice
from medactuary.methods.solvency.report.results import Results

# A caution is due when more than these shares are reached: of the donors' time that is joined from short
# stays, of next year's cost that is rescaled by more than a factor of two, and of the variance in one donor.
_MOST_JOINED, _MOST_RESCALED, _MOST_IN_ONE = 1 / 3, 0.15, 1 / 3
_SHORT_STAY = 0.75


def member_years(results: Results) -> Iterator[Part]:
    if not isinstance(plan := results.plan, DonorPlan):
        return
    donors = plan.donors
    largest = f"the costliest observed year, of {personal(show_money(donors.largest))} before the terms"
    text = f"Nothing far above {largest}, is priced."
    if donors.tail:
        text = (
            f"A Pareto tail of shape {donors.tail.shape:.2f} stands for the {len(donors.tail.totals)} "
            f"costliest years. What it prices above {largest}, is an assumption."
        )
    yield Notice("largest-year", "info", text, Place(option="tail"))
    yield from with_notice(_check(results, plan))
    exposure = np.bincount(plan.group, plan.cell_exposure, len(donors.sizes))
    cost = np.sum(donors.frequency * donors.cost, axis=0)
    order, counts = np.argsort(cost, kind="stable"), np.diff(donors.first_episode) > 0
    columns = [
        (Column("group", "Group", Format.COUNT), np.arange(1, len(order) + 1)),
        (Column("donors", "Donors", Format.COUNT), donors.sizes[order]),
        (Column("episodes", "Episodes a year"), donors.frequency.sum(axis=0)[order]),
        (Column("expenditure", "Expenditure a year", Format.MONEY), cost[order]),
        (Column("exposure", "Member-years next year"), exposure[order]),
    ]
    note = (
        "Members draw on the donors of their group, who were expected to cost about as much in each branch."
    )
    people = np.add.reduceat(counts.astype(np.int64), donors.starts[:-1])[order]
    yield Table.of("donors", "Groups of donors", columns, note=note, detail=True, people=people, totals_by=())


def _check(results: Results, plan: DonorPlan) -> Check:
    donors, exposure = plan.donors, results.records.experience.members.exposure
    cost = plan.expenditure
    joined = exposure[exposure < _SHORT_STAY].sum() / exposure.sum()
    rescaled = cost[np.abs(np.log2(plan.rescaling)) > 1].sum() / cost.sum()
    status: Status = "caution"
    if not all(fit.converged for fit in donors.yearly.fits):
        status, text = "fail", "The fit of the yearly costs did not converge."
        advice = "Use fewer covariates, or linear curves."
    elif joined > _MOST_JOINED:
        text = f"{joined:.0%} of their time is stays of under nine months, which hide long illnesses."
        advice = "Take the capital as too low: few members were seen for a year."
    elif rescaled > _MOST_RESCALED:
        text = f"For {rescaled:.0%} of next year's cost, theirs is over doubled or halved to suit the member."
        advice = "Compare with the paper's model: members are unlike their donors."
    elif results.sampling.top_share > _MOST_IN_ONE:
        text = "One member's year makes over a third of the variance, so other data would give other capital."
        advice = "The capital rests on one costly year: test it with a cap or stop-loss."
    else:
        status, text, advice = "pass", "Most are whole years, and need little rescaling.", ""
    lead = f"{counted(int(donors.starts[-1]), 'donor')} stand in {counted(len(donors.sizes), 'group')}."
    return Check("donors", "Donors of member-years", status, f"{lead} {text}", advice)
