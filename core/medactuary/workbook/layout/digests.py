"""Digests of a sheet that tell whether it was edited, and where, at three bytes a row.

Each cell has a 64-bit key. A column's digest says for certain whether it changed. A row keeps two sums of
its cells' keys, the second weighted by column, so their changes are in the ratio that names the column.
This finds edits; it is no signature, as anyone can compute it.
"""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from medactuary.analysis import Ints
from medactuary.importing import Cells, pieces, text_of

Keys = NDArray[np.uint64]

MOST_EDITS = 5_000
_PRIME = 4093  # two sums below it fit three bytes
_BLANK = np.float64(np.nan).view(np.uint64)  # taken off a number's bits, so that a blank's key is 0
_MOST_SHIFTS = 200


@dataclass(frozen=True)
class Digests:
    # Base64, four characters a row.
    rows: str
    columns: tuple[str, ...]
    # The XOR of each column's keys, which gives back a lone edited number.
    parities: tuple[str, ...]

    @property
    def length(self) -> int:
        return len(self.rows) // 4


@dataclass(frozen=True)
class Edit:
    """Rows and columns count from 0 in the sheet as it is now; no row means somewhere in these columns."""

    what: Literal["changed", "inserted", "removed", "sorted"]
    row: int | None = None
    # Several if it is one or more of them.
    columns: tuple[int, ...] = ()
    # The row as it was filed, and how many rows were inserted or removed.
    filed_row: int | None = None
    count: int = 1
    was: float | None = None


def keys_of(cells: Cells) -> Keys:
    if cells.dtype != object:
        return np.where(np.isnan(cells), _BLANK, (cells + 0.0).view(np.uint64)) ^ _BLANK
    keys = np.empty(len(cells), dtype=np.uint64)
    for piece in pieces(len(cells)):
        values = cells[piece].tolist()
        keys[piece] = keys_of(np.array([value if type(value) is float else np.nan for value in values]))
        if others := [
            index for index, value in enumerate(values) if value is not None and type(value) is not float
        ]:
            known = {value: _key(value) for value in {values[index] for index in others}}
            keys[piece][others] = np.array([known[values[index]] for index in others], dtype=np.uint64)
    return keys


def _key(value: Any) -> int:
    if isinstance(value, datetime):
        value = (value + timedelta(seconds=0.4)).replace(microsecond=0)
    # LibreOffice spells every line break alike.
    text = "\n".join(value.splitlines()) if isinstance(value, str) else text_of(value)
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest()) if text.strip() else 0


def digests_of(columns: Sequence[Keys]) -> Digests:
    codes = _row_codes(columns).astype(">u4").view(np.uint8).reshape(-1, 4)[:, 1:]
    parities = tuple(f"{np.bitwise_xor.reduce(keys):x}" for keys in columns)
    return Digests(base64.b64encode(codes.tobytes()).decode(), tuple(map(digest, columns)), parities)


def digest(keys: Keys) -> str:
    return hashlib.sha256(keys[: _extent(keys)].astype("<u8").tobytes()).hexdigest()[:24]


def _extent(keys: Keys) -> int:
    filled = np.flatnonzero(keys)
    return int(filled[-1]) + 1 if len(filled) else 0


def _row_codes(columns: Sequence[Keys]) -> Ints:
    plain, weighted = np.zeros((2, max(map(_extent, columns), default=0)), dtype=np.int64)
    for index, keys in enumerate(columns):
        part = (keys[: len(plain)] % np.uint64(_PRIME)).astype(np.int64)
        plain[: len(part)] += part
        weighted[: len(part)] += part * (index + 1)
    return plain % _PRIME << 12 | weighted % _PRIME


def edits_since(filed: Digests, columns: Sequence[Keys | None]) -> list[Edit]:
    """`columns` are those that were filed, in their order; None for one that is gone."""
    changed = [
        at for at, keys in enumerate(columns) if keys is not None and digest(keys) != filed.columns[at]
    ]
    present = [keys for keys in columns if keys is not None]
    if not changed or len(present) < len(columns):
        return [Edit("changed", columns=(at,)) for at in changed]
    triples = np.frombuffer(base64.b64decode(filed.rows), dtype=np.uint8).reshape(-1, 3)
    before, after = triples @ np.array([1 << 16, 1 << 8, 1]), _row_codes(present)
    if _same_rows(filed, before, after, present):
        return [Edit("sorted", int(np.argmax(before != after)), count=int((before != after).sum()))]
    edits: list[Edit] = []
    for edit in _aligned(before, after):
        if len(edits) == MOST_EDITS:
            return [*edits, Edit("changed", columns=tuple(changed))]
        if edit.what == "changed" and edit.row is not None and edit.filed_row is not None:
            suspects = _suspects(int(before[edit.filed_row]), int(after[edit.row]), changed)
            edits += [Edit("changed", edit.row, cells, edit.filed_row) for cells in suspects]
        else:
            edits.append(edit)
    if all(edit.what == "changed" for edit in edits):
        found = {at for edit in edits for at in edit.columns}
        edits += [Edit("changed", columns=(at,)) for at in changed if at not in found]
    return [_with_old_value(edit, filed, present) for edit in edits] if len(edits) <= len(changed) else edits


def _same_rows(filed: Digests, before: Ints, after: Ints, columns: Sequence[Keys]) -> bool:
    """Whether they are in another order, and no more."""
    parities = tuple(f"{np.bitwise_xor.reduce(keys):x}" for keys in columns)
    moved = len(before) == len(after) and (before != after).any()
    return bool(moved and parities == filed.parities and (np.sort(before) == np.sort(after)).all())


def _aligned(before: Ints, after: Ints) -> Iterator[Edit]:
    """The rows that differ, allowing for rows that were put in or taken out."""
    old = new = 0
    for _ in range(_MOST_SHIFTS):
        surplus = (len(after) - new) - (len(before) - old)
        if not surplus:
            break
        common = min(len(before) - old, len(after) - new)
        unequal = np.flatnonzero(before[old : old + common] != after[new : new + common])
        same = int(unequal[0]) if len(unequal) else common
        old, new = old + same, new + same
        shift = _shift(before[old:], after[new:]) if surplus > 0 else _shift(after[new:], before[old:])
        yield Edit(
            "changed" if not shift else "inserted" if surplus > 0 else "removed", new, (), old, shift or 1
        )
        old, new = (
            (old + 1, new + 1) if not shift else (old, new + shift) if surplus > 0 else (old + shift, new)
        )
    common = min(len(before) - old, len(after) - new)
    for row in np.flatnonzero(before[old : old + common] != after[new : new + common])[
        : MOST_EDITS + 1
    ].tolist():
        yield Edit("changed", new + row, (), old + row)
    if surplus := (len(after) - new) - (len(before) - old):
        yield Edit("inserted" if surplus > 0 else "removed", new + common, (), old + common, abs(surplus))


def _shift(shorter: Ints, longer: Ints) -> int:
    """How many rows of the longer must be skipped for the two to agree again; 0 if they do not."""
    surplus = len(longer) - len(shorter)
    agree = np.ones(surplus, dtype=bool)
    for ahead, code in enumerate(shorter[:2]):
        agree &= longer[ahead + 1 : ahead + 1 + surplus] == code
    return surplus if agree[-1] else int(agree.argmax()) + 1 if agree.any() else 0


def _suspects(before: int, after: int, changed: list[int]) -> list[tuple[int, ...]]:
    plain, weighted = (after >> 12) - (before >> 12), (after & 0xFFF) - (before & 0xFFF)
    lone = [at for at in changed if (plain * (at + 1) - weighted) % _PRIME == 0]
    if lone or len(changed) <= 2:
        return [(at,) for at in lone or changed]
    return [tuple(changed)]


def _with_old_value(edit: Edit, filed: Digests, columns: Sequence[Keys]) -> Edit:
    if edit.row is None or len(edit.columns) != 1 or edit.row >= len(columns[edit.columns[0]]):
        return edit
    at = edit.columns[0]
    keys = columns[at].copy()
    keys[edit.row] ^= np.bitwise_xor.reduce(keys) ^ np.uint64(int(filed.parities[at], 16))
    was = float((keys[edit.row] ^ _BLANK).view(np.float64))
    # The key of a text is no number of 15 digits within any likely range.
    number = (was == 0 or 1e-20 < abs(was) < 1e20) and float(f"{was:.15g}") == was
    sound = number and digest(keys) == filed.columns[at]
    return Edit("changed", edit.row, edit.columns, edit.filed_row, was=was) if sound else edit


def without_cells(columns: list[Keys], unchecked: Iterable[Sequence[int]]) -> list[Keys]:
    """Blank the cells that may change: each is a first row, the row after the last, and a column."""
    for start, end, at in unchecked:
        if at < len(columns):
            columns[at][start:end] = 0
    return columns
