"""Ways in which a saved workbook can differ from what was written."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Change:
    """Something in a sheet that is not as MedActuary wrote it."""

    sheet: str
    # An address, a range, or nothing for the whole sheet.
    cell: str
    remark: str
    # Counted from 0, where they are known.
    row: int | None = None
    column: int | None = None
    filed_row: int | None = None
    now: Any = None
    # Put beside or under what was written, which is itself unchanged.
    beside: bool = False
    under: bool = False

    def __str__(self) -> str:
        return f"{self.cell} of sheet '{self.sheet}'" if self.cell else f"sheet '{self.sheet}'"


@dataclass(frozen=True)
class Entry:
    """A setting or a field of the cover that was changed in a spreadsheet."""

    sheet: str
    cell: str
    saved: str
    now: str
