"""One used column, checked as the kind that its role declares."""

import re
import unicodedata

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, Floats, Ints, Kind, Timeline, counted, listed
from medactuary.importing.cells import Cells, as_objects, objects, quoted, taken
from medactuary.importing.checks.date_columns import parse_dates
from medactuary.importing.checks.reader import Parsed, Reader, Use
from medactuary.importing.fingerprint import fifteen_digits
from medactuary.importing.recipe import how_to_set
from medactuary.importing.texts import matching, texts_from
from medactuary.importing.values.dates import are_days
from medactuary.importing.values.flags import read_flags
from medactuary.importing.values.labels import categorical
from medactuary.importing.values.numbers import read_number
from medactuary.importing.values.periods import PeriodError, read_periods

_MOST_COMPARED, _MOST_BANDS = 100_000, 200
_BAND = re.compile(r"[0-9]{1,2} ?[-–] ?[0-9]{1,3}")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}-[A-Za-z]{3}|[A-Za-z]{3}-[0-9]{2}")
_SCALED = re.compile(
    r"[($€£'’ ]000s?\b|\b(?:x|in) ?1[.,']?000|thousands|millions?\b|\bmio\b|\bmln\b", re.IGNORECASE
)
_SHORTENED = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}")


def parse(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    """`keep` and `rows` both say which rows are in use."""
    reader.refuse_errors(use.column, keep, labels=use.role.kind is Kind.LABEL)
    if not use.role.blank and (blank := keep & ~reader.coded(use.column).filled).any():
        text = f"The {use.role.name} in '{reader.header(use.column)}' is blank."
        raise reader.fault("blank-cell", text, "Fill it in, or leave the row out.", blank, use.column)
    kind = _kind_of_either(reader, use, keep) if use.role.kind is Kind.EITHER else use.role.kind
    if use.role.or_period:
        labels = reader.labels(use.column).taken(rows)
        kind = Kind.DATE if are_days(labels.texts[labels.present()].tolist()) else Kind.PERIOD
    readers = {
        Kind.NUMBER: _numbers,
        Kind.LABEL: _labels,
        Kind.PERIOD: _periods,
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
    text = f"'{header}' holds numbers, but also {quoted(coded.value(int(words.argmax())))}."
    remedy = f"Correct it or, if the column holds categories, set {how_to_set('labels', header)}."
    raise reader.fault("not-a-number", text, remedy, words, use.column)


def _numbers(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    column, role = use.column, use.role
    header, coded, numbers = reader.header(column), reader.coded(column), reader.numbers(column)

    def refuse(bad: Bools, code: str, what: str, remedy: str) -> None:
        if (bad := bad & keep).any():
            text = f"{quoted(coded.text(int(bad.argmax())))} in '{header}' {what}."
            raise reader.fault(code, text, remedy, bad, column)

    refuse(
        numbers.contrary,
        "mixed-decimals",
        "has another decimal mark than the rest",
        "Use one mark throughout.",
    )
    blank = (
        f"Correct it, or leave it blank for '{role.blank}'."
        if role.blank
        else "Correct it, or leave the row out."
    )
    refuse(
        np.isnan(numbers.values) & coded.filled & ~numbers.doubtful,
        "not-a-number",
        "is not a usable number",
        blank,
    )
    if (doubtful := numbers.doubtful & keep).any():
        point, comma, _ = read_number(coded.value(int(doubtful.argmax())))
        what = f"is {point:.15g} with a decimal point and {comma:.15g} with a decimal comma"
        refuse(doubtful, "ambiguous-number", what, f"Set {how_to_set('decimal', 'point', 'comma')}.")
    whole = fifteen_digits(numbers.values)
    hint = (
        " A share is a fraction, or has a % sign." if role.maximum is not None and role.maximum <= 2 else ""
    )
    if role.minimum is not None:
        refuse(
            whole < role.minimum,
            "out-of-range",
            f"is below {role.minimum:g}, the least {role.name}",
            "Correct it.",
        )
    if role.maximum is not None:
        what = f"is above {role.maximum:g}, the most for {role.name}"
        refuse(whole > role.maximum, "out-of-range", what, f"Correct it.{hint}")
    if (settled := numbers.settled & keep).any():
        row, other = int(settled.argmax()), "comma" if numbers.borrowed == "point" else "point"
        text = (
            f"{quoted(coded.text(row))} in '{header}' is read as {whole[row]:.15g}, "
            "as the file uses a decimal "
            f"{numbers.borrowed}. If that is wrong, set {how_to_set('decimal', other)}."
        )
        reader.note("decimal-mark", "info", text, row, column)
    _check_units(reader, use, keep, whole)
    if _SCALED.search(header):
        text = f"'{header}' seems to be in thousands or millions. Its figures are read as they stand."
        reader.note("scaled-column", "warning", text, rows[0], column)
    copied = reader.source.origins[column].copied if reader.source.origins else None
    if copied is not None and role.kind is Kind.NUMBER and (copied := copied & keep & coded.filled).any():
        text = (
            f"A merged cell in '{header}' counts in full in each of its rows. "
            "Check that it is not their total."
        )
        reader.note("merged-number", "warning", text, int(copied.argmax()), column)

    def typed() -> Cells:
        unread = np.isnan(whole) & coded.filled
        if not unread.any():
            return whole
        cells = as_objects(whole)
        cells[unread] = coded.taken(np.flatnonzero(unread)).cells()
        return cells

    return Parsed(taken(whole, rows), typed)


def _check_units(reader: Reader, use: Use, keep: Bools, values: Floats) -> None:
    coded, units = reader.coded(use.column), reader.numbers(use.column).units
    if not any(units):
        return
    header = reader.header(use.column)
    same = {
        "US$": "$",
        "USD": "$",
        "EUR": "€",
        "EURO": "€",
        "GBP": "£",
        "FR.": "CHF",
        "FR": "CHF",
        "BRL": "R$",
    }
    codes, names = pd.factorize(objects([*(same.get(unit, unit) or None for unit in units), None]))
    shown = np.where(keep, codes[coded.codes], -1)
    counts = np.bincount(shown + 1, minlength=len(names) + 1)[1:]
    if np.count_nonzero(counts) > 1:
        odd = (shown >= 0) & (shown != counts.argmax())
        text = (
            f"{quoted(coded.text(int(odd.argmax())))} in '{header}' is not in {names[counts.argmax()]}, "
            "as others are."
        )
        raise reader.fault("mixed-units", text, "Convert the column to one unit.", odd, use.column)
    if (
        counts.any()
        and names[counts.argmax()] == "%"
        and (bare := keep & (shown < 0) & (np.abs(values) > 1)).any()
    ):
        text = f"{quoted(coded.text(int(bare.argmax())))} in '{header}' has no % sign, unlike others."
        raise reader.fault("mixed-units", text, "Add the sign, or write it as a fraction.", bare, use.column)


def _labels(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    column, labels = use.column, reader.labels(use.column)
    header, values = reader.header(column), labels.taken(rows).categorical(reader.progress)
    some: list[str] = values.categories[:_MOST_COMPARED].tolist()

    def note(code: str, text: str, label: str) -> None:
        reader.note(code, "warning", text, rows[np.argmax(values.codes == some.index(label))], column)

    if twins := _twins(some):
        text = f"{listed(twins[0])} in '{header}' look alike, but count as two labels."
        note(
            "similar-labels",
            text + f" There are {counted(len(twins), 'such pair')}." * (len(twins) > 1),
            twins[0][1],
        )
    coded = reader.coded(column)
    long = keep & (coded.has_numbers and np.abs(coded.numbers) >= 1e15)
    cut = labels.text(int(long.argmax())) if long.any() else next(filter(_SHORTENED.fullmatch, some), "")
    if cut in some:
        text = (
            f"{quoted(cut)} in '{header}' is a long code that was stored as a number, "
            "which loses its last digits."
        )
        note("digits-lost", f"{text} Export the column as text.", cut)
    bands = [text for text in some[:_MOST_BANDS] if _BAND.fullmatch(text)]
    if bands and (dated := next(filter(_DATE.fullmatch, some[:_MOST_BANDS]), "")):
        text = f"{quoted(dated)} in '{header}' may be a band like {quoted(bands[0])} that Excel made a date."
        note("band-as-date", f"{text} If so, format the column as text and type it again.", dated)
    _check_encoding(reader, column, keep)
    return Parsed(values, labels.cells)


def _check_encoding(reader: Reader, column: int, keep: Bools) -> None:
    dialect, labels = reader.source.dialect, reader.labels(column)
    if not dialect or not dialect.doubtful:
        return
    setting = how_to_set("encoding", "NAME")
    if (garbled := keep & labels.rows_with(matching(labels.texts, "\ufffd"))).any():
        text = f"{quoted(labels.text(int(garbled.argmax())))} is not in the encoding {dialect.encoding}."
        raise reader.fault("encoding", text, f"Type it again, or set {setting}.", garbled, column)
    if (
        dialect.encoding != "utf-8"
        and (foreign := keep & labels.rows_with(matching(labels.texts, r"[^\x00-\x7f]"))).any()
    ):
        row = int(foreign.argmax())
        text = (
            f"The file does not state its encoding. Read as {dialect.encoding}, "
            f"this label is {quoted(labels.text(row))}. If that is wrong, set {setting}."
        )
        reader.note("encoding-guessed", "warning", text, row, column)


def _twins(labels: list[str]) -> list[tuple[str, str]]:
    lines = unicodedata.normalize("NFKC", "\0".join([*labels, ""])).casefold().replace("–", "-")
    keys = re.sub(r"[.,;:]\0", "\0", "".join(lines.split())).split("\0")[:-1]
    if len(set(keys)) == len(keys):
        return []
    first: dict[str, str] = {}
    return [
        (first[key], text)
        for key, text in zip(keys, labels, strict=True)
        if first.setdefault(key, text) != text
    ]


def _periods(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    column, labels = use.column, reader.labels(use.column)
    filled = labels.codes[rows] >= 0
    dated = rows if filled.all() else rows[filled]
    if not len(dated):
        return Parsed(
            categorical(labels.codes[rows], texts_from([])), labels.cells, Timeline(dated, None, str)
        )
    try:
        periods = read_periods(labels, dated, reader.recipe.dates, lambda: reader.texts_beside(column))
    except PeriodError as error:
        bad = keep & labels.where(error.label.__eq__)
        raise reader.fault(error.code, error.text, error.remedy, bad, column) from error
    for code, level, text in periods.remarks:
        if not (use.role.or_period and code == "period-gap"):
            reader.note(code, level, text, dated[0], column)
    positions, timeline = periods.timeline()
    codes = np.full(len(rows), -1)
    codes[filled] = positions
    names = objects([timeline.label(step) for step in timeline.steps.tolist()])

    def typed() -> Cells:
        cells = labels.cells()
        cells[dated] = names[positions]
        return cells

    return Parsed(categorical(codes, texts_from(names.tolist())), typed, timeline)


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
