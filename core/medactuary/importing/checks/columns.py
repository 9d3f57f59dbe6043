"""One used column, checked as the kind that its role declares."""

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, Ints, Kind
from medactuary.importing.cells import quoted
from medactuary.importing.checks.blank_words import read_plain_words
from medactuary.importing.checks.date_columns import parse_dates
from medactuary.importing.checks.label_columns import parse_labels
from medactuary.importing.checks.number_columns import for_words, parse_numbers
from medactuary.importing.checks.period_columns import parse_periods
from medactuary.importing.checks.reader import Parsed, Reader, Use
from medactuary.importing.recipe import how_to_set
from medactuary.importing.texts import matching
from medactuary.importing.values.dates import are_days
from medactuary.importing.values.flags import read_flags


def parse(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    """`keep` and `rows` both say which rows are in use."""
    reader.refuse_errors(use.column, keep, labels=use.role.kind is Kind.LABEL)
    if (
        not (use.role.blank or reader.is_summand(use))
        and (blank := keep & ~reader.coded(use.column).filled).any()
    ):
        text = f"The {use.role.name} in '{reader.header(use.column)}' is blank."
        raise reader.fault("blank-cell", text, "Fill it in, or leave the row out.", blank, use.column)
    kind = _kind_of_either(reader, use, keep) if use.role.kind is Kind.EITHER else use.role.kind
    if use.role.or_period:
        labels = reader.labels(use.column).taken(rows)
        kind = Kind.DATE if are_days(labels.texts[labels.present()].tolist()) else Kind.PERIOD
    readers = {
        Kind.NUMBER: parse_numbers,
        Kind.LABEL: parse_labels,
        Kind.PERIOD: parse_periods,
        Kind.FLAG: _flags,
        Kind.DATE: parse_dates,
    }
    return readers[kind](reader, use, keep, rows)


def _kind_of_either(reader: Reader, use: Use, keep: Bools) -> Kind:
    header, coded = reader.header(use.column), reader.coded(use.column)
    if use.column in map(reader.find, reader.recipe.labels):
        return Kind.LABEL
    numbers = reader.numbers(use.column)
    numeric = keep & (~np.isnan(numbers.values) | numbers.doubtful | numbers.contrary)
    words = keep & coded.filled & ~numeric
    if (keep & coded.rows_with(matching(coded.texts, r"^0[0-9]+$"))).any():
        return Kind.LABEL  # only codes have leading zeros
    if not words.any():
        return Kind.NUMBER
    # A few numbers among bands, such as 0 before 1-4, are labels; a few words among numbers are slips.
    kinds = len(np.unique(numbers.values[numeric])), len(np.unique(coded.codes[words]))
    if numeric.sum() < words.sum() and kinds[0] <= kinds[1]:
        return Kind.LABEL
    read_plain_words(reader, use, keep)
    if not (words := words & reader.coded(use.column).filled).any():
        return Kind.NUMBER
    text = f"'{header}' holds numbers, but also {quoted(coded.value(int(words.argmax())))}."
    remedy = f"Correct it or, if the column holds categories, set {how_to_set('labels', header)}."
    raise reader.fault("not-a-number", text, remedy, words, use.column, for_words(reader, use, words)[1])


def _flags(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    labels = reader.labels(use.column)
    flags = read_flags(labels)
    if (bad := keep & np.isnan(flags) & (labels.codes >= 0)).any():
        text = (
            f"{quoted(labels.text(int(bad.argmax())))} in '{reader.header(use.column)}' is neither yes "
            "nor no."
        )
        raise reader.fault("not-a-flag", text, "Write yes or no, true or false, or 1 or 0.", bad, use.column)
    return Parsed(pd.arrays.BooleanArray(flags[rows] == 1, np.isnan(flags[rows])), labels.cells)
