"""The sheet that says what a workbook holds: its format version, then records in JSON.

A record has a kind, the method it belongs to, and its text, which runs on in the rows below. A reader
passes over kinds and keys that it does not know, so that only a change of meaning needs a new version.
The sheet is visible, because Excel's Document Inspector deletes hidden ones.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from medactuary.analysis import InputError, Place, Progress
from medactuary.importing import Cells, objects, text_of
from medactuary.workbook.layout.sheet import Body, Cell, Sheet

RECORD_SHEET = "_MedActuary"
RECORD_ABOUT = "What MedActuary needs to open and verify this workbook. Do not edit, hide or delete it"
FORMAT_VERSION = 2
_FORMAT_LABEL = "MedActuary workbook format"
_PIECE = 8_000
_RUNS_ON = "…"  # starts each further row of a record, so that none can pass for a blank or an error


@dataclass(frozen=True, eq=False)
class Record:
    kind: str
    method: str
    content: Mapping[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.content[key]

    def get(self, key: str, default: Any = None) -> Any:
        return self.content.get(key, default)


def empty_record_sheet() -> Sheet:
    sheet = Sheet(RECORD_SHEET, "record", RECORD_ABOUT, [28, 14, 100], printed_rows=2)
    sheet.add(Cell(_FORMAT_LABEL), Cell(FORMAT_VERSION), Cell(f"{RECORD_ABOUT}."))
    return sheet


def record_sheet(records: Iterable[Record], progress: Progress) -> Sheet:
    rows: list[tuple[str | None, str | None, str]] = []
    for record in records:
        progress(1.0, "Writing the record")
        text = json.dumps(record.content, separators=(",", ":"), default=_plain)
        rows.append((record.kind, record.method or None, text[:_PIECE]))
        rows += [
            (None, None, f"{_RUNS_ON}{text[at : at + _PIECE]}") for at in range(_PIECE, len(text), _PIECE)
        ]
    sheet = empty_record_sheet()
    sheet.add(Cell("SHA-256 of the records"), Cell(), Cell(_checksum(row[2] for row in rows)))
    sheet.body = [Body(objects(column)) for column in zip(*rows, strict=True)]
    return sheet


def read_records(columns: Sequence[Cells], file: str) -> tuple[int, list[Record], bool]:
    """The format, the records, and whether they are as they were written."""
    version = columns[1][0] if len(columns) > 1 and columns[0][0] == _FORMAT_LABEL else None
    if isinstance(version, float) and version > FORMAT_VERSION:
        text = (
            f"A newer MedActuary saved this workbook in format {version:g}; this one reads {FORMAT_VERSION}."
        )
        raise InputError(
            "newer-format", text, "Install the newer version, or read the workbook in Excel.", Place(file)
        )
    if version not in range(1, FORMAT_VERSION + 1) or len(columns) < 3:
        raise damaged(file)
    texts = [text if isinstance(text, str) else "" for text in columns[2][2:]]
    starts = [row for row, kind in enumerate(columns[0][2:]) if text_of(kind)]
    try:
        records = [
            Record(
                columns[0][start + 2],
                text_of(columns[1][start + 2]),
                json.loads("".join(text.removeprefix(_RUNS_ON) for text in texts[start:end])),
            )
            for start, end in zip(starts, [*starts[1:], len(texts)], strict=True)
        ]
    except ValueError as error:
        raise damaged(file) from error
    return int(columns[1][0]), records, _checksum(texts) == columns[2][1]


def damaged(file: str) -> InputError:
    text = "The record of this saved workbook is damaged."
    remedy = "Go back to an earlier copy, or copy its data sheets to a new workbook and import them."
    return InputError("damaged-filing", text, remedy, Place(file, RECORD_SHEET))


def _checksum(texts: Iterable[str]) -> str:
    digest = hashlib.sha256()
    for text in texts:
        digest.update(text.encode())
    return digest.hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"{type(value).__name__} has no stored keys: see stored_keys.py")
