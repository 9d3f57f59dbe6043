"""Which rows are used, and why the others are not."""

from collections.abc import Sequence

import numpy as np

from medactuary.analysis import Bools, InputError, Notice, counted, listed
from medactuary.importing.cells import text_of
from medactuary.importing.checks.blank_words import read_blank_words
from medactuary.importing.checks.ranges import rows_in_range
from medactuary.importing.checks.reader import Reader
from medactuary.importing.checks.totals import total_rows
from medactuary.importing.equal_rows import copies, every_second_copy
from medactuary.importing.recipe import Filter, is_range


def select_rows(reader: Reader, left_out: dict[str, int]) -> Bools:
    """Fills in `left_out`, by reason."""
    keep = np.ones(len(reader.source), dtype=bool)

    def leave_out(reason: str, rows: Bools) -> None:
        if count := int((keep & rows).sum()):
            left_out[reason] = left_out.get(reason, 0) + count
            keep[rows] = False

    leave_out("blank", reader.blank_rows)
    if not keep.any():
        raise InputError(
            "no-rows", "The table has no rows.", "Enter the data under the headers.", reader.whole
        )
    passing = [_passing(reader, rule, keep) for rule in reader.recipe.filters]
    for rule, passes in zip(reader.recipe.filters, passing, strict=True):
        # A row is not lost to an error in the very cell that decides about it.
        others = np.all([keep, *(other for other in passing if other is not passes)], axis=0)
        if rule.keep:
            reader.refuse_errors(reader.find(rule.column), others)
    for passes in passing:
        leave_out("filtered", ~passes)
    if "filtered" in left_out:
        rules = (
            f"'{r.column}' is {'' if r.keep else 'not '}{reader.private(listed(r.values))}"
            for r in reader.recipe.filters
        )
        text = (
            f"The filter leaves out {counted(left_out['filtered'], 'row')}. "
            f"It keeps those where {'; '.join(rules)}."
        )
        reader.notices.append(
            Notice("rows-filtered", "info", text.replace("' and '", "' or '"), reader.whole)
        )
    if reader.recipe.copies in ("drop", "halve"):
        leave_out("copy", _copies(reader, keep))
    read_blank_words(reader, keep)
    if reader.recipe.totals != "keep":
        leave_out("total", total_rows(reader, keep))
    for use in (use for use in reader.uses if not use.role.blank and not reader.is_summand(use)):
        # A number that is simply missing is refused later; one that the user reads as blank is not.
        if not (use.is_key or use.column in reader.overwritten):
            continue
        blank = keep & ~reader.coded(use.column).filled
        if (blank := blank if use.is_key else blank & reader.overwritten[use.column]).any():
            header, fix = reader.header(use.column), None
            text = f"Left out: {counted(int(blank.sum()), 'row')} with no {use.role.name} in '{header}'."
            if blank.sum() > 1 and use.column not in reader.overwritten:
                text += " A blank may mean the label above."
                fix = reader.adding("Fill down", "fill_down", header)
            reader.note("blank-key", "warning", text, int(blank.argmax()), use.column, fix)
            leave_out(f"blank {use.role.name}", blank)
    if not keep.any():
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in left_out.items())
        remedy = "Check the filters and the choice of columns."
        raise InputError("no-rows", f"Every row is left out: {reasons}.", remedy, reader.whole)
    return keep


def _copies(reader: Reader, keep: Bools) -> Bools:
    rows, columns = np.flatnonzero(keep), [reader.written(at) for at in range(len(reader.source.headers))]
    halve = reader.recipe.copies == "halve"
    found = rows[every_second_copy(columns, rows) if halve else copies(lambda: columns, rows)]
    if len(found):
        text = f"Left out: {counted(len(found), 'copy', 'copies')} of earlier rows."
        reader.note("copies-dropped", "info", text, found[0], 0)
    return reader.mask(found)


def _passing(reader: Reader, rule: Filter, rows: Bools) -> Bools:
    column = reader.find(rule.column)
    matches = rows_named(reader, column, rule.values, rows, required=rule.keep)
    return matches == rule.keep


def rows_named(
    reader: Reader, column: int, values: Sequence[str], rows: Bools, *, required: bool = False
) -> Bools:
    """A value matches as written, or else in any letter case, or else as a range. '' matches a blank."""
    matches, absent = np.zeros(len(rows), dtype=bool), []
    ranges = [text for text in values if is_range(text) and not reader.coded(column).named([text]).any()]
    for text in ranges:
        inside = rows_in_range(reader, column, text, rows)
        matches |= inside
        absent += [] if inside.any() else [text]
    if plain := [text_of(value) for value in values if value not in ranges]:
        labels = reader.codes(column)
        known, wanted = set(labels.texts), set()
        for value in plain:
            found = (
                {value}
                if value in known or not value
                else {t for t in known if t.casefold() == value.casefold()}
            )
            wanted |= found
            absent += [] if found else [value]
        matches |= labels.where(wanted.__contains__) | ((labels.codes < 0) & ("" in wanted))
    header = reader.header(column)
    if required and not (matches & rows).any():
        remedy = f"Its values are {listed(reader.labels(column).texts, 12)}."
        raise InputError("no-rows", f"No row has {listed(values)} in '{header}'.", remedy, reader.whole)
    if absent:
        text = f"The filter names {reader.private(listed(absent))}, which no row has in '{header}'."
        reader.notices.append(Notice("filter-unmatched", "warning", text, reader.whole))
    return matches
