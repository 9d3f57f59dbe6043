"""From the user's rows to a panel: name the groups, complete each row, add up repeats."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from medactuary.analysis import (
    ALL,
    Bools,
    CheckedTable,
    Floats,
    InputError,
    Ints,
    Notice,
    Progress,
    Timeline,
    counted,
    joined,
    listed,
    ratio,
    remembered,
    show_money,
)
from medactuary.methods.credibility.model.panel import Nesting, Panel

# Beyond these, squares and products of the data would leave the range of floating-point numbers.
_LARGEST = 1e18
_SMALLEST = 1e-18
_STEP = "Arranging the experience"


@dataclass(frozen=True, eq=False)
class Names:
    """The user's labels. Groups are numbered by segment, then by parents, then by label."""

    segments: "pd.Index[str]"
    # For each group: its label, and its parents' labels under the user's headers, outermost first.
    groups: pd.Categorical
    parents: pd.DataFrame
    # For each group: its parents as one label, if there are any.
    parent: "pd.Categorical[str] | None"
    # For each group, a number that it shares with the same group in other segments.
    identity: Ints
    # Whether a label stands under several parents, so that it needs them to be told apart.
    shared_labels: bool
    # For each group, its first row in the table.
    row: Ints

    def of(self, groups: Ints) -> tuple[str, ...]:
        """What to call these groups in a chart or a sentence."""
        labels = self.groups.categories[self.groups.codes[groups]]
        if self.shared_labels and self.parent is not None:
            labels = self.parent.categories[self.parent.codes[groups]] + " / " + labels
        return tuple(labels.tolist())

    def group(self, number: int) -> str:
        return self.of(np.array([number]))[0]


@dataclass(frozen=True, eq=False)
class Experience:
    """All that does not depend on the options."""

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

    def period(self, time: float) -> str:
        """The name of the period at this time of the panel."""
        if time % 1:
            return f"{time:g} periods after {self.period(0)}"
        return self.timeline.label(self.last_step + int(time))


def experience_of(table: CheckedTable, progress: Progress) -> Experience:
    """Kept for as long as the table lives, so that a change of option starts from here."""
    return remembered("credibility experience", [table], (), lambda: _arrange(table, progress))


def _arrange(table: CheckedTable, progress: Progress) -> Experience:
    exposure, amount, completed = _row_values(table)
    progress(0.2, _STEP)
    group, levels, names = _groups(table)
    progress(0.5, _STEP)
    cell, row = numbered(group, table.codes("period"))
    timeline = table.timelines["period"]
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
        remedy = "Check that the right column is mapped to exposure."
        raise InputError("no-exposure", "No row has any exposure.", remedy, table.locate(0, "exposure"))

    progress(0.9, _STEP)
    last = int(step[seen].max())
    every = Panel(cells, levels, (step - last).astype(np.float64), weight, ratio(full, weight))
    manual, varies = _manual_rates(table, cell, cells, exposure)
    notices = _notices(table, row[cell] != np.arange(len(table)), cost[cell], seen[cell], amount)
    if names.shared_labels:
        text = "Some group labels stand under more than one parent. Each parent's is rated on its own."
        notices.append(Notice("shared-labels", "info", text, table.place))
    left_out = every.segments.total(cost * ~seen)
    return Experience(
        every.only(seen),
        names,
        timeline,
        last,
        cost[seen],
        row[seen],
        left_out,
        manual,
        varies,
        tuple(notices),
    )


def cost_role(table: CheckedTable) -> str:
    return "amount" if table.has("amount") else "rate"


def _row_values(table: CheckedTable) -> tuple[Floats, Floats, Floats]:
    """Each row's exposure, amount and completed amount; NaN where blank."""
    for role in filter(table.has, ("exposure", "amount", "rate", "manual_rate", "completion")):
        size = np.abs(table.numbers(role))
        if (
            rows := (size > _LARGEST)
            | ((size > 0) & (size < _SMALLEST) & (role in ("exposure", "completion")))
        ).any():
            text = f"The {role} {table.numbers(role)[rows][0]:g} is outside {_SMALLEST:g} to {_LARGEST:g}."
            raise InputError("out-of-range", text, "Correct it, or change the unit.", table.first(rows, role))
    exposure, amount = table.numbers("exposure"), table.numbers(cost_role(table))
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


def numbered(outer: Ints, inner: Ints) -> tuple[Ints, Ints]:
    """Number the distinct pairs in order: each row's number, and each number's first row."""
    key = outer * (inner.max() + 1) + inner
    if key.max() < 8 * len(key):  # a table of every possible key avoids sorting
        number = (np.cumsum(np.bincount(key) > 0) - 1)[key]
    else:
        number = np.unique(key, return_inverse=True)[1]
    first = np.full(number.max() + 1, len(key))
    np.minimum.at(first, number, np.arange(len(key)))
    return number, first


def _groups(table: CheckedTable) -> tuple[Ints, tuple[Nesting, ...], Names]:
    """Each row's group, the nesting from groups up to segments, and the labels."""
    if table.has("segment"):
        node, segments = table.codes("segment"), table.frame["segment"].cat.categories
    else:
        node, segments = np.zeros(len(table), dtype=np.int64), pd.Index([ALL])
    parents = table.several.get("parent", pd.DataFrame(index=table.frame.index))
    levels: list[Nesting] = []
    for column in (*(parents[name] for name in parents), table.frame["group"]):
        inner, first = numbered(node, np.asarray(column.cat.codes, dtype=np.int64))
        levels.insert(0, Nesting(node[first], int(node.max()) + 1))
        node = inner

    parents = parents.iloc[first].reset_index(drop=True)
    identity = label = table.codes("group")[first]
    parent = None
    if table.has("parent"):
        parent = pd.Categorical(joined(parents))
        identity, _ = numbered(parent.codes.astype(np.int64), label)
    groups = pd.Categorical(table.frame["group"].iloc[first])
    return (
        node,
        tuple(levels),
        Names(segments, groups, parents, parent, identity, identity.max() > label.max(), first),
    )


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
