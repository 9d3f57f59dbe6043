"""Total rows: left out when their label says so, and pointed at when only their figures do."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from medactuary.analysis import Bools, Floats, Ints, Kind, batches, counted, listed
from medactuary.importing.cells import quoted, taken
from medactuary.importing.checks.reader import Reader
from medactuary.importing.coded_columns import CodedColumn
from medactuary.importing.codes import tally
from medactuary.importing.texts import holds_byte, matching
from medactuary.importing.words import TOTAL_HINT, TOTAL_SIGNS, is_total, names_a_whole, totalled

# A row's figures must be at least so many times their common unit before a match is more than chance.
_TELLING = 500
_MOST_SUBTOTALS = 20
_MOST_LABELS = 100_000


class _Sums:
    """The columns that add up, over some rows."""

    def __init__(self, reader: Reader, rows: Ints) -> None:
        uses = [use for use in reader.uses if reader.spec.is_summed(use.role)]
        self.uses = uses
        self.columns = [_stated(taken(reader.numbers(use.column).values, rows)) for use in uses]

    def of_rows_above(self, marked: Bools, at: Ints) -> Bools:
        """Whether these marked rows add up the unmarked rows since the last mark, above, or in all."""
        marks = np.flatnonzero(marked)
        starts = np.append(-1, marks)[np.searchsorted(marks, at)] + 1
        agreed = np.ones((3, len(at)), dtype=bool)
        stated = np.zeros(len(at), dtype=bool)
        for values in self.columns:
            running = np.append(0, np.cumsum(np.where(marked, 0, values)))
            agreed[0] &= (values[at] == 0) | _close(values[at], running[at] - running[starts], at - starts)
            agreed[1] &= (values[at] == 0) | _close(values[at], running[at], at)
            agreed[2] &= (values[at] == 0) | _close(values[at], running[-1], len(values))
            stated |= values[at] != 0
        return agreed.any(axis=0) & stated

    def outweighs(self, marked: Bools) -> Bools:
        """The rows that hold as much as nearly all unmarked rows together, as a total of more data would."""
        heavy = np.full(len(marked), bool(self.columns))
        for values in self.columns:
            heavy &= values > 0.9 * values[~marked].sum()
        return heavy


def _stated(values: Floats) -> Floats:
    return np.nan_to_num(values) if np.isnan(values).any() else values


def _close(total: Floats, added: Floats | float, count: Ints | int) -> Bools:
    """Published figures are rounded one by one, so their total may be off by a few units."""
    rounding = np.minimum(np.sqrt(count) * np.where(total % 1 == 0, 1, 0.01), 1e-3 * np.abs(total))
    return np.abs(total - added) <= rounding + 1e-9 * np.abs(total)


@dataclass(frozen=True, eq=False)
class _Worded:
    """A column in which some rows speak of a total: with that word only, or in a longer phrase."""

    column: int
    coded: CodedColumn
    only: Bools
    phrase: Bools


def total_rows(reader: Reader, keep: Bools) -> Bools:
    totals = np.zeros(len(keep), dtype=bool)
    if not (worded := list(_worded(reader, keep))):
        return totals
    rows = np.flatnonzero(keep)
    keys = {use.column: use.role.kind for use in reader.uses if use.is_key}
    sums = _Sums(reader, rows)
    marked = np.any([words.only | words.phrase for words in worded], axis=0)
    adds_up = np.zeros(len(rows), dtype=bool)
    adds_up[marked] = sums.of_rows_above(marked, np.flatnonzero(marked))
    found = {}
    for words in worded:
        coded, only, phrase = words.coded, words.only, words.phrase
        # Words alone are not enough in an unused column, nor in a longer label such as 'Total Care Ltd'.
        proven = (only | phrase) & ~np.isin(coded.codes, coded.codes[marked & ~adds_up])
        likely = only | (phrase & _names_a_label(coded))
        here = proven & (likely | _ends_a_block(marked))
        if words.column in keys or (only[-1] and only.sum() == 1):
            here |= only | (phrase & (keys.get(words.column) is Kind.PERIOD))
        if (kept := (likely | (phrase & sums.outweighs(marked))) & ~here).any():
            _warn_of_kept(reader, words.column, coded, kept, rows)
        found[words] = here
    if (every := np.any(list(found.values()), axis=0)).any():
        first = int(every.argmax())
        column = next(words.column for words in worded if found[words][first])
        agree = bool(adds_up[every].all()) or _add_up_together(sums, every)
        _note_left_out(reader, int(every.sum()), agree, rows[first], column)
    totals[rows[every]] = True
    return totals


def _worded(reader: Reader, keep: Bools) -> Iterator[_Worded]:
    """A value that a filter asks for is wanted, whatever it is called."""
    passed = {reader.find(rule.column) for rule in reader.recipe.filters if rule.keep}
    passed |= {use.column for use in reader.uses if not use.is_key}
    for column in range(len(reader.source.headers)):
        if reader.source.is_numeric(column) or column in passed:
            continue
        texts = reader.coded(column).texts
        if holds_byte(texts, TOTAL_SIGNS) and matching(texts, TOTAL_HINT).any():
            coded = reader.coded(column).taken(np.flatnonzero(keep))
            only, phrase = coded.where(is_total), coded.where(totalled)
            # 'Total' in every row names a level of the data, not a row of it.
            if (only | phrase).any() and not (only | phrase).all():
                yield _Worded(column, coded, only, phrase & ~only)


def _note_left_out(reader: Reader, count: int, agree: bool, row: int, column: int) -> None:
    first = reader.private(quoted(reader.coded(column).value(row)))
    text = f"Left out: {counted(count, 'total row')}, from {first}. "
    if agree:
        text += "The figures agree with the rows that were read."
    else:
        text += "The figures are not the sum of the other rows."
    fix = None if agree else reader.fix("Use them as data", totals="keep")
    reader.note("total-rows", "info" if agree else "warning", text, row, column, fix)


def _ends_a_block(marked: Bools) -> Bools:
    """After at least two ordinary rows, or at the very end: to equal one row above proves nothing."""
    before = np.append([True, True], marked)
    return ~(before[:-2] | before[1:-1]) | (np.arange(len(marked)) == len(marked) - 1)


def _names_a_label(coded: CodedColumn) -> Bools:
    """'North Total' where 'North' is a label too."""
    labels = {value.strip().casefold() for value in coded.values if isinstance(value, str)}
    return coded.where(lambda value: totalled(value).strip().casefold() in labels)


def _add_up_together(sums: _Sums, found: Bools) -> bool:
    """Each layer of totals counts the data once more."""
    stated = [values for values in sums.columns if values[found].any()]
    return bool(stated) and any(
        all(_close(values[found].sum(), layers * values[~found].sum(), len(values)) for values in stated)
        for layers in (1, 2, 3)
    )


def _warn_of_kept(reader: Reader, column: int, coded: CodedColumn, kept: Bools, rows: Ints) -> None:
    header, labels = reader.header(column), coded.values[np.unique(coded.codes[kept])]
    text = (
        f"Used as data: {counted(int(kept.sum()), 'row')} with {reader.private(listed(labels))} in "
        f"'{header}'. They may be totals."
    )
    fix = reader.adding("Leave them out", f"drop.{header}", *labels[:_MOST_SUBTOTALS])
    reader.note("possible-total", "warning", text, rows[kept.argmax()], column, fix)


def warn_of_hidden_totals(reader: Reader, rows: Ints) -> None:
    """Rows in use that are not called totals but are the sum of other rows."""
    sums = _Sums(reader, rows)
    units = [_unit(values) for values in sums.columns]
    if not sums.columns or reader.recipe.totals == "keep" or _warn_of_label(reader, rows, sums):
        return
    # Subtotals follow one another from the top, so each block starts where the last one ended.
    found: list[int] = []
    while len(found) < _MOST_SUBTOTALS:
        start = found[-1] + 1 if found else 0
        at = reduce(np.intersect1d, (start + _running_sums(values[start:]) for values in sums.columns))
        at = at[
            np.prod([np.abs(v[at]) / u + 1 for v, u in zip(sums.columns, units, strict=True)], axis=0)
            > _TELLING
        ]
        at = at[np.any([(v[at] != v[at - 1]) & (v[at - 1] != 0) for v in sums.columns], axis=0)]
        if not len(at):
            break
        found.append(int(at[0]))
        reader.progress(1, "Looking for totals")
    if found:
        text = (
            f"This row is the sum of the {found[0]:,} rows above "
            f"it{', and later rows are such sums too' * (len(found) > 1)}. "
            "It is used as data; if it is a subtotal, label it 'Total' or leave it out."
        )
        reader.note("possible-total", "warning", text, rows[found[0]], sums.uses[0].column)


def _running_sums(values: Floats) -> Ints:
    """The rows, from the third on, that hold the sum of those above."""
    found, before = [np.empty(0, dtype=np.int64)], 0.0
    for piece in batches(len(values)):
        own = values[piece]
        running = before + np.cumsum(own)
        found.append(piece.start + np.flatnonzero(np.abs(running - 2 * own) <= 1e-9 * np.abs(own)))
        before = running[-1]
    rows = np.concatenate(found)
    return rows[rows >= 2]


def _unit(values: Floats) -> float:
    """The largest number of cents that the figures are multiples of."""
    return (
        max(int(np.gcd.reduce(np.round(np.clip(values[:1000], -1e15, 1e15) * 100).astype(np.int64))), 1) / 100
    )


def _warn_of_label(reader: Reader, rows: Ints, sums: _Sums) -> bool:
    """One label, such as the whole country, that has as much as all the others together."""
    for use in reader.uses:
        if use.role.kind is not Kind.LABEL:
            continue
        labels = reader.labels(use.column).taken(rows)
        if not 0 < len(labels.texts) <= _MOST_LABELS:
            continue
        amounts = np.array([tally(labels.codes, len(labels.texts), values) for values in sums.columns])
        largest = int(amounts[0].argmax())
        ours, count = amounts[:, largest], np.count_nonzero(amounts[0])
        telling = np.prod([abs(a) / _unit(v) + 1 for a, v in zip(ours, sums.columns, strict=True)]) > _TELLING
        if not (largest < len(labels.texts) and count > 2 and telling):
            continue
        label, header = labels.texts[largest], reader.header(use.column)
        others = amounts.sum(axis=1) - ours
        exact = _close(ours, others, len(rows)).all()
        # A published total also holds cells that are suppressed, unassigned or revised.
        slack = 0.25 if names_a_whole(label) else 0.001 if len(ours) == 1 or count < 5 else 0.01
        if exact or (count > 3 - (len(ours) > 1) and (np.abs(ours - others) <= slack * np.abs(ours)).all()):
            text = (
                f"{reader.private(quoted(label))} has {'about ' * (not exact)}as much as all other labels in "
                f"'{header}' together. It is used as data, though it may be their total."
            )
            fix = reader.adding("Leave it out", f"drop.{header}", label)
            reader.note(
                "possible-total",
                "warning",
                text,
                rows[np.argmax(labels.codes == largest)],
                use.column,
                fix,
            )
            return True
    return False
