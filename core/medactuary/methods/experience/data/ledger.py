"""The extracts, sifted and added up: all that the completion and the study need of them."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from medactuary.analysis import (
    ALL,
    CheckedTable,
    Floats,
    Inputs,
    Ints,
    Notice,
    Progress,
    Tasks,
    looked_up,
    portion,
)
from medactuary.methods.experience.data.columns import codes_of
from medactuary.methods.experience.data.doubts import line_doubts, netting_notices, triangle_doubts
from medactuary.methods.experience.data.eligibility import Classing, Eligibility, eligibility_of
from medactuary.methods.experience.data.exposure import exposure_of
from medactuary.methods.experience.data.lines import Account, Lines, lines_of
from medactuary.methods.experience.data.sifting import Reading
from medactuary.methods.experience.data.window import Window
from medactuary.methods.experience.model.batches import added, people_in
from medactuary.methods.experience.model.netting import claim_numbers, netted


@dataclass(frozen=True, eq=False)
class Claims:
    """One entry for each claim that does not net to nothing, placed by its earliest line."""

    # The member's code in the claims table, or -1; without members, the claim's own number.
    person: Ints
    period: Ints
    branch: Ints
    # Group × classes + class; negative without cover.
    cell: Ints
    net: Floats


@dataclass(frozen=True, eq=False)
class Cells:
    groups: tuple[str, ...]
    classes: tuple[str, ...]
    # By period, group and class.
    member_months: Floats
    paid: Floats
    # By period, class and branch.
    class_paid: Floats


@dataclass(frozen=True, eq=False)
class Ledger:
    table: CheckedTable
    window: Window
    # The rows are cells of a triangle, not lines of claims.
    ready: bool
    # Whether it is known when claims were paid. If not, the triangles have one lag.
    has_lags: bool
    branches: tuple[str, ...]
    # By branch, period and lag. A claim counts at its first payment.
    amounts: Floats
    counts: Floats | None
    # By period and lag.
    lines: Floats
    people: Ints | None
    claims: Claims | None
    cells: Cells | None
    eligibility: Eligibility | None
    # Where claims are matched with cover: see `insured_of`.
    insured: Ints | None
    account: Account
    notices: tuple[Notice, ...]

    @property
    def member_months(self) -> Floats | None:
        return None if self.cells is None else self.cells.member_months.sum(axis=(1, 2))


def ledger_of(inputs: Inputs, reading: Reading, classing: Classing, progress: Progress) -> Ledger:
    table = inputs["claims"]
    progress(0.0, "Joining the spans of cover")
    eligibility = eligibility_of(inputs["eligibility"], classing) if "eligibility" in inputs else None
    lines = lines_of(inputs, eligibility, reading, portion(progress, 0.05, 0.55))

    with Tasks(portion(progress, 0.55, 1), "Making the triangles", len(table)) as tasks:
        netting = None if lines.ready else tasks.start(partial(_claims, table, lines))
        triangles = tasks.start(lambda _: _triangles(table, lines, reading.amounts))
        exposure = tasks.start(partial(_cells, inputs, eligibility, lines))
        claims, counts, people, about_netting = netting() if netting else (None, None, None, [])
        (amounts, line_counts, doubts), (cells, about_exposure) = triangles(), exposure()
    return Ledger(
        table=table,
        window=lines.window,
        ready=lines.ready,
        has_lags=lines.has_lags,
        branches=lines.branches,
        amounts=amounts,
        counts=counts,
        lines=line_counts,
        people=people,
        claims=claims,
        cells=cells,
        eligibility=eligibility,
        insured=lines.insured,
        account=lines.account,
        notices=(*lines.notices, *doubts, *about_netting, *about_exposure),
    )


def _triangles(table: CheckedTable, lines: Lines, meaning: str) -> tuple[Floats, Floats, list[Notice]]:
    """Of the amounts and of the number of lines, with any doubts about what the amounts mean."""
    amounts = added(lines.shape, (lines.branch, lines.period, lines.lag), lines.paid)
    if lines.ready:
        doubts = triangle_doubts(amounts.sum(axis=0), meaning)
    else:
        doubts = line_doubts(table, lines.row, lines.paid, meaning)
    return amounts, added(lines.shape[1:], (lines.period, lines.lag)), list(doubts)


def _claims(
    table: CheckedTable, lines: Lines, progress: Progress
) -> tuple[Claims, Floats, Ints, list[Notice]]:
    """The netted claims, their triangles, and the people in each cell of period and lag."""
    member = looked_up(codes_of(table, "member"), lines.row)
    number = claim_numbers(looked_up(codes_of(table, "claim"), lines.row), member)
    found = netted(number, member, lines.branch, lines.day, lines.lag, lines.paid, portion(progress, 0, 0.8))
    progress(0.8, "Counting claimants")
    person, row = member if table.has("member") else number, found.row
    people = people_in(lines.shape[1:], lambda batch: (lines.period[batch], lines.lag[batch]), person)
    who, period, branch, cell = (
        looked_up(each, row) for each in (person, lines.period, lines.branch, lines.cell)
    )
    claims = Claims(who, period, branch, cell, found.net)
    counts = added(lines.shape, (claims.branch, claims.period, found.first_lag), found.net > 0)
    return claims, counts, people, list(netting_notices(table, lines.row, found))


def _cells(
    inputs: Inputs, eligibility: Eligibility | None, lines: Lines, progress: Progress
) -> tuple[Cells | None, list[Notice]]:
    matched = None if lines.insured is None else eligibility
    member_months, notices = exposure_of(inputs, eligibility, lines.window, matched is not None, progress)
    if member_months is None:
        return None, notices
    periods, groups, classes = member_months.shape
    by_cell = added((periods, groups * classes), (lines.period, lines.cell), lines.paid)
    kind = class_of(lines.cell, classes)
    cells = Cells(
        matched.groups if matched else (ALL,),
        matched.classes if matched else (ALL,),
        member_months,
        by_cell.reshape(member_months.shape),
        added((periods, classes, len(lines.branches)), (lines.period, kind, lines.branch), lines.paid),
    )
    return cells, notices


def class_of(cell: Ints, classes: int) -> Ints:
    """Negative without cover."""
    return np.where(cell < 0, cell, cell % classes)
