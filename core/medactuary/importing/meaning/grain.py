"""One row for each what? Copies, the lines of one claim, and a figure that each line repeats."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, Floats, Ints, Kind, Level, batches, counted, listed
from medactuary.importing.checks.reader import Reader, Use
from medactuary.importing.checks.repeats import codes_of
from medactuary.importing.equal_rows import groups_of, hashes_of, later_in_group
from medactuary.importing.meaning.names import CLAIM_ID, LINE_NUMBER, ROW_ID, TIME, is_named
from medactuary.importing.recipe import join_list

_MOST_COMPARED = 200_000
# Rows of equal amounts are common; so many in the order of earlier ones are not chance.
_LONGEST_RUN = 10
_NEARLY_ALL = 0.9


def question_grain(reader: Reader, columns: dict[Use, Any], rows: Ints) -> None:
    if reader.recipe.copies == "keep":
        return
    if (
        reader.spec.whole_claims
        and not (reader.recipe.copies or reader.recipe.add_up)
        and _has_copies(reader, rows)
    ):
        return
    if reader.spec.member_level:
        _question_lines(reader, columns, rows)
    else:
        _question_repeated_exposure(reader, columns, rows)


def _has_copies(reader: Reader, rows: Ints) -> bool:
    columns = [reader.written(at) for at in range(len(reader.source.headers))]
    some, hashes = _sampled(hashes_of(columns, rows), len(rows))
    groups = pd.factorize(hashes)[0]
    if not (again := later_in_group(groups)).any():
        return False
    # A sample can miss a few copies, but an id then shows them as the lines of one claim.
    named = (column for column in reader.unused if _is_id(reader.header(column)))
    id_column, times = next(named, None), np.bincount(groups)
    fix = reader.fix("Drop the copies", copies="drop")
    count = f"{again.mean():.1%} of the rows" if len(some) < len(rows) else counted(int(again.sum()), "row")
    if len(times) >= 10 and (times % 2 == 0).mean() >= _NEARLY_ALL:
        text = "Nearly every row is in the table twice, and counts twice."
        fix = reader.fix("Drop the copies", copies="halve") if id_column is None else fix
    elif id_column is not None:
        text = f"Copies of an earlier row, with the same '{reader.header(id_column)}', count again: {count}."
    elif len(times) >= 10 and any((times % each == 0).mean() >= _NEARLY_ALL for each in (3, 5, 7)):
        text = "Nearly every row is repeated, and counts each time."
    elif (run := _copied_run(groups, again)).any():
        again, text = (
            run,
            "From here on, a block of earlier rows is repeated in the same order, and counts twice.",
        )
    else:
        return False
    reader.note("copied-rows", "warning", text, rows[some[again.argmax()]], reader.uses[0].column, fix)
    return True


def _sampled(parts: Iterable[Any], count: int) -> tuple[Ints, Any]:
    """Positions and keys. Rows with the same key are in the sample together or not at all."""
    mask = (1 << ((count - 1) // _MOST_COMPARED).bit_length()) - 1
    rows, keys, done = [], [], 0
    for part in parts:
        chosen = np.flatnonzero(part.astype(np.int64, copy=False) & mask == 0)
        rows.append(done + chosen)
        keys.append(part[chosen])
        done += len(part)
    return np.concatenate(rows), np.concatenate(keys)


def _is_id(header: str) -> bool:
    return is_named(header, CLAIM_ID) or is_named(header, ROW_ID)


def _copied_run(groups: Ints, again: Bools) -> Bools:
    """The rows that start a long run of copies of rows that followed one another."""
    follows = np.append(0, np.cumsum(again[:-1] & again[1:] & (np.diff(groups) == 1)))
    return follows[_LONGEST_RUN:] - follows[:-_LONGEST_RUN] == _LONGEST_RUN


def _question_lines(reader: Reader, columns: dict[Use, Any], rows: Ints) -> None:
    amounts = [use for use in columns if use.role.adds]
    numbered = [column for column in reader.unused if is_named(reader.header(column), LINE_NUMBER)]
    every = range(len(reader.source.headers))
    claims = [column for column in every if is_named(reader.header(column), CLAIM_ID)]
    claims += [column for column in reader.unused if numbered and is_named(reader.header(column), ROW_ID)]
    if not amounts:
        return
    if not claims:
        if reader.spec.whole_claims and numbered and not reader.recipe.add_up:
            _question_line_numbers(reader, numbered[0], rows)
        return
    column, header = claims[0], reader.header(claims[0])
    ids = reader.ids(column, rows)
    some = _sampled((ids[piece] for piece in batches(len(ids))), len(ids))[0]
    if not len(some := some[ids[some] >= 0]):
        return
    keys = {
        reader.header(use.column): codes_of(values[some]) for use, values in columns.items() if use.role.key
    }
    groups = groups_of([ids[some], *keys.values()])
    again = later_in_group(groups)
    if not again.any():
        return
    row, whole = rows[some[again.argmax()]], reader.spec.whole_claims
    choices = {"add_up": join_list([header])} if whole and not reader.recipe.add_up else {}
    if choices and len(groups_of_labels := _by_labels(columns, some, groups)) > groups_of_labels.max() + 1:
        text = (
            f"{again.mean():.1%} of the rows have the '{header}' of an earlier one. Each counts as a whole "
            "claim, with its own deductible and limit, though they seem to be lines of one."
        )
        reader.note("claim-lines", "warning", text, row, column, reader.fix("Add up by claim", **choices))
    for use in _not_once(reader, amounts):
        if _is_repeated(columns[use][some], groups, 3):
            amount = reader.header(use.column)
            text = (
                f"The lines of one '{header}' have the same '{amount}', and each counts. "
                "It may be the claim's total, repeated."
            )
            by = join_list(dict.fromkeys([header, *keys]))
            fix = reader.fix("Count it once for each claim", **choices, **{f"once.{amount}": by})
            level: Level = "info" if reader.recipe.add_up else "warning"
            reader.note("total-on-lines", level, text, row, use.column, fix)


def _by_labels(columns: dict[Use, Any], some: Ints, groups: Ints) -> Ints:
    """A claim may have one row in each branch."""
    return groups_of([groups, *(codes_of(values[some]) for use, values in columns.items() if use.is_key)])


def _question_line_numbers(reader: Reader, column: int, rows: Ints) -> None:
    numbers = reader.numbers(column).values[rows]
    if (numbers == 1).sum() > 1 and (later := numbers == 2).any():
        text = (
            f"'{reader.header(column)}' shows that claims have several lines, and each counts as a whole "
            "claim. Set 'Add up by' to the columns that name a claim (--read add_up=COLUMNS)."
        )
        reader.note("claim-lines", "warning", text, rows[later.argmax()], column)


def _not_once(reader: Reader, uses: Iterable[Use]) -> list[Use]:
    once = {reader.find(rule.column) for rule in reader.recipe.rules if rule.kind == "once"}
    return [use for use in uses if use.column not in once]


def _is_repeated(values: Floats, groups: Ints, fewest: int) -> bool:
    """Whether nearly every group of several rows has one figure, other than 0, in all of them."""
    first = values[~later_in_group(groups)]
    several = (np.bincount(groups) > 1) & (np.nan_to_num(first) != 0)
    same = np.bincount(groups, values != first[groups]) == 0
    return bool(several.sum() >= fewest and same[several].mean() >= _NEARLY_ALL)


def _question_repeated_exposure(reader: Reader, columns: dict[Use, Any], rows: Ints) -> None:
    keys = {reader.header(use.column): codes_of(values) for use, values in columns.items() if use.is_key}
    figures = [use for use in columns if use.role.kind is Kind.NUMBER]
    if (
        not keys
        or reader.spec.repeats == "refuse"
        or not any(reader.spec.is_summed(use.role) for use in figures)
    ):
        return
    groups = groups_of(keys.values())
    if not (again := later_in_group(groups)).any():
        return
    same = [use for use in figures if _is_repeated(columns[use], groups, 2)]
    earlier = np.flatnonzero(~again)[groups]
    apart = [
        reader.header(column)
        for column in reader.unused
        if ((ids := reader.ids(column, rows)) != ids[earlier])[again].mean() >= _NEARLY_ALL
    ]
    # The members of each month do add up to the member months of the year.
    if len(same) == len(figures) or any(is_named(header, TIME) for header in apart):
        return
    for use in _not_once(
        reader, (use for use in same if reader.spec.is_summed(use.role) and not use.role.adds)
    ):
        header, by = reader.header(use.column), join_list(keys)
        text = (
            f"'{header}' is the same in all rows of one {listed(keys)}"
            f"{f', which differ in {listed(apart, 2)}' * bool(apart)}. It is added up all the same, so the "
            f"{use.role.name} is several times too high if the rows are about the same people."
        )
        fix = reader.fix(f"Count the {use.role.name} once", add_up=by, **{f"once.{header}": by})
        reader.note("repeated-exposure", "warning", text, rows[again.argmax()], use.column, fix)
