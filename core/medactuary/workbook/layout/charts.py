"""The sheet of a result's charts, the one with their figures, and a sheet for each heat map."""

from dataclasses import replace

import numpy as np
from openpyxl.formatting.rule import ColorScale, FormatObject, Rule
from openpyxl.styles import Color

from medactuary.analysis import Chart, Floats, HeatMap, Progress, decimals_for, filed_charts, show
from medactuary.importing import Cells, address, letters
from medactuary.workbook.layout.excel_charts import excel_chart
from medactuary.workbook.layout.sheet import Body, Cell, Sheet, SheetNames, in_money, stored
from medactuary.workbook.layout.styles import HEADER, HEADING, LABEL, NOTE, PLAIN, TITLE, WORDS

_POINTS_PER_CM = 28.35
_ROW = 15.75  # points, once an empty row is rounded to whole pixels
_PAGE = 730  # points that a printed page holds
_DATA_TOP = 2
_COLUMNS, _COLUMN = 6, 16.5  # a little wider than a chart


def chart_sheets(
    charts: tuple[Chart, ...], title: str, tag: str, money: str, names: SheetNames, progress: Progress
) -> list[Sheet]:
    drawn, maps = [], []
    for chart in (_in_money(chart, money) for chart in filed_charts(charts)):
        if chart.layers and isinstance(chart.layers[0], HeatMap):
            maps.append(_heat_map(chart, chart.layers[0], names.new(tag, "chart -", chart.name)))
        else:
            drawn.append(chart)
    if not drawn:
        return maps
    sheet = Sheet(names.new(tag, "charts"), "result", "Charts", [_COLUMN] * _COLUMNS)
    data = Sheet(names.new(tag, "chart data"), "result", "The figures of the charts", [], printed_rows=1)
    data.head = [[], []]
    sheet.add(Cell(f"{title}: charts", TITLE))
    page_top = 0
    for chart in drawn:
        progress(len(sheet.charts) / len(drawn), "Drawing the charts")
        first = len(data.body)
        native = excel_chart(
            chart, chart.full_title, lambda header, values: _add_column(data, header, values)
        )
        data.head[0] += [
            Cell(None if at > first else chart.full_title, HEADING) for at in range(first, len(data.body))
        ]
        start = sheet.add()
        sheet.charts.append((len(sheet), native))
        for _ in range(int(native.height * _POINTS_PER_CM / _ROW + 1.3)):
            sheet.add()
        sheet.add(Cell(chart.note, NOTE, _COLUMNS))
        if len(sheet.charts) > 1 and sum(sheet.heights[row] for row in range(page_top, len(sheet))) > _PAGE:
            sheet.breaks.append(page_top := start)
    return [sheet, *maps, data]


def _in_money(chart: Chart, money: str) -> Chart:
    x, y = (replace(axis, title=in_money(axis.title, axis.format, money)) for axis in (chart.x, chart.y))
    layers = tuple(
        replace(layer, label=in_money(layer.label, layer.format, money))
        if isinstance(layer, HeatMap)
        else layer
        for layer in chart.layers
    )
    return replace(chart, x=x, y=y, layers=layers)


def _add_column(data: Sheet, header: str, values: Cells) -> tuple[str, str]:
    column = f"${letters(len(data.body))}$"
    data.head[1].append(Cell(header, HEADER))
    data.body.append(Body(stored(values)))
    data.widths.append(14)
    return (
        f"'{data.name}'!{column}{_DATA_TOP}",
        f"'{data.name}'!{column}{_DATA_TOP + 1}:{column}{_DATA_TOP + len(values)}",
    )


def _heat_map(chart: Chart, layer: HeatMap, name: str) -> Sheet:
    rows, columns = layer.values.shape
    down, across = (
        axis.labels or tuple(map(str, range(1, count + 1)))
        for axis, count in ((chart.y, rows), (chart.x, columns))
    )
    decimals = decimals_for(layer.values, layer.format)
    finite = layer.values[np.isfinite(layer.values)]
    longest = max(
        len(show(-np.abs(finite).max(initial=1), layer.format, decimals)),
        min(max(map(len, across), default=0), 12),
    )
    corner = " by ".join(filter(None, [chart.y.title, chart.x.title.lower()]))
    sheet = Sheet(
        name,
        "result",
        chart.full_title,
        [min(max(map(len, (*down, corner))), 40) + 3, *[longest + 2.0] * columns],
    )
    if layer.texts:
        sheet.widths[1:] = [
            max(longest, min(max(len(text) for row in layer.texts for text in row), 20)) + 2.0
        ] * columns
    sheet.introduce(sheet.about, " ".join(filter(None, [layer.label and f"{layer.label}.", chart.note])))
    headers = [Cell(corner, HEADER), *(Cell(label, replace(HEADER, align="center")) for label in across)]
    sheet.header_row = top = sheet.add(*headers)
    figure = replace(PLAIN.showing(layer.format, decimals), align="center")
    for label, values in zip(down, layer.values.tolist(), strict=True):
        sheet.add(Cell(label, LABEL), *(Cell(value, figure) for value in values))
    if len(finite):
        area = f"{address(top + 1, 1)}:{address(top + rows, columns)}"
        sheet.colour_scales.append((area, _colour_scale(finite, layer.centre, layer.least_reach)))
    if layer.texts:
        sheet.add()
        sheet.add(*headers)
        for label, texts in zip(down, layer.texts, strict=True):
            sheet.add(Cell(label, LABEL), *(Cell(text, replace(WORDS, align="center")) for text in texts))
    return sheet


def _colour_scale(values: Floats, centre: float | None, least_reach: float) -> Rule:
    if centre is None:
        stops, colours = [FormatObject("min"), FormatObject("max")], ["FFF7FBFF", "FF6BAED6"]
    else:
        reach = max(float(np.abs(values - centre).max()), least_reach) or 1.0
        stops = [FormatObject("num", float(centre + side * reach)) for side in (-1, 0, 1)]
        colours = ["FF6BAED6", "FFFFFFFF", "FFF0955A"]
    return Rule("colorScale", colorScale=ColorScale(stops, [Color(colour) for colour in colours]))
