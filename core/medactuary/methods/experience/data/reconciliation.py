"""Every line and every cent that was read: used, or left out and why."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from medactuary.analysis import (
    Bools,
    CheckedTable,
    Floats,
    Ints,
    Level,
    Notice,
    counted,
    personal,
    show_money,
)
from medactuary.methods.experience.data.columns import codes_of
from medactuary.methods.experience.data.eligibility import Eligibility
from medactuary.methods.experience.data.sifting import FATES

MOST_LISTED = 200
_ALWAYS = ("duplicate", "after-valuation", "unknown-member", "outside-cover")


@dataclass(frozen=True)
class Item:
    name: str
    rows: int
    amount: float
    # The number of different members, or else of rows.
    people: int


@dataclass(frozen=True, eq=False)
class Reconciliation:
    # From "read" to "used".
    items: tuple[Item, ...]
    # The first rows of each reason: table, row, reason, member, claim and amount.
    listed: pd.DataFrame

    def item(self, name: str) -> Item:
        return next((item for item in self.items if item.name == name), Item(name, 0, 0.0, 0))


def reconciliation_of(
    table: CheckedTable,
    fate: Ints,
    amount: Floats,
    payments: Floats,
    eligibility: Eligibility | None,
) -> Reconciliation:
    def people(rows: Ints | Bools | slice) -> int:
        if not table.has("member"):
            return len(fate[rows])
        seen = np.zeros(len(table.frame["member"].cat.categories) + 1, dtype=bool)
        seen[codes_of(table, "member")[rows]] = True
        return int(np.count_nonzero(seen))

    items, listed = [Item("read", len(table), float(amount.sum()), people(slice(None)))], []
    if payments is not amount:
        replaced = np.flatnonzero(payments != amount)
        items.append(Item("restated", 0, float((amount - payments)[replaced].sum()), people(replaced)))
    others = np.flatnonzero(fate)
    for code, name in enumerate(FATES[1:], 1):
        rows = others[fate[others] == code]
        if len(rows) or name in _ALWAYS:
            items.append(Item(name, len(rows), float(payments[rows].sum()), people(rows)))
            listed.append(_listed(table, rows[:MOST_LISTED], name))
    used = fate == 0
    items.append(Item("used", int(np.count_nonzero(used)), float(payments[used].sum()), people(used)))
    if eligibility:
        listed.append(_listed(eligibility.table, eligibility.backwards[:MOST_LISTED], "ends-before-start"))
    return Reconciliation(tuple(items), pd.concat(listed, ignore_index=True))


def _listed(table: CheckedTable, rows: Ints, reason: str) -> pd.DataFrame:
    def labels(role: str) -> list[str]:
        if not table.has(role):
            return [""] * len(rows)
        names = table.frame[role].cat.categories
        return [str(names[code]) if code >= 0 else "" for code in codes_of(table, role)[rows]]

    amount = table.numbers("amount")[rows] if table.has("amount") else np.full(len(rows), np.nan)
    columns = {"row": rows + 1, "reason": reason, "member": labels("member"), "claim": labels("claim")}
    return pd.DataFrame({"table": table.name, **columns, "amount": amount})


def left_out_notices(table: CheckedTable, fate: Ints, reconciliation: Reconciliation) -> Iterator[Notice]:
    """Those without cover have a check of their own."""
    sentences: dict[str, tuple[Level, str, str]] = {
        "duplicate": ("info", "amount", "equal to an earlier one in every column"),
        "no-service-date": ("warning", "incurred", "with no day of service"),
        "no-paid-date": (
            "warning",
            "paid_date",
            "with no paid date, taken as unpaid and so as part of the reserve",
        ),
        "before-study": ("info", "incurred", "incurred before the study"),
        "after-valuation": ("info", "incurred", "incurred or paid after the valuation date"),
        "after-study": ("info", "incurred", "incurred after the last day of service of the study"),
    }
    for name, (level, role, words) in sentences.items():
        if (item := reconciliation.item(name)).rows:
            text = f"Left out: {counted(item.rows, 'line')} {words}, for {personal(show_money(item.amount))}."
            place = table.first(fate == FATES.index(name), role)
            yield Notice(name, level if item.amount else "info", text, place)
    if (blank := np.isnan(table.numbers("amount"))).any():
        text = f"Counted as 0: {counted(int(blank.sum()), 'line')} with no amount, {blank.mean():.1%} of all."
        yield Notice(
            "blank-amounts", "warning" if blank.mean() > 0.01 else "info", text, table.first(blank, "amount")
        )
