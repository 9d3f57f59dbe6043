"""The pieces of a report, which the PDF and Word each set in their own way. All text is plain."""

import re
from dataclasses import dataclass

from medactuary.analysis import Chart, Table, decimals_for
from medactuary_desktop.numbers import local

INK, MUTED, ACCENT, RULE, SHADE = "#1f2933", "#5b6670", "#0b4f7c", "#c9d1d8", "#eef3f7"
COLOURS = {"pass": "#1b6e3c", "caution": "#8a5a00", "fail": "#b3261e"}
COLOURS |= {"info": MUTED, "warning": COLOURS["caution"], "error": COLOURS["fail"]}
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f\ufffe\uffff]")


def visible(text: str) -> str:
    """Control characters have no glyph, so they are spelt out."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text.replace("\r\n", "\n"))


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    colour: str = INK
    bold: bool = False


@dataclass(frozen=True)
class Labelled:
    label: str
    text: str
    # A label with a colour is a verdict, and is set bold.
    colour: str = ""


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    sentence: str


@dataclass(frozen=True, eq=False)
class Rows:
    """A table, of which only the first rows may be shown."""

    table: Table
    most: int

    @property
    def cells(self) -> list[list[str]]:
        """Column by column."""
        found = []
        for column in self.table.columns:
            values = self.table.frame[column.name]
            worded = values.dtype.kind == "O"  # such as an input, with all its digits
            decimals = (
                0
                if worded and any(isinstance(value, str) for value in values)
                else decimals_for(values, column.format)
            )
            found.append([local(value, column.format, decimals) for value in values.iloc[: self.most]])
        return found

    @property
    def remainder(self) -> str:
        rows = len(self.table.frame)
        return f"The first {self.most} of {rows:,} rows. The saved workbook has them all." * (
            rows > self.most
        )


Block = Heading | Paragraph | Labelled | Figure | Rows | Chart


@dataclass(frozen=True, eq=False)
class Chapter:
    """It starts on a new page, and the cover gives its title and summary."""

    title: str
    subtitle: str
    summary: list[Block]
    blocks: list[Block]
    # At the foot of each of its pages.
    mark: str = ""


@dataclass(frozen=True, eq=False)
class Outline:
    title: str
    front: list[Block]
    chapters: list[Chapter]
    # Each line of the signature block with what is known of it; a blank is filled in by hand.
    signature: list[tuple[str, str]]
    footer: str
    mark: str = ""

    @property
    def charts(self) -> list[Chart]:
        return [block for chapter in self.chapters for block in chapter.blocks if isinstance(block, Chart)]
