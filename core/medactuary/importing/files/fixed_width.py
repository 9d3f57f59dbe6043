"""Text whose columns are lined up with spaces, as query tools print it."""

import re
from collections.abc import Sequence

import numpy as np

from medactuary.analysis import Bools
from medactuary.importing.values.numbers import is_number
from medactuary.importing.words import starts_a_note

# The positions between two columns that are blank in every line: the first, and one beyond the last.
Gaps = list[tuple[int, int]]

_RULER = re.compile(r" *[-=]+(?: +[-=]+)+\s*")
_MOST_LINES, _LONGEST_LINE = 1000, 5000


def ruled_gaps(lines: Sequence[str]) -> Gaps:
    """From the dashes under the headers, which show even a column that is full or empty."""
    ruler = next((line for line in lines[:20] if _RULER.fullmatch(line) and "--" in line), "")
    return [gap.span() for gap in re.finditer(r"(?<=\S) +(?=\S)", ruler)]


def aligned_gaps(lines: Sequence[str]) -> Gaps:
    """From the lines at the foot upwards, as far as a title or other line that would close a gap."""
    lines = [
        line.rstrip() for line in lines[:_MOST_LINES] if line.strip() and not starts_a_note(line.strip())
    ]
    width = max(map(len, lines), default=0)
    if len(lines) < 2 or width > _LONGEST_LINE:
        return []
    written = np.array([line.ljust(width) for line in lines]).view(np.uint32).reshape(-1, width) != ord(" ")
    top = min(len(lines) // 2, 20)
    has_figures = [any(map(is_number, line.split())) for line in lines[: top + 1]]
    while (
        top
        and (has_figures[top] or not any(has_figures))
        and _gaps_stay(written[top:].any(axis=0), written[top - 1])
    ):
        top -= 1
    gaps, header = _gaps(written[top:].any(axis=0)), lines[top]
    if top and len(lines[top - 1].split()) > len(gaps) and any(map(is_number, header.split())):
        return []  # the headers are not lined up with the rest
    # Labels such as 'Fund A' and 'Fund B' line up too, but their second words have no header.
    ends = [start for start, _ in gaps[1:]] + [width]
    return [
        gap
        for gap, end in zip(gaps, ends, strict=False)
        if _is_between_columns(gap, end, header, written[top:])
    ]


def _gaps(written: Bools) -> Gaps:
    edges = (np.flatnonzero(np.diff(written)) + 1).tolist()[not written[0] :]
    return list(zip(edges[::2], edges[1::2], strict=False))


def _gaps_stay(written: Bools, line: Bools) -> bool:
    """Whether a line leaves the columns apart, and is itself in more than one."""
    gaps = _gaps(written | line)
    wide = [gap for gap in _gaps(written) if gap[1] - gap[0] > 1]
    return (
        bool(gaps)
        and all(not line[start:end].all() for start, end in wide)
        and bool(line[gaps[0][1] :].any())
    )


def _is_between_columns(gap: tuple[int, int], end: int, header: str, written: Bools) -> bool:
    return bool(header[gap[1] : end].strip() and written[1:, gap[1] : end].any())


def cut_line(line: str, gaps: Gaps) -> list[str]:
    """A value that overflows its column is never cut in two: its line is split at spaces, or stays whole."""
    line = line.rstrip()
    if starts_a_note(line):
        return [line]
    cells, done = [], 0
    for start, end in gaps:
        cut = len(line) if len(line) < end else line.rfind(" ", start, end)
        if cut < 0:
            words = line.split()
            return words if len(words) == len(gaps) + 1 and is_number(words[-1]) else [line]
        cells.append(line[done:cut].strip())
        done = cut
    return [*cells, line[done:].strip()]
