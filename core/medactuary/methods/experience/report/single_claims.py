"""The tables of single claims and members that other methods take. Columns are named as their roles."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, Column, Format, Ints, Table, ratio
from medactuary.methods.experience.data.columns import codes_of, labels_at
from medactuary.methods.experience.data.eligibility import Eligibility
from medactuary.methods.experience.data.ledger import Claims
from medactuary.methods.experience.report.results import Results

_AMOUNT, _MEMBER = Column("amount", "Cost", Format.MONEY), Column("member", "Member", Format.TEXT)


def single_claims(results: Results) -> Iterator[Table]:
    ledger, claims, year = results.ledger, results.ledger.claims, results.costs.latest_year
    if claims and year:
        of_year = (claims.period >= year.start) & (claims.period < year.stop) & (claims.net > 0)
        yield _claim_costs(results, claims, of_year)
        if ledger.eligibility and ledger.insured is not None:
            yield from _members(results, ledger.eligibility, ledger.insured, claims, of_year)


def _note(results: Results) -> str:
    year = results.costs.latest_year
    note = f"Claims of {results.window.span(year.start, year.stop)}, net of reversals and not scaled up."
    share = ratio(results.costs.paid[year].sum(), results.costs.incurred[year].sum(), 1.0)
    return f"{note} About {share:.1%} of their cost is paid." if results.completion else note


def _claim_costs(results: Results, claims: Claims, of_year: Bools) -> Table:
    return Table.of(
        "claim_costs",
        "Claims, for Average cost",
        (
            (Column("cost", "Cost", Format.MONEY), claims.net[of_year]),
            (
                Column("group", "Branch", Format.TEXT),
                labels_at(results.ledger.branches, claims.branch[of_year]),
            ),
        ),
        note=_note(results),
        detail=True,
        member_level=True,
    )


def _members(
    results: Results, eligibility: Eligibility, insured: Ints, claims: Claims, of_year: Bools
) -> Iterator[Table]:
    membership, frame, year = eligibility.membership, eligibility.table.frame, results.costs.latest_year
    months = results.window.months[year.start : year.stop]
    exposure = membership.months_of_each(months) / 12
    member, ids = np.flatnonzero(exposure), frame["member"].cat.categories
    columns: list[tuple[Column, object]] = [(_MEMBER, labels_at(ids, member))]

    def latest(role: str) -> "pd.Categorical[str]":
        return labels_at(
            frame[role].cat.categories, codes_of(eligibility.table, role)[eligibility.latest_row[member]]
        )

    if "family" in frame:
        columns.append((Column("family", "Family", Format.TEXT), latest("family")))
    columns.append((Column("exposure", "Years insured"), exposure[member]))
    if (known := membership.birth_known[member]).any():
        age = membership.age(member, months[len(months) // 2])
        columns.append((Column("age", "Age", Format.COUNT), np.where(known, age, np.nan)))
    if "sex" in frame:
        columns.append((Column("sex", "Sex", Format.TEXT), latest("sex")))
    note = f"Everyone covered in {results.window.span(year.start, year.stop)}, with the age in its middle."
    yield Table.of(
        "member_years", "Members, for Solvency", columns, note=note, detail=True, member_level=True
    )
    episodes = np.flatnonzero(of_year & (claims.cell >= 0))
    yield Table.of(
        "member_episodes",
        "Episodes, for Solvency",
        (
            (_MEMBER, labels_at(ids, insured[claims.person[episodes]])),
            (
                Column("branch", "Branch", Format.TEXT),
                labels_at(results.ledger.branches, claims.branch[episodes]),
            ),
            (_AMOUNT, claims.net[episodes]),
        ),
        note=f"{_note(results)} If the amounts are what the plan paid, do not apply its terms to them again.",
        detail=True,
        member_level=True,
    )
