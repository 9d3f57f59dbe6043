"""Calculations laid out for a spreadsheet, so that a reviewer can follow them in live formulas."""

from dataclasses import dataclass
from typing import Any

from medactuary.analysis.formats import Format

# Lookups by SUMIF make Excel slow beyond this; a method then leaves its workings out and says so.
MOST_WORKING_ROWS = 20_000


@dataclass(frozen=True, eq=False)
class Step:
    """One column of a working: given values, a formula, or a formula set beside the values that were filed.

    In a formula (no leading `=`), `{name}` is that step's cell in the same row and `{working.name}` is a
    whole column of any working. Match rows by numbers, as in `SUMIF({rows.group_no},{group_no},...)` or
    `INDEX({segments.within},{segment_no})`, never by the user's labels: Excel reads those as patterns.
    Use only functions of Excel 2007 (NORMSINV, NORMSDIST, TINV), which need no prefix in the file.
    """

    name: str
    title: str
    format: Format = Format.NUMBER
    # A one-dimensional array or a sequence, as long as the working.
    values: Any = None
    formula: str = ""


@dataclass(frozen=True, eq=False)
class Working:
    """One sheet of workings. At least one step has values, which sets its length."""

    name: str
    title: str
    steps: tuple[Step, ...]
    note: str = ""
    # Rows about single people. A filing without them also drops the workings that refer to them.
    member_level: bool = False
    # For figures from member-level data: the fewest people behind any row.
    people: int | None = None

    def __len__(self) -> int:
        return next(len(step.values) for step in self.steps if step.values is not None)
