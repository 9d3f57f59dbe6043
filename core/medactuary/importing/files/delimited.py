"""CSV and other delimited text: how a file is to be cut."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

from medactuary.analysis import Progress, portion
from medactuary.importing.files import limits
from medactuary.importing.files.blocks import count_of, cut_into, decoded_blocks, own_blocks
from medactuary.importing.files.encodings import choose_encoding, is_utf8, keeps_ascii, undecodable
from medactuary.importing.files.fixed_width import Gaps, aligned_gaps, cut_line, ruled_gaps
from medactuary.importing.files.text_grid import TextGrid
from medactuary.importing.grid import Dialect, Grid
from medactuary.importing.recipe import FIXED, SEPARATORS
from medactuary.importing.values.numbers import is_number

_SAMPLE = 1 << 17
# For a file of one column: a sign that no text holds.
_NO_SEPARATOR = "\x1e"
_RARE_SEPARATORS = "~^¦!#§¬þ*@$&=`\\:\x01\x1f"


def read_delimited(raw: BinaryIO, encoding: str, separator: str, progress: Progress) -> Grid:
    size = raw.seek(0, io.SEEK_END)
    count, in_utf8 = surveyed(raw, portion(progress, 0, 0.1))
    encoding, doubtful = choose_encoding(raw, encoding, in_utf8)
    raw.seek(0)
    errors = "replace" if doubtful else "strict"
    text = io.TextIOWrapper(raw, encoding, errors, newline="")
    grid, progress = TextGrid(count + 1), portion(progress, 0.1, 1)

    def advance(_: float, step: str) -> None:
        progress(min(raw.tell() / max(size, 1), 1), step)

    try:
        sample = text.read(_SAMPLE)
        text.seek(0)
        # Excel neither shows nor counts this line.
        if declared := re.match(r'"?sep=([^"\r\n])"?[\r\n]', sample):
            text.readline()
        lines = sample.replace("\xa0", " ").splitlines()[: None if len(sample) < _SAMPLE else -1]
        sign = SEPARATORS.get(separator, separator) or (declared[1] if declared else _guess_separator(sample))
        gaps = ruled_gaps(lines) or aligned_gaps(lines) if sign == FIXED else []
        if not (separator or declared) and (gaps := _likely_gaps(lines, sign)):
            sign = FIXED
        if sign == FIXED:
            while lines := text.readlines(_SAMPLE):
                advance(0.0, "Reading")
                grid.add_rows([cut_line(line.replace("\xa0", " "), gaps) for line in lines])
        elif declared or not keeps_ascii(encoding):
            cut_into(grid, decoded_blocks(text), bytes.decode, sign, advance)
        else:
            decode = bytes.decode if in_utf8 else partial(bytes.decode, encoding=encoding, errors=errors)
            cut_into(grid, own_blocks(raw), decode, sign, advance)
    except UnicodeError as error:
        raw.seek(0)
        raise undecodable(raw.read(), encoding) from error
    finally:
        text.detach()  # or it would close the file
    return grid.finish(Dialect(encoding, sign, doubtful), progress)


def surveyed(raw: BinaryIO, progress: Progress) -> tuple[int, bool]:
    """The number of lines, so that too many are refused before any is cut, and whether they are UTF-8."""
    lines, size = 0, raw.seek(0, io.SEEK_END)

    def counted() -> Iterator[bytes]:
        nonlocal lines
        raw.seek(0)
        while piece := raw.read(1 << 19):
            progress(min(raw.tell() / size, 1), "Opening")
            lines += count_of(piece, b"\n")
            limits.check_table(lines, 1)
            yield piece

    in_utf8 = is_utf8(counted())
    return lines, in_utf8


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
