"""Which rows are used, and why the others are not."""

import numpy as np

from medactuary.analysis import Bools, InputError, Notice, counted, listed
from medactuary.importing.cells import text_of
from medactuary.importing.checks.reader import Reader
from medactuary.importing.checks.totals import total_rows
from medactuary.importing.recipe import Filter, how_to_set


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
            f"'{r.column}' is {'' if r.keep else 'not '}{listed(r.values)}" for r in reader.recipe.filters
        )
        text = (
            f"The filter leaves out {counted(left_out['filtered'], 'row')}. "
            f"It keeps those where {'; '.join(rules)}."
        )
        reader.notices.append(
            Notice("rows-filtered", "info", text.replace("' and '", "' or '"), reader.whole)
        )
    if reader.recipe.totals != "keep":
        leave_out("total", total_rows(reader, keep))
    for use in reader.uses:
        if use.is_key and not use.role.blank and (blank := keep & ~reader.coded(use.column).filled).any():
            header = reader.header(use.column)
            text = f"Left out: {counted(int(blank.sum()), 'row')} with no {use.role.name} in '{header}'."
            if blank.sum() > 1:
                text += f" If a blank means the label above, set {how_to_set('fill_down', header)}."
            reader.note("blank-key", "warning", text, int(blank.argmax()), use.column)
            leave_out(f"blank {use.role.name}", blank)
    if not keep.any():
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in left_out.items())
        remedy = "Check the filters and the choice of columns."
        raise InputError("no-rows", f"Every row is left out: {reasons}.", remedy, reader.whole)
    return keep


def _passing(reader: Reader, rule: Filter, rows: Bools) -> Bools:
    """A value matches as written, or else in any letter case. An empty value matches a blank."""
    column = reader.find(rule.column)
    labels = reader.labels(column)
    known, wanted, absent = set(labels.texts), set(), []
    for value in map(text_of, rule.values):
        found = (
            {value} if value in known or not value else {t for t in known if t.casefold() == value.casefold()}
        )
        wanted |= found
        absent += [] if found else [value]
    matches = labels.where(wanted.__contains__) | ((labels.codes < 0) & ("" in wanted))
    if rule.keep and not (matches & rows).any():
        text = f"No row has {listed(rule.values)} in '{reader.header(column)}'."
        raise InputError("no-rows", text, f"Its values are {listed(labels.texts, 12)}.", reader.whole)
    if absent:
        text = f"The filter names {listed(absent)}, which no row has in '{reader.header(column)}'."
        reader.notices.append(Notice("filter-unmatched", "warning", text, reader.whole))
    return matches == rule.keep
