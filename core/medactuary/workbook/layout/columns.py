"""A column of a result as cells, and back again."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import Floats, Format, decimals_for, show
from medactuary.importing import Cells, objects, pieces
from medactuary.workbook.layout.sheet import INFINITIES, Body, stored
from medactuary.workbook.layout.styles import PLAIN, Style

_WIDEST = 60
_WORDS = {"yes": True, "no": False}
_NUMBERS = {text: number for number, text in INFINITIES.items()}


def as_cells(values: Any, format: Format) -> Cells:
    series = pd.Series(getattr(values, "array", values))
    if format.numeric and series.dtype.kind in "fiub":
        return stored(series.to_numpy(dtype=np.float64, na_value=np.nan))
    codes, distinct = pd.factorize(series)
    shown = distinct.tolist() if format.numeric else [show(value, format) for value in distinct.tolist()]
    return stored(objects([*shown, None]))[codes]


def numbers_in(cells: Cells) -> Floats:
    """NaN where a cell holds no number."""
    if cells.dtype != object:
        return cells
    numbers = np.empty(len(cells))
    for piece in pieces(len(cells)):
        numbers[piece] = [
            value if type(value) is float else _NUMBERS.get(value, np.nan) for value in cells[piece]
        ]
    return numbers


def formatted(cells: Cells, format: Format, title: str, style: Style = PLAIN) -> tuple[Body, float]:
    """The column with its number format, and the width that fits it and its title on two lines."""
    width = max(len(title) / 2 + 3, *map(len, title.split()), 6)
    if not format.numeric:
        longest = max((len(str(text)) for text in set(cells.tolist()) if text is not None), default=0)
        style = replace(style, align="left", wrap=True) if longest > _WIDEST else style.showing(format)
        return Body(cells, style), min(max(width, longest), _WIDEST) + 3
    numbers = numbers_in(cells)
    decimals = decimals_for(numbers, format)
    sizes = np.where(np.isfinite(numbers), np.abs(numbers), 0)
    small = (sizes >= 1e15) | ((format is Format.NUMBER) & (sizes > 0) & (sizes < 10.0**-decimals))
    longest = len(show(-sizes[~small].max(initial=1), format, decimals))
    return Body(cells, style.showing(format, decimals), small=small), max(
        width, longest, 9 * bool(small.any())
    ) + 3


def described(values: Any) -> dict[str, Any]:
    """What `restored` needs besides the cells."""
    series = pd.Series(getattr(values, "array", values))
    content: dict[str, Any] = {"type": str(series.dtype)}
    if isinstance(series.dtype, pd.CategoricalDtype):
        content |= {
            "labels": [str(label) for label in series.cat.categories.tolist()],
            "ordered": series.cat.ordered,
        }
    if series.dtype.kind == "O" and series.isin([""]).any():
        content["blank"] = ""
    return content


def restored(cells: Cells, format: Format, content: Mapping[str, Any]) -> "pd.Series[Any]":
    """Whatever the cells hold, this gives a column: one that was edited is still compared by verify."""
    kind = content["type"]
    if format.numeric and kind not in ("object", "str", "category"):
        numbers = numbers_in(cells)
        whole = kind.startswith(("int", "uint")) and bool(
            (np.abs(numbers) < 2**53).all() and (numbers == numbers.round()).all()
        )
        return pd.Series(numbers.astype(np.int64) if whole else numbers)
    codes, distinct = pd.factorize(cells)
    if format is Format.FLAG:
        flags = objects([*(_WORDS.get(value, bool(value)) for value in distinct.tolist()), None])[codes]
        return pd.Series(flags, dtype="boolean" if kind != "bool" or (codes < 0).any() else bool)
    if format.numeric:
        return pd.Series(objects([*(_NUMBERS.get(value, value) for value in distinct.tolist()), None])[codes])
    texts = objects([*map(str, distinct.tolist()), content.get("blank")])
    if kind != "category":
        return pd.Series(texts[codes], dtype=object if kind == "object" else "str")
    labels = pd.Index([label for label in dict.fromkeys([*content["labels"], *texts]) if label is not None])
    return pd.Series(pd.Categorical.from_codes(labels.get_indexer(texts)[codes], labels, content["ordered"]))
