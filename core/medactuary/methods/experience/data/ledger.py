"""The extracts, sifted and added up: all that the completion and the study need of them."""

from dataclasses import dataclass

import numpy as np

from medactuary.analysis import ALL, CheckedTable, Floats, Inputs, Ints, Notice, Progress, portion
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

    progress(0.55, "Making the triangles")
    amounts = added(lines.shape, (lines.branch, lines.period, lines.lag), lines.paid)
    claims = counts = people = None
    if lines.ready:
        doubts = list(triangle_doubts(amounts.sum(axis=0), reading.amounts))
    else:
        doubts = list(line_doubts(table, lines.row, lines.paid, reading.amounts))
        claims, counts, people, about_netting = _claims(table, lines, portion(progress, 0.6, 0.85))
        doubts += about_netting

    matched = None if lines.insured is None else eligibility
    exposure, about_exposure = exposure_of(
        inputs, eligibility, lines.window, matched is not None, portion(progress, 0.85, 0.95)
    )
    progress(0.95, "Adding up")
    return Ledger(
        table=table,
        window=lines.window,
        ready=lines.ready,
        has_lags=lines.has_lags,
        branches=lines.branches,
        amounts=amounts,
        counts=counts,
        lines=added(lines.shape[1:], (lines.period, lines.lag)),
        people=people,
        claims=claims,
        cells=None if exposure is None else _cells(lines, exposure, matched),
        eligibility=eligibility,
        insured=lines.insured,
        account=lines.account,
        notices=(*lines.notices, *doubts, *about_exposure),
    )


def _claims(
    table: CheckedTable, lines: Lines, progress: Progress
) -> tuple[Claims, Floats, Ints, list[Notice]]:
    """The netted claims, their triangles, and the people in each cell of period and lag."""
    member = codes_of(table, "member")[lines.row]
    number = claim_numbers(codes_of(table, "claim")[lines.row], member)
    found = netted(number, member, lines.branch, lines.day, lines.lag, lines.paid, portion(progress, 0, 0.8))
    progress(0.8, "Counting claimants")
    person, row = member if table.has("member") else number, found.row
    people = people_in(lines.shape[1:], lambda batch: (lines.period[batch], lines.lag[batch]), person)
    claims = Claims(person[row], lines.period[row], lines.branch[row], lines.cell[row], found.net)
    counts = added(lines.shape, (claims.branch, claims.period, found.first_lag), found.net > 0)
    return claims, counts, people, list(netting_notices(table, lines.row, found))


def _cells(lines: Lines, member_months: Floats, matched: Eligibility | None) -> Cells:
    periods, groups, classes = member_months.shape
    by_cell = added((periods, groups * classes), (lines.period, lines.cell), lines.paid)
    kind = class_of(lines.cell, classes)
    return Cells(
        matched.groups if matched else (ALL,),
        matched.classes if matched else (ALL,),
        member_months,
        by_cell.reshape(member_months.shape),
        added((periods, classes, len(lines.branches)), (lines.period, kind, lines.branch), lines.paid),
    )


def class_of(cell: Ints, classes: int) -> Ints:
    """Negative without cover."""
    return np.where(cell < 0, cell, cell % classes)
