"""The stored name of every field that a workbook keeps.

On the left is the key in the file, which never changes; on the right is the field, which may. A key that a
workbook lacks leaves its field at the default, and one that this version lacks is passed over.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from medactuary.analysis import (
    Axis,
    Band,
    Bars,
    Chart,
    Check,
    Column,
    Fix,
    Format,
    Headline,
    HeatMap,
    Layer,
    Line,
    Marker,
    Notice,
    Place,
    Points,
    Spans,
    Step,
    Table,
    Working,
)
from medactuary.importing import ImportRecord
from medactuary.workbook.layout.digests import Digests
from medactuary.workspace.filing import Cover
from medactuary.workspace.presentation import Presentation
from medactuary.workspace.scenarios import Scenarios
from medactuary.workspace.workspace import Linked, Result

T = TypeVar("T")


@dataclass(frozen=True)
class Spelling:
    """How a value that JSON does not have is written and read. None is always null."""

    content: Callable[[Any], Any]
    read: Callable[[Any], Any]


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list | tuple) else value


_PLAIN = Spelling(lambda value: value, _tuples)


class Stored(Generic[T]):
    """One class as JSON. The fields `apart` are stored in cells or other records, or are derived."""

    def __init__(
        self,
        kind: type[T],
        apart: tuple[str, ...] = (),
        /,
        **keys: "str | tuple[str, Spelling | Stored[Any]]",
    ) -> None:
        self.kind, self.apart = kind, apart
        self.keys = {key: (field, _PLAIN) if isinstance(field, str) else field for key, field in keys.items()}

    def content(self, item: T) -> dict[str, Any]:
        values = ((key, getattr(item, field), how) for key, (field, how) in self.keys.items())
        return {key: None if value is None else how.content(value) for key, value, how in values}

    def read(self, content: Mapping[str, Any], **others: Any) -> T:
        values = {
            field: None if content[key] is None else how.read(content[key])
            for key, (field, how) in self.keys.items()
            if key in content
        }
        return self.kind(**values | others)

    @property
    def several(self) -> Spelling:
        return Spelling(
            lambda items: list(map(self.content, items)), lambda items: tuple(map(self.read, items))
        )


FORMAT_NAMES = {
    Format.TEXT: "text",
    Format.FLAG: "flag",
    Format.COUNT: "count",
    Format.MONEY: "money",
    Format.CENTS: "cents",
    Format.NUMBER: "number",
    Format.PERCENT: "percent",
}
_FORMATS = {name: format for format, name in FORMAT_NAMES.items()}
_FORMAT = ("format", Spelling(FORMAT_NAMES.__getitem__, lambda name: _FORMATS.get(name, Format.NUMBER)))
_FLOATS = Spelling(lambda values: np.asarray(values).tolist(), partial(np.array, dtype=np.float64))
_INTS = Spelling(_FLOATS.content, partial(np.array, dtype=np.int64))
_X, _Y, _LOW, _HIGH = (("x", _FLOATS), ("y", _FLOATS), ("low", _FLOATS), ("high", _FLOATS))

PLACE = Stored(
    Place, file="file", sheet="sheet", cell="cell", table="table", row="row", column="column", option="option"
)
FIX = Stored(Fix, label="label", settings="settings")
NOTICE = Stored(
    Notice, code="code", level="level", text="text", place=("place", PLACE), fix=("fix", FIX), public="public"
)
HEADLINE = Stored(
    Headline,
    label="label",
    value="value",
    format=_FORMAT,
    sentence="sentence",
    error="error",
    name="name",
    rank="rank",
    people="people",
    public="public",
)
CHECK = Stored(
    Check,
    code="code",
    title="title",
    status="status",
    text="text",
    advice="advice",
    fix=("fix", FIX),
    decisive="decisive",
    public="public",
)
COLUMN = Stored(
    Column,
    name="name",
    title="title",
    format=_FORMAT,
    help="help",
    simulated="simulated",
    error="error",
    personal="personal",
)
TABLE = Stored(
    Table,
    ("columns", "frame"),
    name="name",
    title="title",
    note="note",
    detail="detail",
    member_level="member_level",
    people=("people", _INTS),
    totals_by="totals_by",
    public="public",
)
STEP = Stored(Step, ("values",), name="name", title="title", format=_FORMAT, formula="formula")
WORKING = Stored(
    Working, ("steps",), name="name", title="title", note="note", member_level="member_level", people="people"
)

AXIS = Stored(Axis, title="title", format=_FORMAT, log="log", labels="labels")
LAYERS: dict[str, Stored[Any]] = {
    "line": Stored(Line, label="label", x=_X, y=_Y, colour="colour", dashed="dashed"),
    "points": Stored(Points, label="label", x=_X, y=_Y, colour="colour", hollow="hollow", names="names"),
    "bars": Stored(Bars, label="label", x=_X, y=_Y, colour="colour", width="width"),
    "band": Stored(Band, label="label", x=_X, low=_LOW, high=_HIGH, colour="colour"),
    "spans": Stored(Spans, label="label", x=_X, low=_LOW, high=_HIGH, colour="colour", thick="thick"),
    "marker": Stored(Marker, label="label", value="value", axis="axis", colour="colour"),
    "heatmap": Stored(
        HeatMap,
        label="label",
        values=("values", _FLOATS),
        format=_FORMAT,
        centre="centre",
        texts="texts",
        least_reach="least_reach",
    ),
}


def _layer_contents(layers: tuple[Layer, ...]) -> list[dict[str, Any]]:
    names = {stored.kind: name for name, stored in LAYERS.items()}
    return [{"layer": names[type(layer)]} | LAYERS[names[type(layer)]].content(layer) for layer in layers]


def _layers(contents: list[dict[str, Any]]) -> tuple[Layer, ...]:
    return tuple(LAYERS[item["layer"]].read(item) for item in contents if item["layer"] in LAYERS)


CHART = Stored(
    Chart,
    name="name",
    title="title",
    x=("x", AXIS),
    y=("y", AXIS),
    layers=("layers", Spelling(_layer_contents, _layers)),
    view="view",
    note="note",
    horizontal="horizontal",
    stacked="stacked",
    member_level="member_level",
    people="people",
    public="public",
)

IMPORT_RECORD = Stored(
    ImportRecord,
    file="file",
    sheet="sheet",
    rows_read="rows_read",
    rows_used="rows_used",
    left_out="left_out",
    totals="totals",
    fingerprint="fingerprint",
)
RESULT = Stored(
    Result,
    ("report",),
    settings="settings",
    fingerprints="fingerprints",
    computed_at="computed_at",
    environment="environment",
    scenarios=("scenarios", Spelling(Scenarios.content, Scenarios.from_content)),
    marked="marked",
    minimum_cell="minimum_cell",
)
LINK = Stored(
    Linked,
    ("stale",),
    source="source",
    table="table",
    digest="digest",
    people="people",
    pooled_people="pooled_people",
)
PRESENTATION = Stored(Presentation, commentary="commentary", exhibits="exhibits", appendix="appendix")
COVER = Stored(
    Cover,
    entity="entity",
    valuation_date="valuation_date",
    purpose="purpose",
    author="author",
    reviewer="reviewer",
    status="status",
    reliances="reliances",
    notes="notes",
    currency="currency",
    unit="unit",
    intended_users="intended_users",
    qualification="qualification",
    subsequent_events="subsequent_events",
    signatory="signatory",
    signed_on="signed_on",
)
DIGESTS = Stored(Digests, rows="rows", columns="columns", parities="parities")
