"""What a chart in an xlsx file shows, in terms that stay the same when a spreadsheet saves it again."""

import hashlib
import json
import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from medactuary.workbook.xlsx.number_formats import plain_spelling
from medactuary.workbook.xlsx.package import RELATION_ID, Package

_AXES = ("{*}catAx", "{*}valAx", "{*}dateAx", "{*}serAx")
_SOURCES = ("tx", "cat", "val", "xVal", "yVal")
_ADDITIONS = ("{*}trendline", "{*}errBars", "{*}userShapes", "{*}dLbl/{*}tx")
_SHAPE = re.compile(rb"<\w+:shape\s[^>]*>")


def drawn_on(package: Package, sheet: str) -> list[Any | None]:
    """Each thing that lies over a sheet's cells, from the top: a chart's XML, or None for anything else."""
    found = []
    for drawing in package.relations(package.sheets[sheet].part):
        if drawing.kind == "drawing" and drawing.part:
            parts = {item.id: item.part for item in package.relations(drawing.part) if item.kind == "chart"}
            for anchor in package.xml(drawing.part).iterchildren(etree.Element):
                part = next((parts.get(item.get(RELATION_ID)) for item in anchor.iter("{*}chart")), None)
                hidden = any(item.get("hidden") in ("1", "true") for item in anchor.iter("{*}cNvPr"))
                row = int(anchor.findtext(".//{*}from/{*}row") or 0)
                found.append((row, package.xml(part) if part and not hidden else None))
    return [chart for _, chart in sorted(found, key=lambda item: item[0])]


def has_open_notes(package: Package, sheet: str) -> bool:
    """Whether a note or a control shows without being pointed at. Excel's VML need not be well formed."""
    parts = (item.part for item in package.relations(package.sheets[sheet].part) if item.kind == "vmlDrawing")
    shapes = (shape for part in parts if part for shape in _SHAPE.findall(package.archive.read(part)))
    return any(not re.search(rb"visibility:\s*hidden", shape) for shape in shapes)


def chart_facts(chart: Any) -> dict[str, str]:
    """The title in words, and a digest of each other aspect."""
    series = list(chart.iter("{*}ser"))
    axes = [axis for axis in chart.iter(*_AXES) if _value(axis, "delete") not in ("1", "true")]
    return {
        "title": _words(chart.find("{*}chart/{*}title")),
        "axis titles": _digest(sorted(_words(axis.find("{*}title")) for axis in axes)),
        "axes": _digest(sorted(map(_scale, axes))),
        "series": _digest([_sources(item) for item in series]),
        "colours": _digest([_colour(item) for item in series]),
        "legend": _digest(_legend(chart)),
        "added lines or text": _digest(sum(len(chart.findall(f".//{path}")) for path in _ADDITIONS)),
    }


def cached_points(chart: Any) -> Iterator[tuple[str, dict[int, str]]]:
    """Each range that the chart draws, with the copy of its cells that Protected View shows instead."""
    for reference in chart.iter("{*}numRef", "{*}strRef"):
        for cache in reference.iterchildren("{*}numCache", "{*}strCache"):
            points = {int(point.get("idx")): point.findtext("{*}v") or "" for point in cache.iter("{*}pt")}
            yield _range(reference.findtext("{*}f") or ""), points


def _digest(facts: Any) -> str:
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]


def _value(element: Any, path: str) -> str:
    found = element.find("/".join(f"{{*}}{step}" for step in path.split("/")))
    return "" if found is None else found.get("val", "1")


def _words(title: Any) -> str:
    texts = () if title is None else title.iter("{*}t", "{*}v")
    return " ".join("".join(text.text or "" for text in texts).split())


def _scale(axis: Any) -> list[str]:
    bounds = [_value(axis, f"scaling/{name}") for name in ("min", "max", "logBase")]
    shown = axis.find("{*}numFmt")
    numeric = etree.QName(axis).localname == "valAx"
    return [
        *(bound and f"{float(bound):.10g}" for bound in bounds),
        _value(axis, "scaling/orientation") or "minMax",
        _value(axis, "dispUnits/builtInUnit"),
        plain_spelling(shown.get("formatCode", "")) if numeric and shown is not None else "",
    ]


def _range(formula: str) -> str:
    return re.sub(r"!(\w+):\1$", r"!\1", formula.replace("'", "").replace("$", ""))


def _sources(series: Any) -> list[str]:
    plot = series.getparent()
    kind = [etree.QName(plot).localname]
    if kind == ["barChart"]:
        kind += [_value(plot, "barDir"), _value(plot, "grouping")]
    return kind + [_range(series.findtext(f"{{*}}{name}//{{*}}f") or "") for name in _SOURCES]


def _colour(series: Any) -> str:
    """Of its marker, or else of its bars or its line."""
    bars = etree.QName(series.getparent()).localname == "barChart"
    marked = not bars and _value(series, "marker/symbol") not in ("", "none")
    owner = "marker/spPr" if marked else "spPr" if bars else "spPr/ln"
    return _value(series, f"{owner}/solidFill/srgbClr").upper()


def _legend(chart: Any) -> list[int] | None:
    """The entries that it leaves out."""
    legend = chart.find("{*}chart/{*}legend")
    if legend is None:
        return None
    entries = legend.iter("{*}legendEntry")
    return sorted(int(_value(item, "idx")) for item in entries if _value(item, "delete") in ("1", "true"))
