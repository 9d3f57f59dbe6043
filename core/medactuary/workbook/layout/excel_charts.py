"""A chart description as a native Excel chart.

Bars, with whatever else lies on their categories, make a bar chart. Anything else is a scatter chart,
where a band is its two edges, a histogram its outline, and an axis of labels a row of named points.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from openpyxl.chart import BarChart, LineChart, ScatterChart
from openpyxl.chart._chart import ChartBase
from openpyxl.chart.data_source import AxDataSource, NumDataSource, NumFmt, NumRef, StrRef
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.layout import Layout, ManualLayout
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.marker import Marker as Symbol
from openpyxl.chart.series import Series, SeriesLabel, XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RegularTextRun

from medactuary.analysis import Axis, Bars, Chart, Floats, Format, show
from medactuary.importing import Cells, objects
from medactuary.workbook.cells import number_format, printable
from medactuary.workbook.layout.styles import NAVY
from medactuary.workbook.layout.traces import (
    Scale,
    Trace,
    category_traces,
    paler,
    scatter_traces,
    side_by_side,
)

# Puts a titled column on the sheet of chart data, and gives the addresses of its title and its values.
AddColumn = Callable[[str, Cells], tuple[str, str]]

WIDTH = 18  # cm
_PLOT_HEIGHT = 6.6
_TITLE_HEIGHT = 1.2
_MOST_ACROSS, _MOST_DOWN, _MOST_LEGEND = 20, 52, 12
_PER_LABEL = 0.38
_POINT = 12_700  # drawing units
_GRID, _INK = "E4E7EC", "344054"


def excel_chart(chart: Chart, title: str, add: AddColumn) -> ChartBase:
    on_categories = category_traces(chart)
    drawn = _bar_chart(chart, *on_categories, add) if on_categories else _scatter_chart(chart, add)
    drawn.width = WIDTH
    drawn.title = _title(title, CharacterProperties(sz=1100, b=True, solidFill=NAVY))
    drawn.roundedCorners = False
    drawn.graphical_properties = GraphicalProperties(ln=LineProperties(solidFill=_GRID))
    return drawn


def _bar_chart(chart: Chart, places: Floats, traces: list[Trace], add: AddColumn) -> ChartBase:
    labels = [chart.x.labels[round(at)] if chart.x.labels else show(at, chart.x.format) for at in places]
    categories = AxDataSource(
        strRef=StrRef(add(chart.x.title, objects([printable(label) for label in labels]))[1])
    )
    bars, lines = BarChart(varyColors=False), LineChart(varyColors=False)
    bars.type = "bar" if chart.horizontal else "col"
    widest = max(layer.width for layer in chart.layers if isinstance(layer, Bars))
    bars.gapWidth = 5 if len(places) > 1 and widest > 0.95 * np.diff(places).min() else 50
    bars.grouping = "stacked" if chart.stacked else "clustered"
    bars.overlap = None if side_by_side(chart) else 100
    bars.x_axis.axPos, bars.y_axis.crossBetween = "b", "between"
    for trace in traces:
        title, values = add(trace.label or chart.y.title, trace.y)
        series = Series(tx=SeriesLabel(StrRef(title)), cat=categories, val=NumDataSource(NumRef(values)))
        _paint(series, trace)
        (bars if trace.look == "bars" else lines).series.append(series)
    if lines.series:
        bars += lines
    _dress(bars.x_axis, chart.x, None)
    _dress(
        bars.y_axis,
        chart.y,
        Scale.fitting(chart.y, [trace.y for trace in traces], zero=True, stacked=chart.stacked),
    )
    if chart.horizontal:
        bars.x_axis.scaling.orientation, bars.y_axis.crosses = "maxMin", "max"
        bars.x_axis.axPos, bars.y_axis.axPos, bars.y_axis.tickLblPos = "l", "b", "nextTo"
    bars.height = (
        _TITLE_HEIGHT + 2.2 + max(_PLOT_HEIGHT, min(len(places), _MOST_DOWN) * _PER_LABEL * chart.horizontal)
    )
    _legend(bars, traces)
    return bars


def _scatter_chart(chart: Chart, add: AddColumn) -> ChartBase:
    across, down = (chart.y, chart.x) if chart.horizontal else (chart.x, chart.y)
    traces, x, y = scatter_traces(chart)
    left = _label_traces(down, y, x.low, _MOST_DOWN, vertical=True)
    traces += _label_traces(across, x, y.low, _MOST_ACROSS, vertical=False) + left
    drawn = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    for trace in traces:
        xs = add(across.title, trace.x)[1]
        title, ys = add(printable(trace.label) or down.title, trace.y)
        series = XYSeries(
            tx=SeriesLabel(StrRef(title)), xVal=AxDataSource(NumRef(xs)), yVal=NumDataSource(NumRef(ys))
        )
        _paint(series, trace)
        drawn.series.append(series)
    _dress(drawn.x_axis, across, x)
    _dress(drawn.y_axis, down, y)
    drawn.x_axis.axPos = "b"
    drawn.x_axis.crosses = drawn.y_axis.crosses = "min"
    listed = _legend(drawn, traces)
    plot = max(_PLOT_HEIGHT, len(left) * _PER_LABEL)
    below = 1.6 + 0.6 * math.ceil(sum(len(label) + 9 for label in listed) / 100)
    drawn.height = _TITLE_HEIGHT + plot + below
    if across.labels or down.labels:  # Excel leaves no room for the named points by itself
        margin = (0.9 + 0.15 * max(len(trace.label) for trace in left)) / WIDTH if left else 0.13
        area = ManualLayout(
            "inner",
            "edge",
            "edge",
            x=margin,
            y=_TITLE_HEIGHT / drawn.height,
            w=0.96 - margin,
            h=plot / drawn.height,
        )
        drawn.layout = Layout(area)
        if down.labels:
            drawn.y_axis.title = None
        if across.labels and drawn.x_axis.title:
            under = (_TITLE_HEIGHT + plot + 0.65) / drawn.height
            drawn.x_axis.title.layout = Layout(ManualLayout(None, "edge", "edge", x=0.5, y=under))
    return drawn


def _label_traces(axis: Axis, scale: Scale, edge: float, most: int, *, vertical: bool) -> list[Trace]:
    if not vertical and axis.labels:
        most = min(len(axis.labels), max(90 // (min(max(map(len, axis.labels)), 18) + 2), 1), most)
    traces = []
    for at in range(0, len(axis.labels), -(-len(axis.labels) // most) or 1):
        longest = 36 if vertical else 18
        label = axis.labels[at] if len(axis.labels[at]) <= longest else f"{axis.labels[at][: longest - 1]}…"
        place, fixed = np.array([float(at * scale.sign)]), np.array([edge])
        traces.append(
            Trace(
                label or "-",
                *((fixed, place) if vertical else (place, fixed)),
                "",
                "left" if vertical else "below",
            )
        )
    return traces


def _paint(series: Any, trace: Trace) -> None:
    if trace.look == "bars":
        series.graphicalProperties = GraphicalProperties(solidFill=trace.colour)
        series.invertIfNegative = False
        return
    series.smooth = False
    series.marker = Symbol("none")
    stroke = LineProperties(noFill=True)
    if trace.look in ("points", "rings"):
        fill = trace.colour if trace.look == "points" else paler(trace.colour)
        paint = GraphicalProperties(solidFill=fill, ln=LineProperties(solidFill=trace.colour))
        series.marker = Symbol("circle", size=6 if len(trace.y) < 100 else 3, spPr=paint)
    elif trace.look in ("left", "below"):
        hidden = dict.fromkeys(
            ("showLegendKey", "showVal", "showCatName", "showPercent", "showBubbleSize"), False
        )
        series.dLbls = DataLabelList(
            txPr=_lettering(), dLblPos="l" if trace.look == "left" else "b", showSerName=True, **hidden
        )
    else:
        dash: Any = "dash" if trace.look == "dashes" else "solid"
        stroke = LineProperties(
            solidFill=trace.colour, w=round(trace.width * _POINT), cap="flat", prstDash=dash
        )
    series.graphicalProperties = GraphicalProperties(ln=stroke)


def _dress(drawn: Any, axis: Axis, scale: Scale | None) -> None:
    """Without a scale it is an axis of categories."""
    drawn.delete = False
    drawn.txPr = _lettering()
    drawn.majorTickMark = "none"
    drawn.tickLblPos = "low"
    drawn.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill="98A2B3"))
    if axis.title:
        drawn.title = _title(axis.title, CharacterProperties(sz=900, b=False, solidFill=_INK))
    if scale is None:
        return
    drawn.scaling.min, drawn.scaling.max = scale.low, scale.high
    if axis.labels:
        drawn.majorGridlines, drawn.numFmt = (
            None,
            NumFmt(";;;", False),
        )  # named points stand in for its numbers
        return
    drawn.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill=_GRID))
    if axis.log:
        drawn.scaling.logBase = 10
    else:
        drawn.majorUnit = scale.step
    size = scale.step * (100 if axis.format is Format.PERCENT else 1)
    decimals = max(-math.floor(math.log10(size) + 1e-9), 0)
    code = number_format(axis.format if axis.format.numeric else Format.NUMBER, decimals)
    drawn.numFmt = NumFmt(
        "General" if decimals > 6 or (axis.log and decimals and axis.format is not Format.PERCENT) else code,
        False,
    )


def _legend(drawn: ChartBase, traces: Sequence[Trace]) -> list[str]:
    """Each label once. Gives those that are listed."""
    firsts: dict[str, int] = {}
    for index, trace in enumerate(traces):
        if trace.label and trace.look not in ("left", "below") and len(firsts) < _MOST_LEGEND:
            firsts.setdefault(trace.label, index)
    if not firsts or drawn.legend is None:
        drawn.legend = None
        return []
    drawn.legend.position, drawn.legend.overlay, drawn.legend.txPr = "b", False, _lettering()
    drawn.legend.legendEntry = [
        LegendEntry(index, delete=True) for index in range(len(traces)) if index not in firsts.values()
    ]
    return list(firsts)


def _title(text: str, letters: CharacterProperties) -> Title:
    return Title(
        Text(rich=RichText(p=[Paragraph(r=[RegularTextRun(letters, printable(text))])])), overlay=False
    )


def _lettering() -> RichText:
    letters = CharacterProperties(sz=900, solidFill=_INK)
    return RichText(p=[Paragraph(ParagraphProperties(defRPr=letters), endParaRPr=letters, r=[])])
