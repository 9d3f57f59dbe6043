"""The tables that other methods take as their input. Columns are named as those methods' roles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from medactuary.analysis import (
    Bools,
    Column,
    Floats,
    Format,
    Ints,
    Notice,
    Part,
    Table,
    ratio,
    show_level,
    show_money,
)
from medactuary.methods.experience.data.columns import codes_of
from medactuary.methods.experience.data.costs import CellCosts
from medactuary.methods.experience.data.eligibility import Eligibility
from medactuary.methods.experience.data.ledger import Cells, Claims
from medactuary.methods.experience.data.timing import Clock
from medactuary.methods.experience.report.results import Results

_PERIOD, _CLASS = Column("period", "Period", Format.TEXT), Column("class", "Class", Format.TEXT)
_AMOUNT, _MEMBER = Column("amount", "Cost", Format.MONEY), Column("member", "Member", Format.TEXT)


@dataclass(frozen=True, eq=False)
class _Longer:
    """The study's periods, gathered into longer ones."""

    # Of each period: its place among the labels, or -1.
    row: Ints
    labels: tuple[str, ...]
    months: Floats

    def added(self, values: Floats) -> Floats:
        return np.stack([values[self.row == at].sum(axis=0) for at in range(len(self.labels))])


def _longer(results: Results, periods: int, months: int, whole_only: bool = False) -> _Longer | None:
    clock, steps = results.window.clock, results.window.first + np.arange(len(results.window))
    label, parts = clock.label, 1
    if clock.months and months > clock.months:
        label, parts = Clock.calendar(months).label, months // clock.months
    longer, sizes = np.unique(steps[:periods] // parts, return_counts=True)
    if whole_only:
        longer, sizes = longer[sizes == parts], sizes[sizes == parts]
    if not len(longer):
        return None
    counts = np.isin(steps // parts, longer) & (np.arange(len(steps)) < periods)
    row = np.where(counts, steps // parts - longer[0], -1)
    return _Longer(row, tuple(label(int(step)) for step in longer), sizes * clock.length)


def _labels(labels: "Sequence[str] | pd.Index[str]", codes: Ints) -> "pd.Categorical[str]":
    return pd.Categorical.from_codes(codes, labels if isinstance(labels, pd.Index) else pd.Index(labels))


def onward(results: Results) -> Iterator[Part]:
    ledger, cells, final = results.ledger, results.ledger.cells, results.costs.cells
    if cells and final:
        yield from _class_history(results, cells, final)
        if len(cells.groups) > 1:
            yield from _group_experience(results, cells, final)
            yield from _insurer_classes(results, cells, final)
    if ledger.claims and (year := results.costs.latest_year):
        of_year = (
            (ledger.claims.period >= year.start)
            & (ledger.claims.period < year.stop)
            & (ledger.claims.net > 0)
        )
        yield _claim_costs(results, ledger.claims, of_year)
        if ledger.eligibility and ledger.insured is not None:
            yield from _members(results, ledger.eligibility, ledger.insured, ledger.claims, of_year)
    if results.completion:
        yield _provision(results, results.completion.reserve)
    yield from _maturity(results)


def _maturity(results: Results) -> Iterator[Notice]:
    mature, served, share = results.costs.mature, len(results.periods), show_level(results.maturity)
    if mature < served and (results.ledger.claims or results.ledger.cells):
        text = (
            f"Less than {share} is paid for {results.window.span(mature, served)}, "
            "so that is left out of trend and "
            "pooling, and of the tables for Credibility, Premium, Average cost and Solvency."
        )
        yield Notice("immature", "info" if mature else "warning", text)


def _without_members(table: str, amounts: Floats, exposed: Bools) -> Iterator[Notice]:
    if (stray := np.abs(amounts[~exposed]).sum()) > 1e-9 * np.abs(amounts).sum():
        text = (
            f"The table for {table} leaves out {stray / np.abs(amounts).sum():.2%} of the cost, "
            "which falls where "
            "no member month is counted. Count months by any day, or by days, to keep it."
        )
        yield Notice("cost-without-members", "warning", text)


def _state(results: Results) -> str:
    return "completed" if results.completion else "not completed"


def _group_experience(results: Results, cells: Cells, final: CellCosts) -> Iterator[Part]:
    if not (longer := _longer(results, results.costs.mature, results.sent_months)):
        return
    months, amounts = (longer.added(values.sum(axis=2)).T for values in (cells.member_months, final.incurred))
    note = f"Member months, and costs that are {_state(results)}."
    if results.pool_groups and final.excess is not None and results.costs.claimants:
        excess = longer.added(final.excess.sum(axis=2)).T
        # Each period pays the same share of its cost below the threshold, so the charge follows the trend.
        below = (amounts - excess).sum(axis=0)
        amounts = (
            amounts
            - excess
            + months * ratio(below * ratio(excess.sum(), below.sum(), 0.0), months.sum(axis=0), 0.0)
        )
        note += (
            f" What a member costs above {show_money(results.costs.claimants.threshold)} in a year is "
            "spread over all."
        )
    group, period = np.nonzero(months)
    parts = ("group", np.arange(len(cells.groups))), ("period", longer.row)
    people = results.people.by(*parts, members=months / longer.months)
    yield Table.of(
        "group_experience",
        "Groups, for Credibility",
        (
            (Column("group", "Group", Format.TEXT), _labels(cells.groups, group)),
            (_PERIOD, _labels(longer.labels, period)),
            (Column("exposure", "Member months"), months[group, period]),
            (_AMOUNT, amounts[group, period]),
        ),
        note=note,
        detail=True,
        people=None if people is None else people[group, period],
        totals_by=("group",),
    )
    yield from _without_members("Credibility", amounts, months > 0)


def _class_history(results: Results, cells: Cells, final: CellCosts) -> Iterator[Part]:
    longer = _longer(results, results.costs.mature, results.sent_months, whole_only=True)
    if longer is None or final.class_amounts is None or final.class_claims is None:
        return
    insured = longer.added(cells.member_months.sum(axis=1)) / longer.months[:, None]
    amounts, claims = longer.added(final.class_amounts), longer.added(final.class_claims)
    members = np.broadcast_to(insured[:, :, None], amounts.shape)
    period, kind, branch = rows = np.nonzero(members)
    parts = (
        ("period", longer.row),
        ("class", np.arange(len(cells.classes))),
        ("branch", np.arange(amounts.shape[2])),
    )
    people = results.people.by(*parts, members=members)
    yield Table.of(
        "class_history",
        "Classes, for Premium",
        (
            (_CLASS, _labels(cells.classes, kind)),
            (_PERIOD, _labels(longer.labels, period)),
            (Column("service", "Branch", Format.TEXT), _labels(results.ledger.branches, branch)),
            (Column("insured", "Insured"), members[rows]),
            (Column("claims", "Claims"), claims[rows]),
            (_AMOUNT, amounts[rows]),
        ),
        note=f"Whole periods only. Numbers and costs of claims are {_state(results)}, "
        "each by their own triangle.",
        detail=True,
        people=None if people is None else people[rows],
        totals_by=("period", "service"),
    )
    yield from _without_members("Premium", amounts, members > 0)


def _insurer_classes(results: Results, cells: Cells, final: CellCosts) -> Iterator[Part]:
    if not (years := _longer(results, len(results.periods), 12)):
        return
    months, benefits = years.added(cells.member_months), years.added(final.incurred)
    year, group, kind = rows = np.nonzero(months)
    parts = (
        ("period", years.row),
        ("group", np.arange(len(cells.groups))),
        ("class", np.arange(len(cells.classes))),
    )
    people = results.people.by(*parts, members=months / 12)
    note = f"Each group stands for an insurer. Benefits are {_state(results)}."
    if (years.months < 12).any():
        note += " A year that the study holds only in part has that part's exposure and benefits."
    yield Table.of(
        "insurer_classes",
        "Groups and classes, for Equalisation",
        (
            (Column("insurer", "Insurer", Format.TEXT), _labels(cells.groups, group)),
            (_CLASS, _labels(cells.classes, kind)),
            (Column("year", "Year", Format.TEXT), _labels(years.labels, year)),
            (Column("exposure", "Member years"), months[rows] / 12),
            (Column("benefits", "Benefits", Format.MONEY), benefits[rows]),
        ),
        note=note,
        detail=True,
        people=None if people is None else people[rows],
        totals_by=("insurer",),
    )
    yield from _without_members("Equalisation", benefits, months > 0)


def _single_claims(results: Results) -> str:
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
                _labels(results.ledger.branches, claims.branch[of_year]),
            ),
        ),
        note=_single_claims(results),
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
    columns: list[tuple[Column, object]] = [(_MEMBER, _labels(ids, member))]

    def latest(role: str) -> "pd.Categorical[str]":
        return _labels(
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
            (_MEMBER, _labels(ids, insured[claims.person[episodes]])),
            (
                Column("branch", "Branch", Format.TEXT),
                _labels(results.ledger.branches, claims.branch[episodes]),
            ),
            (_AMOUNT, claims.net[episodes]),
        ),
        note=f"{_single_claims(results)} If the amounts are what the plan paid, "
        "do not apply its terms to them again.",
        detail=True,
        member_level=True,
    )


def _provision(results: Results, reserve: float) -> Table:
    last = len(results.periods) - 1
    columns = [(Column("provision", "Provision", Format.MONEY), reserve)]
    if (insured := results.member_months_in(range(last, last + 1)) / results.window.clock.length) > 0:
        columns.append((Column("insured", "Insured", Format.COUNT), insured))
    return Table.of(
        "provision",
        "Provision, for the SCR",
        columns,
        note="The reserve, without discounting or the cost of handling claims, "
        "and the members of the last period.",
        detail=True,
        people=None if results.people.all is None else np.array([results.people.all]),
    )
