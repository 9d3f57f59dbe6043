"""Until the importing package exports these."""

from typing import Any

import numpy as np

from medactuary.importing import open_book
from medactuary.importing.cells import address, letters, objects, pieces, text_of

__all__ = [
    "address",
    "fifteen_digits",
    "letters",
    "objects",
    "open_book",
    "pieces",
    "read_columns",
    "text_of",
]


def fifteen_digits(numbers: Any) -> Any:
    return np.array([float(f"{float(f'{number:.16g}'):.15g}") for number in numbers.tolist()])


def read_columns(book: Any, sheet: str, *, progress: Any) -> Any:
    progress(0.0, "Reading")
    rows = book.rows(sheet)
    return [
        objects([None if v == "" else float(v) if type(v) is int else v for v in c])
        for c in zip(*rows, strict=True)
    ]
