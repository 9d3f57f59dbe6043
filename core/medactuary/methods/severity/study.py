"""The paper's coverage study: which samples to simulate, and the tables and maps of what came out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from medactuary.analysis import (
    ALL,
    Axis,
    Bars,
    Chart,
    Column,
    Format,
    HeatMap,
    InputError,
    Marker,
    Notice,
    Place,
    Progress,
    Report,
    Table,
    counted,
    places,
    portion,
    show,
    show_level,
)
from medactuary.methods.severity.assessment import Assessment
from medactuary.methods.severity.coverage import (
    MOST_DRAWS,
    Coverage,
    Design,
    narrowest_holding,
    on_lognormal,
    papers_best,
)
from medactuary.methods.severity.declaration import SeverityOptions
from medactuary.methods.severity.intervals import TITLES
from medactuary.methods.severity.rows import table_of

SIZES = (5, 15, 30, 50, 100, 250, 500)
SIGMAS = (0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0)
MOST_STUDIED_GROUPS = 20


@dataclass(frozen=True)
class Cell:
    """One sample size and spread, with the group they were taken from, if any."""

    size: int
    sigma: float
    group: str = ALL

    def __str__(self) -> str:
        return f"n = {self.size:,}, σ = {self.sigma:.3g}"


Records = dict[Cell, dict[str, Coverage]]


def cells_to_study(assessments: Sequence[Assessment], options: SeverityOptions) -> list[Cell]:
    if options.study == "grid":
        return [Cell(size, sigma) for size in SIZES for sigma in SIGMAS]
    if options.study_size and options.study_sigma:
        return [Cell(options.study_size, options.study_sigma)]
    cells = [
        Cell(options.study_size or len(one.group), options.study_sigma or _spread(one), one.group.label)
        for one in assessments
        if one.fitting
    ]
    if not cells:
        raise InputError(
            "nothing-to-study",
            "No group has two different uncapped costs from which to take n and σ.",
            "Give both study_size and study_sigma, or turn the study off.",
            Place(option="study"),
        )
    return cells


def _spread(one: Assessment) -> float:
    """The s of the intervals; with capping, the fitted σ."""
    capped = one.group.capped_count
    return one.corrections["censored"].fit.sigma if capped else float(np.log(one.group.costs).std(ddof=1))


def run_study(
    cells: Sequence[Cell], options: SeverityOptions, *, rng: np.random.Generator, progress: Progress
) -> Report:
    """The study's part of the report."""
    notices = []
    if options.study == "own" and len(cells) > MOST_STUDIED_GROUPS:
        text = f"The study covers the {MOST_STUDIED_GROUPS} largest of {counted(len(cells), 'group')}."
        notices.append(Notice("study-groups", "info", text))
        cells = sorted(cells, key=lambda cell: -cell.size)[:MOST_STUDIED_GROUPS]
    design = Design(options.level, options.replicates)
    work = np.cumsum([0, *(min(cell.size, 5000) + 50 for cell in cells)])
    records: Records = {}
    for number, (cell, stream) in enumerate(zip(cells, rng.spawn(len(cells)), strict=True)):
        share = portion(progress, *(work[number : number + 2] / work[-1]).tolist())
        records[cell] = on_lognormal(cell.size, cell.sigma, design, rng=stream, progress=share)
    if short := [cell.size for cell, record in records.items() if "parametric-basic" not in record]:
        text = (
            f"From n = {min(short):,} the study leaves out the bootstrap intervals: each sample would take "
            f"more than {MOST_DRAWS:,} draws."
        )
        notices.append(Notice("study-without-bootstrap", "info", text))
    charts = _maps(records, options.level) if options.study == "grid" else _bars(records, options.level)
    tables = (_best_table(records, options), _full_table(records, options))
    return Report(tables=tables, charts=tuple(charts), notices=tuple(notices))


_CELL = (
    Column("group", "Group", Format.TEXT),
    Column("size", "n", Format.COUNT),
    Column("sigma", "σ"),
)
_WIDTHS = "Widths are multiples of the true mean; a blank one is unbounded."


def _share(name: str, title: str, error: str = "") -> Column:
    return Column(name, title, Format.PERCENT, simulated=True, error=error)


def _best_table(records: Records, options: SeverityOptions) -> Table:
    rows = []
    for cell, record in records.items():
        paper, holding = papers_best(record, options.level), narrowest_holding(record, options.level)
        papers = (paper, record[paper].held, record[paper].mean_width) if paper else (None, np.nan, np.nan)
        holdings = (holding, record[holding].held, record[holding].median_width)
        rows.append((cell.group, cell.size, cell.sigma, *papers, *holdings))
    columns = (
        *_CELL,
        Column("paper_best", "Best by the paper's measure", Format.TEXT, simulated=True),
        _share("paper_coverage", "Its real coverage"),
        Column("paper_width", "Its mean width", simulated=True),
        Column("holding_best", "Narrowest that holds its level", Format.TEXT, simulated=True),
        _share("holding_coverage", "Real coverage of that"),
        Column("holding_width", "Median width of that", simulated=True),
    )
    note = (
        "The paper drops intervals that cover more than 15 points too seldom, and takes the least mean width "
        f"per coverage. Its winner may fall well short of {show_level(options.level)}. {_WIDTHS}"
    )
    return table_of("study_best", "Coverage study: the best interval", columns, rows, note=note)


def _full_table(records: Records, options: SeverityOptions) -> Table:
    rows = [
        (
            cell.group,
            cell.size,
            cell.sigma,
            name,
            c.held,
            c.error,
            c.too_low,
            c.too_high,
            c.mean_width,
            c.median_width,
            c.ratio,
        )
        for cell, record in records.items()
        for name, c in record.items()
    ]
    columns = (
        *_CELL,
        Column("interval", "Interval", Format.TEXT),
        _share("coverage", "Real coverage", "std_error"),
        _share("std_error", "Simulation error"),
        _share("too_low", "Wholly below the mean"),
        _share("too_high", "Wholly above the mean"),
        Column("mean_width", "Mean width", simulated=True),
        Column("median_width", "Median width", simulated=True),
        Column("ratio", "Width per coverage", simulated=True),
    )
    note = f"{options.replicates:,} lognormal samples each, with nothing capped. {_WIDTHS}"
    return table_of(
        "study", "Coverage study: every interval", columns, rows, note=note, detail=options.study == "grid"
    )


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


def _bars(records: Records, level: float) -> list[Chart]:
    note = "A bar that stops short of the line marks an interval that promises more than it delivers."
    return [
        coverage_chart(
            "study", f"Real coverage on lognormal samples, {cell}", record, level, cell.group, note
        )
        for cell, record in records.items()
    ]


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
