"""The cells of a sheet that no other program has saved: it has no errors or formulas to look out for."""

from itertools import islice

import numpy as np
from python_calamine import CalamineSheet

from medactuary.analysis import Progress
from medactuary.importing import Cells

_CELLS_AT_ONCE = 50_000


def body_columns(sheet: CalamineSheet, top: int, rows: int, progress: Progress) -> dict[int, Cells]:
    """The columns under the first `top` rows, by number. One that holds only numbers comes as floats."""
    if sheet.start is None:
        return {}
    # The rows start at the top of the sheet, but the columns at the first that is in use.
    cells = np.full((sheet.width, rows), "", dtype=object)
    lines, done = islice(sheet.iter_rows(), top, top + rows), 0
    while batch := list(islice(lines, _CELLS_AT_ONCE // sheet.width + 1)):
        progress(done / rows, "Reading")
        cells[:, done : done + len(batch)] = np.array(batch, dtype=object).T
        done += len(batch)
    return {at: _typed(column) for at, column in enumerate(cells, sheet.start[1])}


def _typed(cells: Cells) -> Cells:
    kinds = set(map(type, cells.tolist()))
    if str in kinds and (blank := cells == "").any():
        cells[blank] = None
        kinds = set(map(type, cells.tolist()))
    return cells.astype(np.float64) if kinds <= {float, type(None)} else cells
