"""The control totals, and what became of every line."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Column, Format, Table
from medactuary.methods.experience.data.reconciliation import MOST_LISTED
from medactuary.methods.experience.report.results import Results

_MEANINGS = {
    "read": "All rows of the claims table",
    "restated": "Amounts that a later total replaces",
    "duplicate": "Equal to an earlier row in every column",
    "no-service-date": "No day of service",
    "before-study": "Incurred before the study",
    "after-valuation": "Incurred or paid after the valuation date",
    "after-study": "Incurred after the last day of service",
    "no-paid-date": "Not yet paid",
    "unknown-member": "The member is not in the eligibility",
    "outside-cover": "Not covered on the day of service",
    "used": "In the triangle and the costs",
}


def reconciliation(results: Results) -> Iterator[Table]:
    ledger, costs = results.ledger, results.costs
    months = results.member_months_in(range(len(results.periods)))
    yield Table.of(
        "totals",
        "Totals",
        (
            (Column("member_months", "Member months"), months),
            (
                Column("claims", "Claims", Format.COUNT, "Those paid so far, net of reversals."),
                np.nan if ledger.counts is None else ledger.counts.sum(),
            ),
            (Column("paid", "Paid", Format.CENTS), costs.paid.sum()),
            (
                Column("reserve", "Reserve", Format.MONEY),
                results.completion.reserve if results.completion else np.nan,
            ),
            (Column("incurred", "Cost", Format.MONEY), costs.incurred.sum()),
            (Column("since", "From", Format.TEXT), results.periods[0]),
            (Column("until", "Until", Format.TEXT), results.periods[-1]),
            (Column("valuation", "Valued at", Format.TEXT), results.window.valuation),
        ),
        people=None if results.people.all is None else np.array([results.people.all]),
    )
    items = ledger.account.reconciliation.items
    yield Table.of(
        "reconciliation",
        "Reconciliation of the claims",
        (
            (Column("item", "Item", Format.TEXT), [item.name for item in items]),
            (Column("rows", "Rows", Format.COUNT), [item.rows for item in items]),
            (Column("amount", "Amount", Format.CENTS), [item.amount for item in items]),
            (Column("meaning", "Meaning", Format.TEXT), [_MEANINGS[item.name] for item in items]),
        ),
        note="The first row is the sum of the others. "
        "Rows that a filter left out are in the record of the import.",
        people=None if ledger.ready else np.array([item.people for item in items]),
        totals_by=(),
    )
    if len(listed := ledger.account.reconciliation.listed):
        columns = (
            Column("table", "Table", Format.TEXT),
            Column(
                "row", "Row", Format.COUNT, "Its place among the rows that were read, without the header."
            ),
            Column("reason", "Reason", Format.TEXT),
            Column("member", "Member", Format.TEXT),
            Column("claim", "Claim", Format.TEXT),
            Column("amount", "Amount", Format.CENTS),
        )
        yield Table.of(
            "left_out",
            "Rows left out",
            ((column, listed[column.name].tolist()) for column in columns),
            note=f"The first {MOST_LISTED} for each reason.",
            detail=True,
            member_level=True,
        )
