"""What the user asks to be done to amounts: credits, totals that count once, columns and rows added up."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import Floats, InputError, Ints, Kind, counted, listed
from medactuary.importing.cells import taken
from medactuary.importing.checks.reader import Reader, Use
from medactuary.importing.checks.repeats import added_up, codes_of
from medactuary.importing.checks.row_selection import rows_named
from medactuary.importing.equal_rows import groups_of, later_in_group
from medactuary.importing.fingerprint import fifteen_digits
from medactuary.importing.recipe import Rule

Columns = dict[Use, Any]


def settle_amounts(reader: Reader, columns: Columns, rows: Ints) -> tuple[Columns, Ints]:
    """The columns as a method is to see them, and the source row that each of their rows starts in."""
    columns = dict(columns)
    for rule in reader.recipe.rules:
        if rule.kind == "credit":
            columns |= _credited(reader, rule, columns, rows)
        elif rule.kind == "once":
            columns |= _counted_once(reader, rule, columns, rows)
    for first in [use for use in columns if use.role.adds and not use.index]:
        if others := [use for use in columns if use.role is first.role and use.index]:
            columns[first] = _sum_of_columns(reader, first, [columns[first], *map(columns.pop, others)], rows)
    return _with_lines_added(reader, columns, rows) if reader.recipe.add_up else (columns, rows)


def check_sums(reader: Reader, columns: Columns, rows: Ints) -> None:
    """Each cell was within its bounds, but what has been made of them need not be."""
    for use, values in columns.items():
        if use.role.adds and use.role.minimum is not None and (low := values < use.role.minimum).any():
            text = f"The {use.role.name} comes to {values[low][0]:.15g}, which is below {use.role.minimum:g}."
            place = reader.place(rows[low.argmax()], use.column)
            raise InputError(
                "out-of-range", text, "Check the credits and the columns that are added up.", place
            )


def _credited(reader: Reader, rule: Rule, columns: Columns, rows: Ints) -> Columns:
    """A rule about one of the amounts is for that column alone."""
    column = reader.find(rule.column)
    amounts = [use for use in columns if use.role.adds]
    if not amounts:
        text = f"{reader.spec.title} has no amount that could be a credit."
        raise InputError("bad-setting", text, f"Remove the rule about '{rule.column}'.", reader.whole)
    credit = taken(rows_named(reader, column, rule.values, reader.mask(rows)), rows)
    text = f"Counted as negative: {counted(int(credit.sum()), 'row')} marked as credits in '{rule.column}'."
    reader.note("credits", "info" if credit.any() else "warning", text, rows[credit.argmax()], column)
    own = [use for use in amounts if use.column == column]
    return {use: np.where(credit, -np.abs(columns[use]), columns[use]) for use in own or amounts}


def _counted_once(reader: Reader, rule: Rule, columns: Columns, rows: Ints) -> Columns:
    column = reader.find(rule.column)
    use = next((use for use in columns if use.column == column and use.role.kind is Kind.NUMBER), None)
    if use is None:
        text = f"'{rule.column}' is to count once, but is not used as a number."
        raise InputError("bad-setting", text, "Remove the rule, or use the column.", reader.whole)
    again = later_in_group(groups_of([*_keys(reader, rule.values, columns, rows), columns[use]]))
    text = (
        f"'{rule.column}' counts once for each {listed(rule.values)}: "
        f"{counted(int(again.sum()), 'repeat')} of it count as 0."
    )
    reader.note("counted-once", "info", text, rows[again.argmax()], column)
    return {use: np.where(again, 0.0, columns[use])}


def _keys(reader: Reader, headers: Iterable[str], columns: Columns, rows: Ints) -> Iterable[Ints]:
    """A row with a blank id belongs to no other."""
    used = {use.column: use for use in columns if use.is_key}
    for column in map(reader.find, headers):
        codes = codes_of(columns[used[column]]) - 1 if column in used else reader.ids(column, rows)
        yield np.where(codes < 0, -1 - np.arange(len(rows)), codes)


def _sum_of_columns(reader: Reader, use: Use, parts: list[Floats], rows: Ints) -> Floats:
    """A blank beside a figure is 0."""
    blank = np.all(np.isnan(parts), axis=0)
    headers = listed(reader.recipe.mapping[use.role.name], 12)
    if blank.any() and not use.role.blank:
        place = reader.place(rows[blank.argmax()], use.column)
        raise InputError(
            "blank-cell", f"{headers} are all blank.", "Fill one in, or leave the row out.", place
        )
    text = f"The {use.role.name} is the sum of {headers}."
    reader.note("columns-added", "info", text, rows[0], use.column)
    return fifteen_digits(np.where(blank, np.nan, np.nansum(parts, axis=0)))


def _with_lines_added(reader: Reader, columns: Columns, rows: Ints) -> tuple[Columns, Ints]:
    """Lines of one claim that differ in a used label, such as the branch, stay apart."""
    apart = [
        codes_of(values) for use, values in columns.items() if use.role.kind not in (Kind.NUMBER, Kind.FLAG)
    ]
    groups = groups_of([*_keys(reader, reader.recipe.add_up, columns, rows), *apart])
    firsts = np.flatnonzero(~later_in_group(groups))
    added: Columns = {}
    for use, values in columns.items():
        if use.role.kind is Kind.FLAG:
            yes, known = (
                np.bincount(groups, part) > 0
                for part in (values.to_numpy(bool, na_value=False), ~values.isna())
            )
            added[use] = pd.arrays.BooleanArray(yes, ~known)
        elif use.role.kind is Kind.NUMBER:
            added[use] = _number_of_lines(reader, use, columns, groups, firsts, rows)
        else:
            added[use] = values[firsts]
    text = f"Added up by {listed(reader.recipe.add_up)}: {counted(len(rows), 'row')} became {len(firsts):,}."
    reader.note("lines-added", "info", text, rows[0], reader.find(reader.recipe.add_up[0]))
    return added, rows[firsts]


def _number_of_lines(
    reader: Reader, use: Use, columns: Columns, groups: Ints, firsts: Ints, rows: Ints
) -> Floats:
    values, role = columns[use], use.role
    if not (role.weighted_by or reader.spec.is_summed(role)):  # such as a limit, which each line repeats
        if (differs := codes_of(values) != codes_of(values)[firsts][groups]).any():
            text = f"'{reader.header(use.column)}' differs between rows that are to be added up."
            place = reader.place(rows[differs.argmax()], use.column)
            raise InputError(
                "repeats-differ", text, "Make the rows agree, or add up by this column too.", place
            )
        return values[firsts]
    if role.weighted_by:
        return added_up(use, columns, groups, firsts)
    known = np.bincount(groups, ~np.isnan(values)) > 0
    if (partly := np.isnan(values) & known[groups]).any():
        text = f"{counted(int(partly.sum()), 'blank')} in '{reader.header(use.column)}' added up as 0."
        reader.note("blank-lines", "warning", text, rows[partly.argmax()], use.column)
    # Rounded, so that a line and its reversal leave nothing.
    return fifteen_digits(np.where(known, np.bincount(groups, np.nan_to_num(values)).round(9), np.nan))
