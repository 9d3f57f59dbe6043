"""The tables of the coverage study."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from medactuary.analysis import ALL, Column, Format, Table, show_level
from medactuary.methods.severity.model.coverage import narrowest_holding, papers_best
from medactuary.methods.severity.model.study import Cell, Study
from medactuary.methods.severity.report.columns import GROUP, INTERVAL, each, share
from medactuary.methods.severity.report.results import Results

_WIDTHS = "Widths are multiples of the true mean; a blank one is unbounded."


def study_tables(results: Results) -> Iterator[Table]:
    if results.study:
        for table in (_best(results.study, results.level), _every(results.study)):
            # A study at a group's own n and σ names the group and gives its spread.
            own = any(cell.group for cell in results.study.records)
            yield (
                replace(table, people=np.array([results.people[x] for x in table.frame["group"]]))
                if own
                else table
            )


def _cells(cells: Sequence[Cell]) -> Iterator[tuple[Column, Any]]:
    yield GROUP, [cell.group or ALL for cell in cells]
    yield Column("size", "n", Format.COUNT), [cell.size for cell in cells]
    yield Column("sigma", "σ"), each(cells, "sigma")


def _best(study: Study, level: float) -> Table:
    records = list(study.records.values())
    by_paper = [papers_best(record, level) for record in records]
    holding = [narrowest_holding(record, level) for record in records]
    papers = [record.get(name or "") for record, name in zip(records, by_paper, strict=True)]
    held = [record[name] for record, name in zip(records, holding, strict=True)]
    columns = [
        *_cells(list(study.records)),
        (Column("paper_best", "Best by the paper's measure", Format.TEXT, simulated=True), by_paper),
        (share("paper_coverage", "Its real coverage"), each(papers, "held")),
        (Column("paper_width", "Its mean width", simulated=True), each(papers, "mean_width")),
        (Column("holding_best", "Narrowest that holds its level", Format.TEXT, simulated=True), holding),
        (share("holding_coverage", "Real coverage of that"), each(held, "held")),
        (Column("holding_width", "Median width of that", simulated=True), each(held, "median_width")),
    ]
    note = (
        "The paper drops intervals that cover more than 15 points too seldom, and takes the least mean width "
        f"per coverage. Its winner may fall well short of {show_level(level)}. {_WIDTHS}"
    )
    return Table.of("study_best", "Coverage study: the best interval", columns, note=note)


def _every(study: Study) -> Table:
    rows = [(cell, name) for cell, record in study.records.items() for name in record]
    found = [study.records[cell][name] for cell, name in rows]
    columns = [
        *_cells([cell for cell, _ in rows]),
        (INTERVAL, [name for _, name in rows]),
        (share("coverage", "Real coverage", "std_error"), each(found, "held")),
        (share("std_error", "Simulation error"), each(found, "error")),
        (share("too_low", "Wholly below the mean"), each(found, "too_low")),
        (share("too_high", "Wholly above the mean"), each(found, "too_high")),
        (Column("mean_width", "Mean width", simulated=True), each(found, "mean_width")),
        (Column("median_width", "Median width", simulated=True), each(found, "median_width")),
        (Column("ratio", "Width per coverage", simulated=True), each(found, "ratio")),
    ]
    note = f"{study.replicates:,} lognormal samples each, with nothing capped. {_WIDTHS}"
    return Table.of("study", "Coverage study: every interval", columns, note=note, detail=study.on_grid)
