"""Reading the rows of a small table, and the labels that the law fixes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from medactuary.analysis import CheckedTable, InputError, Place

# Every row is a row of live formulas, and each counterparty is paired with every other.
MOST_ROWS = 1_000


@dataclass(frozen=True, eq=False)
class Row:
    """`values` lacks the roles that are blank or have no column."""

    table: CheckedTable
    number: int
    values: Mapping[str, Any]

    def __contains__(self, role: str) -> bool:
        return role in self.values

    def __getitem__(self, role: str) -> Any:
        return self.values[role]

    def get(self, role: str, blank: Any = 0.0) -> Any:
        return self.values.get(role, blank)

    def place(self, role: str) -> Place:
        """The role's cell, or the row's first if the role has no column."""
        return self.table.locate(self.number, role if self.table.has(role) else self.table.frame.columns[0])

    def refusal(self, role: str, code: str, text: str, remedy: str) -> InputError:
        return InputError(code, text, remedy, self.place(role))

    def choice(self, role: str, spellings: Mapping[str, tuple[str, ...]]) -> str:
        """Which of the names the label stands for; each name has its other spellings."""
        for name, others in spellings.items():
            if plain(self[role]) in map(plain, (name, *others)):
                return name
        text = f"The {role} '{self[role]}' is not known."
        raise self.refusal(role, f"unknown-{role}", text, f"Write one of {', '.join(spellings)}.")


def rows_of(table: CheckedTable | None) -> Iterator[Row]:
    if table is None:
        return
    if len(table) > MOST_ROWS:
        text = f"The {table.name} table has {len(table):,} rows, and the limit is {MOST_ROWS:,}."
        raise InputError("too-many-rows", text, "Add up rows that are alike.", table.place)
    roles = list(table.frame.columns)
    for number, cells in enumerate(table.frame.to_numpy(dtype=object).tolist()):
        filled = {role: cell for role, cell in zip(roles, cells, strict=True) if not pd.isna(cell)}
        yield Row(table, number, filled)


def plain(label: str) -> str:
    """Without case, spaces and punctuation."""
    return "".join(filter(str.isalnum, label.casefold())) or label
