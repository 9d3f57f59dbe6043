"""The order in which a reader expects labels. A table's fingerprint rests on it, so it must never change."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from medactuary.analysis import Ints, Progress, batches, silent
from medactuary.importing.cells import pieces
from medactuary.importing.texts import Texts, arrow, bytes_of, mask, matching, to_arrow

_BELOW = r"<=?|≤|\b(?:under|below|less than|up to|unter|bis|moins de|tot|jonger dan|até|hasta|menos de)"
_ABOVE = r">=?|≥|\b(?:over|above|more than|from|über|ab|plus de|vanaf|mais de|más de)"
_NUMBER = re.compile(rf"(?:({_BELOW})\s*|({_ABOVE})\s*)?([0-9]+(?:,[0-9]{{3}}\b)*)(\.[0-9]+)?")
_NOT_PLAIN = rf"[^a-z0-9_-]|(?:{_BELOW}|{_ABOVE})[0-9]|.{{65}}"
# Nobody reads so many labels in their order, and the natural one would take minutes.
_MOST_IN_NATURAL_ORDER = 1_000_000
_MOST_DIGITS = 18  # that 64 bits hold


def natural_order(labels: Texts, progress: Progress = silent) -> Ints:
    """'Fund 2' before 'Fund 10', and 'Under 5' before '5-9' before '65+'."""
    progress(0.0, "Sorting labels")
    if len(labels) < 2:
        return np.arange(len(labels))
    if (order := _by_number(labels)) is not None:
        return order
    texts = arrow(labels)
    if len(labels) > _MOST_IN_NATURAL_ORDER or _have_one_shape(labels):
        if pc.all(pc.less(texts[:-1], texts[1:])).as_py():
            return np.arange(len(labels))
        return pc.sort_indices(texts).to_numpy().astype(np.int64)
    keys = []
    for piece in pieces(len(texts)):
        progress(piece.start / len(texts), "Sorting labels")
        lower = pc.ascii_lower(texts[piece])
        others = pc.match_substring_regex(lower, _NOT_PLAIN)
        slow = to_arrow([_natural(text) for text in texts[piece].filter(others).to_pylist()])
        keys.append(pc.replace_with_mask(_plain_keys(pc.if_else(others, "", lower)), others, slow))
    both = pa.table({"key": pa.concat_arrays(keys), "text": texts})
    return pc.sort_indices(both, [("key", "ascending"), ("text", "ascending")]).to_numpy().astype(np.int64)


def _plain_keys(texts: Any) -> Any:
    """`_natural` of texts of letters and digits, such as hashed ids, without a loop in Python."""
    signs, starts = bytes_of(texts)
    digit, edge = signs - np.uint8(ord("0")) < 10, np.zeros(len(signs) + 1, dtype=bool)
    edge[starts] = True
    begins = np.flatnonzero(digit & (edge[:-1] | ~np.roll(digit, 1)))
    ends = np.flatnonzero(digit & (edge[1:] | ~np.roll(digit, -1))) + 1
    # Where each number starts without its leading zeros.
    others = np.append(np.flatnonzero(signs != ord("0")), len(signs))
    firsts = np.minimum(others[np.searchsorted(others, begins)], ends)
    # Each byte becomes up to six: \1 and three for the length before a number, itself, and \2 after it.
    slots, used = np.zeros((len(signs), 6), dtype=np.uint8), np.zeros((len(signs), 6), dtype=bool)
    slots[:, 0], slots[:, 4], slots[:, 5] = 1, signs, 2
    slots[begins, 1:4] = (ends - firsts)[:, None] // (100, 10, 1) % 10 + ord("0")
    padding = np.cumsum(np.bincount(begins, minlength=len(edge)) - np.bincount(firsts, minlength=len(edge)))
    used[begins, :4], used[:, 4], used[ends - 1, 5] = True, padding[:-1] == 0, True
    offsets = np.append(0, np.cumsum(used.ravel(), dtype=np.int64)[5::6])[starts]
    return pa.LargeStringArray.from_buffers(len(texts), pa.py_buffer(offsets), pa.py_buffer(slots[used]))


def are_sorted_ids(labels: Texts) -> bool:
    """One prefix and a number that rises. Where the lengths differ, no longer number starts with 0."""
    if len(labels) < 2:
        return True
    texts, prefix = arrow(labels), re.split(r"[0-9]", labels[0])[0]
    for piece in batches(len(texts) - 1):
        own = texts[piece.start : piece.stop + 1]
        data, starts = bytes_of(own)
        digits = np.count_nonzero(data - np.uint8(ord("0")) < 10)
        if digits != len(data) - len(own) * len(prefix) or not pc.all(pc.starts_with(own, prefix)).as_py():
            return False
        widths = np.diff(starts) - len(prefix)
        longer = np.diff(widths)
        rising = np.where(longer == 0, mask(pc.less(own[:-1], own[1:])), longer > 0)
        if not (rising.all() and widths[0] > 0 and widths[-1] <= _MOST_DIGITS):
            return False
        if (data[starts[1:-1][longer > 0] + len(prefix)] == ord("0")).any():
            return False
    return True


def _by_number(labels: Texts) -> Ints | None:
    """The quick way, for ids that differ only in a number at their end."""
    prefix, texts = re.split(r"[0-9]", labels[0])[0], arrow(labels)
    if not labels[0].removeprefix(prefix).isdecimal():
        return None
    digits = pc.utf8_slice_codeunits(texts, len(prefix), len(prefix) + _MOST_DIGITS + 1)
    fitting = pc.all(pc.starts_with(texts, prefix)).as_py() and pc.all(pc.ascii_is_decimal(digits)).as_py()
    if not fitting or pc.max(pc.binary_length(digits)).as_py() > _MOST_DIGITS:
        return None
    numbers = digits.cast(pa.int64()).to_numpy()
    order = np.argsort(numbers)
    return order if np.diff(numbers[order]).all() else None  # 007 and 7 need the slow way


def _have_one_shape(labels: Texts) -> bool:
    """Ids such as C-2024-0017, which differ only in their digits: the plain order is the natural one."""
    if not re.fullmatch(r"[A-Za-z0-9_/ -]{1,100}", labels[0]):
        return False
    return bool(matching(labels, f"^{re.sub('[0-9]', '[0-9]', labels[0])}$").all())


def _natural(text: str) -> str:
    return _NUMBER.sub(_number_key, text.casefold())


def _number_key(match: re.Match[str]) -> str:
    digits = match[3].replace(",", "").lstrip("0")
    side = "\1" if match[1] else "\3" if match[2] else "\2"
    return f"\1{len(digits):03}{digits}{match[4] or ''}{side}"
