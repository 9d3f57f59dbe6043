"""The look of the workbook's cells."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.workbook import Workbook

from medactuary.analysis import Format
from medactuary.workbook.cells import number_format

NAVY = "1F3A5F"
RULE = "D0D5DD"


@dataclass(frozen=True)
class Style:
    code: str = "General"
    size: float = 10
    bold: bool = False
    underlined: bool = False
    colour: str = "000000"
    fill: str = ""
    align: Literal["left", "center", "right"] | None = None
    wrap: bool = False
    ruled: bool = False

    def showing(self, format: Format, decimals: int = 0) -> "Style":
        return replace(
            self, code=number_format(format, decimals), align="right" if format.numeric else "left"
        )


PLAIN = Style()
TITLE = Style(size=15, bold=True, colour=NAVY)
HEADING = Style(size=12, bold=True, colour=NAVY)
NOTE = Style(colour="555F6D", wrap=True)
HEADER = Style(bold=True, colour="FFFFFF", fill=NAVY, align="left", wrap=True)
NUMBER_HEADER = replace(HEADER, align="right")
# General, not Excel's text format, which shows ##### for a long text.
WORDS = Style(align="left", wrap=True, ruled=True)
LABEL = replace(WORDS, bold=True)
FIGURE = replace(LABEL, size=12, colour=NAVY)
LINK = replace(WORDS, colour="0B5CAD", underlined=True)
EDITABLE = replace(WORDS, fill="FFF9E5")
LIVE = Style(fill="EAF3FB")
MARK = Style(bold=True, colour="B3261E")
SMALL_FIGURES = "0.00E+00"
STATUS = {
    "pass": replace(LABEL, colour="1B6B3A"),
    "caution": replace(LABEL, colour="9A5B00"),
    "fail": replace(LABEL, colour="B3261E"),
}


def numbered(styles: Iterable[Style], workbook: Workbook) -> dict[Style, int]:
    """Add the styles to a workbook, and give the number by which a cell refers to each."""
    scratch, numbers = workbook.create_sheet(), {}
    for row, style in enumerate(styles, 1):
        cell = scratch.cell(row, 1)
        underline: Literal["single"] | None = "single" if style.underlined else None
        cell.font = Font(
            name="Calibri", size=style.size, bold=style.bold, color=f"FF{style.colour}", underline=underline
        )
        indent = int(style.align in ("left", "right"))
        cell.alignment = Alignment(style.align, "top", wrap_text=style.wrap, indent=indent)
        cell.number_format = style.code
        if style.fill:
            cell.fill = PatternFill("solid", fgColor=f"FF{style.fill}")
        if style.ruled:
            cell.border = Border(bottom=Side("thin", color=f"FF{RULE}"))
        numbers[style] = cell.style_id
    workbook.remove(scratch)
    return numbers
