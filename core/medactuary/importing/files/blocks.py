"""Delimited text, cut into cells a block of lines at a time."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import chain, islice
from typing import Any, BinaryIO, TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from medactuary.analysis import InputError, Place, Progress, in_turn
from medactuary.importing.cells import address, pieces, quoted
from medactuary.importing.files import limits
from medactuary.importing.files.text_grid import TextGrid
from medactuary.importing.files.text_parts import NumberPart, Part, part_of
from medactuary.importing.texts import bytes_of
from medactuary.importing.values.numbers import is_number

Decoder = Callable[[bytes], str]

# Titles and headers, which are often uneven, lie in the first block, so that one is short.
FIRST_BLOCK, BLOCK = 1 << 15, 1 << 22
_LINE_END = re.compile(rb"\r\n?|\n")
_CELLS_AT_ONCE, _LOOK_AHEAD = 16_384, 1024


def decoded_blocks(text: TextIO) -> Iterator[bytes]:
    """Of whole lines, in UTF-8."""
    size = FIRST_BLOCK
    while block := text.read(size):
        yield (block if block.endswith("\n") else block + text.readline()).encode(errors="replace")
        size = BLOCK


def own_blocks(raw: BinaryIO) -> Iterator[bytes]:
    """The same in the file's own encoding."""
    raw.seek(0)
    start, size = len(codecs.BOM_UTF8) * (raw.read(3) == codecs.BOM_UTF8), FIRST_BLOCK
    while True:
        end = _end_of_line(raw, start + size)
        raw.seek(start)
        if not (block := raw.read(end - start)):
            return
        yield block
        start, size = start + len(block), BLOCK


def _end_of_line(raw: BinaryIO, start: int) -> int:
    raw.seek(start)
    while piece := raw.read(_LOOK_AHEAD):
        if found := _LINE_END.search(piece + raw.read(piece.endswith(b"\r"))):
            return start + found.end()
        start += len(piece)
    return start


def cut_into(
    grid: TextGrid, blocks: Iterator[bytes], decode: Decoder, separator: str, progress: Progress
) -> None:
    """Arrow cuts each block whose lines are all alike, on any thread. Python, the standard, cuts the rest."""

    def by_python(block: bytes, later: Iterator[bytes]) -> None:
        for rows in _batches(map(decode, chain([block], later)), separator, grid.height):
            progress(0.0, "Reading")
            grid.add_rows(rows)

    def by_arrow(block: bytes) -> tuple[bytes, int, list[Part]]:
        if (table := _even_block(block, separator)) is None:
            return block, 0, []
        parts = [part_of(cells.chunk(0)) for cells in table.combine_chunks().columns]
        return block, len(table), parts if decode is bytes.decode else [_decoded(p, decode) for p in parts]

    by_python(next(blocks, b""), blocks)
    with closing(in_turn(by_arrow, blocks, spare=2)) as cut:
        for block, rows, parts in cut:
            progress(0.0, "Reading")
            if rows:
                grid.add_parts(rows, parts)
            else:
                by_python(block, (later for later, _, _ in cut))


def _decoded(part: Part, decode: Decoder) -> Part:
    """Only a block's different texts, which is far less than all of it."""
    if isinstance(part, NumberPart) or bytes_of(part.texts)[0].max(initial=0) < 128:
        return part
    return part._replace(texts=pa.array(map(decode, part.texts.view(pa.binary()).to_pylist()), pa.string()))


def _even_block(data: bytes, separator: str) -> Any:
    """The block's columns, if each line is one row of one width and Arrow would cut it as Python does."""
    if separator == " " or not separator.isascii() or b"\x1a" in data or data.startswith(codecs.BOM_UTF8):
        return None
    has_quotes = b'"' in data
    # Python skips spaces before an opening quotation mark, and Arrow does not.
    spaced = rf'(?:^|[\r\n{re.escape(separator)}]) +"'.encode()
    if has_quotes and count_of(data, b' "') and re.search(spaced, data):
        return None
    try:
        end = _LINE_END.search(data)
        first = next(csv.reader([data[: end and end.start()].decode("latin-1")], delimiter=separator))
        if not 0 < len(first) <= limits.MOST_COLUMNS:
            return None
        names = [str(at) for at in range(len(first))]
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
            pyarrow.csv.ParseOptions(
                delimiter=separator, quote_char=has_quotes and '"', newlines_in_values=has_quotes
            ),
            pyarrow.csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.string())),
        )
    except (pa.ArrowInvalid, ValueError, csv.Error):
        return None
    breaks = count_of(data, b"\n")
    if b"\r" in data:
        breaks += count_of(data, b"\r") - count_of(data, b"\r\n")
    if table.num_rows != breaks + (not data.endswith((b"\n", b"\r"))):
        return None
    left_open = has_quotes and table[-1][-1].as_buffer().to_pybytes().endswith((b"\n", b"\r"))
    return None if left_open else table


def count_of(data: bytes, signs: bytes) -> int:
    """Of one or two signs. Quicker than `bytes.count`, and other threads go on meanwhile."""
    every, found = np.frombuffer(data, dtype=np.uint8), 0
    for piece in pieces(len(data) - len(signs) + 1, 1 << 19):
        matches = every[piece] == signs[0]
        if len(signs) > 1:
            matches &= every[1:][piece] == signs[1]
        found += int(np.count_nonzero(matches))
    return found


def _batches(blocks: Iterator[str], separator: str, done: int) -> Iterator[list[list[str]]]:
    """The rows of the first block, and of later ones as long as a quoted cell runs on into them."""
    given = 0

    def lines() -> Iterator[str]:
        nonlocal given
        for text in blocks:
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
