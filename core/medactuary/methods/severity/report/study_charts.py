"""The bars and maps of the coverage study."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from medactuary.analysis import ALL, Axis, Bars, Chart, Format, HeatMap, Marker, places, show, show_level
from medactuary.methods.severity.model.coverage import Coverage, narrowest_holding, papers_best
from medactuary.methods.severity.model.study import SIGMAS, SIZES, Cell, Records
from medactuary.methods.severity.report.results import Results
from medactuary.methods.severity.report.wording import TITLES


def study_charts(results: Results) -> Iterator[Chart]:
    if study := results.study:
        yield from _maps(study.records, results.level) if study.on_grid else _bars(results, study.records)


def coverage_chart(
    name: str, title: str, record: dict[str, Coverage], level: float, view: str, note: str
) -> Chart:
    bars = Bars("", places(len(record)), np.array([found.held for found in record.values()]))
    return Chart(
        name,
        title,
        Axis("", labels=tuple(TITLES[interval] for interval in record)),
        Axis("Share of samples in which the interval held the mean", Format.PERCENT),
        (bars, Marker(f"Stated level, {show_level(level)}", level)),
        view=view,
        note=note,
        horizontal=True,
    )


def _bars(results: Results, records: Records) -> Iterator[Chart]:
    note = "A bar that stops short of the line marks an interval that promises more than it delivers."
    for cell, record in records.items():
        title = f"Real coverage on lognormal samples, n = {cell.size:,}, σ = {cell.sigma:.3g}"
        chart = coverage_chart("study", title, record, results.level, cell.group or ALL, note)
        yield replace(chart, people=results.people.get(cell.group))


def _maps(records: Records, level: float) -> list[Chart]:
    by_paper = {cell: papers_best(record, level) for cell, record in records.items()}
    holding = {cell: narrowest_holding(record, level) for cell, record in records.items()}
    views: list[tuple[str, str, Mapping[Cell, str | None]]] = [
        ("study_best", "Best by the paper's measure", by_paper),
        ("study_best", "Narrowest that holds its level", holding),
        *(("study", TITLES[name], dict.fromkeys(records, name)) for name in next(iter(records.values()))),
    ]
    return [_map(name, view, records, picks, level) for name, view, picks in views]


def _map(name: str, view: str, records: Records, picks: Mapping[Cell, str | None], level: float) -> Chart:
    held = np.full((len(SIZES), len(SIGMAS)), np.nan)
    texts = np.full(held.shape, "none", dtype=object)
    for cell, interval in picks.items():
        if interval and (found := records[cell].get(interval)):
            at = SIZES.index(cell.size), SIGMAS.index(cell.sigma)
            held[at] = found.held
            label = f"{_short(interval)}\n" if name == "study_best" else ""
            width = f"{found.median_width:.3g}" if found.median_width < 999 else "999+"
            texts[at] = f"{label}{show(found.held, Format.PERCENT, 1)} · {width}"
    key = " P is the parametric bootstrap and NP the nonparametric." if name == "study_best" else ""
    return Chart(
        name,
        "Coverage study",
        Axis("σ of the log costs", labels=tuple(f"{sigma:g}" for sigma in SIGMAS)),
        Axis("Sample size n", labels=tuple(map(str, SIZES))),
        (
            HeatMap(
                f"Real coverage less {show_level(level)}",
                held - level,
                Format.PERCENT,
                0,
                tuple(map(tuple, texts)),
                least_reach=0.1,
            ),
        ),
        view=view,
        note=f"Each cell gives real coverage, then median width as a multiple of the mean.{key}",
    )


def _short(interval: str) -> str:
    kind, _, form = interval.partition("-")
    prefix = {"parametric": "P", "nonparametric": "NP"}.get(kind)
    return f"{prefix} {form}" if prefix else interval.capitalize()
