"""The sums that other methods take as their input. Columns are named as their roles."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from medactuary.analysis import (
    Bools,
    Column,
    Floats,
    Format,
    Ints,
    Notice,
    Part,
    Place,
    Table,
    ratio,
    show_money,
)
from medactuary.methods.experience.data.columns import labels_at
from medactuary.methods.experience.data.costs import CellCosts
from medactuary.methods.experience.data.ledger import Cells
from medactuary.methods.experience.data.timing import Clock
from medactuary.methods.experience.report.results import Results

_PERIOD, _CLASS = Column("period", "Period", Format.TEXT), Column("class", "Class", Format.TEXT)
_AMOUNT = Column("amount", "Cost", Format.MONEY)


@dataclass(frozen=True, eq=False)
class _Longer:
    """The study's periods, gathered into longer ones."""

    # Of each period: its place among the labels, or -1.
    row: Ints
    labels: tuple[str, ...]
    months: Floats

    def added(self, values: Floats) -> Floats:
        return np.stack([values[self.row == at].sum(axis=0) for at in range(len(self.labels))])

    def span(self, results: Results) -> str:
        periods = np.flatnonzero(self.row >= 0)
        return results.window.span(periods[0], periods[-1] + 1)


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
    return _Longer(row, tuple(label(int(step)) for step in longer), sizes.astype(np.float64) * clock.length)


def _latest_years(results: Results) -> _Longer | None:
    """Whole years that end with the last month of service, if there are two to compare."""
    served, years = results.window.served, results.window.served // 12
    if years < 2:
        return None
    row = (np.arange(len(results.window)) - served) // 12 + years
    last, month = divmod(results.window.months[served - 1], 12)
    ends = range(last - years + 1, last + 1)
    labels = tuple(str(end) if month == 11 else f"{end - 1}/{end % 100:02}" for end in ends)
    return _Longer(np.where(row < years, row, -1), labels, np.full(years, 12.0))


def onward(results: Results) -> Iterator[Part]:
    cells, final = results.ledger.cells, results.costs.cells
    if cells and final:
        yield from _class_history(results, cells, final)
        if len(cells.groups) > 1:
            yield from _group_experience(results, cells, final)
            yield from _insurer_classes(results, cells, final)
    if results.completion:
        yield _provision(results, results.completion.reserve)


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
    years = _latest_years(results) if results.group_months == 12 else None
    # In a short period that is mostly unpaid, a group's cost would be little more than its own average.
    longer = years or _longer(results, results.costs.mature, results.group_months % 12 or 1)
    if longer is None:
        return
    if results.group_months == 12 and not years:
        text = "The study is shorter than two years, so the table for Credibility is by month."
        yield Notice("groups-by-month", "info", text, Place(option="group_period"))
    months, amounts = (longer.added(values.sum(axis=2)).T for values in (cells.member_months, final.incurred))
    note = f"Member months, and costs that are {_state(results)}, for {longer.span(results)}."
    if final.excess is not None and results.costs.claimants:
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
            (Column("group", "Group", Format.TEXT), labels_at(cells.groups, group)),
            (_PERIOD, labels_at(longer.labels, period)),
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
    longer = _longer(results, len(results.periods), results.class_months, whole_only=True)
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
            (_CLASS, labels_at(cells.classes, kind)),
            (_PERIOD, labels_at(longer.labels, period)),
            (Column("service", "Branch", Format.TEXT), labels_at(results.ledger.branches, branch)),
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
    served = len(results.periods)
    if not (years := _longer(results, served, 12, whole_only=True) or _longer(results, served, 12)):
        return
    months, benefits = years.added(cells.member_months), years.added(final.incurred)
    year, group, kind = rows = np.nonzero(months)
    parts = (
        ("period", years.row),
        ("group", np.arange(len(cells.groups))),
        ("class", np.arange(len(cells.classes))),
    )
    people = results.people.by(*parts, members=months / 12)
    note = f"Each group stands for an insurer. Benefits are {_state(results)}, for {years.span(results)}."
    if (years.months < 12).any():
        note += " The study holds no whole calendar year, so each has only its part's exposure and benefits."
    yield Table.of(
        "insurer_classes",
        "Groups and classes, for Equalisation",
        (
            (Column("insurer", "Insurer", Format.TEXT), labels_at(cells.groups, group)),
            (_CLASS, labels_at(cells.classes, kind)),
            (Column("year", "Year", Format.TEXT), labels_at(years.labels, year)),
            (Column("exposure", "Member years"), months[rows] / 12),
            (Column("benefits", "Benefits", Format.MONEY), benefits[rows]),
        ),
        note=note,
        detail=True,
        people=None if people is None else people[rows],
        totals_by=("insurer",),
    )
    yield from _without_members("Equalisation", benefits, months > 0)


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
