"""CSV and other delimited text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from typing import Any, TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from medactuary.analysis import InputError, Ints, Place, Progress
from medactuary.importing.cells import address, pieces, quoted
from medactuary.importing.files import limits
from medactuary.importing.files.encodings import choose_encoding, undecodable
from medactuary.importing.files.text_columns import TextColumnBuilder
from medactuary.importing.grid import Dialect, Grid
from medactuary.importing.recipe import SEPARATORS
from medactuary.importing.values.numbers import is_number

_SAMPLE = 1 << 17
_CELLS_AT_ONCE = 16_384
# In characters. Titles and headers, which are often uneven, lie in the first block, so that one is short.
FIRST_BLOCK, BLOCK = 1 << 15, 1 << 21
# For a file of one column: a sign that no text holds.
_NO_SEPARATOR = "\x1f"


def check_lines(content: bytes, progress: Progress) -> None:
    lines = 0
    for piece in pieces(len(content), 1 << 23):
        progress(piece.start / len(content), "Opening")
        lines += np.count_nonzero(np.frombuffer(content, np.uint8)[piece] == ord("\n"))
        if lines > limits.MOST_ROWS:
            raise _too_long()


def read_delimited(content: bytes, encoding: str, separator: str, progress: Progress) -> Grid:
    encoding, doubtful = choose_encoding(content, encoding)
    raw = io.BytesIO(content)
    try:
        with io.TextIOWrapper(raw, encoding, "replace" if doubtful else "strict", newline="") as text:
            sample = text.read(_SAMPLE)
            text.seek(0)
            # Excel neither shows nor counts this line.
            if declared := re.match(r'"?sep=([^"\r\n])"?[\r\n]', sample):
                text.readline()
            sign = SEPARATORS.get(separator) or (declared[1] if declared else _guess_separator(sample))
            dialect = Dialect(encoding, sign, doubtful)
            return _grid(text, dialect, lambda _, step: progress(raw.tell() / max(len(content), 1), step))
    except UnicodeError as error:
        raise undecodable(content, encoding) from error


class TextGrid:
    """Gathers rows of texts, within the limits."""

    def __init__(self) -> None:
        self.height = 0
        self._builders: list[TextColumnBuilder] = []
        self._lengths = [np.empty(0, dtype=np.int16)]

    def add_rows(self, rows: list[list[str]]) -> None:
        start = self._grow(np.fromiter(map(len, rows), np.int64, len(rows)))
        for builder, cells in zip(self._builders, zip_longest(*rows, fillvalue=""), strict=False):
            builder.add_texts(start, cells)

    def add_block(self, block: Any) -> None:
        start = self._grow(np.full(block.num_rows, block.num_columns))
        for builder, cells in zip(self._builders, block.columns, strict=False):
            builder.add_block(start, cells.combine_chunks())

    def _grow(self, lengths: Ints) -> int:
        width = max(int(lengths.max()), len(self._builders))
        start, self.height = self.height, self.height + len(lengths)
        if width > limits.MOST_COLUMNS:
            raise limits.too_large(f"The file has more than {limits.MOST_COLUMNS:,} columns.")
        if self.height * width > limits.MOST_TEXT_CELLS:
            raise limits.too_large(f"The file has more than {limits.MOST_TEXT_CELLS:,} cells.")
        if self.height > limits.MOST_ROWS:
            raise _too_long()
        self._lengths.append(lengths.astype(np.int16))
        self._builders += [TextColumnBuilder() for _ in range(width - len(self._builders))]
        return start

    def finish(self, dialect: Dialect | None, progress: Progress) -> Grid:
        columns = {}
        for at in range(len(self._builders)):
            column = self._builders.pop(0).finish(self.height, progress)
            if column.filled.any():
                columns[at] = column
            if self.height > 100_000:
                pa.default_memory_pool().release_unused()
        return Grid(self.height, columns, dialect=dialect, lengths=np.concatenate(self._lengths))


def _grid(text: TextIO, dialect: Dialect, progress: Progress) -> Grid:
    """Arrow cuts each block whose lines are all alike. Python's reader, the standard, cuts the rest."""
    grid, blocks = TextGrid(), _blocks(text)
    width = 0
    for block in blocks:
        progress(0.0, "Reading")
        if width and (even := _even_block(block, dialect.separator, width)) is not None:
            grid.add_block(even)
            continue
        for rows in _batches(block, blocks, dialect.separator, grid.height):
            progress(0.0, "Reading")
            grid.add_rows(rows)
            width = len(rows[-1])
    return grid.finish(dialect, progress)


def _blocks(text: TextIO) -> Iterator[str]:
    """Of whole lines."""
    size = FIRST_BLOCK
    while block := text.read(size):
        yield block if block.endswith("\n") else block + text.readline()
        size = BLOCK


def _even_block(block: str, separator: str, width: int) -> Any:
    """The block's columns, if each line is one row of this width and Arrow would cut it as Python does."""
    if separator == " " or not separator.isascii() or "\x1a" in block or block[0] == "\ufeff":
        return None
    has_quotes = '"' in block
    if has_quotes and ' "' in block and re.search(rf'(?:^|[\r\n{re.escape(separator)}]) +"', block):
        return None
    data, names = block.encode(), [str(at) for at in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
            pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=has_quotes),
            pyarrow.csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.string())),
        )
    except (pa.ArrowInvalid, ValueError):
        return None
    signs = np.frombuffer(data, dtype=np.uint8)
    breaks = np.count_nonzero(signs == ord("\n"))
    if "\r" in block:
        breaks += np.count_nonzero((signs[:-1] == ord("\r")) & (signs[1:] != ord("\n")))
    if table.num_rows != breaks + (block[-1] != "\n"):
        return None
    left_open = has_quotes and table.column(width - 1)[-1].as_py().endswith(("\n", "\r"))
    return None if left_open else table


def _batches(block: str, later: Iterator[str], separator: str, done: int) -> Iterator[list[list[str]]]:
    """The rows of a block, and of later ones as long as a quoted cell runs on into them."""
    given = 0

    def lines() -> Iterator[str]:
        nonlocal given
        for text in chain([block], later):
            own = io.StringIO(text, newline="").readlines()
            given += len(own)
            yield from own

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    size = 1
    while size:
        before = reader.line_num
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, size))
        except csv.Error as error:
            text = "A cell in this row does not end: a quotation mark is left open, or this is not a table."
            raise _open_quote(text, done + len(rows), 0) from error
        if not rows:
            return
        if reader.line_num - before > len(rows):
            _check_quotes(rows, done, separator)
        if rows[-1] == ["\x1a"]:  # the end-of-file mark of old exports
            rows[-1] = []
        yield rows
        done += len(rows)
        size = min(_CELLS_AT_ONCE // max(len(rows[0]), len(rows[-1]), 4) + 1, given - reader.line_num)


def _check_quotes(rows: list[list[str]], first: int, separator: str) -> None:
    """A quotation mark left open swallows the lines below, which must not pass for one long cell."""
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            lines = cell.splitlines()
            if len(lines) > 1 and any(_is_row(line, separator, usual) for line in lines[1:]):
                text = f"The quotation mark before {quoted(lines[0])} is not closed on its line."
                raise _open_quote(text, first + row, column)


def _is_row(line: str, separator: str, width: int) -> bool:
    cells = line.split(separator)
    return len(cells) >= width and any(map(is_number, cells))


def _open_quote(text: str, row: int, column: int) -> InputError:
    return InputError(
        "open-quote", text, "Close or remove the quotation mark.", Place(cell=address(row, column))
    )


def _too_long() -> InputError:
    return limits.too_large(f"The file has more than {limits.MOST_ROWS:,} rows.")


def _guess_separator(sample: str) -> str:
    lines = [line for line in sample.splitlines(keepends=True)[:300] if line.strip()]
    # In one column of amounts, commas and spaces are part of the numbers.
    numbers = [is_number(line.strip().strip('"')) for line in lines]
    if True in numbers and sum(numbers) >= (len(lines) - numbers.index(True)) * 0.6:
        header = lines[max(numbers.index(True) - 1, 0)]
        if not any(sign in re.sub(r"\(.*\)|\".*\"|, ", "", header) for sign in "\t;|,") or numbers[0]:
            return _NO_SEPARATOR
    scores = {sign: _score(lines, sign) for sign in "\t;|,"}
    best = max(scores, key=scores.__getitem__)
    if scores[best]:
        return best
    return " " if _score([line.strip() for line in lines], " ") > len(lines) else _NO_SEPARATOR


def _score(lines: list[str], separator: str) -> float:
    """How many lines split alike, and more if the first of them reads as headers."""
    try:
        rows = [row for row in csv.reader(lines, delimiter=separator, skipinitialspace=True) if len(row) > 1]
    except csv.Error:
        return 0
    if not rows:
        return 0
    width, alike = Counter(map(len, rows)).most_common(1)[0]
    first = next(row for row in rows if len(row) == width)
    clean = sum(any(map(is_number, row)) for row in rows) / len(rows)
    return (alike + len(rows)) / 2 + 2 * (not any(map(is_number, first))) + clean + min(width, 50) / 100
