"""One hash for the same data, whatever file they came in."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from medactuary.analysis import Floats, Progress
from medactuary.importing.cells import pieces
from medactuary.importing.texts import arrow, bytes_of

# Powers of ten up to the 22nd are exact, so scaling by them rounds only once.
_SCALES = np.array([float(10**power) for power in range(23)])
_DECADES = np.array([float(f"1e{power}") for power in range(-8, 16)])


def fifteen_digits(numbers: Floats) -> Floats:
    """Rounded to the digits that Excel keeps, so that no spreadsheet changes them by saving them again.

    The same array, if they are all whole cents.
    """
    rounded = given = np.asarray(numbers, dtype=np.float64)
    for piece in pieces(len(given), 1 << 15):
        if np.abs(part := given[piece]).max() < 1e13 and (np.rint(part * 100) / 100 == part).all():
            continue  # whole cents
        rounded = given.copy() if rounded is given else rounded
        part = rounded[piece]
        decade = np.searchsorted(_DECADES, np.abs(part), side="right")
        usual = (decade > 0) & (decade < len(_DECADES))
        scale = _SCALES[len(_SCALES) - decade[usual]]
        part[usual] = np.rint(part[usual] * scale) / scale
        rare = ~usual & (part != 0) & (np.abs(part) < 1e308)
        part[rare] = [float(f"{number:.15g}") for number in part[rare].tolist()]
    return rounded


def _as_json(labels: "pd.Index[Any]") -> bytes:
    """What `json.dumps` gives, without a Python object for each of millions of ids."""
    array = arrow(labels).cast(pa.large_string())
    signs = bytes_of(array)[0]
    if ((signs < ord(" ")) | (signs > ord("~")) | (signs == ord('"')) | (signs == ord("\\"))).any():
        return json.dumps(labels.tolist()).encode()
    whole = pa.LargeListArray.from_arrays([0, len(array)], array)
    return b'["%b"]' % pc.binary_join(whole, pa.scalar('", "', pa.large_string()))[0].as_buffer().to_pybytes()


def fingerprint(columns: Mapping[tuple[str, int], Any], progress: Progress) -> str:
    """SHA-256 of checked columns, keyed by role and position within the role, in row order."""
    digest = hashlib.sha256()
    for key, column in sorted(columns.items()):
        digest.update(json.dumps([*key, len(column), column.dtype.kind]).encode())
        if isinstance(column, pd.Categorical):
            for piece in pieces(len(column.categories)):
                progress(1.0, "Checking")
                digest.update(_as_json(column.categories[piece]))
            for piece in pieces(len(column), 1 << 17):
                digest.update(np.ascontiguousarray(column.codes[piece], "<i4").data)
        elif column.dtype.kind == "M":
            digest.update(column.view("<i8").data)
        else:
            numbers = column if isinstance(column, np.ndarray) else column.to_numpy(float, na_value=np.nan)
            for part in (numbers[piece] for piece in pieces(len(numbers), 1 << 17)):
                # One spelling for a blank, and for zero.
                digest.update(np.where(np.isnan(part), -np.inf, part + 0.0).astype("<f8", copy=False).data)
    return digest.hexdigest()
