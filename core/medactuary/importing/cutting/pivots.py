"""Excel's compact pivot table: all row labels in one column, each under the label that it belongs to."""

from collections.abc import Sequence

import numpy as np

from medactuary.analysis import Floats, InputError, InputTable, Ints, Kind, listed
from medactuary.importing.cells import name_key
from medactuary.importing.cutting.layout import Layout
from medactuary.importing.values.moments import fiscal_year, read_moment
from medactuary.importing.values.numbers import read_numbers
from medactuary.importing.words import ROW_LABELS, is_total, totalled

_MOST_LEVELS, _MOST_ROWS = 4, 100_000


def flatten_pivot(layout: Layout, spec: InputTable) -> None:
    """Leaves the innermost rows, and gives each outer level a column."""
    if not layout.header_rows or name_key(layout.levels[0][-1]) not in ROW_LABELS:
        return
    grid, first = layout.grid, layout.columns[0]
    rows = np.union1d(layout.rows, layout.sections.pop("section", layout.rows))
    if len(layout.columns) < 2 or not 0 < len(rows) <= _MOST_ROWS:
        return
    layout.notices = [notice for notice in layout.notices if notice.code != "sections"]
    labels = [grid.text(row, first) for row in rows.tolist()]
    known = set(labels)
    totals = np.array([is_total(label) or totalled(label) in known for label in labels])
    body, labels = rows[~totals], [label for label, total in zip(labels, totals, strict=True) if not total]
    if not labels:
        return
    columns = (grid.columns[at].taken(body) for at in layout.columns[1:])
    figures = np.array([read_numbers(each, "point", lambda: ("", False)).values for each in columns]).T
    levels = _by_blanks(figures) if np.isnan(figures[0]).all() else _by_sums(np.nan_to_num(figures))
    if levels is None and len(set(labels)) < len(labels):
        text = "This is a pivot table in compact form, and its figures do not show which rows are subtotals."
        remedy = "In Excel choose Design, Report Layout, Show in Tabular Form and Repeat All Item Labels."
        raise InputError("compact-pivot", text, remedy, layout.at(layout.top))
    levels = np.zeros(len(body), dtype=np.int64) if levels is None else levels
    depth = int(levels.max())
    names = _names(
        [[labels[at] for at in np.flatnonzero(levels == level)] for level in range(depth + 1)], spec
    )
    layout.rows = np.union1d(body[levels == depth], rows[-1:][totals[-1:]])
    for level, name in enumerate(names[:-1]):
        own = body[levels == level]
        layout.sections[name] = own[np.searchsorted(own, layout.rows) - 1]
    layout.levels[0] = (*[""] * (layout.header_rows - 1), names[-1])
    text = f"The row labels of this pivot table are read as {listed(names)}, without the subtotals."
    guessed = sum(role.kind is Kind.LABEL and role.name in names for role in spec.roles)
    layout.note(
        "compact-pivot",
        "warning" if guessed > 1 else "info",
        text + " Check their order." * (guessed > 1),
        layout.top,
    )


def _by_blanks(figures: Floats) -> Ints:
    """Without subtotals on top, outer labels have no figures: the further above those, the further out."""
    filled = ~np.isnan(figures).all(axis=1)
    own = np.arange(len(figures))
    following = np.minimum.accumulate(np.where(filled, own, len(own))[::-1])[::-1]
    depth = min(int(following[0]), _MOST_LEVELS - 1)
    return np.maximum(depth - (following - own), 0)


def _by_sums(figures: Floats) -> Ints | None:
    """The level of each row, if every outer one is the sum of those under it. Averages take no part."""
    figures = figures[:, figures.any(axis=0)]
    for depth in range(_MOST_LEVELS - 1, 0, -1) if figures.size else ():
        for columns in (figures, *(figures[:, [at]] for at in range(min(figures.shape[1], 8)))):
            levels: list[int] = []
            while len(levels) < len(columns) and _takes_block(columns, levels, 0, depth):
                pass
            if len(levels) == len(columns) and levels.count(depth) > levels.count(0):
                return np.array(levels)
    return None


def _takes_block(figures: Floats, levels: list[int], level: int, depth: int) -> bool:
    """Adds the levels of the next row and of all that are under it; or of none."""
    start = len(levels)
    levels.append(level)
    if level == depth:
        return True
    rest, parts = figures[start].copy(), 0
    while len(levels) < len(figures):
        row = len(levels)
        if not _takes_block(figures, levels, level + 1, depth):
            break
        rest, parts = rest - figures[row], parts + 1
        # A pivot saved as text has rounded figures.
        rounding = np.minimum(
            parts * np.where(figures[start] % 1 == 0, 0.5, 0.005), 1e-3 * np.abs(figures[start])
        )
        empty_follows = level + 1 == depth and len(levels) < len(figures) and not figures[len(levels)].any()
        if (np.abs(rest) <= rounding + 1e-9 * np.abs(figures[start])).all() and not empty_follows:
            return True
    del levels[start:]
    return False


def _names(levels: Sequence[list[str]], spec: InputTable) -> list[str]:
    """The sheet does not name the levels, so they take the roles that they can only be."""
    names = [f"level {at + 1}" for at in range(len(levels))]
    dated = [
        at
        for at, labels in enumerate(levels)
        if all(read_moment(text) or fiscal_year(text) for text in labels)
    ]
    periods = [role.name for role in spec.roles if role.kind is Kind.PERIOD]
    if len(dated) == 1 and periods:
        names[dated[0]] = periods[0]
    elif len(dated) == 2 and (inner := read_moment(levels[dated[1]][0])) and inner.year is None:
        names[dated[0]], names[dated[1]] = "year", "month" if inner.per_year == 12 else "quarter"
    others = [at for at in range(len(levels)) if at not in dated]
    needed = [role.name for role in spec.roles if role.kind is Kind.LABEL and role.required]
    for at, name in zip(others, needed, strict=False) if len(others) <= len(needed) else ():
        names[at] = name
    return names
