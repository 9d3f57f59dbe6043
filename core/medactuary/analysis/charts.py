"""Descriptions of charts, which the window, the workbook and the PDF each draw in their own way.

Keep a layer to about 5,000 points: bin and thin in the method, where the tail can be kept.
Layers with the same `colour` (0 to 7, or GREY) match; a layer with no label stays out of the legend.
"""

from dataclasses import dataclass
from typing import Literal

from medactuary.analysis.arrays import Floats
from medactuary.analysis.formats import Format
from medactuary.analysis.personal import split_marks

GREY = -1


@dataclass(frozen=True)
class Axis:
    title: str
    format: Format = Format.NUMBER
    log: bool = False
    # For groups or periods: the label at 0, 1, 2 and so on.
    labels: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Line:
    """A curve; NaN breaks it."""

    label: str
    x: Floats
    y: Floats
    colour: int = 0
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Points:
    label: str
    x: Floats
    y: Floats
    colour: int = 0
    hollow: bool = False
    # What each point is, shown on hover.
    names: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Bars:
    """Bars from zero, centred on x. Several layers stand side by side, or stack if the chart says so."""

    label: str
    x: Floats
    y: Floats
    colour: int = 0
    # In units of x: the bin width for a histogram.
    width: float = 0.8


@dataclass(frozen=True, eq=False)
class Band:
    """The shaded area between two curves."""

    label: str
    x: Floats
    low: Floats
    high: Floats
    colour: int = 0


@dataclass(frozen=True, eq=False)
class Spans:
    """A stroke from `low` to `high` at each x: an interval, or a move from one value to another."""

    label: str
    x: Floats
    low: Floats
    high: Floats
    colour: int = 0
    thick: bool = False


@dataclass(frozen=True)
class Marker:
    """A reference line at one value of an axis."""

    label: str
    value: float
    axis: Literal["x", "y"] = "y"
    colour: int = GREY


@dataclass(frozen=True, eq=False)
class HeatMap:
    """A chart's only layer: `values[row, column]` for the labels of y (rows) and x (columns)."""

    label: str
    values: Floats
    format: Format = Format.NUMBER
    # Colours diverge from this value; without it they run from low to high.
    centre: float | None = None
    # Written in the cells in place of the values, where there is room.
    texts: tuple[tuple[str, ...], ...] = ()
    # The colours reach at least this far from the centre, so that mere noise stays pale.
    least_reach: float = 0.0


Layer = Line | Points | Bars | Band | Spans | Marker | HeatMap


@dataclass(frozen=True, eq=False)
class Chart:
    """Charts that share a `name` are views of one chart, such as one per segment.

    The window offers every view (keep to about 60); the workbook and the PDF show the first few.
    """

    name: str
    title: str
    x: Axis
    y: Axis
    layers: tuple[Layer, ...]
    view: str = ""
    # One sentence on how to read it.
    note: str = ""
    # Draw x down the left side, so that long labels can be read.
    horizontal: bool = False
    stacked: bool = False
    # Shows single people's figures, so it goes when a filing leaves member-level rows out.
    member_level: bool = False
    # For figures from member-level data: the fewest people behind anything that it draws.
    people: int | None = None
    # The note without its `personal` values, if it has any.
    public: str = ""

    def __post_init__(self) -> None:
        split_marks(self, "note")

    @property
    def full_title(self) -> str:
        return f"{self.title}: {self.view}" if self.view and self.view not in self.title else self.title


def filed_charts(charts: tuple[Chart, ...], views: int = 3) -> list[Chart]:
    """The charts that go into a workbook or a PDF: the first views of each."""
    by_name: dict[str, list[Chart]] = {}
    for chart in charts:
        by_name.setdefault(chart.name, []).append(chart)
    return [chart for family in by_name.values() for chart in family[:views]]
