"""The charts of a saved workbook against those that were filed."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from openpyxl.utils import range_boundaries
from openpyxl.utils.escape import unescape
from openpyxl.xml.functions import tostring

from medactuary.analysis import counted, listed, silent
from medactuary.importing import text_of
from medactuary.workbook.layout.charts import chart_sheets
from medactuary.workbook.layout.sheet import SheetNames
from medactuary.workbook.layout.stored_keys import CHART
from medactuary.workbook.reading.changes import Change
from medactuary.workbook.reading.saved import SavedBook
from medactuary.workbook.xlsx.chart_facts import cached_points, chart_facts, drawn_on, has_open_notes
from medactuary.workbook.xlsx.package import parsed


def drawing_changes(saved: SavedBook, sheet: str) -> Iterator[Change]:
    drawn, filed = drawn_on(saved.package, sheet), _filed_facts(saved, sheet)
    charts = [chart for chart in drawn if chart is not None]
    if len(charts) < len(drawn) or has_open_notes(saved.package, sheet):
        remark = "A picture, shape, text box or open note lies over the cells, or a chart is hidden."
        yield Change(sheet, "", remark)
    if len(charts) != len(filed):
        yield Change(sheet, "", f"It has {counted(len(charts), 'chart')}, against {len(filed)} filed.")
        return
    for number, (chart, then) in enumerate(zip(charts, filed, strict=True), 1):
        saved.progress(0, "Checking the charts")
        now = chart_facts(chart)
        changed = [aspect for aspect, fact in then.items() if now.get(aspect, fact) != fact]
        if not all(_same_points(saved, area, points) for area, points in cached_points(chart)):
            changed.append("points")
        if changed:
            remark = f"Chart {number}, filed as '{then['title']}', has other {listed(changed, 9)}."
            yield Change(sheet, "", remark, now=now["title"])


def _filed_facts(saved: SavedBook, sheet: str) -> list[Mapping[str, str]]:
    record = saved.sheets[sheet]
    if not record["charts"]:
        return []
    if saved.format > 1:
        return saved.find("drawn")[0][sheet]
    # Format 1 does not keep them, so its charts are drawn again.
    charts = tuple(CHART.read(item.content) for item in saved.find("chart", record.method))
    again = chart_sheets(charts, "", record.method.capitalize(), "", SheetNames(), silent)[0]
    trees: list[Any] = [chart._write() for _, chart in again.charts]  # type: ignore[attr-defined]
    return [chart_facts(parsed(tostring(tree))) for tree in trees]


def _same_points(saved: SavedBook, area: str, points: Mapping[int, str]) -> bool:
    """A range that is not on a filed sheet shows as another series."""
    sheet, _, cells = area.rpartition("!")
    if sheet not in saved.sheets:
        return True
    try:
        left, top, _, bottom = (edge or 1 for edge in range_boundaries(cells))
    except ValueError:
        return False
    rows = range(min(bottom, saved.digests(sheet).length) - top + 1)
    return all(
        _same(points.get(row, ""), saved.cell(sheet, top - 1 + row, left - 1)) for row in {*rows, *points}
    )


def _same(point: str, cell: Any) -> bool:
    if isinstance(cell, float):
        with suppress(ValueError):
            return math.isclose(float(point), cell, rel_tol=1e-12)
    return text_of(unescape(point)).split() == text_of(cell).split()
