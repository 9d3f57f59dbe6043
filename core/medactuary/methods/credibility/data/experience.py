"""From the user's rows to a panel: complete each row, add up repeats."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from medactuary.analysis import (
    Bools,
    CheckedTable,
    Floats,
    InputError,
    Ints,
    Notice,
    Progress,
    Timeline,
    counted,
    listed,
    ratio,
    remembered,
    show_money,
)
from medactuary.methods.credibility.data.groups import Names, groups_of, numbered
from medactuary.methods.credibility.data.policy_years import PolicyYears
from medactuary.methods.credibility.model.panel import Nesting, Panel

# Beyond these, squares and products of the data would leave the range of floating-point numbers.
_LARGEST = 1e18
_SMALLEST = 1e-18
_STEP = "Arranging the experience"


@dataclass(frozen=True, eq=False)
class Experience:
    """All that does not depend on the model."""

    # Completed, not trended.
    panel: Panel
    names: Names
    timeline: Timeline
    # The step of the timeline at which the panel's time is 0.
    last_step: int
    # For each cell: its amount before completion, and its first row in the table.
    amount: Floats
    row: Ints
    # For each segment, the amount in periods with no exposure.
    left_out: Floats
    # For each group; NaN where there is none.
    manual: Floats
    manual_varies: bool
    notices: tuple[Notice, ...]
    # For each segment, the amount in periods before the window.
    too_old: Floats
    # For each group: the time of its last period, in the window or not; minus infinity for a new group.
    last_seen: Floats
    # If the periods are taken as such; and then, for each group, the step at which its last one started.
    policy_years: PolicyYears | None
    last_start: Ints

    @cached_property
    def periods(self) -> "pd.Categorical[str]":
        """The name of each cell's period."""
        times, which = np.unique(self.panel.time, return_inverse=True)
        return pd.Categorical.from_codes(which, pd.Index(map(self.period, times)), ordered=True)

    def recent(self, window: int | None) -> "Experience":
        """Only this many of the latest periods."""
        kept = self.panel.time > -(window or np.inf)
        if kept.all():
            return self
        too_old = self.panel.segments.total(self.amount * ~kept)
        return replace(
            self, panel=self.panel.only(kept), amount=self.amount[kept], row=self.row[kept], too_old=too_old
        )

    def period(self, time: float) -> str:
        """The name of the period at this time of the panel."""
        if time % 1:
            return f"{time:g} periods after {self.period(0)}"
        return self.timeline.label(self.last_step + int(time))


def experience_of(table: CheckedTable, years: PolicyYears | None, progress: Progress) -> Experience:
    """Kept for as long as the table lives, so that a change of option starts from here."""
    return remembered("credibility experience", [table], years, lambda: _arrange(table, years, progress))


def _arrange(table: CheckedTable, years: PolicyYears | None, progress: Progress) -> Experience:
    groups = groups_of(table)
    group, names = groups.of_row, groups.names
    progress(0.3, _STEP)
    cell, row = numbered(group, table.codes("period"))
    repeated = row[cell] != np.arange(len(table))
    exposure, amount, completed = _row_values(table, cell)
    progress(0.5, _STEP)
    timeline = table.timelines["period"] if years is None else years.timeline
    if years is not None:  # a change of renewal date can put two of a group's periods in one policy year
        cell, row = numbered(group, (timeline.steps - timeline.steps[0])[table.codes("period")])
    step = timeline.steps[table.codes("period")[row]]
    cells = Nesting(group[row], len(names.groups))

    def added(values: Floats | Bools) -> Floats:
        return np.bincount(cell, np.nan_to_num(values), len(row)).astype(np.float64, copy=False)

    progress(0.7, _STEP)
    weight, cost, full = added(exposure), added(amount), added(completed)
    if (rows := ((weight > 0) & (added(~np.isnan(amount)) == 0))[cell]).any():
        raise _no_cost(table, rows, "amount")
    if (rows := ((cost != 0) & (added(~np.isnan(exposure)) == 0))[cell]).any():
        raise _no_exposure(table, rows, "cost", "period")
    seen = weight > 0
    if not seen.any():
        role = "exposure" if table.has("exposure") else cost_role(table)
        remedy = f"Check that the right column is mapped to {role}."
        raise InputError("no-exposure", f"No row has any {role}.", remedy, table.locate(0, role))

    progress(0.9, _STEP)
    last = int(step[seen].max())
    last_start = _last_starts(table, group, exposure > 0)
    renewal = None if years is None else years.since_latest(last_start) - years.year(last_start)
    every = Panel(
        cells, groups.levels, (step - last).astype(np.float64), weight, ratio(full, weight), renewal
    )
    manual, varies = _manual_rates(table, cell, cells, exposure)
    notices = _notices(table, repeated, cost[cell], seen[cell], amount)
    panel = every.only(seen)
    return Experience(
        panel=panel,
        names=names,
        timeline=timeline,
        last_step=last,
        amount=cost[seen],
        row=row[seen],
        left_out=every.segments.total(cost * ~seen),
        manual=manual,
        manual_varies=varies,
        notices=(*notices, *groups.notices),
        too_old=np.zeros(panel.groups.size),
        last_seen=panel.cells.highest(panel.time),
        policy_years=years,
        last_start=last_start,
    )


def _last_starts(table: CheckedTable, group: Ints, seen: Bools) -> Ints:
    """The step of each group's last period with exposure; for a new group, of its last row."""
    period = np.zeros(group.max() + 1, dtype=np.int64)
    counts = seen | (np.bincount(group, seen) == 0)[group]
    np.maximum.at(period, group[counts], table.codes("period")[counts])
    return table.timelines["period"].steps[period]


def cost_role(table: CheckedTable) -> str:
    return "amount" if table.has("amount") else "rate"


def _row_values(table: CheckedTable, cell: Ints) -> tuple[Floats, Floats, Floats]:
    """Each row's exposure, amount and completed amount; NaN where blank."""
    for role in filter(table.has, ("exposure", "amount", "rate", "manual_rate", "completion")):
        size = np.abs(table.numbers(role))
        if (
            rows := (size > _LARGEST)
            | ((size > 0) & (size < _SMALLEST) & (role in ("exposure", "completion")))
        ).any():
            text = f"The {role} {table.numbers(role)[rows][0]:g} is outside {_SMALLEST:g} to {_LARGEST:g}."
            raise InputError("out-of-range", text, "Correct it, or change the unit.", table.first(rows, role))
    amount = table.numbers(cost_role(table))
    if table.has("exposure"):
        exposure = table.numbers("exposure")
    else:  # every period of a group weighs 1, however many rows it has
        exposure = ratio(~np.isnan(amount), np.bincount(cell, ~np.isnan(amount))[cell], 0.0)
    if table.has("rate"):
        if (rows := (exposure > 0) & np.isnan(amount)).any():
            raise _no_cost(table, rows, "rate")
        if (rows := np.isnan(exposure) & (np.abs(amount) > 0)).any():
            raise _no_exposure(table, rows, "rate", "row")
        amount = amount * exposure
    if not table.has("completion"):
        return exposure, amount, amount
    completion = np.nan_to_num(table.numbers("completion"), nan=1.0)
    if (rows := (completion == 0) & ((exposure > 0) | (np.abs(amount) > 0))).any():
        remedy = "Give the share of the cost that is known so far, or remove the row."
        text = "A cost cannot be completed with a factor of 0."
        raise InputError("zero-completion", text, remedy, table.first(rows, "completion"))
    return exposure, amount, ratio(amount, completion, 0.0)


def _no_cost(table: CheckedTable, rows: Bools, role: str) -> InputError:
    remedy = "Enter 0 if there were no claims. For a period with no experience yet, clear the exposure too."
    return InputError("no-cost", f"This row has exposure but no {role}.", remedy, table.first(rows, role))


def _no_exposure(table: CheckedTable, rows: Bools, what: str, part: str) -> InputError:
    text, place = f"This row has a {what} but no exposure.", table.first(rows, "exposure")
    return InputError("no-exposure", text, f"Enter the exposure, or 0 to leave this {part} out.", place)


def _manual_rates(table: CheckedTable, cell: Ints, cells: Nesting, exposure: Floats) -> tuple[Floats, bool]:
    """Each group's rate in the latest period that has one, and whether any group's rows disagree."""
    manual = np.full(cells.size, np.nan)
    if not table.has("manual_rate"):
        return manual, False
    given = ~np.isnan(table.numbers("manual_rate"))
    rate, weight, cell = table.numbers("manual_rate")[given], np.nan_to_num(exposure[given]), cell[given]
    group = cells.owner[cell]
    latest = np.zeros(cells.size, dtype=np.int64)
    np.maximum.at(latest, group, cell)
    used = cell == latest[group]
    # Repeated rows are averaged by exposure, or equally where they have none.
    weight = np.where(np.bincount(group, weight * used, cells.size)[group] > 0, weight, 1.0) * used
    manual = ratio(np.bincount(group, weight * rate, cells.size), np.bincount(group, weight, cells.size))
    return manual, not np.allclose(rate, manual[group], rtol=1e-9, atol=0)


def _notices(table: CheckedTable, repeated: Bools, cost: Floats, seen: Bools, amount: Floats) -> list[Notice]:
    """`cost` and `seen` describe each row's cell."""
    notices = []
    role = cost_role(table)
    if not table.has("exposure"):
        text = (
            f"No column is mapped to exposure, so each {role} is taken as the cost of one unit, and all "
            "groups and periods weigh the same. If the groups differ in size, map their exposure."
        )
        notices.append(Notice("equal-weights", "warning", text, table.place))
    if repeated.any():
        text = (
            f"{counted(int(repeated.sum()), 'row')} with the same group and period as an earlier row: "
            "exposures and costs were added up. If they are different types of care for the same members, "
            "map that column as the segment."
        )
        notices.append(Notice("rows-added", "warning", text, table.first(repeated, "group")))
    if (rows := ~seen & (np.abs(table.numbers(role)) > 0)).any():
        total = f", with {show_money(np.nansum(amount[rows]))} of cost" if role == "amount" else ""
        text = (
            f"Left out {counted(int(rows.sum()), 'row')} with a cost but no exposure{total}: a period with "
            "no exposure is no observation."
        )
        notices.append(Notice("cost-without-exposure", "warning", text, table.first(rows, "exposure")))
    if (rows := seen & (cost < 0) & (amount < 0)).any():
        groups = listed(table.frame["group"][rows].unique())
        text = f"The cost of a whole period is negative for {groups}. It is used as it stands."
        notices.append(Notice("negative-cost", "warning", text, table.first(rows, role)))
    if table.has("completion") and (rows := table.numbers("completion") > 1).any():
        text = (
            f"A completion factor above 1, in {counted(int(rows.sum()), 'row')}, lowers the cost, which is "
            "divided by it. If yours are multipliers, give 1 divided by each."
        )
        notices.append(Notice("completion-above-one", "warning", text, table.first(rows, "completion")))
    return notices
