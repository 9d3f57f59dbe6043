"""CSV and other delimited text."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from medactuary.analysis import InputError, Place, Progress
from medactuary.importing.cells import address, pieces, quoted
from medactuary.importing.files import limits
from medactuary.importing.files.encodings import choose_encoding, is_utf8, undecodable
from medactuary.importing.files.fixed_width import Gaps, aligned_gaps, cut_line, ruled_gaps
from medactuary.importing.files.text_grid import TextGrid
from medactuary.importing.grid import Dialect, Grid
from medactuary.importing.recipe import FIXED, SEPARATORS
from medactuary.importing.values.numbers import is_number

_SAMPLE = 1 << 17
_LINE_END = re.compile(rb"\r\n?|\n")
_CELLS_AT_ONCE = 16_384
# Titles and headers, which are often uneven, lie in the first block, so that one is short.
FIRST_BLOCK, BLOCK = 1 << 15, 1 << 21
# For a file of one column: a sign that no text holds.
_NO_SEPARATOR = "\x1e"
_RARE_SEPARATORS = "~^¦!#§¬þ*@$&=`\\:\x01\x1f"


def check_lines(content: bytes, progress: Progress) -> None:
    lines = 0
    for piece in pieces(len(content), 1 << 23):
        progress(piece.start / len(content), "Opening")
        lines += int(np.count_nonzero(np.frombuffer(content, np.uint8)[piece] == ord("\n")))
        limits.check_table(lines, 1)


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
            lines = sample.replace("\xa0", " ").splitlines()[: None if len(sample) < _SAMPLE else -1]
            sign = SEPARATORS.get(separator, separator) or (
                declared[1] if declared else _guess_separator(sample)
            )
            gaps = ruled_gaps(lines) or aligned_gaps(lines) if sign == FIXED else []
            if not (separator or declared) and (gaps := _likely_gaps(lines, sign)):
                sign = FIXED

            def advance(_: float, step: str) -> None:
                progress(raw.tell() / max(len(content), 1), step)

            dialect = Dialect(encoding, sign, doubtful)
            if sign == FIXED:
                return _fixed(text, gaps, dialect, advance)
            as_it_is = encoding in ("utf-8", "utf-8-sig") and not (doubtful or declared) and is_utf8(content)
            return _grid(_own_blocks(raw, content) if as_it_is else _blocks(text), dialect, advance)
    except UnicodeError as error:
        raise undecodable(content, encoding) from error


def _likely_gaps(lines: list[str], separator: str) -> Gaps:
    """None where the separator does as well. In a printed table, commas are within the values."""
    if gaps := ruled_gaps(lines):
        return [] if any(sign in line for line in lines[:20] for sign in "\t|") else gaps
    filled = [line for line in lines[:300] if line.strip()]
    if sum("  " in line.strip() for line in filled) * 2 <= len(filled):
        return []
    if separator not in (" ", _NO_SEPARATOR):
        counts = Counter(line.count(separator) for line in filled)
        within = re.compile(r"[0-9],[0-9]|[^\W\d], [^\W\d]")
        if (
            separator != ","
            or (not counts[0] and len(counts) == 1)
            or any("," in within.sub("", line) for line in filled)
        ):
            return []
    gaps = aligned_gaps(lines)
    if separator == " " and not any('"' in line for line in filled):
        widths = Counter(len(line.split()) for line in filled)
        return [] if len(widths) == 1 else gaps
    return [] if separator == " " else gaps


def _fixed(text: TextIO, gaps: Gaps, dialect: Dialect, progress: Progress) -> Grid:
    grid = TextGrid()
    while lines := text.readlines(1 << 17):
        progress(0.0, "Reading")
        grid.add_rows([cut_line(line.replace("\xa0", " "), gaps) for line in lines])
    return grid.finish(dialect, progress)


def _grid(blocks: Iterator[bytes], dialect: Dialect, progress: Progress) -> Grid:
    """Arrow cuts each block whose lines are all alike. Python's reader, the standard, cuts the rest."""
    grid, width = TextGrid(), 0
    for block in blocks:
        progress(0.0, "Reading")
        if width and (even := _even_block(block, dialect.separator, width)) is not None:
            grid.add_columns([cells.chunk(0) for cells in even.combine_chunks().columns])
            continue
        for rows in _batches(block, blocks, dialect.separator, grid.height):
            progress(0.0, "Reading")
            grid.add_rows(rows)
            width = len(rows[-1])
    return grid.finish(dialect, progress)


def _blocks(text: TextIO) -> Iterator[bytes]:
    """Of whole lines, in UTF-8."""
    size = FIRST_BLOCK
    while block := text.read(size):
        yield (block if block.endswith("\n") else block + text.readline()).encode(errors="replace")
        size = BLOCK


def _own_blocks(raw: io.BytesIO, content: bytes) -> Iterator[bytes]:
    """The same for a file that is in UTF-8 already."""
    start, size = raw.seek(len(codecs.BOM_UTF8) * content.startswith(codecs.BOM_UTF8)), FIRST_BLOCK
    while start < len(content):
        end = _LINE_END.search(content, start + size)
        yield raw.read(end.end() - start if end else -1)
        start, size = raw.tell(), BLOCK


def _even_block(data: bytes, separator: str, width: int) -> Any:
    """The block's columns, if each line is one row of this width and Arrow would cut it as Python does."""
    if separator == " " or not separator.isascii() or b"\x1a" in data or data.startswith(codecs.BOM_UTF8):
        return None
    has_quotes = b'"' in data
    if has_quotes and b' "' in data and re.search(rf'(?:^|[\r\n{re.escape(separator)}]) +"'.encode(), data):
        return None
    names = [str(at) for at in range(width)]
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
    if b"\r" in data:
        breaks += np.count_nonzero((signs[:-1] == ord("\r")) & (signs[1:] != ord("\n")))
    if table.num_rows != breaks + (not data.endswith(b"\n")):
        return None
    left_open = has_quotes and table.column(width - 1)[-1].as_py().endswith(("\n", "\r"))
    return None if left_open else table


def _batches(block: bytes, later: Iterator[bytes], separator: str, done: int) -> Iterator[list[list[str]]]:
    """The rows of a block, and of later ones as long as a quoted cell runs on into them."""
    given = 0

    def lines() -> Iterator[str]:
        nonlocal given
        for text in chain([block], later):
            own = io.StringIO(text.decode(), newline="").readlines()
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


def _guess_separator(sample: str) -> str:
    lines = [line for line in sample.splitlines(keepends=True)[:300] if line.strip()]
    # In one column of amounts, commas and spaces are part of the numbers.
    numbers = [is_number(line.strip().strip('"')) for line in lines]
    if True in numbers and sum(numbers) >= (len(lines) - numbers.index(True)) * 0.6:
        header = lines[max(numbers.index(True) - 1, 0)]
        if not any(sign in re.sub(r"\(.*\)|\".*\"|, ", "", header) for sign in "\t;|,") or numbers[0]:
            return _NO_SEPARATOR
    scores = {sign: _score(lines, sign) for sign in "\t;|,"}
    # A rarer sign must be in nearly every line, so a time of day or a colon after a title is no separator.
    for sign in _RARE_SEPARATORS:
        everywhere = sum(sign in line for line in lines) >= max(0.8 * len(lines), 2)
        if everywhere and not any(_is_even(lines, usual) for usual in "\t;|,"):
            scores[sign] = _score(lines, sign) * _is_even(lines, sign)
    best = max(scores, key=scores.__getitem__)
    if scores[best]:
        return best
    return " " if _score([line.strip() for line in lines], " ") > len(lines) else _NO_SEPARATOR


def _is_even(lines: list[str], separator: str) -> bool:
    """Whether the first line that holds words, or one soon after, splits as most do."""
    counts = [re.sub(r'"[^"]*"', "", line).count(separator) for line in lines]
    usual = Counter(counts).most_common(1)[0][0]
    heads = (line for line, count in zip(lines[:10], counts, strict=False) if count == usual)
    return usual > 0 and any(not re.search(r"[0-9]{2}|[0-9],[0-9]", line) for line in heads)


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
