"""Files of typed columns: Parquet, and the data sets of SAS. The names are row 1, as in a CSV file."""

import io
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from medactuary.analysis import Progress
from medactuary.importing.files import limits
from medactuary.importing.files.text_grid import TextGrid
from medactuary.importing.files.text_parts import part_of
from medactuary.importing.grid import Grid

_SAS = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
_CELLS_AT_ONCE = 1 << 18


def is_data_set(content: bytes) -> bool:
    return content.startswith((b"PAR1\x15", _SAS))


def read_data_set(content: bytes, progress: Progress) -> Grid:
    grid, size = TextGrid(), 0
    with limits.reading():
        for rows, batch in (_sas if content.startswith(_SAS) else _parquet)(content):
            progress(min(grid.height / max(rows, 1), 1), "Reading")
            limits.check_unpacked(size := size + batch.nbytes)
            if not grid.height:
                grid = TextGrid(rows + 1)
                grid.add_rows([batch.schema.names])
            grid.add_parts(len(batch), [part_of(_as_cells(column)) for column in batch.columns])
    return grid.finish(None, progress)


def _parquet(content: bytes) -> Iterator[tuple[int, Any]]:
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(pa.BufferReader(content))
    about = file.metadata
    limits.check_table(about.num_rows + 1, about.num_columns)
    limits.check_unpacked(sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups)))
    # pandas saves its row numbers under such a name.
    names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
    for batch in file.iter_batches(_CELLS_AT_ONCE // len(names) + 1, columns=names, use_threads=False):
        yield about.num_rows, batch


def _sas(content: bytes) -> Iterator[tuple[int, Any]]:
    from pandas.io.sas import sas7bdat

    base: Any = sas7bdat.SAS7BDATReader

    def whole_names(self: Any, offset: int, length: int) -> None:
        """pandas cuts the last names short in the files that R's haven and ReadStat write."""
        base._process_columntext_subheader(self, offset, length)
        self.column_names_raw[-1] = self._read_bytes(offset + self._int_length, length - self._int_length)

    steps = getattr(base, "_subheader_processors", [])
    steps = [whole_names if step is base._process_columntext_subheader else step for step in steps]
    mended = type("Reader", (base,), {"_subheader_processors": steps})

    def opened(encoding: str) -> Any:
        return mended(io.BytesIO(content), encoding=encoding)

    # The file's own word for its encoding, or else the usual one of SAS on Windows.
    declared = opened("latin-1").inferred_encoding
    reader = opened("cp1252" if declared.startswith("unknown") else declared)
    limits.check_table(reader.row_count + 1, reader.column_count)
    limits.check_unpacked(reader.row_count * reader.row_length)
    with reader:
        while len(frame := reader.read(_CELLS_AT_ONCE // 8 // reader.column_count + 1)):
            yield reader.row_count, pa.RecordBatch.from_pandas(frame, preserve_index=False)


def _as_cells(column: Any) -> Any:
    """As floats, or as texts with no nulls."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _as_cells(column.dictionary_decode())
    if pa.types.is_nested(kind) or kind == pa.null():
        return pc.if_else(column.is_valid(), "(several values)", "")
    if pa.types.is_float32(kind) or pa.types.is_decimal(kind):  # by their digits, so that 0.1 stays 0.1
        numbers = column.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_integer(kind) or pa.types.is_floating(kind):
        numbers = column.cast(pa.float64(), safe=False)
    else:
        return _as_texts(column).fill_null("")
    long_ids = not pa.types.is_floating(kind) and (pc.max(pc.abs(numbers)).as_py() or 0) >= 1e15
    return column.cast(pa.string()).fill_null("") if long_ids else numbers


def _as_texts(column: Any) -> Any:
    if pa.types.is_timestamp(column.type):
        if column.type.tz:  # the day on which it happened there
            column = pa.array(column.to_pandas().dt.tz_localize(None))
        seconds = column.cast(pa.timestamp("s"), safe=False)
        return pc.replace_substring(seconds.cast(pa.string()), " 00:00:00", "")
    try:
        return column.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # such as an id in raw bytes
        values = column.to_pylist()
        return pa.array(
            [each and (each.hex() if isinstance(each, bytes) else str(each)) for each in values], pa.string()
        )
