"""CSV and other delimited text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, zip_longest

import numpy as np

from medactuary.analysis import InputError, Place, Progress
from medactuary.importing.cells import address, pieces, quoted
from medactuary.importing.coded_columns import ColumnBuilder
from medactuary.importing.files import limits
from medactuary.importing.files.encodings import choose_encoding, undecodable
from medactuary.importing.grid import Dialect, Grid
from medactuary.importing.recipe import SEPARATORS
from medactuary.importing.values.numbers import is_number

_SAMPLE = 1 << 17
_CELLS_AT_ONCE = 16_384
# For a file of one column: a sign that no text holds.
_NO_SEPARATOR = "\x1f"


def check_lines(content: bytes, progress: Progress) -> None:
    lines = 0
    for piece in pieces(len(content), 1 << 23):
        progress(piece.start / len(content), "Opening")
        lines += content.count(b"\n", piece.start, piece.stop)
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


def _grid(lines: Iterable[str], dialect: Dialect, progress: Progress) -> Grid:
    builders: list[ColumnBuilder] = []
    lengths = [np.empty(0, dtype=np.int64)]
    height = 0
    for rows in _batches(lines, dialect.separator):
        progress(0.0, "Reading")
        lengths.append(np.fromiter(map(len, rows), np.int64, len(rows)))
        width = max(int(lengths[-1].max()), len(builders))
        if width > limits.MOST_COLUMNS:
            raise limits.too_large(f"The file has more than {limits.MOST_COLUMNS:,} columns.")
        if (height + len(rows)) * width > limits.MOST_TEXT_CELLS:
            raise limits.too_large(f"The file has more than {limits.MOST_TEXT_CELLS:,} cells.")
        builders += [ColumnBuilder(from_text=True) for _ in range(width - len(builders))]
        for builder, cells in zip(builders, zip_longest(*rows, fillvalue=""), strict=False):
            builder.add_texts(height, cells)
        height += len(rows)
        if height > limits.MOST_ROWS:
            raise _too_long()
    columns = {column: builder.finish(height, progress) for column, builder in enumerate(builders)}
    columns = {column: coded for column, coded in columns.items() if coded.filled.any()}
    return Grid(height, columns, dialect=dialect, lengths=np.concatenate(lengths))


def _batches(lines: Iterable[str], separator: str) -> Iterator[list[list[str]]]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done, size = 0, 16
    while True:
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
        size = _CELLS_AT_ONCE // max(len(rows[0]), len(rows[-1]), 4) + 1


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
