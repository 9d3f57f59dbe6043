"""What calamine does not tell about a workbook, and a second look at the file does."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Protocol

from medactuary.analysis import Progress
from medactuary.importing.grid import Named

# By the code that the binary formats store.
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Remarks:
    """On one sheet. Cells are listed by column, then row."""

    # Errors and formulas without a value, both of which calamine gives as blanks.
    texts: defaultdict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    # Numbers that show with leading zeros, and their patterns, such as 00000.
    padded: defaultdict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    # No value lies beyond these.
    last_row: int = 0
    last_column: int = 0


class Inspector(Protocol):
    names: tuple[Named, ...]

    def remarks(self, sheet: str, progress: Progress) -> Remarks: ...


def padding(number_format: str) -> str:
    """The pattern of a format for codes, such as 00000 or 000-00; otherwise nothing."""
    pattern = re.sub(r'[\\"]', "", number_format.partition(";")[0])
    return pattern if re.fullmatch(r"[A-Z]{0,3}-?0[0 -]*0", pattern) else ""


def padded(number: float, pattern: str) -> str:
    """A whole number as that pattern shows it."""
    count = pattern.count("0")
    digits = f"{number:0{count}.0f}"
    spare = len(digits) - count
    return pattern.replace("0", "{}").format(digits[: spare + 1], *digits[spare + 1 :])
