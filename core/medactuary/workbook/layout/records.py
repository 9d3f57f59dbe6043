"""The hidden sheet that says what a workbook holds: its format version, then records in JSON.

A record has a kind, the method it belongs to, and its text, which runs on in the rows below. A reader
passes over kinds and keys that it does not know, so that only a change of meaning needs a new version.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar, get_args

import numpy as np

from medactuary.analysis import Axis, Chart, Format, InputError, Layer, Notice, Place, Progress
from medactuary.importing import Cells, objects, text_of
from medactuary.workbook.layout.sheet import Body, Cell, Sheet

T = TypeVar("T")

RECORD_SHEET = "_MedActuary"
FORMAT_VERSION = 1
_FORMAT_LABEL = "MedActuary workbook format"
_PIECE = 8_000
_RUNS_ON = "…"  # starts each further row of a record, so that none can pass for a blank or an error
_LAYERS: dict[str, Any] = {layer.__name__.lower(): layer for layer in get_args(Layer)}
_ARRAYS = ("x", "y", "low", "high", "values")


@dataclass(frozen=True, eq=False)
class Record:
    kind: str
    method: str
    content: Mapping[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.content[key]


def record_sheet(records: Iterable[Record], progress: Progress) -> Sheet:
    rows: list[tuple[str | None, str | None, str]] = []
    for record in records:
        progress(1.0, "Writing the record")
        text = json.dumps(record.content, separators=(",", ":"), default=_plain)
        rows.append((record.kind, record.method or None, text[:_PIECE]))
        rows += [
            (None, None, f"{_RUNS_ON}{text[at : at + _PIECE]}") for at in range(_PIECE, len(text), _PIECE)
        ]
    sheet = Sheet(RECORD_SHEET, "record", "", [28, 14, 100])
    sheet.add(Cell(_FORMAT_LABEL), Cell(FORMAT_VERSION))
    sheet.add(Cell("SHA-256 of the records"), Cell(), Cell(_checksum(row[2] for row in rows)))
    sheet.body = [Body(objects(column)) for column in zip(*rows, strict=True)]
    return sheet


def read_records(columns: Sequence[Cells], file: str) -> tuple[list[Record], bool]:
    """The records, and whether they are as they were written."""
    version = columns[1][0] if len(columns) > 1 and columns[0][0] == _FORMAT_LABEL else None
    if isinstance(version, float) and version > FORMAT_VERSION:
        text = (
            f"A newer MedActuary saved this workbook in format {version:g}; this one reads {FORMAT_VERSION}."
        )
        raise InputError(
            "newer-format", text, "Install the newer version, or read the workbook in Excel.", Place(file)
        )
    if version != FORMAT_VERSION or len(columns) < 3:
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
    return records, _checksum(texts) == columns[2][1]


def damaged(file: str) -> InputError:
    text = "The hidden record of this saved workbook is damaged."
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
    kind = {"layer": type(value).__name__.lower()} if type(value) in _LAYERS.values() else {}
    return kind | content_of(value) if hasattr(value, "__dataclass_fields__") else list(value)


def content_of(item: Any, *without: str) -> dict[str, Any]:
    """A dataclass's fields by name. Renaming one would change the format: see the frozen workbook's test."""
    return {field.name: getattr(item, field.name) for field in fields(item) if field.name not in without}


def rebuilt(kind: type[T], content: Mapping[str, Any], **others: Any) -> T:
    """The dataclass that `content_of` described, from the fields that this version knows."""
    known = {field.name for field in fields(kind)}  # type: ignore[arg-type]
    values = {key: _tuples(value) for key, value in content.items() if key in known and key not in others}
    if "format" in values:
        values["format"] = Format(values["format"]) if values["format"] in tuple(Format) else Format.NUMBER
    return kind(**values, **others)


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def notices_from(contents: Iterable[Mapping[str, Any]]) -> tuple[Notice, ...]:
    return tuple(rebuilt(Notice, content, place=rebuilt(Place, content["place"])) for content in contents)


def chart_from(content: Mapping[str, Any]) -> Chart:
    layers = tuple(
        rebuilt(
            _LAYERS[layer["layer"]],
            layer,
            **{key: np.array(layer[key], dtype=float) for key in _ARRAYS if key in layer},
        )
        for layer in content["layers"]
        if layer["layer"] in _LAYERS
    )
    return rebuilt(
        Chart, content, x=rebuilt(Axis, content["x"]), y=rebuilt(Axis, content["y"]), layers=layers
    )
