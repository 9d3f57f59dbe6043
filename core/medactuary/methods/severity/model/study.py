"""The paper's coverage study: every interval on lognormal samples of several sizes and spreads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from medactuary.methods.severity.model.averages import GroupResult
from medactuary.methods.severity.model.coverage import Coverage, Design, on_lognormal
from medactuary.numerics import Progress, portion

SIZES = (5, 15, 30, 50, 100, 250, 500)
SIGMAS = (0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0)
MOST_STUDIED_GROUPS = 20


@dataclass(frozen=True)
class Cell:
    """One sample size and spread, with the group they were taken from, if any."""

    size: int
    sigma: float
    group: str = ""


Records = dict[Cell, dict[str, Coverage]]


GRID = tuple(Cell(size, sigma) for size in SIZES for sigma in SIGMAS)


@dataclass(frozen=True, eq=False)
class Study:
    records: Records
    replicates: int
    on_grid: bool
    # Cells that were asked for, of which only the largest may have been studied.
    asked: int


def own_cells(groups: Sequence[GroupResult], size: int | None, sigma: float | None) -> tuple[Cell, ...]:
    """What is not given is each group's own."""
    if size and sigma:
        return (Cell(size, sigma),)
    fitted = (one for one in groups if one.fitting)
    return tuple(Cell(size or len(one.group), sigma or _spread(one), one.group.label) for one in fitted)


def _spread(one: GroupResult) -> float:
    """The s of the intervals; with capping, the fitted σ."""
    capped = one.group.capped_count
    return one.corrections["censored"].fit.sigma if capped else float(np.log(one.group.costs).std(ddof=1))


def run_study(cells: Sequence[Cell], design: Design, rng: np.random.Generator, progress: Progress) -> Study:
    asked, on_grid = len(cells), cells == GRID
    if asked > MOST_STUDIED_GROUPS and not on_grid:
        cells = sorted(cells, key=lambda cell: -cell.size)[:MOST_STUDIED_GROUPS]
    work = np.cumsum([0, *(min(cell.size, 5000) + 50 for cell in cells)])
    records: Records = {}
    for number, (cell, stream) in enumerate(zip(cells, rng.spawn(len(cells)), strict=True)):
        share = portion(progress, *(work[number : number + 2] / work[-1]).tolist())
        records[cell] = on_lognormal(cell.size, cell.sigma, design, rng=stream, progress=share)
    return Study(records, design.replicates, on_grid, asked)
