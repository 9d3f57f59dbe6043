"""One hash for the same data, whatever file they came in."""

import hashlib
import json

import numpy as np
import pandas as pd

from medactuary.analysis import CheckedTable, Floats
from medactuary.importing.cells import pieces


def fingerprint(table: CheckedTable) -> str:
    """SHA-256 of every checked column, by role, in row order. Numbers count to 15 digits, as in Excel."""
    columns = {(role, 0): table.frame[role] for role in table.frame}
    for role, frame in table.several.items():
        columns |= {(role, index): frame[header] for index, header in enumerate(frame)}
    digest = hashlib.sha256()
    for key in sorted(columns):
        column = columns[key]
        digest.update(json.dumps([*key, len(column), column.dtype.kind]).encode())
        if isinstance(column.dtype, pd.CategoricalDtype):
            labels = column.cat.categories
            for piece in pieces(len(labels)):
                digest.update(json.dumps(labels[piece].tolist()).encode())
            digest.update(column.cat.codes.to_numpy().astype("<i4"))
        else:
            numbers = column.to_numpy(dtype=np.float64, na_value=np.nan)
            for piece in pieces(len(numbers)):
                digest.update(_rounded(numbers[piece]))
    return digest.hexdigest()


def _rounded(numbers: Floats) -> bytes:
    # Rounding to 16 digits first changes nothing that a workbook, which keeps 16, would not change too.
    short = (np.abs(numbers) < 1e9) & (np.round(np.clip(numbers, -1e9, 1e9), 6) == numbers)
    long = ~short & ~np.isnan(numbers)
    rounded = np.where(np.isnan(numbers), -np.inf, numbers + 0.0)
    rounded[long] = [float(f"{float(f'{number:.16g}'):.15g}") for number in numbers[long].tolist()]
    return rounded.astype("<f8").tobytes()
