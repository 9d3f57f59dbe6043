"""Words that stand for no value, such as NULL among numbers or 0 as a family."""

import re
from functools import partial

import numpy as np

from medactuary.analysis import Bools, Ints, Kind, Role, counted, listed
from medactuary.importing.checks.reader import Reader, Use
from medactuary.importing.words import DASHES, DATABASE_BLANKS, NO_DATE, NO_LIMIT, NO_VALUE, NONE

_FILLER = re.compile(r"0+|-1|-?9{3,}|x{3,}", re.IGNORECASE)
_UNLIMITED = re.compile(r"unlimited|no (?:cap|limit)")
# A key is outsize with at least so many rows, and so many times those of the next largest but two.
_OUTSIZE_ROWS, _OUTSIZE_TIMES = 20, 5


def read_blank_words(reader: Reader, keep: Bools) -> None:
    """The user's rules first, then the words whose meaning is plain."""
    for rule in reader.recipe.rules:
        if rule.kind in ("blank", "zero"):
            column = reader.find(rule.column)
            if (rows := keep & reader.coded(column).named(rule.values)).any():
                _replace(reader, column, rows, 0.0 if rule.kind == "zero" else np.nan)
    as_codes = set(map(reader.find, reader.recipe.labels))
    uses = [use for use in reader.uses if use.column not in as_codes and use.role.kind is not Kind.EITHER]
    reader.side_by_side([partial(_read_column, use=use, keep=keep) for use in uses])


def _read_column(reader: Reader, use: Use, keep: Bools) -> None:
    read_plain_words(reader, use, keep)
    if use.role.key:
        _question_outsize_keys(reader, use, keep)


def read_plain_words(reader: Reader, use: Use, keep: Bools) -> None:
    words = _harmless(use.role)
    if words and (rows := keep & reader.coded(use.column).named(words)).any():
        _replace(reader, use.column, rows, np.nan, use.role.blank)


def _harmless(role: Role) -> frozenset[str]:
    """The words that say just what a blank means in this role."""
    if role.kind is Kind.LABEL:  # where NA and None may be real
        return frozenset() if not role.key else NO_VALUE | NONE | DASHES if role.blank else DATABASE_BLANKS
    if not role.blank:
        return frozenset()
    words = NO_VALUE | NONE
    if _UNLIMITED.search(role.blank):
        words |= NO_LIMIT
    if role.kind is Kind.DATE:
        words |= DASHES | NO_DATE
    # Among amounts a dash is as often a zero as an unknown.
    return words if role.required or role.adds else words | DASHES


def _replace(reader: Reader, column: int, rows: Bools, number: float, meaning: str = "") -> None:
    coded = reader.coded(column)
    some = np.flatnonzero(rows)[:1000].tolist()
    words = listed(dict.fromkeys(map(coded.text, some)), 3)
    text = (
        f"Read as {'0' if number == 0 else 'blank'}{meaning and f' ({meaning})'}: "
        f"{counted(int(rows.sum()), 'cell')} of '{reader.header(column)}' with {reader.private(words)}."
    )
    reader.note("blank-words", "info", text, some[0], column)
    reader.overwrite(column, rows, number)


def _largest(counts: Ints, how_many: int) -> list[int]:
    """Of equal ones, the first."""
    left, found = counts.copy(), []
    for _ in range(min(how_many, len(counts))):
        found.append(int(left.argmax()))
        left[found[-1]] = -1
    return found


def _question_outsize_keys(reader: Reader, use: Use, keep: Bools) -> None:
    labels, header = reader.labels(use.column), reader.header(use.column)
    counts = labels.taken(keep).counts()
    largest = [at for at in _largest(counts, 8) if counts[at]]
    fillers = [at for at in largest if _FILLER.fullmatch(labels.texts[at])]
    real = [int(counts[at]) for at in largest if at not in fillers]
    usual = real[3] if len(real) > 4 else min(real[1:], default=1)
    if not use.role.blank and len(largest) < 8:
        return
    for at in largest:
        count, key = int(counts[at]), labels.texts[at]
        suspect = at in fillers and use.role.blank and count > max([*real, 3])
        if not suspect and count < max(_OUTSIZE_ROWS, _OUTSIZE_TIMES * usual + 1):
            continue
        rows = keep & (labels.codes == at)
        text = (
            f"The {use.role.name} {reader.private(repr(key))} in '{header}' has "
            f"{reader.private(counted(count, 'row'))}, more than the others. "
        )
        if suspect and count >= max([10, *(3 * size for size in real)]):
            text += f"It is read as blank ({use.role.blank})."
            fix = reader.adding(f"Use it as a real {use.role.name}", "labels", header)
            reader.overwrite(use.column, rows, np.nan)
        else:
            text += f"It counts as one {use.role.name}; check that it does not stand for none."
            fix = reader.adding("Read it as blank", f"blank.{header}", key)
        reader.note("outsize-key", "warning", text, int(rows.argmax()), use.column, fix)
