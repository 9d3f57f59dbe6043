"""One table from several sheets: side by side, one per measure, or under each other."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from medactuary.analysis import InputError, Notice, Place, Progress, listed
from medactuary.importing.cells import as_objects, name_key, objects, pieces, text_of
from medactuary.importing.source import Origin, SourceTable, unique_headers
from medactuary.importing.words import is_total

_Key = tuple[tuple[str, ...], int]


def joined(parts: Sequence[SourceTable], progress: Progress) -> SourceTable:
    """Each part ends in its one column of values. Rows are matched by their other cells, not by position."""
    first = parts[0]
    keys = [_keys(part, progress) for part in parts]
    for part, own in zip(parts, keys, strict=True):
        for other, theirs in zip(parts, keys, strict=True):
            if lone := next((key for key in own if key not in theirs), None):
                text = f"The sheet '{other.sheet}' has no cell for {listed(filter(None, lone[0]))}."
                place = replace(part.place(own[lone], len(part.columns) - 1), row=None, column=None)
                raise InputError("sheets-differ", text, "Give every sheet the same rows and columns.", place)
    rows = [np.array([own[key] for key in keys[0]], dtype=np.int64) for own in keys]
    sheets = tuple(part.sheet for part in parts)
    columns = [cells[rows[0]] for cells in first.columns[:-1]]
    origins = [origin.taken(rows[0]) for origin in first.origins[:-1]]
    for index, part in enumerate(parts):
        columns.append(part.columns[-1][rows[index]])
        origins.append(replace(part.origins[-1].taken(rows[index]), sheets=index))
    text = f"The sheets {listed(sheets)} are joined, one column each."
    if any(len(own) < len(part) for own, part in zip(keys, parts, strict=True)):
        text += " Their totals are left out."
    return replace(
        first,
        headers=unique_headers([*first.headers[:-1], *sheets]),
        columns=tuple(columns),
        origins=tuple(origins),
        sheets=sheets,
        notices=(*_notices(parts), Notice("sheets-joined", "info", text, Place(first.file))),
        extent=first.extent and replace(first.extent, measures=sheets),
    )


def _keys(part: SourceTable, progress: Progress) -> dict[_Key, int]:
    """A label that comes back, such as a month without its year, is told apart by counting."""
    seen: Counter[tuple[str, ...]] = Counter()
    keys = {}
    for piece in pieces(len(part)):
        progress(piece.start / len(part), "Joining sheets")
        for row in range(piece.start, piece.stop):
            labels = tuple(text_of(cells[row]) for cells in part.columns[:-1])
            seen[labels] += 1
            if not any(map(is_total, labels)):
                keys[labels, seen[labels]] = row
    return keys


def stacked(parts: Sequence[SourceTable]) -> SourceTable:
    """Columns are matched by header. The column 'sheet' comes last."""
    first, sheets = parts[0], tuple(part.sheet for part in parts)
    positions = [_positions(part) for part in parts]
    headers: dict[str, str] = {}
    for part, own in zip(parts, positions, strict=True):
        headers |= {key: part.headers[at] for key, at in own.items() if key not in headers}
    which = np.repeat(np.arange(len(parts)), [len(part) for part in parts])

    def spread(values: Sequence[Any]) -> Any:
        return np.concatenate([np.broadcast_to(v, len(part)) for v, part in zip(values, parts, strict=True)])

    columns, origins = [], []
    for key in headers:
        found = [(part, own.get(key)) for part, own in zip(parts, positions, strict=True)]
        cells = [np.full(len(part), np.nan) if at is None else part.columns[at] for part, at in found]
        mixed = any(column.dtype == object for column in cells)
        columns.append(np.concatenate([as_objects(column) for column in cells] if mixed else cells))
        sources = [Origin(-1, -1) if at is None else part.origins[at] for part, at in found]
        copied = spread([False if origin.copied is None else origin.copied for origin in sources])
        rows, across = (
            spread([origin.rows for origin in sources]),
            spread([origin.columns for origin in sources]),
        )
        origins.append(Origin(rows, across, which, None, copied))
    text = f"The sheets {listed(sheets)} are put under each other."
    if partial := [header for key, header in headers.items() if not all(key in own for own in positions)]:
        text += f" Only some of them have {listed(partial)}."
    return replace(
        first,
        headers=unique_headers([*headers.values(), "sheet"]),
        columns=(*columns, objects(sheets)[which]),
        origins=(*origins, Origin(-1, -1, which)),
        sheets=sheets,
        notices=(
            *_notices(parts),
            Notice("sheets-stacked", "warning" if partial else "info", text, Place(first.file)),
        ),
    )


def _positions(part: SourceTable) -> dict[str, int]:
    keys = [name_key(header) for header in part.headers]
    return {key if keys.count(key) == 1 else part.headers[at]: at for at, key in enumerate(keys)}


def _notices(parts: Sequence[SourceTable]) -> list[Notice]:
    """The first sheet speaks for the layout of all; only warnings are repeated."""
    return [n for part in parts for n in part.notices if part is parts[0] or n.level != "info"]
